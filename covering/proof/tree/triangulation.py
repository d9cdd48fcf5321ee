"""Triangles whose edges cancel down to an outline's rings."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely

from covering.regions.outlines import geometry_of
from covering.regions.piece import Ring


def triangulate(rings: Sequence[Ring]) -> list[list[int]]:
    """Indices into the rings' vertices, counted through all the rings."""
    numbers: dict[tuple[float, ...], int] = {}
    points = [point for ring in rings for point in ring]
    floats = [tuple(map(float, point)) for point in points]
    for number, point in enumerate(floats):
        numbers.setdefault(point, number)
    mesh = shapely.orient_polygons(shapely.constrained_delaunay_triangles(geometry_of(rings)))
    corners = shapely.get_coordinates(mesh).reshape(-1, 4, 2)[:, :3].tolist()
    triangles = [[numbers[tuple(corner)] for corner in triangle] for triangle in corners]

    # Where rings touch or rounding merged vertices, some edges are left over. They form closed
    # loops without any width, and a fan of triangles closes each.
    first = {point: number for number, point in reversed(list(enumerate(points)))}
    starts = np.cumsum([0, *map(len, rings)])
    loops = [[first[point] for point in points[a:b]] for a, b in zip(starts, starts[1:])]
    excess: Counter[tuple[int, int]] = Counter()
    for sign, cycles in ((1, loops), (-1, triangles)):
        for cycle in cycles:
            for a, b in zip(cycle, cycle[1:] + cycle[:1]):
                excess[min(a, b), max(a, b)] += sign * ((a < b) - (a > b))
    onward: dict[int, list[int]] = {}
    for (a, b), count in excess.items():
        onward.setdefault(a if count > 0 else b, []).extend([b if count > 0 else a] * abs(count))
    for start, ends in onward.items():
        while ends:
            at = ends.pop()
            while (following := onward[at].pop()) != start:
                triangles.append([start, at, following])
                at = following
    return triangles
