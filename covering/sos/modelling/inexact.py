"""Numbers that were given as floats or as irrational constants."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from covering.algebra.polynomial import exact

FLOAT_BITS = 40
"""A sum of floats that is 1e-12 of its terms is rounding error. Kept, it could decide a status."""
MEANT_BITS = 450
"""Of a number whose value is known. Monomials of degree 120 can magnify an error by 2³⁰⁰."""
_TYPED_DIGITS = 12
_SIMPLE_DENOMINATOR, _FEW_ROUNDINGS = 2**16, Fraction(1, 2**50)
"""One random float in 200,000 is that near to such a fraction."""
_LONGEST_BITS = 4096
"""Of a denominator. High powers of a long number are cut back to this."""


class Inexact(Fraction):
    """A fraction of which only the leading `bits` are meant.

    Sums and products add no rounding of their own, so a high power far from the origin keeps its
    shape.
    """

    __slots__ = ("bits",)
    bits: int

    @classmethod
    def of(cls, value: Fraction, bits: int) -> Inexact:
        excess = min(value.numerator.bit_length(), value.denominator.bit_length()) - _LONGEST_BITS
        if excess > 0:
            unit = Fraction(2) ** (log2(value) - _LONGEST_BITS // 2)
            value = round(value / unit) * unit
        number = cls(value)
        number.bits = bits
        return number

    def _result(self, value: Any, other: Any) -> Any:
        if not isinstance(value, Fraction):
            return value
        return Inexact.of(value, min(self.bits, getattr(other, "bits", self.bits)))

    def __add__(self, other: Any) -> Any:
        return self._result(super().__add__(other), other)

    def __mul__(self, other: Any) -> Any:
        return self._result(super().__mul__(other), other)

    __radd__, __rmul__ = __add__, __mul__

    def __reduce__(self) -> Any:
        return Inexact.of, (Fraction(self), self.bits)

    def __copy__(self) -> Inexact:
        return self

    def __deepcopy__(self, memo: Any) -> Inexact:
        return self


def from_float(value: float) -> Inexact:
    """The short decimal or the simple fraction that it stands for, if there is one.

    Float limits make sympy round each term of an integral, which a high degree cannot bear.
    """
    if float(f"{value:.{_TYPED_DIGITS}g}") == value:
        return Inexact.of(exact(value), MEANT_BITS)
    leading, power = math.frexp(value)
    simple = Fraction(leading).limit_denominator(_SIMPLE_DENOMINATOR)
    if abs(simple - Fraction(leading)) <= _FEW_ROUNDINGS:
        return Inexact.of(simple * Fraction(2) ** power, MEANT_BITS)
    return Inexact.of(exact(value), FLOAT_BITS)


def is_noise(total: Any, term: Any) -> bool:
    """Whether a sum is so small beside one of its terms that rounding explains it."""
    if type(total) is Inexact:
        return abs(total) * 2**total.bits <= abs(term)
    return type(total) is float and math.ldexp(abs(total), FLOAT_BITS) <= math.fabs(term)


def is_rounded(number: int | Fraction | float) -> bool:
    return isinstance(number, float) or getattr(number, "bits", math.inf) <= FLOAT_BITS


def length(number: int | Fraction | float) -> int:
    """The bits that it takes to write. Of an irrational number, only its size counts."""
    above, below = (part.bit_length() for part in number.as_integer_ratio())
    is_irrational = isinstance(number, Inexact) and min(above, below) > FLOAT_BITS
    return abs(above - below) if is_irrational else max(above, below)


def log2(number: int | Fraction) -> int:
    """Of the size of a number other than zero, to within 1, however large or small it is."""
    return number.numerator.bit_length() - number.denominator.bit_length()
