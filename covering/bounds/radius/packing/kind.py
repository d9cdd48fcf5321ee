"""The bound by weighted packings: no ball holds its share of the weight on some points."""

import math
from functools import cached_property

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.kind import BoundEffort, Draft, Drafts, Kind
from covering.bounds.radius.packing.heavy import heavy_balls
from covering.bounds.radius.packing.places import Places
from covering.bounds.radius.packing.plain import largest_packing, widest_packings
from covering.bounds.radius.packing.weighing import Weighing
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.search.sites.relaxation import CLEAR

WORK_PER_BALL, LEAST_WORK, MOST_WORK = 30_000_000, 300_000_000, 2_500_000_000
"""The default effort, in the measure of `Weighing`. The most takes about ten seconds."""
MOST_WEIGHED_BALLS = {1: 3000, 2: 3000, 3: 300, 4: 30}
"""By dimension. Beyond, the checker could not search all places for a heavy ball."""
BOLD_STEP = 0.6
"""Until a radius has been given up, the next one closes this share of the gap."""
SLACK_SHARE, LEAST_SLACK, MOST_SLACK = 0.02, 1e-7, 2e-3
"""Weights hold for a radius that is larger by this share of the gap, which spares the checker."""
SLACK_IN_SPACE = 12
"""So many times more where heavy balls are found one by one, so that fewer are needed."""
COUNT_SLACK = 2e-6
"""The slack for a given radius, for each ball."""
RESOLUTION, THOROUGH_RESOLUTION = 0.05, 0.01
"""Radii are not told apart if they differ by less than this share of the gap."""
SHORTFALLS, MOST_WORK_FOR_ONE = 10.0 ** -np.arange(2, 8), 100_000
"""A ball about one point misses the sites by ever less, while that takes the checker few boxes."""
REMOTE_ROWS = 10
_ONE = np.ones(1, np.int64)


class ByPacking(Kind):
    def __init__(self, question: Question, balls: int, drafts: Drafts) -> None:
        super().__init__(question, balls, drafts)
        self._kept = len(question.stated.keep)
        self._weighing: Weighing | None = None
        self._done: set[tuple[int, bool, bool]] = set()
        """The counts that it has worked on: for the radius or not, and thoroughly or not."""

    @cached_property
    def _places(self) -> Places:
        return Places(self.question, self.balls - self._kept)

    def goes_first(self, balls: int) -> bool:
        """A tree ignores the sites, and would lower the ceiling to the radius of free centres."""
        return True

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> None:
        free, budget = balls - self._kept, effort.budget
        if not self._is_new(balls, True, effort):
            return
        if not free:
            self.drafts += self._by_the_kept(ceiling, budget)
        elif not any(draft.form == "packing" for draft in self.drafts.for_balls(balls)):
            self.drafts += self._by_the_sites(free, budget)
            self.drafts += widest_packings(self._places, free, ceiling, budget)
        if self._can_weigh(free) and self.may_gain(balls, ceiling, effort):
            self._narrow(balls, ceiling, effort)

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> None:
        free, budget = balls - 1 - self._kept, effort.budget
        if free < 0 or not self._is_new(balls, False, effort):
            return
        self.drafts += self._by_the_kept(1.01 * radius + 2 * self._places.loss, budget)
        if draft := largest_packing(self._places, radius, free, budget):
            self.drafts.append(draft)
        if self._can_weigh(free) and self.drafts.most_balls(balls, radius) < balls - 1:
            self._count_up(balls, radius, effort)

    def _is_new(self, balls: int, is_radius: bool, effort: BoundEffort) -> bool:
        """Whether there is work that has not been done, and that the other kinds leave to it."""
        key, demand = (balls, is_radius, effort.is_thorough), self.question.demand
        if key in self._done or demand.is_empty:
            return False
        self._done.add(key)
        return self.question.stated.has_marks or bool(self._places.remoteness(self._remote).any())

    @cached_property
    def _remote(self) -> Floats:
        if self._places.sites is None:
            return self._places.pool[:0]
        return self._places.most_remote(Budget())[:REMOTE_ROWS]

    def _can_weigh(self, free: int) -> bool:
        return 0 < free <= MOST_WEIGHED_BALLS.get(self.question.region.dimension, 0)

    def _by_the_kept(self, most: float, budget: Budget) -> list[Draft]:
        """With no free ball, a point that the kept ones miss refutes any radius up to `most`."""
        places = Places(self.question, 0)
        points = places.most_remote(budget) if len(places.demand.kept) else places.pool
        points = places.settled(points[:REMOTE_ROWS], budget)
        gaps = places.room(points).clip(max=most)
        if gaps.max(initial=0) <= 2 * places.loss:
            return []
        return [places.draft(points[[gaps.argmax()]], _ONE, 0, gaps.max())]

    def _by_the_sites(self, free: int, budget: Budget) -> list[Draft]:
        """One point that neither the kept centres nor the sites reach."""
        places, found = self._places, []
        points = places.settled(self._remote, budget)
        gaps = places.remoteness(points)
        for shortfall in SHORTFALLS if gaps.max(initial=0) > 2 * places.loss else ():
            point, radius = points[[gaps.argmax()]], gaps.max() * (1 - shortfall)
            radii = radius, radius * (1 + shortfall / 2)
            verdict = heavy_balls(point, _ONE, free, radii, places.sites, budget)
            if verdict.is_complete and not len(verdict.heavy):
                found.append(places.draft(point, _ONE, free, radius))
            if verdict.work > MOST_WORK_FOR_ONE:
                break
        return found

    def _weighing_for(self, free: int, effort: BoundEffort) -> tuple[Weighing, float]:
        """With the work at which it is to stop."""
        if self._weighing is None:
            self._weighing = Weighing(self._places, free, self._remote, effort.budget)
        work = effort.share * np.clip(WORK_PER_BALL * free, LEAST_WORK, MOST_WORK)
        return self._weighing, math.inf if effort.is_thorough else self._weighing.work + work

    def _narrow(self, balls: int, ceiling: float, effort: BoundEffort) -> None:
        """Bisect. A radius that is refuted costs little, so no attempt gets all the work."""
        weighing, limit = self._weighing_for(balls - self._kept, effort)
        resolution = THOROUGH_RESOLUTION if effort.is_thorough else RESOLUTION
        is_space = self.question.region.dimension > 2
        high, goal = ceiling, ceiling * (1 - effort.goal) + self._places.loss
        while weighing.work < limit and self.may_gain(balls, ceiling, effort):
            low = self.drafts.largest_radius(balls)
            if high - low < resolution * (ceiling - low):
                return
            radius = min(low + (high - low) * (BOLD_STEP if high == ceiling else 0.5), goal)
            gap = 1 - radius / ceiling
            effort.budget.report("lower bound", balls=balls, trying_gap=gap)
            slack = float(np.clip(SLACK_SHARE * gap, LEAST_SLACK, MOST_SLACK))
            slack *= SLACK_IN_SPACE if is_space else 1
            allowed = (weighing.work + limit) / 2
            draft = weighing.attempt(balls - self._kept, radius, slack, allowed, effort).draft
            if draft and draft.radius > low:
                self.drafts.append(draft)
            else:
                high = radius

    def _count_up(self, balls: int, radius: float, effort: BoundEffort) -> None:
        """Aim at one ball fewer than cover, then at what the weights call for, and then bisect."""
        high = balls - self._kept
        weighing, limit = self._weighing_for(high - 1, effort)
        wanted, free = radius * (1 + 1e-12) + self._places.loss, high - 1
        slack = min(COUNT_SLACK * free, MOST_SLACK)
        while not effort.budget.spent:
            effort.budget.report("lower bound", balls=free + self._kept)
            allowed = (weighing.work + limit) / 2
            draft, value = weighing.attempt(free, wanted, slack, allowed, effort)
            if draft:
                self.drafts.append(draft)
            else:
                high = free
            low = max(self.drafts.most_balls(balls, radius) - self._kept, 0)
            if high - low <= 1 or (draft and weighing.work >= limit):
                return
            free = (low + high) // 2
            if not draft and (value > free or (weighing.work >= limit and value > low + 1)):
                free = min(math.floor(value * (1 - 2 * CLEAR)), high - 1)
