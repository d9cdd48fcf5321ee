"""The checker's corner test, in floating point and with a bound on the rounding.

The *controls* of a polynomial of degree d on a polytope are its Bernstein coefficients, one for
each choice of d vertices with repeats. Its values there lie between the least and the greatest.
Those of a smaller polytope lie between them too, so a test that has passed need not be repeated.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Context
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats, Ints
from covering.budget import heed_budget
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Point

_POINT_ERROR = 1e-15
"""In unit coordinates, for a vertex less a face's origin."""
_STEP_ERROR = 2e-15
"""Relative to the sum of the terms' absolute values, for each degree."""
_MOST_AT_ONCE = 200_000
"""Controls that are computed together. More would only take memory."""
_WEIGHTS = Context(prec=18)


class Curve:
    """A polynomial in floats, expanded about a point near by so that it keeps its digits."""

    def __init__(self, polynomial: Polynomial, frame: Frame, origin: Point) -> None:
        self.polynomial, self.degree = polynomial, polynomial.degree
        self.origin = frame.exact_to_unit([origin])[0]
        local = Frame(origin, frame.scale).polynomial(polynomial)
        self._scale = max(map(abs, local.coefficients.values()))
        """By which the floats are smaller than `polynomial`."""
        n = polynomial.dimension
        places = _places(n + 1, self.degree)
        self.coefficients = np.zeros(len(places))
        """Of the homogeneous form, whose last variable stands for 1."""
        for monomial, value in local.coefficients.items():
            padded = monomial + (n,) * (self.degree - len(monomial))
            self.coefficients[places[padded]] = value / self._scale

    def weight(self, factor: float) -> Fraction:
        """The one that the checker needs in a sum, for this multiple of the floats."""
        weight = (
            Fraction(factor) * max(map(abs, self.polynomial.coefficients.values())) / self._scale
        )
        return Fraction(_WEIGHTS.divide(weight.numerator, weight.denominator))


class Controls(NamedTuple):
    """Of one curve on one polytope. Each is raised by as much as rounding may have lowered it."""

    values: Floats
    table: Ints
    """The index in `values` for d − k times the vertex i and k times the vertex j, at [i, j, k]."""
    at_middle: float
    """The value at the mean of the vertices."""
    is_negative: bool
    is_positive: bool

    @property
    def at_vertices(self) -> Floats:
        return np.asarray(self.values[self.table[:, 0, 0]])

    def along(self, starts: Ints, ends: Ints, steps: int) -> Floats:
        """The values at even steps from each of some vertices to another, a row for each pair."""
        basis = _bernstein_basis(self.table.shape[2] - 1, steps)
        return np.asarray(self.values[self.table[starts, ends]] @ basis)


def control_count(vertices: int, degree: int) -> int:
    return math.comb(vertices + degree - 1, degree)


def controls_of(curves: Sequence[Curve], points: Floats, degree: int = 0) -> dict[Curve, Controls]:
    """On the polytope with these vertices, in unit coordinates. Of this degree at least."""
    found: dict[Curve, Controls] = {}
    for own in sorted({curve.degree for curve in curves}):
        alike, top = [curve for curve in curves if curve.degree == own], max(own, degree)
        step = 1 + _MOST_AT_ONCE // control_count(len(points), top)
        for start in range(0, len(alike), step):
            heed_budget()
            batch = alike[start : start + step]
            found.update(zip(batch, _controls(batch, points, top)))
    return found


def negative_sum(first: Floats, second: Floats) -> float | None:
    """A weight w > 0 for which first + w · second < 0 throughout."""
    low = (-first[second < 0] / second[second < 0]).max(initial=0.0)
    high = (-first[second > 0] / second[second > 0]).min(initial=2 * low + 1)
    weight = float(low + high) / 2
    return weight if low < high and (first + weight * second).max() < 0 else None


def _controls(curves: Sequence[Curve], points: Floats, degree: int) -> list[Controls]:
    count, n = points.shape
    local = np.ones((len(curves), count, n + 1))
    local[..., :n] = points - np.array([curve.origin for curve in curves])[:, None]
    coefficients = np.array([curve.coefficients for curve in curves])
    if degree > curves[0].degree:
        coefficients = _padded(coefficients, n, curves[0].degree, degree)
    # The form as a symmetric tensor takes one vertex at each step.
    tensors = (coefficients / _multinomials(n + 1, degree))[:, None]
    for taken in range(degree):
        # Choices are ordered by their last vertex, so those that it may follow come first.
        rows = tensors.take(_products(n + 1, degree - taken - 1), axis=2)
        longer = [
            rows[:, : control_count(last + 1, taken)].reshape(len(curves), -1, n + 1)
            @ local[:, last, :, None]
            for last in range(count)
        ]
        tensors = np.hstack(longer).reshape(len(curves), -1, rows.shape[2])
    errors = _errors(coefficients, np.abs(local).max(axis=1), degree)
    values = tensors[..., 0] + errors[:, None]
    negative, positive = values.max(axis=1) < 0, values.min(axis=1) > 2 * errors
    table = _pair_table(count, degree)
    middles = values @ _multinomials(count, degree) / float(count) ** degree
    return [Controls(own, table, *more) for own, *more in zip(values, middles, negative, positive)]


def _errors(coefficients: Floats, reach: Floats, degree: int) -> Floats:
    """`reach` has for each curve the largest absolute value of each coordinate."""
    factors = _factors(reach.shape[1], degree)
    farther = reach + _POINT_ERROR * (1 + reach.max(axis=1, keepdims=True))
    near, far = reach[:, factors].prod(axis=2), farther[:, factors].prod(axis=2)
    return np.asarray(
        (np.abs(coefficients) * (far * (1 + degree * _STEP_ERROR) - near)).sum(axis=1)
    )


def _padded(coefficients: Floats, n: int, degree: int, higher: int) -> Floats:
    places, ones = _places(n + 1, higher), (n,) * (higher - degree)
    padded = np.zeros((len(coefficients), len(places)))
    padded[:, [places[monomial + ones] for monomial in _places(n + 1, degree)]] = coefficients
    return padded


@cache
def _places(count: int, degree: int) -> dict[tuple[int, ...], int]:
    """A number for each choice of `degree` among `count` things, with repeats."""
    choices = combinations_with_replacement(range(count), degree)
    return {e: k for k, e in enumerate(sorted(choices, key=lambda e: e[::-1]))}


@cache
def _factors(count: int, degree: int) -> Ints:
    return np.array(list(_places(count, degree)))


@cache
def _multinomials(count: int, degree: int) -> Floats:
    repeats = (
        math.prod(math.factorial(e.count(k)) for k in set(e)) for e in _places(count, degree)
    )
    return np.array([math.factorial(degree) / own for own in repeats])


@cache
def _products(count: int, degree: int) -> Ints:
    """For each choice, its number with each thing added."""
    longer = _places(count, degree + 1)
    rows = ([tuple(sorted((*e, k))) for k in range(count)] for e in _places(count, degree))
    return np.array([[longer[e] for e in row] for row in rows])


@cache
def _pair_table(count: int, degree: int) -> Ints:
    places, table = _places(count, degree), np.empty((count, count, degree + 1), np.int64)
    for i, j, k in np.ndindex(table.shape):
        table[i, j, k] = places[tuple(sorted((i,) * (degree - k) + (j,) * k))]
    return table


@cache
def _bernstein_basis(degree: int, steps: int) -> Floats:
    t = np.linspace(0, 1, steps + 1)
    return np.array(
        [math.comb(degree, k) * t**k * (1 - t) ** (degree - k) for k in range(degree + 1)]
    )
