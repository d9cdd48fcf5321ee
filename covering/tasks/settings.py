"""The settings of `cover`, checked before any work starts."""

from __future__ import annotations

import difflib
import numbers
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from covering.errors import InputError
from covering.regions.formats.centers import MAX_BALLS, Sites
from covering.regions.formats.lengths import has_unit, read_length
from covering.regions.formats.numbers import read_number
from covering.regions.region import (
    Region,
    may_be_degrees,
    pieces_of,
    projection_of,
    settings_of,
    stated_planar,
    system_of,
)
from covering.regions.shape import Shape

METHODS = ("auto", "spg", "newton", "search")
MAX_DIMENSION = 12

_LEAST = {"balls": 1, "sos_degree": 0, "seed": 0, "starts": 1, "jobs": 1}
_ONLY_FOR = {
    "paper": ("spg",),
    "certificate": ("spg", "newton"),
    "sos_degree": ("spg", "newton"),
    "shape": ("spg", "newton"),
    "radius": ("search",),
    "keep": ("search",),
    "centers_inside": ("search",),
}


@dataclass(frozen=True)
class CoverSettings:
    """`cover` describes each field."""

    balls: int | None = None
    radius: Any = None
    method: str = "auto"
    certificate: Any = None
    sos_degree: int | None = None
    paper: bool = False
    shape: Any = None
    keep: Any = None
    start: Any = None
    centers_inside: bool = False
    starts: int | None = None
    seed: int = 0
    time_limit: float | None = None
    jobs: int | None = None
    scheduler: str | None = None
    proof: bool = True
    gap: Any = None

    @staticmethod
    def of(region: Region, given: Mapping[str, Any]) -> CoverSettings:
        """What was given, and for the rest what the region's TOML file says."""
        given = {name: value for name, value in given.items() if value is not None}
        stated, names = settings_of(region), [field.name for field in fields(CoverSettings)]
        for name in stated.keys() - names:
            guesses = difflib.get_close_matches(name, names) or names
            raise InputError(f"there is no setting {name!r}: try {', '.join(guesses)}")
        if "scheduler" in stated:  # A scheduler can run code here, so no file may choose one.
            raise InputError("a file cannot name a scheduler: give it with --scheduler")
        if "balls" in given or "radius" in given:
            stated = {key: value for key, value in stated.items() if key not in ("balls", "radius")}
        return CoverSettings(**(stated | given))

    def __post_init__(self) -> None:
        for name, least in _LEAST.items():
            value = getattr(self, name)
            whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
            if value is not None and not (whole and int(value) >= least):
                words = "the number of balls" if name == "balls" else _option(name)
                raise InputError(f"{words} must be a whole number, at least {least}, not {value!r}")
        for name in ("paper", "centers_inside", "proof"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if self.method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {self.method!r}")
        if not isinstance(self.time_limit, numbers.Real | None):
            raise InputError(f"the time limit must be a number of seconds, not {self.time_limit!r}")
        if (self.sos_degree or 0) % 2:
            raise InputError(f"--sos-degree must be even, not {self.sos_degree}")
        if (self.balls or 0) > MAX_BALLS:
            raise InputError(f"{self.balls:,} balls are more than the limit of {MAX_BALLS:,}")
        if read_gap(self.gap) is not None and not self.proof:
            raise InputError("--gap needs a proof, and so not --no-proof")
        if self.paper and self.starts is not None:
            raise InputError("--paper has the one published start, and so not --starts")
        if self.balls is not None and self.radius is not None:
            raise InputError("give the number of balls (-m) or a radius (--radius), not both")
        if self.balls is None and self.radius is None and self.start is None:
            raise InputError("give the number of balls (-m) or a radius (--radius)")

    def chosen_method(self, shape: Shape) -> str:
        """The first method that takes all the options in use: search, then newton, then spg."""
        used = [name for name in _ONLY_FOR if getattr(self, name) is not None]
        used = [name for name in used if getattr(self, name) is not False]
        methods, reason = ["search", "newton", "spg"], f"--method {self.method}"
        methods = methods if self.method == "auto" else [self.method]
        for name in used:
            if name == "shape" and shape.is_ball:
                continue
            left = [method for method in methods if method in _ONLY_FOR[name]]
            if not left:
                needed = " or ".join(_ONLY_FOR[name])
                raise InputError(f"{_option(name)} needs --method {needed}, and so not {reason}")
            if left != methods:
                methods, reason = left, _option(name)
        return methods[0]


def _option(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def read_radius(radius: Any) -> Fraction:
    """In the region's unit. A radius with a unit of its own is given in kilometres."""
    try:
        value = read_length(radius)
    except InputError as problem:
        raise InputError(f"the radius is wrong: {problem}") from None
    if value <= 0:
        raise InputError(f"the radius must be positive, not {radius}")
    return value


def read_gap(gap: Any) -> float | None:
    if gap is None:
        return None
    is_percent = isinstance(gap, str) and gap.strip().endswith("%")
    try:
        value = read_number(gap.strip()[:-1].strip()) / 100 if is_percent else read_number(gap)
    except InputError as problem:
        raise InputError(f"the gap is wrong: {problem}") from None
    if not 0 <= value < 1:
        raise InputError(f"the gap must be at least 0 and below 1, such as 0.01 or 1%, not {gap}")
    return float(value)


def read_shape(formula: Any, region: Region) -> Shape:
    if formula is None:
        return Shape.ball(region.dimension)
    if projection_of(region):
        raise InputError("a shape needs plane coordinates: add --planar")
    return Shape.read(formula, region.variables)


def on_ground_if_asked(region: Region, radius: Any, *sites: Sites | None) -> Region:
    """A radius with a unit asks for the ground, as do sites in degrees with a bare outline."""
    if projection_of(region):
        return region
    if has_unit(radius):
        read_radius(radius)
        if stated_planar(region):
            raise InputError("a radius with a unit is on the ground: drop the unit, or --planar")
        if not (system_of(region) or may_be_degrees(region)):
            raise InputError(
                "a radius with a unit is on the ground, but the region has no coordinate system: "
                "drop the unit, or name the system with --crs or --degrees"
            )
        reason = "the radius has a unit"
    elif may_be_degrees(region) and any(own and own.are_on_earth for own in sites):
        reason = "the sites are places on the Earth"
    else:
        return region
    if not system_of(region):
        note = f"the outline is read as longitude and latitude, because {reason}"
        warnings.warn(f"{note}; the radius is in km", stacklevel=2)
    ground = Region(region, planar=False)
    if not projection_of(ground):
        raise InputError("a region with a formula cannot be covered on the ground: drop the unit")
    return ground


def coverable(description: Any, planar: bool | None, crs: Any = None) -> Region:
    """The region, unless its description alone shows that it cannot be covered."""
    region = Region(description, planar=planar, crs=crs)
    if not pieces_of(region):
        raise InputError("the region is empty")
    if not region.dimension:
        raise InputError("the region has no variables")
    if region.dimension > MAX_DIMENSION:
        raise InputError(
            f"a covering has at most {MAX_DIMENSION} dimensions, not {region.dimension}"
        )
    return region
