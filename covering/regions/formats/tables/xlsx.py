"""The cells of an Excel workbook, as text."""

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from xml.etree.ElementTree import Element

from covering.regions.formats import xml_text
from covering.regions.formats.gis.archive import Archive
from covering.regions.formats.tables.angles import from_clock
from covering.regions.formats.tables.points import Row

WORKBOOK = "xl/workbook.xml"
_BUILT_IN_FORMATS = {
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), "d"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 46, 47), "h:m"),
}
"""Those of dates and of times, which a file gives by their numbers alone."""
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm')
"""The parts of a format in which a letter does not stand for a part of a date or a time."""


def sheets(members: Archive) -> dict[str, Callable[[], Iterator[Row]]]:
    def pieces(name: str, *tags: str) -> Iterator[tuple[xml_text.Ancestors, Element]]:
        return xml_text.pieces(members.read(name) if members.find(name) else b"", tags, "XML")

    links = [link.attrib for _, link in pieces("xl/_rels/workbook.xml.rels", "Relationship")]
    paths = {link["Id"]: _path(link["Target"]) for link in links}
    parts = {posixpath.basename(link["Type"]): paths[link["Id"]] for link in links}
    strings = [
        _text(s) for _, s in pieces(parts.get("sharedStrings", "xl/sharedStrings.xml"), "si")
    ]
    codes, formats = dict(_BUILT_IN_FORMATS), []
    for ancestors, style in pieces(parts.get("styles", "xl/styles.xml"), "numFmt", "xf"):
        number = int(style.get("numFmtId", 0))
        if ancestors[-1].tag == "numFmts":
            codes[number] = _LITERALS.sub("", style.get("formatCode", "").lower())
        elif ancestors[-1].tag == "cellXfs":
            formats.append(codes.get(number, ""))
    return {
        sheet.attrib["name"]: partial(_rows, members, paths[sheet.attrib["id"]], strings, formats)
        for _, sheet in pieces(WORKBOOK, "sheet")
        if sheet.get("id")
    }


def _path(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _rows(members: Archive, path: str, strings: list[str], formats: list[str]) -> Iterator[Row]:
    number = 0
    for _, row in xml_text.pieces(members.read(path), ["row"], "XML"):
        number = int(row.get("r", number + 1))
        column, filled = -1, {}
        for cell in row.findall("c"):
            column = _column(cell.attrib["r"].rstrip("0123456789")) if cell.get("r") else column + 1
            if len(cell) and (text := _value(cell, strings, formats).strip()):
                filled[column] = text
        if filled:
            yield number, [filled.get(column, "") for column in range(max(filled) + 1)]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    """A is 0, and AA is 26."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(c) - ord("A") + 1) * 26**k for k, c in enumerate(reversed(letters))) - 1


def _value(cell: Element, strings: list[str], formats: list[str]) -> str:
    kind, value = cell.get("t", "n"), cell.findtext("v", "")
    if kind == "inlineStr":
        return "".join(map(_text, cell.findall("is")))
    if not value:  # A program that writes a formula may leave it to Excel to work it out.
        return "" if kind == "str" or cell.find("f") is None else "=formula without a value"
    if kind == "s":
        return strings[int(value)]
    if kind == "b":
        return "FALSE" if value == "0" else "TRUE"
    if kind != "n":
        return value
    style = int(cell.get("s", 0))
    code = formats[style] if style < len(formats) else ""
    if re.search("[dy]|mmm", code):  # In many languages, Excel takes 10.05 for the 10th of May.
        return f"date {value}"
    if re.search(r"\[h|h\W*m|m\W*s", code):  # Also [h]°mm'ss", in which people keep angles.
        return from_clock(float(value) * 24 * 3600)
    return repr(float(value)).removesuffix(".0")  # Excel saves 0.1 as 0.10000000000000001.


def _text(string: Element) -> str:
    """Without the phonetic readings, which stand in `rPh`."""
    runs = string.findall("t") + string.findall("r/t")
    return "".join(run.text or "" for run in runs).replace("_x000D_", "")
