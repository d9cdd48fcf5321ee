"""Polygons on the globe: the 180th meridian, the poles, and edges that bend when converted.

Whatever leaves here in degrees has longitudes from -180 to 180, and edges that are straight in
longitude and latitude.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
import shapely

from covering.arrays import Bools, Floats
from covering.regions.notes import note
from covering.regions.outlines import Geometry, polygons_in, ring_arrays
from covering.regions.repair import valid_parts
from covering.regions.systems import WGS84, CoordinateSystem, between_poles

Conversion = Callable[[Floats], Floats]

CONVERSION_TOLERANCE = 1e-6
"""How far a converted edge may stray, relative to the outline's size. The map's margin is wider."""
_METRES_A_DEGREE = 111_320
_FINEST_TOLERANCE_METRES = 1e-4
_THINNEST_WALL = 10
"""Tolerances. Beside a thinner wall, a converted hole could reach past it, and remove it."""
_MOST_HALVINGS = 30
"""A conversion jumps where PROJ changes from one datum shift to the next, so halving must stop."""
_PLAIN_STEP = 270
"""Degrees. An edge this long joins two points that both lie near the 180th meridian."""
_SLIVER_WIDTH, _SLIVER_HEIGHT = 2.0, 5.0
"""Degrees. Nobody draws a region this narrow and this tall along the 180th meridian."""


def follow(
    ring: Floats, convert: Conversion, tolerance: float, *, to_degrees: bool = False
) -> Floats:
    """The image of a ring, its edges halved until each lies within `tolerance` of its chord."""
    for _ in range(_MOST_HALVINGS):
        gaps = strays(ring[:-1], ring[1:], convert, to_degrees=to_degrees)
        if not len(bent := np.flatnonzero(gaps > tolerance)):
            break
        ring = np.insert(ring, bent + 1, ring[bent] + (ring[bent + 1] - ring[bent]) / 2, axis=0)
    return convert(ring)


def strays(
    starts: Floats, ends: Floats, convert: Conversion, *, to_degrees: bool = False
) -> Floats:
    """How far the image of each edge lies from its chord, measured at three points."""

    def difference(ends: Floats, starts: Floats) -> Floats:
        steps = ends - starts
        return steps - np.round(steps / 360) * [360, 0] if to_degrees else steps

    image, gaps = convert(starts), np.zeros(len(starts))
    chords = difference(convert(ends), image)
    for t in (0.25, 0.5, 0.75):
        between = convert(starts + t * (ends - starts))
        east, north = difference(between, image + t * chords).T
        if to_degrees:
            east = east * np.cos(np.radians(between[:, 1]))
        gaps = np.maximum(gaps, np.hypot(east, north))
    return gaps


def converted(
    parts: Sequence[Geometry], source: CoordinateSystem, target: CoordinateSystem
) -> list[Geometry]:
    """Valid polygons, whose edges are straight in `source`, as valid polygons in `target`."""
    if source == target or not parts:
        return list(parts)

    def convert(points: Floats) -> Floats:
        return source.convert(points, target)

    to_degrees = target == WGS84
    west, south, east, north = shapely.total_bounds(parts)
    # The shorter side, because parts on both sides of the 180th meridian span the whole world.
    metres = CONVERSION_TOLERANCE * min(east - west, north - south) / 2 * source.metres
    metres = max(metres, _FINEST_TOLERANCE_METRES)
    images = []
    for part in parts:
        drawn = _with_firm_walls(part, _THINNEST_WALL * metres / source.metres)
        rings = [follow(r, convert, metres / target.metres, to_degrees=to_degrees) for r in drawn]
        if to_degrees:
            images += _enclosed_with_holes(rings)
        else:
            images += valid_parts(shapely.Polygon(rings[0], rings[1:]))
    return images


def _with_firm_walls(polygon: Geometry, width: float) -> list[Floats]:
    """The rings, with each hole drawn in that comes this near to another ring."""
    rings = shapely.get_rings(polygon)
    if len(rings) == 1:
        return ring_arrays(polygon)
    ring, hole = shapely.STRtree(rings[1:]).query(rings, predicate="dwithin", distance=width)
    near = np.unique(hole[ring != hole + 1]) + 1
    areas = shapely.polygons(rings)
    areas[near] = shapely.buffer(areas[near], -width, join_style="mitre")
    return [shapely.get_coordinates(p.exterior) for area in areas for p in polygons_in(area)]


def image_in_degrees(ring: Floats, convert: Conversion, metres: float) -> Geometry:
    """The area within a ring, converted to degrees with an error of at most so many metres."""
    return enclosed_by(follow(ring, convert, metres / _METRES_A_DEGREE, to_degrees=True))


def enclosed_by(ring: Floats) -> Geometry:
    """The area within a ring of degrees whose edges all go the short way round."""
    return shapely.union_all(in_one_range(valid_parts(shapely.Polygon(_the_short_way(ring)))))


def in_one_range(parts: Sequence[Geometry]) -> list[Geometry]:
    """Valid polygons, cut at the 180th meridian and moved to longitudes from -180 to 180."""
    moved: list[Geometry] = []
    for part in parts:
        west, _, east, _ = part.bounds
        turns = range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
        for turn in turns:
            window = shapely.box(360 * turn - 180, -90, 360 * turn + 180, 90)
            piece = part & window if len(turns) > 1 else part
            for polygon in polygons_in(piece):
                moved += valid_parts(_shifted(polygon, -360 * turn)) if turn else [polygon]
    return moved


def as_meant(polygon: Geometry) -> Geometry:
    """A polygon from a file in degrees, redrawn so that each edge is the straight line to draw.

    By RFC 7946 an edge from 179° to -179° goes the long way round. Where a ring plainly steps
    across the 180th meridian instead, its longitudes here run on past 180.
    """
    polygon = shapely.transform(polygon, between_poles)
    rings = ring_arrays(polygon)
    steps = [_steps_across(ring) for ring in rings]
    if not any(steps):
        if any(((spans > _PLAIN_STEP) & (spans < 360)).any() for spans in map(_spans, rings)):
            note("an edge of more than 270° of longitude is read as going the long way round")
        return polygon
    note("the outline is read as crossing the 180th meridian")
    shell, *holes = (_the_short_way(r) if step else r for r, step in zip(rings, steps))
    west, east = shell[:, 0].min(), shell[:, 0].max()
    if east - west >= 360 and holes:  # Round a pole, a hole may lie across the shell's seam.
        return shapely.MultiPolygon(_enclosed_with_holes(rings))
    turns = (round((west + east) / 720 - hole[:, 0].mean() / 360) for hole in holes)
    return shapely.Polygon(shell, [hole + [360 * turn, 0] for hole, turn in zip(holes, turns)])


def _steps_across(ring: Floats) -> bool:
    """Whether a ring's edges of more than 180° plainly mean the short way round."""
    spans = _spans(ring)
    if not (long := spans > 180).any():
        return False
    as_written, short = shapely.Polygon(ring), shapely.Polygon(_the_short_way(ring))
    west, south, east, north = short.bounds
    if east == west or (east - west <= _SLIVER_WIDTH and north - south >= _SLIVER_HEIGHT):
        return False
    is_plain = spans[long].min() > _PLAIN_STEP
    if not as_written.is_valid:
        return bool(is_plain or short.is_valid)
    if (np.abs(ring[:, 1]) == 90).any():
        return False
    if east - west < 360:
        return bool(is_plain)
    # The short way leads round a pole, unless the edge closes a band between two meridians.
    closes_band = not (np.roll(spans, 1) + np.roll(spans, -1))[long].any()
    return bool(is_plain and not closes_band and spans[~long].max() <= 360 - _PLAIN_STEP)


def _spans(ring: Floats) -> Floats:
    """The degrees of longitude that each edge spans. Along a pole it has no length."""
    return np.where(_along_a_pole(ring), 0.0, np.abs(np.diff(ring[:, 0])))


def _along_a_pole(ring: Floats) -> Bools:
    at_pole = np.abs(ring[:, 1]) == 90
    return at_pole[1:] & at_pole[:-1]


def _the_short_way(ring: Floats) -> Floats:
    """The ring without jumps in longitude. One that circles a pole is closed along that pole."""
    if len(along := np.flatnonzero(_along_a_pole(ring))):
        ring = np.roll(ring[:-1], -1 - along[0], axis=0)  # That edge now closes the ring.
    turns = np.cumsum(np.round(np.diff(ring[:, 0], prepend=ring[0, 0]) / 360))
    ring = ring - np.outer(turns - turns.max(), [360, 0])
    if len(along) or not turns[-1]:
        return ring
    # From the vertex that is nearest to the pole, a meridian reaches it without crossing the ring.
    pole = math.copysign(90, np.diff(ring[:, 0]) @ ring[1:, 1] * -turns[-1])
    first = int((pole * ring[:-1, 1]).argmax())
    ring = np.vstack([ring[first:-1], ring[: first + 1] - [360 * turns[-1], 0]])
    return np.vstack([ring, [[ring[-1, 0], pole], [ring[0, 0], pole]]])


def _enclosed_with_holes(rings: Sequence[Floats]) -> list[Geometry]:
    shell, *holes = map(enclosed_by, rings)
    return list(polygons_in(shell - shapely.union_all(holes) if holes else shell))


def _shifted(polygon: Geometry, east: float) -> Geometry:
    # Rounding gives back the decimals that were written before a turn was added.
    rounded = shapely.transform(polygon, lambda points: (points + [east, 0]).round(11))
    if rounded.is_valid:
        return rounded
    return shapely.transform(polygon, lambda points: points + [east, 0])  # It has a sliver.
