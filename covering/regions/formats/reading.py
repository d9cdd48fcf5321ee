"""Tell a file's format by its content, and read the features in it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from covering.errors import InputError
from covering.files import FilePath, as_text, read_bytes
from covering.regions.formats.features import Feature, Wanted, from_layers
from covering.regions.formats.gis import archive, geojson, geopackage, kml, shapefile, topojson, wkt
from covering.regions.formats.tables import spreadsheet

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class File:
    """A local file, and the layer that was asked for."""

    path: Path
    layer: str | None = None

    @staticmethod
    def named(name: FilePath) -> File:
        """From a path, which may end in :LAYER or, as QGIS writes it, in |layername=LAYER."""
        text = os.fspath(name)
        if re.match(r"\w{2,}://|/vsi\w+/", text) and not os.path.exists(text):
            raise InputError(f"only local files are opened: download {text[:100]} first")
        parts = re.fullmatch(r"(.*?\.\w+)(?::|\|layername=)(.+)", text, re.DOTALL)
        if parts and not os.path.exists(text):
            return File(Path(parts[1]), parts[2])
        return File(Path(text))

    @property
    def exists(self) -> bool:
        return os.path.isfile(self.path.expanduser())

    def content(self, wanted: Wanted) -> list[Feature] | str:
        """The features of a binary file, or the text of any other."""
        path = self.path
        if path.suffix.lower() in shapefile.SUFFIXES[1:]:
            path = self._beside(".shp") or path
        data = read_bytes(path)
        with self.naming():
            if data.startswith(shapefile.MAGIC):
                beside = {suffix: self._beside(suffix) for suffix in shapefile.SUFFIXES[1:]}
                parts = {suffix: read_bytes(part) for suffix, part in beside.items() if part}
                layers = {path.stem: partial(shapefile.read, parts | {".shp": data}, wanted)}
                return from_layers(layers, self.layer, wanted)
            if data.startswith(geopackage.MAGIC):
                journal = self._beside(f"{path.suffix}-wal")
                edits = read_bytes(journal) if journal else b""
                return geopackage.read(data, edits, self.layer, wanted)
            if data.startswith(archive.MAGIC):
                return _from_archive(data, self.layer, wanted)
            if data.startswith(_OLD_EXCEL):
                raise InputError("Excel's old format is not read: save it as .xlsx or CSV")
        text = as_text(data, path)
        if self.layer and not (kml.is_xml(text) or '"arcs"' in text):
            raise InputError(f"{path} has no layers, and so none called {self.layer!r}")
        return text

    @contextmanager
    def naming(self) -> Iterator[None]:
        """Say which file an error is in."""
        try:
            yield
        except InputError as problem:
            raise InputError(f"{self.path}: {problem}") from None

    def _beside(self, suffix: str) -> Path | None:
        paths = (self.path.expanduser().with_suffix(case) for case in (suffix, suffix.upper()))
        return next(filter(os.path.isfile, paths), None)


def from_markup(text: str, layer: str | None, wanted: Wanted) -> list[Feature] | None:
    """Read KML, WKT or WKB, which show what they are by their first characters."""
    if kml.is_xml(text):
        return from_layers(kml.layers(text, wanted), layer, wanted)
    # A row of a table may start with a geometry too, and then goes on to other cells.
    is_row = not wkt.is_geometry(text) and text.count("(") == text.count(")")
    return wkt.read(text) if wkt.starts_geometry(text) and not is_row else None


def from_json(data: Any, layer: str | None, wanted: Wanted) -> list[Feature] | None:
    """Read GeoJSON or TopoJSON."""
    if topojson.is_topojson(data):
        return from_layers(topojson.layers(data, wanted), layer, wanted)
    return geojson.read(data, wanted) if geojson.is_geojson(data) else None


def _from_archive(data: bytes, layer: str | None, wanted: Wanted) -> list[Feature]:
    members = archive.Archive(data)
    for member, driver in spreadsheet.DRIVERS.items():
        if member in members.names:
            return spreadsheet.read(data, driver, layer, wanted)
    by_name = {name.lower(): name for name in members.names}

    def read_shapefile(stem: str) -> list[Feature]:
        names = {suffix: by_name.get(stem.lower() + suffix) for suffix in shapefile.SUFFIXES}
        return shapefile.read({s: members.read(name) for s, name in names.items() if name}, wanted)

    if stems := [name[:-4] for name in members.names if name.lower().endswith(".shp")]:
        short = [stem.rpartition("/")[2] for stem in stems]
        titles = short if len(set(short)) == len(stems) else stems
        layers = {t: partial(read_shapefile, s) for t, s in zip(titles, stems)}
        return from_layers(layers, layer, wanted)
    # By the standard, the first KML file at the top of a KMZ is the document.
    documents = (name for name in members.names if name.lower().endswith(".kml"))
    if document := min(documents, key=lambda name: name.count("/"), default=None):
        text = as_text(members.read(document), document)
        return from_layers(kml.layers(text, wanted), layer, wanted)
    raise InputError("the zip archive holds no shapefile, KML or spreadsheet: unpack it")
