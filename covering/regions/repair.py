"""Make invalid polygons valid, losing no area, and tell an outline from a heap of points."""

from collections.abc import Sequence

import numpy as np
import shapely

from covering.errors import InputError
from covering.regions.crowding import crossings, require_uncrowded
from covering.regions.notes import note
from covering.regions.outlines import Geometry, polygons_in

_EDGES_SAMPLED = 200
"""Of a ring, to estimate its crossings: finding all of them in a tangle takes quadratic time."""
_TANGLE_CROSSINGS = 3
"""For each vertex. Drawn outlines have far fewer, and points in a random order far more."""
_LEAST_MAIN_FACE = 0.9
"""Slips in drawing an outline make small loops, and leave this share of its area in one piece."""
_PLACES_SHOWN = 3
POINTS_HINT = "; --geometry points covers the points"
_NOT_AN_OUTLINE = (
    "this is a list of points, not an outline: joined in this order, they cross their own path "
    "{} times" + POINTS_HINT
)


def valid_parts(polygon: Geometry) -> list[Geometry]:
    """Valid polygons that hold all that either usual reading of this one holds.

    One reading fills each ring and takes the holes from the shell. The other keeps the points
    from which a ray crosses an odd number of edges, and so suits rings in the wrong order.
    """
    if polygon.is_valid:
        return list(polygons_in(polygon))
    for ring in shapely.get_rings(polygon):
        _refuse_tangle(ring)
    require_uncrowded([polygon])
    readings = (shapely.make_valid(polygon, method=name) for name in ("structure", "linework"))
    parts = [part for reading in readings for part in polygons_in(reading)]
    return list(polygons_in(shapely.union_all(parts)))


def repaired(polygons: Sequence[Geometry]) -> list[list[Geometry]]:
    """The valid parts of each polygon, with one note on what had to change."""
    parts = [valid_parts(polygon) for polygon in polygons]
    area = sum(part.area for own in parts for part in own)
    if not area:
        raise InputError("the outline encloses no area: its vertices lie on one line")
    invalid = np.flatnonzero(~shapely.is_valid(polygons)).tolist()
    if invalid:
        changes = [abs(sum(p.area for p in parts[i]) - polygons[i].area) for i in invalid]
        worst = [i for _, i in sorted(zip(changes, invalid), reverse=True)[:_PLACES_SHOWN]]
        places = "; ".join(_fault_of(polygons[i]) for i in worst)
        if len(invalid) > len(worst):
            places += f"; and faults in {len(invalid) - len(worst):,} more polygons"
        share = sum(changes) / area
        change = "no area" if share < 1e-12 else f"{100 * share:.3g}% of its area"
        note(f"the outline is repaired, which changes {change}: {places}")
    return parts


def require_outline(polygon: Geometry) -> None:
    """Refuse bare vertices, which do not say what they are, if they are plainly no outline."""
    # Until it is known to be in degrees, a step across the 180th meridian looks like a crossing.
    if polygon.is_valid or 270 < polygon.bounds[2] - polygon.bounds[0] <= 360:
        return
    _refuse_tangle(polygon.exterior)
    require_uncrowded([polygon])
    edges = shapely.union_all([polygon.exterior])  # Unlike `node`, it copes with near overlaps.
    faces = shapely.area(shapely.get_parts(shapely.polygonize([edges])))
    if len(faces) > 2 and faces.max() < _LEAST_MAIN_FACE * faces.sum():
        raise InputError(_NOT_AN_OUTLINE.format(f"{len(faces) - 1:,}"))


def _refuse_tangle(ring: Geometry) -> None:
    seen, estimate = crossings([ring], _EDGES_SAMPLED)
    if seen > _EDGES_SAMPLED // 10 and estimate > _TANGLE_CROSSINGS * (len(ring.coords) - 1):
        raise InputError(_NOT_AN_OUTLINE.format(f"about {float(f'{estimate:.2g}'):,.0f}"))


def _fault_of(polygon: Geometry) -> str:
    cause, _, place = shapely.is_valid_reason(polygon).rstrip("]").partition("[")
    cause = "a ring without area" if cause.startswith("Too few") else cause.lower()
    return f"{cause} at ({', '.join(f'{float(x):.10g}' for x in place.split()[:2])})"
