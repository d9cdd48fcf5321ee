"""Local descent by L-BFGS on a smoothed covering radius."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.geometry import relaxation
from covering.kernels.geometry.relaxation import lbfgs_step, soft_maximum
from covering.search.local.feasible_set import FeasibleSet
from covering.search.radius.witnesses import Oracle

NOTHING = 1e-13
"""A radius this small is zero: the region is a few points, each with its own ball."""
MOST_STEPS = 2000
GUARANTEED_WORK = 20_000
"""Steps times coordinates that even a spent budget allows, for a first layout worth having."""


@dataclass(frozen=True)
class Layout:
    """Centres in unit coordinates, the kept ones first, and their radius or an estimate of it."""

    centers: Floats
    radius: float


class Lbfgs:
    """L-BFGS that moves `centers` in place. The caller evaluates them before each step."""

    def __init__(self, centers: Floats, scale: float, longest: float) -> None:
        """The first step is `scale` times the gradient. None moves a coordinate past `longest`."""
        self._x, self._longest = centers.reshape(-1), longest
        self._vectors = np.zeros((relaxation.VECTORS, centers.size))
        self._state = np.zeros(relaxation.STATE + 2 * relaxation.MEMORY)
        self._state[relaxation.VALUE], self._state[relaxation.SCALE] = math.inf, scale
        self.value, self.has_settled = math.inf, False

    def step(self, value: float, gradient: Floats, tolerance: float) -> bool:
        """Go to the next point to try. Returns whether the one just evaluated is the best yet."""
        state = self._state
        if self.value == math.inf:
            state[relaxation.PACE] = 30 * tolerance
        outcome = lbfgs_step(
            self._x, value, gradient.reshape(-1), self._vectors, state, self._longest, tolerance
        )
        self.value, self.has_settled = state[relaxation.VALUE], outcome == relaxation.SETTLED
        return outcome != relaxation.REJECTED and value == self.value

    def return_to_best(self) -> None:
        self._x[:] = self._vectors[relaxation.POINT]


def relax(
    oracle: Oracle,
    start: Layout,
    kept: int,
    feasible: FeasibleSet | None,
    softness: float,
    tolerance: float,
    budget: Budget,
) -> Layout:
    """Minimise the smoothed radius of `soft_maximum`. The first `kept` centres stay.

    Softness and tolerance are shares of the radius. The radius returned is a weighted mean of the
    largest distances, which approaches the basin's least radius from below.
    """
    centers = start.centers.copy()
    gradient = np.empty_like(centers)
    free, slopes = centers[kept:], gradient[kept:]
    mass, tolerance = softness * start.radius * len(centers), tolerance * start.radius
    descent = Lbfgs(free, scale=mass / 2, longest=0.5 * start.radius)
    floor, estimate = 0.0, start.radius
    for step in range(MOST_STEPS):
        rows, owners = oracle(centers, floor)
        value, level = soft_maximum(rows, owners, centers, mass, floor, gradient)
        if feasible is not None:
            outside = free - feasible.nearest(free)[0]
            value += float(np.square(outside).sum()) / mass
            slopes += 2 / mass * outside
        if descent.step(value, slopes, tolerance):
            floor, estimate = 0.8 * level, 2 * value - level
        if descent.has_settled or (step * free.size > GUARANTEED_WORK and budget.spent):
            break
    descent.return_to_best()
    return Layout(centers, estimate)
