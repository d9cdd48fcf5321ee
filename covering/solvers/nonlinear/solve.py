"""The entry point for nonlinear conic programs, and its result."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.kernels.jit import one_blas_thread
from covering.solvers.lagrangian import loop as lagrangian
from covering.solvers.nonlinear.exact_method import ExactMethod
from covering.solvers.nonlinear.model import model_at
from covering.solvers.nonlinear.optimality import Residuals
from covering.solvers.nonlinear.problem import Problem
from covering.solvers.nonlinear.settings import Settings
from covering.solvers.nonlinear.termination import StoppingRule
from covering.solvers.nonlinear.two_level import TwoLevel
from covering.status import NEARLY, Status

GAVE_UP = (Status.STALLED, Status.ITERATION_LIMIT, Status.NUMERICAL_ERROR)

_MESSAGES = {
    Status.SOLVED: "the {condition} residuals are within the tolerance",
    Status.NEARLY_SOLVED: "the residuals came down to {error:.1e}, short of the tolerance",
    Status.INFEASIBLE: "x is a stationary point of the infeasibility; unless the constraints are"
    " convex, another start may find a feasible point",
    Status.UNBOUNDED: "the objective falls below -1e20 at feasible points",
    Status.STALLED: "the residuals stay at {error:.1e}: check the derivatives, scale the problem"
    " or try another start",
    Status.ITERATION_LIMIT: "the residuals are still {error:.1e}: raise max_iterations",
    Status.TIME_LIMIT: "the time ran out with residuals of {error:.1e}",
    Status.INTERRUPTED: "interrupted with residuals of {error:.1e}",
    Status.NUMERICAL_ERROR: "the augmented Lagrangian overflowed: scale the problem",
}


@dataclass(frozen=True)
class Result:
    """The best iterate of a run."""

    status: Status
    message: str
    x: Floats
    objective: float
    multipliers: tuple[Any, ...]
    """Λ for each constraint, in its shape and its dual cone: the Lagrangian is f − Σ ⟨Λᵢ, gᵢ⟩."""
    residuals: Residuals
    approximation: str | None
    """Says which cones were replaced by outer approximations. The residuals refer to those."""
    seconds: float
    history: tuple[lagrangian.Record, ...] = field(repr=False)


def solve(
    problem: Problem,
    start: Any = None,
    settings: Settings | None = None,
    *,
    multipliers: Any = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find a local solution from `start`, which is the origin by default.

    A previous result's `x` and `multipliers` make a warm start. Ctrl-C returns the best iterate.
    """
    settings = settings or Settings()
    with Budget(time_limit, progress) as budget, one_blas_thread(), np.errstate(all="ignore"):
        model, x = model_at(problem, start)
        kind = ExactMethod if settings.method == "exact" else TwoLevel
        guess = None if multipliers is None else model.flat_multipliers(multipliers)
        method = kind(model, settings, x, guess, budget)
        stop = StoppingRule(model, settings, method.multipliers)
        run = lagrangian.run(method.advance, method.schedule, method.start, stop, budget)
        best, status = stop.best, run.status
        assert best is not None
        if status in GAVE_UP and best.error <= NEARLY * settings.tolerance:
            status = Status.NEARLY_SOLVED
        elif status in GAVE_UP and method.direct.failure is not None:
            raise method.direct.failure
        approximation = model.constraints.cone.approximation
        message = _MESSAGES[status].format(condition=settings.stopping, error=best.error)
        return Result(
            status=status,
            message=f"{message}; {approximation}" if approximation else message,
            x=best.x,
            objective=model.objective.evaluate(best.x)[0],
            multipliers=model.shaped_multipliers(best.multipliers),
            residuals=best.residuals,
            approximation=approximation,
            seconds=budget.elapsed,
            history=run.history,
        )
