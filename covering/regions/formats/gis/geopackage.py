"""GeoPackage. Each table of features is a layer."""

import re
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

from covering.errors import InputError
from covering.regions.formats.features import Feature, Wanted, from_layers
from covering.regions.formats.gis import gdal
from covering.regions.formats.sheet import Sheet

MAGIC = b"SQLite format 3\0"
WHAT = "a GeoPackage"


def read(data: bytes, journal: bytes, layer: str | None, wanted: Wanted) -> list[Feature]:
    """`journal` is the -wal file, which holds the latest edits while a GIS has the file open."""
    files = {"data.gpkg": data} | ({"data.gpkg-wal": journal} if journal else {})
    with gdal.workroom(WHAT, files) as (pyogrio, folder):
        _require_self_contained(folder / "data.gpkg")
        source = f'GPKG:"{folder / "data.gpkg"}"'
        kinds = {name: kind.lower() for name, kind in pyogrio.list_layers(source) if kind}
        # A layer's declared kind spares reading those that cannot be the one.
        other = "point" if wanted.kind == "polygon" else "polygon"
        fitting = [name for name, kind in kinds.items() if not re.search(f"{other}|line", kind)]
        names = fitting if fitting and layer is None else kinds
        layers = {name: partial(gdal.read_layer, pyogrio, source, name, wanted) for name in names}
        return from_layers(layers, layer, wanted)


def _require_self_contained(path: Path) -> None:
    """A virtual table can stand for another file. Indexes are the only ones that belong here."""
    query = "SELECT sql FROM sqlite_master WHERE type = 'table' AND NOT ifnull(rootpage, 0)"
    index = r'CREATE VIRTUAL TABLE (\w+|"[^"]+") USING (rtree|fts\d)\s*\(.*'
    try:
        with closing(sqlite3.connect(path)) as database:
            virtual = [str(sql) for (sql,) in database.execute(query)]
    except sqlite3.Error as problem:
        raise InputError(f"{WHAT} is damaged: {problem}") from None
    if not all(re.fullmatch(index, sql, re.IGNORECASE | re.DOTALL) for sql in virtual):
        raise InputError("the GeoPackage has a virtual table, which may lead to another file")


def as_bytes(sheet: Sheet) -> bytes:
    with gdal.workroom(WHAT, {}) as (pyogrio, folder):
        for title in sheet.layers():
            # Older programs warn of the newest version, and nothing here needs it.
            options = {"dataset_options": {"VERSION": "1.2"}}
            gdal.write_layer(pyogrio, folder / "data.gpkg", "GPKG", sheet, title, **options)
        return (folder / "data.gpkg").read_bytes()
