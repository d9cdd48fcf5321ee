"""Cover by the augmented Lagrangian method with SPG, on the attained model."""

from functools import partial

import numpy as np

from covering.arrays import Floats
from covering.effort import Effort
from covering.placement import published
from covering.placement.ladder import Ladder
from covering.placement.legs import Run
from covering.placement.outcome import Placement
from covering.placement.tracks import TOLERANCE
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.sos.ball_model.plan import Form, Plan
from covering.sos.first_order.lowering import Lowered, lower
from covering.sos.first_order.spg import GAP, MAX_ITERATIONS, SpgRun

_SLACK = 1.2
"""A run starts from this many times the r that its centres need, where a certificate is easy."""
_REACH = 0.02
"""The longest step of a centre. Early steps are crude, and longer ones lose a good start."""
_RUNG_ITERATIONS = 100
"""For each gap. A run that needs more is as a rule quicker at the next degree."""


def place(problem: CoveringProblem, effort: Effort) -> Placement:
    if effort.paper:
        return published.place(problem, effort)
    return Ladder(problem, effort, _Spg).climb()


class _Spg:
    form: Form = "attained"
    starts_per_ball = 2
    first_slack = 1.0
    most_equations = 800

    def __init__(self, problem: UnitCovering, effort: Effort) -> None:
        self._problem, self._budget = problem, effort.budget
        can_rise = effort.sos_degree is None
        self.gaps: tuple[float, ...] = (1e-2, 1e-3, 2e-5, TOLERANCE / 2 if can_rise else GAP)
        self._iterations = _RUNG_ITERATIONS if can_rise else MAX_ITERATIONS
        self._lowered: dict[Plan, Lowered] = {}
        """For the latest plan."""

    def require_within_limits(self, plan: Plan) -> None:
        """It has none but the model's own."""

    def begin(self, plan: Plan, unknowns: Floats, is_certified: bool) -> Run:
        if plan not in self._lowered:
            self._lowered = {plan: lower(plan.program(), orthonormal=True)}
        start = np.append(_SLACK * unknowns[0], unknowns[1:])
        reach = np.append(np.inf, np.full(len(start) - 1, _REACH))
        repair = partial(self._problem.repaired, plan)
        run = SpgRun(self._lowered[plan], start, self._budget, repair, reach)
        return partial(run.advance_to, iterations=self._iterations)
