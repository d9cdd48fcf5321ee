"""Read the exact point in each row of a table, once its columns are known."""

import re
from collections import Counter
from fractions import Fraction
from itertools import permutations

from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.formats.numbers import decimal_mark, is_number, read_number, thousands_mark
from covering.regions.formats.tables.angles import Angle, is_marked_angle, read_angle
from covering.regions.formats.tables.headings import Axes, angle_parts
from covering.regions.notes import note
from covering.regions.piece import Point

Row = tuple[int, list[str]]
"""A row's number and its cells."""

_SUMMARIES = ("total", "sum", "average", "mean")


def cell_in(cells: list[str], column: int) -> str:
    """A row may end before the column."""
    return cells[column] if column < len(cells) else ""


def place_of(number: int, separator: str | None) -> str:
    """A row's name in messages. Only a table that came as text has a separator."""
    return f"line {number}" if separator else f"row {number}"


def read_points(
    header: list[str], rows: list[Row], axes: Axes, separator: str | None
) -> tuple[list[Point], bool]:
    """The points, and whether they are degrees."""
    groups = _with_parts(header, rows, axes)
    lengths = Counter(len(cells) for _, cells in rows)
    width = len(header) or lengths.most_common(1)[0][0]
    points, in_degrees = [], axes.degrees
    marks: dict[str, str] = {}
    thousands = {thousands_mark(cell_in(cells, i)) for _, cells in rows for i in axes.columns}
    for number, cells in rows:
        heed_budget()
        try:
            if cells[0].lower().rstrip(":") in _SUMMARIES:
                raise InputError(f"a row called {cells[0]} is not a point: delete it")
            if not all(cell_in(cells, i) for i in axes.columns):
                raise InputError("a coordinate is missing")
            texts = [" ".join(cells[i] for i in own if i < len(cells)).strip() for own in groups]
            for mark in filter(None, thousands):
                texts = [_without_thousands(text, mark) for text in texts]
            if separator and any(cells[width:]):
                _require_in_place(cells, width, axes, separator, is_ragged=len(lengths) > 1)
            marks |= {decimal_mark(text): text for text in texts}
            if "." in marks and "," in marks:
                raise InputError(f"{marks['.']} and {marks[',']} mix decimal points and commas")
            if all(map(is_number, texts)):
                points.append(tuple(map(read_number, texts)))
            else:
                points.append(_from_angles(texts, axes))
                in_degrees = True
        except InputError as problem:
            raise InputError(f"{place_of(number, separator)}: {problem}") from None
    longer = (number for number, cells in rows if any(map(is_number, cells[width:])))
    if separator and (first := next(longer, None)):
        note(f"numbers beyond column {width}, as on line {first}, are not read as coordinates")
    return points, in_degrees


def _without_thousands(text: str, mark: str) -> str:
    """Beside 5,540,000, the comma in 570,000 is no decimal mark."""
    if decimal_mark(text) != mark:
        return text
    if not re.fullmatch(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}", text):
        raise InputError(f"{mark!r} marks decimals in {text[:40]}, but thousands in other numbers")
    return text.replace(mark, "")


def _require_in_place(
    cells: list[str], width: int, axes: Axes, separator: str, *, is_ragged: bool
) -> None:
    """A row with too many cells may have been split inside a number or a name.

    If all the rows are as long, it is more likely that a last column lacks its heading.
    """
    following = cell_in(cells, max(axes.columns) + 1)
    if not is_number(following) or not (is_ragged or separator in (",", " ")):
        return
    has_decimals = any(decimal_mark(cells[i]) for i in axes.columns)
    suspicious = 1 if is_ragged else min(2, len(axes.columns))
    if sum(map(is_number, cells[width:])) >= suspicious and not has_decimals:
        raise InputError(
            "more numbers than in the header or the other rows; is a comma a decimal mark?"
        )
    first = min(axes.columns)
    follows_text = not all(map(is_number, cells[:first]))
    may_end_a_name = not decimal_mark(cells[first]) or (is_ragged and separator == " ")
    is_flat = following == "0" and not is_ragged
    if follows_text and may_end_a_name and not is_flat:
        raise InputError("more cells than in the header or the other rows: put names in quotes")


def _with_parts(header: list[str], rows: list[Row], axes: Axes) -> list[list[int]]:
    """Each coordinate's column, with any that hold its minutes, seconds and hemisphere."""
    if axes.degrees and len((named := angle_parts(header, axes))[0]) > 1:
        return named
    letters = [{cell_in(cells, i + 1).upper() for _, cells in rows} for i in axes.columns]
    has_letters = len(letters) == 2 and any(
        north <= {"N", "S"} and east <= {"E", "W"} for north, east in permutations(letters)
    )
    return [[i, i + 1] if has_letters else [i] for i in axes.columns]


def _from_angles(texts: list[str], axes: Axes) -> tuple[Fraction, ...]:
    """The longitude and the latitude. Letters for the hemispheres tell which is which."""
    for text in texts:
        if len(texts) != 2 or not (axes.degrees or is_marked_angle(text)):
            read_number(text)  # Says that it is not a number.
    first, second = (Angle(read_number(t), None) if is_number(t) else read_angle(t) for t in texts)
    if first.axis is None and second.axis is None and not axes.degrees:
        note("angles without N, S, E or W are read with the longitude first")
    is_swapped = first.axis == 1 or second.axis == 0
    if is_swapped and (axes.degrees or first.axis == second.axis):
        raise InputError(f"{texts[0]!r} and {texts[1]!r} are not a longitude and a latitude")
    return (second.degrees, first.degrees) if is_swapped else (first.degrees, second.degrees)
