"""Outlines in longitude and latitude, on an azimuthal equidistant map in kilometres.

That map never shortens a distance on the ground, so a covering of the map covers the ground.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from covering.arrays import Bools, Floats, Ints
from covering.errors import InputError
from covering.regions.globe import follow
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
    """The map centred on `origin`, a longitude and a latitude, for an outline in degrees."""

    origin: tuple[float, float]
    outline: Geometry
    shift: tuple[float, float] = (0.0, 0.0)
    """Where the origin lies in the plane, which an atlas shares among its maps."""

    farthest = 2.0 * MAX_REACH_KM
    """No coordinate of a grid on the map need be larger."""

    @staticmethod
    def around(outline: Geometry) -> Projection:
        """The map on which the outline reaches least far, and so is least distorted."""
        border = _border(outline)
        longitude, latitude = np.radians(border.T)
        spokes = np.cos(latitude) * np.exp(1j * longitude)
        guess = np.angle(spokes.mean()), np.arctan2(np.sin(latitude).mean(), abs(spokes.mean()))
        projection = Projection((math.degrees(guess[0]), math.degrees(guess[1])), outline)
        for _ in range(2):
            circle = shapely.minimum_bounding_circle(shapely.linestrings(projection.to_km(border)))
            east, north = projection.to_degrees(shapely.get_coordinates(circle.centroid))[0]
            projection = Projection((round(float(east), 4), round(float(north), 4)), outline)
        if not projection.holds_outline:
            raise InputError(
                f"as longitude and latitude, the outline reaches more than {MAX_REACH_KM:,} km "
                f"from its middle, too far for one map: split it, or {PLANAR_HINT}"
            )
        return projection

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
        east, north = self._map(degrees[:, 0].tolist(), degrees[:, 1].tolist())
        return (np.column_stack([east, north]) + self.shift).round(9)

    def to_degrees(self, km: Floats) -> Floats:
        x, y = (km - self.shift).T.tolist()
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
        """Kilometres from the origin to the outline's farthest point."""
        return float(self.from_origin(self.to_km(_border(self.outline))).max())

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
        """At most the ground distance from each place to the outline, and at most `enough`."""
        km, reach = self.to_km(degrees), _REACH_ERROR * self.reach
        away = self.from_origin(km)
        least = (away - reach).clip(0)
        if (near := (least < enough) & (away <= MAX_REACH_KM)).any():
            on_map = shapely.distance(self._followed_closely, shapely.points(km[near]))
            stretch = 1 + _distortion(np.maximum(away[near], reach))
            least[near] = np.maximum(least[near], (on_map - self.margin) / stretch)
        return np.minimum(least, enough)

    @cached_property
    def hull(self) -> Geometry:
        """About the convex hull of the outline on the map."""
        return shapely.convex_hull(shapely.linestrings(self.to_km(_border(self.outline))))

    @cached_property
    def box(self) -> Floats:
        """The lower and the upper corner, in one row, of a box around the outline on the map."""
        return np.array(self._followed_closely.bounds) + self.margin * np.array([-2, -2, 2, 2])

    @property
    def margin(self) -> float:
        """How far, in kilometres, the polygon on the map lies outside the outline at an edge."""
        return 2 * self._tolerance

    def holds(self, lower: Floats, upper: Floats) -> Bools:
        """Whether boxes of the map, given by their corners, lie in the outline itself."""
        error = self._tolerance / 4
        return shapely.covers(
            self._followed_closely, shapely.box(*(lower - error).T, *(upper + error).T)
        )

    def holds_polygon(self, corners: Floats) -> bool:
        grown = shapely.Polygon(corners).buffer(self._tolerance / 4, join_style="mitre")
        return bool(shapely.covers(self._followed_closely, grown))

    @cached_property
    def _followed_closely(self) -> Geometry:
        outline = shapely.union_all(self._followed(self._tolerance / 5)[0])
        shapely.prepare(outline)
        return outline

    def mapped_outline(self) -> Geometry:
        """A polygon on the map, with short decimal vertices, that contains the whole outline.

        Edges are straight in degrees and so curved on the map. They are followed to within a
        tolerance, and a margin of twice that pays for what is left and for the rounding.
        """
        if any(self.shift):  # The polygon must not depend on where the map lies.
            unshifted = replace(self, shift=(0.0, 0.0)).mapped_outline()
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

    def is_shown_by(self, mapped: Geometry, *, but_for_slivers: bool = False) -> bool:
        """Whether a polygon on the map contains the whole outline, and little more."""
        if not self.holds_outline:
            return False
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


def _border(outline: Geometry) -> Floats:
    return shapely.get_coordinates(shapely.segmentize(outline, 1.0))
