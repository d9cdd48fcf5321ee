"""Polynomials with exact rational coefficients."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from itertools import compress
from operator import add
from typing import Any

import numpy as np

from covering.arrays import Floats, Ints
from covering.errors import InputError

Exponent = tuple[int, ...]
Rational = Fraction | int


def exact(number: Any) -> Fraction:
    """`number` as a fraction. A float counts as the decimal that it prints as: 0.1 is 1/10."""
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not math.isfinite(number):
        raise InputError(f"{number} is not a finite number")
    return Fraction(number if isinstance(number, Decimal) else Decimal(repr(float(number))))


class Polynomial:
    """An immutable polynomial in `dimension` unnamed variables: exponents and coefficients."""

    def __init__(self, dimension: int, terms: Mapping[Exponent, Rational]) -> None:
        self.dimension = dimension
        self.terms: dict[Exponent, Fraction] = {
            exponent: value if type(value) is Fraction else Fraction(value)
            for exponent, value in terms.items()
            if value
        }

    @classmethod
    def constant(cls, dimension: int, value: Rational) -> Polynomial:
        return cls(dimension, {(0,) * dimension: value})

    @classmethod
    def variables(cls, dimension: int) -> list[Polynomial]:
        return list(_variables(dimension))

    @classmethod
    def sum(cls, dimension: int, parts: Iterable[Polynomial]) -> Polynomial:
        terms: dict[Exponent, Fraction] = {}
        for part in parts:
            for exponent, value in part.terms.items():
                terms[exponent] = terms[exponent] + value if exponent in terms else value
        return cls(dimension, terms)

    @cached_property
    def degree(self) -> int:
        """The total degree; 0 for the zero polynomial."""
        return max(map(sum, self.terms), default=0)

    @property
    def constant_term(self) -> Fraction:
        return self.terms.get((0,) * self.dimension, Fraction(0))

    def degree_in(self, axes: Iterable[int]) -> int:
        """The total degree in some of the variables."""
        axes = list(axes)
        return max((sum(exponent[i] for i in axes) for exponent in self.terms), default=0)

    @cached_property
    def axes(self) -> frozenset[int]:
        """The variables that occur."""
        return frozenset().union(*(compress(range(self.dimension), e) for e in self.terms))

    def leading(self, axis: int) -> tuple[int, Polynomial]:
        """The degree in one variable, and the coefficient of that power."""
        top = self.degree_in([axis])
        terms = {(*e[:axis], 0, *e[axis + 1 :]): v for e, v in self.terms.items() if e[axis] == top}
        return top, Polynomial(self.dimension, terms)

    def _lift(self, other: Polynomial | Rational) -> Polynomial:
        return other if isinstance(other, Polynomial) else self.constant(self.dimension, other)

    def __add__(self, other: Polynomial | Rational) -> Polynomial:
        return Polynomial.sum(self.dimension, (self, self._lift(other)))

    __radd__ = __add__

    def __neg__(self) -> Polynomial:
        return Polynomial(self.dimension, {e: -value for e, value in self.terms.items()})

    def __sub__(self, other: Polynomial | Rational) -> Polynomial:
        return self + -other

    def __rsub__(self, other: Rational) -> Polynomial:
        return -self + other

    def __mul__(self, other: Polynomial | Rational) -> Polynomial:
        if not isinstance(other, Polynomial):
            return Polynomial(self.dimension, {e: v * other for e, v in self.terms.items()})
        if len(other.terms) == 1:
            ((shift, scale),) = other.terms.items()
            terms = (self if scale == 1 else self * scale).terms
            return Polynomial(
                self.dimension, {tuple(map(add, e, shift)): v for e, v in terms.items()}
            )
        # Integers over one denominator spare a gcd for each pair of terms.
        (left, below_left), (right, below_right) = self.integers, other.integers
        sums: dict[Exponent, int] = {}
        for first, a in left.items():
            for second, b in right.items():
                exponent = tuple(map(add, first, second))
                sums[exponent] = sums.get(exponent, 0) + a * b
        below = below_left * below_right
        return Polynomial(self.dimension, {e: Fraction(v, below) for e, v in sums.items()})

    __rmul__ = __mul__

    @cached_property
    def integers(self) -> tuple[dict[Exponent, int], int]:
        """Integer coefficients, and their common denominator."""
        below = math.lcm(*(value.denominator for value in self.terms.values()))
        return {e: v.numerator * (below // v.denominator) for e, v in self.terms.items()}, below

    def __pow__(self, power: int) -> Polynomial:
        return math.prod([self] * power, start=self.constant(self.dimension, 1))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __call__(self, point: Sequence[Rational]) -> Fraction:
        """The exact value at a rational point."""
        scale = math.lcm(*(x.denominator for x in point))
        whole = [x.numerator * (scale // x.denominator) for x in point]
        terms, below = self.integers
        total = sum(
            value
            * math.prod(map(pow, compress(whole, e), filter(None, e)))
            * scale ** (self.degree - sum(e))
            for e, value in terms.items()
        )
        return Fraction(total, below * scale**self.degree)

    def derivative(self, axis: int) -> Polynomial:
        terms = {
            (*e[:axis], e[axis] - 1, *e[axis + 1 :]): value * e[axis]
            for e, value in self.terms.items()
            if e[axis]
        }
        return Polynomial(self.dimension, terms)

    def compose(self, images: Sequence[Polynomial]) -> Polynomial:
        """Replace variable i by `images[i]`. The result is in the images' variables."""
        dimension = images[0].dimension
        powers = [[self.constant(dimension, 1), image] for image in images]
        parts = []
        for exponent, value in self.terms.items():
            part = self.constant(dimension, value)
            for known, power in zip(powers, exponent):
                while len(known) <= power:
                    known.append(known[-1] * known[1])
                if power:
                    part *= known[power]
            parts.append(part)
        return Polynomial.sum(dimension, parts)

    def embed(self, dimension: int, axes: Sequence[int]) -> Polynomial:
        """The same polynomial in a larger space, where variable i becomes `axes[i]`."""
        terms = {}
        for exponent, value in self.terms.items():
            powers = [0] * dimension
            for axis, power in compress(zip(axes, exponent), exponent):
                powers[axis] = power
            terms[tuple(powers)] = value
        return Polynomial(dimension, terms)

    def restricted(self, axes: Sequence[int]) -> Polynomial:
        """The inverse of `embed`. No other variable may occur."""
        return Polynomial(len(axes), {tuple(e[k] for k in axes): v for e, v in self.terms.items()})

    def normalized(self) -> Polynomial:
        """The positive multiple whose largest coefficient is 1 or -1."""
        whole, _ = self.integers
        largest = max(map(abs, whole.values()), default=1)
        return Polynomial(self.dimension, {e: Fraction(v, largest) for e, v in whole.items()})

    @cached_property
    def table(self) -> tuple[Ints, Floats]:
        """Exponents, one row a term, and the coefficients rounded to floats."""
        exponents = np.array(list(self.terms), dtype=np.int64).reshape(-1, self.dimension)
        return exponents, np.array([float(value) for value in self.terms.values()])

    def values(self, points: Floats) -> Floats:
        """Floating-point values at the rows of `points`."""
        exponents, coefficients = self.table
        return monomial_values(exponents, points) @ coefficients

    def text(self, names: Sequence[str]) -> str:
        """A formula that the parser reads back."""
        text = ""
        for exponent in sorted(self.terms, key=lambda e: (sum(e), e), reverse=True):
            value = self.terms[exponent]
            factors = [n if p == 1 else f"{n}^{p}" for n, p in zip(names, exponent) if p]
            if abs(value) != 1 or not factors:
                factors.insert(0, str(abs(value)))
            text += (" - " if value < 0 else " + ") + "*".join(factors)
        return ("-" if text.startswith(" -") else "") + text[3:] if text else "0"

    def __repr__(self) -> str:
        return f"Polynomial({self.text([f'x{i + 1}' for i in range(self.dimension)])})"

    def to_data(self) -> list[list[Any]]:
        """The form in files: [coefficient, exponents] for each term."""
        return [[str(value), list(exponent)] for exponent, value in sorted(self.terms.items())]

    @classmethod
    def from_data(cls, dimension: int, data: Iterable[Sequence[Any]]) -> Polynomial:
        """The inverse of `to_data`, for data that the checker's reader has validated."""
        return cls(dimension, {tuple(exponent): Fraction(value) for value, exponent in data})


@cache
def _variables(dimension: int) -> tuple[Polynomial, ...]:
    axes = range(dimension)
    return tuple(Polynomial(dimension, {tuple(int(i == k) for i in axes): 1}) for k in axes)


def monomial_values(exponents: Ints, points: Floats) -> Floats:
    """The matrix of monomials (columns) at points (rows)."""
    values = np.ones((len(points), len(exponents)))
    for axis, powers in enumerate(exponents.T):
        if highest := powers.max(initial=0):
            values *= np.vander(points[:, axis], highest + 1, increasing=True)[:, powers]
    return values
