"""Grid points just inside an outline, in exact arithmetic: floats cannot see into a sliver."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np
import shapely

from covering.arrays import Floats
from covering.bounds.radius.question import Question
from covering.regions.piece import Point

ON_EDGE = 1e-13
"""In unit coordinates. A point this near to an edge may lie on it, but for rounding."""
INWARDS = 0.75
"""In units of the grid. Rounding moves a point by 0.71 at most, and so not back across the edge."""
SLIDE_GROWTH = 4
"""Each slide along an edge is this many times as long as the last."""


class Edges:
    """Those of all the question's outlines. Each has the region on its left."""

    def __init__(self, question: Question, unit: Fraction) -> None:
        extent = question.extent
        self._origin, self._unit = extent.frame.origin, unit
        rings = (ring for piece in extent.original for ring in piece.rings)
        self._exact = [edge for ring in rings for edge in pairwise([*ring, ring[0]])]
        loops = [ring for piece in extent.locator.rings for ring in piece]
        self._ends = np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in loops])
        self._index = shapely.STRtree(shapely.linestrings(self._ends))

    def beside(self, point: Floats, farthest: float) -> Iterator[list[int]]:
        """Grid points on the inner side of the edges through a point, the nearest first.

        They slide along the edges, since the tip of a spike is too narrow to hold one.
        """
        near = self._index.query(shapely.Point(point), "dwithin", ON_EDGE).tolist()
        slide = 0.0
        while near and slide < farthest:
            for k in near:
                start, end = self._ends[k]
                if length := float(np.linalg.norm(end - start)):
                    along = (point - start) @ (end - start) / length
                    for place in dict.fromkeys([along + slide, along - slide]):
                        if 0 <= place <= length:
                            yield self._left_of(self._exact[k], place / length)
            slide = max(SLIDE_GROWTH * slide, ON_EDGE / 100)

    def _left_of(self, edge: tuple[Point, Point], share: float) -> list[int]:
        start, end = edge
        run, rise = (float(b - a) for a, b in zip(start, end))
        inwards = np.array([-rise, run]) * INWARDS / np.hypot(run, rise)
        on_edge = (a + Fraction(share) * (b - a) for a, b in zip(start, end))
        places = zip(on_edge, self._origin, inwards.tolist())
        return [round((x - at) / self._unit + Fraction(shift)) for x, at, shift in places]
