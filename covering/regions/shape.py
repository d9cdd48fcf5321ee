"""What covers: a ball, or any set p(x, c, r) <= 0 with centre c and size r."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from covering.algebra.formulas import read_polynomial
from covering.algebra.polynomial import Polynomial, Rational, monomial_values
from covering.arrays import Floats
from covering.budget import heed_budget
from covering.errors import BEYOND_FLOATS, InputError
from covering.regions.numeric.frame import Frame

_MOST_PAIRS = 100_000
"""Of a point and a centre, evaluated at once. More would only take memory."""


@dataclass(frozen=True)
class Shape:
    """`polynomial` is in x (n variables), c (n more) and r. For a ball, r is the squared radius."""

    polynomial: Polynomial

    @staticmethod
    def ball(dimension: int) -> Shape:
        *axes, size = Polynomial.variables(2 * dimension + 1)
        squares = [(x - c) ** 2 for x, c in zip(axes, axes[dimension:])]
        return Shape(Polynomial.sum(size.dimension, squares) - size)

    @staticmethod
    def read(formula: Any, variables: Sequence[str]) -> Shape:
        """From a polynomial in the region's x, y, ..., the centre's cx, cy, ..., and r."""
        names = [*variables, *(f"c{name}" for name in variables), "r"]
        if len(set(names)) < len(names):
            raise InputError("a shape reserves r, and c before a variable's name, for its own use")
        shape = Shape(read_polynomial(formula, names))
        if not shape.polynomial.degree_in([len(names) - 1]) or not shape.degree:
            raise InputError(f"a shape is a polynomial in {', '.join(names)}, and needs r")
        exponents, coefficients = shape.polynomial.table
        if not coefficients[exponents[:, -1] > 0].any():
            raise InputError(BEYOND_FLOATS)
        return shape

    @property
    def dimension(self) -> int:
        return self.polynomial.dimension // 2

    @property
    def degree(self) -> int:
        """The degree in x."""
        return self.polynomial.degree_in(range(self.dimension))

    @cached_property
    def is_ball(self) -> bool:
        return self == Shape.ball(self.dimension)

    def at(self, center: Sequence[Rational], size: Rational) -> Polynomial:
        """The polynomial in x of one placed shape."""
        constants = [Polynomial.constant(self.dimension, value) for value in (*center, size)]
        return self.polynomial.compose([*Polynomial.variables(self.dimension), *constants])

    def sizes_needed(self, points: Floats, centers: Floats) -> Floats:
        """For each point, the least r at which some shape holds it, if shapes grow with r."""
        if self.is_ball:
            from scipy.spatial.distance import cdist  # Slow to load, and `minimize` needs none.

            return cdist(points, centers, "sqeuclidean").min(axis=1)
        heed_budget()
        if len(points) > 1 and len(points) * len(centers) > _MOST_PAIRS:
            halves = np.array_split(points, 2)
            return np.concatenate([self.sizes_needed(half, centers) for half in halves])
        exponents, coefficients = self.polynomial.table
        pairs = np.hstack([np.repeat(points, len(centers), 0), np.tile(centers, (len(points), 1))])
        by_power = np.eye(exponents[:, -1].max() + 1)[exponents[:, -1]] * coefficients[:, None]
        in_r = (monomial_values(exponents[:, :-1], pairs) @ by_power).T
        if not in_r[1:-1].any() and (in_r[-1] < 0).all():  # As a rule, p = q(x, c) − r^k.
            sizes = (in_r[0] / -in_r[-1]).clip(2.0**-100) ** (1 / (len(in_r) - 1))
            return sizes.reshape(len(points), -1).min(axis=1)
        low, high = np.full(len(pairs), -100.0), np.full(len(pairs), 100.0)
        for _ in range(55):
            middle = (low + high) / 2
            holds = np.polynomial.polynomial.polyval(2**middle, in_r, tensor=False) <= 0
            low, high = np.where(holds, low, middle), np.where(holds, middle, high)
        return (2**high).reshape(len(points), -1).min(axis=1)

    def in_frame(self, frame: Frame) -> tuple[Shape, Fraction]:
        """The shape in unit coordinates, and the factor from its r back to the user's r."""
        *axes, size = Polynomial.variables(self.polynomial.dimension)
        power = max(1, round(self.degree / self.polynomial.degree_in([len(axes)])))
        factor = frame.scale**power
        moved = [u * frame.scale + at for u, at in zip(axes, frame.origin * 2)]
        unit = self.polynomial.compose([*moved, size * factor])
        return Shape(unit * frame.scale**-self.degree), factor
