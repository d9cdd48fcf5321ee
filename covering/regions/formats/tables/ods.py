"""The cells of an OpenDocument spreadsheet, as text."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from xml.etree.ElementTree import Element

from covering.regions.formats import xml_text
from covering.regions.formats.features import require_few_items
from covering.regions.formats.gis.archive import Archive
from covering.regions.formats.tables.angles import from_clock
from covering.regions.formats.tables.points import Row

CONTENT = "content.xml"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SECONDS = (24 * 3600, 3600, 60, 1)


def sheets(members: Archive) -> dict[str, Callable[[], Iterator[Row]]]:
    runs: dict[str, list[tuple[range, list[str]]]] = {}
    ends: dict[str, int] = {}
    size = 0
    for ancestors, row in xml_text.pieces(members.read(CONTENT), ["table-row"], "XML"):
        tags = [ancestor.tag for ancestor in ancestors]
        if "dde-links" in tags or "shapes" in tags:  # Such tables are not sheets.
            continue
        name = ancestors[tags.index("table")].get("name", "")
        first = ends.get(name, 1)
        ends[name] = first + int(row.get("number-rows-repeated", 1))
        if cells := _cells(row):
            runs.setdefault(name, []).append((range(first, ends[name]), cells))
            size += len(cells)
            require_few_items(size, "cells")
    return {name: partial(_rows, own) for name, own in runs.items()}


def _rows(runs: list[tuple[range, list[str]]]) -> Iterator[Row]:
    return ((number, cells) for numbers, cells in runs for number in numbers)


def _cells(row: Element) -> list[str]:
    """Equal neighbours are stored once, and a row often ends in thousands of empty cells."""
    cells: list[str] = []
    column = 0
    for cell in row:
        repeats = int(cell.get("number-columns-repeated", 1))
        if text := _value(cell).strip():
            require_few_items(column + repeats, "cells")
            cells += [""] * (column - len(cells)) + [text] * repeats
        column += repeats
    return cells


def _value(cell: Element) -> str:
    kind = cell.get("value-type")
    if kind in ("float", "percentage", "currency"):
        return cell.attrib["value"]
    if kind == "date":
        return f"date {cell.get('date-value')}"
    if kind == "time" and (duration := _DURATION.fullmatch(cell.get("time-value", ""))):
        sign, *parts = duration.groups("0")
        return sign + from_clock(sum(float(part) * s for part, s in zip(parts, _SECONDS)))
    for element in cell.iter():
        if element.tag in ("s", "tab", "line-break"):
            element.text = " "
        elif element.tag == "ruby-text":  # A phonetic reading.
            element.text = ""
    text = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall("p"))
    if kind is None and "formula" in cell.attrib and cell.find("p") is None:
        return "=formula without a value"
    return text or cell.get("string-value", "")
