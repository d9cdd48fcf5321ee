"""Witnesses in three dimensions: from the Voronoi edges, and by climbing where the region is sharp.

A locally farthest point that fewer than three centres hold lies on an edge, a corner or a curve,
or where a surface bends more sharply than the ball. Only those need a climb.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.kernels.geometry.space import edge_points, list_neighbors, sharpness, voronoi_edges
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample
from covering.search.radius.climbing import climb_from, leading_samples
from covering.search.radius.witnesses import Witnesses

SHARP = 0.55
"""The sharpness times the radius from which a sample may be near such a point. The true
threshold is 1; the rest is for the error of the estimate, and for what lies between samples."""
RESEED = 0.2
"""The climbs start afresh from the samples when the centres have moved this share of the radius."""
FOLLOWING_STEPS = 4
"""Of a climb from its last place. One along a level ridge needs more, and goes on next time."""
PROBES_PER_BALL = 16
"""So many samples show at least 1 / 1.4 of the covering radius."""
MOST_SINGULAR = 0.2
"""The share of the boundary's samples that cusps and tips may draw to themselves."""


@dataclass(frozen=True)
class Space:
    """A region in three dimensions, with the sharpness at each sample: 0 inside the region."""

    locator: Locator
    sample: Sample
    sharpness: Floats

    @staticmethod
    def of(locator: Locator, sample: Sample, regular: int) -> Space | None:
        """None if a whole surface is singular, as in p² <= 0: it has no crossings to find.

        The samples after the first `regular` ones were once overlooked, and count as sharp.
        """
        values, edge = np.zeros(len(sample.points)), sample.on_boundary
        values[edge] = sharpness(locator.table, sample.pieces[edge], sample.points[edge])
        if np.isnan(values[edge]).mean() > MOST_SINGULAR:
            return None
        values[regular:] = values[np.isnan(values)] = np.inf
        return Space(locator, sample, values)


class SpaceOracle:
    """Follows the climbed points from call to call."""

    def __init__(self, space: Space, centers: Floats) -> None:
        self._space, balls, points = space, len(centers), space.sample.points
        self._neighbors = np.empty((balls, balls), np.int64)
        self._counts = np.empty(balls, np.int64)
        self._make_room(8 * balls + 16)
        self._climbed = Witnesses(np.empty((0, 8)), np.empty((0, 4), np.int64))
        self._pieces: Ints = np.empty(0, np.int64)
        self._last, self._seeded = centers.copy(), np.full_like(centers, np.inf)

        probes = np.arange(0, len(points), 1 + len(points) // (PROBES_PER_BALL * balls + 500))
        self._bound = 1.4 * float(KDTree(centers).query(points[probes])[0].max())

    def _make_room(self, rows: int) -> None:
        self._edges, self._holders = np.empty((rows, 8)), np.empty((rows, 5), np.int64)
        self._found, self._owners = np.empty((rows, 8)), np.empty((rows, 4), np.int64)

    def __call__(self, centers: Floats, floor: float) -> Witnesses:
        # The covering radius changes by no more than any centre has moved.
        reach = 1.01 * self._bound + _farthest_move(self._last, centers)
        list_neighbors(centers, 2 * reach, self._neighbors, self._counts)
        found = self._on_edges(centers, floor, reach)
        if _farthest_move(self._seeded, centers) > RESEED * self._bound:
            self._reseed(centers, max(found.radius, floor) or self._bound)
        elif len(self._pieces):
            self._follow(centers)
        found = found.joined(self._climbed) if len(self._pieces) else found
        self._last[:], self._bound = centers, max(found.radius, floor) or self._bound
        return found

    def _on_edges(self, centers: Floats, floor: float, reach: float) -> Witnesses:
        table, lists = self._space.locator.table, (self._neighbors, self._counts)
        edges, holders, found, owners = self._edges, self._holders, self._found, self._owners
        listed = voronoi_edges(centers, *lists, floor, reach, edges, holders)
        count = edge_points(table, centers, edges[:listed], holders, floor, found, owners)
        if max(listed, count) == len(found):
            self._make_room(2 * len(found))
            return self._on_edges(centers, floor, reach)
        return Witnesses(found[:count], owners[:count])

    def _reseed(self, centers: Floats, radius: float) -> None:
        self._seeded[:] = centers
        seeds = self._space.sample.select(self._space.sharpness * max(radius, self._bound) >= SHARP)
        if not len(seeds.points):
            self._pieces = self._pieces[:0]
            return
        leaders, owners = leading_samples(seeds, centers, 0.6 * radius)
        locator, points, pieces = self._space.locator, seeds.points[leaders], seeds.pieces[leaders]
        found, pieces = climb_from(locator, centers, points, pieces, owners, 3 * FOLLOWING_STEPS)
        is_own = np.count_nonzero(found.weights > 1e-6, axis=1) < 3
        is_own |= found.distances > radius * (1 + 1e-9)
        self._climbed, self._pieces = found.select(is_own), pieces[is_own]

    def _follow(self, centers: Floats) -> None:
        points, first_owners = self._climbed.points, self._climbed.owners[:, 0]
        points, owners, weights = self._space.locator.climb(
            points, self._pieces, centers, self._neighbors, first_owners, FOLLOWING_STEPS
        )
        distances = np.linalg.norm(points - centers[owners[:, 0]], axis=1)
        self._climbed = Witnesses(np.column_stack([points, distances, weights]), owners)
        if np.isnan(distances).any():  # A cell has left the region there.
            self._reseed(centers, self._bound)


def _farthest_move(before: Floats, after: Floats) -> float:
    moves = after - before
    return float(np.sqrt(np.einsum("ij,ij->i", moves, moves).max()))
