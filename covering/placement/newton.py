"""Cover by Newton path following, on the balanced model."""

from dataclasses import replace
from functools import partial

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.effort import Effort
from covering.placement.ladder import Ladder, Run
from covering.placement.outcome import Placement
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.sos.ball_model.plan import Form, Plan
from covering.sos.newton.sampled import require_within_limits
from covering.sos.newton.solver import GAP, NewtonSolver, no_certificate
from covering.sos.program import Solution

_GROWTHS = (1.01, 1.1, 1.3, 2, 4, 16, 256)
"""r is raised by these factors in turn, until the centres have a certificate."""


def place(problem: CoveringProblem, effort: Effort) -> Placement:
    return Ladder(UnitCovering(problem, effort.budget), effort, _Newton(effort.budget)).climb()


class _Newton:
    form: Form = "balanced"
    gaps: tuple[float, ...] = (1e-3, 1e-5, 1e-8)
    starts_per_ball = 6
    most_equations = 700

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._solvers: dict[Plan, NewtonSolver] = {}

    def require_within_limits(self, plan: Plan) -> None:
        require_within_limits(plan.sizes.equations // len(plan.cases), 0)

    def begin(self, plan: Plan, unknowns: Floats, is_certified: bool) -> Run:
        if plan not in self._solvers:
            self._solvers[plan] = NewtonSolver(plan.program(), unknowns)
        return _NewtonRun(self._solvers[plan], unknowns, is_certified, self._budget).advance_to


class _NewtonRun:
    def __init__(
        self, solver: NewtonSolver, unknowns: Floats, is_certified: bool, budget: Budget
    ) -> None:
        self._solver, self._budget = solver, budget
        self._solution = no_certificate(unknowns, budget)
        # A lower degree's solution is feasible as it is, and slack would take many steps to shed.
        for growth in (1, *_GROWTHS) if is_certified else _GROWTHS:
            start = np.append(growth * unknowns[0], unknowns[1:])
            self._point = solver.stoppably(partial(solver.feasible_point, start), budget)
            if self._point is not None or budget.spent:
                break

    def advance_to(self, gap: float) -> Solution:
        if self._point is not None:
            # The solver's gap is not relative to an objective below 1.
            gap = max(GAP, gap * min(1.0, self._point.objective))
            found, self._point = self._solver.descend(self._point, self._budget, gap)
            self._solution = replace(found, history=self._solution.history + found.history)
        return self._solution
