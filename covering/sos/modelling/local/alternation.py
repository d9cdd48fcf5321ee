"""Improve a feasible point of a program that is convex in each of two groups of unknowns.

Optimising over each group in turn ends on the boundary, where neither can move alone. Here each
group in turn only goes to the centre of its feasible set, at a fixed objective. The objective is
lowered between the turns, by part of a step of the program linearised in both groups.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.solvers.sdp.costs import libraries_for
from covering.solvers.sdp.interior import solve_conic
from covering.solvers.sdp.optimality import Errors
from covering.solvers.sdp.reduction import reduce
from covering.solvers.sdp.standard import ConicProgram
from covering.sos.modelling.convex import TOLERANCE, Ending, without_costs
from covering.sos.modelling.local.bisection import Bisection, better_direction
from covering.sos.modelling.local.groups import Groups
from covering.sos.modelling.local.incumbent import Incumbent
from covering.sos.modelling.local.linearization import FEASIBLE, Linearizer, with_limits
from covering.sos.modelling.local.polishing import polished
from covering.sos.modelling.statement import Unknown
from covering.status import Status

_MAX_ROUNDS = 100
"""The programs of benchmarks/attraction.py need up to 35."""
_SHARES = (0.7, 0.35, 0.1)
"""Of the linearised step, tried in turn. The room that is left absorbs the products' error."""
_FIRST_RADIUS, _LEAST_RADIUS, _MAX_RADIUS = 0.25, 1e-3, 4.0
"""Of that step. It doubles if the first share succeeds, and halves otherwise."""
_LEAST_PROMISE = TOLERANCE.gap / 5
"""A step that promises less, relative to the objective, ends the rounds."""
_FIRST_ACCURACY, _FIRST_RETREAT = 0.5, 0.05
"""The first level is bisected to this share, and gives up that share to be off the boundary."""
_STEP_TOLERANCE = Errors(primal=1e-8, dual=1e-4, gap=1e-4)
"""Each point is tested in the whole program, so an inexact optimum costs at most a round."""
_HELD_RESIDUAL = 1e-9
"""Beside its terms, what an earlier solve may have left in an equation among the held unknowns."""


class Alternation:
    """Each centre is offered to `best` if it passes the whole program's test of feasibility."""

    def __init__(self, groups: Groups, linearizer: Linearizer, best: Incumbent) -> None:
        self._groups, self._linearizer, self._best = groups, linearizer, best
        self._model, self._budget = linearizer.model, linearizer.budget

    def solve(self, y: Floats) -> None:
        """From a feasible y."""
        y, radius = self._first_center(y), _FIRST_RADIUS
        least_size = TOLERANCE.gap * abs(self._objective(y))
        for count in range(_MAX_ROUNDS):
            if self._best.has_diverged:
                self._best.offer(Ending.escaping(self._best.ending.point))
            if self._budget.spent or self._best.is_decided or radius < _LEAST_RADIUS:
                break
            objective = self._objective(y)
            self._budget.report("alternation", iteration=count, objective=objective)
            program = self._linearizer.boxed(self._model.linearized(y), y, radius)
            if (goal := self._solved(program)) is None:
                radius /= 4
                continue
            promise = -float(self._model.linearized(y).costs @ (goal - y))
            if promise <= _LEAST_PROMISE * (abs(objective) + least_size):
                break
            for share in _SHARES:
                center = self._centered(y + share * (goal - y), objective - share * promise)
                if center is not None:
                    y = center
                    break
            has_room = center is not None and share == _SHARES[0]
            radius = min(2 * radius, _MAX_RADIUS) if has_room else radius / 2

    def _first_center(self, y: Floats) -> Floats:
        inside = y
        if (level := self._groups.level) is not None:
            bisection = Bisection(level, y, self._linearizer, self._best)
            bisection.narrow(_FIRST_ACCURACY)
            y, place = bisection.point, self._model.places[level]
            inside = y.copy()
            inside[place] -= (
                _FIRST_RETREAT * better_direction(level, self._linearizer) * abs(y[place])
            )
        center = self._centered(inside, math.inf)
        return y if center is None else center

    def _centered(self, y: Floats, ceiling: float) -> Floats | None:
        """Centre the second group and then the first, with the objective at most `ceiling`."""
        center = self._center_holding(self._groups.first, y, ceiling)
        if center is None:
            return None
        ceiling = max(self._objective(center), min(ceiling, self._objective(y)))
        again = self._center_holding(self._groups.second, center, ceiling)
        return center if again is None else again

    def _center_holding(
        self, group: tuple[Unknown, ...], y: Floats, ceiling: float
    ) -> Floats | None:
        """Without costs, an interior-point method ends near the analytic centre."""
        if self._budget.spent:
            return None
        held, y = self._groups.with_level(group), self._linearizer.snapped(y)
        program = self._model.linearized(y, held)
        terms = abs(self._model.linearized(y).matrix) @ np.abs(y)
        is_residual = np.abs(program.right_side) <= _HELD_RESIDUAL * terms
        program = replace(program, right_side=np.where(is_residual, 0.0, program.right_side))
        if program.costs.any() and ceiling < math.inf:
            room = np.array([ceiling - program.offset])
            program = with_limits(program, sparse.csr_array(program.costs[None, :]), room)
        if (rest := self._solved(without_costs(program))) is None:
            return None
        center = np.where(self._model.mask(held), y, rest)
        self._best.offer_if_feasible(center)
        return center

    def _solved(self, program: ConicProgram) -> Floats | None:
        """y, by one library alone: a shorter step is cheaper than a second opinion."""
        if (reduced := reduce(program)) is None:
            return None
        library = libraries_for(reduced.program)[0]
        found = solve_conic(reduced.program, self._budget, _STEP_TOLERANCE, library)
        is_ray = found.status in (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)
        if is_ray or not found.errors.primal <= FEASIBLE:
            return None
        point = reduced.primal(polished(reduced.program, found.primal))
        return self._linearizer.without_slacks(point, program)

    def _objective(self, y: Floats) -> float:
        return self._model.evaluate(y)[0]
