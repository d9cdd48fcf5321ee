"""Points in a table of text: any usual separator, with or without a title and a header."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from covering.errors import InputError
from covering.regions.formats.numbers import decimal_mark, is_number, read_number
from covering.regions.piece import Point

_SEPARATORS = (";", "\t", "|", " ", ",")
_DEGREES = (("longitude", "lon", "lng", "long"), ("latitude", "lat"))
_AXES = (("x", "easting", "east"), ("y", "northing", "north"), ("z",))
_GROUPS = ("part", "ring", "polygon", "hole")
_SAMPLE = 200

_Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass(frozen=True)
class Table:
    points: list[Point]
    degrees: bool
    """Whether the header names a longitude and a latitude. The longitude then comes first."""
    groups: list[tuple[str, ...]]
    """For each point, its cells in the columns that name a part or a ring."""


def read_table(text: str, variables: Sequence[str], limit: int) -> Table:
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t\xa0,;|"') and not re.fullmatch(r'"?sep=."?[,;\s]*', line)
    ]
    if len(lines) > limit + _SAMPLE:
        raise InputError(f"{len(lines):,} rows are more than the limit of {limit:,}")
    separator = max(_SEPARATORS, key=lambda s: _count_data(lines[:_SAMPLE], s, len(variables)))
    rows = [(number, _cells(line, separator)) for number, line in lines]
    header, columns, degrees = _find_header(rows[:_SAMPLE], variables)
    rows = [row for row in rows if not _is_comment(row[1]) and row[1] != header]
    numeric = columns or _numeric_columns(rows[:_SAMPLE], len(variables))
    data = _below_titles(rows, numeric, separator)
    columns = columns or _coordinate_columns(data, numeric, len(variables))
    grouping = [i for i, name in enumerate(header) if _word(name) in _GROUPS]
    groups = [tuple(cells[i] for i in grouping if i < len(cells)) for _, cells in data]
    return Table(_points(data, columns), degrees, groups)


def named_columns(names: Sequence[str], variables: Sequence[str]) -> tuple[list[int], bool]:
    """Where the coordinates stand among some names, if they do, and whether they are degrees."""
    words = [_word(name) for name in names]
    choices = [[(_word(name), f"c{_word(name)}") for name in variables], _AXES[: len(variables)]]
    for choice in [_DEGREES, *choices]:
        found = [next((i for i, w in enumerate(words) if w in axis), -1) for axis in choice]
        if -1 not in found and len(set(found)) == len(variables) == len(found):
            return found, choice is _DEGREES
    return [], False


def _word(name: str) -> str:
    """A heading without its case, its unit and words such as 'centre'."""
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", name.lower()))
    filler = ("center", "centre", "point", "coord", "coordinate", "deg", "degrees", "dd")
    return "".join(word for word in words if word not in filler)


def _cells(line: str, separator: str) -> list[str]:
    line = re.sub(r"(?<=\d)\s{1,99}#\s.*", "", line).strip(" ")
    if bracketed := re.fullmatch(r"[(\[]([^()]*[,;\s][^()]*)[)\]],?", line):
        line = bracketed[1]
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip().strip("'") for cell in cells]


def _is_comment(cells: list[str]) -> bool:
    """Spreadsheets write #N/A for a missing value, which must not vanish as a comment."""
    return bool(cells) and bool(re.match(r"#(?!N/A|[A-Z/0]+[!?]|\d+$)|%|//", cells[0]))


def _count_data(lines: list[tuple[int, str]], separator: str, dimension: int) -> int:
    return sum(sum(map(is_number, _cells(line, separator))) >= dimension for _, line in lines)


def _find_header(rows: list[_Row], variables: Sequence[str]) -> tuple[list[str], list[int], bool]:
    found: tuple[list[str], list[int], bool] = [], [], False
    width = len(rows[-1][1]) if rows else 0
    for _, cells in rows:
        names = cells[1:] if cells[:1] == ["#"] and len(cells) > width else cells
        columns, degrees = named_columns(names, variables)
        if columns and max(columns) < width:
            found = cells, columns, degrees
        elif found[1] and sum(map(is_number, cells)) >= len(variables):
            break
    return found


def _numeric_columns(rows: list[_Row], dimension: int) -> list[int]:
    patterns = (tuple(i for i, cell in enumerate(cells) if is_number(cell)) for _, cells in rows)
    counts = Counter(pattern for pattern in [*patterns][::-1] if len(pattern) >= dimension)
    if not counts:
        raise InputError(f"found no row with {dimension} plain number{'s' * (dimension > 1)}")
    return list(counts.most_common(1)[0][0])


def _below_titles(rows: list[_Row], columns: list[int], separator: str) -> list[_Row]:
    """Drop the leading rows of words, but never what may be a mistyped point."""
    for index, (_, cells) in enumerate(rows):
        numbers = [cells[i] for i in columns if i < len(cells) and is_number(cells[i])]
        is_count = cells == [str(len(rows) - index - 1)] and len(columns) > 1
        is_sentence = separator == " " and not is_number(cells[0]) and len(numbers) < len(columns)
        # A data frame without column names is saved under the header ,0,1
        is_numbering = cells == ["", *map(str, range(max(2, len(cells) - 1)))]
        if numbers and not (is_count or is_numbering or is_sentence and cells[0].isalpha()):
            return rows[index:]
    raise InputError("found no row of coordinates below the header")


def _coordinate_columns(data: list[_Row], numeric: list[int], dimension: int) -> list[int]:
    """With no header to say so, tell a running number before a point from a height after it."""
    if len(numeric) == dimension:
        return numeric
    first = [cells[numeric[0]] if numeric[0] < len(cells) else "" for _, cells in data]
    counts = any(first == [str(start + i) for i in range(len(data))] for start in (0, 1))
    leading, following = numeric[:dimension], numeric[1 : dimension + 1]
    flat = len({tuple(cells[numeric[dimension] :]) for _, cells in data}) == 1
    unclear = counts and flat and _points(data, leading) != _points(data, following)
    if unclear or len(numeric) - counts > dimension + 1:
        raise InputError(
            f"rows have {len(numeric)} numbers where a point has {dimension}: add a header that "
            "names the coordinates, and use semicolons between numbers with decimal commas"
        )
    columns = following if counts else leading
    listed = ", ".join(str(i + 1) for i in columns)
    warnings.warn(f"the coordinates are read from columns {listed}", stacklevel=2)
    return columns


def _points(data: list[_Row], columns: list[int]) -> list[Point]:
    points = []
    marks: dict[str, str] = {}
    widths = Counter(len(cells) for _, cells in data)
    for number, cells in data:
        try:
            if cells[0].lower().rstrip(":") in ("total", "sum", "average", "mean"):
                raise InputError(f"a row called {cells[0]} is not a point: delete it")
            if len(cells) <= max(columns) or not all(cells[i] for i in columns):
                raise InputError("a coordinate is missing")
            if any(map(is_number, cells[widths.most_common(1)[0][0] :])) and not any(
                decimal_mark(cells[i]) for i in columns
            ):
                raise InputError("more numbers than in the other rows; is a comma a decimal mark?")
            points.append(tuple(read_number(cells[i]) for i in columns))
            marks |= {decimal_mark(cells[i]): cells[i] for i in columns}
            if "." in marks and "," in marks:
                raise InputError(f"{marks['.']} and {marks[',']} mix decimal points and commas")
        except InputError as problem:
            raise InputError(f"line {number}: {problem}") from None
    return points
