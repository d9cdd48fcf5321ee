"""Exact affine changes of variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats


@dataclass(frozen=True)
class AffineMap:
    """x = origin + axes · u. A row of `axes` may leave out the zeros at its end."""

    origin: tuple[Fraction, ...]
    axes: tuple[tuple[Fraction, ...], ...]

    @classmethod
    def diagonal(cls, origin: Sequence[Fraction], scales: Sequence[Fraction]) -> Self:
        zero: Any = 0  # Far quicker than a Fraction to skip, among thousands of variables.
        return cls(tuple(origin), tuple((zero,) * k + (scale,) for k, scale in enumerate(scales)))

    @cached_property
    def matrix(self) -> Floats:
        return np.array([[*row, *[0] * (len(self.axes) - len(row))] for row in self.axes], float)

    @cached_property
    def images(self) -> list[Polynomial]:
        """Each x as a polynomial in u."""
        slopes = ({(k,): slope for k, slope in compress(enumerate(row), row)} for row in self.axes)
        n = len(self.axes)
        return [Polynomial.of(n, own | {(): at}) for own, at in zip(slopes, self.origin)]

    def substituted(self, polynomial: Polynomial) -> Polynomial:
        """The same function of u. Variables after x, such as a centre, stay."""
        variables = Polynomial.variables(polynomial.dimension)
        images = self.images + variables[len(self.axes) :]
        return polynomial if images == variables else polynomial.compose(images)

    def polynomial(self, polynomial: Polynomial) -> Polynomial:
        """In terms of u, with largest coefficient ±1."""
        return self.substituted(polynomial).normalized()
