"""Split a table of vertices into rings, or into lines."""

import statistics
from collections.abc import Sequence
from itertools import accumulate, groupby

from covering.errors import InputError
from covering.regions.crowding import require_uncrowded
from covering.regions.formats.features import Feature, Label, features_of
from covering.regions.formats.numbers import is_number
from covering.regions.formats.tables.headings import FIELD, RING, core, words_in
from covering.regions.notes import note
from covering.regions.outlines import nested, polygon_of
from covering.regions.piece import Point
from covering.regions.repair import POINTS_HINT, require_outline

_LEAST_VERTICES = 3
_LINE = ("line", "road", "route", "track", "segment", "street", "path")


def outline_of(
    points: Sequence[Point], others: Sequence[tuple[str, list[str]]], names: list[str], label: Label
) -> list[Feature]:
    """`others` are the table's other columns, each with its heading. `names` are the rows'.

    A ring ends on returning to its first vertex, or where a column that names it changes.
    """
    keys = [cells for heading, cells in others if core(heading) in RING]
    if points[0] != points[-1]:  # Otherwise names along the one ring are only remarks.
        keys += filter(None, (_field_names(heading, cells) for heading, cells in others))
    rings: list[list[Point]] = []
    for _, part in groupby(range(len(points)), key=lambda row: [cells[row] for cells in keys]):
        rings.append([])
        for point, _ in groupby(points[row] for row in part):
            if len(rings[-1]) > _LEAST_VERTICES and rings[-1][0] == rings[-1][-1]:
                rings.append([])
            rings[-1].append(point)
    features = bare_rings(rings, label)
    own_names = {name for name in names if name and not is_number(name)}
    if len(rings) == 1 and points[0] != points[-1] and len(own_names) > len(points) / 2:
        note(
            f"the {len(points):,} named sites are joined into a polygon, in the order of their "
            "rows, and the region is its inside: --geometry points takes the sites alone"
        )
    return features


def lines_of(
    points: Sequence[Point], others: Sequence[tuple[str, list[str]]], label: Label
) -> list[Feature]:
    """A line ends where a column that names it changes."""
    keys = []
    for heading, cells in others:
        if any(word in FIELD + RING + _LINE for word in words_in(heading)):
            filled = list(accumulate(cells, _or_above))
            runs = [len(list(run)) for _, run in groupby(filled)]
            if len(runs) > 1 and statistics.median_high(runs) > 1:
                note(f"the column {heading[:40]!r} is read as the names of separate lines")
                keys.append(filled)
    parts = groupby(range(len(points)), key=lambda row: [cells[row] for cells in keys])
    lines = ([points[row] for row in part] for _, part in parts)
    return [Feature("linestring", line, label, is_whole=True) for line in lines]


def _or_above(above: str, cell: str) -> str:
    """People write a name only in its first row."""
    return cell or above


def bare_rings(rings: Sequence[Sequence[Point]], label: Label) -> list[Feature]:
    """Vertices that do not say what they are must look like an outline."""
    filled = [polygon_of([ring]) for ring in rings]
    for polygon in filled:
        if len(set(polygon.exterior.coords)) < _LEAST_VERTICES:
            raise InputError(
                "this is a list of points, not an outline: "
                f"each ring needs at least {_LEAST_VERTICES} different [x, y] vertices{POINTS_HINT}"
            )
        require_outline(polygon)
    require_uncrowded(filled)
    return [feature for polygon in nested(filled) for feature in features_of(polygon, label)]


def could_name_fields(cells: Sequence[str]) -> bool:
    """Whether a column falls into several runs of one value, each long enough for a ring."""
    runs = [len(list(run)) for _, run in groupby(cells)]
    return 1 < len(runs) == len(set(cells)) and min(runs) >= _LEAST_VERTICES


def _field_names(heading: str, cells: list[str]) -> list[str] | None:
    """The field that each row belongs to, if this column tells."""
    if core(heading) in RING:
        return None
    if any(word in FIELD + RING for word in words_in(heading)):
        for row in range(1, len(cells)):  # People write a name only in its first row.
            cells[row] = cells[row] or cells[row - 1]
        runs = [len(list(run)) for _, run in groupby(cells)]
        fits = bool(cells[0]) and len(runs) > 1 and statistics.median_high(runs) >= _LEAST_VERTICES
    else:
        fits = (not heading or not any(map(is_number, set(cells)))) and could_name_fields(cells)
    if not fits:
        return None
    column = f"the column {heading[:40]!r}" if heading else "a column without a heading"
    note(f"{column} is read as the names of separate rings")
    return cells
