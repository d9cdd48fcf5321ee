"""Excel and OpenDocument spreadsheets. Each sheet is a layer.

Their XML is read here, a row at a time, because no library gave every cell of every file. GDAL
drops wide rows, and hides that a number is a time. calamine holds the whole rectangle up to the
farthest cell in memory. openpyxl refuses Strict files, and styles that it does not expect.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from covering.regions.formats.features import ALL_LAYERS, Feature, Wanted, from_layers
from covering.regions.formats.gis.archive import Archive
from covering.regions.formats.tables import ods, rows, xlsx
from covering.regions.formats.tables.points import Row
from covering.regions.notes import refusing_damage

_WIDEST_PADDING = 100
"""Rows are padded to one width, as in CSV, but not to that of a remark far to the right."""


def is_spreadsheet(members: Archive) -> bool:
    return bool(members.find(xlsx.WORKBOOK) or members.find(ods.CONTENT))


@refusing_damage("the spreadsheet")
def read(members: Archive, layer: str | None, wanted: Wanted) -> list[Feature]:
    sheets = (xlsx if members.find(xlsx.WORKBOOK) else ods).sheets(members)
    names = list(sheets)
    if len(names) > 1 and layer in (None, ALL_LAYERS):
        # A sheet of remarks is passed over, but not one that has points and a mistake.
        samples = {name: list(islice(sheets[name](), rows.SAMPLE)) for name in names}
        names = [name for name in names if rows.holds_data(samples[name], wanted)] or names
    return from_layers({n: partial(_read, sheets[n], wanted) for n in names}, layer, wanted)


def _read(sheet: Callable[[], Iterator[Row]], wanted: Wanted) -> list[Feature]:
    table = rows.gathered(sheet(), wanted)
    width = min(max((len(cells) for _, cells in table), default=0), _WIDEST_PADDING)
    return rows.from_rows([(n, cells + [""] * (width - len(cells))) for n, cells in table], wanted)
