"""What is left to cover of a region's points, lines and area, in unit coordinates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.errors import InputError
from covering.problem import CoveringProblem
from covering.regions.marks import Marks
from covering.regions.numeric.extent import Extent, extent_of, frame_of
from covering.regions.numeric.frame import Frame
from covering.regions.numeric.segments import along, crossings, outside_ball
from covering.regions.outlines import geometry_of, rings_of
from covering.regions.piece import Piece, Point
from covering.regions.region import Region, points_of
from covering.search.radius.covering_radius import Farthest, covering_radius

_QUARTER_SIDES = 256
"""Of the polygon in a fixed circle that is taken out of an outline. It is 5e-6 narrower."""
_OVERLAP = 1e-9
"""What is left of a line reaches this share into a fixed ball, so that rounding leaves no gap."""
_ROUNDING = 4 * np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class Demand:
    """The region without what the kept balls of fixed radius cover."""

    frame: Frame
    """That of the whole region. Without points and lines it is the one of its `Extent`."""
    points: Floats
    segments: Floats
    extent: Extent | None
    """Of the area, if any is left. It has a frame of its own."""
    kept: Floats
    """The kept centres that share the radius. None of them has a fixed one."""
    margin: float
    """On a map, a ball must hold a point or a segment with this to spare."""

    @staticmethod
    def of(problem: CoveringProblem) -> Demand:
        return _demand(problem.region, problem.keep, problem.radii)

    @staticmethod
    def within(extent: Extent) -> Demand:
        """An area alone."""
        none = np.empty((0, len(extent.frame.origin)))
        return Demand(extent.frame, none, np.stack([none, none], axis=1), extent, none, 0.0)

    @property
    def dimension(self) -> int:
        return len(self.frame.origin)

    @property
    def is_finite(self) -> bool:
        return self.extent is None and not len(self.segments)

    @property
    def is_empty(self) -> bool:
        return self.is_finite and not len(self.points)

    @property
    def rounding(self) -> float:
        """Distances that differ by less may be equal in exact arithmetic."""
        return float(_ROUNDING * (8 + max(map(abs, self.frame.origin)) / self.frame.scale))

    def farthest(
        self, centers: Floats, extra_points: Floats | None = None, budget: Budget | None = None
    ) -> Farthest:
        """All the points, and the locally farthest ones of the rest. No distance has the margin.

        `extra_points` are further points of the area to climb from.
        """
        found = [self.points, self.segments.reshape(-1, self.dimension)]
        if len(self.segments):
            found.append(crossings(self.segments, centers).points(self.segments))
        if self.extent is not None:
            own = self.extent.frame
            extra = None if extra_points is None else self.frame.transfer(extra_points, own)
            farthest = covering_radius(
                self.extent, self.frame.transfer(centers, own), extra, budget
            )
            found.append(own.transfer(farthest.points, self.frame))
        points = np.vstack(found)
        distances, owners = KDTree(centers).query(points)
        order = np.argsort(-distances, kind="stable")
        return Farthest(points[order], distances[order], owners[order])

    def sample(self, count: int) -> Floats:
        """All the points and vertices, about `count` along the lines, and as many of the area."""
        found = [self.points]
        if len(self.segments):
            lengths = np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1)
            ends = np.cumsum(lengths)
            places = (np.arange(count) + 0.5) / count * ends[-1]
            own = np.searchsorted(ends, places).clip(max=len(ends) - 1)
            shares = 1 - (ends[own] - places) / np.maximum(lengths[own], np.finfo(float).tiny)
            vertices = np.unique(self.segments.reshape(-1, self.dimension), axis=0)
            found += [vertices, along(self.segments[own], shares)]
        if self.extent is not None:
            found.append(self.extent.frame.transfer(self.extent.sample(count).points, self.frame))
        return np.vstack(found)


@lru_cache(maxsize=4)
def _demand(region: Region, keep: tuple[Point, ...], radii: tuple[Fraction, ...]) -> Demand:
    whole, n = points_of(region), region.dimension
    marks = whole.marks or Marks(np.empty((0, n)))
    extent = extent_of(whole.pieces, n) if whole.pieces else None
    frame = frame_of(whole)
    scale, kept = float(frame.scale), frame.to_unit(np.array(keep, dtype=float).reshape(-1, n))
    points, segments = frame.to_unit(marks.points), frame.to_unit(marks.segments)
    demand = Demand(frame, points, segments, extent, kept[len(radii) :], marks.margin / scale)
    if not radii:
        return demand
    is_left, tree = np.ones(len(points), bool), KDTree(points)
    for center, radius in zip(kept, radii):
        reach = max(float(radius) / scale - demand.margin, 0)
        is_left[tree.query_ball_point(center, reach + demand.rounding)] = False
        segments = outside_ball(segments, center, reach * (1 - _OVERLAP))
    extent = _extent_outside(whole.pieces, keep, radii)
    return replace(demand, points=points[is_left], segments=segments, extent=extent)


def _extent_outside(
    pieces: tuple[Piece, ...], centers: tuple[Point, ...], radii: tuple[Fraction, ...]
) -> Extent | None:
    n, left = len(centers[0]), []
    for piece in pieces:
        if piece.rings:
            middles, sizes = shapely.points(np.array(centers, float)), np.array(radii, float)
            disks = shapely.union_all(shapely.buffer(middles, sizes, quad_segs=_QUARTER_SIDES))
            if rings := rings_of(geometry_of(piece.rings) - disks):
                left.append(replace(piece, rings=rings))
        else:
            outside = tuple(map(_outside_ball, centers, radii))
            left.append(replace(piece, inequalities=piece.inequalities + outside))
    try:
        return extent_of(tuple(left), n)
    except InputError:  # Nothing is left.
        return None


def _outside_ball(center: Point, radius: Fraction) -> Polynomial:
    offsets = [x - at for x, at in zip(Polynomial.variables(len(center)), center)]
    return Polynomial.sum(len(center), [offset * offset for offset in offsets]) - radius**2
