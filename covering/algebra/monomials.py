"""Sets of monomials, as tuples of exponents or as lists of factors."""

import functools
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations_with_replacement, compress
from operator import add

from covering.algebra.polynomial import Exponent, Polynomial

Monomial = tuple[int, ...]
"""The axes of its factors in order: x₀² x₂ is (0, 0, 2). Short even among hundreds of variables."""


def factors_of(exponent: Exponent) -> Monomial:
    axes = compress(range(len(exponent)), exponent)
    return tuple(axis for axis in axes for _ in range(exponent[axis]))


def exponent_of(monomial: Monomial, dimension: int) -> Exponent:
    exponent = [0] * dimension
    for axis in monomial:
        exponent[axis] += 1
    return tuple(exponent)


def sparse_terms(polynomial: Polynomial) -> dict[Monomial, Fraction]:
    return {factors_of(exponent): value for exponent, value in polynomial.terms.items()}


def monomial_data(monomial: Monomial) -> dict[str, int]:
    """The short form in covering/2 files: the power of each variable that occurs."""
    return {str(axis): monomial.count(axis) for axis in monomial}


def times(left: Monomial, right: Monomial) -> Monomial:
    return tuple(sorted(left + right))


@functools.cache
def monomials(dimension: int, degree: int) -> tuple[Exponent, ...]:
    """All monomials up to a total degree, lowest degree first: 1, x, y, x², xy, y², ..."""
    axes = range(dimension)
    return tuple(
        tuple(map(factors.count, axes))
        for total in range(degree + 1)
        for factors in combinations_with_replacement(axes, total)
    )


def sumset(first: Iterable[Exponent], second: Iterable[Exponent]) -> set[Exponent]:
    """The monomials of a product."""
    second = list(second)
    return {tuple(map(add, a, b)) for a in first for b in second}
