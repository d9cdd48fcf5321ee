"""Good centres from samples alone, for the sum-of-squares methods to start from."""

import numpy as np
from scipy.spatial.distance import cdist

from covering.arrays import Floats
from covering.budget import Budget
from covering.placement.unit_covering import UnitCovering

_STARTS, _FINALISTS = 40, 8
_FINE_SAMPLE = 4000


def guess_centers(problem: UnitCovering, seed: int, budget: Budget) -> Floats:
    """Random starts compete on a coarse sample of the region, and the best on a fine one."""
    coarse, random = problem.extent.points, np.random.default_rng(seed)
    starts = coarse[random.integers(len(coarse), size=(_STARTS, problem.balls))]
    finalists = _ranked(problem, coarse, list(starts), np.linspace(1, 12, 50), budget)[:_FINALISTS]
    fine = problem.extent.sample(_FINE_SAMPLE).points
    return _ranked(problem, fine, finalists, np.linspace(8, 30, 60), budget)[0]


def _ranked(
    problem: UnitCovering, points: Floats, starts: list[Floats], powers: Floats, budget: Budget
) -> list[Floats]:
    """The starts after k-means on ever higher powers of the distance, the best first."""
    found = []
    for centers in starts:
        for power in powers:
            distances = cdist(centers, points, "sqeuclidean")
            nearest = distances.min(axis=0)
            weights = (distances == nearest) * ((nearest / (nearest.max() or 1.0)) ** power + 1e-12)
            totals = weights.sum(axis=1, keepdims=True)
            # The full step to the weighted mean would overshoot by about this factor.
            damping = 1 + 2 * power
            centers = centers + (weights @ points - totals * centers) / (damping * totals + 1e-300)
        found.append(centers)
        if budget.spent:
            break
    return sorted(found, key=lambda centers: problem.shape.sizes_needed(points, centers).max())
