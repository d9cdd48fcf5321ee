"""Polynomials in a program's variables, whose coefficients are polynomials in its unknowns.

`Polynomial` would not do: numbers here may be inexact, and their sums can cancel to rounding error.
A matrix M is kept as the form wᵀ M w. The *markers* w of its rows are variables with the axes
−1, −2, ..., which do not count towards the degree.
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, reduce
from operator import sub
from typing import TypeVar

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Exponent, Monomial, exponent_of, factors_of, numbering, times
from covering.algebra.polynomial import Polynomial
from covering.errors import InputError
from covering.sos.modelling.inexact import is_noise
from covering.sos.sizes import ModelTooLarge

_Key = TypeVar("_Key")
Number = int | Fraction | float
Form = dict[tuple[Monomial, Monomial], Number]
"""Each term has a monomial in the numbered unknown coefficients, and one in the variables."""

ONE: Form = {((), ()): 1}

MAX_DEGREE = 120
MAX_TERM_PAIRS = 3_000_000
"""A product of this size takes a few seconds."""
MAX_BASIS = 20_000
CANCELLED = 1e-12
"""A float sum this small beside its terms is rounding error. Kept, it could decide feasibility."""


def marked(monomial: Monomial, rows: Sequence[int]) -> Monomial:
    """Its product with the markers of these rows, which are in rising order."""
    return (*(-1 - row for row in reversed(rows)), *monomial)


def unmarked(monomial: Monomial) -> tuple[Monomial, tuple[int, ...]]:
    """The inverse of `marked`."""
    count = bisect_left(monomial, 0)
    return monomial[count:], tuple(-1 - axis for axis in reversed(monomial[:count]))


def bounded_monomials(
    least: Exponent, most: Exponent, degrees: range, limit: int = MAX_BASIS
) -> tuple[Monomial, ...]:
    """Those with each exponent between its bounds and a degree in the range, lowest first."""
    found: list[Monomial] = [()]
    least_to_come, most_to_come = sum(least), sum(most)
    for axis in reversed(range(len(most))):
        least_to_come -= least[axis]
        most_to_come -= most[axis]
        within = range(degrees.start - most_to_come, degrees.stop - least_to_come)
        powers = range(most[axis], least[axis] - 1, -1)
        found = [(axis,) * p + m for p in powers for m in found if p + len(m) in within]
        if len(found) > limit:
            raise ModelTooLarge(f"a basis has more than {limit:,} monomials: use a lower degree")
    return tuple(sorted(found, key=len))


def degree(form: Form) -> int:
    return max((len(monomial) - bisect_left(monomial, 0) for _, monomial in form), default=0)


def from_polynomial(polynomial: Polynomial) -> Form:
    return {((), monomial): value for monomial, value in polynomial.coefficients.items()}


def constant(value: Number) -> Form:
    return {((), ()): value} if value else {}


def total(forms: Iterable[Form]) -> Form:
    return _collect(term for form in forms for term in form.items())


def scaled(form: Form, factor: Number) -> Form:
    return {key: value * factor for key, value in form.items()}


def difference(left: Form, right: Form) -> Form:
    return total([left, scaled(right, -1)])


def _require_small(pairs: int, top: int) -> None:
    if pairs > MAX_TERM_PAIRS:
        raise InputError(f"a product expands to more than {MAX_TERM_PAIRS:,} terms")
    if top > MAX_DEGREE:
        raise InputError(f"the degree is above the limit of {MAX_DEGREE}")


def product(left: Form, right: Form) -> Form:
    _require_small(len(left) * len(right), degree(left) + degree(right))
    return _collect(
        ((times(i, j), times(m, n)), a * b)
        for (i, m), a in left.items()
        for (j, n), b in right.items()
    )


def power(form: Form, count: int) -> Form:
    """The long monomials of a high power are slow to merge, so numbers stand for them."""
    _require_small(0, count * max(1, degree(form)))
    if count < 3 or any(ids for ids, _ in form):
        return reduce(product, [form] * count) if count else ONE
    number_of = numbering((monomial for _, monomial in form), count * degree(form))
    monomials = {number_of(monomial): monomial for _, monomial in form}
    result = base = dict(zip(monomials, form.values()))
    for _ in range(count - 1):
        _require_small(len(result) * len(base), 0)
        for p, q in itertools.product(result, base):
            if p + q not in monomials:
                monomials[p + q] = times(monomials[p], monomials[q])
        result = _collect((p + q, a * b) for p, a in result.items() for q, b in base.items())
    return {((), monomials[number]): value for number, value in result.items()}


def derivative(form: Form, orders: Exponent) -> Form:
    result: Form = {}
    for (ids, monomial), value in form.items():
        powers = exponent_of(monomial, len(orders))
        if factor := math.prod(map(math.perm, powers, orders)):
            result[ids, factors_of(tuple(map(sub, powers, orders)))] = factor * value
    return result


def composed(form: Form, images: Sequence[Form]) -> Form:
    """The form with variable i replaced by `images[i]`."""

    @cache
    def image(monomial: Monomial) -> Form:
        return product(image(monomial[:-1]), images[monomial[-1]]) if monomial else ONE

    return total(product({(ids, ()): value}, image(m)) for (ids, m), value in form.items())


def substituted(form: Form, coefficients: Sequence[Number]) -> Form:
    """The form with these numbers for the unknown coefficients."""
    terms = (
        (((), monomial), value * math.prod(coefficients[k] for k in ids))
        for (ids, monomial), value in form.items()
    )
    return _collect(term for term in terms if term[1])


def _collect(terms: Iterable[tuple[_Key, Number]]) -> dict[_Key, Number]:
    form: dict[_Key, Number] = {}
    for key, value in heedful(terms):
        if key not in form:
            form[key] = value
            continue
        both = form[key] + value
        if not both or (type(both) is not int and is_noise(both, value)):
            del form[key]
        else:
            form[key] = both
    return form
