"""How many coordinates the points of a table have, where nobody has said."""

import re
from collections import Counter
from dataclasses import replace

from covering.regions.formats.features import Wanted
from covering.regions.formats.numbers import is_number
from covering.regions.formats.tables import headings
from covering.regions.formats.tables.angles import is_marked_angle, split_pair
from covering.regions.formats.tables.points import Row, cell_in
from covering.regions.formats.where import folded
from covering.regions.notes import note
from covering.regions.sets import axes_of


def with_dimension(header: list[str], sample: list[Row], wanted: Wanted) -> Wanted:
    """With `variables` that find the coordinates: by the header, or else all the numbers but the
    weights, the attributes that pick rows, ids, and a count of the rows."""
    if not wanted.any_dimension:
        return wanted
    taken = set(map(folded, [*wanted.where, *filter(None, [wanted.weight])]))
    free = ["" if folded(heading) in taken else heading for heading in header]
    variables = _named(free, wanted) or _of_numbers(header, free, sample)
    return replace(wanted, variables=variables or wanted.variables, any_dimension=False)


def header_above(sample: list[Row]) -> list[str]:
    """The row of words just above the first number, if it is as long as the row below."""
    first = next((k for k, (_, cells) in enumerate(sample) if any(map(is_number, cells))), 0)
    is_header = first and len(sample[first - 1][1]) == len(sample[first][1])
    return sample[first - 1][1] if is_header else []


def _named(header: list[str], wanted: Wanted) -> tuple[str, ...]:
    if axes := headings.axes_in(header, wanted):
        space = replace(wanted, variables=axes_of(3))
        has_place = axes.degrees or headings.system_column(header) is not None
        if has_place or not headings.axes_in(header, space):
            return wanted.variables
        note("the points are read in space, as they have a z: --crs takes them as places on a map")
        return space.variables
    if any(map(headings.degree_words, header)) or any(map(headings.names_geometry, header)):
        return wanted.variables
    return tuple(name for name in header if re.fullmatch(r"(?i)x_?\d+", name))


def _of_numbers(header: list[str], free: list[str], sample: list[Row]) -> tuple[str, ...]:
    rows = [cells for _, cells in sample]
    if not rows or any(is_marked_angle(cell) or split_pair(cell) for cell in rows[-1]):
        return ()
    patterns = Counter(tuple(i for i, c in enumerate(row) if is_number(c)) for row in rows[::-1])
    numeric = next((pattern for pattern, _ in patterns.most_common() if pattern), ())
    columns = [i for i in numeric if cell_in(free, i) or not cell_in(header, i)]
    columns = [i for i in columns if headings.name_column((cell_in(header, i),)) is None] or columns
    if len(columns) > 2 and _counts_rows(rows, columns):
        columns = columns[1:]
    names = tuple(cell_in(header, i) for i in columns)
    cores = list(map(headings.core, header))
    if columns and all(name and cores.count(headings.core(name)) == 1 for name in names):
        listed = ", ".join(name[:30] for name in names[:13])
        note(f"the coordinates are read from the columns {listed}, in that order")
        return names
    if len(columns) > 2:
        note(f"each row is read as a point with {len(columns)} coordinates")
    return axes_of(len(columns))


def _counts_rows(rows: list[list[str]], columns: list[int]) -> bool:
    """Whether the first column does."""
    cells = [cell_in(row, columns[0]) for row in rows if is_number(cell_in(row, columns[-1]))]
    counts = any(cells == [str(start + k) for k in range(len(cells))] for start in (0, 1))
    return counts and len(cells) > 2
