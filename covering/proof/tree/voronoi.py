"""Split a cell by the nearest centre: exactly, or in floats where they leave no doubt."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.arrays import Bools, Floats, Ints
from covering.kernels.geometry import clipping, delaunay
from covering.proof.cell import Cell
from covering.proof.polytope import Homogeneous, homogeneous, linear_of
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Point

ROUNDING = 2e-15
"""In unit coordinates, a bound on the error of a point's floats, with a wide margin."""
FEWEST_FOR_FLOATS = 40
"""With fewer balls, exact arithmetic is done before the kernels would have loaded."""

Walls = dict[int, list[str] | None]
"""For each ball whose cell meets a polygon, the walls that keep that part in the ball, or None."""


class Balls:
    """`floats` and `radius` are in the unit coordinates of `frame`."""

    are_round = True

    def __init__(self, centers: Sequence[Point], radius_squared: Fraction, frame: Frame) -> None:
        self._centers, self._radius_squared, self.frame = centers, radius_squared, frame
        self.floats = frame.exact_to_unit(centers)
        self.radius = math.sqrt(radius_squared / frame.scale**2)
        self._error = ROUNDING * max(4.0, self.radius)
        self._affine, self._whole = cache(self._affine_part), cache(self._whole_part)

    def _affine_part(self, ball: int) -> list[Fraction]:
        """|x − c|² − |x|², whose differences are the walls between cells."""
        center = self._centers[ball]
        return [sum((c * c for c in center), Fraction(0)), *(-2 * c for c in center)]

    def _whole_part(self, ball: int) -> Homogeneous:
        return homogeneous([1, *self._affine(ball)])

    def polynomial(self, ball: int) -> Polynomial:
        n, (offset, *normal) = self.floats.shape[1], self._affine(ball)
        squares = Polynomial(n, {tuple(2 * p for p in e): 1 for e in monomials(n, 1)[1:]})
        return squares + linear_of([offset - self._radius_squared, *normal])

    def wall(self, owner: int, rival: int) -> Homogeneous:
        """The half-space that is nearer to `owner`."""
        (mine, *near), (theirs, *far) = self._whole(owner), self._whole(rival)
        return tuple(mine * b - theirs * a for a, b in zip(near, far))

    @property
    def sites(self) -> Floats:
        """A point's cell is that of the site that is nearest to it, once it is `beside_sites`."""
        return self.floats

    def beside_sites(self, points: Floats) -> Floats:
        return points

    def nearest(self, points: Floats) -> Ints:
        return np.asarray(self._tree.query(self.beside_sites(points))[1])

    def surely_hold(self, owners: Ints, points: Floats) -> Bools:
        distances = np.linalg.norm(points - self.floats[owners], axis=-1)
        return np.asarray(distances < self.radius - 8 * self._error)

    def reaching(self, triangle: Floats) -> list[int]:
        """All the balls that may meet a triangle, and the nearest one."""
        reach = self.radius * (1 + 1e-9) + 8 * self._error
        near = self._points.query(shapely.Polygon(triangle), "dwithin", reach)
        return [*near.tolist(), int(self.nearest(triangle.mean(axis=0)))]

    def walls_in(self, polygons: Floats) -> Iterator[Walls]:
        """For each convex polygon in the plane. The result is empty where floats are not tried."""
        if len(self.floats) < FEWEST_FOR_FLOATS or not len(polygons):
            yield from ({} for _ in polygons)
            return
        count, rows = -1, len(self.floats) + 4 * len(polygons)
        graph, polygons = delaunay.neighbor_graph(self.floats), np.ascontiguousarray(polygons)
        while count < 0:  # The kernel ran out of rows.
            rows *= 2
            parts = np.empty((rows, clipping.COLUMNS), np.int64)
            count = clipping.voronoi_parts(
                self.floats, *graph, polygons, self.radius, self._error, parts
            )
        names, starts = [f"w{ball}" for ball in range(len(self.floats))], parts[:count, 0]
        for own in np.split(parts[:count], np.flatnonzero(np.diff(starts)) + 1):
            yield {
                owner: [names[j] for j in walls[: walls.index(-1)]] if is_covered else None
                for _, owner, is_covered, *walls in own.tolist()
            }

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.sites)

    @cached_property
    def _points(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self.floats))


class NearestSplit:
    """The exact parts of a cell, one for each listed ball."""

    def __init__(self, balls: Balls, cell: Cell, listed: Sequence[int]) -> None:
        self._balls, self._cell, self._listed = balls, cell, listed
        self._tree = KDTree(balls.sites[listed])

    def part(self, owner: int) -> Cell:
        """The part to which none of the other listed balls is nearer."""
        balls, listed, cell = self._balls, self._listed, self._cell
        neighbours = 3 * 2 ** min(balls.floats.shape[1] - 1, 3)  # Kissing numbers, up to 4
        count = min(len(listed), neighbours + 1)
        near = self._tree.query(balls.sites[owner], range(1, count + 1))[1].tolist()
        polytope, seen = cell.polytope, {owner}
        # Floats propose the rivals: first the neighbours, then whoever is nearest to a vertex.
        while rivals := [j for j in dict.fromkeys(listed[k] for k in near) if j not in seen]:
            for rival in rivals:
                polytope = polytope.clip(f"w{rival}", balls.wall(owner, rival))
            seen.update(rivals)
            if len(seen) == len(listed) or not polytope.vertices:
                break
            vertices = balls.beside_sites(balls.frame.to_unit(polytope.floats))
            near = self._tree.query(vertices)[1].tolist()
        constraints = cell.constraints | {f"p{owner}": balls.polynomial(owner)}
        part = replace(cell, polytope=polytope, constraints=constraints)
        return replace(part, ball=owner, is_round=balls.are_round)
