"""Cover by Newton path following, on the balanced model."""

from dataclasses import replace
from functools import partial

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.effort import Effort
from covering.placement.ladder import Ladder
from covering.placement.legs import Run
from covering.placement.outcome import Placement
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.solvers.barrier.path import PathPoint, PathSettings
from covering.sos.ball_model.plan import Form, Plan
from covering.sos.newton.sampled import require_within_limits
from covering.sos.newton.solver import GAP, NewtonSolver, no_certificate
from covering.sos.program import Solution

_GROWTHS = (1.01, 1.1, 1.3, 2, 4, 16, 256)
"""r is raised by these factors in turn, until the centres have a certificate."""
_CERTIFIED_GROWTHS = (1, *_GROWTHS)
"""A lower degree's solution is feasible as it is, and slack would take many steps to shed."""
_ROUGH_GAP, _ROUGHLY_CENTERED = 1e-3, 0.25
"""A run that only ranks its start need not keep close to the path."""


def place(problem: CoveringProblem, effort: Effort) -> Placement:
    return Ladder(problem, effort, _Newton).climb()


class _Newton:
    form: Form = "balanced"
    gaps: tuple[float, ...] = (1e-2, 1e-3, 1e-5, 1e-8)
    starts_per_ball = 6
    first_slack = 1.09
    most_equations = 700

    def __init__(self, problem: UnitCovering, effort: Effort) -> None:
        self._budget, self._problem = effort.budget, problem
        self._solvers: dict[Plan, NewtonSolver] = {}
        """For the latest plan, which as a rule serves all the starts of a rung."""

    def require_within_limits(self, plan: Plan) -> None:
        require_within_limits(plan.sizes.equations // len(plan.cases), 0)

    def begin(self, plan: Plan, unknowns: Floats, is_certified: bool) -> Run:
        if plan not in self._solvers:
            self._solvers = {plan: NewtonSolver(plan.program(), unknowns)}
        solver, budget = self._solvers[plan], self._budget
        growths = _CERTIFIED_GROWTHS if is_certified else _GROWTHS
        starts = [np.append(growth * unknowns[0], unknowns[1:]) for growth in growths]
        holes = self._problem.deepest_holes(plan.copies.poses(unknowns)) if is_certified else None
        contacts = () if holes is None else plan.in_each_case(holes)
        attempts = [partial(solver.feasible_point, start, contacts=contacts) for start in starts]
        if not self._problem.is_nested:  # A hole grows with r, so the centres may have to move.
            attempts.append(partial(solver.find_start, unknowns))
        for attempt in attempts:
            if (point := solver.stoppably(attempt, budget)) is not None or budget.spent:
                break
        return _NewtonRun(solver, unknowns, point, budget).advance_to


class _NewtonRun:
    def __init__(
        self, solver: NewtonSolver, unknowns: Floats, point: PathPoint | None, budget: Budget
    ) -> None:
        self._solver, self._point, self._budget = solver, point, budget
        self._solution = no_certificate(unknowns, budget)

    def advance_to(self, gap: float) -> Solution:
        if self._point is not None:
            # The solver's gap is not relative to an objective below 1.
            settings = PathSettings(max(GAP, gap * min(1.0, self._point.objective)))
            if gap >= _ROUGH_GAP:
                settings = replace(settings, centered=_ROUGHLY_CENTERED)
            found, self._point = self._solver.descend(self._point, self._budget, settings)
            self._solution = replace(found, history=self._solution.history + found.history)
        return self._solution
