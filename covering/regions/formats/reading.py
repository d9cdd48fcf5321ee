"""Tell a file's format by its content, and read the features in it."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from covering.budget import collector_paused
from covering.errors import InputError
from covering.files import FilePath, as_text, read_bytes
from covering.regions.formats import json_text, xml_text
from covering.regions.formats.features import (
    Feature,
    Layers,
    Wanted,
    collected,
    from_layers,
    listed,
)
from covering.regions.formats.gis import (
    archive,
    esri,
    geojson,
    geopackage,
    gpx,
    kml,
    shapefile,
    topojson,
    wkt,
)
from covering.regions.formats.tables import spreadsheet
from covering.regions.notes import note, refusing_damage

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DATA_SUFFIXES = (".shp", ".kml", ".kmz", ".gpkg", ".geojson", ".topojson", ".gpx", ".gml", ".zip")
"""Members of an archive that would hold features."""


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

    @collector_paused()
    def content(self, wanted: Wanted) -> list[Feature] | str:
        """The features of a binary file or of XML, or the text of any other."""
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
                journal = Path(f"{path}-wal").expanduser()
                edits = read_bytes(journal) if journal.is_file() else b""
                return geopackage.read(data, edits, self.layer, wanted)
            if data.startswith(archive.MAGIC):
                return _from_archive(data, self.layer, wanted)
            if data.startswith(_OLD_EXCEL):
                raise InputError("Excel's old format is not read: save it as .xlsx or CSV")
        text = as_text(data, path)
        with self.naming():
            # Only the comments before XML are comments. Within it, such a line is text.
            body = re.sub(r"\A(\s*(#|//).*)++", "", text)
            if xml_text.is_xml(body):
                return _from_xml(body, self.layer, wanted)
            if '"arcs"' not in text:
                _require_no_layer(self.layer)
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


def from_markup(text: str, wanted: Wanted) -> list[Feature] | None:
    """Read XML, WKT or WKB, which show what they are by their first characters."""
    if xml_text.is_xml(text):
        return _from_xml(text, None, wanted)
    return collected(wkt.read(text), wanted) if wkt.is_meant_as_geometry(text) else None


def json_data(text: str, wanted: Wanted) -> Any:
    geojson.require_small(text, wanted)
    return json_text.read_json(text)


def is_gis_json(data: Any) -> bool:
    return topojson.is_topojson(data) or esri.is_esri(data) or geojson.is_geojson(data)


def from_json(data: Any, layer: str | None, wanted: Wanted) -> list[Feature] | None:
    """Read GeoJSON, TopoJSON or Esri's JSON."""
    if topojson.is_topojson(data):
        return from_layers(topojson.layers(data, wanted), layer, wanted)
    _require_no_layer(layer)
    if esri.is_esri(data):
        with refusing_damage("the Esri JSON"):
            return geojson.read(esri.as_geojson(data), wanted, None)
    return geojson.read(data, wanted) if geojson.is_geojson(data) else None


def _require_no_layer(layer: str | None) -> None:
    if layer:
        raise InputError(f"it has no layers, and so none called {layer!r}")


def _from_xml(text: str, layer: str | None, wanted: Wanted) -> list[Feature]:
    root = xml_text.root_tag(text)
    if root == "gpx":
        _require_no_layer(layer)
        return collected(gpx.read(text), wanted)
    if root and root not in kml.ROOTS:
        raise InputError(f"this is XML with the root <{root[:40]}>, and not KML or GPX")
    return from_layers(kml.layers(kml.Document("", text), wanted), layer, wanted)


def _from_archive(data: bytes, layer: str | None, wanted: Wanted) -> list[Feature]:
    members = archive.Archive(data)
    if spreadsheet.is_spreadsheet(members):
        return spreadsheet.read(members, layer, wanted)
    if opened := {name for name in members.names if name.lower().endswith(".shp")}:
        features = _from_shapefiles(members, sorted(opened), layer, wanted)
    else:
        features = from_layers(_kmz_layers(members, opened, wanted), layer, wanted)
    unread = [n for n in members.names if n.lower().endswith(_DATA_SUFFIXES) and n not in opened]
    if unread:
        note(f"these files in the archive are not read: {listed(unread)}")
    return features


def _from_shapefiles(
    members: archive.Archive, names: list[str], layer: str | None, wanted: Wanted
) -> list[Feature]:
    def read(stem: str) -> Iterator[Feature]:
        suffixes = (suffix for suffix in shapefile.SUFFIXES if members.find(stem + suffix))
        return shapefile.read({suffix: members.read(stem + suffix) for suffix in suffixes}, wanted)

    stems = [name.rpartition(".")[0] for name in names]
    short = list(map(posixpath.basename, stems))
    layers, declared = {}, {}
    for title, stem in zip(short if len(set(short)) == len(stems) else stems, stems):
        layers[title] = partial(read, stem)
        if kind := shapefile.declared_kind(members.read(f"{stem}.shp", shapefile.HEADER_BYTES)):
            declared[title] = kind
    return from_layers(layers, layer, wanted, declared)


def _kmz_layers(members: archive.Archive, opened: set[str], wanted: Wanted) -> Layers:
    """Links are followed within the archive. `opened` gains the documents that are read."""
    # By the standard, the first KML file at the top of a KMZ is the document.
    documents = (name for name in members.names if name.lower().endswith(".kml"))
    first = min(documents, key=lambda name: name.count("/"), default=None)
    if first is None:
        raise InputError("the zip archive holds no shapefile, KML or spreadsheet: unpack it")

    def document(name: str) -> kml.Document:
        text = "" if name in opened else as_text(members.read(name), name)
        opened.add(name)
        return kml.Document(name, text)

    def follow(link: str, source: str) -> kml.Document | None:
        path = posixpath.join(posixpath.dirname(source), unquote(link).replace("\\", "/"))
        name = members.find(posixpath.normpath(path))
        return document(name) if name and name.lower().endswith(".kml") else None

    return kml.layers(document(first), wanted, follow)
