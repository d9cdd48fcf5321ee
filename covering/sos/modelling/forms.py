"""Polynomials in a program's variables, whose coefficients are polynomials in its unknowns.

A monomial is one integer: its degree in the lowest 16 bits, then a byte for each exponent. A
product of monomials is then a sum, as quick in a thousand variables as in two. A matrix M is kept
as the form wᵀ M w, in further variables w that do not count towards the degree.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from covering.algebra.polynomial import Exponent, Polynomial
from covering.errors import InputError
from covering.sos.sizes import ModelTooLarge

Number = int | Fraction | float
PackedMonomial = int
Form = dict[tuple[tuple[int, ...], PackedMonomial], Number]
"""Each term has the sorted numbers of the unknown coefficients in it, and a monomial."""

ONE: Form = {((), 0): 1}

MAX_DEGREE = 120
"""Sums of two exponents still fit a byte."""
MAX_TERM_PAIRS = 3_000_000
"""A product of this size takes a few seconds."""
MAX_BASIS = 20_000
CANCELLED = 1e-12
"""A float sum this small beside its terms is rounding error. Kept, it could decide feasibility."""

_DEGREE_BITS = 16


def variable(axis: int) -> PackedMonomial:
    return marker(axis) + 1


def marker(axis: int) -> PackedMonomial:
    """A variable of degree zero, which marks a row or a column of a matrix."""
    return 1 << (_DEGREE_BITS + 8 * axis)


def degree(monomial: PackedMonomial) -> int:
    return monomial & ((1 << _DEGREE_BITS) - 1)


def exponents(monomial: PackedMonomial, count: int) -> Exponent:
    return tuple((monomial >> _DEGREE_BITS).to_bytes(count, "little"))


def packed(powers: Sequence[int]) -> PackedMonomial:
    return (int.from_bytes(bytes(powers), "little") << _DEGREE_BITS) + sum(powers)


def factors(monomial: PackedMonomial) -> tuple[int, ...]:
    """The axes of its variables in order, with repeats: x₀² x₂ gives (0, 0, 2)."""
    axes, rest = [], monomial >> _DEGREE_BITS
    while rest:
        axes.append((rest.bit_length() - 1) // 8)
        rest -= 1 << (8 * axes[-1])
    return tuple(reversed(axes))


def divides(divisor: PackedMonomial, monomial: PackedMonomial) -> bool:
    return not Counter(factors(divisor)) - Counter(factors(monomial))


def is_square(monomial: PackedMonomial) -> bool:
    return not any(power % 2 for power in Counter(factors(monomial)).values())


def split_markers(monomial: PackedMonomial, dimension: int) -> tuple[PackedMonomial, list[int]]:
    """The part in the variables, and the markers' numbers from 0, with repeats."""
    markers = [axis - dimension for axis in factors(monomial) if axis >= dimension]
    return monomial % marker(dimension), markers


def bounded_monomials(
    least: Sequence[int], most: Sequence[int], degrees: range, limit: int = MAX_BASIS
) -> tuple[PackedMonomial, ...]:
    """Those with each exponent between its bounds and a degree in the range, lowest first."""
    found, to_come = [packed(least)], sum(most) - sum(least)
    for axis in reversed(range(len(most))):
        if room := most[axis] - least[axis]:
            to_come -= room
            steps = [power * variable(axis) for power in range(room, -1, -1)]
            within = range(degrees.start - to_come, degrees.stop)
            found = [m + step for step in steps for m in found if degree(m + step) in within]
        if len(found) > limit:
            raise ModelTooLarge(f"a basis has more than {limit:,} monomials: use a lower degree")
    return tuple(sorted((m for m in found if degree(m) in degrees), key=degree))


def form_degree(form: Form) -> int:
    return max((degree(monomial) for _, monomial in form), default=0)


def from_polynomial(polynomial: Polynomial) -> Form:
    return {((), packed(exponent)): value for exponent, value in polynomial.terms.items()}


def constant(value: Number) -> Form:
    return {((), 0): value} if value else {}


def total(forms: Iterable[Form]) -> Form:
    return _collect(term for form in forms for term in form.items())


def times(form: Form, factor: Number, shift: PackedMonomial = 0) -> Form:
    """The product with one known term."""
    return {(ids, monomial + shift): value * factor for (ids, monomial), value in form.items()}


def difference(left: Form, right: Form) -> Form:
    return total([left, times(right, -1)])


def product(left: Form, right: Form) -> Form:
    if len(left) * len(right) > MAX_TERM_PAIRS:
        raise InputError(f"a product expands to more than {MAX_TERM_PAIRS:,} terms")
    if form_degree(left) + form_degree(right) > MAX_DEGREE:
        raise InputError(f"the degree is above the limit of {MAX_DEGREE}")
    return _collect(
        ((tuple(sorted(i + j)) if i and j else i or j, m + n), a * b)
        for (i, m), a in left.items()
        for (j, n), b in right.items()
    )


def power(form: Form, count: int) -> Form:
    if count > MAX_DEGREE:
        raise InputError(f"the degree is above the limit of {MAX_DEGREE}")
    result = form if count else ONE
    for _ in range(count - 1):
        result = product(result, form)
    return result


def derivative(form: Form, orders: Exponent) -> Form:
    result: Form = {}
    step = packed(orders)
    for (ids, monomial), value in form.items():
        if factor := math.prod(map(math.perm, exponents(monomial, len(orders)), orders)):
            result[ids, monomial - step] = factor * value
    return result


def composed(form: Form, images: Sequence[Form]) -> Form:
    """The form with variable i replaced by `images[i]`."""
    known = {0: ONE}

    def image(monomial: PackedMonomial) -> Form:
        if monomial not in known:
            axis = factors(monomial)[-1]
            known[monomial] = product(image(monomial - variable(axis)), images[axis])
        return known[monomial]

    return total(product({(ids, 0): value}, image(m)) for (ids, m), value in form.items())


def substituted(form: Form, coefficients: Sequence[float]) -> Form:
    """The form with these numbers for the unknown coefficients."""
    terms = (
        (((), monomial), value * math.prod(coefficients[k] for k in ids))
        for (ids, monomial), value in form.items()
    )
    return _collect(term for term in terms if term[1])


def _collect(terms: Iterable[tuple[tuple[tuple[int, ...], PackedMonomial], Number]]) -> Form:
    form: Form = {}
    for key, value in terms:
        if key not in form:
            form[key] = value
            continue
        both = form[key] + value
        if not both or (type(both) is float and abs(both) <= CANCELLED * math.fabs(value)):
            del form[key]
        else:
            form[key] = both
    return form
