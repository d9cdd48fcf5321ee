"""Equal ellipsoids that do not turn are balls, once space is stretched."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from operator import mul

import numpy as np

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.problem import CoveringProblem
from covering.regions.formats.sources import Source
from covering.regions.permitted import Permitted
from covering.regions.piece import Piece, Point
from covering.regions.region import Region, pieces_of
from covering.regions.sets import PointSet
from covering.regions.shapes.ellipsoid import Ellipsoid
from covering.regions.shapes.shape import Shape


@dataclass(frozen=True, eq=False)
class Stretching:
    """The coordinates u, with x = axes · u, in which the problem is one of balls."""

    stated: CoveringProblem
    ellipsoid: Ellipsoid
    growth: Fraction

    @staticmethod
    def of(problem: CoveringProblem) -> Stretching | None:
        """None if there are none, or if the shape is a ball already."""
        shape, is_unequal = problem.shape, problem.sizes or problem.radii
        if shape.is_ball or problem.turn or is_unequal or not (shape.ellipsoid and shape.growth):
            return None
        # A middle beside the centre moves with the radius, so it cannot be kept in place.
        if any(shape.ellipsoid.middle) and (problem.keep or problem.centers_inside):
            return None
        if problem.sites and (any(shape.ellipsoid.middle) or problem.sites.inner.marks):
            return None
        return Stretching(problem, shape.ellipsoid, shape.growth)

    @cached_property
    def problem(self) -> CoveringProblem:
        stated, radius = self.stated, self.stated.radius
        points = self._set(pieces_of(stated.region))
        sites = stated.sites and Permitted(
            self._set(stated.sites.places.pieces), self._set(stated.sites.inner.pieces)
        )
        if radius is not None and self.growth != 1:
            radius = exact(self.ball_radius(float(radius)))
        return replace(
            stated,
            region=Region(Source(points, "stretched", planar=True)),
            shape=Shape.ball(stated.region.dimension),
            radius=radius,
            keep=tuple(map(self.exact_point, stated.keep)),
            sites=sites,
        )

    def ball_radius(self, radius: float) -> float:
        return float(radius ** float(self.growth))

    def shape_radius(self, ball_radius: float) -> float:
        return float(ball_radius ** float(1 / self.growth))

    def points(self, points: Floats) -> Floats:
        return np.linalg.solve(self.ellipsoid.axes.matrix, points.T).T

    def exact_point(self, point: Point) -> Point:
        stretched: list[Fraction] = []
        for x, row in zip(point, self.ellipsoid.axes.axes):
            stretched.append((x - sum(map(mul, row, stretched))) / row[-1])
        return tuple(stretched)

    def shape_centers(self, ball_centers: Floats, ball_radius: float) -> Floats:
        middle = np.array(self.ellipsoid.middle, dtype=float)
        return ball_centers @ self.ellipsoid.axes.matrix.T - ball_radius * middle

    def _set(self, pieces: tuple[Piece, ...]) -> PointSet:
        return PointSet(self.stated.region.variables, tuple(map(self._piece, pieces)))

    def _piece(self, piece: Piece) -> Piece:
        rings = tuple(tuple(map(self.exact_point, ring)) for ring in piece.rings)
        return replace(piece.map_polynomials(self.ellipsoid.axes.substituted), rings=rings)
