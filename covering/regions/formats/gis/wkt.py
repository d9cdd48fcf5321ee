"""Geometries as WKT, as EWKT with an SRID, or as WKB in hexadecimal."""

import re
import struct
from collections.abc import Callable

import numpy as np
import shapely

from covering.errors import InputError
from covering.regions.formats.features import Feature, Label, features_of
from covering.regions.outlines import Geometry, require_few_vertices

_MOST_COLLECTIONS = 100
"""GEOS reads nested collections by recursion, with no limit of its own."""
_POINT_CODE, _LINE_CODE, _POLYGON_CODE, _COLLECTION_CODE = 1, 2, 3, 7
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29
"""The flags that PostGIS adds to the code of a geometry's kind."""
_SRID = r"(?:SRID\s*=\s*(?P<srid>-?\d+)\s*;\s*)?"
_TYPES = (
    r"(?:(?:MULTI)?(?:POLYGON|POINT|LINESTRING)|LINEARRING|GEOMETRYCOLLECTION|CURVEPOLYGON"
    r"|MULTISURFACE)\s*(?:ZM|Z|M)?\s*(?:\(|EMPTY)"
)
_HEX = r"(?:\\x|0x)?(?P<hex>0[01](?:[0-9A-F]{2}){20,})"
_START = re.compile(rf"\s*{_SRID}(?:{_TYPES}|{_HEX}(?!\w))", re.IGNORECASE)
_POINT = re.compile(r"POINT\s*(?:ZM|Z|M)?\s*\(([-+.\deE\s]+)\)", re.IGNORECASE)


def is_mentioned(text: str) -> bool:
    """Whether a geometry stands anywhere in the text."""
    return bool(re.search(rf"\b{_TYPES}", text, re.IGNORECASE))


def starts_geometry(text: str) -> bool:
    return bool(_START.match(text))


def is_geometry(text: str) -> bool:
    """Whether the text is geometries and nothing else, as a cell or a whole file may be."""
    parts = _parts(text) if starts_geometry(text) else []
    return bool(parts) and all(map(starts_geometry, parts)) and text.count("(") == text.count(")")


def read(text: str, label: Label = None) -> list[Feature]:
    """Geometries one after another, each on its own lines."""
    if text.count("(") != text.count(")"):
        raise InputError("the WKT is not valid: its brackets do not match")
    features = []
    for part in _parts(text):
        start = _START.match(part)
        if start is None:
            raise InputError(f"the WKT is not valid at {part.strip()[:40]!r}")
        srid = int(start["srid"] or 0)
        body = part.partition(";")[2] if start["srid"] else part
        # A point's decimals count exactly as they are written.
        if point := _POINT.fullmatch(body.strip()):
            features.append(Feature("point", point[1].split(), f"EPSG:{srid}" if srid else label))
            continue
        geometry = from_wkb(bytes.fromhex(start["hex"])) if start["hex"] else _from_wkt(body)
        srid = srid or shapely.get_srid(geometry)
        features += features_of(geometry, f"EPSG:{srid}" if srid else label)
    return features


def _parts(text: str) -> list[str]:
    """The text, split after each geometry: at its last bracket, or its last hexadecimal digit."""
    ends, depth = [0], 0
    for mark in re.finditer(r"[()]|EMPTY|empty|\b(?:x|0x)?0[01][0-9A-Fa-f]{40,}", text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if not depth:
            ends.append(mark.end())
    parts = (text[start:end].strip(" \t\n;,") for start, end in zip(ends, [*ends[1:], len(text)]))
    return list(filter(None, parts))


def _from_wkt(text: str) -> shapely.Geometry:
    if text.upper().count("COLLECTION") > _MOST_COLLECTIONS:
        raise InputError("the WKT is not valid: its brackets nest too deeply")
    require_few_vertices(text.count(","))
    return _parsed(shapely.from_wkt, text, "WKT")


def from_wkb(data: bytes) -> shapely.Geometry:
    _require_shallow(data)
    return _parsed(shapely.from_wkb, data, "WKB")


def _parsed(parse: Callable[..., shapely.Geometry], data: str | bytes, what: str) -> Geometry:
    """Open rings are closed. What cannot be mended so is parsed again, to hear the cause."""
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            geometry = parse(data, on_invalid="fix")
            return parse(data) if geometry is None else geometry
    except (shapely.errors.ShapelyError, NotImplementedError) as problem:
        cause = str(problem).removeprefix("ParseException: ").strip()
        raise InputError(f"the {what} is not valid: {cause[:100]}") from None


def _require_shallow(data: bytes) -> None:
    """Step through the WKB's headers, to refuse what would overflow the stack of GEOS."""
    unread, at = [1], 0  # For each open collection, its parts that are still to come.

    def take(number: str) -> int:
        nonlocal at
        at += 4
        return int(struct.unpack_from(number, data, at - 4)[0])

    try:
        while unread:
            if not unread[-1]:
                unread.pop()
                continue
            unread[-1] -= 1
            number = {0: ">I", 1: "<I"}[data[at]]
            at += 1
            code = take(number)
            iso, kind = divmod(code & 0xFFFF, 1000)  # ISO adds 1000 for z, and 2000 for m.
            extras = (iso in (1, 3) or code & _HAS_Z, iso in (2, 3) or code & _HAS_M)
            point_size = 8 * (2 + sum(map(bool, extras)))
            if code & _HAS_SRID:
                take(number)
            if kind == _POINT_CODE:
                at += point_size
            elif kind in (_LINE_CODE, _POLYGON_CODE):
                for _ in range(take(number) if kind == _POLYGON_CODE else 1):
                    points = take(number)
                    at += point_size * points
            else:
                unread.append(take(number))
            if kind > _COLLECTION_CODE or len(unread) > _MOST_COLLECTIONS:
                raise InputError("the WKB has curves, or nests too deeply")
    except (struct.error, LookupError):
        raise InputError("the WKB is not valid: it is damaged or cut short") from None
