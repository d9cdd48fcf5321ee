"""The entry point for nonlinear conic programs, and its result."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.solvers.cones.zero import Zero
from covering.solvers.lagrangian import loop as lagrangian
from covering.solvers.nonlinear.exact_method import ExactMethod
from covering.solvers.nonlinear.model import Model, model_at
from covering.solvers.nonlinear.optimality import Residuals, measure
from covering.solvers.nonlinear.problem import Problem
from covering.solvers.nonlinear.settings import Settings
from covering.solvers.nonlinear.termination import StoppingRule
from covering.solvers.nonlinear.two_level import TwoLevel, first_penalty
from covering.solvers.smooth.functions import Map, Scalar
from covering.status import NEARLY, Status

# The spread of each further start, relative to the first one's size plus 1.
_RESTART_SPREADS = (0.0, 1.0, 1.0, 3.0, 10.0, 10.0, 100.0)
# Multiples of the usual first penalty, for runs from a feasible point.
_RESTART_PENALTIES = (1.0, 1e2, 1e4, 1e6)

_GAVE_UP = (Status.STALLED, Status.ITERATION_LIMIT, Status.NUMERICAL_ERROR)

_MESSAGES = {
    Status.SOLVED: "the {condition} residuals are within the tolerance",
    Status.NEARLY_SOLVED: "the residuals came down to {error:.1e}, short of the tolerance",
    Status.INFEASIBLE: "x is a stationary point of the infeasibility; unless the constraints are"
    " convex, a start far from those tried may find a feasible point",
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
    Other starts are tried before a problem with curved constraints is called infeasible.
    """
    settings = settings or Settings()
    with Budget(time_limit, progress) as budget, one_blas_thread(), np.errstate(all="ignore"):
        model, x = model_at(problem, start)
        guess = None if multipliers is None else model.flat_multipliers(multipliers)
        result = _run(model, settings, x, guess, budget)
        is_affine = all(part.slope is not None for part in model.constraints.maps)
        if result.status is Status.INFEASIBLE and not is_affine:
            result = _from_other_starts(model, settings, x, budget) or result
        if result.status is Status.INFEASIBLE and not is_affine and (spent := budget.spent):
            message = _MESSAGES[spent].format(error=result.residuals.infeasibility)
            result = replace(result, status=spent, message=message)
        return replace(result, seconds=budget.elapsed)


def _from_other_starts(
    model: Model, settings: Settings, first: Floats, budget: Budget
) -> Result | None:
    """Start again from a feasible point, with penalties that keep the run near it."""
    start = _feasible_point(model, settings, first, budget)
    if start is None:
        return None
    for factor in _RESTART_PENALTIES:
        firmer = replace(settings, penalty=factor * first_penalty(model, start))
        result = _run(model, firmer, start, None, budget)
        if result.status is not Status.INFEASIBLE:
            return result
    nothing = np.zeros(model.constraints.cone.size)
    return replace(
        result,
        status=Status.STALLED,
        message="x is feasible, but every descent from it ended at an infeasible point",
        x=start,
        objective=model.objective.evaluate(start)[0],
        multipliers=model.shaped_multipliers(nothing),
        residuals=measure(model, start, nothing),
    )


def _feasible_point(
    model: Model, settings: Settings, first: Floats, budget: Budget
) -> Floats | None:
    """From the first start and seeded random ones, without the objective, which may lead astray."""
    flat = Map.affine("the objective", Zero(), np.zeros((1, len(first))), np.zeros(1))
    aimless = replace(model, objective=Scalar(flat))
    random = np.random.default_rng(0)
    for spread in _RESTART_SPREADS:
        if budget.spent:
            break
        start = first + spread * (1 + np.abs(first)) * random.normal(size=len(first))
        with contextlib.suppress(InputError):  # The start is outside a function's domain.
            x = _run(aimless, replace(settings, method="standard"), start, None, budget).x
            if model.is_feasible(x, settings.tolerance):
                return x
    return None


def _run(
    model: Model, settings: Settings, start: Floats, guess: Floats | None, budget: Budget
) -> Result:
    kind = ExactMethod if settings.method == "exact" else TwoLevel
    method = kind(model, settings, start, guess, budget)
    stop = StoppingRule(model, settings, method.multipliers)
    run = lagrangian.run(method.advance, method.schedule, method.start, stop, budget)
    best, status = stop.best, run.status
    assert best is not None
    if status in _GAVE_UP and best.error <= NEARLY * settings.tolerance:
        status = Status.NEARLY_SOLVED
    elif status in _GAVE_UP and method.direct.failure is not None:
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
