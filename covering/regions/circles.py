"""Circles as polygons: for export, and to find the gaps between them."""

import math

import numpy as np
import shapely

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.atlas import Maps
from covering.regions.geography import MAP_RIM_KM
from covering.regions.globe import image_in_degrees
from covering.regions.outlines import Geometry, polygons_in, ring_arrays
from covering.regions.systems import earth

SIDES = 64
SLACK = 1e-3
"""The share of the radius by which an exported polygon clears its circle, before conversions."""
_MAX_RADIUS_KM = 9_900
"""A larger circle can hold both poles, and is then not the inside of its ring."""
_GEODESIC_DEGREES = 0.02
"""An edge that is straight in degrees, and no longer, is within 10 cm of a geodesic."""
_GAP_VERTICES = 500_000
"""Shared among the circles when gaps are measured, to keep that to a second or two."""


def plane_circles(centers: Floats, radii: Floats) -> list[Geometry]:
    """Polygons that contain the circles."""
    return list(shapely.polygons(centers[:, None] + _around(radii)))


def ground_circles(degrees: Floats, kilometres: Floats) -> list[Geometry]:
    """Polygons in degrees that contain the geodesic circles, cut at the 180th meridian."""
    if kilometres.max() > _MAX_RADIUS_KM:
        raise InputError(f"circles of more than {_MAX_RADIUS_KM:,} km cannot be drawn as polygons")
    metres = 1000 * kilometres
    corners = _around(metres)
    rings = _reached(degrees, corners)
    # Edges straight in degrees are true enough, except near a pole and across the meridian.
    edges = np.diff(rings, axis=1)
    bends = np.radians(np.abs(edges[..., 0]).max(axis=1)) * 2 * math.pi / SIDES
    circles = shapely.polygons(rings)
    for i in np.flatnonzero(bends > SLACK):

        def convert(offsets: Floats, center: Floats = degrees[[i]]) -> Floats:
            return _reached(center, offsets)[0]

        circles[i] = image_in_degrees(corners[i], convert, SLACK * metres[i] / 2)
    return list(circles)


def uncovered_area(
    area: Geometry, centers: Floats, radii: Floats, projection: Maps | None
) -> Geometry:
    """The part of an area that no circle covers. On a map the circles are those on the ground."""
    is_near = shapely.dwithin(area.envelope, shapely.points(centers), 2 * radii)
    return area - shapely.union_all(circle_polygons(centers[is_near], radii[is_near], projection))


def circle_polygons(
    centers: Floats, radii: Floats, projection: Maps | None, sides: int | None = None
) -> np.ndarray:
    """Each has the area of its circle. On a map they are the circles on the ground."""
    sides = sides or int(np.clip(_GAP_VERTICES // max(len(centers), 1), 16, 1024))
    angle = 2 * math.pi / sides
    offsets = _regular_polygons(radii * math.sqrt(angle / math.sin(angle)), sides)
    rings = centers[:, None] + offsets
    for own, on_it in projection.by_map(centers) if projection and len(centers) else ():
        if own.from_origin(rings[on_it].reshape(-1, 2)).max() < MAP_RIM_KM:
            degrees = _reached(own.to_degrees(centers[on_it]), 1000 * offsets[on_it])
            rings[on_it] = own.to_km(degrees.reshape(-1, 2)).reshape(degrees.shape)
    return shapely.make_valid(shapely.polygons(rings))


def _around(radii: Floats) -> Floats:
    return _regular_polygons(radii * (1 + SLACK) / math.cos(math.pi / SIDES), SIDES)


def _regular_polygons(reaches: Floats, sides: int) -> Floats:
    """Closed and anticlockwise."""
    angles = 2 * math.pi / sides * (np.arange(sides + 1) % sides)
    return reaches[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def _reached(degrees: Floats, offsets: Floats) -> Floats:
    """For each centre, the ends of the geodesics that set out so many metres east and north."""
    steps = np.moveaxis(offsets, -1, 0)
    azimuths, lengths = np.degrees(np.arctan2(*steps)), np.hypot(*steps)
    starts = degrees.T[:, :, None]
    east, north, _ = earth().fwd(*np.array(np.broadcast_arrays(*starts, azimuths, lengths)))
    return np.stack([east, north], axis=-1)


def square_kilometres(degrees: Geometry) -> float:
    """The area on the ground within edges that are straight in degrees."""
    total = 0.0
    for polygon in polygons_in(degrees):
        rings = ring_arrays(polygon.segmentize(_GEODESIC_DEGREES))
        shell, *holes = (abs(earth().polygon_area_perimeter(*ring.T)[0]) for ring in rings)
        total += (shell - sum(holes)) / 1e6
    return total
