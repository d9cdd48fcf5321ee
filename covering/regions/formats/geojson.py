"""JSON text, and the geometries in GeoJSON."""

import json
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from covering.errors import InputError
from covering.regions.outlines import Geometry, polygon_of

MAX_NESTING = 20


def without_comments(text: str) -> str:
    """Lines that start with # or // become blank, so that line numbers stay right."""
    return re.sub(r"(?m)^[ \t]*(#|//).*", "", text)


def looks_like_json(text: str) -> bool:
    """A formula may start with a bracket too, but it goes on to a comparison."""
    return bool(re.match(r"""[\s\x1e]*(\[?\s*\{\s*["'}/]|\[[^<>=≤≥]*$)""", text))


def read_json(text: str) -> Any:
    """Decimals stay exact. Several values, one after another, are read as a list."""
    decoder = json.JSONDecoder(parse_float=Decimal)
    text = text.replace("\x1e", " ").rstrip()
    values, position = [], 0
    try:
        while position < len(text):
            while text[position].isspace():
                position += 1
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as problem:
        place = f"line {problem.lineno}, column {problem.colno}"
        raise InputError(f"not valid JSON at {place}: {problem.msg}") from None
    except (ValueError, RecursionError, ArithmeticError):
        raise InputError("the JSON nests too deeply, or holds an overlong number") from None
    return values[0] if len(values) == 1 else values


def is_geojson(data: Any) -> bool:
    first = data[0] if isinstance(data, list) and data else data
    return isinstance(first, Mapping) and not first.keys().isdisjoint(
        ("features", "geometry", "geometries", "coordinates")
    )


def crs_of(data: Any) -> str | None:
    """The name in the `crs` member that older files carry."""
    crs = data.get("crs") if isinstance(data, Mapping) else None
    facts = crs.get("properties") if isinstance(crs, Mapping) else None
    if isinstance(facts, Mapping):
        return f"EPSG:{facts['code']}" if "code" in facts else str(facts.get("name"))
    return crs if isinstance(crs, str) else None


def geometries(data: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The kind and the coordinates of each single geometry: a MultiPolygon gives polygons."""
    if depth > MAX_NESTING:
        raise InputError(f"the GeoJSON nests more than {MAX_NESTING} levels deep")
    if isinstance(data, list | tuple):
        for item in data:
            yield from geometries(item, depth + 1)
    elif isinstance(data, Mapping) and "coordinates" in data:
        kind, coordinates = str(data.get("type")).lower(), data["coordinates"]
        if not isinstance(coordinates, list | tuple):
            raise InputError("the GeoJSON's coordinates must be a list")
        for part in coordinates if kind.startswith("multi") else [coordinates]:
            if part:
                yield kind.removeprefix("multi"), part
    elif isinstance(data, Mapping) and is_geojson(data):
        inner = data.get("features") or data.get("geometries") or data.get("geometry")
        yield from geometries(inner, depth + 1)
    elif data is not None:
        raise InputError("not GeoJSON: expected a geometry, a Feature or a FeatureCollection")


def of_kind(data: Any, kind: str) -> tuple[list[Any], set[str]]:
    """The coordinates of the geometries of one kind, and the other kinds that are there."""
    found = list(geometries(data))
    others = {name[:20] for name, _ in found} - {kind}
    wanted = [coordinates for name, coordinates in found if name == kind]
    if not wanted:
        only = f", only a {' and a '.join(sorted(others))}" if others else ""
        raise InputError(f"the GeoJSON holds no {kind.title()} or Multi{kind.title()}{only}")
    return wanted, others


def polygons(data: Any) -> tuple[list[Geometry], set[str]]:
    wanted, others = of_kind(data, "polygon")
    return [polygon_of(rings) for rings in wanted], others
