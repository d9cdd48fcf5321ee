"""What covers: a ball, or any union of sets on which some p(x, c, r) <= 0."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from covering.algebra.polynomial import Polynomial, Rational, monomial_values
from covering.arrays import Floats
from covering.budget import heed_budget
from covering.regions.numeric.extent import extent_of
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Piece, Point
from covering.regions.shapes.ellipsoid import Ellipsoid
from covering.regions.shapes.turn import UNTURNED, Turn

_MOST_PAIRS = 100_000
"""Of a point and a centre, evaluated at once. More would only take memory."""

Part = tuple[Polynomial, ...]
"""The points at which all of these *faces* are <= 0."""


class Copy(NamedTuple):
    """Where one copy of a shape stands, how large it is, and how it is turned about its centre."""

    center: Point
    radius_squared: Fraction
    turn: Turn = UNTURNED


@dataclass(frozen=True)
class Shape:
    """The union of `parts`, whose faces are in x (n variables), the centre c (n more) and r."""

    parts: tuple[Part, ...]
    power: int = 2
    """r is this power of the radius: 2 for a ball or a condition, 1 for a region that is scaled."""
    name: str = field(default="", compare=False)

    @staticmethod
    @cache
    def ball(dimension: int) -> Shape:
        *axes, size = Polynomial.variables(2 * dimension + 1)
        squares = [(x - c) ** 2 for x, c in zip(axes, axes[dimension:])]
        return Shape(((Polynomial.sum(size.dimension, squares) - size,),))

    @property
    def faces(self) -> list[Polynomial]:
        return [face for part in self.parts for face in part]

    @property
    def is_single(self) -> bool:
        """Whether there is only one way to be outside a copy."""
        return len(self.faces) == 1

    @property
    def polynomial(self) -> Polynomial:
        """Of a shape that `is_single`."""
        (face,) = self.faces
        return face

    @property
    def dimension(self) -> int:
        return self.parts[0][0].dimension // 2

    @property
    def degree(self) -> int:
        """The highest degree in x."""
        return max(face.degree_in(range(self.dimension)) for face in self.faces)

    @cached_property
    def is_ball(self) -> bool:
        return self == Shape.ball(self.dimension)

    @cached_property
    def growth(self) -> Fraction | None:
        """The g for which each copy is its centre + radius^g · `body`, if there is one.

        It is 1 for a ball and a region, and 1/2 for (x − cx)⁴ + (y − cy)⁴ <= r.
        """
        n = self.dimension
        variables = Polynomial.variables(2 * n + 1)
        offsets = [x - c for x, c in zip(variables, variables[n:-1])]
        at_origin = [*offsets, *[variables[0] * 0] * n, variables[-1]]
        weights = set()  # Of r, where each x has 1: all terms of a face must weigh the same.
        for face in self.faces:
            if face.compose(at_origin) != face:
                return None
            (x, r), *others = sorted({(sum(e[:n]), e[-1]) for e in face.terms if not any(e[n:-1])})
            if any(own_r >= r for _, own_r in others):
                return None
            weights |= {Fraction(own_x - x, r - own_r) for own_x, own_r in others}
        weight = weights.pop() if len(weights) == 1 else 0
        return Fraction(self.power) / weight if weight > 0 else None

    @cached_property
    def body(self) -> tuple[Piece, ...]:
        """The copy of radius 1 at the origin."""
        return self.pieces(Copy((Fraction(0),) * self.dimension, Fraction(1)))

    @cached_property
    def ellipsoid(self) -> Ellipsoid | None:
        """The `body`, if it is an ellipsoid and the shape has a `growth`."""
        if self.is_single and self.degree == 2 and self.growth:
            return Ellipsoid.where_negative(-self.body[0].inequalities[0])
        return None

    def r_of(self, radius_squared: Fraction) -> Fraction:
        return radius_squared if self.power == 2 else exact_root(radius_squared)

    def placed(self, copy: Copy) -> tuple[Part, ...]:
        """The parts of one copy, as polynomials in x."""
        n = self.dimension
        axes = Polynomial.variables(n)
        if copy.turn != UNTURNED:
            (x, y), (cos, sin) = (x - at for x, at in zip(axes, copy.center)), copy.turn
            axes = [x * cos + y * sin + copy.center[0], y * cos - x * sin + copy.center[1]]
        values = (*copy.center, self.r_of(copy.radius_squared))
        images = [*axes, *(Polynomial.constant(n, value) for value in values)]
        return tuple(tuple(face.compose(images) for face in part) for part in self.parts)

    def pieces(self, copy: Copy) -> tuple[Piece, ...]:
        """One copy as a region."""
        return tuple(Piece(tuple(-face for face in part)) for part in self.placed(copy))

    def at(self, center: Sequence[Rational], size: Rational) -> Polynomial:
        """The polynomial in x of one placed shape."""
        constants = [Polynomial.constant(self.dimension, value) for value in (*center, size)]
        return self.polynomial.compose([*Polynomial.variables(self.dimension), *constants])

    def sizes_needed(self, points: Floats, centers: Floats) -> Floats:
        """For each point, the least r at which some copy holds it, if copies grow with r."""
        if self.is_ball:
            from scipy.spatial.distance import cdist  # Slow to load, and `minimize` needs none.

            return cdist(points, centers, "sqeuclidean").min(axis=1)
        heed_budget()
        if len(points) > 1 and len(points) * len(centers) > _MOST_PAIRS:
            halves = np.array_split(points, 2)
            return np.concatenate([self.sizes_needed(half, centers) for half in halves])
        pairs = np.hstack([np.repeat(points, len(centers), 0), np.tile(centers, (len(points), 1))])
        parts = [[_in_r(face, pairs) for face in part] for part in self.parts]
        return _least_r(parts).reshape(len(points), -1).min(axis=1)

    def in_frame(self, frame: Frame) -> tuple[Shape, Fraction]:
        """The shape in unit coordinates, and the factor from its r back to the user's r."""
        n = self.dimension
        *axes, size = Polynomial.variables(2 * n + 1)
        sized = next(face for face in self.faces if face.degree_in([2 * n]))
        factor = frame.scale ** max(1, round(sized.degree_in(range(n)) / sized.degree_in([2 * n])))
        if self.power == 1:  # A region is drawn in units of its own.
            factor /= extent_of(self.body, n).frame.scale
        images = [*(u * frame.scale + at for u, at in zip(axes, frame.origin * 2)), size * factor]

        def in_unit(face: Polynomial) -> Polynomial:
            moved = face.compose(images)
            is_typed = self.is_single and self.power == 2
            return moved * frame.scale**-self.degree if is_typed else moved.normalized()

        return replace(self, parts=tuple(tuple(map(in_unit, part)) for part in self.parts)), factor


def _in_r(face: Polynomial, pairs: Floats) -> Floats:
    """The coefficient of each power of r, in a row, at each pair of a point and a centre."""
    exponents, coefficients = face.table
    by_power = np.eye(exponents[:, -1].max() + 1)[exponents[:, -1]] * coefficients[:, None]
    return (monomial_values(exponents[:, :-1], pairs) @ by_power).T


def _least_r(parts: list[list[Floats]]) -> Floats:
    """At which all faces of some part are <= 0. Each face is given by `_in_r`."""
    faces = [face for part in parts for face in part]
    # As a rule, each face is q(x, c) − r^k.
    if all(len(face) > 1 and not face[1:-1].any() and (face[-1] < 0).all() for face in faces):
        roots = (
            [(face[0] / -face[-1]).clip(2.0**-100) ** (1 / (len(face) - 1)) for face in part]
            for part in parts
        )
        return np.min([np.max(part, axis=0) for part in roots], axis=0)
    low, high = np.full(faces[0].shape[1], -100.0), np.full(faces[0].shape[1], 100.0)
    for _ in range(55):
        middle = (low + high) / 2
        value = partial(np.polynomial.polynomial.polyval, 2**middle, tensor=False)
        holds = np.min([np.max(list(map(value, part)), axis=0) for part in parts], axis=0) <= 0
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    return 2**high


def exact_root(square: Fraction) -> Fraction:
    root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    if root**2 != square:
        raise ValueError(f"the squared size {square} is not the square of a fraction")
    return root
