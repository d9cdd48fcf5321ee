"""One search through all the nets of a figure, in slices that workers can share.

A branch is a depth-first search that has paused. To make work for another worker, it gives away the
last case of its highest node that has one to spare.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.nets.figures import Figure
from covering.budget import Budget
from covering.kernels.nets import walk
from covering.kernels.nets.state import Output, Settings, State, new_output, new_scratch
from covering.parallel import Workers

SLICE_WORK = 50_000_000
"""Under half a second, between which the time limit and Ctrl-C are seen."""
SHARED_FROM_WORK = 100_000_000
"""A smaller search would end before the workers have loaded."""
BRANCHES_PER_WORKER = 4
"""Most that are given away are short, and a worker with none left waits for the others."""
NODES_PER_BRANCH = 2**32
"""Each branch numbers its nodes from its own multiple of this."""


class Branch(NamedTuple):
    state: State
    settings: Settings


def run_slice(job: tuple[list[Branch], int]) -> list[tuple[int, Branch, Output]]:
    """Work on the branches in turn, until so much is done or one of them is not closed."""
    (branches, work), results = job, []
    for given in branches:
        state = _copy(given.state)
        settings = Settings._make(np.array(x) if np.ndim(x) else x for x in given.settings)
        output = new_output()
        ending = walk.walk(state, settings, new_scratch(state, settings), output, work)
        tally = state.tally[0]
        made = Output(
            output.nodes[: tally["nodes"]].copy(), output.lemmas[: tally["written"]].copy()
        )
        results.append((ending, Branch(state, settings), made))
        work -= int(tally["work"])
        if ending != walk.CLOSED or work <= 0:
            break
    return results


class NetSearch:
    """Lengths are in the figure's frame. It ends at a covering of less than `stops_at`."""

    def __init__(self, figure: Figure, balls: int, level: float, stops_at: float) -> None:
        self.figure, self.balls, self.first_level = figure, balls, level
        self.work = self.nodes = self.integers = 0
        self.outputs: list[Output] = []
        self.refuted = self._level = level
        """What the nets that are closed so far refute."""
        self.best = np.inf
        self.centers: Floats | None = None
        """Those of the best covering that was met, whose radius is `best`."""
        self.is_stuck = False
        self._numbers = itertools.count(0, NODES_PER_BRANCH)
        self._branches = [Branch(*first) for first in figure.beginnings(balls, level, stops_at)]
        for branch in self._branches:
            branch.state.tally["number"] = next(self._numbers)

    @property
    def is_closed(self) -> bool:
        return not (self._branches or self.is_stuck)

    def run(self, most: float, workers: Workers, budget: Budget) -> Iterator[None]:
        """Yield after each slice, until the search has ended or has done `most` work."""
        while self._branches and not self.is_stuck and self.work < most and not budget.spent:
            work, share = int(min(SLICE_WORK, most - self.work + 1)), 1
            if most == np.inf and self.work >= SHARED_FROM_WORK and workers.count > 1:
                workers.prepare(run_slice, (self._branches[:1], 1))
                if workers.is_ready:
                    self._divide(BRANCHES_PER_WORKER * workers.count)
                    share = min(workers.count, len(self._branches))
            hands = [self._branches[k::share] for k in range(share)]
            if share == 1:
                results = [run_slice((hands[0], work))]
            else:
                results = workers.map_within(run_slice, [(h, work) for h in hands], budget) or []
            if not results:
                return
            self._branches = []
            for hand, parts in zip(hands, results):
                for part in parts:
                    self._enter(*part)
                self._branches += hand[len(parts) :]
            for branch in self._branches:  # A covering that one has met is of use to all.
                branch.state.tally["level"] = self._level
            yield

    def _enter(self, ending: int, branch: Branch, output: Output) -> None:
        tally = branch.state.tally[0]
        self.outputs.append(output)
        self.work += int(tally["work"])
        self.nodes += len(output.nodes)
        self.integers += len(output.lemmas)
        self._level = min(self._level, float(tally["level"]))
        self.refuted = min(self.refuted, self._level, float(tally["reached"]))
        if tally["best"] < self.best:
            self.best, self.centers = float(tally["best"]), branch.state.centers.copy()
        if ending == walk.PAUSED:
            self._branches.append(branch)
        self.is_stuck |= ending == walk.STUCK

    def _divide(self, count: int) -> None:
        while len(self._branches) < count:
            spare = [(depth, k) for k, b in enumerate(self._branches) for depth in _spare(b)[:1]]
            if not spare:
                return
            depth, k = min(spare)
            own, settings = self._branches[k]
            other = _copy(own)
            own.frames["end"][depth] -= 1
            other.frames["case"][depth] = own.frames["end"][depth]
            other.tally["depth"], other.tally["number"] = depth + 1, next(self._numbers)
            self._branches.append(Branch(other, settings))


def _copy(state: State) -> State:
    return State._make(map(np.array, state))


def _spare(branch: Branch) -> list[int]:
    """The depths of the nodes on its path that have cases still to come."""
    frames = branch.state.frames[: branch.state.tally[0]["depth"]]
    return np.flatnonzero(frames["case"] + 1 < frames["end"]).tolist()
