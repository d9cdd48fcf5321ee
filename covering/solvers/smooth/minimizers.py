"""The three methods that minimise a smooth function over a simple set."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.smooth.descent import Descent
from covering.solvers.smooth.functions import Objective, UndefinedError
from covering.solvers.smooth.line_search import DIVERGED, descend
from covering.solvers.smooth.quasi_newton import QuasiNewton
from covering.solvers.smooth.semismooth_newton import Newton
from covering.solvers.smooth.simple_set import SimpleSet
from covering.solvers.smooth.spg import callable_runner, minimize_spg
from covering.status import Status

STEPS_PER_SUBPROBLEM = {"newton": 200, "quasi-newton": 2000, "spg": 10_000}


class _Guarded:
    """An objective that is +∞ where it is undefined, and remembers the reason."""

    def __init__(self, function: Objective) -> None:
        self.function = function
        self.failure: UndefinedError | None = None

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        try:
            return self.function.evaluate(x)
        except UndefinedError as error:
            self.failure = error
            return math.inf, np.full(len(x), np.nan)

    def hessian(self, x: Floats) -> Floats:
        try:
            return self.function.hessian(x)
        except UndefinedError as error:  # A bound may be active where the curvature is infinite.
            self.failure = error
            return np.eye(len(x))


@dataclass
class DirectMinimizer:
    method: str
    """A key of STEPS_PER_SUBPROBLEM. Only "spg" can keep more than bounds."""
    simple: SimpleSet
    failure: UndefinedError | None = None
    """Set if the latest minimisation fell short after meeting an undefined value."""

    def minimize(
        self, function: Objective, x: Floats, tolerance: float, max_steps: int, budget: Budget
    ) -> Descent:
        guarded = _Guarded(function)
        if self.method == "spg":
            descent = self._spg(guarded, x, tolerance, max_steps, budget)
        else:
            directions = Newton(guarded) if self.method == "newton" else QuasiNewton()
            bounds = self.simple.lower, self.simple.upper
            descent = descend(guarded, directions, bounds, x, tolerance, max_steps, budget)
        self.failure = None if descent.status is Status.SOLVED else guarded.failure
        return descent

    def _spg(
        self, function: Objective, x: Floats, tolerance: float, max_steps: int, budget: Budget
    ) -> Descent:
        scale, gradient = self.simple.scale, np.zeros(len(x))

        def value(y: Floats) -> float:
            result, gradient[:] = function.evaluate(y / scale)
            if result < DIVERGED:
                gradient[:] = 0.0  # This ends the run.
            return result

        runner = callable_runner(value, lambda _: gradient / scale, self.simple.project)
        descent = minimize_spg(runner, scale * x, tolerance / scale.max(), max_steps, budget)
        status = Status.UNBOUNDED if descent.value < DIVERGED else descent.status
        return replace(descent, status=status, x=descent.x / scale)
