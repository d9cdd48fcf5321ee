"""Local coordinates in which a small, thin or far cell looks like the cube [−1, 1]ⁿ."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from covering.algebra.affine import AffineMap
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.errors import BEYOND_FLOATS, InputError
from covering.proof.polytope import linear_of
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Point

_ACCURACY = 1e-3
"""Rounding to short decimals moves charts and cuts by about this much, in local units."""
_FILL = 0.97
"""The share of the cube's width that a fitted chart's points take up."""
_THINNEST = 1e-4
"""Points are taken to spread by at least this share of their whole spread in every direction."""
_LEAST_HALF_WIDTH = 0.05
"""In units of that spread. Flat cells have no width to fit."""


def power_of_ten_below(size: float) -> Fraction:
    if not 0 < size < math.inf:
        raise InputError(BEYOND_FLOATS)
    return Fraction(10) ** math.floor(math.log10(size))


def up_to_ten_digits(radius: float) -> Fraction:
    step = power_of_ten_below(radius) / 10**9
    return math.ceil(Fraction(radius) / step) * step


def rounded(value: Fraction, step: Fraction) -> Fraction:
    return round(value / step) * step


class Chart(AffineMap):
    """`axes` is lower triangular, as the checker wants it: row k has k + 1 entries."""

    @staticmethod
    def of_frame(frame: Frame) -> Chart:
        return Chart.diagonal(frame.origin, [frame.scale] * len(frame.origin))

    @cached_property
    def images(self) -> list[Polynomial]:
        """With the constant first. The order of terms decides the last digits of a proof."""
        return [Polynomial.of(x.dimension, {(): 0, **x.coefficients}) for x in super().images]

    @cached_property
    def finest(self) -> float:
        """About the length of the chart's shortest direction."""
        if not self.matrix.diagonal().all():
            raise InputError(BEYOND_FLOATS)
        return 1 / np.abs(solve_triangular(self.matrix, np.eye(len(self.axes)), lower=True)).sum()

    def point(self, local: Floats) -> Point:
        exact = list(map(Fraction, local))
        return tuple(at + sum(map(mul, row, exact)) for at, row in zip(self.origin, self.axes))

    def local(self, point: Point) -> list[Fraction]:
        coordinates: list[Fraction] = []
        for x, at, row in zip(point, self.origin, self.axes):
            coordinates.append((x - at - sum(map(mul, row, coordinates))) / row[-1])
        return coordinates

    def locals(self, points: Sequence[Point]) -> Floats:
        return np.array([self.local(point) for point in points], dtype=float)

    def fitted(self, points: Floats) -> Chart:
        """A chart whose cube holds these local points snugly."""
        spread = points - points.mean(axis=0)
        covariance = spread.T @ spread
        floor = _THINNEST**2 * (np.trace(covariance) or _THINNEST**2)
        shape = np.linalg.cholesky(covariance + floor * np.eye(len(self.axes)))
        whitened = solve_triangular(shape, points.T, lower=True, check_finite=False)
        low, high = whitened.min(axis=1), whitened.max(axis=1)
        origin = self.point(shape @ (low + high) / 2)
        shape *= np.maximum((high - low) / 2 / _FILL, _LEAST_HALF_WIDTH)
        step = power_of_ten_below(_ACCURACY * self.finest / np.abs(np.linalg.inv(shape)).sum())
        columns = [list(map(Fraction, column)) for column in shape.T]
        axes = tuple(
            tuple(
                rounded(sum(map(mul, row, column), Fraction(0)), step)
                for column in columns[: len(row)]
            )
            for row in self.axes
        )
        return Chart(tuple(rounded(x, step) for x in origin), axes)

    def cut(self, offset: float, normal: Floats) -> Polynomial:
        """A linear polynomial in x, of short decimals, that is about offset + normal · u."""
        exact = [Fraction(c) for c in normal]  # Becomes the normal in x, by back substitution.
        for k in reversed(range(len(exact))):
            exact[k] /= self.axes[k][k]
            exact[:k] = [c - exact[k] * a for c, a in zip(exact[:k], self.axes[k])]
        step = power_of_ten_below(_ACCURACY / np.abs(self.matrix).sum())
        slopes = [round(c / step) for c in exact]
        constant = Fraction(offset) / step - sum(map(mul, slopes, self.origin))
        return linear_of([rounded(constant, Fraction(1, 1000) / step), *slopes])

    def to_data(self) -> dict[str, Any]:
        axes = [list(map(str, row)) for row in self.axes]
        return {"origin": list(map(str, self.origin)), "axes": axes}
