"""Bounds for listed sites: by weights on points, and by branching where those fall short."""

import math
from dataclasses import replace
from functools import cached_property

from covering.arrays import Floats
from covering.bounds.radius.kind import QUICK_GAP, BoundEffort, Drafts, Kind
from covering.bounds.radius.question import Question
from covering.bounds.radius.sites.refuting import Refuting
from covering.search.sites.attempts import Verdict
from covering.search.sites.siting import Choice

USUAL_WORK = 3e8
"""Of one tree by default, which is about a second."""
MORE_WORK = 5
"""While a gap is not reached, each round allows so many times the work."""
WIDE_GAP = 0.02
"""If weights leave more, a tree gets that much at once among few points, and among many none."""
FEW_MORE = 4
"""So many trees, each for one ball more, are tried by default."""
HALVINGS, FIRST_DROP = 9, 0.02
"""Of the radii that weights alone are tried for, and how far below the covering the first lies."""
LATE_HALVINGS, LATE_CAUTION = 3, 0.7
"""After the time is up so many are tried, each at this share of the radius that is expected,
unless the bound has reached half the covering's."""
HALVING_SHARE = 15
"""The halvings end after this multiple of the work of a tree."""
FINE_ENOUGH = 0.08
"""The halving ends when it can gain no more than this share of the gap."""


class BySites(Kind):
    can_settle = True

    def __init__(self, question: Question, balls: int, drafts: Drafts) -> None:
        super().__init__(question, balls, drafts)
        self._kept = len(question.stated.keep)
        self._weighed: set[int] = set()
        """The numbers of balls for which weights alone have done what they can."""

    @cached_property
    def _refuting(self) -> Refuting:
        return Refuting(self.question, self.balls, self.drafts)

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> Floats | None:
        if self.question.demand.is_empty or balls < self._kept:
            return None
        refuting, free = self._refuting, balls - self._kept
        refuting.begin(effort.budget)
        work = USUAL_WORK * max(effort.share, 0.1)
        refuting.by_one_point(free, ceiling)
        if not refuting.is_small or effort.budget.spent:  # Then a tree may never get anywhere.
            self._halve(balls, ceiling, ceiling, work, effort)
            if self._is_wide(balls, ceiling) and not _is_asked_for(effort):
                return None
        while (goal := self._goal(free, ceiling, effort)) is not None:
            verdict = refuting.by_tree(free, goal, work)
            if verdict is Verdict.OPEN:
                self._approach(balls, goal, ceiling, work, effort)
            if self._is_better(best := refuting.best(free), ceiling):
                return refuting.siting.centers(refuting.siting.padded(best.sites, free))
            if verdict is Verdict.OPEN and (refuting.is_at_its_limit or not _is_asked_for(effort)):
                break
            if verdict is Verdict.REFUTED and self._goal(free, ceiling, effort) == goal:
                break
            work *= MORE_WORK if verdict is Verdict.OPEN else 1
        self._mark_tight(balls, ceiling)
        return None

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> Floats | None:
        if self.question.demand.is_empty or balls <= self._kept:
            return None
        refuting, work = self._refuting, USUAL_WORK * max(effort.share, 0.1)
        refuting.begin(effort.budget)
        reach = radius + 3 * refuting.siting.tie(radius)
        if self.drafts.most_balls(balls, radius) < 0:
            refuting.by_weights_on_count(balls - self._kept - 1, reach, work)
        first = max(self.drafts.most_balls(balls, radius) + 1, self._kept)
        if not refuting.is_small and balls - first > FEW_MORE:
            return None
        for count in range(first, balls if effort.is_spare_time else min(balls, first + FEW_MORE)):
            free = count - self._kept
            # A gap is about the radius, so only a plain time limit buys more work here.
            while (verdict := refuting.by_tree(free, reach, work)) is Verdict.OPEN:
                if refuting.is_at_its_limit or effort.budget.spent or not effort.is_spare_time:
                    return None
                work *= MORE_WORK
            if verdict is Verdict.COVERED:
                return refuting.siting.centers(refuting.best(free).sites)
        return None

    def _goal(self, free: int, ceiling: float, effort: BoundEffort) -> float | None:
        """The radius to refute next, or None if the drafts are good enough or the time is up."""
        ceiling = min(ceiling, self._refuting.best(free).radius)
        goal = ceiling * (1 - effort.goal)
        if self.question.demand.is_finite and (effort.gap or 0) <= QUICK_GAP:
            goal = ceiling - 3 * self._refuting.siting.tie(ceiling)
        is_reached = self.drafts.largest_radius(free + self._kept) > goal
        return None if is_reached or goal <= 0 or effort.budget.spent else goal

    def _approach(
        self, balls: int, high: float, ceiling: float, work: float, effort: BoundEffort
    ) -> None:
        """The goal has failed. Try smaller radii: with weights alone, and then with one tree."""
        refuting, free = self._refuting, balls - self._kept
        self._halve(balls, high, ceiling, work, effort)
        low = self.drafts.largest_radius(balls)
        is_worth_more = refuting.is_small and self.question.demand.is_finite
        for share in (1 / 3, 2 / 3):
            radius = low + share * (high - low)
            own = MORE_WORK * work if is_worth_more and self._is_wide(balls, ceiling) else work
            if not self.drafts.largest_radius(balls) < radius < high:
                continue
            effort.budget.report("lower bound", balls=balls, trying_gap=1 - radius / ceiling)
            if refuting.by_tree(free, radius, own) is not Verdict.REFUTED:
                break

    def _halve(
        self, balls: int, high: float, ceiling: float, work: float, effort: BoundEffort
    ) -> None:
        """Look for the largest radius that weights alone refute."""
        if balls in self._weighed:
            return
        refuting, free = self._refuting, balls - self._kept
        drop = FIRST_DROP if refuting.is_small else 4 * FIRST_DROP
        radius, limit = high * (1 - drop), refuting.work + HALVING_SHARE * work
        for halvings in range(HALVINGS):
            low = self.drafts.largest_radius(balls)
            if high - low <= FINE_ENOUGH * (ceiling - low) or refuting.work > limit:
                break
            if effort.budget.spent and (halvings >= LATE_HALVINGS or low > ceiling / 2):
                return
            radius = max(radius, (low + high) / 2)
            effort.budget.report("lower bound", balls=balls, trying_gap=1 - radius / ceiling)
            if (weight := refuting.by_weights(free, radius, work)) <= free:
                # In the plane, the weight is about inverse to the squared radius.
                high, radius = radius, radius * (1 - drop / 4) * math.sqrt(weight / free)
                if effort.budget.spent:
                    radius *= LATE_CAUTION
            else:
                radius = 0.0
        self._weighed.add(balls)

    def _is_wide(self, balls: int, ceiling: float) -> bool:
        return self.drafts.largest_radius(balls) < (1 - WIDE_GAP) * ceiling

    def _is_better(self, choice: Choice, ceiling: float) -> bool:
        """The covering's own radius is a little less than the ceiling, unless it is of points."""
        demand = self.question.demand
        ceiling *= (1 if demand.is_finite else 1 - QUICK_GAP) / self.question.stretch
        return choice.radius + demand.margin < ceiling - 2 * self._refuting.siting.tie(ceiling)

    def _mark_tight(self, balls: int, ceiling: float) -> None:
        drafts = self.drafts.for_balls(balls)
        is_met = drafts and drafts[0].radius >= ceiling - 3 * self._refuting.siting.tie(ceiling)
        if is_met and self.question.demand.is_finite:
            self.drafts[self.drafts.index(drafts[0])] = replace(drafts[0], is_tight=True)


def _is_asked_for(effort: BoundEffort) -> bool:
    """Whether a gap or a time limit asks for more than the usual work."""
    return effort.is_thorough or effort.is_spare_time
