"""Lengths on the ground, written with a unit: 500m, 2 km, 30mi."""

import re
from fractions import Fraction
from typing import Any

from covering.errors import InputError
from covering.regions.formats.numbers import read_number

_KILOMETRES = {
    "m metre metres meter meters": Fraction(1, 1000),
    "km kms kilometre kilometres kilometer kilometers": Fraction(1),
    "ft foot feet": Fraction("0.0003048"),
    "yd yard yards": Fraction("0.0009144"),
    "mi mile miles": Fraction("1.609344"),
    "nmi": Fraction("1.852"),
}
_WITH_UNIT = re.compile(r"\s*(.*[\d.])\s*([A-Za-z]+)\.?\s*")


def has_unit(length: Any) -> bool:
    return isinstance(length, str) and bool(_WITH_UNIT.fullmatch(length))


def read_length(length: Any) -> Fraction:
    """The exact number; with a unit, in kilometres."""
    if not (isinstance(length, str) and (parts := _WITH_UNIT.fullmatch(length))):
        return read_number(length)
    number, unit = parts.groups()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        raise InputError(f"the comma in {length!r} may mark decimals or thousands: leave it out")
    for names, kilometres in _KILOMETRES.items():
        if unit.lower() in names.split():
            return read_number(number) * kilometres
    known = ", ".join(names.split()[0] for names in _KILOMETRES)
    raise InputError(f"{length[:40]!r} is not a number, nor one with one of the units {known}")
