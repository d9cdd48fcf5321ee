"""Tables whose columns are aligned with spaces, and whose cells may have spaces in them."""

import re
from collections.abc import Sequence

from covering.regions.formats.features import Wanted
from covering.regions.formats.numbers import is_number
from covering.regions.formats.tables import rows
from covering.regions.formats.tables.headings import axes_in
from covering.regions.formats.tables.points import Row

_LONGEST_LINE = 2000


def cut(words: list[Row], lines: Sequence[str], wanted: Wanted) -> list[Row] | None:
    """The rows, cut where all have a space. None if `words`, split at each space, serve better."""
    words = [row for row in words if not rows.is_remark(row[1])]
    header, first = rows.named_header(words[: rows.SAMPLE], wanted)
    if not header:
        first = next((number for number, cells in words if rows.is_data(cells, wanted)), 0)
    numbers = [number for number, _ in words if number >= first]
    texts = [lines[number - 1].expandtabs() for number in numbers]
    has_rule = any(map(rows.RULE.fullmatch, texts[:2]))
    is_ragged = len({len(cells) for number, cells in words if number >= first}) > 1
    if not (has_rule or is_ragged) or first not in numbers or max(map(len, texts)) > _LONGEST_LINE:
        return None
    starts = _column_starts(texts, has_header=bool(header))
    spans = list(map(slice, starts, [*starts[1:], None]))
    table = [[text[span].strip() for span in spans] for text in texts]
    # Without a rule of dashes to show the columns, numbers in one cell may be several columns.
    if not has_rule and any(_is_several_numbers(cell) for cells in table for cell in cells):
        return None
    aligned = [row for row in words if row[0] < first] + list(zip(numbers, table))
    if header and not axes_in(table[0], wanted):
        return None
    return aligned if _points_in(aligned, wanted) >= max(1, _points_in(words, wanted)) else None


def _points_in(table: list[Row], wanted: Wanted) -> int:
    """Among the first rows."""
    sample = table[: rows.SAMPLE]
    if axes := axes_in(rows.named_header(sample, wanted)[0], wanted):
        return sum(rows.coordinates_in(cells, axes) == len(axes.columns) for _, cells in sample)
    return sum(rows.is_data(cells, wanted) for _, cells in sample)


def _column_starts(texts: Sequence[str], *, has_header: bool) -> list[int]:
    """Where a run of used positions starts. One that has no heading belongs to the one before."""
    used = [" "] * max(map(len, texts))
    for text in texts:
        for word in re.finditer(r"\S+", text):
            used[word.start() : word.end()] = word[0]
    first, *others = re.finditer(r"\S+", "".join(used))
    headed = (run for run in others if not has_header or texts[0][run.start() : run.end()].strip())
    return [first.start(), *(run.start() for run in headed)]


def _is_several_numbers(cell: str) -> bool:
    return " " in cell and all(map(is_number, cell.split()))
