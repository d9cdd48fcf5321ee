"""Regions and shapes in the plane as polygons, in the form that the kernels take."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from covering.arrays import Floats
from covering.kernels.shapes.area import Polygons
from covering.kernels.shapes.summits import Edges
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.tracing import trace_piece
from covering.regions.outlines import Geometry, polygons_in, ring_arrays
from covering.regions.piece import Piece

_SEAM = 1e-11
"""In unit coordinates. Rounding leaves cracks far thinner than this between touching parts."""
_CROSSINGS_PER_COPY, _CROSSINGS_PER_EDGE = 400, 8
"""Room for far more than a useful layout has."""


def area_of(extent: Extent) -> Geometry:
    """In unit coordinates: exact but for rounding, or on a curve with an error of about 1e-5."""
    parts = []
    for index, marks in enumerate(extent.landmarks):
        if not extent.locator.degrees[index]:
            parts.append(extent.locator.outline(index))
        elif len(marks) and not (piece := extent.pieces[index]).equalities:
            is_flat = extent.locator.degrees[index] == 1 and not piece.rings
            parts.append(_convex(piece) if is_flat else trace_piece(piece, marks))
    if len(parts) == 1:
        return shapely.MultiPolygon(list(polygons_in(parts[0])))
    area = shapely.union_all(shapely.buffer(parts, _SEAM, join_style="mitre"))
    return shapely.MultiPolygon(list(polygons_in(shapely.simplify(area, 4 * _SEAM))))


def _convex(piece: Piece) -> Geometry:
    corners = 4.0 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    for side in piece.inequalities:
        values, clipped = side.values(corners), []
        for k, (corner, value) in enumerate(zip(corners, values)):
            if value * values[k - 1] < 0:
                clipped.append(corner + value / (value - values[k - 1]) * (corners[k - 1] - corner))
            if value >= 0:
                clipped.append(corner)
        corners = np.reshape(clipped, (-1, 2))
    return shapely.simplify(shapely.multipoints(corners).convex_hull, _SEAM)


def rings_of(area: Geometry) -> list[Floats]:
    """Closed, with the inside on their left."""
    return [
        ring for part in polygons_in(shapely.orient_polygons(area)) for ring in ring_arrays(part)
    ]


def edges_of(pieces: Sequence[Sequence[Floats]]) -> Edges:
    """From the closed rings of each piece. A run has about the square root of its piece's edges."""
    runs, first_run = [], [0]
    for rings in pieces:
        length = 1 + math.isqrt(sum(map(len, rings)))
        for ring in rings:
            ends = np.hstack([ring[:-1], ring[1:]])[(ring[:-1] != ring[1:]).any(axis=1)]
            marked = np.column_stack([ends, np.arange(len(ends)) == 0])
            runs += [marked[first : first + length] for first in range(0, len(marked), length)]
        first_run.append(len(runs))
    circles = np.empty((len(runs), 3))
    for circle, run in zip(circles, runs):
        points = run[:, :4].reshape(-1, 2)
        circle[:2] = (points.min(axis=0) + points.max(axis=0)) / 2
        circle[2] = np.linalg.norm(points - circle[:2], axis=1).max() * (1 + 1e-9)
    first_edge = np.cumsum([0, *map(len, runs)])
    return Edges(np.vstack([np.empty((0, 5)), *runs]), circles, first_edge, np.array(first_run))


def polygons_of(region: Edges, sides: Floats, copies: int) -> Polygons:
    """With room of its own, so it serves one computation at a time."""
    ends = np.vstack([np.tile(sides, (copies, 1)), region.ends])
    lines = np.column_stack([ends[:, :2], ends[:, 2:4] - ends[:, :2], ends[:, 4]])
    shape_starts, region_starts = np.flatnonzero(sides[:, 4]), np.flatnonzero(region.ends[:, 4])
    boundary = shapely.linestrings(sides[:, :4].reshape(-1, 2, 2))
    core = shapely.distance(boundary, shapely.Point(0, 0)).min(initial=1.0)
    crossings = _CROSSINGS_PER_COPY * copies + _CROSSINGS_PER_EDGE * len(lines)
    longest = max(len(sides), np.diff(region.first_edge).max(initial=0))
    return Polygons(
        region,
        sides,
        float(core),
        np.concatenate([shape_starts, region_starts]),
        len(shape_starts),
        lines,
        hidden=np.zeros(len(lines), np.int64),
        first_crossing=np.zeros(len(lines), np.int64),
        places=np.empty(crossings),
        links=np.empty((crossings, 2), np.int64),
        chosen=np.empty((2, longest), np.int64),
    )
