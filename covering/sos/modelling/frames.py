"""Exact changes of variables in forms."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial, multiplied, require_few_terms
from covering.sos.modelling.forms import Form, Number

Terms = dict[Monomial, Number]
"""A polynomial in the variables alone, or in the unknown coefficients alone."""

_Image = tuple[dict[Monomial, int], int]
"""Whole coefficients, and their denominator."""


@dataclass(frozen=True)
class Interval:
    """The x = center + radius · u with |u| <= 1."""

    center: Fraction = Fraction(0)
    radius: Fraction = Fraction(1)

    @classmethod
    def between(cls, low: Fraction, high: Fraction) -> Interval:
        return cls((low + high) / 2, (high - low) / 2)

    @property
    def inverse(self) -> Interval:
        return Interval(-self.center / self.radius, 1 / self.radius)


Box = dict[int, Interval]
"""For some of the axes."""


def in_unit_box(form: Form, box: Box) -> Form:
    """The same function of u."""
    if not box:
        return form
    images: dict[int, Terms] = {k: {(): side.center, (k,): side.radius} for k, side in box.items()}
    swapped = {(monomial, ids): value for (ids, monomial), value in form.items()}
    changed = with_coefficients(swapped, images)
    return {(ids, monomial): value for (monomial, ids), value in changed.items()}


def from_unit_box(form: Form, box: Box) -> Form:
    """The same function of x."""
    return in_unit_box(form, {axis: side.inverse for axis, side in box.items()})


def with_coefficients(form: Form, images: Mapping[int, Terms]) -> Form:
    """With these polynomials for some unknown coefficients. All sums are of whole numbers."""
    image_of = _images(images)
    values = {key: Fraction(value) / image_of(key[0])[1] for key, value in heedful(form.items())}
    denominator = math.lcm(*{value.denominator for value in values.values()})
    sums: dict[tuple[Monomial, Monomial], int] = defaultdict(int)
    for (ids, monomial), value in values.items():
        factor = value.numerator * (denominator // value.denominator)
        for new, whole in heedful(image_of(ids)[0].items()):
            sums[new, monomial] += factor * whole
        require_few_terms(len(sums))
    return {key: Fraction(total, denominator) for key, total in heedful(sums.items()) if total}


def _images(images: Mapping[int, Terms]) -> Callable[[Monomial], _Image]:
    @cache
    def image_of(monomial: Monomial) -> _Image:
        if len(monomial) > 1:
            (left, below), (right, under) = image_of(monomial[:-1]), image_of(monomial[-1:])
            return multiplied(left, right), below * under
        if not monomial or monomial[0] not in images:
            return {monomial: 1}, 1
        terms = {m: Fraction(value) for m, value in images[monomial[0]].items() if value}
        common = math.lcm(*(value.denominator for value in terms.values()))
        return {m: v.numerator * (common // v.denominator) for m, v in terms.items()}, common

    return image_of
