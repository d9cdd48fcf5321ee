"""Read what tells the copies of a shape apart: their sizes, fixed radii and angles."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from covering.errors import InputError
from covering.regions.formats.numbers import read_number
from covering.regions.region import Region
from covering.regions.shapes.turn import UNTURNED, Turn
from covering.tasks.ground import read_radius


def read_sizes(sizes: Any) -> tuple[Fraction, ...]:
    return () if sizes is None else tuple(map(read_number, _listed(sizes, "--sizes")))


def read_radii(radii: Any, count: int, region: Region) -> tuple[Fraction, ...]:
    if radii is None:
        return ()
    values = tuple(read_radius(radius, region) for radius in _listed(radii, "--radii"))
    if len(values) != count:
        raise InputError(f"there are {len(values)} radii for {count} centres")
    return values


def read_turns(angles: Any, count: int) -> tuple[Turn, ...]:
    if angles is None:
        return (UNTURNED,) * count
    turns = tuple(Turn.by(float(angle)) for angle in _listed(angles, "angles"))
    if len(turns) != count:
        raise InputError(f"there are {len(turns)} angles for {count} centres")
    return turns


def _listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, str):
        return re.split(r"\s*,\s*", values.strip())
    if not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of numbers")
    return list(values)
