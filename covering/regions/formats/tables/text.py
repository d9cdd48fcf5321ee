"""Tables as text: any usual separator in, and CSV out."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from covering.budget import collector_paused
from covering.errors import InputError
from covering.regions.formats.features import Feature, Wanted, require_few_items
from covering.regions.formats.gis import wkt
from covering.regions.formats.numbers import is_number
from covering.regions.formats.sheet import Sheet
from covering.regions.formats.tables import fixed_width, headings, rows
from covering.regions.formats.tables.angles import is_marked_angle, split_pair
from covering.regions.formats.tables.points import Row, cell_in
from covering.regions.notes import note

_SEPARATORS = (";", "\t", "|", " ", ",")
_MOST_LINES = 2_000_000
"""Ten for each of the most rows, as lines may be blank, and a cell may have several."""
_COLUMNS_SAMPLED = 200
"""The wrong separator splits an outline's WKT into as many cells as it has vertices."""
_CHARACTERS_SAMPLED = 10**6
_NO_CELLS = re.compile(r'[ \t\xa0,;|"]*|"?sep=."?[,;\s]*|\(\d+ rows?\)')
"""A blank row, Excel's hint at the separator, or the count that ends the output of psql."""
END_COMMENT = re.compile(r"(?<=\d)\s{1,99}#\s")
_SRID_CELL = re.compile(r"(?i)(SRID=-?\d+)\0")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*+)[)\]],?")


class _Merit(NamedTuple):
    """How well a separator splits the first rows. The earlier fields decide."""

    header_fit: float
    """The share of the rows whose cells fit their headings, if most do."""
    common_kinds: tuple[int, ...] = ()
    """The rows that have each kind of cell, the rarer kinds first, if most rows have it."""
    all_kinds: tuple[int, ...] = ()
    """A kind that few rows have may be a part of some name, and only breaks a tie."""
    has_header: bool = False


@collector_paused()
def read(text: str, wanted: Wanted) -> list[Feature]:
    lines = lines_of(text)
    with long_cells(len(text)):
        separator = separator_of(lines, wanted)
        table = rows.gathered(rows_in(lines, separator, wanted), wanted)
    note_joined_rows(table, lines, separator, wanted)
    table = without_comments(table, lines, wanted)
    if separator == " ":
        table = fixed_width.cut(table, lines, wanted) or _with_whole_angles(table, lines)
    return rows.from_rows(table, wanted, separator)


def separator_of(lines: Sequence[str], wanted: Wanted) -> str:
    return max(_SEPARATORS, key=lambda separator: _merit(lines, separator, wanted))


def is_table(text: str, wanted: Wanted) -> bool:
    """Whether the text is plainly a table. Split at spaces, a formula has rows of numbers too."""
    lines = lines_of(text)
    with long_cells(len(text)):
        merits = {separator: _merit(lines, separator, wanted) for separator in _SEPARATORS}
    return any(m.header_fit or (s != " " and any(m.common_kinds)) for s, m in merits.items())


def lines_of(text: str) -> list[str]:
    require_few_items(text.count("\n"), "lines", _MOST_LINES)
    lines = text.split("\n")
    require_few_items(max(map(len, lines)), "characters in a line")
    return lines


def rows_in(lines: Sequence[str], separator: str, wanted: Wanted) -> Iterator[Row]:
    """A quoted cell may run over any number of lines, if it then closes as CSV demands."""
    start, unquoted_until = 0, 0
    while start < len(lines):
        line, whole, length = lines[start], None, 1
        if '"' in line and separator != " " and start >= unquoted_until:
            whole, length = _strict_row(lines, start, separator)
            if whole is None:  # A stray quote. So are those on the lines that it ran over.
                unquoted_until = start + length - 1
                length = 1
        if whole is not None and length > 1:
            yield start + 1, [cell.strip().replace("\n", " ") for cell in whole]
        elif not _NO_CELLS.fullmatch(line):
            yield start + 1, _cells(line, separator, wanted)
        start += length


def _strict_row(lines: Sequence[str], start: int, separator: str) -> tuple[list[str] | None, int]:
    """The row that starts here, or None if it is not valid CSV, and the lines that were read."""
    following = (f"{lines[i].strip(' ')}\n" for i in range(start, len(lines)))
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return None, reader.line_num


def note_joined_rows(
    table: list[Row], lines: Sequence[str], separator: str, wanted: Wanted
) -> None:
    """Two ditto marks are valid CSV too: they quote all that lies between them."""
    for (number, cells), (following, _) in pairwise([*table, (len(lines) + 1, [])]):
        if following > number + 1 and '"' in lines[number - 1]:
            alone = [
                line.replace('"', "").split(separator) for line in lines[number - 1 : number + 1]
            ]
            if all(len(own) == len(cells) and rows.is_data(own, wanted) for own in alone):
                note(f"line {number + 1} looks like a row, but is within a quote on line {number}")
                return


def _cells(line: str, separator: str, wanted: Wanted) -> list[str]:
    comment = "#" in line and END_COMMENT.search(line)
    if comment and line.count('"', 0, comment.start()) % 2 == 0:
        cells = _split(line[: comment.start()], separator)
        if is_number(cells[-1]) and rows.is_data(cells, wanted):  # Or it is as in "Mast 1 # 2".
            return cells
    return _split(line, separator)


def _split(line: str, separator: str) -> list[str]:
    line = line.strip(" ")
    if bracketed := _BRACKETED.fullmatch(line):
        line = bracketed[1]
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    if separator == ";" and "=" in line:  # The semicolon of EWKT separates no cells.
        cells = _SRID_CELL.sub(r"\1;", "\0".join(cells)).split("\0")
    return [cell.strip().strip("'") for cell in cells] or [""]


def _is_comment(line: str) -> bool:
    return bool(rows.COMMENT.match(line.lstrip(" ")))


def without_comments(table: list[Row], lines: Sequence[str], wanted: Wanted) -> list[Row]:
    """Comments that are only words stay for now, as one of them may be the header."""
    comments = {
        number: cells
        for number, cells in table
        if _is_comment(lines[number - 1]) and not rows.is_remark(cells)
    }
    widths = {len(cells) for number, cells in table if number not in comments}
    alike = [n for n, c in comments.items() if len(c) in widths and rows.is_data(c, wanted)]
    numbered = {number for number in alike if re.match(r"#\d+\s", comments[number][0])}
    if numbered:
        note(f"line {min(numbered)} and any like it are read as points, though they start with #")
    if skipped := [number for number in alike if number not in numbered]:
        which = f"line {skipped[0]}" + (f" and {len(skipped) - 1:,} more" if skipped[1:] else "")
        note(f"skipped as a comment, though it holds a point: {which}; quote its name to keep it")
    return [row for row in table if row[0] not in comments or row[0] in numbered]


def _with_whole_angles(table: list[Row], lines: Sequence[str]) -> list[Row]:
    """Spaces do not separate cells where they stand inside angles."""
    sample = [lines[number - 1] for number, _ in table[: rows.SAMPLE]]
    if not any(re.search(r"[°º]\s+[\d.]+\s*['′’]", line) for line in sample):
        return table
    if not split_pair(sample[-1]):
        raise InputError("put commas between angles that have spaces in them")
    return [(number, [lines[number - 1]]) for number, _ in table]


def _merit(lines: Sequence[str], separator: str, wanted: Wanted) -> _Merit:
    sample, size = [], 0
    for number, cells in islice(rows_in(lines, separator, wanted), rows.SAMPLE):
        sample.append((number, cells[:_COLUMNS_SAMPLED]))
        size += sum(map(len, cells)) + len(cells)
        if size > _CHARACTERS_SAMPLED:
            break
    if separator == " ":
        sample = fixed_width.cut(sample, lines, wanted) or sample
    table = [cells for number, cells in sample if not _is_comment(lines[number - 1])] or [[""]]
    dimension = len(wanted.variables)
    axes = headings.axes_in(rows.named_header(sample, wanted)[0], wanted)
    named = [i for i, heading in enumerate(table[0]) if headings.names_geometry(heading)]

    def fits_header(cells: list[str]) -> bool:
        if axes and rows.coordinates_in(cells, axes) == dimension:
            return True
        return any(wkt.is_geometry(cell_in(cells, column)) for column in named)

    fitting = sum(map(fits_header, table))
    if 2 * fitting >= len(table):
        return _Merit(fitting / len(table))
    counts = (
        sum(any(map(wkt.is_geometry, cells)) for cells in table),
        sum(sum(map(is_marked_angle, cells)) >= dimension for cells in table),
        sum(sum(map(is_number, cells)) >= dimension for cells in table),
        sum(any(map(split_pair, cells)) for cells in table),
    )
    common = tuple(count if 2 * count >= len(table) else 0 for count in counts)
    return _Merit(0, common, (fitting, *counts), axes is not None)


@contextmanager
def long_cells(length: int) -> Iterator[None]:
    """An outline in one cell is longer than the csv module allows by default."""
    usual = csv.field_size_limit(max(length, csv.field_size_limit()))
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def as_csv(sheet: Sheet) -> str:
    columns = sheet.first_columns()
    if sheet.system and sheet.unit:
        columns["crs"] = [sheet.system.definition] * len(sheet.centers)
    if sheet.circles is not None:
        columns["WKT"] = shapely.to_wkt(sheet.circles, rounding_precision=-1).tolist()
    columns |= sheet.last_columns()
    for heading in columns.keys() & {"name", "id"}:
        columns[heading] = list(map(_as_text, columns[heading]))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*map(_as_text, sheet.axes), *columns])
    writer.writerows(
        [*center, *row] for center, *row in zip(sheet.centers.tolist(), *columns.values())
    )
    return text.getvalue()


def gaps_as_csv(sheet: Sheet) -> str:
    """One table for all kinds of gap."""
    headings = dict.fromkeys(heading for layer in sheet.gaps for heading in layer.columns)
    system = {"crs": sheet.system.definition} if sheet.system and sheet.unit else {}
    text = io.StringIO()
    writer = csv.DictWriter(text, [*headings, *system, "WKT"], lineterminator="\n")
    writer.writeheader()
    for layer in sheet.gaps:
        shapes = shapely.to_wkt(np.array(layer.geometries, dtype=object), rounding_precision=-1)
        writer.writerows(row | system | {"WKT": wkt} for row, wkt in zip(layer.records(), shapes))
    return text.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts with one of these as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) else cell
