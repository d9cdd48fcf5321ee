"""Coordinates in which a thin or small piece of a region fills the unit ball.

Both solvers work in bases that suit the unit ball. On a piece that fills little of it, a
certificate needs coefficients of very different sizes. Each piece has its own identity, so each
can have its own coordinates, and the centres stay as they are.
"""

from fractions import Fraction

import numpy as np

from covering.algebra.affine import AffineMap
from covering.algebra.monomials import Exponent
from covering.arrays import Bools, Floats
from covering.regions.piece import Piece

_FULL_ENOUGH = 0.45
"""A piece keeps the given coordinates if no half-axis of its ellipsoid is shorter than this."""
_THINNEST = 1e-4
"""The least ratio of two half-axes. A flat piece has no width to fit."""
RADIUS = 1.1
"""Samples can miss the extremes of a piece, so its bounding ball is larger than the unit ball."""
NEAR = 1e-9
"""A sample that misses a constraint by less lies on its boundary."""
_BITS = 8
"""Short dyadic numbers keep the exact arithmetic quick."""


def is_in(piece: Piece, points: Floats) -> Bools:
    """By its polynomials alone."""
    is_inside = np.ones(len(points), dtype=bool)
    for g in (*piece.inequalities, *piece.equalities, *(-h for h in piece.equalities)):
        is_inside &= g.values(points) > -NEAR
    return is_inside


class Coordinates(AffineMap):
    """The piece lies within `RADIUS` of u = 0."""

    @staticmethod
    def fitted(piece: Piece, points: Floats) -> "Coordinates | None":
        """Along the principal axes of the `points` that lie in the piece; None if not needed."""
        points = points[is_in(piece, points)]
        if len(points) <= points.shape[1] or np.ptp(points, axis=0).max() < NEAR:
            return None
        directions = np.linalg.eigh(np.atleast_2d(np.cov(points.T)))[1]
        turned = points @ directions
        middle = (turned.min(axis=0) + turned.max(axis=0)) / 2
        widths = np.ptp(turned, axis=0) / 2
        widths = widths.clip(_THINNEST * widths.max())
        widths *= np.linalg.norm((turned - middle) / widths, axis=1).max()
        if widths.min() >= _FULL_ENOUGH:
            return None
        step = Fraction(2) ** (int(np.log2(widths.min())) - _BITS)
        rows = np.vstack([directions @ middle, directions * widths]) / float(step)
        origin, *axes = (tuple(step * round(value) for value in row) for row in rows.tolist())
        return Coordinates(origin, tuple(axes))

    def of(self, points: Floats) -> Floats:
        """The u of points x."""
        return np.linalg.solve(self.matrix, (points - np.array(self.origin, dtype=float)).T).T

    def monomials_in_x(self, basis: tuple[Exponent, ...]) -> Floats:
        """In each column, a monomial of u over those of x. `basis` has all up to some degree."""
        inverse = np.linalg.inv(self.matrix)
        shift = -inverse @ np.array(self.origin, dtype=float)
        place = {exponent: row for row, exponent in enumerate(basis)}
        # Row α holds the coefficients of u^α, which is some u_k times an earlier row.
        change, steps = np.eye(len(basis)), np.eye(len(shift), dtype=int)
        lower = [exponent for exponent in basis if sum(exponent) < sum(basis[-1])]
        raised = [[place[tuple(exponent + step)] for exponent in lower] for step in steps]
        for row, exponent in enumerate(basis[1:], 1):
            k = int(np.argmax(exponent))
            earlier = change[place[tuple(exponent - steps[k])]]
            change[row] = shift[k] * earlier
            for slope, columns in zip(inverse[k], raised):
                change[row, columns] += slope * earlier[: len(lower)]
        return change.T
