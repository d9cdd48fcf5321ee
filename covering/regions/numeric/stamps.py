"""The copies of a shape as images of few sets, so that each set is located and traced once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from covering.algebra.polynomial import Polynomial, monomial_values
from covering.arrays import Bools, Floats
from covering.errors import InputError
from covering.regions.piece import Piece
from covering.regions.shapes.shape import Copy, Shape

if TYPE_CHECKING:
    from covering.regions.numeric.extent import Extent


@dataclass(frozen=True, eq=False)
class Body:
    """A copy with its centre at the origin, and not turned."""

    pieces: tuple[Piece, ...]
    dimension: int

    @cached_property
    def extent(self) -> Extent | None:
        """None if it is empty or unbounded, as a condition may be."""
        from covering.regions.numeric.extent import extent_of  # Balls need no compiled code.

        try:
            return extent_of(self.pieces, self.dimension)
        except InputError:
            return None

    @cached_property
    def landmarks(self) -> Floats | None:
        """Some of its points, among them the extreme ones."""
        extent = self.extent
        return extent.frame.from_unit(np.vstack(extent.landmarks)) if extent else None

    @property
    def is_flat_sided(self) -> bool:
        return all(g.degree <= 1 for piece in self.pieces for g in piece.inequalities)

    def holds(self, points: Floats) -> Bools:
        def holds_in(piece: Piece) -> Bools:
            tables = (g.table for g in piece.inequalities)
            return np.all([monomial_values(e, points) @ c >= 0 for e, c in tables], axis=0)

        return np.any(list(map(holds_in, self.pieces)), axis=0)


class Stamp(NamedTuple):
    """The copy `center` + `matrix` · `body`."""

    body: Body
    center: Floats
    matrix: Floats

    def placed(self, points: Floats) -> Floats:
        return self.center + points @ self.matrix.T

    def in_body(self, points: Floats) -> Floats:
        return (points - self.center) @ np.linalg.inv(self.matrix).T

    def spanning(self, window: Floats) -> Floats:
        """Points that span the body: its own, or if it is unbounded, those of the window."""
        landmarks = self.body.landmarks
        return self.in_body(window) if landmarks is None else landmarks


def stamps_of(shape: Shape, copies: Sequence[Copy]) -> list[Stamp]:
    n, stamps = shape.dimension, []
    scaled = Body(shape.body, n)
    bodies: dict[tuple[Piece, ...], Body] = {}
    for copy in copies:
        cos, sin = map(float, copy.turn)
        matrix = np.array([[cos, -sin], [sin, cos]]) if n == 2 else np.eye(n)
        if shape.growth and copy.radius_squared:
            body, matrix = scaled, matrix * float(copy.radius_squared) ** float(shape.growth / 2)
        else:
            pieces = _about_origin(shape, copy)
            body = bodies.setdefault(pieces, Body(pieces, n))
        stamps.append(Stamp(body, np.array(copy.center, dtype=float), matrix))
    return stamps


def _about_origin(shape: Shape, copy: Copy) -> tuple[Piece, ...]:
    moved = [x + at for x, at in zip(Polynomial.variables(shape.dimension), copy.center)]
    pieces = shape.pieces(Copy(copy.center, copy.radius_squared))
    return tuple(piece.map_polynomials(lambda g: g.compose(moved)) for piece in pieces)


def is_unbounded(pieces: tuple[Piece, ...], dimension: int) -> bool:
    from covering.regions.numeric.extent import extent_of

    try:
        extent_of(pieces, dimension)
    except InputError as problem:
        return "unbounded" in str(problem)
    return False
