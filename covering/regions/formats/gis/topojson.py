"""TopoJSON: GeoJSON whose lines are stored once, as shared arcs. Each object is a layer."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.regions.formats.features import Feature, Layers, Wanted, require_few_items
from covering.regions.formats.gis import geojson
from covering.regions.notes import refusing_damage
from covering.regions.outlines import MAX_VERTICES

_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
"""How many lists lie around a list of arcs."""
_MOST_VERTICES = 25 * MAX_VERTICES
"""Layers that are not used count too, and one that is used may be read twice."""


def is_topojson(data: Any) -> bool:
    return isinstance(data, Mapping) and isinstance(data.get("objects"), Mapping) and "arcs" in data


def layers(topology: Mapping[str, Any], wanted: Wanted) -> Layers:
    transform = topology.get("transform")
    vertices = 0  # In all the layers that are read. Shared arcs let a small file have very many.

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
            vertices += len(arc)
            require_few_items(vertices, "vertices in the TopoJSON", _MOST_VERTICES)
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

    def read(name: str) -> list[Feature]:
        with refusing_damage(f"the TopoJSON object {name[:60]!r}"):
            crs = {"crs": topology["crs"]} if "crs" in topology else {}
            collection = crs | {"geometries": [decoded(topology["objects"][name])]}
        return geojson.read(collection, wanted)

    return {name: partial(read, name) for name in topology["objects"]}
