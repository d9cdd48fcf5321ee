"""Unequal balls, and ellipsoids that do not turn. Like equal balls, they have flat walls."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
import shapely

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.arrays import Bools, Floats, Ints
from covering.proof.tree.voronoi import ROUNDING, Balls, Walls
from covering.regions.numeric.frame import Frame
from covering.regions.shapes.shape import Copy, Shape
from covering.regions.shapes.turn import UNTURNED, Turn


def have_walls(shape: Shape, turns: Sequence[Turn]) -> bool:
    """Whether the copies are ellipsoids whose polynomials differ only by linear ones."""
    if shape.is_ball:
        return True
    if shape.ellipsoid is None or any(turn != UNTURNED for turn in turns):
        return False
    n = shape.dimension
    return not any(sum(e[:n]) == 2 and any(e[n:]) for e in shape.polynomial.terms)


class Ellipsoids(Balls):
    """`floats` and `radii` are those of the balls that they become when space is stretched."""

    def __init__(self, shape: Shape, copies: Sequence[Copy], frame: Frame) -> None:
        super().__init__([copy.center for copy in copies], Fraction(0), frame)
        assert shape.ellipsoid and shape.growth
        self._shape, self._copies, self.are_round = shape, copies, shape.is_ball
        self._polynomials = cache(lambda ball: shape.placed(copies[ball])[0][0])
        squares = np.array([float(copy.radius_squared) for copy in copies])
        sizes = squares ** float(shape.growth / 2) / float(frame.scale)
        inverse = np.linalg.inv(shape.ellipsoid.axes.matrix)
        length = np.linalg.norm(inverse, 2)
        self._stretch, self.radii = inverse.T / length, sizes / length
        middles = self.floats + np.outer(sizes, np.array(shape.ellipsoid.middle, dtype=float))
        self.floats, self.radius = middles @ self._stretch, float(self.radii.max())
        self._error = ROUNDING * max(4.0, self.radius) * 2 * float(np.linalg.cond(inverse))

    def polynomial(self, ball: int) -> Polynomial:
        return self._polynomials(ball)

    def _affine_part(self, ball: int) -> list[Fraction]:
        terms = self.polynomial(ball).terms
        return [terms.get(e, Fraction(0)) for e in monomials(self._shape.dimension, 1)]

    @cached_property
    def sites(self) -> Floats:
        """Smaller balls stand higher, so that the nearest has the least |x − c|² − r."""
        return np.column_stack([self.floats, np.sqrt(self.radius**2 - self.radii**2)])

    def beside_sites(self, points: Floats) -> Floats:
        return points @ np.pad(self._stretch, ((0, 0), (0, 1)))

    def surely_hold(self, owners: Ints, points: Floats) -> Bools:
        distances = np.linalg.norm(points @ self._stretch - self.floats[owners], axis=-1)
        return np.asarray(distances < self.radii[owners] - 8 * self._error)

    def reaching(self, triangle: Floats) -> list[int]:
        stretched = shapely.Polygon(triangle @ self._stretch)
        reach = self.radii * (1 + 1e-9) + 8 * self._error
        near = self._points.query(stretched, "dwithin", reach.max())
        near = near[shapely.dwithin(self._points.geometries[near], stretched, reach[near])]
        return [*near.tolist(), int(self.nearest(triangle.mean(axis=0)))]

    def walls_in(self, polygons: Floats) -> Iterator[Walls]:
        if len({copy.radius_squared for copy in self._copies}) > 1:
            return ({} for _ in polygons)
        return super().walls_in(polygons @ self._stretch)
