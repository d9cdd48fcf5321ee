"""The smallest ball about a few points: exactly, and from below by its triangles."""

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.jit import bare


@bare
def squared_distance(left: Floats, i: int, right: Floats, j: int) -> float:
    total = 0.0
    for axis in range(left.shape[1]):
        total += (left[i, axis] - right[j, axis]) ** 2
    return total


@bare
def about_triangle(a: float, b: float, c: float) -> float:
    """The squared radius of the smallest ball about a triangle with these squared sides."""
    longest = max(a, max(b, c))
    circumscribed = a * b * c / (4 * a * b - (a + b - c) ** 2 + 1e-300)
    return longest / 4 if 2 * longest >= a + b + c else circumscribed


@bare
def _circumcenter_weights(points: Floats, support: Ints, size: int, work: Floats) -> None:
    """Put into work[-1] the barycentric coordinates of the point that is equally far from all.

    For dependent points, a tiny ridge makes them run off in the direction of the dependence.
    """
    last, base, weights = size - 1, support[size - 1], work.shape[0] - 1
    for i in range(last):
        for j in range(last):
            work[i, j] = 0.0
            for axis in range(points.shape[1]):
                along = points[support[i], axis] - points[base, axis]
                work[i, j] += along * (points[support[j], axis] - points[base, axis])
        work[weights, i] = work[i, i] / 2
        work[i, i] *= 1 + 1e-13
    for i in range(last):
        for k in range(i + 1, last):
            factor = work[k, i] / work[i, i]
            work[weights, k] -= factor * work[weights, i]
            for j in range(i, last):
                work[k, j] -= factor * work[i, j]
    work[weights, last] = 1.0
    for i in range(last - 1, -1, -1):
        for j in range(i + 1, last):
            work[weights, i] -= work[i, j] * work[weights, j]
        work[weights, i] /= work[i, i]
        work[weights, last] -= work[weights, i]


@bare
def enclose(
    points: Floats, members: Ints, count: int, center: Floats, support: Ints, work: Floats
) -> tuple[float, int]:
    """The squared radius of the smallest ball about some points, and how many hold it up.

    Those are listed in `support`, and the ball's middle is put into the one row of `center`. This
    is Wolfe's active-set method on the weights. `work` has n + 4 rows of n + 2.
    """
    n, size, square = points.shape[1], 1, 0.0
    target, weights = work.shape[0] - 1, work.shape[0] - 2
    support[0], work[weights, 0] = members[count - 1], 1.0
    for _ in range(10 * n + 20):
        for axis in range(n):
            center[0, axis] = 0.0
            for k in range(size):
                center[0, axis] += work[weights, k] * points[support[k], axis]
        square = 0.0
        for k in range(size):
            square += work[weights, k] * squared_distance(points, support[k], center, 0)
        farthest, most = -1, square * (1 + 1e-11)
        for k in range(count):
            distance = squared_distance(points, members[k], center, 0)
            if distance > most:
                farthest, most = members[k], distance
        if farthest < 0 or size > n + 1:
            break
        support[size], work[weights, size] = farthest, 0.0
        size += 1
        for _ in range(n + 2):
            _circumcenter_weights(points, support, size, work)
            step, leaving = 1.0, -1
            for k in range(size):
                fall = work[weights, k] - work[target, k]
                if work[target, k] < 0 and work[weights, k] < step * fall:
                    step, leaving = work[weights, k] / fall, k
            for k in range(size):
                work[weights, k] += step * (work[target, k] - work[weights, k])
            if leaving < 0:
                break
            size -= 1
            support[leaving], work[weights, leaving] = support[size], work[weights, size]
    if not square < np.inf:
        square = 0.0
    return square, size
