"""Where the paper's method starts: r = 1 and these poses, for a region of unit size."""

import numpy as np
from scipy.spatial.distance import cdist

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.regions.numeric.extent import Extent
from covering.regions.shapes.shape import Shape
from covering.sos.ball_model.copies import Copies
from covering.sos.ball_model.plan import Plan

_FIRST_ORDINATE = 2
"""The place in y of the first centre's second coordinate."""


def published_poses(extent: Extent, copies: Copies, seed: int, budget: Budget) -> Floats:
    """In the plane they lie on a regular polygon, each turned to face outwards."""
    if copies.shape.dimension != 2:
        return _by_kmeans(extent, copies, seed, budget)
    angles = 2 * np.pi * np.arange(copies.count) / copies.count
    return np.column_stack([0.5 * np.cos(angles), 0.5 * np.sin(angles), angles])[:, : copies.width]


def held_by_symmetry(plan: Plan, y: Floats) -> list[int]:
    """The first centre stays on the first axis, if a rotation could always bring it back there."""
    return [_FIRST_ORDINATE] if _is_round(plan) and y[_FIRST_ORDINATE] == 0 else []


def _by_kmeans(extent: Extent, copies: Copies, seed: int, budget: Budget) -> Floats:
    """The best of 40 random starts after weighted k-means, on a coarse and then a fine sample.

    The compiled k-means rounds differently, and SPG would magnify that. These sums stay in NumPy
    so that a published run can be repeated to the last digit.
    """
    coarse, fine = extent.points, extent.sample(4000).points
    random = np.random.default_rng(seed)
    starts = list(coarse[random.integers(len(coarse), size=(40, copies.count))])
    for points, powers in ((coarse, np.linspace(1, 12, 50)), (fine, np.linspace(8, 30, 60))):
        found = []
        for centers in starts:
            for power in powers:
                squares = cdist(centers, points, "sqeuclidean")
                least = squares.min(axis=0)
                weights = (squares == least) * ((least / (least.max() or 1.0)) ** power + 1e-12)
                totals = weights.sum(axis=1, keepdims=True)
                pulls = weights @ points - totals * centers
                centers = centers + pulls / ((1 + 2 * power) * totals + 1e-300)
            found.append(centers)
            if budget.spent:
                break
        sizes = [copies.sizes_needed(points, centers).max() for centers in found]
        starts = [found[k] for k in np.argsort(sizes, kind="stable")[:8]]
    return starts[0]


def _is_round(plan: Plan) -> bool:
    """Whether turning the plane about the origin changes nothing."""
    if plan.copies.shape != Shape.ball(2) or any(case.coordinates for case in plan.cases):
        return False
    x, y = Polynomial.variables(2)
    polynomials = (sign.polynomial for case in plan.cases for sign in case.main.piece.signs)
    return all(x * g.derivative(1) == y * g.derivative(0) for g in polynomials)
