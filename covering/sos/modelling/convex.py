"""Solve a program that is linear in its unknowns."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.sdp.balancing import equilibrate
from covering.solvers.sdp.interior import solve_conic
from covering.solvers.sdp.optimality import Errors
from covering.solvers.sdp.reduction import reduce
from covering.solvers.sdp.standard import ConicProgram
from covering.status import NEARLY, Status

TOLERANCE = Errors(primal=1e-8, dual=1e-6, gap=1e-6)
"""Without an interior point, rounding the data moves the optimum by about 1e-7 already."""
_FEASIBILITY_TOLERANCE = replace(TOLERANCE, primal=1e-9)
"""Without an objective, the residual is the whole test."""
# On the edge of infeasibility the residual of ever larger points tends to zero. Their mark is a
# size far above the data's, and a duality gap that stays above 1%.
_SUSPECT_SIZE = 30.0
_CREDIBLE_GAP = 1e-2

UNCANCELLED = "some term of an identity can cancel against nothing"
MESSAGES = {
    Status.SOLVED: "the residuals and the duality gap are within the tolerance",
    Status.NEARLY_SOLVED: "the errors came down to {error:.0e}, short of the tolerance",
    Status.STALLED: "the errors stay at {error:.0e}, which decides nothing; the program may lie"
    " on the edge between feasible and infeasible",
    Status.INFEASIBLE: "no certificate of these degrees exists",
    Status.UNBOUNDED: "the program is feasible, and its objective has no bound",
    Status.TIME_LIMIT: "ran out of time; raise the time limit",
    Status.INTERRUPTED: "interrupted",
}


@dataclass(frozen=True)
class Ending:
    """How a method ended on a model."""

    status: Status
    message: str
    point: Floats | None = None
    """y, if it is feasible."""
    multipliers: Floats | None = None
    """For each row, or NaN where pruning left none."""
    infeasibility: float = math.inf

    @classmethod
    def of(cls, status: Status, error: float = math.inf) -> Ending:
        return cls(status, MESSAGES[status].format(error=error))

    @property
    def is_decided(self) -> bool:
        return self.status in (Status.SOLVED, Status.INFEASIBLE, Status.UNBOUNDED)

    def within(self, budget: Budget) -> Ending:
        """An undecided ending says so if the budget cut it short."""
        spent = None if self.is_decided else budget.spent
        return self if spent is None else replace(self, status=spent, message=MESSAGES[spent])


def solve_convex(program: ConicProgram, budget: Budget, library: str = "auto") -> Ending:
    """Solved, infeasible or unbounded, each on evidence that `assess` has checked; or why not."""
    reduced = reduce(program)
    if reduced is None:
        return Ending(Status.INFEASIBLE, UNCANCELLED)
    tolerance = TOLERANCE if program.costs.any() else _FEASIBILITY_TOLERANCE
    found = solve_conic(reduced.program, budget, tolerance, library)
    if found.status is Status.PRIMAL_INFEASIBLE:
        return Ending.of(Status.INFEASIBLE)
    if found.status is Status.DUAL_INFEASIBLE:
        # A ray makes the program unbounded only if there is a point to start from.
        start = solve_convex(without_costs(program), budget, library)
        if start.status is Status.SOLVED:
            return Ending.of(Status.UNBOUNDED)
        return start if start.point is None else Ending.of(Status.STALLED, start.infeasibility)
    errors = found.errors
    ending = replace(Ending.of(found.status, errors.worst), infeasibility=errors.primal)
    if errors.primal > NEARLY * tolerance.primal:
        return ending
    if found.status is Status.STALLED and errors.gap > _CREDIBLE_GAP:
        return ending
    if found.size > _SUSPECT_SIZE and not budget.spent:
        doubt = _doubt_of_feasibility(reduced.program, budget, library)
        if doubt > _CREDIBLE_GAP:
            return Ending.of(budget.spent or Status.STALLED, doubt)
    return replace(ending, point=reduced.primal(found.primal), multipliers=reduced.dual(found.dual))


def _doubt_of_feasibility(program: ConicProgram, budget: Budget, library: str) -> float:
    """The relative error of the least trace. It stays large if nothing is feasible."""
    scaled = equilibrate(without_costs(program)).program
    trace = np.equal(*program.blocks.lines).astype(float)
    trace[: program.blocks.free] = 0.0
    tolerance = replace(TOLERANCE, dual=_CREDIBLE_GAP, gap=_CREDIBLE_GAP)
    least = solve_conic(replace(scaled, costs=trace, offset=1.0), budget, tolerance, library)
    return math.inf if least.status is Status.PRIMAL_INFEASIBLE else least.errors.gap


def without_costs(program: ConicProgram) -> ConicProgram:
    return replace(program, costs=np.zeros(len(program.costs)), offset=0.0)
