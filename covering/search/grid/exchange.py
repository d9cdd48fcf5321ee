"""Lower the radius of many circles by choosing better which nodes of the grid are taken.

Inside the region nothing beats the grid, so the layouts differ only along the boundary. A hop
moves a circle from where it is least needed to where the boundary strains most, and then all the
centres give way together.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.search.grid.first_covering import grids
from covering.search.grid.hexagons import Raster
from covering.search.grid.thinning import removal_costs
from covering.search.grid.window import Window
from covering.search.grid.work import Work
from covering.search.local.descent import Layout, relax
from covering.search.multistart import patterns
from covering.search.multistart.problem import SearchProblem
from covering.search.radius.plane import PlaneOracle

ROUGH, FINE = 0.03, 0.004
"""The two softnesses of a descent. Most hops are seen to fail at the first."""
TOLERANCE = 0.004
"""A step that gains less than this over the number of circles, as a share of the radius, ends a
descent. It is small because the long waves of the lattice settle slowly."""
FRESH_GRIDS = 60
MOST_FAILURES = 80
"""Hops in a row, after which fresh grids get their turn again."""
REPEAT = 0.6
"""Each recent hop at a place multiplies the appeal of that place by this."""
MOST_POLISHED = 6000
"""Polishing saves about one circle more than a penalty, but above this its steps take seconds."""
POLISH_STEPS, POLISH_COST = 5, 14
"""So many steps on m centres take as long as 14 √m steps of a descent."""
SHRINKAGES = (0.002, 0.0005, 0.0001)


class Exchange:
    """`layout` is the current one. Its radius is the estimate of a descent, and a little low."""

    def __init__(
        self, problem: SearchProblem, raster: Raster, centers: Floats, work: Work, random: Generator
    ) -> None:
        assert problem.plane is not None
        self._problem, self._plane, self._raster = problem, problem.plane, raster
        self._work, self._budget, self._random = work, work.budget, random
        self._grids = grids(raster, raster.radius, random)
        self.layout, self._rough = Layout(centers, math.inf), math.inf
        self._costs: tuple[Ints, Floats] | None = None
        self._fresh_left, self._failures = FRESH_GRIDS, 0
        self._bias = 1.1e-4  # The share by which a descent's estimate is taken to be too low.
        self._filled: deque[Floats] = deque(maxlen=MOST_FAILURES)
        self._vacated: deque[Floats] = deque(maxlen=MOST_FAILURES)

    @property
    def promise(self) -> float:
        """The radius that `covering` is expected to reach, as its earlier attempts have shown."""
        return self.layout.radius * (1 + self._bias)

    def step(self) -> None:
        """One descent: from the given centres at first, and then from a fresh grid or a hop."""
        if self.layout.radius == math.inf:
            self._offer(self.layout.centers)
        elif self._fresh_left:
            self._fresh_left -= 1
            self._offer(self._fresh())
        elif self._offer(self._hop()):
            self._failures = 0
        elif self._failures + 1 < MOST_FAILURES:
            self._failures += 1
        else:
            self._fresh_left, self._failures = FRESH_GRIDS, 0

    def go_on_with_fewer(self, count: int) -> None:
        """Drop up to `count` of the cheapest circles, no two of them neighbours."""
        centers = self.layout.centers
        dropped: list[int] = []
        chosen, costs = self._removal_costs()
        for index in chosen[np.argsort(costs)]:
            if len(dropped) == count:
                break
            gaps = np.linalg.norm(centers[dropped] - centers[index], axis=1)
            if gaps.min(initial=math.inf) > 8 * self._raster.radius:
                dropped.append(index)
        self.layout, self._rough = Layout(np.delete(centers, dropped, axis=0), math.inf), math.inf
        self._costs = None

    def covering(self, layout: Layout, radius: float) -> Floats | None:
        """Centres near those of the layout that do cover at `radius`, if some are found."""
        centers, problem = layout.centers.copy(), self._problem
        if len(centers) <= MOST_POLISHED:
            polished = problem.polish(centers, 1e-6, self._budget, radius, POLISH_STEPS)
            self._work.done += int(POLISH_COST * len(centers) ** 1.5)
            centers, is_closed = polished.centers, polished.radius <= radius
        else:
            everywhere, free = np.array([0.0, 0.0, 1e3]), slice(len(problem.kept), None)
            window = Window(self._plane, everywhere, centers, free, self._work)
            is_closed = window.close(radius, SHRINKAGES, problem.feasible)
        if is_closed:
            self._bias *= 0.95
            return centers
        self._bias = 1.2 * max(self._bias, radius / layout.radius - 1)
        return None

    def _offer(self, centers: Floats) -> bool:
        """Descend from the centres, and go on from there if that is better."""
        oracle = self._work.counting(PlaneOracle(self._plane, centers))
        kept, feasible = len(self._problem.kept), self._problem.feasible
        start, tolerance = Layout(centers, self._raster.radius), TOLERANCE / len(centers)
        rough = relax(oracle, start, kept, feasible, ROUGH, tolerance, self._budget)
        if rough.radius > self._rough * (1 + 0.1 / len(centers)):  # A fifth of a circle worse.
            return False
        fine = relax(oracle, rough, kept, feasible, FINE, tolerance / 4, self._budget)
        if fine.radius >= self.layout.radius * (1 - 0.005 / len(centers)):
            return False
        self.layout, self._rough, self._costs = fine, rough.radius, None
        return True

    def _removal_costs(self) -> tuple[Ints, Floats]:
        if self._costs is None:
            self._costs = removal_costs(self._raster, self.layout.centers, len(self._problem.kept))
        return self._costs

    def _hop(self) -> Floats:
        centers, radius = self.layout.centers.copy(), self.layout.radius
        chosen, costs = self._removal_costs()
        if not len(chosen):
            return self._fresh()
        found = self._plane.witnesses(centers)
        strain = (found.distances - 0.99 * radius).clip(1e-9 * radius)
        strain *= np.where(found.weights[:, 2] == 0, 1, 0.3)  # Those on the boundary come first.
        hole = found.points[(strain * self._appeal(found.points, self._filled)).argmax()]
        moved = chosen[(costs / self._appeal(centers[chosen], self._vacated)).argmin()]
        self._filled.append(hole)
        self._vacated.append(self.layout.centers[moved])
        centers[moved] = hole
        return centers

    def _appeal(self, points: Floats, tried: deque[Floats]) -> Floats:
        """Random factors near 1, and smaller ones near the places that were tried."""
        earlier = KDTree(np.reshape(tried, (-1, 2)))
        repeats = earlier.query_ball_point(points, 2 * self._raster.radius, return_length=True)
        return np.asarray(REPEAT**repeats * self._random.uniform(0.7, 1, len(points)))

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
