"""Somebody's centres, from a file or from Python, as exact points in a region's own plane."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from covering.algebra.polynomial import exact
from covering.errors import InputError
from covering.files import read_text
from covering.regions.formats import geojson, stored
from covering.regions.formats.numbers import read_number
from covering.regions.formats.sources import naming
from covering.regions.formats.tables import named_columns, read_table
from covering.regions.geography import Projection, require_degrees, require_geographic_crs
from covering.regions.piece import Point
from covering.regions.region import Region, projection_of

MAX_BALLS = 200_000


def read_centers(source: Any, region: Region) -> tuple[Point, ...]:
    """For a region in longitude and latitude, centres are given in degrees and returned in km."""
    if not isinstance(source, str | os.PathLike):
        return _from_data(getattr(source, "__geo_interface__", source), region)
    text = read_text(source)
    with naming(Path(source)):
        bare = geojson.without_comments(text)
        is_one_list_a_line = re.match(r"\s*\[[^\[\]{]*\]\s*,?\s*\[", bare)
        if geojson.looks_like_json(bare) and not is_one_list_a_line:
            return _from_data(geojson.read_json(bare), region)
        if re.match(r"\s*(MULTI)?POINT\s*[ZM]*\s*\(", text, re.IGNORECASE):
            text = "\n".join(re.findall(r"[-+.\d][-+.\deE ]*", text))
        return _in_plane(read_table(text, region.variables, MAX_BALLS).points, region)


def exact_points(points: Any) -> tuple[Point, ...]:
    """Each float counts as the decimal that it prints as."""
    return tuple(tuple(map(exact, point)) for point in np.asarray(points, dtype=float).tolist())


def _from_data(data: Any, region: Region) -> tuple[Point, ...]:
    if stored.is_result(data):
        return _from_result(data, region)
    if geojson.is_geojson(data):
        if projection_of(region) and (crs := geojson.crs_of(data)):
            require_geographic_crs(crs)
        positions, _ = geojson.of_kind(data, "point")
        rows = [
            row[: region.dimension] if isinstance(row, list | tuple) else row for row in positions
        ]
        return _in_plane(_points(rows, region), region)
    if isinstance(data, Mapping):
        data = _listed(data, region)
    elif hasattr(data, "columns"):  # A data frame.
        columns, _ = named_columns(list(map(str, data.columns)), region.variables)
        data = np.asarray(data)[:, columns or slice(None)]
    return _in_plane(_points(getattr(data, "centers", data), region), region)


def _listed(data: Mapping[str, Any], region: Region) -> Any:
    """The rows in an object: under a key such as "centers", or as one list for each coordinate."""
    for key, value in data.items():
        if str(key).lower() in ("centers", "centres", "points"):
            return value
    columns, _ = named_columns(list(map(str, data)), region.variables)
    lists = [list(data.values())[i] for i in columns]
    if not lists:
        raise InputError('expected a list of centres, or an object with the key "centers"')
    if all(isinstance(values, list) and len(values) == len(lists[0]) for values in lists):
        return list(zip(*lists))
    return [data]


def _from_result(data: Mapping[str, Any], region: Region) -> tuple[Point, ...]:
    points = _points(data.get("centers"), region)
    theirs, ours = stored.from_data(data.get("region")).projection, projection_of(region)
    if theirs is None:
        return _in_plane(points, region)
    if ours and ours.origin == theirs.origin:
        return tuple(points)
    return _in_plane(exact_points(theirs.to_degrees(np.array(points, dtype=float))), region)


def _points(rows: Any, region: Region) -> list[Point]:
    if not isinstance(rows, Iterable) or isinstance(rows, str | Mapping):
        raise InputError("expected a list of centres, each a list of coordinates")
    points = []
    for number, row in enumerate(rows, 1):
        if number > MAX_BALLS:
            raise InputError(f"there are more centres than the limit of {MAX_BALLS:,}")
        try:
            points.append(_point(row, region))
        except InputError as problem:
            raise InputError(f"centre {number}: {problem}") from None
    if not points:
        raise InputError("there are no centres")
    return points


def _point(row: Any, region: Region) -> Point:
    if isinstance(row, Mapping):
        columns, _ = named_columns(list(map(str, row)), region.variables)
        if not columns:
            raise InputError(f"expected the keys {', '.join(region.variables)}")
        row = [list(row.values())[i] for i in columns]
    elif isinstance(row, shapely.Point):
        row = row.coords[0][: region.dimension]
    values = list(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row]
    if len(values) != region.dimension:
        raise InputError(f"it has {len(values)} coordinates, but the region has {region.dimension}")
    return tuple(map(read_number, values))


def _in_plane(points: Iterable[Point], region: Region) -> tuple[Point, ...]:
    points = tuple(points)
    if len(points) > MAX_BALLS:
        raise InputError(f"there are more centres than the limit of {MAX_BALLS:,}")
    projection: Projection | None = projection_of(region)
    if projection is None:
        return points
    degrees = np.array(points, dtype=float)
    require_degrees(degrees, "give the centres in degrees, as the region is")
    return exact_points(projection.to_km(degrees))
