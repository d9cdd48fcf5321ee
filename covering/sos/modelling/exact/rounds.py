"""Solve a linear model from its exact data: follow the central path, change the bases, go on.

Each round ends where floats give out, some 35 bits along the path. Its last scaling becomes the
next basis, in which the exact program is rounded afresh.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from covering.budget import Budget, heed_budget
from covering.solvers.sdp.homogeneous import Iterate, central_path
from covering.solvers.sdp.reduction import Reduced
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.exact.answers import ending_at
from covering.sos.modelling.exact.evidence import Evidence, Judge, Sample
from covering.sos.modelling.exact.measures import first_bases
from covering.sos.modelling.exact.program import ExactProgram
from covering.sos.modelling.exact.working import DATA_SIZE, Working
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.places import Places
from covering.status import Status, status_at

_AIM, _ENOUGH = Fraction(1, 10**9), Fraction(1, 2 * 10**6)
"""Relative gaps: the one that ends a round, and the one that makes another round needless."""
_SOUND_SPREAD = 1e11
"""Up to here, an iterate has five right digits in every direction."""
_TRAVELLING = 1e-3
"""A τ below this shows a solution far beyond the start. A proof needs a start beyond it."""
_FLOOR = Fraction(1, 100)
"""Of the data's size, or of 1. The gap of a smaller objective is relative to this."""
_LEAST_DEPTH = 100
_MOST_DATA_BITS = 200
"""A program can hide a margin as thin as its numbers are long."""
_BITS_PER_ROUND, _SPARE_ROUNDS = 16, 8
"""Half of what a round gains as a rule, and the rounds that a poor first basis may cost."""
_MOST_ENTRIES, _MOST_ROWS = 12_000_000, 1000
"""Of the dense A. A round then takes about three minutes, and 1.5 GB."""
_ALL_ENTRIES = 24_000_000
"""Of A, summed over the rounds."""
_ENTRIES_FOR_ZERO, _ROUNDS_FOR_ZERO = 1_000_000, 4
"""What may be spent on telling a tiny optimum from 0, once it is solved beside the floor."""


def solve_exactly(
    lowered: LoweredStatement, reduced: Reduced, places: Places, budget: Budget
) -> Ending:
    program = ExactProgram(lowered.model, reduced)
    bases = first_bases(program.blocks, lowered, places)
    depth = depth_for(lowered.model, places)
    if not program.has_free_ray:
        ending = _Search(Working(program, bases, has_costs=True), depth, budget).run()
        if ending.status is not Status.UNBOUNDED:
            return ending
    # A ray makes the program unbounded only if there is a point to start from.
    start = _Search(Working(program, bases, has_costs=False), depth, budget).run()
    return Ending.of(Status.UNBOUNDED) if start.status is Status.SOLVED else start


def depth_for(model: ArrayModel, places: Places) -> int:
    """In bits: beyond any margin or size that the program's numbers and boxes are likely to set."""
    data_bits = min(2 * model.longest_number, _MOST_DATA_BITS)
    return _LEAST_DEPTH + data_bits + int(places.distance_bits) + places.size_bits


def is_small_enough(reduced: Reduced) -> bool:
    return dense_entries(reduced) <= _MOST_ENTRIES and len(reduced.rows) <= _MOST_ROWS


def dense_entries(reduced: Reduced) -> int:
    return len(reduced.rows) * len(reduced.columns)


@dataclass
class _Search:
    """Keeps the best feasible point and the best dual bound of all rounds."""

    first: Working
    depth: int
    budget: Budget
    point: Sample | None = None
    bound: Sample | None = None
    ray: Ending | None = None

    def run(self) -> Ending:
        """UNBOUNDED stands for a ray alone."""
        first = self.first
        if first.contradiction is not None:
            ray = first.program.multipliers(first.contradiction)
            return replace(Ending.of(Status.INFEASIBLE), ray=ray)
        if not first.bases:
            self.point = self.bound = Sample(first, np.zeros(0), first.offset)
        else:
            with self.budget.abandoning():
                self._rounds()
        if self.ray is not None:
            return self.ray
        status = status_at(float(min(self._gap(self._floor), 1) / _ENOUGH))
        with Budget().abandoning():  # The point is worth the little that it takes to write out.
            ending = ending_at(status, self.point, self.bound, self.depth)
        return ending.within(self.budget)

    def _rounds(self) -> None:
        working, entries = self.first, max(1, self.first.conic.matrix.size)
        most = min(self.depth // _BITS_PER_ROUND + _SPARE_ROUNDS, _ALL_ENTRIES // entries)
        rounds_for_zero = min(_ROUNDS_FOR_ZERO, _ENTRIES_FOR_ZERO // entries)
        arrival = 0
        for count in range(most):
            judge = Judge(working, self.first, self.depth)
            last = self._follow_path(working, judge, count)
            if not self._is_settled(_ENOUGH):
                self._take(judge.on_boundary(last), working)
            if self._gap(self._floor) <= _ENOUGH:
                rounds_for_zero -= 1
            if self._is_settled(_ENOUGH) or rounds_for_zero < 0 or count == most - 1:
                return
            if last.tau < _TRAVELLING:
                arrival = count + 1
            working = working.about(last, from_afar=self._is_bracketed or count <= arrival)

    def _follow_path(self, working: Working, judge: Judge, count: int) -> Iterate:
        """Returns the last sound iterate. Later ones serve only to narrow a gap."""
        for step, iterate in enumerate(central_path(working.conic)):
            self.budget.report("exact", round=count, iteration=step)
            heed_budget()
            self._take(judge.with_margin(iterate), working)
            is_sound = iterate.spread <= _SOUND_SPREAD
            if is_sound:
                last = iterate
            if self._is_settled(_AIM) or not (is_sound or self._is_bracketed):
                break
        return last

    def _take(self, evidence: Evidence, working: Working) -> None:
        if evidence.dual_ray is not None and self.point is None:
            self.ray = replace(Ending.of(Status.INFEASIBLE), ray=working.ray(evidence.dual_ray))
        elif evidence.has_primal_ray and self.bound is None:
            self.ray = Ending.of(Status.UNBOUNDED)
        point, bound = evidence.point, evidence.bound
        if point is not None and (self.point is None or point.objective < self.point.objective):
            self.point = point
        if bound is not None and (self.bound is None or bound.objective > self.bound.objective):
            self.bound = bound

    @property
    def _is_bracketed(self) -> bool:
        return self.point is not None and self.bound is not None

    def _is_settled(self, gap: Fraction) -> bool:
        return self.ray is not None or self._gap() <= gap

    @property
    def _floor(self) -> Fraction:
        return _FLOOR * min(
            Fraction(1), self.first.primal_unit * self.first.dual_unit * DATA_SIZE**2
        )

    def _gap(self, floor: Fraction = Fraction(0)) -> Fraction | float:
        if self.point is None or self.bound is None:
            return math.inf
        above, below = self.point.objective, self.bound.objective
        if above == below:
            return Fraction(0)
        size = min(abs(above), abs(below)) + floor
        return abs(above - below) / size if size else math.inf
