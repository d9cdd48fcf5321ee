"""The work on a ladder: to begin a run, or to take one further. Any process can do a leg."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Protocol

from covering.arrays import Floats
from covering.budget import Budget
from covering.effort import Effort
from covering.placement.tracks import Answer, Rung
from covering.placement.unit_covering import UnitCovering
from covering.sos.ball_model.plan import Form, Plan
from covering.sos.newton.solver import no_certificate
from covering.sos.program import Solution
from covering.status import NEARLY, Status

Run = Callable[[float], Solution]
"""Each call goes on until r is estimated to be within the given share of a local minimum."""


class Solver(Protocol):
    """What the ladder needs to know of a method."""

    form: Form
    gaps: tuple[float, ...]
    """The falling gaps at which the ladder decides whether a run is worth continuing."""
    starts_per_ball: int
    first_slack: float
    """The factor on the r of a bare start. Slack saves steps, but lets a run leave its valley, so
    a start that is taken up again gets none."""
    most_equations: int
    """The degree does not rise by itself to more equations than this for a piece of the region."""

    def __init__(self, problem: UnitCovering, effort: Effort) -> None: ...

    def require_within_limits(self, plan: Plan) -> None: ...

    def begin(self, plan: Plan, unknowns: Floats, is_certified: bool) -> Run:
        """r is about what the centres need, or if `is_certified`, a lower rung's solution."""


class Bench(NamedTuple):
    """What runs refer to, and each process has for itself."""

    problem: UnitCovering
    solver: Solver
    budget: Budget


@dataclass(frozen=True)
class FirstLeg:
    rung: Rung
    size: float
    poses: Floats
    is_certified: bool
    gap: float

    def go(self, bench: Bench) -> tuple[Run, Answer]:
        plan = self.rung.plan_for(self.poses)
        unknowns = plan.copies.unknowns(self.size, self.poses)
        run: Run = partial(_never_begun, unknowns, bench.budget)
        with bench.budget.abandoning():
            run = bench.solver.begin(plan, unknowns, self.is_certified)
        solution = run(self.gap)
        return run, Answer(self.rung, plan, solution, bench.problem, _reached(solution, self.gap))


@dataclass(frozen=True)
class LaterLeg:
    run: Run
    before: Answer
    gap: float

    def go(self, bench: Bench) -> tuple[Run, Answer]:
        solution, before = self.run(self.gap), self.before
        if not solution.feasible:
            stalled = replace(before.solution, status=Status.STALLED)
            return self.run, replace(before, solution=stalled)
        gap = min(before.gap, _reached(solution, self.gap))
        return self.run, replace(before, solution=solution, gap=gap)


Leg = FirstLeg | LaterLeg


def _never_begun(unknowns: Floats, budget: Budget, gap: float) -> Solution:
    return no_certificate(unknowns, budget)


def _reached(solution: Solution, asked: float) -> float:
    return {Status.SOLVED: asked, Status.NEARLY_SOLVED: NEARLY * asked}.get(
        solution.status, math.inf
    )
