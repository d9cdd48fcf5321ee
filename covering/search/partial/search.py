"""The most that so many balls cover, and the fewest that cover a share."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.effort import Effort
from covering.errors import InputError
from covering.problem import CoveringProblem
from covering.search.partial.choosing import CLOSED
from covering.search.partial.measure.content import SAME_SHARE
from covering.search.partial.setting import Setting

MOST_NEW_BALLS = 20_000
"""An area is cut into at most 200,000 cells, which tell little about more balls."""
USUAL_STARTS = 12
"""Other numbers of starts ask for more or less work in proportion."""
_FIRST_STEP = 0.04
"""Of the greedy count. The steps in the count double from there."""
_SAME_LAYOUT = 1e-7
"""A start that gains a smaller share has only come nearer to the same optimum."""


class Layout(NamedTuple):
    centers: Floats
    """The new ones."""
    share: float
    """With the kept ones."""


class PartialSearch:
    """Counts are of new balls. `on_layout` hears of each best one for a count, or enough for a
    share."""

    def __init__(
        self, problem: CoveringProblem, effort: Effort, on_layout: Callable[[Layout], None]
    ) -> None:
        self._effort, self._on_layout = effort, on_layout
        self._random = np.random.default_rng(effort.seed)
        self.setting = Setting(problem, effort.gap, self._random)
        self._usual_work = self._work = (effort.starts or USUAL_STARTS) / USUAL_STARTS

    @cached_property
    def start(self) -> Floats | None:
        given = self._effort.start
        return None if given is None else self.setting.new_among(given)

    def most(self, count: int, start: Floats | None, budget: Budget) -> Layout:
        _require_few(count)
        self._work = self._usual_work
        return self._attempt(count, start, None, budget, self._on_layout)

    def more_until_time(self, best: Layout, budget: Budget) -> Layout:
        while self._effort.is_timed and not (budget.spent or self._is_best(best)):
            self._work *= 2
            best = max(
                best, self._attempt(len(best.centers), best.centers, None, budget), key=_share
            )
            self._on_layout(best)
        return best

    def fewest(self, goal: float, budget: Budget) -> Layout:
        """If no centres are found that cover that share, those that come nearest."""
        setting = self.setting
        if setting.kept_share >= goal and setting.has_kept:
            return Layout(setting.nowhere, setting.kept_share)
        _require_few(setting.least_count(goal, MOST_NEW_BALLS) or 0)
        best = self._enough(goal, budget)
        if best.share >= goal:
            best = self._fewer(best, goal, budget)
        if budget.spent and len(best.centers):
            return best
        count = len(best.centers) or int(not setting.has_kept)
        return max(self._attempt(count, best.centers, None, budget), best, key=_share)

    def fewer_until_time(self, best: Layout, goal: float, budget: Budget) -> Layout:
        while self._effort.is_timed and best.share >= goal:
            if budget.spent or self._is_fewest(best, goal):
                break
            self._work *= 2
            best = self._fewer(best, goal, budget)
        return best

    def _enough(self, goal: float, budget: Budget) -> Layout:
        """Greedily, on finer and finer tables of what is left."""
        setting, best = self.setting, Layout(self.setting.nowhere, self.setting.kept_share)
        if self.start is not None:
            best = self._measured(self.start)
        while best.share < goal:
            more = setting.additions(best.centers, MOST_NEW_BALLS + 1, goal - best.share)
            _require_few(len(best.centers) + len(more))
            grown = self._measured(np.vstack([best.centers, more]))
            if grown.share <= best.share + SAME_SHARE:
                break
            self._on_layout(best := grown)
        return best

    def _fewer(self, best: Layout, goal: float, budget: Budget) -> Layout:
        """By steps that double while they succeed, and then by bisection."""
        failed, step = 0, math.ceil(_FIRST_STEP * len(best.centers))
        while not (budget.spent or self._is_fewest(best, goal)) and failed + 1 < len(best.centers):
            count = len(best.centers) - step
            least = self.setting.least_count(goal, len(best.centers)) or 1
            count = max(count, (failed + len(best.centers)) // 2, least)
            if (found := self._attempt(count, best.centers, goal, budget)).share >= goal:
                best, step = found, 2 * step
                self._on_layout(best)
            else:
                failed = count
        return best

    def _is_fewest(self, layout: Layout, goal: float) -> bool:
        count = len(layout.centers)
        return count <= 1 or self.setting.ceiling(count - 1) < goal

    def _is_best(self, layout: Layout) -> bool:
        ceiling = self.setting.ceiling(len(layout.centers))
        return layout.share >= ceiling * (1 - (self._effort.gap or 0)) - CLOSED

    def _attempt(
        self,
        count: int,
        start: Floats | None,
        goal: float | None,
        budget: Budget,
        on_layout: Callable[[Layout], None] = lambda layout: None,
    ) -> Layout:
        """With a goal, it ends as soon as that is met or cannot be."""
        setting, work = self.setting, self._work
        chosen = setting.chosen(count, start, goal, work, budget)
        firsts = [chosen] if start is None else [start, chosen]
        layouts = [self._measured(setting.resized(own, count)) for own in firsts]
        on_layout(best := max(layouts, key=_share))

        def is_open() -> bool:
            is_decided = goal is not None and not best.share < goal <= setting.ceiling(count)
            return not (budget.spent or is_decided or self._is_best(best))

        if setting.is_fine or not count:
            return best
        for number in range(len(layouts) + setting.restarts(round(work * USUAL_STARTS))):
            if not is_open():
                break
            own = layouts[number].centers if number < len(layouts) else None
            own = setting.restart(best.centers, number) if own is None else own
            found = self._measured(setting.improved(own, budget))
            if found.share > best.share + _SAME_LAYOUT:
                on_layout(best := found)
            budget.report("search", balls=count, share=best.share)
        if is_open():
            best = max(best, self._measured(setting.polished(best.centers, budget)), key=_share)
        return best

    def _measured(self, centers: Floats) -> Layout:
        centers = self.setting.settled(centers)
        return Layout(centers, self.setting.share(centers))


def _share(layout: Layout) -> float:
    return layout.share


def _require_few(count: int) -> None:
    if count > MOST_NEW_BALLS:
        raise InputError(
            f"a budget or a share takes at most {MOST_NEW_BALLS:,} new balls, and this needs more"
        )
