"""Geometries as WKT, as EWKT with an SRID, or as WKB in hexadecimal."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import shapely

from covering.errors import InputError
from covering.regions.formats.features import Feature, Label, features_of
from covering.regions.formats.gis import wkb
from covering.regions.outlines import Geometry, require_few_vertices

_PARTS_SAMPLED = 1000
"""Of a long text, to tell what it is."""
_BETWEEN = " \t\n;,"
_SRID = r"(?:SRID\s*=\s*(?P<srid>-?\d{1,20})\s*;\s*)?"
_CURVED = r"CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE"
_TYPES = (
    rf"(?:(?:MULTI)?(?:POLYGON|POINT|LINESTRING)|LINEARRING|GEOMETRYCOLLECTION|{_CURVED})"
    r"\s*(?:ZM|Z|M)?\s*(?:\(|EMPTY)"
)
# The byte order and a geometry's code, which a checksum all but never starts with.
_HEADER = r"01[0-9A-F]{2}0[0-9AB]00[02468ACE]0|00[02468ACE]0000[0-9AB][0-9A-F]{2}"
_HEX = rf"(?:\\x|0x)?(?P<hex>(?:{_HEADER})(?:[0-9A-F]{{2}}){{16,}}+)"
_START = re.compile(rf"\s*{_SRID}(?:{_TYPES}|{_HEX}(?!\w))", re.IGNORECASE)
_END = re.compile(r"[()]|EMPTY|\b(?:x|0x)?0[01][0-9A-F]{40,}", re.IGNORECASE)
_POINT = re.compile(r"POINT\s*(?:ZM|Z)?\s*\(([-+.\deE\s]+)\)", re.IGNORECASE)


def is_geometry(text: str) -> bool:
    """Whether the text is geometries and nothing else, as a cell or a whole file may be."""
    return is_meant_as_geometry(text) and text.count("(") == text.count(")")


def is_meant_as_geometry(text: str) -> bool:
    """The same, but the last one may be cut short, as a spreadsheet cuts a long cell."""
    parts = islice(_parts(text), _PARTS_SAMPLED)
    return bool(_START.match(text)) and all(map(_START.match, parts))


def read(text: str, label: Label = None) -> Iterator[Feature]:
    """Geometries one after another, each on its own lines."""
    if text.count("(") != text.count(")"):
        raise InputError("the WKT is not valid: its brackets do not match")
    for part in _parts(text):
        start = _START.match(part)
        if start is None:
            raise InputError(f"the WKT is not valid at {part.strip()[:40]!r}")
        srid = int(start["srid"] or 0)
        body = part.partition(";")[2] if start["srid"] else part
        # A point's decimals count exactly as they are written.
        if (point := _POINT.fullmatch(body.strip())) and 2 <= len(point[1].split()) <= 4:
            yield Feature("point", point[1].split(), f"EPSG:{srid}" if srid else label)
            continue
        geometry = from_wkb(bytes.fromhex(start["hex"])) if start["hex"] else _from_wkt(body)
        srid = srid or shapely.get_srid(geometry)
        yield from features_of(geometry, f"EPSG:{srid}" if srid else label)


def _parts(text: str) -> Iterator[str]:
    """The text, split after each geometry: at its last bracket, or its last hexadecimal digit."""
    start, depth = 0, 0
    for mark in _END.finditer(text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if not depth:
            yield text[start : mark.end()].strip(_BETWEEN)
            start = mark.end()
    if rest := text[start:].strip(_BETWEEN):
        yield rest


def _from_wkt(text: str) -> Geometry:
    require_few_vertices(text.count(","))
    words = text.upper()
    if words.count("COLLECTION") > wkb.MOST_COLLECTIONS:
        raise InputError("the WKT is not valid: its brackets nest too deeply")
    if re.search(_CURVED, words):
        raise InputError(wkb.CURVES)
    return _parsed(shapely.from_wkt, text, "WKT")


def from_wkb(data: bytes) -> Geometry:
    wkb.require_plain(data)
    return _parsed(shapely.from_wkb, data, "WKB")


def _parsed(parse: Callable[..., Geometry], data: str | bytes, what: str) -> Geometry:
    """Open rings are closed. What cannot be mended so is parsed again, to hear the cause."""
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            geometry = parse(data, on_invalid="fix")
            return parse(data) if geometry is None else geometry
    except (shapely.errors.ShapelyError, NotImplementedError) as problem:
        cause = str(problem).removeprefix("ParseException: ").strip()
        raise InputError(f"the {what} is not valid: {cause[:100]}") from None
