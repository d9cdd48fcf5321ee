"""Ellipsoids, which a linear map makes into balls."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Context
from fractions import Fraction

from covering.algebra.affine import AffineMap
from covering.algebra.polynomial import Polynomial
from covering.regions.piece import Point

_ROOTS = Context(prec=15)
"""The axes need square roots. This many digits are as good as the floats that use them."""


@dataclass(frozen=True)
class Ellipsoid:
    """The points `middle` + axes · u with |u| <= 1. The middle is exact, and the axes nearly so."""

    middle: Point
    axes: AffineMap
    """Linear and lower triangular, with a positive diagonal."""

    @staticmethod
    def where_negative(quadric: Polynomial) -> Ellipsoid | None:
        """None unless that set is an ellipsoid with an inside.

        Completing squares from the last variable on leaves Σ d_k (x_k + linear in the earlier x)²
        and a constant.
        """
        n, rest = quadric.dimension, quadric
        squares = []
        for axis in reversed(range(n)):
            weight = rest.coefficients.get((axis, axis), Fraction(0))
            if weight <= 0:
                return None
            linear = rest.derivative(axis) * (1 / (2 * weight))
            squares.append((weight, linear))
            rest = rest - linear * linear * weight
        if rest.constant_term >= 0:
            return None
        images: list[Polynomial] = []  # Each x in terms of u
        for (weight, linear), u in zip(reversed(squares), Polynomial.variables(n)):
            square = -rest.constant_term / weight
            width = Fraction(_ROOTS.sqrt(_ROOTS.divide(square.numerator, square.denominator)))
            images.append(u * width - linear.compose([*images, *[u * 0] * (n - len(images))]))
        rows = tuple(
            tuple(x.coefficients.get((j,), Fraction(0)) for j in range(k + 1))
            for k, x in enumerate(images)
        )
        middle = tuple(x.constant_term for x in images)
        return Ellipsoid(middle, AffineMap((Fraction(0),) * n, rows))
