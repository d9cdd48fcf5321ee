"""Points and lines on one map.

The marks state the ground: a point stands for its place, and a segment for the edge that is
straight in degrees between the places of its ends. Their margin says how far that edge bends away.
"""

from __future__ import annotations

import numpy as np
import shapely

from covering.arrays import Floats
from covering.regions.globe import Conversion, strays
from covering.regions.ground import AT_A_POLE, LONGEST_STEP, followed, in_degrees
from covering.regions.marks import Marks

POINT_MARGIN_KM = 1e-7
"""It pays for nine decimals of a kilometre and ten of a degree, for a place and for a centre."""
ROUNDING_DEGREES = 1e-9
"""A place is rounded to ten decimals, and so may lie just beside an edge."""
_BEND_PAID, _BEND_NEEDED = 1.25, 1.1
"""Factors of the bend that is measured at three points of each edge. A file gets the first. The
second covers the rest of the edge, and leaves room for another machine's rounding."""


def mapped(degrees: Marks, to_km: Conversion, to_degrees: Conversion, tolerance: float) -> Marks:
    """With a margin of about `tolerance` at most."""
    lines = followed(degrees.lines, to_km, tolerance / _BEND_PAID, longest=LONGEST_STEP)
    points = to_km(degrees.points)
    margin = POINT_MARGIN_KM + _BEND_PAID * _bend(Marks(points[:0], lines), to_km, to_degrees)
    if any((np.abs(line[:, 1]) > AT_A_POLE).any() for line in degrees.lines):
        # The last edge of a spiral into a pole is read back as a meridian, so its bend is missed.
        margin = max(margin, POINT_MARGIN_KM + tolerance)
    return Marks(points, lines, margin=float(np.ceil(margin * 1e9) / 1e9) if lines else margin)


def has_enough_margin(marks: Marks, to_km: Conversion, to_degrees: Conversion) -> bool:
    bend = _bend(Marks(marks.points[:0], marks.lines), to_km, to_degrees)
    return marks.margin >= 0.9 * POINT_MARGIN_KM + _BEND_NEEDED * bend


def _bend(marks: Marks, to_km: Conversion, to_degrees: Conversion) -> float:
    """How far the true lines are from those on the map. Infinite if an edge is too long to tell."""
    if not marks.lines:
        return 0.0
    starts, ends = in_degrees(marks, to_degrees).segments.transpose(1, 0, 2)
    off_the_poles = np.minimum(np.abs(starts[:, 1]), np.abs(ends[:, 1])) < 90 - 1e-8
    if (np.abs(ends - starts)[off_the_poles] > 2 * LONGEST_STEP).any():
        return np.inf
    return float(strays(starts, ends, to_km).max())


def lies_on(marks: Marks, place: Floats, to_km: Conversion, to_degrees: Conversion) -> bool:
    """Whether a place, as one row of degrees, is a true point or on a true line."""
    if (np.linalg.norm(marks.vertices - to_km(place), axis=1) <= POINT_MARGIN_KM / 2).any():
        return True
    edges = in_degrees(Marks(place[:0], marks.lines), to_degrees).segments - place
    edges -= np.round(edges[:, :1] / 360) * [360, 0]
    edges *= [np.cos(np.radians(place[0, 1])), 1]  # Near a pole, a degree of longitude is short.
    middle = shapely.Point(0, 0)
    return bool(shapely.dwithin(shapely.linestrings(edges), middle, ROUNDING_DEGREES).any())


class MarkFinder:
    """Finds the mark that is nearest to a point of the plane."""

    def __init__(self, marks: Marks) -> None:
        from scipy.spatial import KDTree

        self._marks, self._points = marks, KDTree(marks.points, balanced_tree=False)
        self._segments = shapely.STRtree(shapely.linestrings(marks.segments))

    def nearest_points(self, km: Floats) -> Floats:
        return self._marks.points[self._points.query(km)[1]]

    def nearest_on_lines(self, km: Floats) -> tuple[Floats, Floats]:
        """The ends of the nearest segment, and how far along it the nearest place is, 0 to 1."""
        ends = self._marks.segments[self._segments.nearest(shapely.points(km))]
        steps = ends[:, 1] - ends[:, 0]
        squares = np.maximum((steps**2).sum(axis=1), np.finfo(float).tiny)
        return ends, (((km - ends[:, 0]) * steps).sum(axis=1) / squares).clip(0, 1)

    def distances(self, km: Floats) -> Floats:
        found = self._points.query(km)[0]  # Infinite if there are none.
        if self._marks.lines:
            ends, shares = self.nearest_on_lines(km)
            found = np.minimum(found, np.linalg.norm(_along(ends, shares) - km, axis=1))
        return found

    def places_on_lines(self, km: Floats, to_degrees: Conversion) -> Floats:
        """In degrees, and on the true lines."""
        ends, shares = self.nearest_on_lines(km)
        edges = to_degrees(ends.reshape(-1, 2)).reshape(-1, 2, 2)
        for end in (0, 1):
            at_pole = np.abs(edges[:, end, 1]) > AT_A_POLE
            edges[at_pole, end, 0] = edges[at_pole, 1 - end, 0]
        edges[:, 1, 0] -= 360 * np.round((edges[:, 1, 0] - edges[:, 0, 0]) / 360)
        return _along(edges, shares)


def _along(ends: Floats, shares: Floats) -> Floats:
    return ends[:, 0] + shares[:, None] * (ends[:, 1] - ends[:, 0])
