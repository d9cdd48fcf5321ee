"""Excel and OpenDocument spreadsheets. Each sheet is a layer."""

import re
from functools import partial
from types import ModuleType

from covering.regions.formats.features import Feature, Wanted, from_layers
from covering.regions.formats.gis import gdal
from covering.regions.formats.tables import rows
from covering.regions.formats.tables.points import Row

DRIVERS = {"xl/workbook.xml": "XLSX", "content.xml": "ODS"}
"""By the member of the zip archive that shows the format."""


def read(data: bytes, driver: str, layer: str | None, wanted: Wanted) -> list[Feature]:
    name = f"data.{driver.lower()}"
    with gdal.workroom("a spreadsheet", {name: data}) as (pyogrio, folder):
        source = f"{driver}:{folder / name}"
        tables = {sheet: _rows(pyogrio, source, sheet) for sheet, _ in pyogrio.list_layers(source)}
    # A sheet of remarks is passed over, but not one that has points and a mistake.
    filled = {sheet: table for sheet, table in tables.items() if rows.holds_data(table, wanted)}
    layers = {s: partial(rows.from_rows, table, wanted) for s, table in (filled or tables).items()}
    return from_layers(layers, layer, wanted)


def _rows(pyogrio: ModuleType, source: str, sheet: str) -> list[Row]:
    facts, _, _, columns = pyogrio.raw.read(
        source, sheet, read_geometry=False, FIELD_TYPES="STRING"
    )
    # GDAL may have taken the first row for a header. It numbers the fields that have none.
    header = [re.sub(r"^Field\d+$", "", field) for field in facts["fields"]]
    table = ([header] if any(header) else []) + list(zip(*columns))
    texts = (["" if cell is None else str(cell).strip() for cell in row] for row in table)
    return [(number, cells) for number, cells in enumerate(texts, 1) if any(cells)]
