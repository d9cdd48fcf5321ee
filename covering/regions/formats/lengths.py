"""Lengths on the ground, written with a unit: 500m, 2 km, 30mi."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from covering.errors import InputError
from covering.regions.formats.numbers import is_number, read_number

_KILOMETRES = {
    "m metre metres meter meters": Fraction(1, 1000),
    "km kms kilometre kilometres kilometer kilometers": Fraction(1),
    "ft foot feet": Fraction("0.0003048"),
    "yd yard yards": Fraction("0.0009144"),
    "mi mile miles": Fraction("1.609344"),
    "nmi": Fraction("1.852"),
}
UNIT_NAMES = ", ".join(names.split()[0] for names in _KILOMETRES)
_WITH_UNIT = re.compile(r"\s*(.*[\d.])\s*([A-Za-z]+)\.?\s*")
LEAST_RADIUS = Fraction(1, 10**150)
"""The square of a radius must fit a float."""
_UNITS = {name: size for names, size in _KILOMETRES.items() for name in names.split()}
_SYMBOLS = {name: names.split()[0] for names in _KILOMETRES for name in names.split()}


class Length(NamedTuple):
    value: Fraction
    unit: str | None = None
    is_stated: bool = False
    """Whether the user wrote the unit. One that only a heading implies may be converted."""


def is_unit(word: str) -> bool:
    return word.lower() in _UNITS


def symbol_of(unit: str) -> str | None:
    """Such as "mi" for "Miles"; None for a word that is no unit."""
    return _SYMBOLS.get(unit.lower())


def has_unit(length: Any) -> bool:
    return isinstance(length, str) and bool(_WITH_UNIT.fullmatch(length))


def is_length(text: str) -> bool:
    parts = _WITH_UNIT.fullmatch(text)
    return is_number(parts[1]) and is_unit(parts[2]) if parts else is_number(text)


def kilometres_in(unit: str) -> Fraction:
    if not is_unit(unit):
        raise InputError(f"lengths in {unit[:40]!r} cannot be converted to the region's unit")
    return _UNITS[unit.lower()]


def read_length(length: Any) -> Fraction:
    """The exact number; with a unit, in kilometres."""
    value, unit, _ = _as_written(length)
    return value * kilometres_in(unit) if unit else value


def read_positive_length(length: Any) -> Length:
    written = _as_written(length)
    if written.value <= 0:
        raise InputError(f"it must be positive, not {length}")
    if written.value < LEAST_RADIUS:
        raise InputError("it is below the limit of 1e-150")
    return written


def _as_written(length: Any) -> Length:
    if not (isinstance(length, str) and (parts := _WITH_UNIT.fullmatch(length))):
        return Length(read_number(length))
    number, unit = parts.groups()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        raise InputError(f"the comma in {length!r} may mark decimals or thousands: leave it out")
    if not is_unit(unit):
        cause = f"is not a number, nor one with one of the units {UNIT_NAMES}"
        raise InputError(f"{length[:40]!r} {cause}")
    return Length(read_number(number), unit, is_stated=True)
