"""Regions in longitude and latitude, on an azimuthal equidistant map in kilometres.

That map never shortens a distance on the ground, so a covering of the map covers the ground.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from covering.arrays import Bools, Floats, Ints
from covering.errors import InputError
from covering.regions.globe import follow
from covering.regions.ground import Ground, in_degrees
from covering.regions.mapped_marks import (
    ROUNDING_DEGREES,
    MarkFinder,
    has_enough_margin,
    lies_on,
    mapped,
)
from covering.regions.marks import Marks, split_like
from covering.regions.middle import hull_of, middle_of, outermost
from covering.regions.outlines import Geometry, polygons_in, ring_arrays
from covering.regions.systems import PLANAR_HINT, earth, not_degrees, proj

if TYPE_CHECKING:
    import pyproj

MAX_REACH_KM = 10_000
MAP_RIM_KM = 19_000
"""Beyond this the map nears the origin's antipode, which it spreads over a whole circle."""
LONGEST_KM = 20_004
"""Of any distance on the ground. A point of the map that is farther out comes round again."""
EDGE_TOLERANCE = 1e-5
"""How far a straight piece on the map may stray from its edge, relative to the region's reach."""

_FINEST_TOLERANCE_KM = 1e-6
_LEAST_CURVATURE_RADIUS_KM = 6356.752
_REACH_ERROR = 1.01
"""A map's reach is measured only at points of the border that are a degree apart."""


@dataclass(frozen=True)
class Projection:
    """The map centred on `origin`, a longitude and a latitude, for an outline in degrees.

    The outline is empty if there are only marks.
    """

    origin: tuple[float, float]
    outline: Geometry
    shift: tuple[float, float] = (0.0, 0.0)
    """Where the origin lies in the plane, which an atlas shares among its maps."""
    marks: Marks | None = None
    """The points and lines as they lie in the plane, without weights."""
    ranks: Ints | None = field(default=None, compare=False)
    """On an atlas, where each of its points stands among those of all the maps."""

    farthest = 2.0 * MAX_REACH_KM
    """No coordinate of a grid on the map need be larger."""

    @staticmethod
    def around(ground: Ground) -> Projection:
        """The map on which the region reaches least far, and so is least distorted."""
        outline, border = ground.outline, ground.border(1.0)
        longitude, latitude = np.radians(border.T)
        spokes = np.cos(latitude) * np.exp(1j * longitude)
        guess = np.angle(spokes.mean()), np.arctan2(np.sin(latitude).mean(), abs(spokes.mean()))
        projection = Projection((math.degrees(guess[0]), math.degrees(guess[1])), outline)
        if ground.marks:
            border = outermost(border, projection.origin)
        for _ in range(2):
            east, north = projection.to_degrees(middle_of(projection.to_km(border)))[0]
            projection = Projection((round(float(east), 4), round(float(north), 4)), outline)
        if ground.marks and projection._reach_of(border) <= MAX_REACH_KM:
            projection = projection.showing(ground)
        if not projection.holds_outline or (ground.marks and not projection.marks):
            what = "region" if ground.marks else "outline"
            raise InputError(
                f"as longitude and latitude, the {what} reaches more than {MAX_REACH_KM:,} km "
                f"from its middle, too far for one map: split it, or {PLANAR_HINT}"
            )
        return projection

    def showing(self, ground: Ground) -> Projection:
        """The same map of other places, which must keep clear of the origin's antipode."""
        bare = Projection(self.origin, ground.outline, self.shift, ranks=ground.ranks)
        if (marks := ground.marks) is None:
            return bare
        reach = self._reach_of(np.vstack([marks.points[:0], *marks.lines]))
        tolerance = max(EDGE_TOLERANCE * reach, _FINEST_TOLERANCE_KM)
        return replace(bare, marks=mapped(marks, self.to_km, self.to_degrees, tolerance))

    def shifted_to(self, shift: tuple[float, float]) -> Projection:
        step = np.subtract(shift, self.shift)
        marks = self.marks and split_like(self.marks, (self.marks.vertices + step).round(9))
        return replace(self, shift=shift, marks=marks)

    @cached_property
    def ground(self) -> Ground:
        """What the map shows, in degrees."""
        marks = self.marks and in_degrees(self.marks, self.to_degrees)
        return Ground(self.outline, marks, self.ranks)

    @property
    def is_blank(self) -> bool:
        return self.outline.is_empty and not self.marks

    @property
    def holds_outline(self) -> bool:
        """Whether the outline is within the map's reach, and so clear of the origin's antipode."""
        east, north = self.origin
        antipodes = shapely.points([(east + turn, -north) for turn in (-180, 180, 540)])
        return self.reach <= MAX_REACH_KM and not self.outline.intersects(antipodes).any()

    @cached_property
    def _map(self) -> pyproj.Proj:
        east, north = self.origin
        return proj().Proj(proj="aeqd", lon_0=east, lat_0=north, ellps="WGS84", units="km")

    def to_km(self, degrees: Floats) -> Floats:
        east, north = self._map(*_columns(degrees))
        return (np.column_stack([east, north]) + self.shift).round(9)

    def to_degrees(self, km: Floats) -> Floats:
        x, y = _columns(km - self.shift)
        east, north = self._map(x, y, inverse=True)
        return np.column_stack([east, north]).round(10)

    @property
    def maps(self) -> tuple[Projection, ...]:
        """This and `by_map` let it stand for an atlas."""
        return (self,)

    def by_map(self, km: Floats) -> Iterator[tuple[Projection, Ints]]:
        yield self, np.arange(len(km))

    def from_origin(self, km: Floats) -> Floats:
        """These distances on the map are true on the ground."""
        return np.linalg.norm(km - self.shift, axis=1)

    @cached_property
    def reach(self) -> float:
        """Kilometres from the origin to the region's farthest point."""
        away = self.from_origin(self.marks.vertices).max() + self.marks.margin if self.marks else 0
        return max(self._reach_of(_border(self.outline)), float(away))

    def _reach_of(self, degrees: Floats) -> float:
        return float(self.from_origin(self.to_km(degrees)).max(initial=0))

    @property
    def distortion(self) -> float:
        """The largest fraction by which the map lengthens a distance within the outline's reach."""
        return float(_distortion(self.reach))

    def distortion_near(self, centers: Floats, radius: float) -> float:
        """Within the reach of the outline, and of the centres whose circles may meet it."""
        if ((away := self.from_origin(centers)) > LONGEST_KM).any():
            raise InputError("a centre lies beyond the edge of its map")
        reach = away[away <= _REACH_ERROR * self.reach + radius].max(initial=self.reach)
        if reach > self.reach and reach > MAX_REACH_KM:
            raise InputError(f"a centre is more than {MAX_REACH_KM:,} km from the map's middle")
        return float(_distortion(reach))

    def distortion_beyond(self, radius: float) -> float:
        """Within the reach of any centre whose circle may meet the outline."""
        return float(_distortion(min(_REACH_ERROR * self.reach + radius, MAP_RIM_KM)))

    def clearances(self, degrees: Floats, enough: Floats) -> Floats:
        """At most the ground distance from each place to the region, and at most `enough`."""
        km, reach = self.to_km(degrees), _REACH_ERROR * self.reach
        away = self.from_origin(km)
        least = (away - reach).clip(0)
        if (near := (least < enough) & (away <= MAX_REACH_KM)).any():
            on_map = shapely.distance(self.followed_closely, shapely.points(km[near]))
            if self.marks:  # The distance to an empty outline is NaN.
                on_map = np.fmin(on_map, self._finder.distances(km[near]))
            stretch = 1 + _distortion(np.maximum(away[near], reach))
            least[near] = np.maximum(least[near], (on_map - self.margin) / stretch)
        return np.minimum(least, enough)

    @cached_property
    def hull(self) -> Geometry:
        """About the convex hull of the region on the map."""
        border = self.to_km(_border(self.outline))
        return hull_of(np.vstack([border, self.marks.vertices]) if self.marks else border)

    @cached_property
    def box(self) -> Floats:
        """The lower and the upper corner, in one row, of a box around the region on the map."""
        corners = np.reshape(self.followed_closely.bounds, (2, 2))
        every = np.vstack([corners, self.marks.vertices]) if self.marks else corners
        bounds = np.concatenate([np.nanmin(every, axis=0), np.nanmax(every, axis=0)])
        return bounds + self.margin * np.array([-2, -2, 2, 2])

    @property
    def margin(self) -> float:
        """How far, in kilometres, the polygon on the map lies outside the outline at an edge, or
        the marks beside their places."""
        of_marks = self.marks.margin if self.marks else 0.0
        return of_marks if self.outline.is_empty else max(2 * self._tolerance, of_marks)

    def holds(self, lower: Floats, upper: Floats) -> Bools:
        """Whether boxes of the map, given by their corners, lie in the outline itself."""
        error = self._tolerance / 4
        return shapely.covers(
            self.followed_closely, shapely.box(*(lower - error).T, *(upper + error).T)
        )

    def holds_polygon(self, corners: Floats) -> bool:
        grown = shapely.Polygon(corners).buffer(self._tolerance / 4, join_style="mitre")
        return bool(shapely.covers(self.followed_closely, grown))

    @cached_property
    def followed_closely(self) -> Geometry:
        """The outline on the map, without a margin."""
        outline = shapely.union_all(self._followed(self._tolerance / 5)[0])
        shapely.prepare(outline)
        return outline

    def mapped_outline(self) -> Geometry:
        """A polygon on the map, with short decimal vertices, that contains the whole outline.

        Edges are straight in degrees and so curved on the map. They are followed to within a
        tolerance, and a margin of twice that pays for what is left and for the rounding.
        """
        if self.outline.is_empty:
            return self.outline
        if any(self.shift):  # The polygon must not depend on where the map lies.
            unshifted = self.shifted_to((0.0, 0.0)).mapped_outline()
            return shapely.transform(unshifted, lambda points: (points + self.shift).round(9))
        tolerance = self._tolerance
        parts, rings = self._followed(0.9 * tolerance)
        grown = shapely.buffer(parts, 2 * tolerance, join_style="mitre", mitre_limit=1.5)
        decimals = math.ceil(-math.log10(tolerance / 2))
        snapped = shapely.union_all(grown, grid_size=10.0**-decimals)
        # The sides of a sliver can meet or cross on the map, and then it is in none of the parts.
        clearance = 1.5 * tolerance  # The margin, less the rounding.
        if not (is_held := _lie_deep_in(snapped, rings, clearance)).all():
            loops = map(shapely.get_coordinates, rings[~is_held])
            edges = shapely.linestrings(np.vstack([np.stack([p[:-1], p[1:]], 1) for p in loops]))
            lost = edges[~_lie_deep_in(snapped, edges, clearance)]
            strips = shapely.buffer(lost, 2 * tolerance, cap_style="square")
            snapped = shapely.union_all([*grown, *strips], grid_size=10.0**-decimals)
        return shapely.transform(snapped, lambda points: points.round(decimals))

    def inner_outline(self) -> Geometry:
        """A polygon on the map that lies strictly within the outline."""
        inner = shapely.buffer(self.followed_closely, -self._tolerance, join_style="mitre")
        decimals = math.ceil(-math.log10(self._tolerance / 2))
        snapped = shapely.set_precision(inner, 10.0**-decimals)
        return shapely.transform(snapped, lambda points: points.round(decimals))

    def is_shown_by(self, mapped: Geometry, *, but_for_slivers: bool = False) -> bool:
        """Whether a polygon on the map contains the whole outline, and little more, and whether
        the margin of the marks holds their places."""
        if not self.holds_outline:
            return False
        if self.marks and not has_enough_margin(self.marks, self.to_km, self.to_degrees):
            return False
        if self.outline.is_empty:
            return bool(self.marks and mapped.is_empty)
        error = self._tolerance / 4
        parts, rings = self._followed(error)
        if but_for_slivers:  # What is thinner than the margins on its two sides does not come back.
            width = 2 * self._tolerance
            thick = shapely.buffer(shapely.buffer(parts, -width), width)
            contains = shapely.covers(mapped, thick[~shapely.is_empty(thick)]).all()
        else:
            has_borders = _lie_deep_in(mapped, rings, error).all()
            contains = has_borders and shapely.covers(mapped, parts).all()
        # The margin is 2 tolerances wide, and up to 3 at a corner.
        length = shapely.length(rings).sum() + 10 * self._tolerance * len(parts)
        most = shapely.area(parts).sum() + 10 * self._tolerance * length
        return bool(contains and mapped.area <= most)

    @property
    def _tolerance(self) -> float:
        return max(EDGE_TOLERANCE * self.reach, _FINEST_TOLERANCE_KM)

    def _followed(self, tolerance: float) -> tuple[list[Geometry], np.ndarray]:
        """The outline's parts on the map, and all their rings as lines."""
        parts: list[Geometry] = []
        rings: list[Geometry] = []
        for polygon in polygons_in(shapely.segmentize(self.outline, 2.0)):
            shell, *holes = (follow(ring, self.to_km, tolerance) for ring in ring_arrays(polygon))
            parts.append(shapely.make_valid(shapely.Polygon(shell, holes), method="structure"))
            rings += map(shapely.LineString, [shell, *holes])
        return parts, np.array(rings, dtype=object)

    def nearest_inside(self, km: Floats) -> Floats:
        """Points of the map's outline, moved out of its margin onto the outline itself."""
        degrees = self.to_degrees(km)
        shapely.prepare(self.outline)
        outside = np.flatnonzero(~shapely.intersects_xy(self.outline, degrees))
        turns = shapely.points(degrees[outside, None] + [[0, 0], [360, 0], [-360, 0]])
        lines = shapely.shortest_line(self.outline, turns)
        shortest = lines[np.arange(len(lines)), shapely.length(lines).argmin(axis=1)]
        degrees[outside] = shapely.get_coordinates(shortest)[::2]
        return self.to_km(degrees)

    def nearest_place(self, km: Floats) -> Floats:
        """Points of the map, moved onto the nearest true place of the area or the marks."""
        found = [] if self.outline.is_empty else [self.nearest_inside(km)]
        if self.marks and len(self.marks.points):
            found.append(self._finder.nearest_points(km))
        if self.marks and self.marks.lines:
            found.append(self.to_km(self._finder.places_on_lines(km, self.to_degrees)))
        places = np.stack(found)
        return places[np.linalg.norm(places - km, axis=2).argmin(axis=0), np.arange(len(km))]

    def has_place(self, degrees: Floats) -> bool:
        """Whether one place is in the area or on the marks, but for its rounding."""
        place = np.reshape(degrees, (1, 2)).astype(float)
        if not_degrees(place).any():
            return False
        turns = shapely.points(place + [[0, 0], [360, 0], [-360, 0]])
        if shapely.dwithin(self.outline, turns, ROUNDING_DEGREES).any():
            return True
        return bool(self.marks and lies_on(self.marks, place, self.to_km, self.to_degrees))

    @cached_property
    def _finder(self) -> MarkFinder:
        return MarkFinder(self.marks or Marks(np.empty((0, 2))))

    def ground_distances(self, point: Floats, others: Floats) -> Floats:
        """Geodesic kilometres between points of the map."""
        return geodesics_from(self.to_degrees(point[None])[0], self.to_degrees(others))


def geodesics_from(place: Floats, others: Floats) -> Floats:
    """Kilometres between places in degrees."""
    start = np.tile(place, (len(others), 1)).T.tolist()
    return np.array(earth().inv(*start, *others.T.tolist())[2]) / 1000


def _distortion(reach: Floats | float) -> Floats:
    return 1 / np.sinc(reach / _LEAST_CURVATURE_RADIUS_KM / math.pi) - 1


def require_degrees(points: Floats, hint: str) -> None:
    if (wrong := not_degrees(points)).any():
        x, y = points[wrong.argmax()]
        if (np.abs(points) <= [90, 180]).all():
            hint = f"put the longitude first, or {hint}"
        place = f"({x:.10g}, {y:.10g})"
        raise InputError(f"{place} cannot be a longitude and a latitude in degrees: {hint}")


def _lie_deep_in(area: Geometry, lines: np.ndarray, clearance: float) -> Bools:
    border = area.boundary
    shapely.prepare([area, border])
    return shapely.covers(area, lines) & ~shapely.dwithin(border, lines, clearance)


def _columns(points: Floats) -> Any:
    """As pyproj takes them: it would read an array of one number as a number."""
    return points.T.tolist() if len(points) < 2 else points.T


def _border(outline: Geometry) -> Floats:
    return shapely.get_coordinates(shapely.segmentize(outline, 1.0))
