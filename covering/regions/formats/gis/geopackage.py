"""GeoPackage. Each table of features is a layer."""

import itertools
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from covering.errors import InputError
from covering.regions.formats.features import (
    MAX_FEATURES,
    Feature,
    Wanted,
    from_layers,
    require_few_items,
)
from covering.regions.formats.gis import gdal, wkb
from covering.regions.formats.sheet import Sheet

MAGIC = b"SQLite format 3\0"
WHAT = "a GeoPackage"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
"""By a code in the header of 8 bytes that comes before a geometry's envelope and its WKB."""
_MOST_STEPS = 200
"""Millions of SQLite's instructions. Going through a table takes about ten for each row."""


def read(data: bytes, journal: bytes, layer: str | None, wanted: Wanted) -> list[Feature]:
    """`journal` is the -wal file, which holds the latest edits while a GIS has the file open."""
    files = {"data.gpkg": data} | ({"data.gpkg-wal": journal} if journal else {})
    with gdal.workroom(WHAT, files) as (pyogrio, folder):
        path = folder / "data.gpkg"
        source = f'GPKG:"{path}"'

        def read_layer(name: str) -> Iterator[Feature]:
            _require_straight(path, name)
            return gdal.features_in(gdal.read_layer(pyogrio, source, name, wanted))

        _require_self_contained(path)
        types = {name: own for name, own in pyogrio.list_layers(source) if own}
        declared = {name: kind for name in types if (kind := gdal.declared_kind(types[name]))}
        layers = {name: partial(read_layer, name) for name in types}
        return from_layers(layers, layer, wanted, declared)


def _require_straight(path: Path, layer: str) -> None:
    """pyogrio would turn arcs into chords, and so cut off a part of the region."""
    query = "SELECT column_name FROM gpkg_geometry_columns WHERE lower(table_name) = lower(?)"
    with _database(path) as database:
        for (column,) in database.execute(query, [layer]).fetchall():
            rows = f"(SELECT {_quoted(column)} AS g FROM {_quoted(layer)} LIMIT {MAX_FEATURES + 1})"
            (count,) = database.execute(f"SELECT count(*) FROM {rows}").fetchone()
            require_few_items(count, "features", MAX_FEATURES)
            for (blob,) in database.execute(f"SELECT g FROM {rows} WHERE typeof(g) = 'blob'"):
                if len(blob) > 8:
                    start = 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]
                    wkb.require_plain(blob[start:], for_geos=False)


def _quoted(name: str) -> str:
    return '"{}"'.format(str(name).replace('"', '""'))


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    steps = itertools.count()  # A layer may be a view, and a view may never end.
    try:
        with closing(sqlite3.connect(path)) as database:
            database.set_progress_handler(lambda: next(steps) > _MOST_STEPS, 10**6)
            yield database
    except sqlite3.Error as problem:
        if str(problem) == "interrupted" and next(steps) <= _MOST_STEPS:
            raise KeyboardInterrupt from None  # SQLite swallowed it in the handler.
        raise InputError(f"{WHAT} is damaged: {problem}") from None


def _require_self_contained(path: Path) -> None:
    """A virtual table can stand for another file. Indexes are the only ones that belong here."""
    query = "SELECT sql FROM sqlite_master WHERE type = 'table' AND NOT ifnull(rootpage, 0)"
    index = r'CREATE VIRTUAL TABLE (\w+|"[^"]+") USING (rtree|fts\d)\s*\(.*'
    with _database(path) as database:
        virtual = [str(sql) for (sql,) in database.execute(query)]
    if not all(re.fullmatch(index, sql, re.IGNORECASE | re.DOTALL) for sql in virtual):
        raise InputError("the GeoPackage has a virtual table, which may lead to another file")


def as_bytes(sheet: Sheet) -> bytes:
    with gdal.workroom(WHAT, {}) as (pyogrio, folder):
        for layer in sheet.layers():
            # Older programs warn of the newest version, and nothing here needs it.
            options = {"dataset_options": {"VERSION": "1.2"}}
            gdal.write_layer(pyogrio, folder / "data.gpkg", "GPKG", sheet, layer, **options)
        return (folder / "data.gpkg").read_bytes()
