"""The bound by weighted packings: no ball holds its share of the weight on some points."""

import math
from functools import cached_property

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.kind import BoundEffort, Draft, Drafts, Kind
from covering.bounds.radius.packing.places import Places
from covering.bounds.radius.packing.plain import largest_packing, widest_packings
from covering.bounds.radius.packing.weighing import Weighing
from covering.bounds.radius.question import Question
from covering.budget import Budget

WORK_PER_BALL, LEAST_WORK, MOST_WORK = 30_000_000, 300_000_000, 2_500_000_000
"""The default effort, in the measure of `Weighing`. The most takes about ten seconds."""
MOST_WEIGHED_BALLS = {1: 3000, 2: 3000, 3: 300, 4: 30}
"""By dimension. Beyond, the checker could not search all places for a heavy ball."""
FIRST_SHARE = 0.8
"""Of the covering's radius, the first to be tried. Weights refute it for nearly any set."""
FIRST_ROUNDS, MOST_ROUNDS = 4, 256
SLACK_SHARE, LEAST_SLACK, MOST_SLACK = 0.02, 1e-7, 2e-3
"""Weights hold for a radius that is larger by this share of the gap, which spares the checker."""
COUNT_SLACK = 1e-5
RESOLUTION = 0.1
"""Radii are not told apart if they differ by less than this share of the gap."""
OFF_THE_SITES = 1 - 1e-7
"""A ball that barely misses the sites takes the checker many boxes."""
REMOTE_ROWS = 10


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
        if not any(draft.form == "packing" for draft in self.drafts.for_balls(balls)):
            self.drafts += self._by_one_point(free, budget)
            self.drafts += widest_packings(self._places, free, ceiling, budget) if free else []
        if self._can_weigh(free) and self.may_gain(balls, ceiling, effort):
            self._narrow(balls, ceiling, effort)

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> None:
        free, budget = balls - 1 - self._kept, effort.budget
        if free < 0 or not self._is_new(balls, False, effort):
            return
        self.drafts += self._by_one_point(0, budget)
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

    def _by_one_point(self, free: int, budget: Budget) -> list[Draft]:
        """One that neither the kept centres nor the sites reach."""
        places = self._places if free else Places(self.question, 0)
        if not (places.sites if free else len(places.demand.kept)):
            return []
        points = places.settled(self._remote if free else places.most_remote(budget)[:10], budget)
        gaps = places.remoteness(points) * (OFF_THE_SITES if free else 1)
        if gaps.max(initial=0) <= 2 * places.loss:
            return []
        return [places.draft(points[[gaps.argmax()]], np.ones(1, np.int64), free, gaps.max())]

    def _weighing_for(self, free: int, effort: BoundEffort) -> tuple[Weighing, float]:
        """With the work at which it is to stop."""
        if self._weighing is None:
            self._weighing = Weighing(self._places, free, self._remote, effort.budget)
        work = effort.share * np.clip(WORK_PER_BALL * free, LEAST_WORK, MOST_WORK)
        return self._weighing, math.inf if effort.is_thorough else self._weighing.work + work

    def _narrow(self, balls: int, ceiling: float, effort: BoundEffort) -> None:
        """Bisect. Then, with more patience, go on to the radii that were only given up."""
        free, budget = balls - self._kept, effort.budget
        weighing, limit = self._weighing_for(free, effort)
        hopeless = high = ceiling
        goal, rounds = ceiling * (1 - effort.goal), FIRST_ROUNDS
        while weighing.work < limit and self.may_gain(balls, ceiling, effort):
            low = self.drafts.largest_radius(balls)
            if high - low < RESOLUTION * (ceiling - low):
                if high == hopeless or rounds >= MOST_ROUNDS or weighing.is_too_large(free):
                    return
                high, rounds = hopeless, 2 * rounds
            radius = (low + high) / 2
            if high == ceiling:
                radius = min(max(ceiling - (ceiling - low) / 3, low), goal + self._places.loss)
                radius = min(radius, FIRST_SHARE * ceiling) if low < 0.7 * ceiling else radius
            gap = 1 - radius / ceiling
            budget.report("lower bound", balls=balls, trying_gap=gap)
            slack = float(np.clip(SLACK_SHARE * gap, LEAST_SLACK, MOST_SLACK))
            attempt = weighing.attempt(free, radius, slack, rounds, budget)
            if attempt.draft and attempt.draft.radius > low:
                self.drafts.append(attempt.draft)
            else:
                high = radius
                hopeless = radius if attempt.is_hopeless or attempt.draft else hopeless

    def _count_up(self, balls: int, radius: float, effort: BoundEffort) -> None:
        """Aim at the most balls that may be too few, and take what the weights reach meanwhile."""
        most, budget = balls - 1 - self._kept, effort.budget
        weighing, limit = self._weighing_for(most, effort)
        wanted = radius * (1 + 1e-12) + self._places.loss
        for _ in range(MOST_ROUNDS):
            refuted = self.drafts.most_balls(balls, radius) - self._kept
            if refuted >= most or weighing.work >= limit or budget.spent:
                return
            attempt = weighing.attempt(most, wanted, COUNT_SLACK, FIRST_ROUNDS, budget)
            is_last = attempt.is_hopeless or weighing.is_too_large(most)
            reached = min(math.ceil(attempt.value * (1 - 1e-3)) - 1, most - 1)
            if attempt.draft is None and reached > max(refuted, 0):
                attempt = weighing.attempt(reached, wanted, COUNT_SLACK, 2 * FIRST_ROUNDS, budget)
            if attempt.draft:
                self.drafts.append(attempt.draft)
            if is_last:
                return
