"""Tables in Python and JSON: rows, records, one list for each column, or a data frame."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from covering.errors import InputError
from covering.regions.formats.cloud import Cloud
from covering.regions.formats.features import Feature, Wanted, cell_text
from covering.regions.formats.gis import geojson
from covering.regions.formats.tables import bulk, rows
from covering.regions.formats.tables.headings import axes_in
from covering.regions.formats.tables.points import Row

_LIST_KEYS = ("centers", "centres", "points", "sites")


def is_data_frame(data: Any) -> bool:
    return hasattr(data, "columns")


def read_frame(frame: Any, wanted: Wanted) -> list[Feature]:
    return _under(list(frame.columns), np.asarray(frame, dtype=object).tolist(), wanted)


def read_long_frame(frame: Any, wanted: Wanted) -> list[Feature] | Cloud:
    """As `read_frame`, but many points come as a cloud."""
    if wanted.kind != "point" or not hasattr(frame, "__len__") or len(frame) < bulk.LONG:
        return read_frame(frame, wanted)
    wanted.require_few(len(frame))
    header, data = list(frame.columns), np.asarray(frame, dtype=object)
    if not (layout := bulk.Layout.of(_under(header, data[: rows.SAMPLE].tolist(), wanted))):
        return read_frame(frame, wanted)

    def block(first: int) -> list[Row]:
        own = data[first : first + bulk.BLOCK].tolist()
        return [(number, list(map(cell_text, row))) for number, row in enumerate(own, first + 1)]

    return bulk.read(map(block, range(0, len(data), bulk.BLOCK)), layout, wanted, None)


def read_points(data: Any, wanted: Wanted) -> list[Feature]:
    if isinstance(data, Mapping):
        listed = (value for key, value in data.items() if str(key).lower() in _LIST_KEYS)
        if (inner := next(listed, None)) is not None:
            return read_points(inner, wanted)
        if not axes_in(list(map(str, data)), wanted):
            raise InputError('expected a list of centres, or an object with the key "centers"')
        columns = {key: list(value) for key, value in data.items() if _is_list(value)}
        if len({len(column) for column in columns.values()}) > 1:
            raise InputError("the lists of coordinates differ in length")
        if not axes_in(list(map(str, columns)), wanted):
            return read_points([data], wanted)
        return _under(list(columns), zip(*columns.values()), wanted)
    if not _is_list(data):
        raise InputError("expected a list of centres, each a list of coordinates")
    items = list(islice(data, wanted.limit + 1))
    if items and all(isinstance(item, Mapping) for item in items):
        keys = list(dict.fromkeys(key for item in items for key in item))
        if not axes_in(list(map(str, keys)), wanted):
            raise InputError(f"expected the keys {', '.join(wanted.variables)}")
        return _under(keys, ([item.get(key) for key in keys] for item in items), wanted)
    return [feature for item in items for feature in _point(item, wanted)]


def _point(item: Any, wanted: Wanted) -> list[Feature]:
    if hasattr(item, "__geo_interface__"):
        return geojson.read_object(item, wanted)
    if isinstance(item, Mapping):
        return read_points([item], wanted)
    return [Feature("row", list(item) if _is_list(item) else [item])]


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _under(header: list[Any], data: Iterable[Iterable[Any]], wanted: Wanted) -> list[Feature]:
    table = rows.gathered(enumerate((list(map(cell_text, row)) for row in data), 1), wanted)
    is_unnamed = all(isinstance(heading, int) for heading in header)
    return rows.under_header([] if is_unnamed else list(map(str, header)), table, wanted)
