"""First layouts from the lattices on which a body covers space with little overlap."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from numpy.random import Generator
from numpy.typing import NDArray

from covering.arrays import Floats, Ints
from covering.regions.outlines import Geometry
from covering.search.shapes.body import Body

_MOST_CORNERS = 24
"""Of a convex hull, among which the largest triangles are sought."""
_NEARLY_LARGEST = 0.97
_POINTS_PER_CELL = 40
_GRIDS_TRIED = 5


class _Laying(NamedTuple):
    """How a lattice lies on the region, whatever its scale."""

    basis: Floats
    """Its rows are the edges of a cell."""
    angle: float
    anchor: Floats
    """The point that stays put as the scale changes, in shares of the region's turned box."""
    shift: Floats
    """Where in its cell that point is."""
    fullness: float
    """A cell with less than this share of a full one's points gets no copy."""


@dataclass(frozen=True, eq=False)
class Lattices:
    """In the body's own coordinates."""

    widths: Floats
    """Of its box."""
    middle: Floats
    triangles: Floats
    """In the plane: triangles whose sides span a good lattice."""
    is_paired: bool
    """Whether the body is much like those triangles, and is best paired with its half turn."""
    directions: Floats
    """In the plane: the angles of the long sides of its hull, both ways. Rows slide along them."""

    @staticmethod
    def of(body: Body, turns: bool) -> Lattices:
        widths = np.ptp(body.points, axis=0)
        middle = body.points.min(axis=0) + widths / 2
        if body.area is None:
            return Lattices(widths, middle, np.empty((0, 3, 2)), False, np.arange(4) * math.pi / 2)
        hull = body.area.convex_hull
        middle = shapely.get_coordinates(hull.centroid)[0]
        # A symmetric convex body covers with a lattice of twice the area of any triangle in it.
        symmetric = hull & shapely.transform(hull, lambda corners: 2 * middle - corners)
        (own, own_area), (within, area) = map(_largest_triangles, (hull, symmetric))
        is_paired = turns and own_area > 2 * area
        sides = _sides(hull)
        sides = sides[np.abs(sides) > np.abs(sides).max() / 2]
        directions = np.angle(np.append(sides, -sides))
        return Lattices(widths, middle, own if is_paired else within, is_paired, directions)

    def poses(self, points: Floats, count: int, turns: bool, random: Generator) -> Floats:
        """Up to so many: those of the cells that hold the most of these points of the region."""
        return self._laid(self._laying(points, turns, random), points, count, random)[1]

    def plain_grid(self, points: Floats, count: int, turns: bool, random: Generator) -> Floats:
        """Up to so many, in all the cells that hold a point: the finest of a few such grids."""
        basis, zero = np.diag(self.widths.clip(1e-9)), np.zeros(points.shape[1])
        if len(self.triangles):  # The shortest edges make the cell most like the body.
            edges = (_edges(triangle, first) for triangle in self.triangles for first in range(3))
            basis = min(edges, key=lambda pair: float(np.sum(pair**2)))
        drawn = (self._laying(points, turns, random) for _ in range(_GRIDS_TRIED))
        layings = [_Laying(basis, 0, zero, zero, 0)]
        layings += [laying._replace(basis=basis, fullness=0) for laying in drawn]
        grids = (self._laid(laying, points, count, random) for laying in layings)
        return min(grids, key=lambda grid: grid[0])[1]

    def _laying(self, points: Floats, turns: bool, random: Generator) -> _Laying:
        n, angle = points.shape[1], 0.0
        if turns:
            angle = _side_angle(points, random) if random.random() < 0.7 else random.uniform(0, 7)
        anchor = random.choice([0, 0, 1, 0.5, random.random()], n)
        shift = np.zeros(n) if random.random() < 0.6 else random.choice([0, 0.5], n)
        return _Laying(self._basis(n, random), angle, anchor, shift, random.uniform(0.05, 0.6))

    def _laid(
        self, laying: _Laying, points: Floats, count: int, random: Generator
    ) -> tuple[float, Floats]:
        """The least scale at which at most so many cells are full enough, and their poses."""
        (basis, angle, anchor, shift, fullness), n = laying, points.shape[1]
        turn = _turn_matrix(angle, n)
        seen = points @ turn
        origin = seen.min(axis=0) + np.ptp(seen, axis=0) * anchor
        seen = seen[:: 1 + len(seen) // (_POINTS_PER_CELL * count)]
        steps = (seen - origin) @ np.linalg.inv(basis)
        steps += 1e-9 * (steps.mean(axis=0) - steps)  # A side along the cells opens no new row.
        large = 2 * np.abs(steps).max() + 1e-6
        small = large / (20 * count)
        for _ in range(11):
            scale = math.sqrt(small * large)
            loads = np.sort(self._cells(steps / scale + shift)[1])
            is_few = np.count_nonzero(loads >= fullness * loads[4 * len(loads) // 5]) <= count
            small, large = (small, scale) if is_few else (scale, large)
        cells, loads = self._cells(steps / large + shift)
        cells = cells[np.argsort(-loads * random.uniform(0.9, 1, len(loads)))[:count]]
        is_upper = cells[:, n:]
        within = (1 + is_upper) / 3 if self.is_paired else 0.5
        offsets = (cells[:, :n] + within - shift) @ basis - (1 - 2 * is_upper) * self.middle
        centers = (origin + large * offsets) @ turn.T
        return large, np.column_stack([centers, angle + math.pi * is_upper[:, 0]])

    def _basis(self, n: int, random: Generator) -> Floats:
        if len(self.triangles) and (self.is_paired or random.random() < 0.7):
            return _edges(random.choice(self.triangles), int(random.integers(3)))
        basis = np.eye(n)
        if n > 1 and random.random() < 0.5:  # Staggered layers
            layer = random.integers(n)
            basis[layer], basis[layer, layer] = 0.5, random.choice([0.5, 0.85, 1])
        return basis * self.widths.clip(1e-9)

    def _cells(self, steps: Floats) -> tuple[Floats, Ints]:
        """The cells that hold some points, each with 1 if it is an upper half, and how many."""
        corners = np.floor(steps)
        is_upper = self.is_paired & ((steps - corners).sum(axis=1) > 1)
        cells = np.column_stack([corners, is_upper])
        keys = cells.astype(np.int64) @ 1_000_003 ** np.arange(cells.shape[1])
        _, firsts, loads = np.unique(keys, return_index=True, return_counts=True)
        return cells[firsts], loads


def _edges(triangle: Floats, first: int) -> Floats:
    """The two that leave one corner."""
    corners = np.roll(triangle, first, axis=0)
    return np.asarray(corners[1:] - corners[0])


def _largest_triangles(convex: Geometry) -> tuple[Floats, float]:
    """Among its corners, with the largest area."""
    corners = shapely.get_coordinates(convex.convex_hull)[:-1]
    corners = corners[:: math.ceil(len(corners) / _MOST_CORNERS)]
    triangles = corners[list(combinations(range(len(corners)), 3))]
    areas = np.abs(np.linalg.det(triangles[:, 1:] - triangles[:, :1])) / 2
    return triangles[areas >= _NEARLY_LARGEST * areas.max()], float(areas.max())


def _side_angle(points: Floats, random: Generator) -> float:
    """The direction of a side of the points' convex hull, more often of a long one."""
    sides = _sides(shapely.linestrings(points[[0, *range(len(points))]]).convex_hull)
    if not len(sides):
        return 0.0
    odds = np.abs(sides) ** 2
    return float(np.angle(random.choice(sides, p=odds / odds.sum())))


def _sides(convex: Geometry) -> NDArray[np.complex128]:
    return np.asarray(np.diff(shapely.get_coordinates(convex), axis=0) @ [1, 1j])


def _turn_matrix(angle: float, n: int) -> Floats:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array([[cos, -sin], [sin, cos]]) if n == 2 else np.eye(n)
