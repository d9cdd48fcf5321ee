"""Long tables of points. The first rows are read as any table is, and show where the columns are.

The others are read a block at a time, straight into arrays if the block is plain.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats
from covering.budget import heed_budget
from covering.regions.formats.cloud import Cloud, coordinates, read_weights, weight_heading
from covering.regions.formats.features import Feature, Label, Record, Wanted
from covering.regions.formats.numbers import decimal_mark, plain_floats
from covering.regions.formats.tables import headings
from covering.regions.formats.tables.headings import Axes
from covering.regions.formats.tables.points import Row, cell_in, place_of, read_points
from covering.regions.formats.where import attribute_called, picked

LONG = 2000
"""Rows. A shorter table takes a tenth of a second as it is."""
BLOCK = 20_000
_SUMMARY = re.compile(r"(?im)^\s*(total|sum|average|mean):*\s*$")


@dataclass(frozen=True)
class Layout:
    header: list[str]
    width: int
    axes: Axes
    decimal_mark: str
    """That of the coordinates, if they have one."""
    label: Label
    system_column: int | None
    name_column: int | None

    @staticmethod
    def of(sample: Sequence[Feature]) -> Layout | None:
        """None unless the coordinates stand as plain numbers, each in one column."""
        if not sample or any(feature.kind != "row" for feature in sample):
            return None
        header, cells = list(sample[0].record.headings), [f.record.values for f in sample]
        if len(set(map(len, cells))) > 1 or len(header) not in (0, len(cells[0])):
            return None
        columns = list(zip(*cells))
        values = [plain_floats(own, commas="," in map(decimal_mark, own)) for own in columns]
        axes = []
        for axis in np.array([feature.coordinates for feature in sample], dtype=float).T:
            axes.append([k for k, own in enumerate(values) if np.array_equal(own, axis)])  # type: ignore[arg-type]
        chosen = _one_each(axes, header)
        if chosen is None:
            return None
        label, names = sample[0].label, tuple(feature.name for feature in sample)
        is_stated = label is not None and not isinstance(label, str)
        return Layout(
            header,
            len(columns),
            Axes(chosen, degrees=is_stated),
            max(decimal_mark(cell) for k in chosen for cell in columns[k]),
            label,
            None if is_stated else headings.system_column(header),
            columns.index(names) if names in columns else None,
        )


def _one_each(candidates: list[list[int]], header: list[str]) -> tuple[int, ...] | None:
    """Columns that agree in the first rows may differ later."""
    if all(len(own) == 1 for own in candidates):
        return tuple(own[0] for own in candidates)
    is_bare = not header and len({k for own in candidates for k in own}) == len(candidates)
    return tuple(sorted({k for own in candidates for k in own})) if is_bare else None


class _Block(NamedTuple):
    points: Floats
    numbers: np.ndarray
    cells: dict[int, list[str]]
    """Of the other columns that are needed."""


def read(
    blocks: Iterable[list[Row]], layout: Layout, wanted: Wanted, separator: str | None
) -> Cloud:
    header = layout.header
    asked = [header.index(attribute_called(name, header)) for name in wanted.where]
    weight = header.index(weight_heading(wanted.weight, header)) if wanted.weight else None
    name = layout.name_column if wanted.has_names else None
    needed = {k for k in (*asked, weight, name, layout.system_column) if k is not None}
    found, count = [], 0
    for rows in filter(None, blocks):
        heed_budget()
        wanted.require_few(count := count + len(rows))
        numbers = np.array([number for number, _ in rows])
        cells = {k: [cell_in(own, k).strip() for _, own in rows] for k in needed}
        found.append(_Block(_points(rows, layout, separator), numbers, cells))
    columns = {k: [cell for block in found for cell in block.cells[k]] for k in needed}
    kept = _picked([columns[k] for k in asked], [header[k] for k in asked], wanted, count)
    wanted.require_few_points(int(kept.sum()))
    columns = {k: list(compress(own, kept)) for k, own in columns.items()}
    numbers = np.concatenate([block.numbers for block in found])[kept]
    marked = (f"0{layout.decimal_mark}5",)  # It stands for the row's other numbers.

    def record(index: int) -> Record:
        return Record((), marked, place_of(numbers[index], separator))

    points = np.vstack([block.points for block in found])[kept]
    systems = layout.system_column
    return Cloud(
        coordinates(points, None, lambda index: record(index).place),
        [layout.label] * len(points) if systems is None else [c or None for c in columns[systems]],
        () if name is None else columns[name],
        None if weight is None else read_weights(columns[weight], header[weight], record),
    )


def _points(rows: list[Row], layout: Layout, separator: str | None) -> Floats:
    cells = [own for _, own in rows]
    is_even = set(map(len, cells)) == {layout.width}
    if is_even and not _SUMMARY.search("\n".join([own[0] for own in cells])):
        texts = [own[k] for k in layout.axes.columns for own in cells]
        if (values := plain_floats(texts, commas=layout.decimal_mark == ",")) is not None:
            return values.reshape(-1, len(rows)).T
    rows = [(number, [cell.strip() for cell in own]) for number, own in rows]
    return np.array(read_points(layout.header, rows, layout.axes, separator)[0], dtype=float)


def _picked(columns: list[list[str]], names: list[str], wanted: Wanted, count: int) -> np.ndarray:
    if not wanted.where:
        return np.ones(count, bool)
    distinct, shared = list(dict.fromkeys(zip(*columns))), tuple(names)
    chosen = {distinct[k] for k in picked([Record(shared, own) for own in distinct], wanted.where)}
    return np.array([values in chosen for values in zip(*columns)])
