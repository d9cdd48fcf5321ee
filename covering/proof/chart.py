"""Local coordinates in which a small, thin or far cell looks like the cube [−1, 1]ⁿ."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.proof.polytope import linear_of
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Point

_ACCURACY = 1e-3
"""Rounding to short decimals moves charts and cuts by about this much, in local units."""
_FILL = 0.97
_THINNEST = 1e-4


def power_of_ten_below(size: float) -> Fraction:
    return Fraction(10) ** math.floor(math.log10(size))


def rounded(value: Fraction, step: Fraction) -> Fraction:
    return round(value / step) * step


@dataclass(frozen=True)
class Chart:
    """x = origin + axes u, with `axes` lower triangular: row k has k + 1 entries."""

    origin: Point
    axes: tuple[Point, ...]

    @staticmethod
    def diagonal(origin: Point, scales: Sequence[Fraction]) -> Chart:
        return Chart(origin, tuple((*[Fraction(0)] * k, scale) for k, scale in enumerate(scales)))

    @staticmethod
    def of_frame(frame: Frame) -> Chart:
        return Chart.diagonal(frame.origin, [frame.scale] * len(frame.origin))

    @cached_property
    def _matrix(self) -> Floats:
        return np.array([[*row, *[0] * (len(self.axes) - len(row))] for row in self.axes], float)

    @cached_property
    def _images(self) -> list[Polynomial]:
        rows = zip(self.origin, self.axes)
        return [linear_of([at, *row, *[0] * (len(self.axes) - len(row))]) for at, row in rows]

    @cached_property
    def finest(self) -> float:
        """About the length of the chart's shortest direction."""
        return 1 / np.abs(solve_triangular(self._matrix, np.eye(len(self.axes)), lower=True)).sum()

    @property
    def widest(self) -> float:
        return float(np.abs(self._matrix).sum())

    def substituted(self, polynomial: Polynomial) -> Polynomial:
        is_plain = self._images == Polynomial.variables(len(self.axes))
        return polynomial if is_plain else polynomial.compose(self._images)

    def polynomial(self, polynomial: Polynomial) -> Polynomial:
        """In local coordinates, with largest coefficient ±1."""
        return self.substituted(polynomial).normalized()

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
        n, spread = len(self.axes), points - points.mean(axis=0)
        covariance = spread.T @ spread
        floor = _THINNEST**2 * (np.trace(covariance) or _THINNEST**2)
        shape = np.linalg.cholesky(covariance + floor * np.eye(n))
        whitened = solve_triangular(shape, points.T, lower=True, check_finite=False)
        low, high = whitened.min(axis=1), whitened.max(axis=1)
        origin = self.point(shape @ (low + high) / 2)
        shape *= np.maximum((high - low) / 2 / _FILL, 0.05)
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
        exact = [Fraction(c) for c in normal]
        for k in reversed(range(len(exact))):
            exact[k] /= self.axes[k][k]
            exact[:k] = [c - exact[k] * a for c, a in zip(exact[:k], self.axes[k])]
        step = power_of_ten_below(_ACCURACY / self.widest)
        slopes = [round(c / step) for c in exact]
        constant = Fraction(offset) / step - sum(map(mul, slopes, self.origin))
        return linear_of([rounded(constant, Fraction(1, 1000) / step), *slopes])

    def to_data(self) -> dict[str, Any]:
        axes = [list(map(str, row)) for row in self.axes]
        return {"origin": list(map(str, self.origin)), "axes": axes}
