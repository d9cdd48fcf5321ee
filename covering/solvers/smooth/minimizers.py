"""The three methods that minimise a smooth function over a simple set."""

from __future__ import annotations

import copy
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
_AT_THE_EDGE = 1e-7
"""A variable is at the edge of a domain if a relative step of this size leaves it."""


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
        descent = self._descend(guarded, x, tolerance, max_steps, budget)
        if descent.status is Status.STALLED and guarded.failure is not None:
            # Every step leaves the domain. Bound the variables that do so, and move the others.
            walled = replace(self, simple=_within_edges(self.simple, guarded, descent.x, budget))
            further = walled._descend(guarded, descent.x, tolerance, max_steps, budget)
            steps = descent.steps + further.steps
            descent = replace(descent, x=further.x, value=further.value, steps=steps)
        self.failure = None if descent.status is Status.SOLVED else guarded.failure
        return descent

    def _descend(
        self, function: Objective, x: Floats, tolerance: float, max_steps: int, budget: Budget
    ) -> Descent:
        if self.method != "spg":
            directions = Newton(function) if self.method == "newton" else QuasiNewton()
            bounds = self.simple.lower, self.simple.upper
            return descend(function, directions, bounds, x, tolerance, max_steps, budget)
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


def _within_edges(simple: SimpleSet, function: _Guarded, x: Floats, budget: Budget) -> SimpleSet:
    """The set, with a bound at x for each variable that cannot go further in the domain."""
    walled = copy.copy(simple)
    walled.lower, walled.upper = simple.lower.copy(), simple.upper.copy()
    for side, bounds in (-1, walled.lower), (1, walled.upper):
        for index, trial_value in enumerate(x + side * _AT_THE_EDGE * np.maximum(1.0, np.abs(x))):
            trial = x.copy()
            trial[index] = trial_value
            if not budget.spent and function.evaluate(simple.nearest(trial))[0] == math.inf:
                bounds[index] = x[index] * simple.scale[index]
    return walled
