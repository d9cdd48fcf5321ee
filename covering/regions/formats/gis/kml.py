"""KML. Each folder is a layer.

It is read here, not by GDAL, whose KML driver follows links to other files and cannot be asked
for by name. The standard library's parser opens nothing but the text that it is given.
"""

import re
from collections.abc import Iterator
from pyexpat import ErrorString
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import shapely

from covering.errors import InputError
from covering.regions.formats.features import Feature, Layers, Wanted
from covering.regions.formats.sheet import Sheet
from covering.regions.formats.tables.headings import name_in, note_unused_radii
from covering.regions.notes import note
from covering.regions.outlines import Geometry, polygons_in
from covering.regions.systems import WGS84

_NAMESPACE = "http://www.opengis.net/kml/2.2"
_CIRCLE_COLORS = {"LineStyle": "ffae6f2f", "PolyStyle": "33ae6f2f"}
"""Alpha, blue, green and red. Without a style, viewers fill polygons with solid white."""


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<[?!A-Za-z]", text))


def layers(text: str, wanted: Wanted) -> Layers:
    root = _parsed(text)
    if _tag(root) not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"this is XML with the root <{_tag(root)[:40]}>, and not KML")
    found: dict[str, list[Feature]] = {}
    headings: dict[str, None] = {}
    pending = [(root, "")]
    while pending:
        element, folder = pending.pop()
        if _tag(element) == "Placemark":
            fields = _fields(element)
            headings.update(dict.fromkeys(fields))
            name = _text(element, "name") or name_in(fields)
            found.setdefault(folder or "Document", []).extend(_features(element, name))
        elif _tag(element) == "NetworkLink":
            note("the KML links to another file, which is not opened")
        else:
            is_folder = _tag(element) in ("Folder", "Document")
            folder = _text(element, "name") or folder if is_folder else folder
            pending += [(child, folder) for child in reversed(element)]
    note_unused_radii(list(headings), wanted)
    return {name: features.copy for name, features in found.items()}


def _parsed(text: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError("the KML declares entities, which are not read")
    # The text is decoded already. Google Earth also leaves prefixes undeclared, so drop them all.
    text = re.sub(r"<\?xml[^>]*>", "", text, count=1)
    text = re.sub(r"""\s[\w.-]{1,40}:[\w.-]+=("[^"<]*"|'[^'<]*')""", "", text)
    try:
        return ElementTree.fromstring(re.sub(r"(</?)[\w.-]+:", r"\1", text))
    except ElementTree.ParseError as problem:
        line, cause = problem.position[0], ErrorString(problem.code)
        raise InputError(f"not valid KML at line {line}: {cause}") from None


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element, child: str) -> str:
    return element.findtext(f"{{*}}{child}", "").strip()


def _fields(placemark: Element) -> dict[str, str]:
    data = (element for element in placemark.iter() if _tag(element) in ("Data", "SimpleData"))
    return {e.get("name", ""): _text(e, "value") or (e.text or "").strip() for e in data}


def _features(element: Element, name: str) -> Iterator[Feature]:
    pending = [element]
    while pending:
        element = pending.pop()
        kind = _tag(element).lower().replace("linearring", "linestring")
        if kind not in ("point", "linestring", "polygon"):
            pending += reversed(element)
            continue
        sides = sorted(element, key=lambda side: _tag(side) != "outerBoundaryIs")
        lists = (e for side in sides for e in side.iter() if _tag(e) == "coordinates")
        if lines := [line for e in lists if (line := _positions(e.text or ""))]:
            coordinates = {"point": lines[0][0], "linestring": lines[0], "polygon": lines}[kind]
            yield Feature(kind, coordinates, WGS84.definition, name)


def _positions(text: str) -> list[list[float]]:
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
    style = SubElement(document, "Style", id="circle")
    for part, color in _CIRCLE_COLORS.items():
        _add(SubElement(style, part), "color", color)
    for title, geometries in sheet.layers().items():
        folder = SubElement(document, "Folder")
        _add(folder, "name", title)
        for number, (geometry, record) in enumerate(zip(geometries, sheet.records()), 1):
            placemark = SubElement(folder, "Placemark")
            _add(placemark, "name", record.pop("name", "") or str(number))
            if title == "circles":
                _add(placemark, "styleUrl", "#circle")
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

    if geometry.geom_type == "Point":
        add_coordinates(SubElement(parent, "Point"), geometry)
    polygons = list(polygons_in(shapely.orient_polygons(geometry)))
    parent = SubElement(parent, "MultiGeometry") if len(polygons) > 1 else parent
    for polygon in polygons:  # Circles have no holes.
        outer = SubElement(SubElement(parent, "Polygon"), "outerBoundaryIs")
        add_coordinates(SubElement(outer, "LinearRing"), polygon.exterior)
