"""Convex models of a program with products of unknowns: its test for solved, and steps on it."""

import copy
import math
from dataclasses import replace
from typing import Self

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.sdp.balancing import equilibrate
from covering.solvers.sdp.interior import solve_conic
from covering.solvers.sdp.optimality import objective_floor
from covering.solvers.sdp.reduction import reduce
from covering.solvers.sdp.standard import ConicProgram
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.convex import Ending, solve_convex, without_costs
from covering.sos.modelling.local.groups import cover, groups_of
from covering.sos.modelling.local.polishing import polished
from covering.status import NEARLY, Status, status_at

# A point is stationary if its first-order model gains at most `_STATIONARY` (relative) within
# `_TEST_RADIUS`. A smaller gain would be lost in the convex solver's own error.
_STATIONARY = 1e-6
_TEST_RADIUS = 1e-2
FEASIBLE = 1e-7
"""The largest residual. The local methods stop at 1e-8, in units of their own."""
_GRACE_SECONDS = 0.5
"""Past the time limit, for the test of the last point."""
_NOISE = 1e-9
"""Entries this far below the largest of their unknown are a solver's zeros."""
_STEP_TOLERANCE = 1e-8
"""For the convex program of a step. The libraries end about a hundred times closer."""
# A run ends after these steps, at this radius, or infeasible at the largest penalty.
_MAX_STEPS = 150
_LEAST_RADIUS = 1e-7
_FIRST_PENALTY, _MAX_PENALTY = 10.0, 1e7
_FIRST_RADIUS, _MAX_RADIUS = 0.5, 4.0
_ACCEPTED, _POOR, _GOOD = 0.01, 0.2, 0.6
"""Shares of the promised gain. A poor step shrinks the trust region, and a good one widens it."""
_RUNAWAY_VIOLATION = 1.0
"""As large as an identity's constants. If such a step pays, the penalty is too low to be exact."""
DIVERGED = 1e10
"""An objective that has fallen this many times its first size, at feasible points, is unbounded."""


class Linearizer:
    """`coupled` are the unknowns in products. Fixing those that are `held` leaves none."""

    def __init__(self, model: ArrayModel, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.has_objective = any(ids for ids, _ in model.objective)
        products = model.products()
        self.coupled = [u for u in model.unknowns if any(u in product for product in products)]
        self.groups = groups = groups_of(model, products)
        self.held = cover(products) if groups is None else groups.with_level(groups.first)
        self._is_held = model.mask(self.held)
        data = equilibrate(model.relaxed())
        self._data_rows = data.dual / data.objective

    def under(self, budget: Budget) -> Self:
        """The same, with another budget."""
        other = copy.copy(self)
        other.budget = budget
        return other

    def complete(self, y: Floats) -> Ending:
        """Solve the convex program that is left when the held unknowns stay as in y."""
        program = self.model.linearized(y, self.held)
        ending = solve_convex(program, self.budget)
        if ending.point is None:
            return Ending.escaping(y) if ending.status is Status.UNBOUNDED else ending
        return replace(ending, point=np.where(self._is_held, y, polished(program, ending.point)))

    def infeasibility(self, y: Floats) -> float:
        """The largest residual, beside the terms at y and beside the program's own constants.

        Beside its terms alone, a point far enough out would pass whatever the constants are.
        """
        scaled = equilibrate(without_costs(self.model.linearized(self.snapped(y))))
        point = self.model.blocks.project(y)
        residuals = np.abs(self.model.evaluate(point)[1])
        size = max(1.0, np.abs(point / scaled.primal).max() / NEARLY)
        rows = scaled.dual / scaled.objective / size
        return float((residuals * np.maximum(rows, self._data_rows / NEARLY)).max(initial=0.0))

    def assess(self, y: Floats) -> Ending:
        """The one test of a point, whichever method found it: is it feasible, and stationary?"""
        infeasibility = self.infeasibility(y)
        if not infeasibility <= NEARLY * FEASIBLE:
            message = f"the identities miss by {infeasibility:.0e}"
            return Ending(Status.STALLED, message, infeasibility=infeasibility)
        gain, multipliers = self._gain(y)
        status = status_at(max(infeasibility / FEASIBLE, gain / _STATIONARY))
        if status is Status.SOLVED:
            message = "optimal" if self.model.is_linear else "stationary, as at a local optimum"
        elif gain <= _STATIONARY:
            message = f"stationary, but its identities miss by {infeasibility:.0e}"
        elif gain == math.inf:
            message = "feasible, but may not be optimal"
        else:
            message = "feasible, but not optimal"
        return Ending(status, f"the point is {message}", y, multipliers, infeasibility)

    def _gain(self, y: Floats) -> tuple[float, Floats | None]:
        """How far the first-order model's optimum near y is from f(y), and its multipliers."""
        if not self.has_objective:
            return 0.0, np.zeros(self.model.row_count - 1)
        objective, snapped = self.model.evaluate(y)[0], self.snapped(y)
        program = self.boxed(self.model.linearized(snapped), snapped, _TEST_RADIUS)
        best = solve_convex(program, self.budget.child(self.budget.remaining + _GRACE_SECONDS))
        if best.point is None or best.multipliers is None or best.status is Status.STALLED:
            return math.inf, None
        floor = objective_floor(equilibrate(program))
        if any(len(ids) > 1 for ids, _ in self.model.objective):
            # The model's costs vanish at an unconstrained minimum.
            floor = max(floor, min(1.0, max(map(math.fabs, self.model.objective.values()))))
        gain = abs(objective - program.costs @ best.point - program.offset)
        return float(gain / (floor + abs(objective))), best.multipliers

    def descend(self, y: Floats, *, optimize: bool = True) -> Floats:
        """Sequential convex programming on f + ρ‖H‖₁, in a trust region (Fletcher's Sℓ₁ method).

        Without `optimize` it only looks for a feasible point, and stops at the first.
        """
        weights = self._row_weights(y)
        radius, penalty = _FIRST_RADIUS, _FIRST_PENALTY
        size = 1 + abs(self.model.evaluate(y)[0])
        cost = 1 / size if optimize else 0.0

        def violation(point: Floats) -> float:
            return float(weights @ np.abs(self.model.evaluate(point)[1]))

        def merit(point: Floats) -> float:
            return cost * self.model.evaluate(point)[0] + penalty * violation(point)

        def solve(program: ConicProgram) -> tuple[Floats, float]:
            return self._elastic(program, cost, penalty * weights)

        def corrected(point: Floats) -> Floats:
            rest = solve(self.model.linearized(point, self.held))[0]
            return min(point, np.where(self._is_held, point, rest), key=merit)

        y = corrected(y)
        most_violation = violation(y) + _RUNAWAY_VIOLATION
        for step in range(_MAX_STEPS):
            objective, current = self.model.evaluate(y)[0], merit(y)
            self.budget.report("convex steps", iteration=step, objective=objective)
            is_done = not optimize or objective < -DIVERGED * size
            if self.budget.spent or (is_done and self.infeasibility(y) <= FEASIBLE):
                break
            trial, predicted = solve(self.boxed(self.model.linearized(y), y, radius))
            promise = current - predicted
            noise = _STEP_TOLERANCE * (1 + abs(current)) / NEARLY
            if promise > noise and radius > _LEAST_RADIUS:
                trial = corrected(trial)
                is_runaway = violation(trial) > most_violation and merit(trial) < current
                if is_runaway and penalty < _MAX_PENALTY:
                    penalty *= 10
                    continue
                share = (current - merit(trial)) / promise
                if share > _ACCEPTED:
                    y = trial
                if share > _GOOD:
                    radius = min(2 * radius, _MAX_RADIUS)
                elif not share > _POOR:
                    radius /= 4
                if objective > -DIVERGED * size:
                    continue
            if not optimize or penalty >= _MAX_PENALTY or self.infeasibility(y) <= FEASIBLE:
                break
            penalty, radius = 10 * penalty, max(radius, _TEST_RADIUS)
        return y

    def _row_weights(self, y: Floats) -> Floats:
        """One weight for each identity: the inverse of its largest constant term, or near that."""
        right_side = np.abs(self.model.linearized(y, self.held).right_side)
        sizes = [right_side[list(rows.values())].max(initial=0.0) for rows in self.model.rows[:-1]]
        counts = [len(rows) for rows in self.model.rows[:-1]]
        return np.repeat([1 / max(size, 1.0) for size in sizes], counts)

    def snapped(self, y: Floats) -> Floats:
        """With zeros for a solver's noise in the coupled unknowns, whose signs pruning trusts."""
        y = y.copy()
        for unknown in self.coupled:
            part = y[self.model.places[unknown]]
            part[np.abs(part) < _NOISE * np.abs(part).max()] = 0.0
        return y

    def boxed(self, program: ConicProgram, y: Floats, radius: float) -> ConicProgram:
        """With each coupled entry within `radius` of y, relative to its unknown's size plus 1."""
        if not self.coupled:
            return program
        widths = np.zeros(len(y))
        for place in map(self.model.places.__getitem__, self.coupled):
            widths[place] = radius * (1 + np.abs(y[place]).max())
        chosen = np.flatnonzero(widths)
        picks = sparse.eye_array(len(y), format="csr")[chosen]
        limits = np.concatenate([(y + widths)[chosen], (widths - y)[chosen]])
        return with_limits(program, sparse.vstack([picks, -picks]), limits)

    def without_slacks(self, point: Floats, program: ConicProgram) -> Floats:
        """y, from a point of a program that has more nonnegative entries than the model."""
        return np.delete(point, slice(self.model.blocks.scalars, program.blocks.scalars))

    def _elastic(self, program: ConicProgram, cost: float, prices: Floats) -> tuple[Floats, float]:
        """Minimise with the model's rows priced, not imposed. Returns y and the optimal value."""
        misses = sparse.eye_array(len(program.right_side), len(prices))
        program = replace(program, costs=cost * program.costs, offset=cost * program.offset)
        program = _with_slacks(program, sparse.hstack([misses, -misses]), np.tile(prices, 2))
        reduced = reduce(program)
        if reduced is None:
            return np.zeros(self.model.blocks.size), math.inf
        point = reduced.primal(solve_conic(reduced.program, self.budget, _STEP_TOLERANCE).primal)
        return self.without_slacks(point, program), float(program.costs @ point + program.offset)


def with_limits(program: ConicProgram, rows: sparse.sparray, limits: Floats) -> ConicProgram:
    """With the inequalities `rows` · y <= `limits`."""
    matrix = sparse.vstack([program.matrix, rows], format="csr")
    taller = replace(program, matrix=matrix, right_side=np.append(program.right_side, limits))
    count = len(limits)
    slacks = sparse.eye_array(matrix.shape[0], count, k=count - matrix.shape[0])
    return _with_slacks(taller, slacks, np.zeros(count))


def _with_slacks(program: ConicProgram, columns: sparse.sparray, costs: Floats) -> ConicProgram:
    """With more nonnegative entries, after the scalars."""
    at = program.blocks.scalars
    matrix = sparse.hstack([program.matrix[:, :at], columns, program.matrix[:, at:]], format="csr")
    wider = replace(program.blocks, nonnegative=program.blocks.nonnegative + len(costs))
    return replace(program, costs=np.insert(program.costs, at, costs), matrix=matrix, blocks=wider)
