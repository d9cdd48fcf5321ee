"""Find the points or the geometries in rows of cells, with or without a title and a header."""

import re
from collections import Counter
from collections.abc import Sequence

from covering.errors import InputError
from covering.regions.formats.features import Degrees, Feature, Label, Wanted
from covering.regions.formats.gis import wkt
from covering.regions.formats.numbers import is_number
from covering.regions.formats.tables import headings, rings
from covering.regions.formats.tables.angles import is_angle, is_marked_angle, split_pair
from covering.regions.formats.tables.headings import Axes, axes_in
from covering.regions.formats.tables.points import Row, cell_in, read_points
from covering.regions.notes import note

SAMPLE = 200
"""The first rows, from which the layout of a table is told."""


def require_few(count: int, wanted: Wanted) -> None:
    if count > wanted.limit + SAMPLE:
        raise InputError(f"there are more rows than the limit of {wanted.limit:,}")


def holds_data(rows: list[Row], wanted: Wanted) -> bool:
    return any(_is_data(cells, wanted) for _, cells in rows[:SAMPLE])


def from_rows(rows: list[Row], wanted: Wanted, *, spaced: bool = False) -> list[Feature]:
    """Rows that may start with titles and a header. `spaced` says that spaces split the cells."""
    require_few(len(rows), wanted)
    header, below = _named_header(rows[:SAMPLE], wanted)
    rows = [row for row in rows if not _is_comment(row[1]) and row[1] != header]
    if axes := axes_in(header, wanted):
        first = _first_point(rows, axes, below, spaced)
        return under_header(header, rows[first:], wanted)
    if not holds_data(rows, wanted):
        raise _no_numbers(len(wanted.variables))
    numeric = _numeric_columns(rows[:SAMPLE], len(wanted.variables))
    if numeric and _geometry_column(rows[:SAMPLE], wanted) is None:
        first = _first_point(rows, Axes(tuple(numeric)), None, spaced)
    else:
        # A row with two numbers side by side may be a mistyped point, and is no title.
        is_point = re.compile(r"\d[,\s]+[-+]?\d+\.\d|\d\s+[-+]?\d+\W*$").search
        first = next(
            index
            for index, (_, cells) in enumerate(rows)
            if _is_data(cells, wanted) or any(map(is_point, cells))
        )
    above = rows[first - 1][1] if first else []
    is_header = len(above) == len(rows[first][1]) and not any(map(is_number, above))
    return under_header(above if is_header else [], rows[first:], wanted)


def under_header(
    header: list[str], rows: list[Row], wanted: Wanted, place: str = "line"
) -> list[Feature]:
    """Rows of data alone. `place` is the word for a row in messages."""
    if not rows:
        return []
    headings.note_unused_radii(header, wanted)
    axes, geometries = axes_in(header, wanted), _geometry_column(rows[:SAMPLE], wanted)
    if geometries is not None and not (axes and _is_other_kind(rows, geometries, wanted)):
        return _from_geometries(header, rows, geometries, place)
    if axes is None:
        header, rows = _with_pairs_split(header, rows, wanted)
        axes = axes_in(header, wanted) or _unnamed_axes(header, rows, wanted)
    elif axes.has_rival:
        used = " and ".join(repr(header[i]) for i in axes.columns)
        note(f"of several columns of coordinates, {used} are read")
    points, in_degrees = read_points(header, rows, axes, place)
    labels = _labels(header, rows, Degrees.STATED if in_degrees else None)
    if wanted.kind == "point":
        names = _names(header, rows, axes.columns)
        return list(map(Feature, ["point"] * len(points), points, labels, names))
    if len(set(labels)) > 1:
        raise InputError("the vertices of an outline must all be in one coordinate system")
    others = (i for i in range(len(rows[0][1])) if i not in axes.columns)
    columns = [(cell_in(header, i), _column(rows, i)) for i in others]
    return rings.outline_of(points, columns, labels[0])


def _no_numbers(dimension: int) -> InputError:
    return InputError(f"found no row with {dimension} plain number{'s' if dimension > 1 else ''}")


def _column(rows: list[Row], column: int) -> list[str]:
    return [cell_in(cells, column) for _, cells in rows]


def _is_coordinate(cell: str) -> bool:
    return is_number(cell) or is_marked_angle(cell)


def _is_data(cells: list[str], wanted: Wanted) -> bool:
    if sum(map(_is_coordinate, cells)) >= len(wanted.variables):
        return True
    return any(wkt.is_geometry(cell) or split_pair(cell) for cell in cells)


def _is_comment(cells: list[str]) -> bool:
    """Spreadsheets write #N/A for a missing value, which must not vanish as a comment."""
    return bool(cells) and bool(re.match(r"#(?!N/A|[A-Z/0]+[!?]|\d+$)|%|//", cells[0]))


def _named_header(rows: list[Row], wanted: Wanted) -> tuple[list[str], int]:
    """The last row above the data that names the coordinates, and its number."""
    found: tuple[list[str], int] = [], 0
    width = max((len(cells) for _, cells in rows if _is_data(cells, wanted)), default=SAMPLE)
    for number, cells in rows:
        if _is_data(cells, wanted) and not _is_comment(cells):
            if found[0]:
                break
            continue
        names = cells[1:] if cells[:1] == ["#"] and len(cells) > width else cells
        if (axes := axes_in(names, wanted)) and max(axes.columns) < width:
            found = names, number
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


def _first_point(rows: list[Row], axes: Axes, header: int | None, spaced: bool) -> int:
    """Skip the leading rows of words, but never what may be a mistyped point.

    `header` is the number of the row that names the coordinates, if one does.
    """
    columns = axes.columns
    for index, (number, cells) in enumerate(rows):
        own = [cells[i] for i in columns if i < len(cells)]
        numbers = [c for c in own if _is_coordinate(c) or (axes.degrees and is_angle(c))]
        is_count = cells == [str(len(rows) - index - 1)] and len(columns) > 1
        is_sentence = spaced and cells[0].isalpha() and len(numbers) < len(columns)
        # A data frame without column names is saved under the header ,0,1
        is_numbering = cells == ["", *map(str, range(max(2, len(cells) - 1)))]
        # Below the header, only a row of units or of dashes has words in place of a point.
        is_units = all(re.fullmatch(r"[-=:_ ]+|[(\[]?[a-zA-Z°. ]+[)\]]?", cell) for cell in own)
        is_below = header is not None and number > header and len(own) == len(columns)
        if (numbers or is_below and not is_units) and not (is_count or is_numbering or is_sentence):
            return index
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
    pairs = (i for i, cell in enumerate(rows[0][1]) if split_pair(cell))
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


def _geometry_column(rows: list[Row], wanted: Wanted) -> int | None:
    columns = {i for _, cells in rows for i, cell in enumerate(cells) if wkt.is_geometry(cell)}
    return min(columns, key=lambda i: (_is_other_kind(rows, i, wanted), i), default=None)


def _is_other_kind(rows: list[Row], column: int, wanted: Wanted) -> bool:
    first = next(cell for cell in _column(rows, column) if wkt.is_geometry(cell))
    return all(feature.kind != wanted.kind for feature in wkt.read(first))


def _from_geometries(header: list[str], rows: list[Row], column: int, place: str) -> list[Feature]:
    features = []
    facts = zip(_column(rows, column), _labels(header, rows, None), _names(header, rows, [column]))
    for (number, _), (text, label, name) in zip(rows, facts):
        try:
            if not text:
                raise InputError("the geometry is missing")
            features += [feature._replace(name=name) for feature in wkt.read(text, label)]
        except InputError as problem:
            raise InputError(f"{place} {number}: {problem}") from None
    return features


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
