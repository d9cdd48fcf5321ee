"""GeoJSON, and the objects of Python that give it as `__geo_interface__`."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from covering.errors import InputError
from covering.regions.formats.features import (
    EMPTY,
    MAX_FEATURES,
    Degrees,
    Feature,
    Label,
    Record,
    Wanted,
    collected,
    require_few_items,
)
from covering.regions.formats.sheet import Sheet
from covering.regions.formats.tables.headings import name_in
from covering.regions.notes import note

MAX_NESTING = 20
_CUT_SHORT = "exceededTransferLimit"
_CONTAINERS = ("features", "geometries", "geometry")


def is_geojson(data: Any) -> bool:
    first = data[0] if isinstance(data, list) and data else data
    return isinstance(first, Mapping) and not first.keys().isdisjoint((*_CONTAINERS, "coordinates"))


def require_small(text: str, wanted: Wanted) -> None:
    """Refuse a text that is plainly past the limit, without the seconds that parsing it takes."""
    if '"arcs"' in text or '"coordinates"' not in text:
        return
    if wanted.kind == "point":
        wanted.require_few(text.count('"Point"') // 2)  # A property may repeat the type.
    elif 'Point"' in text:
        require_few_items(text.count('"Point"') // 2, "features", MAX_FEATURES)
    elif 'LineString"' not in text:
        wanted.require_few(text.count("[") // 4)  # Rings and properties are lists too.


def read(data: Any, wanted: Wanted, label: Label = Degrees.BY_CONVENTION) -> list[Feature]:
    """A `crs` member at any level holds for all that lies below it."""

    def walk(item: Any, label: Label, name: str, record: Record, depth: int) -> Iterator[Feature]:
        if depth > MAX_NESTING:
            raise InputError(f"the GeoJSON nests more than {MAX_NESTING} levels deep")
        if isinstance(item, list | tuple):
            for inner in item:
                yield from walk(inner, label, name, record, depth + 1)
            return
        if item is None:
            yield Feature(EMPTY, record=record)
            return
        if not is_geojson(item):
            raise InputError("not GeoJSON: expected a geometry, a Feature or a FeatureCollection")
        if "crs" in item and (item["crs"] or wanted.kind == "point"):
            label = crs_name(item["crs"])
        if isinstance(properties := item.get("properties"), Mapping):
            record = Record.of(properties) if properties and wanted.has_attributes else record
            name = name_in(properties) or name
        if wanted.where:
            own = {"id": item["id"]} if "id" in item else {}
            own |= properties if isinstance(properties, Mapping) else {}
            record = Record.of(own) if own else record
        if item.get(_CUT_SHORT) or (isinstance(properties, Mapping) and properties.get(_CUT_SHORT)):
            note("the server that wrote this file left features out: it says exceededTransferLimit")
        contents = [item[key] for key in _CONTAINERS if item.get(key)]
        if contents or "coordinates" not in item:
            if not contents and "features" not in item:
                yield Feature(EMPTY, record=record)
            for inner in contents:
                yield from walk(inner, label, name, record, depth + 1)
            return
        kind, coordinates = str(item.get("type")).lower(), item["coordinates"]
        if not item.get("type") or not isinstance(coordinates, list | tuple):
            raise InputError("a GeoJSON geometry needs a type, and its coordinates must be a list")
        for part in coordinates if kind.startswith("multi") and coordinates else [coordinates]:
            yield Feature(kind.removeprefix("multi") if part else EMPTY, part, label, name, record)

    features = collected(walk(data, label, "", Record(), 0), wanted)
    is_bare = isinstance(data, Mapping) and "crs" in data and not data["crs"]
    if is_bare and all(feature.kind == "point" for feature in features):  # As we export a plane.
        return [f._replace(label=None) if f.label is label else f for f in features]
    return features


def read_object(subject: Any, wanted: Wanted) -> list[Feature]:
    """Such an object is plain geometry, unless it has a `crs` as a GeoDataFrame does."""
    crs: Any = getattr(subject, "crs", None)
    label: Label = None
    if isinstance(crs, str | int):
        label = str(crs)
    elif hasattr(crs, "to_wkt"):
        label = crs.to_wkt()
    elif getattr(crs, "is_geographic", False):
        label = Degrees.STATED
    return read(subject.__geo_interface__, wanted, label)


def crs_name(crs: Any) -> str | None:
    """The name in the `crs` member that older files carry. A link is never followed."""
    facts = crs.get("properties") if isinstance(crs, Mapping) else None
    if isinstance(facts, Mapping):
        named = facts.get("name") or facts.get("urn") or facts.get("href")
        return f"EPSG:{facts['code']}" if "code" in facts else str(named)
    if isinstance(crs, Mapping):
        return json.dumps(crs, default=float)
    return str(crs) if crs else None


def as_text(sheet: Sheet) -> str:
    """In longitude and latitude, as RFC 7946 demands, or else marked as having no system."""
    sheet = sheet.in_degrees() if sheet.system else sheet
    geometries = [{"type": "Point", "coordinates": point} for point in sheet.centers.tolist()]
    centers, *others = sheet.layers()
    records = centers.records()
    for layer in others:
        geometries += map(shapely.geometry.mapping, shapely.orient_polygons(layer.geometries))
        records += layer.records()
    features = (
        json.dumps({"type": "Feature", "geometry": geometry, "properties": properties})
        for geometry, properties in zip(geometries, records)
    )
    crs = "" if sheet.system else '"crs": null, '
    return f'{{"type": "FeatureCollection", {crs}"features": [\n' + ",\n".join(features) + "\n]}\n"
