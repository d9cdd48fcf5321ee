"""Spread centres over a surface by letting them repel each other.

The covering radius jams wherever a row of centres ends. A force of long range does not, and
leaves patterns with few such defects.
"""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from covering.arrays import Floats, Ints
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample

ROUNDS = 120
MOMENTUM = 0.94
LONGEST_PUSH = 0.5
"""In one round, as a share of the distance between neighbours."""


def repelled(locator: Locator, sample: Sample, centers: Floats, kept: int) -> Floats:
    """Near a minimum of Riesz's energy Σ 1 / distance², by the heavy-ball method."""
    nearest = KDTree(sample.points, balanced_tree=False).query(centers[kept:])[1]
    pieces, centers = sample.pieces[nearest], centers.copy()
    free, velocity = centers[kept:], np.zeros_like(centers[kept:])
    free[:] = _onto(locator, free, pieces, sample.points[nearest])
    spacing = 1.2 * float(np.median(KDTree(centers).query(centers, [2])[0])) + 1e-9
    for _ in range(ROUNDS):
        closeness = spacing**2 / (cdist(free, centers, "sqeuclidean") + 0.01 * spacing**2)
        weights = closeness * closeness
        pushes = 0.12 * (weights.sum(axis=1)[:, None] * free - weights @ centers)
        longest = LONGEST_PUSH * spacing
        pushes *= longest / np.linalg.norm(pushes, axis=1, keepdims=True).clip(longest)
        velocity = _onto(locator, free + MOMENTUM * velocity + pushes, pieces, free) - free
        free += velocity
    return centers


def _onto(locator: Locator, points: Floats, pieces: Ints, otherwise: Floats) -> Floats:
    moved = locator.pull_in(points, pieces)
    return np.where(np.isnan(moved[:, :1]), otherwise, moved)
