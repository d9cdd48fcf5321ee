"""Points and lines in Python's arrays and lists."""

from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np

from covering.errors import InputError
from covering.regions.formats.cloud import Cloud, coordinates
from covering.regions.formats.features import Feature, Wanted
from covering.regions.formats.gis import geojson
from covering.regions.formats.tables import records
from covering.regions.formats.where import refuse_without_attributes

_LISTS = list | tuple | np.ndarray


def holds_marks(data: Any) -> bool:
    """Whether it is a list of objects, such as shapely's, that are all points and lines."""
    if not isinstance(data, _LISTS) or getattr(data, "dtype", np.dtype(object)).kind != "O":
        return False
    kinds = (getattr(item, "geom_type", "") for item in data)
    return bool(len(data)) and all(kind.endswith(("Point", "LineString")) for kind in kinds)


def read_objects(data: Any, wanted: Wanted) -> list[Feature]:
    wanted.require_few_points(len(data))
    return [feature for item in data for feature in geojson.read_object(item, wanted)]


def is_table(data: Any) -> bool:
    """Rows of numbers, records, or one list for each column."""
    if isinstance(data, Mapping):
        return not geojson.is_geojson(data) and "bbox" not in data
    if isinstance(data, np.ndarray):
        return data.ndim > 0
    if not isinstance(data, _LISTS) or geojson.is_geojson(data):
        return False
    return not data or isinstance(data[0], _LISTS | Mapping | Number)


def read(data: Any, wanted: Wanted) -> list[Feature] | Cloud:
    """A list of numbers is points on a line, unless it fits the variables as one point."""
    if isinstance(data, Mapping) or any(isinstance(item, Mapping) for item in data[:1]):
        return records.read_points(data, wanted)
    refuse_without_attributes(wanted.where, "a list of numbers")
    if wanted.kind == "linestring":
        is_several = any(
            isinstance(row, _LISTS) and len(row) and isinstance(row[0], _LISTS) for row in data[:1]
        )
        return [
            Feature("linestring", line, is_whole=True) for line in (data if is_several else [data])
        ]
    if wanted.weight:
        raise InputError("a list of numbers has no named columns: give one weight for each point")
    wanted.require_few_points(len(data))
    if not len(data):
        raise InputError("there are no points")
    dimension = None if wanted.any_dimension else len(wanted.variables)
    if not isinstance(data[0], _LISTS):
        data = [data] if len(data) == dimension != 1 else [[value] for value in data]
    points = coordinates(data, dimension, lambda index: f"row {index + 1}")
    return Cloud(points, [None] * len(points))
