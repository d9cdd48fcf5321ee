"""Tables as text: any usual separator in, and CSV out."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import shapely

from covering.errors import InputError
from covering.regions.formats.features import Feature, Wanted
from covering.regions.formats.gis import wkt
from covering.regions.formats.numbers import is_number
from covering.regions.formats.sheet import Sheet
from covering.regions.formats.tables import rows
from covering.regions.formats.tables.angles import is_angle, is_marked_angle, split_pair
from covering.regions.formats.tables.headings import axes_in

_SEPARATORS = (";", "\t", "|", " ", ",")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*+$')
_MOST_LINES_IN_A_CELL = 20
_HEADER_LINES = 20
_COLUMNS_SAMPLED = 200
"""The wrong separator splits an outline's WKT into as many cells as it has vertices."""


def read(text: str, wanted: Wanted) -> list[Feature]:
    rows.require_few(text.count("\n") // 2, wanted)  # Half of the lines may be blank.
    lines = [
        (number, line)
        for number, line in _lines(text)
        if line.strip(' \t\xa0,;|"') and not re.fullmatch(r'"?sep=."?[,;\s]*', line)
    ]
    rows.require_few(len(lines), wanted)
    with _long_cells(len(text)):
        sample = [line for _, line in lines[: rows.SAMPLE]]
        separator = max(_SEPARATORS, key=lambda s: _merit(sample, s, wanted))
        table = [(number, _cells(line, separator)) for number, line in lines]
    if separator == " " and any(re.search(r"[°º]\s+[\d.]+\s*['′’]", line) for line in sample):
        if not all(map(split_pair, sample[-1:])):
            raise InputError("put commas between angles that have spaces in them")
        table = [(number, [line]) for number, line in lines]
    return rows.from_rows(table, wanted, spaced=separator == " ")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines. One that ends within a quoted cell is joined to those that follow."""
    lines, start = text.split("\n"), 0
    while start < len(lines):
        end = start + 1
        if lines[start].count('"') % 2 and _OPEN_QUOTE.search(lines[start]):
            following = range(end, min(end + _MOST_LINES_IN_A_CELL, len(lines)))
            end = next((i + 1 for i in following if lines[i].count('"') % 2), end)
        yield start + 1, " ".join(lines[start:end])
        start = end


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


def _merit(lines: Sequence[str], separator: str, wanted: Wanted) -> tuple[int, ...]:
    """How well a separator splits the lines. The rarer kinds of cell tell more, so come first."""
    table = [_cells(line, separator)[:_COLUMNS_SAMPLED] for line in lines]
    dimension = len(wanted.variables)
    headers = [axes for cells in table[:_HEADER_LINES] if (axes := axes_in(cells, wanted))]
    degrees = headers[-1].columns if headers and headers[-1].degrees else None

    def holds_angles(cells: list[str]) -> bool:
        if degrees:
            return all(i < len(cells) and is_angle(cells[i]) for i in degrees)
        return sum(map(is_marked_angle, cells)) >= dimension

    return (
        sum(any(map(wkt.is_geometry, cells)) for cells in table),
        sum(map(holds_angles, table)),
        sum(sum(map(is_number, cells)) >= dimension for cells in table),
        sum(any(map(split_pair, cells)) for cells in table),
        len(headers),
    )


@contextmanager
def _long_cells(length: int) -> Iterator[None]:
    """An outline in one cell is longer than the csv module allows by default."""
    usual = csv.field_size_limit(max(length, csv.field_size_limit()))
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def as_csv(sheet: Sheet) -> str:
    columns = sheet.columns()
    if sheet.system and sheet.unit:
        columns["crs"] = [sheet.system.definition] * len(sheet.centers)
    if sheet.circles is not None:
        columns["WKT"] = shapely.to_wkt(sheet.circles, rounding_precision=-1).tolist()
    if "name" in columns:
        columns["name"] = list(map(_as_text, columns["name"]))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*map(_as_text, sheet.axes), *columns])
    writer.writerows(
        [*center, *row] for center, *row in zip(sheet.centers.tolist(), *columns.values())
    )
    return text.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts with one of these as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) else cell
