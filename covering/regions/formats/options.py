"""How the descriptions of a region are to be read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import shapely

from covering.errors import InputError
from covering.regions.formats.assembly import set_of
from covering.regions.formats.cloud import Cloud
from covering.regions.formats.features import Feature, Wanted, Where, is_closed_line
from covering.regions.formats.parts import Parts, parts_of
from covering.regions.formats.where import picked
from covering.regions.marks import MAX_POINTS, Marks, counted, lines_in
from covering.regions.notes import note
from covering.regions.outlines import MAX_VERTICES
from covering.regions.sets import PLANE, PointSet
from covering.regions.systems import CoordinateSystem

GEOMETRIES = ("points", "lines", "area")
_MOST_VERTICES_TO_PICK_FROM = 10 * MAX_VERTICES
"""With --where, the usual limit is for the picked features. This is a tenth of `MAX_ITEMS`."""


@dataclass(frozen=True, eq=False)
class Options:
    """`Region` says what the first fields mean."""

    variables: tuple[str, ...] | None = None
    planar: bool | None = None
    crs: CoordinateSystem | None = None
    where: Where = field(default_factory=dict)
    geometry: str | None = None
    weight: Any = None
    prefers_area: bool = False
    """Whether points and lines beside an area are left out, as they are but for a covering."""
    has_several: bool = False
    """Whether there are several descriptions, of which some may be formulas."""

    @property
    def weight_column(self) -> str | None:
        return self.weight if isinstance(self.weight, str) else None

    @property
    def is_of_marks(self) -> bool:
        """Whether a table is points or lines. Only points have weights."""
        return self.wanted.kind != "polygon"

    @property
    def wanted(self) -> Wanted:
        limit = _MOST_VERTICES_TO_PICK_FROM if self.where else MAX_VERTICES
        wanted = Wanted("polygon", limit, PLANE, not self.planar, where=self.where, noun="points")
        if self.geometry == "area" or (self.prefers_area and not self.geometry):
            return wanted
        if not self.geometry and self.weight is None:
            return replace(wanted, marks=True)
        is_free = not (self.variables or self.crs or self.planar is False)
        wanted = replace(wanted, variables=self.variables or PLANE, any_dimension=is_free)
        if self.geometry == "lines":
            return replace(wanted, kind="linestring")
        limit = limit if self.where else MAX_POINTS
        marks, weight = not self.geometry, self.weight_column
        return replace(wanted, kind="point", limit=limit, marks=marks, weight=weight)

    def set_within(self, found: Sequence[Feature] | Cloud) -> PointSet:
        """Of the features that are picked. A cloud holds no others."""
        if isinstance(found, Cloud):
            return set_of(Parts(cloud=found), self.planar, self.crs)
        if self.where and found:
            found = [found[k] for k in picked([f.record for f in found], self.where)]
        has_area = any(f.kind == "polygon" or is_closed_line(f) for f in found)
        parts = parts_of(found, (self if has_area else replace(self, prefers_area=False)).wanted)
        return set_of(parts, self.planar, self.crs, keeps_all=self.weight is not None)

    def chosen_in(self, points: PointSet, *, has_strays: bool = False) -> PointSet:
        """What `geometry` asks for, of a set that was read before."""
        geometry = self.geometry or ("area" if self.prefers_area and has_strays else None)
        is_area = points.marks is None and (geometry == "area" or self.has_several)
        if geometry is None or is_area:
            return points
        if not points.projection:
            marks = _chosen_marks(geometry, points.marks, points.outline, bool(points.pieces))
            return replace(points, pieces=() if marks else points.pieces, marks=marks)
        ground = points.in_degrees()
        marks = _chosen_marks(geometry, ground.marks, ground.outline, bool(points.pieces))
        return PointSet.on_map(shapely.Polygon() if marks else ground.outline, points.system, marks)


def _chosen_marks(geometry: str, marks: Marks | None, outline: Any, has_area: bool) -> Marks | None:
    """None for the area."""
    chosen, left_out = None, ["the area"] if has_area and geometry != "area" else []
    if marks and geometry == "area":
        left_out = counted(marks)
    elif marks:
        points, lines = marks.having(slice(None), ()), marks.having([], marks.lines)
        chosen, others = (points, lines) if geometry == "points" else (lines, points)
        left_out += counted(others) if others else []
    if geometry == "lines" and chosen is None and has_area and outline is not None:
        borders = tuple(lines_in(outline.boundary))
        chosen, left_out = Marks(borders[0][:0], borders), left_out[1:]
    if not (has_area if geometry == "area" else chosen):
        raise InputError(f"the region has no {geometry}")
    if left_out:
        note(f"the region is read as {geometry} alone, without {' and '.join(left_out)}")
    return chosen


def read_geometry(geometry: Any) -> str | None:
    if geometry is not None and not (isinstance(geometry, str) and geometry in GEOMETRIES):
        raise InputError(f"the geometry is points, lines or area, and not {str(geometry)[:40]!r}")
    return geometry
