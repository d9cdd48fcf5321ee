"""The copies of a plane shape as polygons: to draw them, to find their gaps, and for export."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
import shapely

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.numeric.stamps import Body, Stamp
from covering.regions.numeric.tracing import trace_piece
from covering.regions.outlines import Geometry, polygons_in

_DIGITS = 14
"""Kept of a polygon's corners, so that one at 0.5 is not saved as 0.4999999999999999."""

# All these are shares of a body's width.
_SEAM = 1e-7
"""Tracing leaves narrower cracks between the parts."""
_ROUNDING = 1e-12
"""A vertex this close to the line through its neighbours is only the end of a seam."""
_ERROR_A_COPY, _LARGEST_ERROR = 1e-6, 1e-3
"""A curve may stray by so much. The more copies there are, the fewer vertices each gets."""
_SLACK = 5e-4
"""An exported polygon clears a curve by at least about this."""


def footprints(stamps: Sequence[Stamp], window: Floats) -> list[Geometry]:
    """Each copy. Of an unbounded one, a part that reaches across these corners."""
    error = min(_ERROR_A_COPY * len(stamps), _LARGEST_ERROR)
    outline = cache(lambda body: _outline(body, error))

    def own(stamp: Stamp) -> Geometry:
        if stamp.body.extent:
            return outline(stamp.body)
        return _united(stamp.body, [stamp.in_body(window)] * len(stamp.body.pieces))

    return [shapely.transform(own(stamp), stamp.placed) for stamp in stamps]


def polygons_around(stamps: Sequence[Stamp]) -> list[Geometry]:
    """For each copy, the polygon that it is, or else one that contains it."""
    around = cache(_around)
    return [shapely.transform(around(stamp.body), stamp.placed) for stamp in stamps]


def _around(body: Body) -> Geometry:
    if (extent := body.extent) is None:
        raise InputError("a copy of the shape is unbounded or empty, and so is no polygon")
    outline = _outline(body, _SLACK / 2)
    if body.is_flat_sided:
        return outline
    # The grid may cut off a sharp tip, or miss a thin part. The sample has points there.
    points = extent.frame.from_unit(np.vstack([extent.sample(4000).points, *extent.landmarks]))
    slack = _SLACK * _width(points)
    missed = points[~shapely.dwithin(outline, shapely.points(points), slack)]
    patches = shapely.shortest_line(outline, shapely.points(missed)) if outline else []
    patched = shapely.union_all([outline, *shapely.buffer(patches, 2 * slack, quad_segs=2)])
    return patched.buffer(2 * slack, join_style="mitre", mitre_limit=2)


def _outline(body: Body, error: float) -> Geometry:
    assert body.extent and body.landmarks is not None
    united = _united(body, list(map(body.extent.frame.from_unit, body.extent.landmarks)))
    width = _width(body.landmarks)
    if not body.is_flat_sided:
        return united.simplify(error * width)
    decimals = _DIGITS - math.floor(math.log10(width or 1))
    return shapely.transform(united.simplify(_ROUNDING * width), lambda at: at.round(decimals))


def _united(body: Body, landmarks: Sequence[Floats]) -> Geometry:
    """The parts, each traced around its landmarks, without the seams between them."""
    traced = (trace_piece(piece, own) for piece, own in zip(body.pieces, landmarks) if len(own))
    parts = [polygon for geometry in traced for polygon in polygons_in(geometry)]
    if len(parts) < 2:
        return parts[0] if parts else shapely.Polygon()
    seam, sharp = _SEAM * _width(np.vstack(landmarks)), {"join_style": "mitre", "mitre_limit": 1e4}
    return shapely.union_all(parts).buffer(seam, **sharp).buffer(-seam, **sharp)


def _width(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max())
