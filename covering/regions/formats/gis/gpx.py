"""GPX. Waypoints are points, whose extensions are attributes. Routes and tracks are lines.

GDAL is not used, because it reads lat="45,025" as 45 and lon="W29.9" as 0, without a word.
"""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from covering.regions.formats import xml_text
from covering.regions.formats.features import EMPTY, Feature, Record
from covering.regions.formats.numbers import read_number
from covering.regions.piece import Point
from covering.regions.systems import WGS84

_VERTEX_TAGS = {"rte": "rtept", "trkseg": "trkpt"}


def read(text: str) -> Iterator[Feature]:
    for _, element in xml_text.pieces(text, ("wpt", "extensions", "desc", *_VERTEX_TAGS), "GPX"):
        if element.tag == "wpt":
            name = element.findtext("name", "")
            fields = {e.tag: e.text for e in element.iterfind("extensions//") if not len(e)}
            yield Feature("point", _position(element), WGS84.definition, name, Record.of(fields))
        elif element.tag in _VERTEX_TAGS:
            line = list(map(_position, element.findall(_VERTEX_TAGS[element.tag])))
            yield Feature("linestring" if line else EMPTY, line, WGS84.definition)


def _position(element: Element) -> Point:
    return read_number(element.get("lon", "")), read_number(element.get("lat", ""))
