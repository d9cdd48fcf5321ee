"""Polynomials with exact rational coefficients."""

from __future__ import annotations

import math
import numbers
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, reduce
from typing import Any, Literal

import numpy as np

from covering.algebra.heeding import heedful
from covering.algebra.monomials import (
    Exponent,
    Monomial,
    exponent_of,
    factors_of,
    multiplied,
    powers_of,
    require_few_terms,
    times,
)
from covering.arrays import Floats, Ints
from covering.errors import InputError

Rational = Fraction | int

_MAX_EXPONENTS = 100_000_000
"""In `Polynomial.terms`. With its `table` they take 1.6 GB."""


def exact(number: Any) -> Fraction:
    """`number` as a fraction. A float counts as the decimal that it prints as: 0.1 is 1/10."""
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not math.isfinite(number):
        raise InputError(f"{number} is not a finite number")
    return Fraction(number if isinstance(number, Decimal) else Decimal(repr(float(number))))


def log2_of(value: Fraction) -> float:
    """Of the size of a number other than zero, also beyond the range of floats."""
    return math.log2(abs(value.numerator)) - math.log2(value.denominator)


class Polynomial:
    """An immutable polynomial in `dimension` unnamed variables.

    Its terms keep the order in which they arose, and sums in floating point follow that order.
    """

    def __init__(self, dimension: int, terms: Mapping[Exponent, Rational]) -> None:
        self.dimension = dimension
        self.coefficients = _nonzero(zip(map(factors_of, terms), terms.values()))

    @classmethod
    def of(cls, dimension: int, coefficients: Mapping[Monomial, Rational]) -> Polynomial:
        """From lists of factors, where the constructor takes exponents."""
        polynomial = cls.__new__(cls)
        polynomial.dimension = dimension
        polynomial.coefficients = _nonzero(coefficients.items())
        return polynomial

    @classmethod
    def constant(cls, dimension: int, value: Rational) -> Polynomial:
        return cls.of(dimension, {(): value})

    @classmethod
    def variables(cls, dimension: int) -> list[Polynomial]:
        return list(_variables(dimension))

    @classmethod
    def sum(cls, dimension: int, parts: Iterable[Polynomial]) -> Polynomial:
        total: dict[Monomial, Fraction] = {}
        for part in parts:
            for monomial, value in part.coefficients.items():
                total[monomial] = total[monomial] + value if monomial in total else value
        return cls.of(dimension, total)

    @cached_property
    def terms(self) -> dict[Exponent, Fraction]:
        """The coefficients by exponents. In many variables this is far larger."""
        if len(self.coefficients) * self.dimension > _MAX_EXPONENTS:
            sizes = f"{len(self.coefficients):,} terms in {self.dimension:,} variables"
            raise InputError(f"{sizes} are past the limit of {_MAX_EXPONENTS:,} for their product")
        return {exponent_of(m, self.dimension): value for m, value in self.coefficients.items()}

    @cached_property
    def degree(self) -> int:
        """The total degree; 0 for the zero polynomial."""
        return max(map(len, self.coefficients), default=0)

    @property
    def constant_term(self) -> Fraction:
        return self.coefficients.get((), Fraction(0))

    def degree_in(self, axes: Sequence[int]) -> int:
        """The total degree in some of the variables."""
        return max((sum(map(m.count, axes)) for m in self.coefficients), default=0)

    @cached_property
    def axes(self) -> frozenset[int]:
        """The variables that occur."""
        return frozenset().union(*self.coefficients)

    def leading(self, axis: int) -> tuple[int, Polynomial]:
        """The degree in one variable, and the coefficient of that power."""
        top = self.degree_in([axis])
        rest = {
            tuple(k for k in monomial if k != axis): value
            for monomial, value in self.coefficients.items()
            if monomial.count(axis) == top
        }
        return top, Polynomial.of(self.dimension, rest)

    def __add__(self, other: Polynomial | Rational) -> Polynomial:
        if not isinstance(other, Polynomial):
            other = Polynomial.constant(self.dimension, other)
        return Polynomial.sum(self.dimension, (self, other))

    __radd__ = __add__

    def __neg__(self) -> Polynomial:
        return Polynomial.of(self.dimension, {m: -value for m, value in self.coefficients.items()})

    def __sub__(self, other: Polynomial | Rational) -> Polynomial:
        return self + -other

    def __rsub__(self, other: Rational) -> Polynomial:
        return -self + other

    def __mul__(self, other: Polynomial | Rational) -> Polynomial:
        n = self.dimension
        if not isinstance(other, Polynomial):
            return Polynomial.of(n, {m: value * other for m, value in self.coefficients.items()})
        if len(other.coefficients) == 1:
            ((shift, scale),) = other.coefficients.items()
            scaled = self if scale == 1 else self * scale
            return Polynomial.of(n, {times(m, shift): v for m, v in scaled.coefficients.items()})
        below = self.denominator * other.denominator
        return _quotient(n, multiplied(self._whole, other._whole), below)

    __rmul__ = __mul__

    @cached_property
    def denominator(self) -> int:
        """The least common one of the coefficients."""
        return math.lcm(*{value.denominator for value in self.coefficients.values()})

    @cached_property
    def _whole(self) -> dict[Monomial, int]:
        """The coefficients times `denominator`, which spare a gcd at every step."""
        below, terms = self.denominator, heedful(self.coefficients.items())
        return {m: value.numerator * (below // value.denominator) for m, value in terms}

    @cached_property
    def variation(self) -> Fraction:
        """The size of the largest coefficient but the constant; 1 if there is no other."""
        sizes = (abs(value) for monomial, value in self._whole.items() if monomial)
        return Fraction(max(sizes, default=self.denominator), self.denominator)

    @property
    def integers(self) -> tuple[dict[Exponent, int], int]:
        """Whole coefficients by exponents, and their common denominator."""
        return dict(zip(self.terms, self._whole.values())), self.denominator

    def __pow__(self, power: int) -> Polynomial:
        return math.prod([self] * power, start=self.constant(self.dimension, 1))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polynomial):
            return False
        return self.dimension == other.dimension and self.coefficients == other.coefficients

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.coefficients.items()))

    def __bool__(self) -> bool:
        return bool(self.coefficients)

    def __call__(self, point: Sequence[Rational]) -> Fraction:
        """The exact value at a rational point."""
        scale = math.lcm(*(x.denominator for x in point))
        numerators = [x.numerator * (scale // x.denominator) for x in point]
        by_degree: dict[int, int] = defaultdict(int)
        for m, value in self._whole.items():
            by_degree[len(m)] += math.prod(map(numerators.__getitem__, m), start=value)
        total = sum(part * scale ** (self.degree - degree) for degree, part in by_degree.items())
        return Fraction(total, self.denominator * scale**self.degree)

    def derivative(self, axis: int) -> Polynomial:
        slopes = {}
        for monomial, value in self.coefficients.items():
            if axis in monomial:
                place = monomial.index(axis)
                slopes[monomial[:place] + monomial[place + 1 :]] = value * monomial.count(axis)
        return Polynomial.of(self.dimension, slopes)

    def compose(self, images: Sequence[Polynomial]) -> Polynomial:
        """Replace variable i by `images[i]`. The result has the last image's dimension."""
        scale = math.lcm(*(images[axis].denominator for axis in self.axes))
        powers = {}  # Of each image times `scale`, from the first to the highest so far.
        for axis in self.axes:
            factor = scale // images[axis].denominator
            powers[axis] = [{m: value * factor for m, value in images[axis]._whole.items()}]

        def power(axis: int, count: int) -> dict[Monomial, int]:
            known = powers[axis]
            while len(known) < count:
                known.append(multiplied(known[-1], known[0]))
            return known[count - 1]

        total: dict[Monomial, int] = {}
        for monomial, value in heedful(self._whole.items(), self.degree):
            require_few_terms(len(total))
            factors = [power(axis, count) for axis, count in powers_of(monomial).items()]
            weight = value * scale ** (self.degree - len(monomial))
            expanded = reduce(multiplied, factors) if factors else {(): 1}
            for product, share in expanded.items():
                total[product] = total.get(product, 0) + weight * share
        return _quotient(images[-1].dimension, total, self.denominator * scale**self.degree)

    def embed(self, dimension: int, axes: Sequence[int] | Mapping[int, int]) -> Polynomial:
        """The same polynomial in another space, where variable i becomes `axes[i]`."""
        moved = {tuple(sorted(axes[k] for k in m)): v for m, v in self.coefficients.items()}
        return Polynomial.of(dimension, moved)

    def restricted(self, axes: Sequence[int]) -> Polynomial:
        """The inverse of `embed`. No other variable may occur."""
        return self.embed(len(axes), {axis: axes.index(axis) for axis in self.axes})

    def normalized(self) -> Polynomial:
        """The positive multiple whose largest coefficient is 1 or -1."""
        largest = max(map(abs, self._whole.values()), default=1)
        return _quotient(self.dimension, self._whole, largest)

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
        terms: list[str] = []
        for monomial in sorted(self.coefficients, key=lambda m: (-len(m), m)):
            value, powers = self.coefficients[monomial], powers_of(monomial)
            factors = [names[k] if p == 1 else f"{names[k]}^{p}" for k, p in powers.items()]
            if abs(value) != 1 or not factors:
                factors.insert(0, str(abs(value)))
            if terms:
                terms.append(" - " if value < 0 else " + ")
            elif value < 0:
                terms.append("-")
            terms.append("*".join(factors))
        return "".join(terms) or "0"

    def __repr__(self) -> str:
        return f"Polynomial({self.text([f'x{i + 1}' for i in range(self.dimension)])})"

    def to_data(self) -> list[list[Any]]:
        """The form in files: [coefficient, exponents] for each term."""
        return [[str(value), list(exponent)] for exponent, value in sorted(self.terms.items())]

    @classmethod
    def from_data(cls, dimension: int, data: Iterable[Sequence[Any]]) -> Polynomial:
        """The inverse of `to_data`, for data that the checker's reader has validated."""
        return cls(dimension, {tuple(exponent): Fraction(value) for value, exponent in data})


def _nonzero(terms: Iterable[tuple[Monomial, Rational]]) -> dict[Monomial, Fraction]:
    return {m: value if type(value) is Fraction else Fraction(value) for m, value in terms if value}


def _quotient(dimension: int, whole: Mapping[Monomial, int], below: int) -> Polynomial:
    return Polynomial.of(dimension, {m: Fraction(v, below) for m, v in heedful(whole.items())})


@cache
def _variables(dimension: int) -> tuple[Polynomial, ...]:
    return tuple(Polynomial.of(dimension, {(axis,): 1}) for axis in range(dimension))


def monomial_values(exponents: Ints, points: Floats, order: Literal["C", "F"] = "C") -> Floats:
    """The matrix of monomials (columns) at points (rows). Fortran's order saves a copy."""
    values = np.ones((len(exponents), len(points)))  # Rows are quicker to gather than columns.
    for axis, powers in enumerate(exponents.T):
        if len(rows := powers.nonzero()[0]):
            table = np.vander(points[:, axis], powers.max() + 1, increasing=True).T.copy()
            values[rows] *= table[powers[rows]]
    return np.asarray(values.T, order=order)
