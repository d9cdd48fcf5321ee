"""Nets as a kind of lower bound: first at a safe gap, and then at the covering's own radius."""

import math
from functools import partial

from covering.arrays import Floats
from covering.bounds.radius.kind import FEW_BALLS, BoundEffort, Draft, Kind
from covering.bounds.radius.nets.figures import Disk, Figure
from covering.bounds.radius.nets.recognising import figure_of
from covering.bounds.radius.nets.search import NetSearch
from covering.bounds.radius.nets.stating import BELOW, bound_of, optimum_of
from covering.bounds.radius.question import Question
from covering.budget import Budget, clock
from covering.problem import CoveringProblem
from covering.regions.region import projection_of
from covering.search.radius.covering_radius import covering_radius

QUICK_WORK = 100_000_000
"""The default effort, which takes under a second."""
QUICK_BALLS, MOST_BALLS = 17, 24
"""With more, no search of the default size, or of any that a file can hold, is closed."""
MOST_INTEGERS = 40_000_000
"""In a proof: about 130 MB, and most of a minute for the checker."""
INTEGERS_PER_SECOND = 500_000
"""So many are written and checked, for each second of a time limit."""
FIRST_GAP, SECOND_GAP = 0.05, 0.02
"""The first leaves a bound if the last search is cut short. The second serves if that is likely."""
SECOND_COST, LAST_COST = 2.5, 8.0
"""About so many times that of the first gap."""
WORTH_STOPPING = 0.01
"""A polygon's search takes no less work at a narrower gap than at none."""
ABOVE = 1 + 1e-10
"""A factor on a radius, for the floats between the search and the checker."""
BETTER, BETTER_IF_CURVED = 1 - 3e-9, 1 - 1e-7
"""A covering must have less than this share of the proved radius, which has a margin of its own."""


class ByNets(Kind):
    takes = ("radius", "centers_inside")
    can_settle = True

    _figure: Figure | None = None
    _is_looked_for = False
    _first_cost = (0.0, 0, 0)
    """The seconds, the work and the integers of the search at the first gap."""
    _settled = -1
    """The number of balls for which a search has closed at no gap."""

    def goes_first(self, balls: int) -> bool:
        return balls <= FEW_BALLS

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> Floats | None:
        if balls == self._settled or not (figure := self._figure_for(balls, effort)):
            return None
        is_exact = not isinstance(figure, Disk) and effort.goal < WORTH_STOPPING
        goal, work = 0.0 if is_exact else effort.goal, _work_allowed(effort)
        better = ceiling * (BETTER_IF_CURVED if self.question.is_curved else BETTER)
        for gap in (FIRST_GAP, SECOND_GAP, goal):
            level = ceiling * (1 - max(gap, goal)) * ABOVE
            is_known = self.drafts.largest_radius(balls) * ABOVE**2 >= level
            if is_known or (gap == SECOND_GAP and self._fits(LAST_COST, work, effort)):
                continue
            if gap != FIRST_GAP and not self._fits(SECOND_COST, work, effort):
                break
            started, stops_at = clock(), better if isinstance(figure, Disk) else 0.0
            search = self._search(figure, balls, level, stops_at, work, effort, trying_gap=gap)
            work -= search.work
            if gap == FIRST_GAP:
                self._first_cost = clock() - started, search.work, search.integers
            if search.is_closed and (gap == 0 or search.best < search.first_level):
                self._settled = balls
            centers = self._centers(search, better)
            if centers is not None or balls == self._settled or not search.is_closed:
                return centers
        return None

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> Floats | None:
        work = _work_allowed(effort)
        for count in range(max(self.drafts.most_balls(balls, radius) + 1, 1), balls):
            if not (figure := self._figure_for(count, effort)):
                break
            if radius * ABOVE > figure.largest_radius * self._size(figure):
                break
            search = self._search(figure, count, radius * ABOVE, radius / ABOVE, work, effort)
            work -= search.work
            if not search.is_closed:
                return self._centers(search, radius)
        return None

    def _figure_for(self, balls: int, effort: BoundEffort) -> Figure | None:
        if balls > (QUICK_BALLS if _work_allowed(effort) < math.inf else MOST_BALLS):
            return None
        if not self._is_looked_for:
            self._figure = figure_of(self.question, effort.budget)
            self._is_looked_for = not effort.budget.spent
        return self._figure

    def _size(self, figure: Figure) -> float:
        """The unit of its frame, in the region's unit coordinates."""
        return float(figure.frame.scale / self.question.extent.frame.scale)

    def _fits(self, factor: float, work: float, effort: BoundEffort) -> bool:
        """Whether there is time and room for so many times the search at the first gap."""
        allowed = effort.budget.remaining, work, _integers_allowed(effort.budget)
        return all(factor * cost <= most for cost, most in zip(self._first_cost, allowed))

    def _search(
        self,
        figure: Figure,
        balls: int,
        level: float,
        stops_at: float,
        work: float,
        effort: BoundEffort,
        **figures: float,
    ) -> NetSearch:
        """Adds its draft if it is closed."""
        size, budget = self._size(figure), effort.budget
        search = NetSearch(figure, balls, min(level / size, figure.largest_radius), stops_at / size)
        for _ in search.run(work, effort.workers, budget):
            budget.report("lower bound", balls=balls, **figures, nets=search.nodes)
            if search.integers > _integers_allowed(budget):
                search.is_stuck = True
        if search.is_closed and search.refuted > 0:
            radius = search.refuted * size * BELOW**2
            write = partial(bound_of, search, self.question)
            is_solved = not isinstance(figure, Disk) and search.centers is not None
            sharpen = partial(optimum_of, search) if is_solved else None
            self.drafts.append(Draft(figure.form, balls, radius, write, sharpen))
        return search

    def _centers(self, search: NetSearch, radius: float) -> Floats | None:
        """In unit coordinates, if the search has met some that cover the region with less."""
        extent, figure = self.question.extent, search.figure
        if search.centers is None or search.best * self._size(figure) >= radius:
            return None
        middle = extent.frame.exact_to_unit([figure.frame.origin])
        centers = middle + self._size(figure) * search.centers
        return centers if covering_radius(extent, centers).radius < radius else None


def may_be_settled(problem: CoveringProblem, budget: Budget) -> bool:
    """Whether nets may prove a covering by a given number of equal balls optimal."""
    is_few = problem.radius is None and (problem.balls or math.inf) <= MOST_BALLS
    if not (is_few and ByNets.accepts(problem)) or projection_of(problem.region):
        return False
    return figure_of(Question(problem), budget) is not None


def _work_allowed(effort: BoundEffort) -> float:
    return math.inf if effort.is_thorough or effort.is_spare_time else effort.share * QUICK_WORK


def _integers_allowed(budget: Budget) -> float:
    return min(MOST_INTEGERS, INTEGERS_PER_SECOND * (budget.seconds or math.inf))
