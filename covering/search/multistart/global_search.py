"""The global search for a given number of equal balls."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from covering.arrays import Floats
from covering.search.job import Job
from covering.search.local.descent import Layout
from covering.search.local.polishing import polish
from covering.search.multistart import patterns
from covering.search.multistart.dispatch import Runner
from covering.search.multistart.generations import Generations
from covering.search.multistart.hopping import run_start
from covering.search.radius.covering_radius import covering_radius, exact_oracle
from covering.search.radius.plane import ARCS_PER_CENTER

DESCENT_WORK_IN_PLANE, DESCENT_WORK_IN_SPACE = 2400, 1500
"""Descents times balls for one start, so that it takes well under a second."""
MEASURING_SECONDS = 1e-3
"""For each ball, about what a measurement on a curved region takes with its samples."""


class GlobalSearch(Generations):
    job: Job

    def __init__(self, job: Job, balls: int, is_reported: bool = True) -> None:
        super().__init__(job, balls, job.problem.kept, is_reported)
        self.problem = job.problem.for_balls(job.extent, balls, job.budget)
        self._judged = math.inf

    @property
    def _runner(self) -> Runner:
        return partial(run_start, self.problem)

    def _stated_radius(self, radius: float) -> float:
        return radius * float(self.job.extent.frame.scale)

    def _begin(self) -> None:
        problem = self.problem
        if problem.locator.dimension == 1 and not len(problem.kept):
            self.adopt(patterns.on_a_line(problem.locator, problem.sample, self.balls))

    @property
    def _needs_no_more(self) -> bool:
        """Whether further starts cannot help. One free ball alone is a convex problem."""
        is_convex = self.balls == 1 and self.problem.feasible is None and self._dispatcher.done > 0
        return is_convex or super()._needs_no_more

    @property
    def _usual_starts(self) -> int:
        """A start takes longer with more balls, and far longer outside the plane."""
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
