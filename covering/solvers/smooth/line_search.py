"""Descent along search directions, within bounds, for Newton's and the quasi-Newton method."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from covering.arrays import Bools, Floats
from covering.budget import Budget
from covering.solvers.lagrangian.loop import largest
from covering.solvers.smooth.descent import Descent
from covering.solvers.smooth.functions import Objective
from covering.status import Status

DIVERGED = -1e20
"""A value below this counts as minus infinity."""

_SUFFICIENT_DECREASE = 1e-4
_NOISE = 1e-11  # Relative differences between values below this may be rounding.
_TRIALS = 60


@dataclass(frozen=True)
class Point:
    x: Floats
    value: float
    gradient: Floats


class Directions(Protocol):
    """A method's choice of direction."""

    flatness: float
    """A line search ends when the slope has fallen to this fraction."""
    patience: int
    """How many steps in a row may improve neither the value nor the gradient."""

    def downhill(self, point: Point, free: Bools) -> Floats:
        """A descent direction that moves only the free variables."""

    def escape(self, point: Point, free: Bools) -> Floats | None:
        """A direction of negative curvature, if one is known."""


def descend(
    function: Objective,
    directions: Directions,
    bounds: tuple[Floats, Floats],
    x: Floats,
    tolerance: float,
    max_steps: int,
    budget: Budget,
) -> Descent:
    """Minimise `function` over a box. Variables that press against a bound are held there."""
    lower, upper = bounds
    point = _visit(function, np.clip(x, lower, upper))
    steps = idle = 0
    least_value = least_stationarity = math.inf
    while True:
        x, gradient = point.x, point.gradient
        stationarity = largest(np.clip(gradient, x - upper, x - lower))
        free = ~((x <= lower) & (gradient >= 0) | (x >= upper) & (gradient <= 0))
        lowered = point.value < least_value - 1e-3 * _NOISE * abs(point.value)
        idle = 0 if lowered or stationarity < 0.9 * least_stationarity else idle + 1
        least_value = min(least_value, point.value)
        least_stationarity = min(least_stationarity, stationarity)

        following = None
        if stationarity <= tolerance:
            status = Status.SOLVED
            if steps == 0 and (way := directions.escape(point, free)) is not None:
                following = _leave_saddle(function, bounds, point, way)
        elif point.value < DIVERGED:
            status = Status.UNBOUNDED
        elif steps >= max_steps or budget.spent:
            status = budget.spent or Status.ITERATION_LIMIT
        else:
            status = Status.STALLED
            if idle <= directions.patience:
                way = directions.downhill(point, free)
                way[(x <= lower) & (way < 0) | (x >= upper) & (way > 0)] = 0.0
                following = _search(function, bounds, point, way, directions.flatness)
        if following is None:
            return Descent(status, x, point.value, stationarity, steps)
        point, steps = following, steps + 1


def _visit(function: Objective, x: Floats) -> Point:
    return Point(x, *function.evaluate(x))


def _search(
    function: Objective, bounds: tuple[Floats, Floats], start: Point, way: Floats, flatness: float
) -> Point | None:
    """Find a point of the projected ray that meets the strong Wolfe conditions, or comes close.

    Near a solution the values differ by less than their rounding error. There the slope decides.
    """
    first_slope = float(start.gradient @ way)
    if not first_slope < 0:
        return None
    noise = _NOISE * (1.0 + abs(start.value))
    low, low_slope, high, high_slope = 0.0, first_slope, math.inf, math.nan
    length, best = 1.0, None
    for trial in range(_TRIALS):
        target = start.x + length * way
        point = _visit(function, np.clip(target, *bounds))
        slope = float(point.gradient @ np.where(point.x == target, way, 0.0))
        promised = _SUFFICIENT_DECREASE * min(0.0, float(start.gradient @ (point.x - start.x)))
        acceptable = point.value <= start.value + promised + noise
        if acceptable and (abs(slope) <= -flatness * first_slope or point.value < DIVERGED):
            return point
        if acceptable and slope < 0:
            low, low_slope, best = length, slope, point
        else:
            high, high_slope = length, slope
        if high == math.inf:
            length *= 4.0
        elif high - low <= 1e-6 * high:
            break
        else:
            # The secant finds the zero of the slope, but creeps towards a kink: bisect in turn.
            share = low_slope / (low_slope - high_slope) if high_slope > 0 else 0.2
            share = 0.5 if trial % 2 and low > 0 else min(0.9, max(0.02, share))
            length = low + share * (high - low)
    return None if best is None or np.array_equal(best.x, start.x) else best


def _leave_saddle(
    function: Objective, bounds: tuple[Floats, Floats], start: Point, way: Floats
) -> Point | None:
    for length in (1.0, -1.0, 0.1, -0.1, 1e-3, -1e-3):
        point = _visit(function, np.clip(start.x + length * way, *bounds))
        if point.value < start.value - _NOISE * (1.0 + abs(start.value)):
            return point
    return None
