"""Arithmetic on users' polynomials that refuses an oversized result before computing it."""

from covering.algebra.polynomial import Polynomial
from covering.errors import InputError

MAX_DEGREE = 40
MAX_TERM_PAIRS = 200_000
MAX_DIGITS = 900
MAX_BITS = 3000
"""Of a numerator or a denominator: about `MAX_DIGITS`."""


def checked(polynomial: Polynomial) -> Polynomial:
    for value in polynomial.coefficients.values():
        if max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_BITS:
            raise InputError(f"a coefficient has more than {MAX_DIGITS} digits")
    return polynomial


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    if left.degree + right.degree > MAX_DEGREE:
        raise InputError(f"the degree is above the limit of {MAX_DEGREE}")
    if len(left.coefficients) * len(right.coefficients) > MAX_TERM_PAIRS:
        raise InputError(f"a product expands to more than {MAX_TERM_PAIRS:,} terms")
    return checked(left * right)


def power(base: Polynomial, count: int) -> Polynomial:
    if count * base.degree > MAX_DEGREE:
        raise InputError(f"the degree is above the limit of {MAX_DEGREE}")
    if count > MAX_BITS:
        raise InputError(f"an exponent is above the limit of {MAX_BITS}")
    result = base if count else Polynomial.constant(base.dimension, 1)
    for _ in range(count - 1):
        result = multiply(result, base)
    return result
