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


@dataclass(frozen=True)
class Layout:
    """Centres in unit coordinates, the kept ones first, and their radius or an estimate of it."""

    centers: Floats
    radius: float


def relax(
    oracle: Oracle,
    start: Layout,
    kept: int,
    feasible: FeasibleSet | None,
    softness: float,
    tolerance: float,
    budget: Budget,
) -> Layout:
    """Minimise the smoothed radius, in which witnesses exceed a level by `softness` a ball.

    Softness and tolerance are shares of the radius. The radius returned is the mean distance
    under the witnesses' loads, which approaches the basin's least radius from below.
    """
    centers = start.centers.copy()
    gradient = np.empty_like(centers)
    x, slopes = centers[kept:].reshape(-1), gradient[kept:].reshape(-1)
    mass = softness * start.radius * len(centers)
    longest, tolerance = 0.5 * start.radius, tolerance * start.radius
    vectors = np.zeros((relaxation.VECTORS, len(x)))
    state = np.zeros(relaxation.STATE + 2 * relaxation.MEMORY)
    state[relaxation.VALUE], state[relaxation.SCALE] = math.inf, mass / 2
    state[relaxation.PACE] = 30 * tolerance
    floor, estimate = 0.0, start.radius
    for step in range(2000):
        rows, owners = oracle(centers, floor)
        value, level = soft_maximum(rows, owners, centers, mass, floor, gradient)
        if feasible is not None:
            outside = (centers[kept:] - feasible.nearest(centers[kept:])[0]).reshape(-1)
            value += float(outside @ outside) / mass
            slopes += 2 / mass * outside
        outcome = lbfgs_step(x, value, slopes, vectors, state, longest, tolerance)
        if outcome != relaxation.REJECTED:
            if value == state[relaxation.VALUE]:
                floor, estimate = 0.8 * level, 2 * value - level
            # Even a spent budget allows a few cheap steps, for a first layout worth having.
            if outcome == relaxation.SETTLED or (step * len(x) > 20_000 and budget.spent):
                break
    x[:] = vectors[relaxation.POINT]
    return Layout(centers, estimate)
