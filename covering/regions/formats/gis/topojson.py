"""TopoJSON: GeoJSON whose lines are stored once, as shared arcs. Each object is a layer."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.formats.features import Feature, Layers, Wanted
from covering.regions.formats.gis import geojson
from covering.regions.outlines import require_few_vertices

_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
"""How many lists lie around a list of arcs."""


def is_topojson(data: Any) -> bool:
    return isinstance(data, Mapping) and isinstance(data.get("objects"), Mapping) and "arcs" in data


def layers(topology: Mapping[str, Any], wanted: Wanted) -> Layers:
    return {name: partial(_read, topology, name, wanted) for name in topology["objects"]}


def _read(topology: Mapping[str, Any], name: str, wanted: Wanted) -> list[Feature]:
    transform, vertices = topology.get("transform"), 0

    def located(positions: Any, *, are_steps: bool) -> Floats:
        points = np.array([position[:2] for position in positions], dtype=float)
        if not transform:
            return points
        scale, shift = (np.array(transform[key], dtype=float) for key in ("scale", "translate"))
        return (points.cumsum(axis=0) if are_steps else points) * scale + shift

    def joined(arcs: Any, depth: int) -> list[Any]:
        nonlocal vertices
        if depth:
            return [joined(inner, depth - 1) for inner in arcs]
        line: list[Any] = []
        for index in arcs:  # Arc ~i is arc i reversed, and each starts where the last one ends.
            arc = located(topology["arcs"][max(index, ~index)], are_steps=True).tolist()
            require_few_vertices(vertices := vertices + len(arc) - 1)
            line[-1:] = arc if index >= 0 else arc[::-1]
        return line

    def decoded(item: Mapping[str, Any]) -> dict[str, Any]:
        kind, members = item.get("type"), dict(item)
        if kind in _DEPTHS:
            return members | {"coordinates": joined(item["arcs"], _DEPTHS[kind])}
        if kind in ("Point", "MultiPoint"):
            positions = [item["coordinates"]] if kind == "Point" else item["coordinates"]
            points = located(positions, are_steps=False).tolist()
            return members | {"type": "MultiPoint", "coordinates": points}
        return members | {"geometries": list(map(decoded, item.get("geometries", ())))}

    try:
        crs = {"crs": topology["crs"]} if "crs" in topology else {}
        collection = crs | {"geometries": [decoded(topology["objects"][name])]}
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InputError(f"the TopoJSON object {name[:60]!r} is damaged") from None
    return geojson.read(collection, wanted)
