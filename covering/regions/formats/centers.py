"""Somebody's centres, from a file or from Python, as exact points in a region's own plane."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from covering.algebra.polynomial import exact
from covering.errors import InputError
from covering.regions.formats import json_text, reading, stored
from covering.regions.formats.features import Degrees, Feature, Label, Wanted, note_left_out, only
from covering.regions.formats.gis import geojson
from covering.regions.formats.numbers import read_number
from covering.regions.formats.placing import placed
from covering.regions.formats.tables import records, text
from covering.regions.geography import Projection
from covering.regions.piece import Point
from covering.regions.region import Region, may_be_degrees, points_of
from covering.regions.sets import PointSet
from covering.regions.systems import WGS84

MAX_BALLS = 200_000

_POINTS = ("point", "row")
_LONGEST_NAME = 200
"""Characters. A shapefile holds little more."""


@dataclass(frozen=True)
class Sites:
    """Centres as they were given, before they are brought into a region's coordinates."""

    points: tuple[Point, ...]
    labels: tuple[Label, ...]
    names: tuple[str, ...] = ()
    """One for each point, or none at all."""
    projection: Projection | None = None
    """The map that the points lie on, if they come from a result."""
    file: reading.File | None = None

    @property
    def are_on_earth(self) -> bool:
        """Whether they say that they are places on the Earth."""
        return bool(self.projection) or not set(self.labels) <= {None, Degrees.BY_CONVENTION}


def read_sites(source: Any, region: Region) -> Sites:
    """The region tells how many coordinates a point has, and which columns to prefer."""
    if isinstance(source, Sites):
        return source
    degrees = bool(points_of(region).system) or may_be_degrees(region)
    wanted = Wanted("point", MAX_BALLS, region.variables, degrees)
    if not isinstance(source, str | os.PathLike):
        return _from_data(source, wanted, None)
    file = reading.File.named(source)
    content = file.content(wanted)
    with file.naming():
        if not isinstance(content, str):
            return _sites(content, wanted, file)
        bare = json_text.without_comments(content)
        is_one_list_a_line = re.match(r"\s*\[[^\[\]{]*\]\s*,?\s*\[", bare)
        if json_text.looks_like_json(bare) and not is_one_list_a_line:
            return _from_data(reading.json_data(bare, wanted), wanted, file)
        features = reading.from_markup(bare, wanted)
        return _sites(text.read(content, wanted) if features is None else features, wanted, file)


def read_centers(source: Any, region: Region) -> tuple[Point, ...]:
    """In the region's plane: for a region on the ground, in kilometres on its map."""
    sites = read_sites(source, region)
    ours, points = points_of(region).projection, sites.points
    with sites.file.naming() if sites.file else nullcontext():
        if theirs := sites.projection:
            if ours and ours.origin == theirs.origin:
                return points
            points = exact_points(theirs.to_degrees(np.array(points, dtype=float)))
        moved = placed(np.array(points, dtype=float), sites.labels, region)
        return points if moved is None else exact_points(moved)


def exact_points(points: Any) -> tuple[Point, ...]:
    """Each float counts as the decimal that it prints as."""
    return tuple(tuple(map(exact, point)) for point in np.asarray(points, dtype=float).tolist())


def clean_names(names: Any) -> tuple[str, ...]:
    """Names that every format can hold: short, on one line, and none at all if all are blank."""
    short = (str(name).strip()[:_LONGEST_NAME] for name in names)
    cleaned = tuple("".join(c if c.isprintable() else " " for c in name).strip() for name in short)
    return cleaned if any(cleaned) else ()


def _from_data(data: Any, wanted: Wanted, file: reading.File | None) -> Sites:
    if stored.is_result(data):
        return _from_result(data, wanted, file)
    if hasattr(data, "__geo_interface__"):
        features = geojson.read_object(data, wanted)
    elif records.is_data_frame(data):
        features = records.read_frame(data, wanted)
    elif isinstance(theirs := getattr(data, "region", None), Region):  # A result.
        names = _padded(getattr(data, "names", ()), len(data.centers))
        label = _label_of(points_of(theirs))
        features = [Feature("row", c, label, n) for c, n in zip(data.centers.tolist(), names)]
    else:
        found = reading.from_json(data, file.layer if file else None, wanted)
        rows = getattr(data, "centers", data)
        features = records.read_points(rows, wanted) if found is None else found
    return _sites(features, wanted, file)


def _from_result(data: Mapping[str, Any], wanted: Wanted, file: reading.File | None) -> Sites:
    points = _sites(records.read_points(data.get("centers"), wanted), wanted, file).points
    theirs = stored.checked(data.get("region")).points
    names = _padded(data["names"] if isinstance(data.get("names"), list) else [], len(points))
    labels = (_label_of(theirs),) * len(points)
    return Sites(points, labels, clean_names(names), theirs.projection, file)


def _label_of(points: PointSet) -> Label:
    """The system in which a result for this set gives its centres."""
    system = WGS84 if points.projection else points.system
    return system.definition if system else None


def _padded(names: Sequence[str], count: int) -> list[str]:
    return [*names[:count], *[""] * (count - len(names))]


def _sites(features: list[Feature], wanted: Wanted, file: reading.File | None) -> Sites:
    found = [feature for feature in features if feature.kind in _POINTS]
    if not found:
        raise InputError(f"there are no centres{only(features)}")
    wanted.require_few(len(found))
    note_left_out([feature for feature in features if feature.kind not in _POINTS], "point")
    points, dimension = [], len(wanted.variables)
    for number, (kind, values, _, _) in enumerate(found, 1):
        try:
            values = list(values) if isinstance(values, list | tuple) else [values]
            values = values[:dimension] if kind == "point" else values  # It may have a height.
            if len(values) != dimension:
                raise InputError(
                    f"it has {len(values)} coordinates, but the region has {dimension}"
                )
            points.append(tuple(map(read_number, values)))
        except InputError as problem:
            raise InputError(f"centre {number}: {problem}") from None
    labels, names = tuple(f.label for f in found), clean_names(f.name for f in found)
    return Sites(tuple(points), labels, names, file=file)
