"""Shapefiles: one layer, in several files that differ in their suffix."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.files import as_text
from covering.regions.formats.features import Feature, Wanted
from covering.regions.formats.gis import gdal
from covering.regions.formats.sheet import Layer, Sheet
from covering.regions.notes import note
from covering.regions.systems import CoordinateSystem, proj

MAGIC = b"\0\0\x27\x0a"
SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
INDEXES = (".qix", ".sbn", ".sbx")
"""Other programs add these, and they go stale when the shapefile is replaced."""
WHAT = "a shapefile"
HEADER_BYTES = 100
_KINDS = {1: "point", 8: "point", 3: "linestring", 5: "polygon"}
"""By the last digit of the type in the header. The tens tell of heights and measures."""


def declared_kind(header: bytes) -> str | None:
    code = int.from_bytes(header[32:36], "little")
    return _KINDS.get(code % 10) if code < 30 else None


def read(parts: Mapping[str, bytes], wanted: Wanted) -> Iterator[Feature]:
    """`parts` are the files, by their suffix."""
    _require_whole(parts)
    if has_prj := bool(parts.get(".prj", b"").strip()):
        # pyogrio takes it for UTF-8, and GDAL knows no byte-order mark.
        prj = as_text(parts[".prj"], "the .prj file").strip()
        parts = {**parts, ".prj": prj.encode()}
    with gdal.workroom(WHAT, {f"data{s}": data for s, data in parts.items()}) as (pyogrio, folder):
        rows = _rows(pyogrio, str(folder / "data.shp"), wanted)
    if deleted := _shapes_in(parts[".shx"]) - len(rows):
        note(f"the .dbf file marks {deleted:,} of the shapes as deleted, and they are left out")
    if rows and rows[0].label is None:
        if has_prj:  # GDAL passes over a system that it cannot read, such as one in WKT 2.
            rows = [row._replace(label=prj) for row in rows]
        elif wanted.kind != "point" or not wanted.has_names:
            note("the shapefile has no .prj file that names its coordinate system")
    return gdal.features_in(rows)


def _require_whole(parts: Mapping[str, bytes]) -> None:
    """GDAL would read as many shapes as the shortest of the files has, without a word."""
    shapes, index, table = (parts.get(suffix, b"") for suffix in (".shp", ".shx", ".dbf"))
    if not shapes.startswith(MAGIC):
        raise InputError("the .shp file is not a shapefile")
    if not index:
        raise InputError("the shapefile's .shx file is missing: keep all of its files together")
    length = 2 * int.from_bytes(shapes[24:28])  # The format counts in words of two bytes.
    if length > len(shapes):
        raise InputError("the .shp file is cut short")
    count = _shapes_in(index)
    records = int.from_bytes(table[4:8], "little") if table else count
    if records != count:
        raise InputError(f"the .shx file lists {count:,} shapes, but the .dbf file {records:,}")
    if count:  # The index gives each shape's start, and its size without a header of four words.
        entries = np.frombuffer(index, ">u4", 2 * count, HEADER_BYTES).reshape(-1, 2)
        if 2 * (int(entries.sum(axis=1).max()) + 4) < length:
            note("the end of the .shp file is not listed in the .shx file, and is left out")


def _shapes_in(index: bytes) -> int:
    return max(0, len(index) - HEADER_BYTES) // 8


def _rows(pyogrio: ModuleType, path: str, wanted: Wanted) -> list[gdal.Row]:
    try:
        return gdal.read_layer(pyogrio, path, None, wanted)
    except UnicodeDecodeError:
        # Fields and their names are cut to a number of bytes, even in the middle of a letter.
        rows = gdal.read_layer(pyogrio, path, None, wanted, "ISO-8859-1")
        return [r._replace(name=r.name.encode("latin-1").decode(errors="ignore")) for r in rows]


def as_parts(sheet: Sheet, layer: Layer) -> dict[str, bytes]:
    with gdal.workroom(WHAT, {}) as (pyogrio, folder):
        path = folder / "data.shp"
        gdal.write_layer(pyogrio, path, "ESRI Shapefile", sheet, layer, encoding="UTF-8")
        if sheet.system:
            _settle_prj(pyogrio, path, sheet.system, sheet.centers)
        return {part.suffix: part.read_bytes() for part in folder.iterdir()}


def _settle_prj(pyogrio: ModuleType, path: Path, system: CoordinateSystem, points: Floats) -> None:
    """Esri's form of WKT cannot state every system, and GDAL then writes another one, or none."""

    def is_read_back() -> bool:
        name = pyogrio.read_info(str(path))["crs"]
        return bool(name) and system.agrees_with(name, points)

    prj = path.with_suffix(".prj")
    if is_read_back():
        return
    with suppress(proj().exceptions.CRSError):
        prj.write_text(system.crs.to_wkt("WKT1_GDAL"), encoding="utf-8")
        if is_read_back():
            return
    prj.write_text(system.crs.to_wkt(), encoding="utf-8")
    note(
        f"a shapefile's usual .prj cannot state {system.name}, so it is written in WKT 2, which "
        "many programs do not read: a .gpkg file is safer"
    )
