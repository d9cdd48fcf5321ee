"""Weighted k-means: evenly spread centres from sample points alone."""

import numpy as np
from numpy.typing import ArrayLike

from covering.arrays import Floats
from covering.kernels.geometry.kmeans import kmeans_rounds

OVERSHOOT = 2.0
"""With the weights d^(2p), a full step to the mean is about 1 + 2p times Newton's step."""


def kmeans(points: Floats, centers: Floats, powers: ArrayLike, is_damped: bool = True) -> Floats:
    """The centres after one round of Lloyd's method for each of the powers.

    A point's weight is its squared distance from the nearest centre, raised to that power. So
    rising powers lead from plain k-means (0) towards the least covering radius. Without damping,
    each centre goes all the way to the weighted mean of its points.
    """
    moved, powers = np.array(centers, dtype=float, order="C"), np.asarray(powers, dtype=float)
    damping = OVERSHOOT if is_damped else 0.0
    kmeans_rounds(np.ascontiguousarray(points, dtype=float), moved, powers, damping)
    return moved
