"""The global search for a given number of balls about points and lines."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from covering.arrays import Floats
from covering.search.local.descent import NOTHING, Layout
from covering.search.local.polishing import polish
from covering.search.marks.job import MarksJob
from covering.search.marks.starts import is_dense, run_start
from covering.search.multistart import patterns
from covering.search.multistart.dispatch import Runner
from covering.search.multistart.generations import Generations

LAST_ROUNDS = 30
"""At the end, each ball is made the least about its points at most so often."""


class MarksSearch(Generations):
    job: MarksJob

    def __init__(self, job: MarksJob, balls: int, is_reported: bool = True) -> None:
        super().__init__(job, balls, job.problem.kept, is_reported)
        self.problem = job.problem.for_balls(balls, job.budget)
        self._judged, self._is_optimal = math.inf, False

    @property
    def _runner(self) -> Runner:
        return partial(run_start, self.problem)

    def _stated_radius(self, radius: float) -> float:
        return radius * float(self.job.demand.frame.scale)

    def _begin(self) -> None:
        """A ball on each point cannot be bettered, and nor can the least ball about them all."""
        problem, demand, kept = self.problem, self.job.demand, self.problem.kept
        points, free = problem.vertices.points, self.balls - len(kept)
        if demand.is_finite and len(points) <= self.balls:
            points = problem.beyond(kept, NOTHING).points if len(kept) else points
        if demand.is_finite and 0 < len(points) <= free:
            centers = np.vstack([kept, np.resize(points, (free, demand.dimension))])
            self._enter(problem.measure(problem.permitted(centers)))
            self._is_optimal = True
        elif self.balls == 1 and problem.feasible is None and demand.extent is None:
            self._enter(problem.tightened(points[:1], 1, self.job.budget))
            self._is_optimal = True

    @property
    def _needs_no_more(self) -> bool:
        return self._is_optimal or super()._needs_no_more

    @property
    def _usual_starts(self) -> int:
        return int(np.clip(800 // self.balls, 1, min(12, 4 + self.balls)))

    @property
    def _descents(self) -> int:
        """Swaps do the most for sparse points in few dimensions. A descent among sites is slow."""
        if not is_dense(self.problem, self.balls) and self.job.demand.dimension <= 3:
            return 1
        return int(np.clip(200 // self.balls, 1, 6 if self.problem.feasible is None else 2))

    def adopt(self, centers: Floats) -> None:
        problem, budget = self.problem, self.job.budget
        if not self._pool and self.balls > len(problem.kept):
            self._begin()
        fitted = patterns.resized(
            centers, self.balls, len(problem.kept), problem.rough, self._random
        )
        layout = problem.tightened(problem.permitted(fitted), 3, budget)
        self._enter(problem.polish(layout, 1e-7, budget, 4))
        if len(centers) != self.balls:
            self._enter(problem.polish(problem.descend(fitted, 0.01, budget), 1e-7, budget, 4))

    def _enter(self, layout: Layout) -> None:
        self._pool.enter(layout)
        self._judge()

    def _judge(self) -> None:
        """Measure a new leader on the true region, and teach the problem what it had missed."""
        for _ in range(3):
            leader = self._pool.leader
            if leader.radius == self._judged:
                return
            self._judged = leader.radius
            missed = self._offer(leader)
            if not len(missed) or self.job.budget.spent:
                return
            self.problem = self.problem.with_points(missed[: 50 + self.balls])
            self._pool.remeasure(lambda centers: self.problem.measure(centers).radius)

    def _offer(self, layout: Layout) -> Floats:
        """Keep it if it is the best. Returns points of a curved area that are beyond its radius."""
        job, missed = self.job, layout.centers[:0]
        if not self.problem.is_exact:
            farthest = job.demand.farthest(layout.centers, job.extra_points, job.budget)
            missed = farthest.points[farthest.distances > layout.radius * (1 + 1e-6) + 1e-7]
            layout = Layout(layout.centers, farthest.radius)
        is_better = layout.radius < self.best.radius
        if layout.radius <= self.best.radius + NOTHING:
            self.best = layout
        if is_better and self._is_reported:
            job.on_improvement(self.best)
        return missed

    def finish(self) -> Layout:
        problem, budget, kept = self.problem, self.job.budget, len(self.problem.kept)
        if self.best.radius < NOTHING or kept == self.balls:
            return self.best
        steps = int(np.clip(10_000 // self.balls, 3, 100))
        layout = problem.polish(self.best, 1e-10, budget, steps)
        self._offer(problem.tightened(layout.centers, LAST_ROUNDS, budget))
        if not (problem.is_exact or budget.spent):
            centers = self.best.centers
            oracle = problem.oracle(centers, budget)
            self._offer(
                polish(oracle, centers, kept, problem.feasible, 1e-10, budget, steps=steps // 4)
            )
        return self.best
