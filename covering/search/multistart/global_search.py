"""The global search for a given number of balls: generations of starts around a pool."""

from __future__ import annotations

import math

import numpy as np

from covering.arrays import Floats
from covering.search.job import Job
from covering.search.local.descent import NOTHING, Layout
from covering.search.local.polishing import polish
from covering.search.multistart import patterns
from covering.search.multistart.dispatch import Dispatcher
from covering.search.multistart.hopping import Start
from covering.search.multistart.pool import Pool
from covering.search.radius.covering_radius import covering_radius, exact_oracle
from covering.search.radius.plane import ARCS_PER_CENTER

GENERATION = 16
"""So many starts are drawn from one state of the pool, or a sixteenth of all if that is more."""
DESCENT_WORK_IN_PLANE, DESCENT_WORK_IN_SPACE = 2400, 1500
"""Descents times balls for one start, so that it takes well under a second."""
MEASURING_SECONDS = 1e-3
"""For each ball, about what a measurement on a curved region takes with its samples."""


class GlobalSearch:
    """A generation's starts depend only on earlier generations, so workers cannot change them."""

    def __init__(self, job: Job, balls: int, is_reported: bool = True) -> None:
        self.job, self.balls, self._is_reported = job, balls, is_reported
        self.problem = job.problem.for_balls(job.extent, balls, job.budget)
        self.best = Layout(self.problem.kept, math.inf)
        """Measured on the true region."""
        self._pool, self._dispatcher = Pool(), Dispatcher(job.effort.workers, job.budget)
        self._random = np.random.default_rng((job.effort.seed, balls))
        self._judged, self._measuring_seconds = math.inf, 0.0

    @property
    def full_starts(self) -> int | None:
        """The starts of a full search, or None if it goes on until the time is up."""
        return None if self.job.effort.is_timed else self._wanted_starts

    @property
    def is_complete(self) -> bool:
        return self._needs_no_more or self._dispatcher.done >= self._wanted_starts

    @property
    def _needs_no_more(self) -> bool:
        """Whether further starts cannot help. One free ball alone is a convex problem."""
        is_convex = self.balls == 1 and self.problem.feasible is None and self._dispatcher.done > 0
        return is_convex or len(self.problem.kept) == self.balls or self.best.radius <= NOTHING

    @property
    def _wanted_starts(self) -> int:
        """Those asked for, or else a number to suit the size: a start takes longer with more balls,
        and far longer outside the plane."""
        if self.job.effort.starts is not None:
            return self.job.effort.starts
        if self.problem.space is not None:
            return int(np.clip(200 // self.balls, 2, 6))
        if self.problem.plane is None:
            return int(np.clip(400 // self.balls, 2, 12))
        return int(np.clip(16_000 // self.balls, 4, min(48, 4 + 3 * self.balls)))

    @property
    def _descents(self) -> int:
        """For each start: fewer where they are slow."""
        if self.problem.space is not None:
            return int(np.clip(DESCENT_WORK_IN_SPACE // self.balls, 1, min(10, 1 + self.balls)))
        if self.problem.plane is None:
            return 3 if self.balls < 50 else 1
        size = self.balls + len(self.problem.plane.arcs) // ARCS_PER_CENTER
        count = int(np.clip(DESCENT_WORK_IN_PLANE // size, 1, min(30, 2 + 2 * self.balls)))
        return count if self.problem.feasible is None else 1 + count // 5

    @property
    def _seconds_left(self) -> float:
        """Some time is held back for the last polish."""
        budget = self.job.budget
        limit = budget.seconds or 0.0
        reserve = min(0.1 + limit / 100 + 6 * self._measuring_seconds, limit / 8)
        return 0.0 if budget.spent else max(0.0, budget.remaining - reserve)

    def adopt(self, centers: Floats) -> None:
        """Enter a layout with any number of centres, both as it is and after a descent."""
        problem, budget = self.problem, self.job.budget
        points, kept = problem.sample.points, len(problem.kept)
        fitted = patterns.resized(centers, self.balls, kept, points, self._random)
        if len(centers) > self.balls:
            fitted = patterns.reaching_outliers(fitted, kept, points)
        self._pool.enter(problem.measure(fitted, budget))
        self._judge()
        softness = 0.003 if len(centers) == self.balls else 0.05
        lower = problem.descend(fitted, softness, math.inf, budget)
        self._pool.enter(problem.polish(lower.centers, 1e-7, budget, steps=4))
        self._judge()

    def run(self, starts: int | None, target: float = 0.0, pause: float = math.inf) -> None:
        """So many more starts (None: until the time is up), or until the radius is `target`.

        A start makes no further hop after `pause` seconds.
        """
        dispatcher, kept = self._dispatcher, len(self.problem.kept)
        goal = math.inf if starts is None else dispatcher.done + starts
        if kept == self.balls:
            self.adopt(self.problem.kept)
            return
        if self.problem.locator.dimension == 1 and not kept and not self._pool:
            self.adopt(patterns.on_a_line(self.problem.locator, self.problem.sample, self.balls))
        size = max(GENERATION, (starts or 0) // 16)
        while not self._pool or (dispatcher.done < goal and self._seconds_left > 0):
            if self.best.radius <= target or self._needs_no_more:
                break
            if starts is None:
                count = dispatcher.capacity(self.problem, goal, self._seconds_left)
                count = 2 * count if count > 1 else 1
            else:
                count = int(min(size, goal - dispatcher.done, max(1, 3 * dispatcher.done)))
            self._generation(count, goal, pause)

    def _generation(self, count: int, goal: float, pause: float) -> None:
        """Half the starts are fresh, and half go on from members of the pool."""
        pool, dispatcher, random = self._pool, self._dispatcher, self._random
        best = pool.leader.radius if pool else math.inf
        parents = [
            pool.draw(random) if pool and random.random() < 0.5 else None for _ in range(count)
        ]
        starts = [
            Start(self.balls, int(seed), self._descents, parent.layout if parent else None, best)
            for seed, parent in zip(random.integers(2**62, size=count), parents)
        ]
        job, first, is_timed = self.job, 0, goal == math.inf
        while first < count and (self._seconds_left > 0 or not pool):
            left = min(self._seconds_left, pause)
            size = count
            if not is_timed:
                size = dispatcher.capacity(self.problem, goal - dispatcher.done, left)
            results = dispatcher.run(self.problem, starts[first : first + size], left, is_timed)
            for index in sorted(results):
                pool.enter(results[index], parents[first + index])
            first += size
            radius = pool.leader.radius * float(job.extent.frame.scale)
            job.budget.report("search", balls=self.balls, starts=dispatcher.done, radius=radius)
        self._judge()

    def _judge(self) -> None:
        """Measure a new leader on the true region, and teach the problem what it had missed."""
        job = self.job
        for _ in range(3):
            leader = self._pool.leader
            if leader.radius == self._judged:
                return
            self._judged = leader.radius
            missed = self._offer(leader.centers, leader.radius * (1 + 1e-6) + 1e-7)
            if not len(missed) or job.budget.spent:
                return
            self.problem = self.problem.with_points(job.extent, missed[:50], self.balls, job.budget)
            self._pool.remeasure(lambda centers: self.problem.measure(centers, job.budget).radius)

    def _offer(self, centers: Floats, expected: float = math.inf) -> Floats:
        """Keep the centres if they are the best. Returns the points farther than `expected`."""
        job, began = self.job, self.job.budget.elapsed
        if self.problem.is_exact and job.budget.remaining < self.balls * MEASURING_SECONDS:
            # The prover measures the answer again, and sends back any point that was missed.
            radius, missed = self.problem.measure(centers, job.budget).radius, centers[:0]
        else:
            farthest = covering_radius(job.extent, centers, job.extra_points, job.budget)
            self._measuring_seconds = job.budget.elapsed - began
            radius, missed = farthest.radius, farthest.points[farthest.distances > expected]
        if radius < self.best.radius:
            self.best = Layout(centers, radius)
            if self._is_reported:
                job.on_improvement(self.best)
        return missed

    def finish(self) -> Layout:
        """The best layout, polished on the true region for as long as the budget allows."""
        job, kept, feasible = self.job, len(self.problem.kept), self.problem.feasible
        centers, steps = self.best.centers, int(np.clip(10_000 // self.balls, 3, 100))
        if self.problem.is_exact and not job.budget.spent:
            centers = self.problem.polish(centers, 1e-10, job.budget, steps=steps).centers
        if any(job.extent.locator.degrees) and not job.budget.spent:
            oracle = exact_oracle(job.extent, centers, job.extra_points, job.budget)
            steps = steps // 10 if self.problem.is_exact else steps // 2
            polished = polish(oracle, centers, kept, feasible, 1e-10, job.budget, steps=steps)
            centers = polished.centers
        if not np.array_equal(centers, self.best.centers):
            self._offer(centers)
        if feasible is None and kept < self.balls and self.best.radius > self.problem.single.radius:
            # In high dimensions a short search can end worse than one ball alone.
            stacked = self.problem.single.centers.repeat(self.balls - kept, axis=0)
            self._offer(np.vstack([self.problem.kept, stacked]))
        return self.best
