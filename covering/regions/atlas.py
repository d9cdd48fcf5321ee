"""Far-apart parts of a region, each on a map of its own, laid side by side in one plane.

Distances from one map to another mean nothing. So a covering of the plane covers the ground only if
its circles `keep_to_their_maps`, and a lower bound holds there only up to `radius_apart`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from covering.algebra.polynomial import exact
from covering.arrays import Bools, Floats, Ints
from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.geography import Projection, geodesics_from
from covering.regions.ground import Ground
from covering.regions.marks import Marks, joined
from covering.regions.outlines import Geometry, polygons_in
from covering.regions.piece import Point
from covering.regions.territories import border_in_space, in_space, least_gap, members, territories

FAR_KM = 500
"""Nearer parts share a map. One that reaches this far lengthens distances by only 0.1%."""
LEAST_GAP_KM = 60
"""Parts that no one map holds are parted down to this gap, a few times its own error."""
MOST_MAPS = 2000
"""Each takes some milliseconds to make, and all pairs of them are compared."""
PLANE_LIMIT_KM = 1e6
"""Of any coordinate. Within it, floats keep the nine decimals of a place."""
_ROOM = 2
"""Radii between a part and its frame. A map lengthens no distance by more than π/2."""
_LEAST_ROOM = 0.05
"""Of the largest part's width, so that a picture shows the maps apart."""
_LEAST_ROOM_KM = 1.0
"""Beside points and lines, which may have no width at all."""
_WORLD_SHIFT_KM = 50_000
"""The map of the world is 20,004 km in radius, so no circle on the Earth reaches across this."""
_POINTS_AT_ONCE = 100_000
"""Each of shapely's takes some hundred bytes."""

Frame = tuple[float, float, float, float]
"""The left, lower, right and upper side of a rectangle in the plane."""


@dataclass(frozen=True)
class Atlas:
    """It is used as a `Projection` is. A point of the plane belongs to the nearest frame's map.

    Places outside all frames, such as far sites, lie on a map of the world far to their left.
    """

    maps: tuple[Projection, ...]
    frames: tuple[Frame, ...]

    @staticmethod
    def of(maps: Sequence[Projection], radius: float) -> Atlas:
        """The maps in rows, the tallest first, with room for circles of this radius around each."""
        boxes = np.array([own.box for own in maps])
        room = max(_ROOM * radius, _LEAST_ROOM * (boxes[:, 2:] - boxes[:, :2]).max())
        room = max(room, _LEAST_ROOM_KM) if any(own.marks for own in maps) else room
        decimals = 1 - math.floor(math.log10(room))  # Short shifts keep the proof short.
        steps = (boxes + [-room, -room, room, room]) * 10.0**decimals
        lows, highs = np.floor(steps[:, :2]), np.ceil(steps[:, 2:])
        order = np.argsort(lows[:, 1] - highs[:, 1], kind="stable")
        lows, highs = lows[order], highs[order]
        shifts = _in_rows(highs - lows) - lows
        shifts -= shifts[0]
        placed = np.hstack([shifts, lows + shifts, highs + shifts]) / 10.0**decimals
        rows = placed.round(decimals).tolist()
        return Atlas(
            tuple(maps[k].shifted_to(tuple(row[:2])) for k, row in zip(order, rows)),
            tuple(tuple(row[2:]) for row in rows),
        )

    @cached_property
    def outline(self) -> Geometry:
        return shapely.MultiPolygon([p for own in self.maps for p in polygons_in(own.outline)])

    @cached_property
    def marks(self) -> Marks | None:
        """Those of all the maps, with the points in the region's order."""
        return self._in_order([own.marks for own in self.maps])

    @cached_property
    def ground(self) -> Ground:
        return Ground(self.outline, self._in_order([own.ground.marks for own in self.maps]))

    def _in_order(self, parts: Sequence[Marks | None]) -> Marks | None:
        if (marks := joined(parts)) is None:
            return None
        ranks = np.concatenate([own.ranks for own in self.maps if own.ranks is not None])
        return replace(marks, points=marks.points[np.argsort(ranks)])

    def with_marks(self, marks: Marks) -> Atlas:
        """Each mark of the plane on the map of the nearest frame."""
        starts = np.array([line[0] for line in marks.lines]).reshape(-1, 2)
        of_points, of_lines = (
            members(self._nearest_frames(km), len(self.maps)) for km in (marks.points, starts)
        )
        maps = (
            replace(own, marks=marks.having(points, [marks.lines[k] for k in lines]), ranks=points)
            for own, points, lines in zip(self.maps, of_points, of_lines)
        )
        return replace(self, maps=tuple(maps))

    @property
    def distortion(self) -> float:
        return max(own.distortion for own in self.maps)

    @property
    def margin(self) -> float:
        return max(own.margin for own in self.maps)

    @property
    def farthest(self) -> float:
        """No coordinate of a grid on the maps need be larger."""
        return 2 * float(np.abs(self.frames).max()) + self.maps[0].farthest

    def by_map(self, km: Floats) -> Iterator[tuple[Projection, Ints]]:
        """Each map that has some of the points, with their indices."""
        owners = self._owners(km)
        for owner in np.unique(owners).tolist():
            yield (*self.maps, self._world)[owner], np.flatnonzero(owners == owner)

    def to_km(self, degrees: Floats) -> Floats:
        """On the map of the nearest part, if that is within its frame."""
        km, nearest = self._world.to_km(degrees), self._nearest_maps(degrees)
        for owner in np.unique(nearest[nearest >= 0]).tolist():
            own = np.flatnonzero(nearest == owner)
            mapped = self.maps[owner].to_km(degrees[own])
            left, lower, right, upper = self.frames[owner]
            is_framed = ((mapped > [left, lower]) & (mapped < [right, upper])).all(axis=1)
            km[own[is_framed]] = mapped[is_framed]
        return km

    def to_degrees(self, km: Floats) -> Floats:
        degrees = np.empty(km.shape)
        for own, indices in self.by_map(km):
            degrees[indices] = own.to_degrees(km[indices])
        return degrees

    def ground_distances(self, point: Floats, others: Floats) -> Floats:
        return geodesics_from(self.to_degrees(point[None])[0], self.to_degrees(others))

    def gaps_to(self, km: Floats) -> Floats:
        """About how far points are from the hull of the nearest part. Infinite for no point."""
        gaps, is_point = np.full(len(km), np.inf), np.flatnonzero(np.isfinite(km).all(axis=1))
        degrees = self.to_degrees(km[is_point])
        nearest = self._nearest_maps(degrees)
        for owner in np.unique(nearest[nearest >= 0]).tolist():
            own, chosen = self.maps[owner], nearest == owner
            places = shapely.points(own.to_km(degrees[chosen]))
            gaps[is_point[chosen]] = shapely.distance(own.hull, places)
        return gaps

    def holds(self, lower: Floats, upper: Floats) -> Bools:
        are_held, owners = np.zeros(len(lower), bool), self._nearest_frames(lower)
        for owner in np.unique(owners).tolist():
            own = owners == owner
            are_held[own] = self.maps[owner].holds(lower[own], upper[own])
        return are_held

    def holds_polygon(self, corners: Floats) -> bool:
        return self.maps[self._nearest_frames(corners)[0]].holds_polygon(corners)

    def nearest_inside(self, km: Floats) -> Floats:
        moved, owners = np.empty(km.shape), self._nearest_frames(km)
        for owner in np.unique(owners).tolist():
            moved[owners == owner] = self.maps[owner].nearest_inside(km[owners == owner])
        return moved

    def nearest_place(self, km: Floats) -> Floats:
        moved, owners = np.empty(km.shape), self._nearest_frames(km)
        for owner in np.unique(owners).tolist():
            moved[owners == owner] = self.maps[owner].nearest_place(km[owners == owner])
        return moved

    def has_place(self, degrees: Floats) -> bool:
        owner = self._nearest_maps(np.reshape(degrees, (1, 2)).astype(float))[0]
        return bool(owner >= 0 and self.maps[owner].has_place(degrees))

    def mapped_outline(self) -> Geometry:
        mapped = (own.mapped_outline() for own in self.maps)
        return shapely.MultiPolygon([part for area in mapped for part in polygons_in(area)])

    def is_shown_by(self, mapped: Geometry) -> bool:
        """Whether the frames are apart, and each holds its marks, and its outline as the polygon
        shows it."""
        frames, parts = self._frame_tree.geometries, np.array(list(polygons_in(mapped)), object)
        if self._frame_tree.query(frames, predicate="overlaps").size:
            return False
        held, owners = self._frame_tree.query(parts, predicate="within")
        for own, frame in zip(self.maps, np.array(self.frames)):
            if (
                own.marks
                and not ((own.marks.vertices > frame[:2]) & (own.marks.vertices < frame[2:])).all()
            ):
                return False
        return sorted(held) == list(range(len(parts))) and all(
            own.is_shown_by(shapely.MultiPolygon(list(parts[held[owners == k]])))
            for k, own in enumerate(self.maps)
        )

    def distortion_near(self, centers: Floats, radius: float) -> float:
        own_centers = (pair for pair in self.by_map(centers) if pair[0] is not self._world)
        near = (own.distortion_near(centers[indices], radius) for own, indices in own_centers)
        return max([self.distortion, *near])

    def keep_to_their_maps(self, centers: Floats, radii: Floats) -> bool:
        """Whether no circle of the plane meets the outline on another map than its centre's."""
        boxes = shapely.STRtree(shapely.box(*np.array([own.box for own in self.maps]).T))
        circle, met = boxes.query(shapely.points(centers), predicate="dwithin", distance=radii)
        return bool((self._owners(centers)[circle] == met).all())

    def radius_apart(self, enough: float) -> float:
        """No smaller circle on the ground meets the outlines of two maps. At most `enough`."""
        return least_gap(self._borders, 2 * enough) / 2

    @property
    def radius_framed(self) -> float:
        """No smaller circle on the ground meets a part from a place outside that part's frame."""
        rooms = (np.array([own.box for own in self.maps]) - self.frames) * [1, 1, -1, -1]
        return max(float(rooms.min()) * 0.99 / (math.pi / 2), 0.0)

    def radii_apart(self, centers: Floats, enough: Floats) -> Floats:
        """For each centre, no smaller circle on the ground meets the outline of another map."""
        degrees, owners, radii = self.to_degrees(centers), self._owners(centers), enough.copy()
        for k, own in enumerate(self.maps if len(centers) else ()):
            other = owners != k
            radii[other] = own.clearances(degrees[other], radii[other])
        return radii

    @cached_property
    def _world(self) -> Projection:
        left = math.floor(min(frame[0] for frame in self.frames))
        return Projection((0.0, 0.0), shapely.MultiPolygon(), (left - _WORLD_SHIFT_KM, 0.0))

    @cached_property
    def _borders(self) -> list[Floats]:
        return [border_in_space(own.ground) for own in self.maps]

    @cached_property
    def _frame_tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.box(*np.array(self.frames).T))

    def _nearest_frames(self, km: Floats) -> Ints:
        """The first of equally near ones."""
        nearest = np.full(len(km), len(self.frames) - 1)
        for first in range(0, len(km), _POINTS_AT_ONCE):
            points = shapely.points(km[first : first + _POINTS_AT_ONCE])
            point, frame = self._frame_tree.query_nearest(points)
            np.minimum.at(nearest, first + point, frame)
        return nearest

    def _owners(self, km: Floats) -> Ints:
        """The world comes after the maps."""
        is_world = km[:, 0] < self._world.shift[0] + _WORLD_SHIFT_KM / 2
        return np.where(is_world, len(self.maps), self._nearest_frames(km))

    def _nearest_maps(self, degrees: Floats) -> Ints:
        """On the ground. -1 for what is no place."""
        from scipy.spatial import KDTree

        owners = np.repeat(np.arange(len(self.maps)), [len(border) for border in self._borders])
        nearest, is_place = np.full(len(degrees), -1), np.isfinite(degrees).all(axis=1)
        found = KDTree(np.vstack(self._borders)).query(in_space(degrees[is_place]))[1]
        nearest[is_place] = owners[found]
        return nearest


Maps = Projection | Atlas


def maps_for(ground: Ground, radius: float = 0.0) -> Maps:
    """One map for each group of parts that is far from the rest, also for circles of this radius.

    Where no map holds such a group, its parts are parted even if a circle could join them.
    """
    gap = max(FAR_KM, 2 * radius)
    maps = _maps_apart(ground, gap)
    if len(maps) == 1:
        return maps[0]
    return Atlas.of(maps, radius) if len(maps) <= MOST_MAPS else Projection.around(ground)


def _maps_apart(ground: Ground, gap: float) -> list[Projection]:
    maps = []
    parts = territories(ground, gap)
    for territory in parts if len(parts) <= MOST_MAPS else [ground]:
        heed_budget()
        try:
            maps.append(Projection.around(territory))
        except InputError:
            if gap / 2 < LEAST_GAP_KM or len(parts) > MOST_MAPS:
                raise
            maps += _maps_apart(territory, gap / 2)
    return maps


def _in_rows(sizes: Floats) -> Floats:
    """The lower left corners of rectangles of falling height, in rows that fill about a square."""
    width = max(1.5 * math.sqrt(sizes.prod(axis=1).sum()), sizes[:2, 0].sum())
    corners, x, y, next_y = [], 0.0, 0.0, sizes[0, 1]
    for across, up in sizes.tolist():
        if x and x + across > width:
            x, y, next_y = 0.0, next_y, next_y + up
        corners.append((x, y))
        x += across
    return np.array(corners)


def carried(points: Sequence[Point], source: Maps, target: Maps) -> tuple[Point, ...]:
    """The same places in another plane: exactly, where both have a map with the same origin."""
    km = np.array(points, dtype=float).reshape(-1, 2)
    there = target.to_km(source.to_degrees(km))
    moved = [tuple(map(exact, point)) for point in there.tolist()]
    for old, indices in source.by_map(km):
        for new, among in target.by_map(there[indices]):
            if new.origin == old.origin:
                shift = [exact(to) - exact(at) for at, to in zip(old.shift, new.shift)]
                for k in indices[among].tolist():
                    moved[k] = tuple(x + step for x, step in zip(points[k], shift))
    return tuple(moved)
