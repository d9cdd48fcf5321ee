"""Esri's JSON, as ArcGIS and its servers write it, turned into GeoJSON.

GDAL is not used, because it drops a feature that it cannot read, and a geometry's own system.
"""

from collections.abc import Mapping
from typing import Any

import shapely

from covering.errors import InputError
from covering.regions.crowding import require_uncrowded
from covering.regions.formats.gis.wkb import CURVES
from covering.regions.notes import note
from covering.regions.outlines import nested, polygon_of, require_few_vertices

_LINE_KEYS = ("rings", "curveRings", "paths", "curvePaths")
_OTHER_KEYS = ("features", "geometry", "points", "x", "xmin")
"""Other JSON has these too, so they count only beside a spatial reference."""


def is_esri(data: Any) -> bool:
    """By the form of its members, since a list of sites may use their names for anything."""
    first = data[0] if isinstance(data, list) and data else data
    if not isinstance(first, Mapping) or _has_type(first):
        return False
    if isinstance(first.get("spatialReference"), Mapping) and first.keys() & _OTHER_KEYS:
        return _is_lines(first.get("points", []))
    if any(_is_lines(first.get(key)) for key in _LINE_KEYS):
        return True
    if str(first.get("geometryType")).startswith("esri"):
        return True
    return {"attributes", "geometry"} <= first.keys() or is_esri(first.get("features"))


def _is_lines(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(line, list) for line in value)


def _has_type(item: Any) -> bool:
    """Whether it, or the first feature or geometry in it, says what it is, as in GeoJSON."""
    if isinstance(item, list):
        return bool(item) and _has_type(item[0])
    if not isinstance(item, Mapping):
        return False
    return "type" in item or _has_type(item.get("features") or item.get("geometry"))


def as_geojson(item: Any) -> Any:
    """A list, a set of features, a feature or a geometry."""
    if item is None:
        return None
    if isinstance(item, list):
        return list(map(as_geojson, item))
    if item.get("transform"):
        raise InputError("the Esri JSON is quantised: ask the server for plain coordinates")
    members = {key: item[key] for key in ("exceededTransferLimit",) if key in item}
    if system := item.get("spatialReference"):
        code = system.get("latestWkid") or system.get("wkid")
        members["crs"] = f"EPSG:{code}" if code else system.get("wkt2") or system.get("wkt")
    if "features" in item:
        return members | {"features": as_geojson(item["features"])}
    if "geometry" in item or "attributes" in item:
        geometry = as_geojson(item.get("geometry"))
        return members | {"geometry": geometry, "properties": item.get("attributes")}
    kind, coordinates = _geometry(item)
    return members | {"type": kind, "coordinates": coordinates}


def _geometry(item: Mapping[str, Any]) -> tuple[str, Any]:
    if "curveRings" in item or "curvePaths" in item:
        raise InputError(CURVES)
    if "rings" in item:  # The shells and holes of all the parts come in one list.
        require_few_vertices(sum(map(len, item["rings"])))
        filled = [polygon_of([ring]) for ring in item["rings"] if ring]
        require_uncrowded(filled)
        parts = nested(filled) if filled else []
        anticlockwise = sum(area.exterior.is_ccw for area in filled)
        if sum(len(part.interiors) for part in parts) < anticlockwise < len(filled):
            note("a ring that runs as a hole does, but lies within no other, is read as an area")
        return "MultiPolygon", [shapely.geometry.mapping(part)["coordinates"] for part in parts]
    if "paths" in item:
        return "MultiLineString", item["paths"]
    if "points" in item:
        return "MultiPoint", [point[: 3 if item.get("hasZ") else 2] for point in item["points"]]
    if "xmin" in item:
        corners = (("xmin", "ymin"), ("xmax", "ymin"), ("xmax", "ymax"), ("xmin", "ymax"))
        return "Polygon", [[[item[x], item[y]] for x, y in corners]]
    is_empty = not item or item["x"] in (None, "NaN")
    return "Point", [] if is_empty else [item[axis] for axis in "xyz" if axis in item]
