"""Whether the work is on the ground, and what a given radius then means."""

import re
import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.polynomial import exact
from covering.errors import InputError
from covering.regions.atlas import Atlas
from covering.regions.formats.centers import Sites
from covering.regions.formats.lengths import (
    LEAST_RADIUS,
    Length,
    has_unit,
    kilometres_in,
    read_length,
    read_positive_length,
    symbol_of,
)
from covering.regions.formats.offered import Offered
from covering.regions.region import (
    Region,
    may_be_degrees,
    points_of,
    projection_of,
    stated_planar,
    system_of,
    unit_of,
)
from covering.regions.territories import border_in_space

LARGEST_DRAWING_KM = 500
"""Coordinates that would be longer in a radius's unit are more likely a map's, in another unit."""
SURPRISING_RADIUS = 10
"""A bare number that is so many times the width of a place was perhaps not meant in km."""


def on_ground_if_asked(region: Region, radius: Any, *sites: Sites | Offered) -> Region:
    """A radius with a unit asks for the ground, as do sites in degrees with a bare outline."""
    if projection_of(region):
        return region
    radii = (length for own in sites for length in own.radii)
    is_asked = has_unit(radius) or any(_asks_for_ground(length, region) for length in radii)
    if is_asked and (system_of(region) or may_be_degrees(region)):
        if stated_planar(region):
            raise InputError("a radius with a unit is on the ground: drop the unit, or --planar")
        if radius is not None:
            _length(radius)  # A wrong unit is refused before any note.
        reason = "the radius has a unit"
    elif may_be_degrees(region) and any(own.are_on_earth for own in sites):
        reason = "the sites are places on the Earth"
    else:
        return region
    if not system_of(region):
        what = "region" if points_of(region).marks else "outline"
        note = f"the {what} is read as longitude and latitude, because {reason}"
        warnings.warn(f"{note}; the radius is in km", stacklevel=2)
    ground = Region(region, planar=False)
    if not projection_of(ground):
        raise InputError("a region with a formula cannot be covered on the ground: drop the unit")
    return ground


def _asks_for_ground(length: Length, region: Region) -> bool:
    """A unit that only a heading implies does so where the plane has no unit of length."""
    if length.is_stated or length.unit in (None, unit_of(region)):
        return length.is_stated
    return (system := system_of(region)) is None or system.is_geographic


def radii_in(lengths: Sequence[Length], region: Region) -> tuple[Fraction, ...]:
    """In the region's unit, as `read_radius` gives one."""
    if bare := [length.value for length in lengths if not length.unit]:
        _note_if_surprising(max(bare), region, "name the unit, as in --radii COLUMN:m")
    units = {length.unit for length in lengths if length.unit}
    if unit_of(region):
        factors: dict[str | None, Fraction] = {unit: _factor(unit, region) for unit in units}
        return tuple(length.value * factors.get(length.unit, 1) for length in lengths)
    if len(units) > 1 and len(set(map(kilometres_in, units))) > 1:
        raise InputError("the region has no coordinate system, so the radii must have one unit")
    if stated := next((length for length in lengths if length.is_stated), None):
        _in_a_drawing(f"1 {stated.unit}", region)
    return tuple(length.value for length in lengths)


def _factor(unit: str, region: Region) -> Fraction:
    """From this unit to that of a region on the ground or in a projected plane."""
    if unit == unit_of(region):
        return Fraction(1)
    system = None if projection_of(region) else system_of(region)
    return kilometres_in(unit) * (1000 / exact(system.metres) if system else 1)


def read_radius(radius: Any, region: Region) -> Fraction:
    """In the region's unit: on the ground, in kilometres."""
    value, projection = _length(radius), projection_of(region)
    if has_unit(radius):
        return value if projection else _in_a_drawing(radius, region)
    _note_if_surprising(value, region, f"write {float(value):g}m")
    return value


def typed_unit(radius: Any, files: Sequence[Sites], region: Region) -> str | None:
    """The unit of a radius that has been read, or else the one that all the sites' radii have."""
    lengths = [length for sites in files for length in sites.radii]
    if has_unit(radius):
        lengths = [read_positive_length(radius)]
    if not (projection_of(region) or any(length.is_stated for length in lengths)):
        return None
    symbols = {symbol_of(length.unit or "") for length in lengths}
    return symbols.pop() if len(symbols) == 1 and takes_typed_unit(region) else None


def takes_typed_unit(region: Region) -> bool:
    """The ground does, and so does a drawing, which has no unit of its own."""
    is_drawing = not system_of(region) and points_of(region).is_drawn
    return bool(projection_of(region)) or is_drawing


def _note_if_surprising(radius: Fraction, region: Region, advice: str) -> None:
    width = _width(region) if projection_of(region) else 0
    if 0 < SURPRISING_RADIUS * width < radius:
        size = f"{float(radius):g} km, {float(radius) / width:,.0f} times the region's width"
        warnings.warn(f"the radius is {size}; for metres {advice}", stacklevel=2)


def _length(radius: Any) -> Fraction:
    try:
        value = read_length(radius)
    except InputError as problem:
        raise InputError(f"the radius is wrong: {problem}") from None
    if value <= 0:
        raise InputError(f"the radius must be positive, not {radius}")
    if value < LEAST_RADIUS:
        raise InputError("the radius is below the limit of 1e-150")
    return value


def _in_a_drawing(radius: str, region: Region) -> Fraction:
    """An outline with no coordinate system, such as a lawn, is taken to be in the radius's unit."""
    unit, points = re.findall("[A-Za-z]+", radius)[-1], points_of(region)
    kilometres = read_length(f"1 {unit}")
    if not points.is_drawn or np.abs(points.vertices).max() * kilometres > LARGEST_DRAWING_KM:
        raise InputError(
            "a radius with a unit is on the ground, but the region has no coordinate system: "
            "drop the unit, or name the system with --crs or --degrees"
        )
    note = f"the region has no coordinate system, so its coordinates are taken to be in {unit}"
    warnings.warn(f"{note}, as the radius is", stacklevel=2)
    return _length(radius) / kilometres


def _width(region: Region) -> float:
    if isinstance(atlas := projection_of(region), Atlas):
        return float(
            np.ptp(np.vstack([border_in_space(own.ground) for own in atlas.maps]), axis=0).max()
        )
    return float(np.ptp(points_of(region).vertices, axis=0).max())
