"""Split a long table of points into blocks of rows, quickly where they are plain."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from covering.budget import collector_paused
from covering.errors import InputError
from covering.regions.formats.cloud import Cloud
from covering.regions.formats.features import Feature, Wanted
from covering.regions.formats.tables import bulk, rows
from covering.regions.formats.tables.points import Row
from covering.regions.formats.tables.text import (
    END_COMMENT,
    lines_of,
    long_cells,
    note_joined_rows,
    read,
    rows_in,
    separator_of,
    without_comments,
)

_NOT_PLAIN = re.compile(r"""\n[ \t\xa0,;|"]*+[\n#%/(\[']""")
"""The start of a line that is blank, or may be a comment or in brackets."""
_FILLED_LINE = re.compile(r"\n[ \t]*+(?=[-+\w])()")
_LONGEST_CELL = 1000
"""Lines, in a long table."""


@collector_paused()
def read_long(text: str, wanted: Wanted) -> list[Feature] | Cloud:
    """As `text.read`, but many points come as a cloud."""
    if wanted.kind != "point" or text.count("\n") < bulk.LONG:
        return read(text, wanted)
    if '"' not in text and len(_FILLED_LINE.findall(text)) > wanted.limit + rows.SAMPLE:
        wanted.require_few(wanted.limit + 1)
    lines = lines_of(text)
    with long_cells(len(text)):
        separator = separator_of(lines, wanted)
        sample = _first_points(lines, wanted)
        if layout := bulk.Layout.of(sample):
            first = int(sample[0].record.place.removeprefix("line ")) - 1
            blocks = _blocks(lines, first, separator, layout.header, wanted)
            head = next(blocks)
            if [f.record.values for f in sample] == [_stripped(c) for _, c in head[: len(sample)]]:
                return bulk.read(chain([head], blocks), layout, wanted, separator)
    return read(text, wanted)


def _first_points(lines: Sequence[str], wanted: Wanted) -> list[Feature]:
    """Nothing if the first lines are no table by themselves, as when one counts all the rows."""
    try:
        return read("\n".join(lines[: _block_end(lines, 0, 2 * rows.SAMPLE)]), wanted)
    except InputError:
        return []


def _stripped(cells: list[str]) -> list[str]:
    return [cell.strip().strip("'") for cell in cells]


def _block_end(lines: Sequence[str], start: int, size: int) -> int:
    """Past a quoted cell that runs over several lines, unless the quote is a stray one."""
    end = min(start + size, len(lines))
    quotes = "".join(lines[start:end]).count('"')
    for later in range(end, min(end + _LONGEST_CELL, len(lines)) + 1):
        if quotes % 2 == 0:
            return later
        quotes += "".join(lines[later : later + 1]).count('"')
    return end


def _blocks(
    lines: Sequence[str], start: int, separator: str, header: list[str], wanted: Wanted
) -> Iterator[list[Row]]:
    while start < len(lines):
        end = _block_end(lines, start, bulk.BLOCK)
        own = lines[start:end]
        if (table := _plain_rows(own, separator)) is not None and header not in table:
            yield list(enumerate(table, start + 1))
        else:
            found = [(start + number, cells) for number, cells in rows_in(own, separator, wanted)]
            note_joined_rows(found, lines[:end], separator, wanted)
            found = without_comments(found, lines, wanted)
            yield [row for row in found if not rows.is_remark(row[1]) and row[1] != header]
        start = end


def _plain_rows(lines: Sequence[str], separator: str) -> list[list[str]] | None:
    """One for each line, or None if any is blank, may be a comment, or is not strictly CSV."""
    text = "\n".join(lines)
    if _NOT_PLAIN.search(f"\n{text}\n") or ("#" in text and END_COMMENT.search(text)):
        return None
    if separator == " ":
        return None if '"' in text else [line.split() for line in lines]
    try:
        table = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    return table if len(table) == len(lines) else None
