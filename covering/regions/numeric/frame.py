"""The move and scaling that bring a region to unit size, and the way back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.affine import AffineMap
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.regions.piece import Piece, Point


@dataclass(frozen=True)
class Frame:
    """Unit coordinates u, with x = origin + scale · u. One scale, so that balls stay balls."""

    origin: Point
    scale: Fraction

    def to_unit(self, points: Floats) -> Floats:
        return (points - np.array(self.origin, dtype=float)) / float(self.scale)

    def exact_to_unit(self, points: Sequence[Point]) -> Floats:
        """For exact points. The origin is subtracted exactly, so that a far one costs no digits."""
        return self.exact_offsets(points) / float(self.scale)

    def exact_offsets(self, points: Sequence[Point]) -> Floats:
        """The points less the origin, each rounded once."""
        axes = [_differences(values, at) for values, at in zip(zip(*points), self.origin)]
        return np.column_stack(axes)

    def from_unit(self, points: Floats) -> Floats:
        return np.array(self.origin, dtype=float) + float(self.scale) * points

    def transfer(self, points: Floats, target: "Frame") -> Floats:
        """From these unit coordinates to those of another frame."""
        shift = [float((a - b) / target.scale) for a, b in zip(self.origin, target.origin)]
        return points * float(self.scale / target.scale) + shift

    def exact_from_unit(self, unit: Iterable[Any]) -> Point:
        """For one point, whose coordinates may be floats or decimals."""
        return tuple(at + self.scale * Fraction(x) for at, x in zip(self.origin, unit))

    def polynomial(self, polynomial: Polynomial) -> Polynomial:
        """The same function of unit coordinates. Exact, so a far origin costs no digits."""
        scales = [self.scale] * len(self.origin)
        return AffineMap.diagonal(self.origin, scales).substituted(polynomial)

    def piece(self, piece: Piece) -> Piece:
        """The same set in unit coordinates, each polynomial with largest coefficient ±1."""
        rings = tuple(
            tuple(tuple((x - at) / self.scale for x, at in zip(p, self.origin)) for p in ring)
            for ring in piece.rings
        )
        moved = piece.map_polynomials(lambda g: self.polynomial(g).normalized())
        return replace(moved, rings=rings)


def floats_of(points: Sequence[Point]) -> Floats:
    """The same as `np.array(points, dtype=float)`, several times as fast."""
    return np.column_stack([_differences(values, Fraction(0)) for values in zip(*points)])


def _differences(values: Sequence[Fraction], origin: Fraction) -> list[float]:
    """Each value less the origin, without the cost of reducing fractions."""
    c, d = origin.as_integer_ratio()
    return [(a * d - c * b) / (b * d) for a, b in map(Fraction.as_integer_ratio, values)]
