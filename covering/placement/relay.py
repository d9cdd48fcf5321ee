"""Do a ladder's legs in this process while the job looks short, and then on the workers.

A run travels with all its state, so its steps are the same wherever it takes them.
"""

from __future__ import annotations

import io
import math
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle

from covering.budget import Budget
from covering.effort import Effort
from covering.parallel import Workers
from covering.placement.legs import Bench, Leg, Run, Solver
from covering.placement.tracks import Answer
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem

_WORTH_STARTING = 2.0
"""Fewer seconds of work, done and foreseen, do not repay starting processes."""
_WORTH_SENDING = 0.02
"""Nor do fewer for one worker repay the way there and back."""
_ROUND_SECONDS = 1.0
"""Workers report about this often, for the time limit and Ctrl-C."""


@dataclass(frozen=True)
class _Batch:
    problem: CoveringProblem
    effort: Effort
    """Without this process's budget and workers."""
    solver: type[Solver]
    seconds: float | None
    legs: bytes


class Relay:
    def __init__(self, bench: Bench, effort: Effort) -> None:
        self._bench, self._workers = bench, effort.workers
        self._effort = replace(effort, budget=Budget(), workers=Workers(1), on_improvement=None)
        self._seconds_each = 0.0
        """Of the latest legs."""

    def results(self, legs: Sequence[Leg], reserve: float) -> Iterator[tuple[Run, Answer]]:
        """Of the first leg, and of others in order while more than `reserve` seconds are left.

        Ctrl-C can cut off those that the workers have.
        """
        budget, done = self._bench.budget, 0
        while done < len(legs):
            began, left = budget.elapsed, legs[done:]
            lanes, count = self._next_round(left)
            found = self._on_workers(left[:count], lanes) if lanes > 1 else None
            if found is None and done and budget.spent:
                return
            found = found or [left[0].go(self._bench)]
            self._seconds_each = (budget.elapsed - began) / math.ceil(len(found) / lanes)
            yield from found
            done += len(found)
            if budget.spent or budget.remaining < reserve:
                return

    def _next_round(self, legs: Sequence[Leg]) -> tuple[int, int]:
        """How many workers to use, and for how many legs. Wakes them if the job is long."""
        workers, each = self._workers, self._seconds_each
        foreseen = each * len(legs)
        if len(legs) < 2 or foreseen < 2 * _WORTH_SENDING:
            return 1, 1
        if workers.are_running or self._bench.budget.elapsed + foreseen > _WORTH_STARTING:
            workers.prepare(_run_batch, self._batch(legs[:1], _WORTH_SENDING))
        if not workers.is_ready:
            return 1, 1
        lanes = min(workers.count, len(legs), int(foreseen / _WORTH_SENDING))
        return lanes, lanes * math.ceil(_ROUND_SECONDS / each)

    def _on_workers(self, legs: Sequence[Leg], lanes: int) -> list[tuple[Run, Answer]] | None:
        bench, left = self._bench, self._bench.budget.remaining
        seconds = None if left == math.inf else max(left, 1e-3)
        batches = [self._batch(legs[k::lanes], seconds) for k in range(lanes)]
        if (replies := self._workers.map_within(_run_batch, batches, bench.budget)) is None:
            return None
        by_lane = []
        for reply in replies:
            results, sizes = _loaded(reply, bench)
            bench.problem.known_sizes.update(sizes)
            by_lane.append(results)
        bench.budget.report("starts on the workers", objective=by_lane[0][0][1].solution.objective)
        return [by_lane[k % lanes][k // lanes] for k in range(len(legs))]

    def _batch(self, legs: Sequence[Leg], seconds: float | None) -> _Batch:
        problem, solver, _ = self._bench
        return _Batch(
            problem.stated, self._effort, type(solver), seconds, _dumped(legs, self._bench)
        )


def _run_batch(batch: _Batch) -> bytes:
    budget = Budget(batch.seconds)
    problem = UnitCovering(batch.problem, budget)
    bench = Bench(problem, batch.solver(problem, replace(batch.effort, budget=budget)), budget)
    results = [leg.go(bench) for leg in _loaded(batch.legs, bench)]
    sizes = {
        answer.poses.tobytes(): answer.needed for _, answer in results if answer.solution.feasible
    }
    return _dumped((results, sizes), bench)


def _dumped(value: Any, bench: Bench) -> bytes:
    """Each part of the bench is left out, to be replaced by that of the process that loads it."""
    places = {id(part): place for place, part in enumerate(bench)}

    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, part: Any) -> int | None:
            return places.get(id(part))

    file = io.BytesIO()
    Pickler(file).dump(value)
    return file.getvalue()


def _loaded(data: bytes, bench: Bench) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, place: int) -> Any:
            return bench[place]

    return Unpickler(io.BytesIO(data)).load()
