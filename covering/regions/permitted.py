"""Where new centres may stand: at listed sites, or in a region."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from covering.arrays import Floats
from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions import clipping
from covering.regions.atlas import Atlas, Frame, Maps
from covering.regions.geography import MAX_REACH_KM, Projection, geodesics_from
from covering.regions.globe import image_in_degrees
from covering.regions.ground import Ground, marks_in_one_range
from covering.regions.mapped_marks import POINT_MARGIN_KM
from covering.regions.marks import Marks, joined
from covering.regions.outlines import Geometry, polygons_in
from covering.regions.sets import PLANE, PointSet

MAX_SITES = 100_000
_WIDER = 1.05
"""A disk is drawn as a polygon, which must hold it. So it is drawn this much wider."""
_LEAST_DISK_KM = 1.0
_FRAME_INSET = 1e-3
"""Of a frame's shorter side. Frames touch, and no site may stand on two of them."""


@dataclass(frozen=True, eq=False)
class Permitted:
    """Both sets are in the plane of the region to cover, and have no projection of their own."""

    places: PointSet
    """It holds every permitted place. The proof and the lower bound are about this set."""
    inner: PointSet
    """Where the search puts centres. On a map it keeps clear of the margin of `places`."""
    names: tuple[str, ...] = ()
    """One for each listed site, or none at all."""
    ground: Ground | None = None
    """On the ground, all the places in degrees, from which they are put on other maps."""

    @property
    def listed(self) -> Floats | None:
        """The sites, if they are only a list of points."""
        marks = self.places.marks
        return marks.points if marks and not (marks.lines or self.places.pieces) else None

    @staticmethod
    def on_maps(ground: Ground, maps: Maps, names: tuple[str, ...] = ()) -> Permitted:
        """A list stays whole. A region loses what is too far away to matter."""
        if ground.marks and not ground.marks.lines and ground.outline.is_empty:
            km = maps.to_km(ground.marks.points)
            listed = PointSet(PLANE, (), marks=Marks(km, margin=POINT_MARGIN_KM))
            return Permitted(listed, listed, names, ground)
        frames = maps.frames if isinstance(maps, Atlas) else [None]
        border = ground.border(1.0)
        shown = [_shown(ground, border, own, frame) for own, frame in zip(maps.maps, frames)]
        outer, inner, marks = zip(*shown)
        found = joined(marks)
        if all(area.is_empty for area in outer) and not (found and found.lines):
            # It must not turn into a list, so one of its places stands as a line without length.
            place = maps.to_km(border[:1])
            found = joined([found, Marks(place[:0], (place[[0, 0]],), margin=POINT_MARGIN_KM)])
        places, within = (
            PointSet.inside(shapely.GeometryCollection(areas), marks=found)
            for areas in (outer, inner)
        )
        if within.is_empty:
            raise InputError("the region of the sites is thinner than the margin of its map")
        return Permitted(places, within, ground=ground)


def _shown(
    ground: Ground, border: Floats, own: Projection, frame: Frame | None
) -> tuple[Geometry, Geometry, Marks | None]:
    """On one map: a polygon that holds the area, one that lies within it, and the marks."""
    heed_budget()
    near = own.showing(
        _within(ground, _disk(own, _radius_that_matters(ground, border, own, frame)))
    )
    outer, inner = near.mapped_outline(), near.inner_outline()
    if frame is None:
        return outer, inner, near.marks
    inset = round(_FRAME_INSET * min(frame[2] - frame[0], frame[3] - frame[1]), 6)
    window = shapely.box(*(np.add(frame, [inset, inset, -inset, -inset])))
    smaller = shapely.buffer(window, -inset, join_style="mitre")
    return outer & window, inner & smaller, clipping.in_both(near.marks, (), None, window)


def _radius_that_matters(
    ground: Ground, border: Floats, own: Projection, frame: Frame | None
) -> float:
    """From farther away, a circle that meets the region is so large that it would cover all of
    it from the site that is nearest to the middle."""
    away = geodesics_from(np.array(own.origin), border)
    nearest = 0.0 if shapely.intersects_xy(ground.outline, *own.origin) else away.min()
    radius = nearest + 2 * own.reach
    if frame:
        radius = min(radius, np.hypot(*np.abs(np.reshape(frame, (2, 2)) - own.shift).max(axis=0)))
    if _WIDER * radius > MAX_REACH_KM and _WIDER * away.max() > MAX_REACH_KM:
        raise InputError(
            "the region of the sites reaches too far for the map: cut off its far parts"
        )
    return min(max(_WIDER * radius, _LEAST_DISK_KM), MAX_REACH_KM)


def _disk(own: Projection, radius: float) -> Geometry:
    """About the map's middle, in degrees. Its edge is right to a thousandth of its radius."""
    circle = shapely.Point(own.shift).buffer(radius, quad_segs=16)
    return image_in_degrees(shapely.get_coordinates(circle), own.to_degrees, metres=radius)


def _within(ground: Ground, disk: Geometry) -> Ground:
    outline = shapely.MultiPolygon(list(polygons_in(ground.outline & disk)))
    marks = ground.marks and marks_in_one_range(ground.marks)
    return Ground(outline, clipping.in_both(marks, (), None, disk))
