"""From the features in a file to a set: settle their coordinate system, repair them, unite them."""

from collections.abc import Sequence

import numpy as np
import shapely

from covering.errors import InputError
from covering.regions.formats.features import Degrees, Feature, Label, by_label, note_left_out, only
from covering.regions.geography import require_degrees
from covering.regions.globe import as_meant, converted, in_one_range
from covering.regions.notes import note
from covering.regions.outlines import Geometry, merged, polygon_of, require_few_vertices
from covering.regions.repair import repaired
from covering.regions.sets import PointSet
from covering.regions.systems import PLANAR_HINT, WGS84, CoordinateSystem, fit_degrees


def set_within(
    features: Sequence[Feature], planar: bool | None, crs: CoordinateSystem | None
) -> PointSet:
    """On the ground if the features have a coordinate system, unless `planar` says otherwise.

    `crs` is the system of coordinates that name none.
    """
    features = _areas(features)
    polygons = [polygon_of(feature.coordinates) for feature in features]
    require_few_vertices(int(shapely.get_num_coordinates(polygons).sum()))
    groups = by_label(feature.label for feature in features)
    vertices = {
        label: shapely.get_coordinates([polygons[i] for i in own]) for label, own in groups.items()
    }
    systems = {label: _system(label, fit_degrees(vertices[label]), planar, crs) for label in groups}
    first = next(filter(None, systems.values()), WGS84 if planar is False else None)
    if first is None:
        return PointSet.inside(merged([part for parts in repaired(polygons) for part in parts]))

    for label, own in groups.items():
        system = systems[label] or first
        if system.unit == "degree" and not planar:
            require_degrees(vertices[label], f"name their system with --crs, or {PLANAR_HINT}")
            for index in own:
                polygons[index] = as_meant(polygons[index])
        if not planar:
            system.note_doubts(vertices[label])
    parts, whole = repaired(polygons), []
    for label, own in groups.items():
        valid: list[Geometry] = [part for index in own for part in parts[index]]
        whole += converted(valid, systems[label] or first, first if planar else WGS84)
    if planar:
        return PointSet.inside(merged(whole), first)
    return PointSet.on_map(merged(in_one_range(whole)), crs or first)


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


def _areas(features: Sequence[Feature]) -> list[Feature]:
    """The polygons; or, if there are none, the lines that end where they start."""
    if polygons := [feature for feature in features if feature.kind == "polygon"]:
        others = [feature for feature in features if feature.kind != "polygon"]
    else:
        lines = filter(_is_closed_line, features)
        polygons = [line._replace(coordinates=[line.coordinates]) for line in lines]
        others = [feature for feature in features if not _is_closed_line(feature)]
        if polygons:
            note("there is no polygon, so closed lines are read as such")
    if not polygons:
        has_points = any(feature.kind == "point" for feature in others)
        hint = "; a list of points is no outline" if has_points else ""
        raise InputError(f"there is no Polygon or MultiPolygon{only(others)}{hint}")
    note_left_out(others, "polygon")
    return polygons


def _is_closed_line(feature: Feature) -> bool:
    line = feature.coordinates
    return feature.kind == "linestring" and len(line) > 3 and np.array_equal(line[0], line[-1])
