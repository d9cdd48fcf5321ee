"""The points that are nearest to each centre, and the smallest ball about them."""

import math

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.bounds.enclosing import enclose, squared_distance
from covering.kernels.jit import kernel


@kernel
def assign(
    points: Floats, centers: Floats, neighbors: Ints, owners: Ints, distances: Floats
) -> None:
    """Find each point's nearest centre. `neighbors` lists the near centres of each, in order.

    The walk begins at the centre of the point before, so it is short if that point is close.
    """
    owner, listed = 0, neighbors.shape[1]
    for k in range(len(points)):
        least, first, is_settled = squared_distance(points, k, centers, owner), -1, False
        while first != owner and not is_settled:
            first, own, is_settled = owner, least, listed == len(centers)
            for rank in range(listed):
                other = neighbors[first, rank]
                if squared_distance(centers, other, centers, first) > 4 * own:
                    is_settled = True
                    break
                square = squared_distance(points, k, centers, other)
                if square < least:
                    least, owner = square, other
        for other in range(0 if is_settled else len(centers)):
            square = squared_distance(points, k, centers, other)
            if square < least:
                least, owner = square, other
        owners[k], distances[k] = owner, math.sqrt(least)


@kernel
def enclose_cells(points: Floats, owners: Ints, centers: Floats) -> None:
    """Move each centre that owns a point to the middle of the smallest ball about its points."""
    n, ends = points.shape[1], np.zeros(len(centers) + 1, np.int64)
    for k in range(len(points)):
        ends[owners[k] + 1] += 1
    for i in range(len(centers)):
        ends[i + 1] += ends[i]
    members = np.zeros(len(points), np.int64)
    for k in range(len(points)):
        members[ends[owners[k]]] = k
        ends[owners[k]] += 1
    support, work, first = np.zeros(n + 3, np.int64), np.zeros((n + 4, n + 2)), 0
    for i in range(len(centers)):
        if ends[i] > first:
            enclose(points, members[first:], ends[i] - first, centers[i : i + 1], support, work)
        first = ends[i]
