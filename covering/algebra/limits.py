"""Arithmetic on users' polynomials that refuses an oversized result before computing it."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce

from covering.algebra.polynomial import Polynomial
from covering.errors import InputError

MAX_DEGREE = 40
MAX_TERM_PAIRS = 200_000
MAX_DIGITS = 900
MAX_BITS = 3000
"""Of a numerator or a denominator: about `MAX_DIGITS`."""
MAX_SUM_DIGITS = 4000
"""In a sum given in sympy, where thousands of short fractions may meet. Python prints 4,300."""
_MAX_COMMON_DIGITS = 100_000
"""Of a sum's common denominator."""
_MAX_PRODUCT_DIGITS = 2_000_000_000
"""While polynomials are multiplied, each term is as long as their common denominators."""
_TOO_LONG = "a coefficient has more than {} digits"


def checked(polynomial: Polynomial, digits: int = MAX_DIGITS) -> Polynomial:
    bits = MAX_BITS * digits // MAX_DIGITS
    if any(_bits(value) > bits for value in polynomial.coefficients.values()):
        raise InputError(_TOO_LONG.format(digits))
    return polynomial


def total(*parts: Polynomial, digits: int = MAX_DIGITS) -> Polynomial:
    _require_short_denominator(value for part in parts for value in part.coefficients.values())
    return checked(Polynomial.sum(parts[0].dimension, parts), digits)


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    _require_low_degree(left.degree + right.degree)
    return checked(product(left, right))


def multiply_all(factors: Sequence[Polynomial]) -> Polynomial:
    """Most products are terms of an expanded polynomial, and need no polynomial for each step."""
    terms = [term for factor in factors for term in factor.coefficients.items()]
    values = [value for _, value in terms if value != 1]
    if len(values) > 1 or any(len(factor.coefficients) != 1 for factor in factors):
        return reduce(multiply, factors)
    axes = sorted(axis for monomial, _ in terms for axis in monomial)
    _require_low_degree(len(axes))
    return checked(Polynomial.of(factors[0].dimension, {tuple(axes): values[0] if values else 1}))


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    """Of any degree, for a polynomial that the user did not write."""
    pairs = len(left.coefficients) * len(right.coefficients)
    if pairs > MAX_TERM_PAIRS:
        raise InputError(f"a product expands to more than {MAX_TERM_PAIRS:,} terms")
    if pairs * math.log10(left.denominator * right.denominator) > _MAX_PRODUCT_DIGITS:
        raise InputError(f"a product expands to more than {_MAX_PRODUCT_DIGITS:,} digits")
    return left * right


def power(base: Polynomial, count: int) -> Polynomial:
    _require_low_degree(count * base.degree)
    if count > MAX_BITS:
        raise InputError(f"an exponent is above the limit of {MAX_BITS}")
    if len(base.coefficients) == 1:
        ((monomial, value),) = base.coefficients.items()
        if (_bits(value) - 1) * count > MAX_BITS:
            raise InputError(_TOO_LONG.format(MAX_DIGITS))
        factors = tuple(sorted(monomial * count))
        return checked(Polynomial.of(base.dimension, {factors: value**count}))
    result = base if count else Polynomial.constant(base.dimension, 1)
    for _ in range(count - 1 if base else 0):
        result = multiply(result, base)
    return result


def _require_low_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise InputError(f"the degree is above the limit of {MAX_DEGREE}")


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _require_short_denominator(values: Iterable[Fraction]) -> None:
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if math.log10(common) > _MAX_COMMON_DIGITS:
            raise InputError(f"a common denominator has more than {_MAX_COMMON_DIGITS:,} digits")
