"""Read the exact point in each row of a table, once its columns are known."""

from collections import Counter
from fractions import Fraction
from itertools import permutations

from covering.errors import InputError
from covering.regions.formats.numbers import decimal_mark, is_number, read_number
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


def read_points(
    header: list[str], rows: list[Row], axes: Axes, place: str
) -> tuple[list[Point], bool]:
    """The points, and whether they are degrees. `place` is the word for a row in messages."""
    groups = _with_parts(header, rows, axes)
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    points, in_degrees = [], axes.degrees
    marks: dict[str, str] = {}
    for number, cells in rows:
        try:
            if cells[0].lower().rstrip(":") in _SUMMARIES:
                raise InputError(f"a row called {cells[0]} is not a point: delete it")
            if not all(cell_in(cells, i) for i in axes.columns):
                raise InputError("a coordinate is missing")
            texts = [" ".join(cells[i] for i in own if i < len(cells)).strip() for own in groups]
            own_marks = {decimal_mark(text): text for text in texts}
            if any(map(is_number, cells[width:])) and not any(own_marks):
                raise InputError("more numbers than in the other rows; is a comma a decimal mark?")
            marks |= own_marks
            if "." in marks and "," in marks:
                raise InputError(f"{marks['.']} and {marks[',']} mix decimal points and commas")
            if all(map(is_number, texts)):
                points.append(tuple(map(read_number, texts)))
            else:
                points.append(_from_angles(texts, axes))
                in_degrees = True
        except InputError as problem:
            raise InputError(f"{place} {number}: {problem}") from None
    return points, in_degrees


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
