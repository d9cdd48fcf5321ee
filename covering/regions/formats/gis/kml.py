"""KML. Each folder is a layer.

It is read here, not by GDAL, whose KML driver follows links to other files and cannot be asked
for by name.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import shapely

from covering.errors import InputError
from covering.regions.formats import xml_text
from covering.regions.formats.features import (
    EMPTY,
    MAX_FEATURES,
    Feature,
    Layers,
    Record,
    Wanted,
    require_few_items,
)
from covering.regions.formats.sheet import Sheet
from covering.regions.formats.tables.headings import name_in
from covering.regions.notes import note
from covering.regions.outlines import Geometry, polygons_in, require_few_vertices
from covering.regions.systems import WGS84

ROOTS = ("kml", "Document", "Folder", "Placemark")
_FOLDERS = ("Document", "Folder")
_ASIDES = ("name", "description", "Snippet", "snippet", "ExtendedData", "Metadata", "Update")
"""What looks like a feature within these is a remark, or a change that a tour makes."""
_PIECES = ("Placemark", "NetworkLink", *_ASIDES)
_KINDS = ("point", "linestring", "polygon", "track", "model")
_NAMESPACE = "http://www.opengis.net/kml/2.2"
_CIRCLE_COLORS = {"LineStyle": "ffae6f2f", "PolyStyle": "33ae6f2f"}
"""Alpha, blue, green and red. Without a style, viewers fill polygons with solid white."""
_GAP_COLORS = {"IconStyle": "ff2827d6", "LineStyle": "ff2827d6", "PolyStyle": "662827d6"}


class Document(NamedTuple):
    name: str
    text: str


Follow = Callable[[str, str], Document | None]
"""From a link and the name of its document, to the linked one if that may be opened. One that
was given before comes without its text."""


def layers(first: Document, wanted: Wanted, follow: Follow = lambda link, source: None) -> Layers:
    unread: list[tuple[list[Element], Feature]] = []
    documents = [first]
    for document in documents:
        require_few_items(document.text.count("<Placemark"), "features", MAX_FEATURES)
        for ancestors, element in xml_text.pieces(document.text, _PIECES, "KML"):
            folders = [ancestor for ancestor in ancestors if ancestor.tag in _FOLDERS]
            if element.tag == "name" and ancestors:
                ancestors[-1].set("name", (element.text or "").strip())
            elif element.tag == "Placemark":
                fields = _fields(element)
                name = element.findtext("name", "").strip() or name_in(fields)
                record = Record.of({"name": name} | fields if wanted.where else fields)
                own = _with_pin(list(_unread_features(element, name, record)))
                own = own or [Feature(EMPTY, [], record=record)]
                unread += [(folders, feature) for feature in own]
                require_few_items(len(unread), "features", MAX_FEATURES)
            elif element.tag == "NetworkLink":
                link = element.findtext("*/href", "").strip()
                if (linked := follow(link, document.name)) is None:
                    note(f"the KML links to {link[:60]!r}, which is not opened")
                else:
                    documents.append(linked)
    found: dict[str, list[Feature]] = {}
    for folders, feature in unread:  # A folder's name may come after its features.
        names = (folder.get("name") for folder in reversed(folders))
        found.setdefault(next(filter(None, names), "Document"), []).append(feature)
    placed = partial(_with_positions, wanted=wanted)
    return {name: partial(map, placed, features) for name, features in found.items()}


def _fields(placemark: Element) -> dict[str, str]:
    data = (element for element in placemark.iter() if element.tag in ("Data", "SimpleData"))
    return {e.get("name", ""): (e.findtext("value") or e.text or "").strip() for e in data}


def _unread_features(placemark: Element, name: str, record: Record) -> Iterator[Feature]:
    """Their coordinates are still texts, one for each line."""
    pending = [placemark]
    while pending:
        element = pending.pop()
        kind = element.tag.lower().replace("linearring", "linestring")
        if kind in _KINDS:
            sides = sorted(element, key=lambda side: side.tag != "outerBoundaryIs")
            texts = [e.text or "" for side in sides for e in side.iter("coordinates")]
            yield Feature(kind, texts, WGS84.definition, name, record)
        elif element.tag not in _ASIDES:
            pending += reversed(element)


def _with_pin(parts: list[Feature]) -> list[Feature]:
    """A viewer shows a polygon's name only at a point, so people add one to its placemark."""
    kinds = [part.kind for part in parts]
    if "polygon" not in kinds or kinds.count("point") != 1:
        return parts
    return [part._replace(is_pin=part.kind == "point") for part in parts]


def _with_positions(feature: Feature, wanted: Wanted) -> Feature:
    if feature.kind in ("track", "model"):
        return feature
    lines = list(map(_positions, feature.coordinates))
    if not any(lines):
        return Feature(EMPTY, record=feature.record)
    if feature.kind == "polygon":
        return feature._replace(coordinates=[np.array([p[:2] for p in line]) for line in lines])
    line = [position for line in lines for position in line]
    if feature.kind == "linestring":
        return feature._replace(coordinates=np.array([position[:2] for position in line]))
    if len(line) > 1 and (wanted.kind == "point" or wanted.marks) and not feature.is_pin:
        raise InputError(f"the Point {feature.name[:40]!r} in the KML has several positions")
    return feature._replace(coordinates=line[0])


def _positions(text: str) -> list[list[float]]:
    require_few_vertices(text.count(",") // 2)  # With a height, a position has two commas.
    positions = []
    for position in ",".join(part.strip() for part in text.split(",")).split():
        try:
            positions.append([float(number) for number in position.rstrip(",").split(",")])
            if len(positions[-1]) not in (2, 3):
                raise ValueError
        except ValueError:
            raise InputError(f"{position[:60]!r} in the KML is not longitude,latitude") from None
    return positions


def as_text(sheet: Sheet) -> str:
    sheet = sheet.in_degrees()
    root = Element("kml", xmlns=_NAMESPACE)
    document = SubElement(root, "Document")
    for name, colors in (
        {"circle": _CIRCLE_COLORS} | ({"gap": _GAP_COLORS} if sheet.gaps else {})
    ).items():
        style = SubElement(document, "Style", id=name)
        for part, color in colors.items():
            _add(SubElement(style, part), "color", color)
    for layer in sheet.layers():
        folder = SubElement(document, "Folder")
        _add(folder, "name", layer.title)
        for number, (geometry, record) in enumerate(zip(layer.geometries, layer.records()), 1):
            placemark = SubElement(folder, "Placemark")
            _add(placemark, "name", record.pop("name", "") or str(number))
            if layer.title != "centres":
                _add(placemark, "styleUrl", "#circle" if layer.title == "circles" else "#gap")
            data = SubElement(placemark, "ExtendedData")
            for key, value in record.items():
                _add(SubElement(data, "Data", name=key), "value", "" if value is None else value)
            _add_geometry(placemark, geometry)
    ElementTree.indent(root, "")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add(parent: Element, tag: str, value: object) -> None:
    SubElement(parent, tag).text = str(value)


def _add_geometry(parent: Element, geometry: Geometry) -> None:
    def add_coordinates(parent: Element, line: Geometry) -> None:
        points = shapely.get_coordinates(line).tolist()
        _add(parent, "coordinates", " ".join(f"{x!r},{y!r}" for x, y in points))

    if geometry.geom_type in ("Point", "LineString"):
        add_coordinates(SubElement(parent, geometry.geom_type), geometry)
    polygons = list(polygons_in(shapely.orient_polygons(geometry)))
    parent = SubElement(parent, "MultiGeometry") if len(polygons) > 1 else parent
    for polygon in polygons:
        element = SubElement(parent, "Polygon")
        for number, ring in enumerate(shapely.get_rings(polygon)):
            side = SubElement(element, "innerBoundaryIs" if number else "outerBoundaryIs")
            add_coordinates(SubElement(side, "LinearRing"), ring)
