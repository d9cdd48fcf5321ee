"""The parts into which a Voronoi diagram cuts convex polygons, in floating point."""

import math

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.jit import kernel

# A row of `parts`. From WALLS on come the centres across the part's walls, and then -1.
POLYGON, OWNER, IS_COVERED, WALLS, COLUMNS = 0, 1, 2, 3, 15


@kernel
def voronoi_parts(
    centers: Floats,
    firsts: Ints,
    neighbors: Ints,
    polygons: Floats,
    radius: float,
    error: float,
    parts: Ints,
) -> int:
    """List the cells that meet each polygon. Returns their number, or -1 if `parts` is too short.

    The Delaunay neighbours of centre i are neighbors[firsts[i] : firsts[i + 1]]. Each wall is moved
    outwards by more than an `error` in the coordinates could move it. So a part that is marked as
    covered lies within `radius` of its owner in exact arithmetic too.
    """
    corners, count, start = polygons.shape[1], 0, 0
    ring = np.empty((2, 2 * len(centers) + corners, 3))  # x, y, and the wall that begins there.
    seen = np.full(len(centers), -1)
    for polygon in range(len(polygons)):
        x, y, last = polygons[polygon, 0, 0], polygons[polygon, 0, 1], -1
        while start != last:  # Walk to the cell of the first corner.
            last, least = start, (centers[start, 0] - x) ** 2 + (centers[start, 1] - y) ** 2
            for link in range(firsts[last], firsts[last + 1]):
                other = neighbors[link]
                square = (centers[other, 0] - x) ** 2 + (centers[other, 1] - y) ** 2
                if square < least:
                    start, least = other, square
        if count == len(parts):
            return -1
        parts[count, OWNER], seen[start] = start, polygon
        row = count
        count += 1
        while row < count:
            owner, size, now = parts[row, OWNER], corners, 0
            for k in range(corners):
                ring[0, k, 0] = polygons[polygon, k, 0] - centers[owner, 0]
                ring[0, k, 1] = polygons[polygon, k, 1] - centers[owner, 1]
                ring[0, k, 2] = -1
            for link in range(firsts[owner], firsts[owner + 1]):
                other, kept = neighbors[link], 0
                nx = centers[other, 0] - centers[owner, 0]
                ny = centers[other, 1] - centers[owner, 1]
                gap = math.sqrt(nx * nx + ny * ny)
                offset = gap * gap / 2 + 4 * error * (gap + radius)
                for k in range(size):
                    j = (k + 1) % size
                    here = offset - nx * ring[now, k, 0] - ny * ring[now, k, 1]
                    ahead = offset - nx * ring[now, j, 0] - ny * ring[now, j, 1]
                    if here >= 0:
                        for column in range(3):
                            ring[1 - now, kept, column] = ring[now, k, column]
                        kept += 1
                    if (here >= 0) != (ahead >= 0):
                        for axis in range(2):
                            along = ring[now, j, axis] - ring[now, k, axis]
                            crossing = ring[now, k, axis] + along * here / (here - ahead)
                            ring[1 - now, kept, axis] = crossing
                        ring[1 - now, kept, 2] = other if here >= 0 else ring[now, k, 2]
                        kept += 1
                size, now = kept, 1 - now
            column, is_covered = WALLS, size > 0
            for k in range(size):
                is_covered &= math.hypot(ring[now, k, 0], ring[now, k, 1]) < radius - 8 * error
                other = int(ring[now, k, 2])
                if other >= 0:
                    is_covered &= column < COLUMNS - 1
                    parts[row, column] = other
                    column = min(column + 1, COLUMNS - 1)
                if other >= 0 and seen[other] != polygon:
                    if count == len(parts):
                        return -1
                    parts[count, OWNER], seen[other] = other, polygon
                    count += 1
            parts[row, POLYGON], parts[row, IS_COVERED] = polygon, is_covered
            parts[row, column] = -1
            row += 1
    return count
