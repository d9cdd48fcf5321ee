"""Look for a covering of a given radius by moving one ball at a time, on some of the points."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from covering.arrays import Bools, Floats, Ints
from covering.budget import Budget
from covering.kernels.marks.state import MISSED, NEAR, STEP, Ground, State, new_state
from covering.kernels.marks.swapping import cover_in_order, enter_all, swap
from covering.regions.numeric.sampling import spread
from covering.search.local.descent import Layout
from covering.search.local.feasible_set import FeasibleSet
from covering.search.marks.oracle import nearest_of
from covering.search.marks.problem import BAND, SPARSE, MarksProblem

WORK_PER_CALL, POINTS_PER_CALL = 10_000, 20_000
"""Between two looks at the budget. A unit of work takes about a microsecond."""
ROUND_WORK, OTHER_ROUND_WORK = 300, 1000
"""Of measuring a layout: for a list of points, and what lines, an area or sites each add."""
MASK_CELLS, MASK_REACH = 256, 1.25
"""The grid that tells the permitted places of the plane, and its half-width."""
LEAST_SITES, MOST_SITES = 3000, 50_000
"""So many places of a region of sites are listed, beside those nearest to as many points."""


class Swapping:
    """It keeps the points that have mattered so far, and how hard each has been to cover.

    `work` is what it may still spend.
    """

    def __init__(
        self, problem: MarksProblem, points: Floats, work: float, random: Generator, budget: Budget
    ) -> None:
        self._problem, self._random, self._budget = problem, random, budget
        self._axes = _axes_by_width(problem.rough)
        self.work, self.points, self._weights = work, points[:0], np.empty(0)
        self._ground: Ground | None = None
        self.add(points)

    @staticmethod
    def near(
        layout: Layout, problem: MarksProblem, work: float, random: Generator, budget: Budget
    ) -> Swapping:
        """On the points that matter to layouts like this one."""
        points = problem.vertices.points
        if not problem.demand.is_finite or len(points) > SPARSE * len(layout.centers):
            points = problem.beyond(layout.centers, BAND * layout.radius).points
        return Swapping(problem, points, work, random, budget)

    @property
    def is_over(self) -> bool:
        return self.work <= 0 or bool(self._budget.spent)

    def add(self, points: Floats) -> None:
        weights = np.append(self._weights, np.ones(len(points)))
        points = np.vstack([self.points, points])
        order = np.argsort(points[:, self._axes[0]], kind="stable")
        self.points, self._weights = points[order], weights[order]

    def reach(self, centers: Floats, radius: float, work: float, slack: float = 0.0) -> Layout:
        """The first layout that covers within `radius`, or else the last, with an infinite radius.

        It gives up after so much work. The swaps aim at a radius that is less by the share `slack`.
        """
        problem, end, aim = self._problem, self.work - work, _clear_of(radius * (1 - slack))
        while self.work > end and not self.is_over:
            centers, is_covered = self._swapped(centers, aim, max(end, 0))
            self.work -= self._round_work(len(centers))
            if not is_covered:
                break
            centers = problem.permitted(centers)
            centers = problem.centered(centers, self.points, *nearest_of(self.points, centers))
            missed = problem.beyond(centers, radius * (1 - slack))
            if missed.radius <= radius:
                return problem.measure(centers)
            self.add(missed.points)
        return Layout(centers, np.inf)

    def completed(self, centers: Floats, radius: float, most: int) -> Floats:
        """With more centres, up to `most`, for the points that these miss."""
        kept, given = self._problem.kept, len(centers) - len(self._problem.kept)
        room = np.full((min(most - len(centers), len(self.points)), centers.shape[1]), np.inf)
        state, _ = self._state(np.vstack([centers, room]), _clear_of(radius))
        state.free_at[:given] = np.iinfo(np.int64).max
        ground = self._ground_for(centers, radius)
        for first in range(0, len(state.points), POINTS_PER_CALL):
            last = min(first + POINTS_PER_CALL, len(state.points))
            given = cover_in_order(state, ground, first, last, given)
        return np.vstack([kept, self._restored(state.centers[:given])])

    def _round_work(self, balls: int) -> float:
        problem, demand = self._problem, self._problem.demand
        others = len(demand.segments) > 0, demand.extent is not None, problem.feasible is not None
        coordinates = problem.vertices.points.size / 50 + self.points.size / 8
        return ROUND_WORK + OTHER_ROUND_WORK * sum(others) + coordinates + 10 * balls

    def _swapped(self, centers: Floats, radius: float, end: float) -> tuple[Floats, bool]:
        """Until the points are covered, or only the work `end` is left."""
        (state, chosen), ground = self._state(centers, radius), self._ground_for(centers, radius)
        tally, steps = state.tally, 10
        while len(state.centers) and tally[MISSED] and self.work > end and not self._budget.spent:
            before = tally[STEP]
            swap(state, ground, steps)
            each = _step_work(state, ground)
            self.work -= each * (tally[STEP] - before)
            steps = 1 + int(min(max(self.work - end, 0), WORK_PER_CALL) / each)
        self._weights[chosen] = state.weights
        return np.vstack([self._problem.kept, self._restored(state.centers)]), not tally[MISSED]

    def _state(self, centers: Floats, radius: float) -> tuple[State, Ints]:
        """For the new centres, and the points that the kept ones leave them."""
        kept, chosen = self._problem.kept, np.arange(len(self.points))
        if len(kept):
            chosen = np.flatnonzero(KDTree(kept).query(self.points)[0] > radius)
        points, free = self._turned(self.points[chosen]), self._turned(centers[len(kept) :])
        seed = int(self._random.integers(2**31))
        state = new_state(points, self._weights[chosen], free, radius, seed)
        enter_all(state)
        return state, chosen

    def _ground_for(self, centers: Floats, radius: float) -> Ground:
        """The sites are those nearest to the centres, to the points, and to places about these."""
        feasible, points, random = self._problem.feasible, self.points, self._random
        if feasible is None:
            return Ground(self._turned(points[:0]), np.zeros((0, 0), bool), np.zeros(3))
        count = int(np.clip(3 * len(points), LEAST_SITES, MOST_SITES))
        if self._ground is None or count > 1.5 * len(self._ground.sites):
            about, points = random.choice(points, count), points[spread(points, count)]
            about += radius * random.uniform(-1, 1, about.shape)
            sites = self._turned(feasible.nearest(np.vstack([centers, points, about]))[0])
            mask = _mask(feasible) if feasible.dimension == 2 else np.zeros((0, 0), bool)
            mask = np.ascontiguousarray(mask.T if self._axes[0] else mask)
            grid = np.array([-MASK_REACH, -MASK_REACH, MASK_CELLS / (2 * MASK_REACH)])
            self._ground = Ground(sites[np.argsort(sites[:, 0], kind="stable")], mask, grid)
        return self._ground

    def _turned(self, points: Floats) -> Floats:
        """As the kernels want them: the widest axis first, and a line as part of a plane."""
        turned = np.zeros((len(points), max(len(self._axes), 2)))
        turned[:, : len(self._axes)] = points[:, self._axes]
        return turned

    def _restored(self, turned: Floats) -> Floats:
        return turned[:, np.argsort(self._axes)]


def _clear_of(radius: float) -> float:
    """The kernels count a point that is a rounding error beyond a ball."""
    return max(radius * (1 - 1e-12) - 1e-14, radius / 2)


def _step_work(state: State, ground: Ground) -> float:
    """By the last step, which read a strip of the points and weighed the near ones."""
    n, width = state.points.shape[1], state.points[-1, 0] - state.points[0, 0]
    strip = state.points.size * 4 * state.radius / max(width, 4 * state.radius)
    weighings = (1 if n == 2 else 1 + n / 3) + (2 if len(ground.sites) else 0)
    return float(3 + strip / 400 + weighings * state.tally[NEAR] / 15)


def _axes_by_width(points: Floats) -> Ints:
    return np.argsort(-points.std(axis=0), kind="stable")


@lru_cache(maxsize=2)
def _mask(feasible: FeasibleSet) -> Bools:
    """The cells whose four corners are permitted. A centre in one is projected all the same."""
    ticks = np.linspace(-MASK_REACH, MASK_REACH, MASK_CELLS + 1)
    corners = np.stack(np.meshgrid(ticks, ticks, indexing="ij"), axis=-1)
    inside = feasible.contains(corners.reshape(-1, 2)).reshape(corners.shape[:2])
    mask = inside[:-1, :-1] & inside[1:, :-1] & inside[:-1, 1:] & inside[1:, 1:]
    return mask if mask.any() else mask[:0, :0]
