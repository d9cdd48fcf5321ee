"""Take circles out of a covering one at a time, so that it stays a covering of the same radius."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.search.grid.hexagons import Raster
from covering.search.grid.window import Window
from covering.search.grid.work import Work
from covering.search.multistart.problem import SearchProblem

WINDOW_SIZES = (20, 60, 200, 600)
"""How many centres may move to close a hole. Larger windows gather slack from farther away."""
SHRINKAGES = (0.03, 0.008, 0.002, 0.0005)
CROWDED = 1.4
"""In radii. The neighbours in a grid are √3 apart, so a centre with a nearer one has slack."""

# A sunflower spiral: evenly spread points of the unit disk.
_SPIRAL = np.sqrt((np.arange(32) + 0.5) / 32) * np.exp(2.39996j * np.arange(32))
_STENCIL = np.column_stack([_SPIRAL.real, _SPIRAL.imag])


def removal_costs(raster: Raster, centers: Floats, kept: int) -> tuple[Ints, Floats]:
    """The free centres that may have slack, and about how large a hole each would leave."""
    tree, radius = KDTree(centers, balanced_tree=False), raster.radius
    distances, owners = tree.query(raster.boundary, [1, 2])
    crowded = tree.query_pairs(CROWDED * radius, output_type="ndarray")
    chosen = np.union1d(owners[:, 0], crowded)
    chosen = chosen[chosen >= kept]

    def depth(distances: Floats) -> Floats:
        return np.square((distances / radius - 0.8).clip(0, 2))

    points = (centers[chosen, None] + radius * _STENCIL).reshape(-1, 2)
    inside = raster.locator.contains(points)
    depths = np.zeros(len(points))
    depths[inside] = depth(tree.query(points[inside], [2])[0][:, 0])
    # Curves, spikes and islets have a boundary, but hold no point of the stencil.
    edges = np.zeros(len(centers))
    np.maximum.at(edges, owners[:, 0], depth(distances[:, 1]))
    return chosen, depths.reshape(-1, len(_STENCIL)).mean(axis=1) + 0.1 * edges[chosen]


class Thinning:
    """`centers` is a covering of the raster's radius at every moment."""

    def __init__(self, problem: SearchProblem, raster: Raster, centers: Floats, work: Work) -> None:
        self._problem, self._raster, self._work = problem, raster, work
        self._centers = centers.copy()  # A centre that has been taken out is at infinity.
        self.count, self._tried = len(centers), 0

    @property
    def centers(self) -> Floats:
        return self._centers[np.isfinite(self._centers[:, 0])]

    def removals(self, least: int) -> Iterator[None]:
        """Yields after each removal, until `least` circles are left or no window succeeds."""
        for size in WINDOW_SIZES:
            is_fruitful = True
            while is_fruitful and self.count > least and not self._work.must_stop:
                before = self.count
                yield from self._sweep(size, least)
                is_fruitful = before - self.count > self._tried / 15
            if size >= self.count:
                return

    def _sweep(self, size: int, least: int) -> Iterator[None]:
        """Try the centres from the cheapest on, until the failures outweigh the successes."""
        centers = self._centers = self.centers
        chosen, costs = removal_costs(self._raster, centers, len(self._problem.kept))
        chosen, self._tried = chosen[np.argsort(costs, kind="stable")], len(chosen)
        places = KDTree(centers[chosen])
        is_stale, failures = np.zeros(len(chosen), bool), 0
        for rank, index in enumerate(chosen):
            if self.count <= least or self._work.must_stop or failures > 10 + len(chosen) / 25:
                return
            if not is_stale[rank]:
                is_stale[places.query_ball_point(places.data[rank], 2 * self._raster.radius)] = True
                failures += 1
                if self._remove(index, size):
                    failures = max(0, failures - 6)
                    yield

    def _remove(self, index: int, size: int) -> bool:
        problem, centers, radius = self._problem, self._centers, self._raster.radius
        assert problem.plane is not None
        middle = centers[index].copy()
        near = np.flatnonzero(np.abs(centers[:, 0] - middle[0]) < (size + 3) * radius)
        near = near[near != index]
        gaps = np.hypot(*(centers[near] - middle).T)
        may_move = (near >= len(problem.kept)) & (gaps < size * radius)
        reach = np.sort(gaps[may_move])[:size].max(initial=0.0)
        is_free = may_move & (gaps <= reach)
        # Only points within a radius of the free centres can lose their circle.
        free, fixed = near[is_free], near[~is_free & (gaps < reach + 2.05 * radius)]
        local, disk = centers[np.append(free, fixed)], np.append(middle, reach + 1.02 * radius)
        if not len(local):
            return False
        window = Window(problem.plane, disk, local, slice(len(free)), self._work)
        if not window.close(radius, SHRINKAGES, problem.feasible):
            return False
        centers[free], centers[index] = local[: len(free)], np.inf
        self.count -= 1
        return True
