"""Exact numbers, as people and spreadsheets write them."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from covering.algebra.polynomial import exact
from covering.algebra.tokens import FULL_WIDTH
from covering.arrays import Floats
from covering.errors import InputError

T = TypeVar("T")

MAX_LENGTH = 1000
MAX_EXPONENT = 400

_DECIMAL = re.compile(r"-?[0-9]{1,30}\.[0-9]{1,30}")
"""The usual case, which long lists of centres need read quickly."""
_PLAIN = re.compile(r"[-+]?(\d+/0*[1-9]\d*|(\d+([.,]\d*)?(?<!,)|[.,]\d+)([eEdD][-+]?\d{1,3})?)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,'’\s])\d{3}((?P=mark)\d{3})*([.,]\d+)?")


@lru_cache(maxsize=64)  # A table asks about each cell several times in a row.
def _tidy(text: str) -> str | None:
    """The number without its marks for thousands, or None if it is not one."""
    if _DECIMAL.fullmatch(text):
        return text
    text = text.translate(FULL_WIDTH).strip().replace("−", "-").replace("–", "-").removesuffix("°")
    if len(text) > MAX_LENGTH:
        return None
    if not _PLAIN.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
        if text.count(grouped["mark"]) > 1 and len(text.rpartition(grouped["mark"])[2]) < 3:
            return None
        text = text.replace(grouped["mark"], "")
    return text if _PLAIN.fullmatch(text) else None


def is_number(text: str) -> bool:
    return _tidy(text) is not None


def decimal_mark(text: str) -> str:
    """The point or the comma in a number, or nothing."""
    tidy = _tidy(text) or ""
    return next((mark for mark in ".," if mark in tidy), "")


def thousands_mark(text: str) -> str:
    """The point or the comma that can only stand between thousands in a number, or nothing."""
    tidy = _tidy(text) or text
    return next((mark for mark in ".," if mark in text and mark not in tidy), "")


def read_number(value: Any) -> Fraction:
    """From a number, or from text such as 0.25, 0,25, 1/4 and 2.5e-1."""
    if type(value) is Fraction:
        return _in_range(value)
    if isinstance(value, Decimal):
        value = str(value)
    if isinstance(value, str) and _DECIMAL.fullmatch(value):
        whole, _, decimals = value.partition(".")
        return Fraction(int(whole + decimals), 10 ** len(decimals))
    if isinstance(value, str) and (text := _tidy(value)):
        text = text.replace(",", ".").lower().replace("d", "e")
        if abs(int(text.partition("e")[2] or 0)) <= MAX_EXPONENT:
            return _in_range(Fraction(text))
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        return _in_range(exact(value))
    raise InputError(f"{str(value)[:40]!r} is not a number")


def plain_floats(cells: Sequence[str], *, commas: bool = False) -> Floats | None:
    """Many numbers at once, or None unless all are plain. With `commas`, those mark decimals."""
    text = "\n".join(cells)
    if not re.fullmatch(rf"[-+0-9eE \n{',' if commas else '.'}]*", text):
        return None
    try:
        values = np.array(list(map(float, text.replace(",", ".").split("\n"))))
    except ValueError:
        return None
    return values if len(values) == len(cells) else None


def items_in(text: str) -> list[str]:
    """Of a list such as 1,1,2 or [1, 1, 2]. Between semicolons, numbers may have decimal commas."""
    text = text.strip().strip("[]()").strip()
    separator = next((mark for mark in ";," if mark in text), None)
    return [item.strip() for item in text.split(separator)]


def read_list(given: Any, read: Callable[[Any], T], noun: str, limit: int) -> tuple[T, ...]:
    """From a sequence, from text, or from a single value."""
    if isinstance(given, Mapping | Set | bytes):
        raise InputError(f"expected a list with one {noun} for each copy, in their order")
    given = given.tolist() if hasattr(given, "tolist") else given
    items = items_in(given) if isinstance(given, str) else given
    items, values = items if isinstance(items, Iterable) else [items], []
    for number, item in enumerate(islice(items, limit + 1), 1):
        try:
            values.append(read(item))
        except InputError as problem:
            raise InputError(f"{noun} {number}: {problem}") from None
    if len(values) > limit:
        raise InputError(f"the list is longer than the limit of {limit:,}")
    return tuple(values)


def _in_range(value: Fraction) -> Fraction:
    if abs(value.numerator) > 10**100 * value.denominator:
        raise InputError("a number is above the limit of 1e100")
    return value
