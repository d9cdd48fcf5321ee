"""Which of a file's features are the region: its areas, its lines and its points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.formats.cloud import Cloud, coordinates
from covering.regions.formats.features import (
    POINTS,
    Feature,
    Label,
    Wanted,
    is_closed_line,
    note_left_out,
    only,
)
from covering.regions.marks import MAX_DIMENSION
from covering.regions.notes import note
from covering.regions.outlines import require_few_vertices


class Line(NamedTuple):
    vertices: Floats
    label: Label


class Parts(NamedTuple):
    polygons: Sequence[Feature] = ()
    lines: Sequence[Line] = ()
    cloud: Cloud | None = None

    @property
    def dimension(self) -> int:
        shapes = [line.vertices.shape for line in self.lines]
        shapes += [self.cloud.points.shape] if self.cloud else []
        sizes = {shape[1] for shape in shapes} | ({2} if self.polygons else set())
        if len(sizes) > 1:
            raise InputError("its parts differ in the number of their coordinates")
        if (size := sizes.pop()) > MAX_DIMENSION:
            raise InputError(f"a covering has at most {MAX_DIMENSION} dimensions, not {size}")
        return size


def parts_of(features: Sequence[Feature], wanted: Wanted) -> Parts:
    """What is wanted, with a note on the rest."""
    if wanted.marks:
        return _everything(features, wanted)
    if wanted.kind == "polygon":
        return Parts(_areas(features))
    if wanted.kind == "linestring":
        return _lines_alone(features, wanted)
    points, others = _split(features, POINTS)
    if not points:
        raise InputError(f"there is no Point or MultiPoint{only(others)}")
    note_left_out(others, "point")
    return Parts(cloud=Cloud.of(points, wanted))


def _split(features: Sequence[Feature], kinds: Sequence[str]) -> tuple[list[Feature], ...]:
    return [f for f in features if f.kind in kinds], [f for f in features if f.kind not in kinds]


def _everything(features: Sequence[Feature], wanted: Wanted) -> Parts:
    """Closed lines are areas, unless a polygon or an open line shows that they are lines."""
    pins = [feature for feature in features if feature.is_pin]
    polygons, others = _split([f for f in features if not f.is_pin], ["polygon"])
    lines, others = _split(others, ["linestring"])
    points, others = _split(others, POINTS)
    if not (polygons or lines or points):
        raise InputError(f"there is no Polygon, LineString or Point{only(others)}")
    if lines and not polygons and all(map(is_closed_line, lines)):
        polygons, lines = _as_polygons(lines), []
    if others or pins:
        note_left_out(
            [*others, *pins], "polygons, lines and point" if lines or points else "polygon"
        )
    return Parts(polygons, _lines(lines, wanted), Cloud.of(points, wanted) if points else None)


def _areas(features: Sequence[Feature]) -> list[Feature]:
    """The polygons; or, if there are none, the lines that end where they start."""
    polygons, others = _split(features, ["polygon"])
    if not polygons:
        polygons = _as_polygons(list(filter(is_closed_line, features)))
        others = [feature for feature in features if not is_closed_line(feature)]
    if not polygons:
        has_points = any(feature.kind == "point" for feature in others)
        hint = "; a list of points is no outline" if has_points else ""
        raise InputError(f"there is no Polygon or MultiPolygon{only(others)}{hint}")
    note_left_out(others, "polygon")
    return polygons


def _as_polygons(lines: Sequence[Feature]) -> list[Feature]:
    if lines:
        reading = "there is no polygon, so closed lines are read as such"
        note(f"{reading}: --geometry lines takes the lines alone")
    return [line._replace(coordinates=[line.coordinates]) for line in lines]


def _lines_alone(features: Sequence[Feature], wanted: Wanted) -> Parts:
    """If there are none, the borders of the polygons."""
    lines, others = _split(features, ["linestring"])
    if not lines:
        polygons, others = _split(features, ["polygon"])
        lines = [f._replace(coordinates=r) for f in polygons for r in _closed(f.coordinates)]
    if not lines:
        raise InputError(f"there is no LineString or Polygon{only(others)}")
    note_left_out(others, "line")
    return Parts(lines=_lines(lines, wanted))


def _closed(rings: Any) -> list[Any]:
    try:
        return [[*ring, ring[0]] for ring in rings if len(ring)]
    except (TypeError, KeyError):
        raise InputError("an outline is a list of rings, and a ring a list of [x, y]") from None


def _lines(features: Sequence[Feature], wanted: Wanted) -> list[Line]:
    """Heights are dropped, as an outline's are."""
    lines, count, dimension = [], 0, len(wanted.variables)
    for number, feature in enumerate(features, 1):
        try:
            require_few_vertices(count := count + len(feature.coordinates))
            rows = feature.coordinates
            rows = rows if feature.is_whole else [row[:dimension] for row in rows]
        except (TypeError, KeyError, IndexError):
            raise InputError("a line is a list of [x, y]") from None
        if len(rows) < (2 if feature.is_whole else 1):
            raise InputError(f"line {number} has fewer than two vertices")
        is_free = feature.is_whole and wanted.any_dimension
        vertices = coordinates(rows, None if is_free else dimension, _vertex_of(number))
        lines.append(Line(_without_repeats(vertices), feature.label))
    return lines


def _vertex_of(number: int) -> Any:
    return lambda index: f"vertex {index + 1} of line {number}"


def _without_repeats(vertices: Floats) -> Floats:
    """A line without length has two, as has a track that was recorded at one place."""
    moves = (vertices[1:] != vertices[:-1]).any(axis=1)
    return vertices[np.append(True, moves)] if moves.any() else vertices[[0, 0]]
