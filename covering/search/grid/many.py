"""The two searches for many circles in the plane. Each holds a true covering at every moment."""

from __future__ import annotations

import math

import numpy as np

from covering.arrays import Floats
from covering.search.grid.exchange import MOST_POLISHED, Exchange
from covering.search.grid.first_covering import best_grid, completed, grids
from covering.search.grid.hexagons import Raster, least_radius
from covering.search.grid.limit import require_few_circles, too_many_circles
from covering.search.grid.thinning import Thinning
from covering.search.grid.work import Work
from covering.search.job import Job, SearchOutcome
from covering.search.local.descent import Layout
from covering.search.multistart import patterns
from covering.search.radius.plane import ARCS_PER_CENTER

MARGIN = 2e-7
"""The share of the radius that is left for the proof, which enlarges it by 4e-8."""
CURVE_ERROR = 5e-8
"""In unit coordinates: what traced curves may be off by, and final centres move inwards."""
SMALLEST_RADIUS, LARGEST_RADIUS = 1e-10, 2.5
"""In unit coordinates. Below the first, the triangulation takes neighbours for one point. One
circle of the second covers the region from any of its points."""
SURPLUS = 0.17
"""The share of a grid's cells on the boundary that thinning is expected to save."""
CLOSING_SHARE = 0.2
"""Of the work on all centres at once, the most that goes into making layouts true coverings."""


class ManyCircles:
    """`best` is the best covering so far. Its radius may be a little above the true one."""

    def __init__(self, job: Job) -> None:
        assert job.problem.plane is not None
        self._job, self._problem, self._plane = job, job.problem, job.problem.plane
        self._random = np.random.default_rng(job.effort.seed)
        self._work = Work(job.effort)
        self.best, self._next_closing = Layout(job.problem.kept, math.inf), 0.0

    def cover(self, radius: float, counts: range) -> None:
        """Lay the best grid of this radius, or complete the start, and thin that out."""
        job, problem = self._job, self._problem
        require_few_circles(problem.locator, self._plane.arcs, radius, counts[-1])
        is_exact = problem.feasible is None and not any(problem.locator.degrees)
        radius = min(max(radius, SMALLEST_RADIUS), LARGEST_RADIUS) * (1 - MARGIN)
        radius -= 0.0 if is_exact else min(CURVE_ERROR, radius / 100)
        self._raster = raster = self._raster_for(radius)
        grid = best_grid(raster, self._random)
        given = [problem.kept] if job.start is None else [self._feasible(job.start), problem.kept]
        centers = min((completed(problem, raster, grid, some) for some in given), key=len)
        centers = self._thinned(centers, counts.start, is_reported=True)
        if len(centers) > counts[-1]:
            raise too_many_circles(len(centers), counts[-1])
        self._keep(self._padded(centers, counts.start), radius)

    def fewest(self, least: int) -> SearchOutcome:
        """Go on from `cover` with all the centres at once."""
        radius, exchange = self._raster.radius, self._exchange()
        promising: list[Layout] = []
        if not self._work.is_over:
            exchange.go_on_with_fewer(1)
        while len(self.best.centers) > least and not self._work.is_over:
            exchange.step()
            if exchange.promise <= radius:
                promising.append(exchange.layout)
                balls = len(exchange.layout.centers)
                spare = 1 + int(balls * (1 - exchange.promise / radius))
                exchange.go_on_with_fewer(min(spare, balls - least))
            if self._is_closing_due:
                self._close_the_last(exchange, promising, radius)
        return self._outcome(is_final=len(self.best.centers) <= least)

    def least_radius(self, balls: int) -> SearchOutcome:
        """Lay a grid of so many circles, then thin a finer one, and then move all at once."""
        job, problem = self._job, self._problem
        if len(problem.kept) == balls:
            self._offer(problem.kept)
            return self._outcome(is_final=True)
        began = job.budget.elapsed
        cells = self._lay_grid(balls)
        if job.start is not None:
            start = self._padded(self._feasible(job.start), balls)
            self._offer(patterns.resized(start, balls, len(problem.kept), start, self._random))
        if self.best.radius <= SMALLEST_RADIUS:
            return self._outcome(is_final=True)
        if job.budget.remaining < job.budget.elapsed - began:  # A finer grid takes longer still.
            return self._outcome(is_final=False)
        self._thin_a_finer_grid(balls, cells)
        self._raster = self._raster_for(self.best.radius)
        exchange = self._exchange()
        while not self._work.is_over:
            exchange.step()
            if self._is_closing_due and exchange.promise < self.best.radius * (1 - 0.25 / balls):
                self._close_the_last(exchange, [exchange.layout], exchange.promise)
        if balls <= MOST_POLISHED and not job.budget.spent:
            self.best = problem.polish(self.best.centers, 1e-7, job.budget, steps=3)
        return self._outcome(is_final=False)

    @property
    def _is_closing_due(self) -> bool:
        return self._work.done >= self._next_closing or self._work.is_nearly_over

    def _close_the_last(self, exchange: Exchange, layouts: list[Layout], radius: float) -> None:
        """Keep the last of the layouts that can be made a true covering, and empty the list."""
        began = self._work.done
        while layouts and not self._work.must_stop:
            if (centers := exchange.covering(layouts.pop(), radius)) is not None:
                self._keep(centers, radius)
                layouts.clear()
        self._next_closing = began + (self._work.done - began) / CLOSING_SHARE

    def _lay_grid(self, balls: int) -> int:
        """Keep a grid that leaves room for the kept centres. Returns about how many cells it
        could have had, since those centres make some of the cells needless."""
        problem, kept = self._problem, len(self._problem.kept)
        radius = self._radius_with(balls - kept, 1 / math.sqrt(balls))
        while True:
            self._raster = raster = self._raster_for(radius)
            grid = best_grid(raster, self._random)
            centers = completed(problem, raster, grid, problem.kept)
            if len(centers) <= balls:
                self._offer(self._padded(centers, balls))
                return raster.count(grid) + balls - len(centers)
            radius *= ((len(centers) - kept) / (balls - kept)) ** 0.7 * (1 + 1 / balls)

    def _radius_with(self, cells: float, radius: float) -> float:
        """The radius at which a grid has about so many cells, sought from a first guess."""
        smallest = max(least_radius(self._plane.arcs), SMALLEST_RADIUS)
        for _ in range(12):
            radius = min(max(radius, smallest), LARGEST_RADIUS)
            raster = self._raster_for(radius)
            ratio = raster.count(next(grids(raster, radius, self._random))) / cells
            radius *= ratio**0.6
            if abs(ratio - 1) < 1e-3:
                break
        return min(max(radius, smallest), LARGEST_RADIUS)

    def _thin_a_finer_grid(self, balls: int, cells: int) -> None:
        """Bisect on the radius at which thinning just gets a grid down to so many circles."""
        problem, raster, radius = self._problem, self._raster, self._raster.radius
        surplus = SURPLUS * raster.count_on_boundary(next(grids(raster, radius, self._random)))
        reached, failed = 0.0, math.inf
        for _ in range(3):
            if self._job.budget.spent:
                return
            finer = self._radius_with(cells + surplus, radius)
            self._raster = raster = self._raster_for(finer)
            centers = completed(problem, raster, best_grid(raster, self._random), problem.kept)
            centers = self._thinned(centers, balls, is_reported=False)
            if len(centers) <= balls and finer < self.best.radius:
                self._keep(self._padded(centers, balls), finer)
            reached, failed = (surplus, failed) if len(centers) <= balls else (reached, surplus)
            surplus = min(1.5 * reached, (reached + failed) / 2) if reached else failed / 2

    def _thinned(self, centers: Floats, least: int, is_reported: bool) -> Floats:
        thinning = Thinning(self._problem, self._raster, centers, self._work)
        for _ in thinning.removals(least):
            if is_reported and thinning.count % (1 + len(centers) // 2000) == 0:
                self._keep(thinning.centers, self._raster.radius)
        return thinning.centers

    def _exchange(self) -> Exchange:
        centers, problem = self.best.centers, self._problem
        cost = 1 + len(self._plane.arcs) / (ARCS_PER_CENTER * len(centers))
        self._work.allow_descents(len(centers), cost if problem.feasible is None else cost + 3)
        return Exchange(problem, self._raster, centers, self._work, self._random)

    def _raster_for(self, radius: float) -> Raster:
        return Raster(self._problem.locator, self._plane.arcs, radius)

    def _feasible(self, centers: Floats) -> Floats:
        kept, feasible = self._problem.kept, self._problem.feasible
        if feasible is None:
            return centers
        return np.vstack([kept, feasible.nearest(centers[len(kept) :])[0]])

    def _padded(self, centers: Floats, balls: int) -> Floats:
        """With further centres in the largest holes, if there are fewer than `balls`."""
        if len(centers) >= balls:
            return centers
        points = self._plane.witnesses(centers).points
        padded = patterns.resized(centers, balls, len(self._problem.kept), points, self._random)
        return np.vstack([centers, self._feasible(padded)[len(centers) :]])

    def _keep(self, centers: Floats, radius: float) -> None:
        self.best = Layout(centers, radius)
        self._job.on_improvement(self.best)
        scale = float(self._job.extent.frame.scale)
        self._job.budget.report("search", balls=len(centers), radius=radius * scale)

    def _offer(self, centers: Floats) -> None:
        if (radius := self._plane.witnesses(centers).radius) < self.best.radius:
            self._keep(centers, radius)

    def _outcome(self, is_final: bool) -> SearchOutcome:
        """`is_final` says that no further work could help."""
        layout = Layout(self.best.centers, self._plane.witnesses(self.best.centers).radius)
        return SearchOutcome(layout, is_final or self._work.is_complete)
