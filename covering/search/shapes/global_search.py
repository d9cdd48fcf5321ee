"""The global search for a given number of copies of a shape."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.budget import Budget
from covering.effort import Effort
from covering.errors import InputError
from covering.problem import CoveringProblem
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.region import pieces_of
from covering.search.job import SAME_CENTER, feasible_of, unit_centers
from covering.search.local.descent import Layout
from covering.search.local.feasible_set import FeasibleSet
from covering.search.multistart.dispatch import Runner
from covering.search.multistart.generations import Generations
from covering.search.shapes.copies import Copies
from covering.search.shapes.descent import Descender
from covering.search.shapes.hopping import fitted, plain_grid, run_start
from covering.search.shapes.polishing import Polisher
from covering.search.shapes.problem import ShapeProblem
from covering.search.shapes.terrain import Terrain

WORK_FOR_AREAS, WORK_FOR_SAMPLES = 600, 150
"""Descents times copies for one start, so that it takes well under a second."""
MANY_COPIES = 20
GRID_ROUNDS, GRID_SURPLUS = 6, 0.005
"""A grid for a given size is sought so often, each time with this share more copies to spare."""


@dataclass
class ShapeJob:
    """All that stays the same whatever the number of copies. Poses are in unit coordinates."""

    stated: CoveringProblem
    effort: Effort
    extent: Extent
    kept: Floats
    start: Floats | None
    """Any number of poses to go on from, the kept ones first."""
    neighbours: list[Floats]
    feasible: FeasibleSet | None

    @staticmethod
    def of(stated: CoveringProblem, effort: Effort) -> ShapeJob:
        extent = extent_of(pieces_of(stated.region), stated.region.dimension)
        frame = extent.frame

        def poses(centers: Floats, angles: Floats | None) -> Floats:
            turned = angles if stated.turn and angles is not None else np.zeros(len(centers))
            return np.column_stack([unit_centers(frame, centers), turned])

        angles = np.array([turn.angle for turn in stated.angles]) if stated.angles else None
        kept = poses(stated.kept_centers, angles)

        def with_kept(centers: Floats, angles: Floats | None) -> Floats:
            given = poses(centers, angles)
            is_new = KDTree(kept[:, :-1]).query(given[:, :-1])[0] > SAME_CENTER
            return np.vstack([kept, given[is_new]])

        start = None if effort.start is None else with_kept(effort.start, effort.start_angles)
        neighbours = [with_kept(*neighbour) for neighbour in effort.neighbours]
        feasible = feasible_of(stated, extent, Terrain.of(extent, 1).sample)
        job = ShapeJob(stated, effort, extent, kept, start, neighbours, feasible)
        if flaw := job.copies(len(kept) + 1).body.flaw:
            raise InputError(flaw)
        return job

    @property
    def budget(self) -> Budget:
        return self.effort.budget

    def copies(self, count: int) -> Copies:
        return Copies.of(self.stated, self.extent.frame, count)

    def problem(self, count: int) -> ShapeProblem:
        terrain, missed = Terrain.of(self.extent, count, self.budget), self.effort.extra_points
        if missed is not None and len(missed):
            terrain = terrain.with_points(self.extent.frame.to_unit(missed))
        return ShapeProblem.of(
            terrain, self.copies(count), self.kept, self.stated.turn, self.feasible
        )

    def grid_within(self, size: float, counts: range) -> Layout | None:
        """A plain grid that covers at this size, if that takes many copies."""
        random, n = np.random.default_rng(self.effort.seed), self.stated.region.dimension
        count = max(MANY_COPIES, counts.start)
        grid = Layout(self.kept, self.problem(count).size)
        for spared in range(GRID_ROUNDS):
            share = min(grid.radius / size, 1e9) ** n + spared * GRID_SURPLUS
            if (count := math.ceil(count * share)) < MANY_COPIES or count not in counts:
                break
            problem = self.problem(count)
            grid = Polisher(problem, self.budget).measured(plain_grid(problem, random))
            if spared and grid.radius <= size:
                return grid
        return None

    def restored(self, layout: Layout) -> tuple[Floats, float, Floats | None]:
        """The centres, the radius and the angles, in the user's terms."""
        free = layout.centers[len(self.kept) :, :-1].copy()
        free = free if self.feasible is None else self.feasible.well_inside(free)
        centers = np.vstack([self.stated.kept_centers, self.extent.frame.from_unit(free)])
        radius = self.copies(len(centers)).radius(layout.radius)
        return centers, radius, layout.centers[:, -1] if self.stated.turn else None

    def on_improvement(self, layout: Layout) -> None:
        if self.effort.on_improvement is not None and layout.radius < math.inf:
            self.effort.on_improvement(*self.restored(layout))


class ShapeSearch(Generations):
    """A layout's centres are poses here, and its radius is a size."""

    def __init__(self, job: ShapeJob, count: int, is_reported: bool = True) -> None:
        super().__init__(job, count, job.kept, is_reported)
        self.problem = job.problem(count)

    @property
    def _runner(self) -> Runner:
        return partial(run_start, self.problem)

    @property
    def _usual_starts(self) -> int:
        return int(np.clip(1000 // self.balls, 4, min(32, 4 * self.balls)))

    @property
    def _descents(self) -> int:
        work = WORK_FOR_AREAS if self.problem.areas else WORK_FOR_SAMPLES
        return int(np.clip(work // self.balls, 2, 6 * self.balls))

    def _stated_radius(self, radius: float) -> float:
        return self.problem.copies.radius(radius)

    def _begin(self) -> None:
        """A few descents cannot bring many copies into order, so a plain grid sets the bar."""
        if self.balls >= MANY_COPIES:
            self.adopt(plain_grid(self.problem, self._random).centers)

    def adopt(self, centers: Floats) -> None:
        problem, budget = self.problem, self.job.budget
        polisher, softness = Polisher(problem, budget), 0.03
        layout = fitted(problem, centers, self._random)
        if len(centers) == self.balls:
            self._pool.enter(given := polisher.measured(Layout(centers, problem.size)))
            self._judge()
            if 0 < given.radius < 2 * problem.size:
                layout, softness = Layout(layout.centers, given.radius), 1e-3
        if len(problem.kept) < self.balls and not (budget.spent and self.best.radius < math.inf):
            descender = Descender(problem, budget)
            lower = descender.descend(layout, max(softness, descender.least_softness), math.inf)
            self._pool.enter(polisher.settled(lower))
            self._judge()

    def _judge(self) -> None:
        self._offer(self._pool.leader)

    def _offer(self, layout: Layout) -> None:
        if layout.radius < self.best.radius or len(self.best.centers) < self.balls:
            self.best = layout
            if self._is_reported:
                self.job.on_improvement(layout)

    def finish(self) -> Layout:
        is_free = len(self._kept) < self.balls
        if is_free and 0 < self.best.radius < math.inf and not self.job.budget.spent:
            steps = int(np.clip(5000 // self.balls, 3, 100))
            self._offer(Polisher(self.problem, self.job.budget).polished(self.best, 1e-10, steps))
        return self.best
