"""The entry point for nonlinear conic programs, and its result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from covering.algebra.typesetting.formulas import typeset_point
from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.display import Block, Displayed, Line, Row, Table
from covering.kernels.jit import one_blas_thread
from covering.solvers.lagrangian import loop as lagrangian
from covering.solvers.nonlinear.model import model_at
from covering.solvers.nonlinear.optimality import Residuals, measure
from covering.solvers.nonlinear.problem import Problem
from covering.solvers.nonlinear.runs import run_in_fitting_units
from covering.solvers.nonlinear.settings import Settings
from covering.status import Status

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


@dataclass(frozen=True, repr=False)
class Result(Displayed):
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
    history: tuple[lagrangian.Record, ...]

    def __repr__(self) -> str:
        return f"<Result {self.status}, objective {self.objective:.9g}: {self.message}>"

    def _blocks(self) -> Iterator[Block]:
        yield Line(f"{self.status}: {self.message}", title="Result")
        rows: list[Row] = [("objective", f"{self.objective:.9g}"), ("x", typeset_point(self.x, 9))]
        rows += [("variables", f"{len(self.x):,}"), *self.residuals._rows()]
        rows += [("iterations", f"{len(self.history):,}"), ("time", f"{self.seconds:.2f} s")]
        yield Table(rows)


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
        end = run_in_fitting_units(model, settings, x, guess, budget)
        if end.failure is not None:
            raise end.failure
        message = end.message or _MESSAGES[end.status]
        message = message.format(condition=settings.stopping, error=end.error)
        approximation = model.constraints.cone.approximation
        return Result(
            status=end.status,
            message=f"{message}; {approximation}" if approximation else message,
            x=end.x,
            objective=end.objective,
            multipliers=model.shaped_multipliers(end.multipliers),
            residuals=measure(model, end.x, end.multipliers),
            approximation=approximation,
            seconds=budget.elapsed,
            history=end.history,
        )
