"""Lloyd's k-means, with weights that turn it from the mean distance towards the largest."""

import numpy as np

from covering.arrays import Floats
from covering.kernels.jit import kernel


@kernel
def kmeans_rounds(points: Floats, centers: Floats, powers: Floats, damping: float) -> None:
    """Move the centres by one round for each power. See `search.local.kmeans`."""
    balls, n = centers.shape
    owners, squares = np.empty(len(points), np.int64), np.empty(len(points))
    pulls = np.empty((balls, n + 1))
    for power in powers:
        largest = 1e-300
        for k in range(len(points)):
            least, owner = np.inf, 0
            for i in range(balls):
                square = 0.0
                for axis in range(n):
                    square += (points[k, axis] - centers[i, axis]) ** 2
                if square < least:
                    least, owner = square, i
            owners[k], squares[k] = owner, least
            largest = max(largest, least)
        pulls.fill(0.0)
        negligible = largest * 1e-12 ** (1 / (power + 1e-9))  # Saves most calls of pow.
        for k in range(len(points)):
            weight = (squares[k] / largest) ** power if squares[k] >= negligible else 0.0
            pulls[owners[k], n] += weight + 1e-12
            for axis in range(n):
                offset = points[k, axis] - centers[owners[k], axis]
                pulls[owners[k], axis] += (weight + 1e-12) * offset
        for i in range(balls):
            for axis in range(n):
                centers[i, axis] += pulls[i, axis] / ((1 + damping * power) * pulls[i, n] + 1e-300)
