"""One problem with a budget or a share, and the steps that its search is made of."""

import math
import sys
from bisect import bisect_left
from functools import cached_property, partial

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.budget import Budget
from covering.problem import CoveringProblem
from covering.search.marks.oracle import enclosing
from covering.search.partial import candidates
from covering.search.partial.bounds import Prices
from covering.search.partial.choice import Choice
from covering.search.partial.choosing import Chooser
from covering.search.partial.improving import Improver
from covering.search.partial.loads import loads_within
from covering.search.partial.measure.area import Area
from covering.search.partial.measure.content import Content, whole_if_near
from covering.search.partial.measure.kind import Balls, Cells
from covering.search.partial.measure.lines import Lines
from covering.search.partial.measure.points import Points
from covering.search.partial.standing import Standing
from covering.search.partial.table import Menu, means_of, squares_of
from covering.search.sites.reach import pairs_within

_SPACING = 1 / 6
"""Of the radius, between the candidates for centres that will be moved afterwards."""
_ROUGH_ENTRIES = 1_500_000
"""Of their table."""
_FINE_ENTRIES, _MOST_DETAIL = 4_000_000, 40
_ROUGH_WORK = 0.25
"""Of the usual work on a table, since its best sites are then only a start."""
_BLURS, _BLURRED_STEPS = (0.3, 0.1), 30
"""In radii, one after the other, and the steps with each."""
_POLISHING_STEP, _POLISHING_WORK, _MOST_POLISHING_STEPS = 0.01, 1500, 60
"""The first step in radii, and steps times balls."""
_CELLS_FOR_ALL_STARTS, _FEWEST_STARTS = 10_000, 2
"""With more cells, each of the usual starts takes longer, and so there are fewer."""
_SAME_CENTER = 1e-7
"""In radii."""


class Setting:
    """Centres here are the new ones, in the region's plane. Shares count the kept ones too."""

    def __init__(
        self, problem: CoveringProblem, gap: float | None, random: np.random.Generator
    ) -> None:
        assert problem.radius is not None
        self._content, self._standing = Content.of(problem.region), Standing(problem)
        self._radius, self._space = float(problem.radius), self._content.space
        radii = np.array(problem.radii or [problem.radius] * len(problem.keep), dtype=float)
        self._kept, self._gap, self._random = Balls(problem.kept_centers, radii), gap, random
        self.nowhere = np.empty((0, problem.region.dimension))
        self.has_kept = bool(problem.keep)
        self.kept_share = self.share(self.nowhere)
        self.is_finite = all(kind.is_finite for kind in self._content.kinds)
        self.is_fine = self.is_bounded = False
        """Whether the table of sites is all but the true problem; whether its ceilings hold."""
        self._chooser = self._first_chooser()

    def _balls(self, centers: Floats) -> Balls:
        return self._kept.beside(centers, self._radius)

    def share(self, centers: Floats) -> float:
        return self._content.share(self._balls(centers))

    @cached_property
    def _cells(self) -> Cells:
        """With listed sites they are as fine as a table allows, since its ceilings gain by that."""
        cells = self._content.cells(self._radius, self._kept)
        if self._standing.listed is None or self.is_finite:
            return cells
        entries = pairs_within(cells.points, self._standing.tree, self._radius)
        detail = min(_FINE_ENTRIES / (entries + 1), _MOST_DETAIL)
        return self._content.cells(self._radius, self._kept, detail) if detail > 2 else cells

    @cached_property
    def _improver(self) -> Improver:
        return Improver(self._space, self._standing, self._cells, self._radius)

    def _first_chooser(self) -> Chooser | None:
        """None if nothing is left to cover."""
        sites, between = self._standing.listed, None
        if sites is not None:
            between = self._content.cells_between(sites, self._radius, self._kept)
        cells = between or self._cells
        if not len(cells.points):
            self.is_fine = self.is_bounded = True
            return None
        is_fine, self.is_bounded = between is not None, sites is not None
        if sites is None and self.is_finite:
            found = candidates.for_points(cells.points, self._radius, self._standing, self._space)
            if found:
                is_fine, (sites, self.is_bounded) = True, found
        menu = self._menu(cells, sites)
        if menu.is_merged and self._standing.listed is None:
            self.is_bounded = False
        is_fine &= not menu.is_merged
        self.is_fine = is_fine and self.is_bounded
        is_sharpened = self.is_bounded and menu.is_merged and self._content.dimension == 2
        prices = partial(self._true_prices, menu, cells) if is_sharpened else None
        return Chooser(menu, is_fine, self.is_bounded, self._gap, prices)

    def _true_prices(self, menu: Menu, cells: Cells, shares: Floats) -> Prices:
        assert self._standing.listed is not None
        shares = np.append(shares, 1.0)[menu.table.merged_into[menu.merged_into]]
        reach = self._space.on_map(self._radius + float(cells.slack.max()))
        loads = loads_within(cells.points, cells.weights * shares, self._standing.listed, reach)
        return Prices(float(cells.weights @ (1 - shares)), loads, shares)

    def _menu(self, cells: Cells, sites: Floats | None) -> Menu:
        if sites is not None:
            return Menu.of(self._space, cells, sites, self._radius)
        width = float(np.ptp(cells.points, axis=0).max()) or self._radius
        spacing = _SPACING * min(self._radius, width / 2)
        points = means_of(cells.points, cells.weights, squares_of(cells.points, spacing))
        sites = candidates.scattered(points, self._radius, self._standing, self._random)
        return Menu.of(self._space, cells, sites, self._radius, spacing, _ROUGH_ENTRIES)

    def ceiling(self, count: int | None) -> float:
        """No such number of centres covers more, up to rounding. None stands for any number."""
        count = sys.maxsize if count is None else count
        most = self._content.most_in_balls(count, self._radius)
        if self.is_bounded:
            error = max(kind.error for kind in self._content.kinds)
            most = min(most, self._chooser.ceiling(count) + error if self._chooser else 0.0)
        return whole_if_near(self.kept_share + most)

    def least_count(self, share: float, most: int) -> int | None:
        """The first whose ceiling is that high, and at most `most` + 1. None if none is."""
        if self.ceiling(None) < share:
            return None
        return bisect_left(range(most + 1), share, key=self.ceiling)

    def new_among(self, centers: Floats) -> Floats:
        """Those that are not kept ones, moved to where they may stand."""
        away = KDTree(self._kept.centers).query(centers)[0]
        return self._standing.nearest(centers[away > _SAME_CENTER * self._radius])

    def chosen(
        self, count: int, start: Floats | None, goal: float | None, work: float, budget: Budget
    ) -> Floats:
        """At most so many sites of the table."""
        if self._chooser is None:
            return self.nowhere
        work *= 1 if self._standing.listed is not None or self.is_finite else _ROUGH_WORK
        goal = None if goal is None else goal - self.kept_share
        return self._chooser.best(count, start, goal, work, self._random, budget)

    def additions(self, centers: Floats, count: int, gain: float = math.inf) -> Floats:
        """At most so many more, chosen greedily, and no more than gain about that share."""
        if self._chooser is None:
            return self.nowhere
        if not len(centers):
            return self._chooser.greedy(count, gain)
        if not len((cells := self._content.cells(self._radius, self._balls(centers))).points):
            return self.nowhere
        sites = self._chooser.sites if self.is_fine else self._standing.listed
        return self._greedy(self._menu(cells, sites), count, gain)

    def _greedy(self, menu: Menu, count: int, gain: float = math.inf) -> Floats:
        choice = Choice(menu.table)
        choice.fill(count, gain)
        return menu.sites[choice.sites]

    def resized(self, centers: Floats, count: int) -> Floats:
        """Exactly so many. Those that nothing is left for go to unused places."""
        if len(centers) > count and len(self._cells.points):
            menu = Menu.of(self._space, self._cells, centers, self._radius)
            choice = Choice(menu.table, range(len(menu.sites)))
            choice.trim(count)
            centers = menu.sites[sorted(choice.sites)]
        while len(centers) < count and len(more := self.additions(centers, count - len(centers))):
            if self.share(grown := np.vstack([centers, more])) <= self.share(centers):
                break
            centers = grown
        return np.vstack([centers[:count], self._spare(centers, max(count - len(centers), 0))])

    def _spare(self, centers: Floats, count: int) -> Floats:
        if not count:
            return self.nowhere
        if (places := self._standing.listed) is None:
            places = self._chooser.sites if self._chooser else self._kept.centers
        is_unused = KDTree(self._balls(centers).centers).query(places)[0] > 0
        places = places[is_unused] if is_unused.any() else places
        return self._standing.nearest(places[np.arange(count) % len(places)])

    def restarts(self, starts: int) -> int:
        if self._standing.listed is not None:
            return 0
        share = min(_CELLS_FOR_ALL_STARTS / max(len(self._cells.points), 1), 1)
        return max(round(starts * share), min(starts, _FEWEST_STARTS))

    def restart(self, best: Floats, number: int) -> Floats:
        """A lattice for an area, and in turn with it the best centres with one or two moved."""
        cells, random, count = self._cells, self._random, len(best)
        if (area := self._content.kind(Area)) and number % 2:
            each = area.total * (1 - self.kept_share) / count * random.uniform(0.85, 1.1)
            spacing = min(math.sqrt(each / math.sin(math.pi / 3)), 2 * self._radius)
            nodes = self._standing.nearest(candidates.lattice(cells.points, spacing, random))
            chosen = self._greedy(Menu.of(self._space, cells, nodes, self._radius), count)
            return self.resized(chosen, count)
        is_missed = KDTree(best).query(cells.points)[0] > self._radius
        odds = cells.weights * is_missed if is_missed.any() else cells.weights
        moved = random.permutation(count)[: random.integers(1, 3)]
        centers = best.copy()
        targets = cells.points[random.choice(len(odds), len(moved), p=odds / odds.sum())]
        centers[moved] = self._standing.nearest(targets)
        return centers

    def improved(self, centers: Floats, budget: Budget) -> Floats:
        improver = self._improver
        for blur in self._radius * np.array(_BLURS) if self._standing.listed is None else ():
            centers = improver.climbed(
                centers, improver.blurred(blur), blur, _BLURRED_STEPS, budget
            )
        if self._standing.listed is None and not self._content.kind(Points):
            return centers
        return improver.relocated(centers, self._random, budget)

    def polished(self, centers: Floats, budget: Budget) -> Floats:
        """Along the gradient of the true area and length, or else by the very cells."""

        def slopes(centers: Floats) -> tuple[float, Floats]:
            service = self._content.service(self._balls(centers))
            return float(service.amounts.sum()), service.slopes[len(self._kept.radii) :]

        if self._standing.listed is not None:
            return centers
        if not (self._content.kind(Area) or self._content.kind(Lines)):
            return self._improver.relocated(centers, self._random, budget)
        steps = min(_POLISHING_WORK // len(self._balls(centers).radii), _MOST_POLISHING_STEPS)
        first_step = _POLISHING_STEP * self._radius
        return self._improver.climbed(centers, slopes, first_step, steps, budget)

    def settled(self, centers: Floats) -> Floats:
        """Moved so that rounding them loses nothing: into their region, or amid their points."""
        points = self._content.kind(Points)
        if not (self._standing.is_anywhere and self.is_finite and points and len(centers)):
            return self._standing.settled(centers)
        owners = points.owners(self._balls(centers)) - len(self._kept.radii)
        origin, is_served = points.points[0], owners >= 0
        offsets = points.points[is_served] - origin
        middles = (
            origin
            + enclosing(
                offsets / self._radius, owners[is_served], (centers - origin) / self._radius
            )
            * self._radius
        )
        return middles if self.share(middles) >= self.share(centers) else centers
