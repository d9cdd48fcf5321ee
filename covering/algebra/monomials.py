"""Monomials: lists of factors for arithmetic, and rows of exponents for tables.

A list of factors stays short among thousands of variables. Exponents are what NumPy, the kernels
and covering/1 files need, and they serve the dense bases in few variables.
"""

import functools
from collections.abc import Callable, Iterable, Mapping
from itertools import combinations_with_replacement, compress
from operator import add

from covering.algebra.heeding import heedful
from covering.errors import InputError

MAX_TERMS = 5_000_000
"""Of an expansion. They take a gigabyte or two."""

Monomial = tuple[int, ...]
"""The axes of its factors in order: x₀² x₂ is (0, 0, 2), and 1 is ()."""
Exponent = tuple[int, ...]
"""The power of every variable: x₀² x₂ is (2, 0, 1)."""

_shared = functools.lru_cache(maxsize=4096)
"""Polynomials share their converted monomials, which saves time, and memory in many variables."""


@_shared
def factors_of(exponent: Exponent) -> Monomial:
    axes = compress(range(len(exponent)), exponent)
    return tuple(axis for axis in axes for _ in range(exponent[axis]))


@_shared
def exponent_of(monomial: Monomial, dimension: int) -> Exponent:
    exponent = [0] * dimension
    for axis in monomial:
        exponent[axis] += 1
    return tuple(exponent)


def powers_of(monomial: Monomial) -> dict[int, int]:
    """The power of each variable that occurs."""
    return {axis: monomial.count(axis) for axis in dict.fromkeys(monomial)}


def monomial_data(monomial: Monomial) -> dict[str, int]:
    """The short form in covering/2 files."""
    return {str(axis): power for axis, power in powers_of(monomial).items()}


def times(left: Monomial, right: Monomial) -> Monomial:
    return tuple(sorted(left + right)) if left and right else left or right


def numbering(monomials: Iterable[Monomial], degree: int) -> Callable[[Monomial], int]:
    """Numbers whose digits are a monomial's powers, for products of these up to a degree.

    Adding them is several times as quick as merging lists of factors.
    """
    base = 2 * degree + 1  # Odd, since the powers of two have only 61 different hashes.
    digit = {axis: base**k for k, axis in enumerate(set().union(*monomials))}.__getitem__
    return lambda monomial: sum(map(digit, monomial))


def require_few_terms(count: int) -> None:
    if count > MAX_TERMS:
        raise InputError(f"a formula expands to more than {MAX_TERMS:,} terms")


def multiplied(left: Mapping[Monomial, int], right: Mapping[Monomial, int]) -> dict[Monomial, int]:
    """The product of two polynomials with whole coefficients."""
    degree = max(map(len, left), default=0) + max(map(len, right), default=0)
    number_of = numbering([*left, *right], degree)
    numbered = [(number_of(b), b, value) for b, value in right.items()]
    sums: dict[int, int] = {}
    products = []
    for a, factor in heedful(left.items(), len(right)):
        require_few_terms(len(sums))
        shift = number_of(a)
        for number, b, value in numbered:
            number += shift
            if number in sums:
                sums[number] += factor * value
            else:
                sums[number] = factor * value
                products.append(times(a, b))
    return {monomial: value for monomial, value in zip(products, sums.values()) if value}


@functools.cache
def monomials(dimension: int, degree: int) -> tuple[Exponent, ...]:
    """All monomials up to a total degree, lowest degree first: 1, x, y, x², xy, y², ..."""
    axes = range(dimension)
    return tuple(
        tuple(map(factors.count, axes))
        for total in range(degree + 1)
        for factors in combinations_with_replacement(axes, total)
    )


def exponent_sum(left: Exponent, right: Exponent) -> Exponent:
    return tuple(map(add, left, right))


def sumset(first: Iterable[Exponent], second: Iterable[Exponent]) -> set[Exponent]:
    """The monomials of a product."""
    second = list(second)
    return {tuple(map(add, a, b)) for a in heedful(first, len(second)) for b in second}
