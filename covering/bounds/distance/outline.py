"""The distance from a point to an outline, which needs only geometry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import shapely

from covering.arrays import Floats
from covering.proof.refutation import is_within
from covering.regions.outlines import Geometry, geometry_of, polygons_in
from covering.regions.piece import Point, Ring
from covering.regions.systems import earth

_LONGEST_DEGREE_KM = 111.7
"""On WGS 84, that of latitude at a pole, rounded up."""
_GROUND_GAP, _MAX_SEGMENTS = 5e-7, 200_000
"""Edges are halved to half the gap at which bounds meet, while no more than so many are open."""
_ROUNDINGS_AWAY = 1e8
"""Nearer the outline than this many rounding errors, a distance is computed in fractions."""


@dataclass(frozen=True)
class DistanceBounds:
    """Bounds on a distance, and the point that is `upper` away."""

    lower: float
    upper: float = np.inf
    nearest: Floats | None = None
    is_confirmed: bool = True
    """Whether the region surely has a point at `nearest`, or right beside it, within `upper`."""


def plane_distance(rings: Sequence[Ring], point: Point) -> DistanceBounds:
    moved = [tuple((x - point[0], y - point[1]) for x, y in ring) for ring in rings]
    area = geometry_of(moved)
    step = shapely.get_coordinates(shapely.shortest_line(area, shapely.Point(0, 0)))[0]
    length, rounding = float(np.hypot(*step)), 1e-14 * float(np.abs(area.bounds).max())
    if shapely.distance(area.boundary, shapely.Point(0, 0)) < _ROUNDINGS_AWAY * rounding:
        return _exact_distance(moved, point)
    upper = length + rounding if length else 0.0
    return DistanceBounds(max(0.0, length - rounding), upper, np.array(point, dtype=float) + step)


def _exact_distance(moved: Sequence[Ring], point: Point) -> DistanceBounds:
    """From the origin to rings that were moved by −point."""
    if is_within(moved, (Fraction(0), Fraction(0))):
        return DistanceBounds(0.0, 0.0, np.array(point, dtype=float))
    feet = []
    for ring in moved:
        for (ax, ay), (bx, by) in zip(ring, ring[1:] + ring[:1]):
            dx, dy = bx - ax, by - ay
            along = -(ax * dx + ay * dy) / (dx * dx + dy * dy or 1)
            along = min(Fraction(1), max(Fraction(0), along))
            feet.append((ax + along * dx, ay + along * dy))
    x, y = min(feet, key=lambda foot: foot[0] ** 2 + foot[1] ** 2)
    length, nearest = math.hypot(x, y), np.array([point[0] + x, point[1] + y], dtype=float)
    return DistanceBounds(length * (1 - 1e-15), length * (1 + 1e-15), nearest)


def ground_distance(outline: Geometry, degrees: Floats) -> DistanceBounds:
    """Geodesic kilometres to an outline whose edges are straight in longitude and latitude.

    No point of an edge is nearer than the mean distance of its ends less half its length. Edges
    are halved until none can hold a point that is noticeably nearer than the best.
    """
    if shapely.intersects_xy(outline, degrees[0] + np.array([0, 360, -360]), degrees[1]).any():
        return DistanceBounds(0.0, 0.0, degrees)
    rings = map(shapely.get_coordinates, shapely.get_rings(list(polygons_in(outline))))
    edges = np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    lower, upper, nearest = np.inf, np.inf, degrees
    while len(edges):
        ends = edges.reshape(-1, 2)
        starts = np.broadcast_to(degrees, ends.shape)
        distances = earth().inv(*starts.T.copy(), *ends.T.copy())[2] / 1000
        if distances.min() < upper:
            upper, nearest = float(distances.min()), ends[distances.argmin()]
        latitudes = edges[..., 1]
        east, north = (edges[:, 1] - edges[:, 0]).T
        least = np.where(latitudes.prod(axis=1) < 0, 0.0, np.abs(latitudes).min(axis=1))
        lengths = _LONGEST_DEGREE_KM * np.hypot(east * np.cos(np.radians(least)), north)
        floors = (distances.reshape(-1, 2).sum(axis=1) - lengths) / 2
        is_open = floors < upper * (1 - _GROUND_GAP) - 1e-10
        if is_open.sum() > _MAX_SEGMENTS:
            is_open[:] = False
        lower = min(lower, floors[~is_open].min(initial=np.inf))
        middles = edges[is_open].mean(axis=1)
        edges = np.vstack([np.stack([edges[is_open, k], middles], axis=1) for k in (0, 1)])
    return DistanceBounds(max(0.0, float(min(lower, upper)) - 1e-10), upper + 1e-10, nearest)
