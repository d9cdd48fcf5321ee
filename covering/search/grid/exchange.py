"""Lower the radius of many circles by choosing better which nodes of the grid are taken.

Inside the region nothing beats the grid, so the layouts differ only along the boundary. A hop
moves a circle from where it is least needed to where the boundary strains most, and then all the
centres give way together.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.budget import Budget
from covering.search.grid.effort import Effort
from covering.search.grid.first_covering import grids
from covering.search.grid.hexagons import Raster
from covering.search.grid.thinning import removal_costs
from covering.search.grid.window import Window
from covering.search.local.descent import Layout, relax
from covering.search.multistart import patterns
from covering.search.multistart.problem import SearchProblem
from covering.search.radius.plane import PlaneOracle

ROUGH, FINE = 0.03, 0.004
"""The two softnesses of a descent. Most hops are seen to fail at the first."""
FRESH_GRIDS = 12
MOST_FAILURES = 80
"""Hops in a row, after which fresh grids get their turn again."""
SHRINKAGES = (0.002, 0.0005, 0.0001)


class Exchange:
    """`layout` is the current one. Its radius is an estimate, which `covering` can nearly reach."""

    def __init__(
        self,
        problem: SearchProblem,
        raster: Raster,
        centers: Floats,
        effort: Effort,
        budget: Budget,
        random: Generator,
    ) -> None:
        assert problem.plane is not None
        self._problem, self._plane, self._raster = problem, problem.plane, raster
        self._effort, self._budget, self._random = effort, budget, random
        self._grids = grids(raster, raster.radius, random)
        self.layout, self._rough = Layout(centers, math.inf), math.inf
        self._costs: tuple[Floats, Floats] | None = None
        self._fresh_left, self._failures = FRESH_GRIDS, 0

    def step(self) -> None:
        """One descent: from the given centres at first, and then from a fresh grid or a hop."""
        if self.layout.radius == math.inf:
            self._offer(self.layout.centers)
        elif self._fresh_left:
            self._fresh_left -= 1
            self._offer(self._fresh())
        elif self._offer(self._hop()):
            self._failures = 0
        elif (failures := self._failures + 1) < MOST_FAILURES:
            self._failures = failures
        else:
            self._fresh_left, self._failures = FRESH_GRIDS, 0

    def go_on_with_fewer(self, count: int) -> None:
        """Drop up to `count` of the cheapest circles, no two of them neighbours."""
        centers = self.layout.centers
        dropped: list[int] = []
        for index in self._cheapest(noise=0.0):
            gaps = np.linalg.norm(centers[dropped] - centers[index], axis=1)
            if gaps.min(initial=math.inf) > 8 * self._raster.radius:
                dropped.append(index)
            if len(dropped) == count:
                break
        self.layout, self._rough = Layout(np.delete(centers, dropped, axis=0), math.inf), math.inf
        self._costs = None

    def covering(self, radius: float) -> Floats | None:
        """Centres near the current ones that do cover at `radius`, if some are found."""
        centers, problem = self.layout.centers.copy(), self._problem
        everywhere, free = np.array([0.0, 0.0, 1e3]), slice(len(problem.kept), None)
        window = Window(self._plane, everywhere, centers, free, self._effort)
        return centers if window.close(radius, SHRINKAGES, problem.feasible) else None

    def _offer(self, centers: Floats) -> bool:
        """Descend from the centres, and go on from there if that is better."""
        oracle = self._effort.counting(PlaneOracle(self._plane, centers))
        kept, feasible = len(self._problem.kept), self._problem.feasible
        start = Layout(centers, self._raster.radius)
        rough = relax(oracle, start, kept, feasible, ROUGH, 2e-5, self._budget)
        if rough.radius > self._rough * (1 + 0.1 / len(centers)):  # A fifth of a circle worse.
            return False
        fine = relax(oracle, rough, kept, feasible, FINE, 0.001 * FINE, self._budget)
        if fine.radius >= self.layout.radius * (1 - 0.005 / len(centers)):
            return False
        self.layout, self._rough, self._costs = fine, rough.radius, None
        return True

    def _cheapest(self, noise: float) -> list[int]:
        if self._costs is None:
            self._costs = removal_costs(self._raster, self.layout.centers, len(self._problem.kept))
        chosen, costs = self._costs
        return list(chosen[np.argsort(costs * self._random.uniform(1 - noise, 1, len(costs)))])

    def _hop(self) -> Floats:
        centers = self.layout.centers.copy()
        found = PlaneOracle(self._plane, centers)(centers, 0.0)
        strain = (found.distances - 0.99 * self.layout.radius).clip(1e-9 * self.layout.radius)
        strain *= np.where(found.weights[:, 2] == 0, 1, 0.3)  # Those on the boundary come first.
        hole = found.points[(strain * self._random.uniform(0.6, 1, len(strain))).argmax()]
        centers[self._cheapest(noise=0.7)[:1]] = hole
        return centers

    def _fresh(self) -> Floats:
        """As many nodes of a new grid as there are circles, without those farthest outside."""
        raster, kept, balls = self._raster, self._problem.kept, len(self.layout.centers)
        nodes = patterns.without_nearest(raster.nodes(next(self._grids)), kept)
        boundary = KDTree(raster.boundary)
        depths = boundary.query(nodes, distance_upper_bound=2 * raster.radius)[0]
        depths[~raster.locator.contains(nodes)] *= -1
        deepest = np.sort(np.argsort(-depths, kind="stable")[: balls - len(kept)])
        centers = np.vstack([kept, nodes[deepest]])
        points = np.vstack([raster.boundary, nodes[depths > 0]])
        centers = patterns.resized(centers, balls, len(kept), points, self._random)
        return patterns.reaching_outliers(centers, len(kept), points)
