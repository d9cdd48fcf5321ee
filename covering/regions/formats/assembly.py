"""From the parts of a file to a set: settle their coordinate system, repair them, unite them."""

from dataclasses import replace

import numpy as np
import shapely

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions import clipping
from covering.regions.formats.features import Degrees, Label, by_label
from covering.regions.formats.parts import Parts
from covering.regions.geography import require_degrees
from covering.regions.globe import as_meant, converted, in_one_range
from covering.regions.ground import converted_marks, marks_as_meant
from covering.regions.marks import Marks, joined, with_lengths
from covering.regions.outlines import Geometry, merged, polygon_of, require_few_vertices
from covering.regions.repair import repaired
from covering.regions.sets import PointSet, axes_of
from covering.regions.systems import PLANAR_HINT, WGS84, CoordinateSystem, fit_degrees


def set_of(
    parts: Parts, planar: bool | None, crs: CoordinateSystem | None, *, keeps_all: bool = False
) -> PointSet:
    """On the ground if the parts have a coordinate system, unless `planar` says otherwise.

    `crs` is the system of coordinates that name none. Points and lines that the area holds add
    nothing to it, and stay only with `keeps_all`.
    """
    if parts.dimension != 2:
        return _in_space(parts, is_on_earth=bool(crs) or planar is False)
    polygons = [polygon_of(feature.coordinates) for feature in parts.polygons]
    require_few_vertices(int(shapely.get_num_coordinates(polygons).sum()))
    areas = by_label(feature.label for feature in parts.polygons)
    marks, order = _marks_by_label(parts)
    vertices = {
        label: _vertices([polygons[i] for i in areas.get(label, ())], marks.get(label))
        for label in areas | marks
    }
    named = {
        label: _system(label, fit_degrees(own), planar, crs) for label, own in vertices.items()
    }
    first = next(filter(None, named.values()), WGS84 if planar is False else None)
    systems = {label: system or first or WGS84 for label, system in named.items()}
    for label, system in systems.items() if first and not planar else ():
        if system.unit == "degree":
            require_degrees(vertices[label], f"name their system with --crs, or {PLANAR_HINT}")
            for index in areas.get(label, ()):
                polygons[index] = as_meant(polygons[index])
            if label in marks:
                marks[label] = marks_as_meant(marks[label])
        system.note_doubts(vertices[label])
    target = first if first and planar else WGS84
    valid, whole = repaired(polygons) if polygons else [], []
    for label, own in areas.items():
        whole += converted([part for k in own for part in valid[k]], systems[label], target)
    is_planar = planar or first is None
    outline = merged(whole if is_planar else in_one_range(whole))
    found = joined([converted_marks(own, systems[label], target) for label, own in marks.items()])
    if found and parts.cloud:
        found = replace(found, points=found.points[order], weights=parts.cloud.weights)
    found = found and with_lengths(found)
    if found and polygons and not keeps_all:
        found = clipping.beyond(found, outline)
    if is_planar:
        return PointSet.inside(outline, first, found)
    return PointSet.on_map(outline, crs or first, found)


def _in_space(parts: Parts, *, is_on_earth: bool) -> PointSet:
    if is_on_earth:
        raise InputError(f"a place on the Earth has 2 coordinates, and not {parts.dimension}")
    cloud, lines = parts.cloud, tuple(line.vertices for line in parts.lines)
    points = cloud.points if cloud else np.empty((0, parts.dimension))
    marks = Marks(points, lines, cloud.weights if cloud else None)
    return PointSet(axes_of(parts.dimension), (), marks=with_lengths(marks))


def _marks_by_label(parts: Parts) -> tuple[dict[Label, Marks], np.ndarray]:
    """And the order that brings their points, one label after another, back into the file's."""
    points = parts.cloud.points if parts.cloud else np.empty((0, 2))
    of_points = by_label(parts.cloud.labels if parts.cloud else ())
    of_lines = by_label(line.label for line in parts.lines)
    marks = {
        label: Marks(
            points[of_points.get(label, [])],
            tuple(parts.lines[k].vertices for k in of_lines.get(label, ())),
        )
        for label in of_points | of_lines
    }
    return marks, np.argsort(np.concatenate([[], *of_points.values()]))


def _vertices(polygons: list[Geometry], marks: Marks | None) -> Floats:
    corners = shapely.get_coordinates(polygons)
    return np.vstack([corners, marks.vertices]) if marks else corners


def _system(
    label: Label, fits: bool, planar: bool | None, crs: CoordinateSystem | None
) -> CoordinateSystem | None:
    """`fits` says whether the coordinates can be degrees."""
    if isinstance(label, str):
        try:
            return CoordinateSystem.named(label) or crs
        except InputError:
            if planar:
                return crs
            raise
    if label is None or (crs and (crs.is_geographic or not fits)):
        return crs
    if planar:
        return WGS84 if label is Degrees.STATED and fits else None
    return WGS84
