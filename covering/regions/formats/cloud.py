"""Many points as they were read, in arrays, with the weights that a column gives them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.formats.attributes import headings_of, require_plain_decimal
from covering.regions.formats.features import Feature, Label, Record, Wanted, cell_text
from covering.regions.formats.numbers import decimal_mark, plain_floats, read_number
from covering.regions.formats.where import attribute_called
from covering.regions.marks import LARGEST, LEAST


@dataclass(frozen=True, eq=False)
class Cloud:
    """Before their coordinate system is settled."""

    points: Floats
    labels: Sequence[Label]
    """One for each point."""
    names: Sequence[str] = ()
    """One for each point, or none at all."""
    weights: Floats | None = None

    @staticmethod
    def of(features: Sequence[Feature], wanted: Wanted) -> Cloud:
        """From features that are all points."""
        wanted.require_few_points(len(features))
        dimension = len(wanted.variables)
        rows = [_without_height(f.coordinates, f.kind, dimension) for f in features]

        def place(index: int) -> str:
            return _place_of(features[index], index)

        is_free = wanted.any_dimension or not features
        points = coordinates(rows, None if is_free else dimension, place)
        weights = _weights_of(features, wanted.weight) if wanted.weight and features else None
        return Cloud(points, [f.label for f in features], [f.name for f in features], weights)


def _without_height(values: Any, kind: str, dimension: int) -> Any:
    return values[:dimension] if kind == "point" and isinstance(values, list | tuple) else values


def _place_of(feature: Feature, index: int) -> str:
    name = f" ({feature.name[:40]})" if feature.name else ""
    return feature.record.place or f"point {index + 1}{name}"


def coordinates(rows: Any, dimension: int | None, place: Callable[[int], str]) -> Floats:
    """Rows of numbers as floats. `place` names a row by its index."""
    try:
        points = np.array(rows, dtype=float) if not np.iscomplexobj(rows[:1]) else np.empty(0)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != (dimension or points.shape[1] or 1):
        points = _row_by_row(rows, dimension, place)
    if (wrong := ~(np.abs(points) <= LARGEST).all(axis=1)).any():
        fault = f"coordinates must be finite and at most {LARGEST:g} in size"
        raise InputError(f"{place(int(wrong.argmax()))}: {fault}")
    return np.where(np.abs(points) < LEAST, 0.0, points)


def _row_by_row(rows: Any, dimension: int | None, place: Callable[[int], str]) -> Floats:
    found = []
    for index, row in enumerate(rows):
        heed_budget()
        try:
            values = list(row) if isinstance(row, list | tuple | np.ndarray) else [row]
            if len(values) != (dimension := dimension or len(values) or 1):
                raise InputError(f"it has {len(values)} coordinates, and not {dimension}")
            found.append([float(read_number(value)) for value in values])
        except InputError as problem:
            raise InputError(f"{place(index)}: {problem}") from None
    return np.array(found, dtype=float).reshape(-1, dimension or 2)


def _weights_of(features: Sequence[Feature], column: str) -> Floats:
    """The points of one feature share its weight."""
    records = [feature.record for feature in features]
    heading = weight_heading(column, headings_of(records))
    cells = [record.cell(heading) for record in records]
    weights = read_weights(
        cells, heading, lambda k: records[k]._replace(place=_place_of(features[k], k))
    )
    parts = Counter(map(id, records))
    return weights / [parts[id(record)] for record in records]


def weight_heading(column: str, headings: list[str]) -> str:
    if not any(headings):
        raise InputError(f"the points have no named columns, and so no weights in {column[:60]!r}")
    return attribute_called(column, headings)


def read_weights(cells: Sequence[str], heading: str, record: Callable[[int], Record]) -> Floats:
    """`record` gives the row of a cell, by its index."""
    cells = _without_thousands(cells, record(0))
    weights = plain_floats(cells)
    if weights is not None and ((weights >= 0) & (weights <= LARGEST)).all():
        return weights
    weights = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            require_plain_decimal(cell, record(index))
            weights[index] = _weight(cell)
        except InputError as problem:
            raise InputError(f"{record(index).place}, column {heading[:40]!r}: {problem}") from None
    return weights


def _without_thousands(cells: Sequence[str], first: Record) -> Sequence[str]:
    """Beside coordinates with one decimal mark, the other one in 1,500 marks thousands."""
    others = (value for value in first.values if isinstance(value, str) and value != cells[0])
    if len(marks := set(filter(None, map(decimal_mark, others)))) != 1:
        return cells
    mark = "." if marks == {","} else ","
    grouped = re.compile(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+([^{mark}\d]\d+)?")
    if all(grouped.fullmatch(cell) for cell in cells if mark in cell):
        return [cell.replace(mark, "") for cell in cells]
    return cells


def listed_weights(given: Any, count: int) -> Floats:
    """From one number for each point."""
    is_list = hasattr(given, "__len__") and getattr(given, "ndim", 1) > 0
    if not is_list or isinstance(given, dict | set | bytes):
        raise InputError("weight is the name of a column, or one number for each point")
    if len(given) != count:
        raise InputError(f"the number of weights is {len(given):,}, but that of points {count:,}")
    with suppress(TypeError, ValueError, OverflowError):
        weights = np.array(given, dtype=float)
        if weights.shape == (count,) and ((weights >= 0) & (weights <= LARGEST)).all():
            return weights
    weights = np.empty(count)
    for index, value in enumerate(given):
        try:
            weights[index] = _weight(cell_text(value))
        except InputError as problem:
            raise InputError(f"the weight of point {index + 1}: {problem}") from None
    return weights


def _weight(cell: str) -> float:
    if not cell:
        raise InputError("it is blank")
    if (value := read_number(cell)) < 0:
        raise InputError(f"a weight cannot be negative, as {cell[:40]} is")
    return float(value)
