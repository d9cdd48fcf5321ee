"""A bounding box: west, south, east and north."""

import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from covering.errors import InputError
from covering.regions.formats.features import Degrees, Feature, Label
from covering.regions.formats.numbers import read_number
from covering.regions.systems import fit_degrees

_NUMBER = r"[-+−]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_BOX = re.compile(
    r"(?:SRID=(?P<srid>\d+);)?(?P<word>b?box(?:2d)?)?[\s:=(\[]*"
    + r"[\s,;]+".join([f"({_NUMBER})"] * 4)
    + r"[\s)\]]*",
    re.IGNORECASE,
)
_LONGEST = 200
"""Characters. No box is longer, so a large file need not be searched."""


def from_text(text: str) -> list[Feature] | None:
    """From such as `10,50,11,51`, `bbox=10,50,11,51` or PostGIS's `BOX(10 50, 11 51)`."""
    box = _BOX.fullmatch(text.strip()) if len(text) < _LONGEST else None
    if box is None or "\n" in text.strip():
        return None
    srid, word, *bounds = box.groups()
    label = Degrees.BY_CONVENTION if (word or "").lower() == "bbox" else None
    return _box(bounds, f"EPSG:{srid}" if srid else label)


def from_data(data: Any) -> list[Feature] | None:
    """From four numbers, or an object that has them as its `bbox`."""
    is_member = isinstance(data, Mapping)
    bounds = data.get("bbox") if is_member else data
    if not isinstance(bounds, list | tuple | np.ndarray) or len(bounds) != 4:
        return None
    if not all(isinstance(bound, numbers.Number) for bound in bounds):
        return None
    return _box(list(bounds), Degrees.BY_CONVENTION if is_member else None)


def _box(bounds: list[Any], label: Label) -> list[Feature]:
    west, south, east, north = (float(read_number(bound)) for bound in bounds)
    in_degrees = label is not None and fit_degrees(np.array([[west, south], [east, north]]))
    # RFC 7946 writes a box across the 180th meridian with its west above its east.
    spans = [(west, 180.0), (-180.0, east)] if in_degrees and west > east else [(west, east)]
    if not (south < north and any(start < end for start, end in spans)):
        raise InputError(
            "a bounding box is west, south, east, north; write bbox= before one that crosses "
            "the 180th meridian"
        )
    features = []
    for start, end in (span for span in spans if span[0] < span[1]):
        # Halves leave no edge so long that it could be taken for a step across that meridian.
        cuts = [start, (start + end) / 2, end] if end - start > 180 else [start, end]
        ring = [*((x, south) for x in cuts), *((x, north) for x in cuts[::-1])]
        features.append(Feature("polygon", [ring], label))
    return features
