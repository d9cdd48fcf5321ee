"""Esri's JSON, as ArcGIS and its servers write it, turned into GeoJSON.

GDAL is not used, because it drops a feature that it cannot read, and a geometry's own system.
"""

from collections.abc import Mapping
from typing import Any

import shapely

from covering.errors import InputError
from covering.regions.crowding import require_uncrowded
from covering.regions.formats.gis.wkb import CURVES
from covering.regions.outlines import nested, polygon_of, require_few_vertices

_OWN_KEYS = ("spatialReference", "geometryType", "rings", "curveRings", "paths", "curvePaths")


def is_esri(data: Any) -> bool:
    first = data[0] if isinstance(data, list) and data else data
    if not isinstance(first, Mapping) or "type" in first:
        return False
    if not first.keys().isdisjoint(_OWN_KEYS) or {"attributes", "geometry"} <= first.keys():
        return True
    features = first.get("features")
    return isinstance(features, list) and bool(features) and is_esri(features[0])


def as_geojson(data: Any) -> Any:
    try:
        return _converted(data)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        raise InputError("the Esri JSON is damaged") from None


def _converted(item: Any) -> Any:
    """A list, a set of features, a feature or a geometry."""
    if item is None:
        return None
    if isinstance(item, list):
        return list(map(_converted, item))
    if item.get("transform"):
        raise InputError("the Esri JSON is quantised: ask the server for plain coordinates")
    members = {key: item[key] for key in ("exceededTransferLimit",) if key in item}
    if system := item.get("spatialReference"):
        code = system.get("latestWkid") or system.get("wkid")
        members["crs"] = f"EPSG:{code}" if code else system.get("wkt2") or system.get("wkt")
    if "features" in item:
        return members | {"features": _converted(item["features"])}
    if "geometry" in item or "attributes" in item:
        geometry = _converted(item.get("geometry"))
        return members | {"geometry": geometry, "properties": item.get("attributes")}
    kind, coordinates = _geometry(item)
    return members | {"type": kind, "coordinates": coordinates}


def _geometry(item: Mapping[str, Any]) -> tuple[str, Any]:
    if "curveRings" in item or "curvePaths" in item:
        raise InputError(CURVES)
    if "rings" in item:  # The shells and holes of all the parts come in one list.
        require_few_vertices(sum(map(len, item["rings"])))
        filled = [polygon_of([ring]) for ring in item["rings"]]
        require_uncrowded(filled)
        parts = nested(filled) if filled else []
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
