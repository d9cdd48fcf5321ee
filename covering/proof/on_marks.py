"""The exact points of marks that points in floating point stand for."""

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.regions.marks import Marks, exact_along
from covering.regions.numeric.segments import lying_on
from covering.regions.piece import Point

_ROUNDING = 1e-14
"""Of the largest coordinate: what a point loses on its way to unit coordinates and back."""
_SHARE_DIGITS = 14
"""Of a place along a segment."""


def on_marks(marks: Marks, points: Floats, tolerance: float = 0) -> list[tuple[int, Point] | None]:
    """For each point the number of a mark that is within the tolerance, and its nearest point."""
    tolerance += _ROUNDING * float(np.abs(marks.vertices).max())
    found: list[tuple[int, Point] | None] = [None] * len(points)
    if len(marks.segments) and len(points):
        segments, shares = lying_on(marks.segments, points, tolerance)
        for k in np.flatnonzero(segments >= 0).tolist():
            share = exact(round(float(shares[k]), _SHARE_DIGITS))
            place = exact_along(marks.segments[segments[k]], share)
            found[k] = len(marks.points) + int(segments[k]), place
    if len(marks.points) and len(points):
        gaps, nearest = KDTree(marks.points, balanced_tree=False).query(points)
        for k in np.flatnonzero(gaps <= tolerance).tolist():
            found[k] = int(nearest[k]), tuple(map(exact, marks.points[nearest[k]]))
    return found
