"""Find the points or the geometries in rows of cells, with or without a title and a header."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.formats.features import (
    EMPTY,
    Degrees,
    Feature,
    Label,
    Record,
    Wanted,
    collected,
    require_few_items,
)
from covering.regions.formats.gis import wkt
from covering.regions.formats.lengths import is_unit
from covering.regions.formats.numbers import is_number
from covering.regions.formats.tables import headings, rings
from covering.regions.formats.tables.angles import is_angle, is_marked_angle, split_pair
from covering.regions.formats.tables.dimension import header_above, with_dimension
from covering.regions.formats.tables.headings import Axes, axes_in
from covering.regions.formats.tables.points import Row, cell_in, place_of, read_points
from covering.regions.formats.where import attribute_called, folded
from covering.regions.notes import note

SAMPLE = 200
"""The first rows, from which the layout of a table is told."""
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|\d+($|[,;|\t]))|%|//")
"""How a comment starts. Spreadsheets write #N/A for a missing value, which must not vanish."""
_MARKS = ("#", "%", "//")
_UNITS = re.compile(r"(?i)[(\[][a-z°].*|(°.?|dd|deg.*|dec.*|k?m|met(er|re)s?|ft|feet)")
RULE = re.compile(r"[-=:_+ ]+")
"""A row of dashes below a header."""


def gathered(rows: Iterable[Row], wanted: Wanted) -> list[Row]:
    """All the rows. Reading stops as soon as they pass a limit."""
    table, size = [], 0
    for row in rows:
        heed_budget()
        table.append(row)
        size += len(row[1])
        require_few_items(size, "cells")
        if len(table) > wanted.limit + SAMPLE:
            raise InputError(f"there are more rows than the limit of {wanted.limit:,}")
    return table


def holds_data(rows: list[Row], wanted: Wanted) -> bool:
    sample = rows[:SAMPLE]
    axes = axes_in(named_header(sample, wanted)[0], wanted)
    return any(is_data(c, wanted) or (axes and coordinates_in(c, axes)) for _, c in sample)


def from_rows(rows: list[Row], wanted: Wanted, separator: str | None = None) -> list[Feature]:
    """Rows that may start with titles and a header. `separator` split them, if they were text."""
    if wanted.any_dimension and not _geometry_columns(sample := rows[:SAMPLE]):
        header = named_header(sample, wanted)[0] or header_above(sample)
        wanted = with_dimension(header, sample, wanted)
    header, header_number = named_header(rows[:SAMPLE], wanted)
    rows = [row for row in rows if not is_remark(row[1]) and row[1] != header]
    if axes := axes_in(header, wanted):
        first = _first_below(rows, axes, header_number, separator)
        if _has_row_numbers(header, rows[first:], axes):
            note("the header is one cell short, so the first cells are read as the rows' numbers")
            header = ["", *header]
        if separator == " " and header[0] in _MARKS:
            header = _without_mark(header, rows[first:])
        if first and rows[first - 1][0] > header_number:
            header = _with_units(header, rows[first - 1][1], axes)
        return under_header(header, rows[first:], wanted, separator)
    if not holds_data(rows, wanted):
        raise _no_numbers(len(wanted.variables))
    numeric = _numeric_columns(rows[:SAMPLE], len(wanted.variables))
    if numeric and not _geometry_columns(rows[:SAMPLE]):
        first = _first_point(rows, Axes(tuple(numeric)), separator)
    else:
        # A row with two numbers side by side may be a mistyped point, and is no title.
        is_point = re.compile(r"\d[,\s]+[-+]?\d+\.\d|\d\s+[-+]?\d+\W*$").search
        first = next(
            index
            for index, (_, cells) in enumerate(rows)
            if is_data(cells, wanted) or any(map(is_point, cells))
        )
        # Below a heading such as WKT, a row without a geometry is no title either.
        named = (i for i in range(first) if any(map(headings.names_geometry, rows[i][1])))
        first = max((i + 1 for i in named if len(rows[i][1]) == len(rows[first][1])), default=first)
    above = rows[first - 1][1] if first else []
    is_header = len(above) == len(rows[first][1]) and not any(map(is_number, above))
    return under_header(above if is_header else [], rows[first:], wanted, separator)


def under_header(
    header: list[str], rows: list[Row], wanted: Wanted, separator: str | None = None
) -> list[Feature]:
    """Rows of data alone."""
    if not rows:
        return []
    if wanted.any_dimension and not _geometry_columns(rows[:SAMPLE]):
        wanted = with_dimension(header, rows[:SAMPLE], wanted)
    axes = axes_in(header, wanted)
    if (column := _geometry_column(header, rows[:SAMPLE], axes, wanted, separator)) is not None:
        return collected(_from_geometries(header, rows, column, separator), wanted)
    if wanted.where and wanted.kind != "point":
        return _outlines_to_pick_from(header, rows, wanted, separator)
    records = _records(header, rows, separator)
    if axes is None:
        header, rows = _with_pairs_split(header, rows, wanted)
        axes = axes_in(header, wanted) or _unnamed_axes(header, rows, wanted)
    elif axes.has_rival:
        used = " and ".join(repr(header[i]) for i in axes.columns)
        note(f"of several columns of coordinates, {used} are read")
    points, in_degrees = read_points(header, rows, axes, separator)
    labels = _labels(header, rows, Degrees.STATED if in_degrees else None)
    names = _names(header, rows, axes.columns)
    if wanted.kind == "point":
        return list(map(Feature, ["row"] * len(points), points, labels, names, records))
    if len(set(labels)) > 1:
        raise InputError("the vertices of an outline must all be in one coordinate system")
    others = (i for i in range(max(len(header), len(rows[0][1]))) if i not in axes.columns)
    columns = [(cell_in(header, i), _column(rows, i)) for i in others]
    if wanted.kind == "linestring":
        return rings.lines_of(points, columns, labels[0])
    return rings.outline_of(points, columns, names, labels[0])


def _outlines_to_pick_from(
    header: list[str], rows: list[Row], wanted: Wanted, separator: str | None
) -> list[Feature]:
    """One for each run of vertices that agree in the columns of `wanted.where`."""
    asked = [header.index(attribute_called(name, header)) for name in wanted.where]
    filled, above = [], [""] * len(header)
    for _, cells in rows:  # People write a name only in its first row.
        above = [cell_in(cells, column) or cell for column, cell in enumerate(above)]
        filled.append(above)
    features, whole = [], replace(wanted, where={})
    keys = [[folded(cells[column]) for column in asked] for cells in filled]
    for _, run in groupby(range(len(rows)), keys.__getitem__):
        own = list(run)
        found = under_header(header, [rows[row] for row in own], whole, separator)
        record = Record(tuple(header), filled[own[0]])
        features += [feature._replace(record=record) for feature in found]
    return features


def _with_units(header: list[str], below: list[str], axes: Axes) -> list[str]:
    """A row of units is skipped, but a radius or an angle needs its own."""
    units = (cell_in(below, column).strip("()[]") for column in range(len(header)))
    return [
        f"{heading} ({unit})"
        if column not in axes.columns and (is_unit(unit) or _UNITS.fullmatch(unit))
        else heading
        for column, (heading, unit) in enumerate(zip(header, units))
    ]


def _has_row_numbers(header: list[str], rows: list[Row], axes: Axes) -> bool:
    """R writes them before each row, with no heading. A last column of zeros is a height."""
    if all(cells[-1] == "0" for _, cells in rows):
        return False
    return (0 in axes.columns or headings.names_text(header[0])) and all(
        len(cells) == len(header) + 1 and cells[0] == str(count) and cells[-1]
        for count, (_, cells) in enumerate(rows, 1)
    )


def _without_mark(header: list[str], rows: list[Row]) -> list[str]:
    """A comment's mark before the headings may also be the heading of the rows' numbers."""
    if not all(cells[0].isdigit() or not is_number(cells[0]) for _, cells in rows):
        return header[1:]
    note(f"the {header[0]} in the header is read as the heading of the first column")
    return header


def _no_numbers(dimension: int) -> InputError:
    return InputError(f"found no row with {dimension} plain number{'s' if dimension > 1 else ''}")


def _column(rows: list[Row], column: int) -> list[str]:
    return [cell_in(cells, column) for _, cells in rows]


def _is_coordinate(cell: str) -> bool:
    return is_number(cell) or is_marked_angle(cell)


def is_data(cells: list[str], wanted: Wanted) -> bool:
    filled = list(filter(None, cells))
    if sum(map(_is_coordinate, filled)) >= len(wanted.variables):
        return True
    return any(wkt.is_geometry(cell) or split_pair(cell) for cell in filled)


def is_remark(cells: list[str]) -> bool:
    """A row that starts like a comment, and holds no coordinates. A name may start so too."""
    if not (cells and COMMENT.match(cells[0])):
        return False
    return not any(
        is_angle(c) or is_number(c) or wkt.is_geometry(c) or split_pair(c) for c in cells
    )


def coordinates_in(cells: list[str], axes: Axes) -> int:
    """How many of the coordinates the row has."""
    own = (cell_in(cells, column) for column in axes.columns)
    return sum(_is_coordinate(cell) or (axes.degrees and is_angle(cell)) for cell in own)


def named_header(rows: list[Row], wanted: Wanted) -> tuple[list[str], int]:
    """The last row above the data that names the coordinates, and its number."""
    found: tuple[list[str], int] = [], 0
    width = max((len(cells) for _, cells in rows if is_data(cells, wanted)), default=SAMPLE)
    axes = None
    for number, cells in rows:
        if axes and coordinates_in(cells, axes):
            break
        if is_data(cells, wanted):
            continue
        has_mark = len(cells) > width and cells[0] in _MARKS  # Or it is a heading.
        names = cells[1:] if has_mark else cells
        if (own := axes_in(names, wanted)) and max(own.columns) < width:
            found, axes = (names, number), own
    return found


def _numeric_columns(rows: list[Row], dimension: int) -> list[int]:
    """The columns that hold angles in most rows, or else numbers."""
    last_first = rows[::-1]  # A tie goes to the later row, which is no title.
    for fits in (is_marked_angle, _is_coordinate):
        patterns = (
            tuple(i for i, cell in enumerate(cells) if fits(cell)) for _, cells in last_first
        )
        counts = Counter(pattern for pattern in patterns if len(pattern) >= dimension)
        if counts:
            return list(counts.most_common(1)[0][0])
    return []


def _first_point(rows: list[Row], axes: Axes, separator: str | None) -> int:
    """Skip the leading rows of words, but never what may be a mistyped point."""
    for index, (_, cells) in enumerate(rows):
        coordinates = coordinates_in(cells, axes)
        is_count = cells == [str(len(rows) - index - 1)] and len(axes.columns) > 1
        is_sentence = separator == " " and cells[0].isalpha() and coordinates < len(axes.columns)
        # A data frame without column names is saved under the header ,0,1
        is_numbering = cells == ["", *map(str, range(max(2, len(cells) - 1)))]
        if coordinates and not (is_count or is_numbering or is_sentence):
            return index
    raise InputError("found no row of coordinates")


def _first_below(rows: list[Row], axes: Axes, header: int, separator: str | None) -> int:
    """The first row of data, given the number of the row that names the coordinates."""
    for index, (number, cells) in enumerate(rows):
        coordinates, place = coordinates_in(cells, axes), place_of(number, separator)
        own = [cell_in(cells, column) for column in axes.columns]
        is_count = cells == [str(len(rows) - index - 1)] and len(own) > 1
        if number < header:
            if coordinates == len(own):
                note(f"{place} stands above the header, but is read as a point")
                return index
        elif not (is_count or RULE.fullmatch("".join(cells)) or all(map(_UNITS.fullmatch, own))):
            is_words = all(re.fullmatch(r"[^\W\d][^\d/]*", cell) for cell in own)
            is_subtitle = len(cells) == 1 and not re.search(r"\d\W+\d", cells[0])
            if coordinates or not (is_words or is_subtitle):
                return index
            note(f"{place} has words in place of coordinates, and is skipped")
    raise InputError("found no row of coordinates below the header")


def _unnamed_axes(header: list[str], rows: list[Row], wanted: Wanted) -> Axes:
    """The coordinates' columns by their cells alone, with a note if others could be meant."""
    dimension = len(wanted.variables)
    numeric = _numeric_columns(rows[:SAMPLE], dimension)
    if not numeric:
        raise _no_numbers(dimension)
    columns = numeric if len(numeric) == dimension else _without_extras(rows, numeric, wanted)
    for name in (header[i] for i in numeric if i < len(header)):
        if dimension == 2 and headings.degree_words(name):
            raise InputError(
                f"the header has {name[:40]!r}, but not both a latitude and a longitude: "
                "call those columns lat and lon"
            )
    listed = ", ".join(str(i + 1) for i in columns)
    if header:
        names = ", ".join(header[i][:30] for i in columns if i < len(header))
        reading = f"the coordinates are read from columns {listed}, in that order"
        note(f"{reading}: the headings {names} are not understood")
    elif columns != numeric:
        note(f"the coordinates are read from columns {listed}")
    return Axes(tuple(columns))


def _without_extras(rows: list[Row], numeric: list[int], wanted: Wanted) -> list[int]:
    """Tell a number before a point, which counts rows or rings, from a height after it."""
    dimension, first = len(wanted.variables), _column(rows, numeric[0])
    counts = any(first == [str(start + i) for i in range(len(rows))] for start in (0, 1))
    if wanted.kind == "polygon" and all(map(str.isdigit, first)):
        counts |= rings.could_name_fields(first)
    leading, following = numeric[:dimension], numeric[1 : dimension + 1]
    flat = len({tuple(cells[numeric[dimension] :]) for _, cells in rows}) == 1
    differ = any(_column(rows, i) != _column(rows, j) for i, j in zip(leading, following))
    spare = len(numeric) - dimension
    if (counts and flat and differ) or spare > (2 if counts else 1):
        raise InputError(
            f"rows have {len(numeric)} numbers where a point has {dimension}: add a header that "
            "names the coordinates, and use semicolons between numbers with decimal commas"
        )
    return following if counts else leading


def _with_pairs_split(
    header: list[str], rows: list[Row], wanted: Wanted
) -> tuple[list[str], list[Row]]:
    """If one column holds both coordinates, the table with them in two and no other numbers."""
    sample = rows[:SAMPLE]
    firsts = (i for i, cell in enumerate(rows[0][1]) if split_pair(cell))
    pairs = (i for i in firsts if 2 * len([*filter(split_pair, _column(sample, i))]) >= len(sample))
    if len(wanted.variables) != 2 or (column := next(pairs, None)) is None:
        return header, rows
    heading = cell_in(header, column)
    order = headings.degree_words(heading)
    names = [("lon", "lat")[axis] for axis in order] + ["name"] if sorted(order) == [0, 1] else []
    cells = zip(_column(rows, column), _names(header, rows, [column]))
    split = [[*(split_pair(pair) or [pair, pair]), name] for pair, name in cells]
    if not names:
        names = ["x", "y", "name"]
        if is_number(split[0][0]):
            note(f"the pairs in column {column + 1} are read as x, y: the longitude first")
    return names, [(number, new) for (number, _), new in zip(rows, split)]


def _geometry_columns(rows: list[Row]) -> list[int]:
    """Those with a geometry in half of their filled cells. Fewer may be odd names."""
    geometries: Counter[int] = Counter()
    filled: Counter[int] = Counter()
    for _, cells in rows:
        own = [i for i, cell in enumerate(cells) if cell and wkt.is_meant_as_geometry(cell)]
        if own or any(map(is_number, filter(None, cells))):  # Not a title or a header.
            geometries.update(own)
            filled.update(i for i, cell in enumerate(cells) if cell)
    return sorted(i for i in geometries if 2 * geometries[i] >= filled[i])


def _geometry_column(
    header: list[str], rows: list[Row], axes: Axes | None, wanted: Wanted, separator: str | None
) -> int | None:
    """The column to read geometries from, unless the coordinates in `axes` are what is meant."""

    def holds_wanted(column: int) -> bool:
        own = [row for row in rows if wkt.is_meant_as_geometry(cell_in(row[1], column))]
        kinds = {feature.kind for feature in _from_geometries([], own, column, separator)}
        return wanted.kind in kinds or (wanted.marks and bool(kinds - {"point", EMPTY}))

    def is_full(column: int) -> bool:
        """A name may look like a geometry, but not a different one in every row."""
        cells = _column(rows, column)
        return wanted.kind != "point" and len(set(filter(wkt.is_geometry, cells))) == len(cells)

    columns = _geometry_columns(rows)
    named = [i for i in columns if headings.names_geometry(cell_in(header, i))]
    others = [i for i in columns if not headings.names_text(cell_in(header, i)) or is_full(i)]
    if axes:
        # Sites have their coordinates. For outlines, these may be just a point in each polygon.
        candidates = named if wanted.kind == "point" else named + others
        return next(filter(holds_wanted, candidates), None)
    candidates = named + others or columns
    if len(set(candidates)) > 1:
        candidates = list(filter(holds_wanted, candidates)) or candidates
    return candidates[0] if candidates else None


def _from_geometries(
    header: list[str], rows: list[Row], column: int, separator: str | None
) -> Iterator[Feature]:
    facts = zip(_column(rows, column), _labels(header, rows, None), _names(header, rows, [column]))
    for record, (text, label, name) in zip(_records(header, rows, separator), facts):
        try:
            if not text:
                raise InputError("the geometry is missing")
            yield from (own._replace(name=name, record=record) for own in wkt.read(text, label))
        except InputError as problem:
            raise InputError(f"{record.place}: {problem}") from None


def _records(header: list[str], rows: list[Row], separator: str | None) -> Iterator[Record]:
    shared = tuple(header)
    return (Record(shared, cells, place_of(number, separator)) for number, cells in rows)


def _labels(header: list[str], rows: list[Row], label: Label) -> list[Label]:
    """A column may name each row's coordinate system. Beside degrees it is about other columns."""
    column = None if label else headings.system_column(header)
    return [label] * len(rows) if column is None else [c or None for c in _column(rows, column)]


def _names(header: list[str], rows: list[Row], taken: Sequence[int]) -> list[str]:
    """From the column that a heading points to, or else from a first column of text."""
    column = headings.name_column(tuple("" if i in taken else h for i, h in enumerate(header)))
    if column is None and 0 not in taken and not is_number(rows[0][1][0]):
        column = 0
    return [""] * len(rows) if column is None else _column(rows, column)
