"""All that a region holds. Where it has several kinds of thing, each kind counts the same."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from covering.arrays import Bools, Floats
from covering.regions.marks import Marks
from covering.regions.numeric.extent import extent_of
from covering.regions.numeric.tracing import trace
from covering.regions.outlines import Geometry
from covering.regions.region import Region, points_of
from covering.regions.sets import PointSet
from covering.search.partial.measure.area import Area
from covering.search.partial.measure.kind import Balls, Cells, Kind, Service
from covering.search.partial.measure.lines import Lines
from covering.search.partial.measure.points import Points
from covering.search.partial.measure.sampled import Sampled
from covering.search.partial.measure.space import Space

K = TypeVar("K", bound=Kind)

SAME_SHARE = 1e-12
"""Shares that differ by less may be equal, as they are sums of rounded numbers."""


class Gaps(NamedTuple):
    """What no ball covers, in the region's plane."""

    area: Geometry | None
    """None if the region has no area in a plane."""
    segments: Floats
    points: Floats
    weights: Floats | None
    is_missed: Bools | None = None
    """For each of the region's points, whether it is among `points`, if any may be."""


@dataclass(frozen=True, eq=False)
class Content:
    space: Space
    kinds: tuple[Kind, ...]
    dimension: int

    @staticmethod
    def of(region: Region) -> Content:
        return _content(region)

    def kind(self, which: type[K]) -> K | None:
        return next((kind for kind in self.kinds if type(kind) is which), None)

    @property
    def totals(self) -> dict[str, float]:
        """Of each kind that there is any of."""
        names = dict.fromkeys(kind.name for kind in self.kinds if kind.total)
        return {name: sum(k.total for k in self.kinds if k.name == name) for name in names}

    def _worths(self) -> Iterator[tuple[Kind, float]]:
        """Each kind, with the share of the whole that a unit of it is."""
        totals = self.totals
        return ((k, 1 / (totals[k.name] * len(totals))) for k in self.kinds if k.total)

    def served(self, balls: Balls) -> dict[str, Floats]:
        """What each centre serves. Points that have weights are counted as well."""
        served: dict[str, Floats] = {}
        for kind in self.kinds:
            served[kind.name] = served.get(kind.name, 0) + kind.served(balls).amounts
        if points := self.kind(Points):
            served["points"] = points.counts(balls)
        return served

    def shares(self, served: dict[str, Floats]) -> dict[str, float]:
        return {name: whole_if_near(served[name].sum() / of) for name, of in self.totals.items()}

    def service(self, balls: Balls) -> Service:
        """In shares of the whole."""
        amounts, slopes = np.zeros(len(balls.radii)), np.zeros_like(balls.centers)
        for kind, worth in self._worths() if len(amounts) else ():
            own = kind.served(balls)
            amounts, slopes = amounts + worth * own.amounts, slopes + worth * own.slopes
        return Service(amounts, slopes)

    def share(self, balls: Balls) -> float:
        return whole_if_near(self.service(balls).amounts.sum())

    def cells(self, radius: float, beyond: Balls, detail: float = 1.0) -> Cells:
        """Their weights are shares of the whole."""
        return _joined(
            (kind.cells(radius, beyond, detail), worth) for kind, worth in self._worths()
        )

    def cells_between(self, sites: Floats, radius: float, beyond: Balls) -> Cells | None:
        """Cells that the sites' circles do not cut, unless some kind has too many of those."""
        found = []
        for kind, worth in self._worths():
            if (cells := kind.cells_between(sites, radius, beyond)) is None:
                return None
            found.append((cells, worth))
        return _joined(found)

    def most_in_balls(self, count: int, radius: float) -> float:
        """The share that so many balls would cover if none were wasted."""
        pairs = self._worths()
        return sum(worth * min(count * k.most_in_ball(radius), k.total) for k, worth in pairs)

    def gaps(self, balls: Balls | None) -> Gaps:
        """None stands for balls that are known to cover."""
        area, lines, points = self.kind(Area), self.kind(Lines), self.kind(Points)
        nowhere = np.empty((0, self.dimension))
        gaps = Gaps(area and shapely.MultiPolygon(), np.stack([nowhere] * 2, 1), nowhere, None)
        if balls and area:
            gaps = gaps._replace(area=area.left(balls))
        if balls and lines:
            gaps = gaps._replace(segments=lines.left(balls))
        if points and points.name == "weight":
            gaps = gaps._replace(weights=np.empty(0))
        if balls and points:
            is_left = points.owners(balls) < 0
            weights = points.weights[is_left] if points.name == "weight" else None
            gaps = gaps._replace(points=points.points[is_left], weights=weights, is_missed=is_left)
        return gaps


def whole_if_near(share: float) -> float:
    return 1.0 if share > 1 - SAME_SHARE else float(share)


def _joined(parts: Iterable[tuple[Cells, float]]) -> Cells:
    columns = zip(*((own.points, own.weights * worth, own.slack) for own, worth in parts))
    points, weights, slack = map(np.concatenate, columns)
    return Cells(points[weights > 0], weights[weights > 0], slack[weights > 0])


@lru_cache(maxsize=2)
def _content(region: Region) -> Content:
    whole, n = points_of(region), region.dimension
    marks = whole.marks or Marks(np.empty((0, n)))
    area, curves, points = _in_the_plane(whole) if n == 2 and whole.pieces else (None, [], [])
    segments = np.concatenate([marks.segments, *curves])
    corners = [marks.vertices, *points, segments.reshape(-1, n)]
    if area:
        corners.append(np.reshape(area.bounds, (2, 2)))
    elif whole.pieces:
        extent = extent_of(whole.pieces, n)
        corners.append(extent.frame.from_unit(np.array([extent.lower, extent.upper])))
    space = Space(whole.projection, float(np.abs(np.vstack(corners)).max()))
    kinds: list[Kind] = [Area(space, area)] if area else []
    if n != 2 and whole.pieces:
        kinds.append(Sampled(space, whole.pieces, n))
    if len(segments):
        kinds.append(Lines(space, segments))
    if len(marks.points):
        kinds.append(Points(space, marks.points, marks.weights))
    elif not any(kind.total for kind in kinds):
        kinds.append(Points(space, np.unique(np.vstack([*points, marks.vertices]), axis=0), None))
    return Content(space, tuple(kinds), n)


def _in_the_plane(whole: PointSet) -> tuple[Geometry, list[Floats], list[Floats]]:
    """The area of the pieces, the segments of their curves, and their isolated points."""
    if whole.projection:
        parts = [own.followed_closely for own in whole.projection.maps]
        return shapely.union_all(parts), [], []
    traced = trace(whole.pieces)
    lines = map(shapely.get_coordinates, shapely.get_parts(traced.curves))
    segments = [np.stack([line[:-1], line[1:]], axis=1) for line in lines]
    return traced.areas, segments, [traced.specks.round(12)]
