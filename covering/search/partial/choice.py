"""Some sites of a table, changed one at a time."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.search.partial.table import Table

LEAST_GAIN = 1e-13
"""A smaller one may be rounding."""
_STEP_WORK = 10_000
"""Work is counted in entries read. Python takes about as long as so many for any step."""
_SHAKEN, _RESETTLED = 3, 8
"""A kick takes away up to so many neighbouring sites, and then so many may move."""


class Choice:
    def __init__(self, table: Table, sites: Iterable[int] = ()) -> None:
        self._table, self._counts = table, np.zeros(len(table.weights), np.int32)
        self.gains = table.by_site @ table.weights
        """What each site would add."""
        self.sites: list[int] = []
        self.value, self.work = 0.0, 0
        for site in sites:
            self.add(site)

    def add(self, site: int) -> None:
        cells = self._cells_of(site)
        self._change(cells[self._counts[cells] == 0], 1)
        self._counts[cells] += 1
        self.sites.append(int(site))

    def drop(self, site: int) -> None:
        cells = self._cells_of(site)
        self._counts[cells] -= 1
        self._change(cells[self._counts[cells] == 0], -1)
        self.sites.remove(site)

    def _cells_of(self, site: int) -> Ints:
        by_site = self._table.by_site
        return by_site.indices[by_site.indptr[site] : by_site.indptr[site + 1]]

    def _change(self, cells: Ints, sign: int) -> None:
        by_cell, weights = self._table.by_cell, sign * self._table.weights[cells]
        starts = by_cell.indptr[cells]
        sizes = by_cell.indptr[cells + 1] - starts
        entries = np.arange(sizes.sum()) + np.repeat(starts - np.cumsum(sizes) + sizes, sizes)
        np.subtract.at(self.gains, by_cell.indices[entries], np.repeat(weights, sizes))
        self.value += float(weights.sum())
        self.work += len(entries) + _STEP_WORK

    def fill(self, count: int, goal: float = np.inf) -> None:
        """Add the best sites until there are so many, or the goal is met, or none adds anything."""
        while len(self.sites) < count and self.value < goal and len(self.gains):
            if self.gains[best := int(self.gains.argmax())] <= LEAST_GAIN:
                return
            self.add(best)

    def trim(self, count: int) -> None:
        """Drop the sites that would be missed least."""
        while len(self.sites) > count:
            losses = self._table.by_site[self.sites] @ (self._table.weights * (self._counts == 1))
            self.drop(self.sites[int(losses.argmin())])

    def settle(self, budget: Budget, movable: Iterable[int] | None = None) -> None:
        """Swap each site for the best other one, until no swap gains."""
        turns = list(self.sites if movable is None else movable)
        unmoved, turn = 0, 0
        while unmoved < len(turns) and not budget.spent:
            site = turns[turn]
            self.drop(site)
            best = int(self.gains.argmax())
            is_better = self.gains[best] > max(self.gains[site], 0) + LEAST_GAIN
            turns[turn], unmoved = (best, 1) if is_better else (site, unmoved + 1)
            self.add(turns[turn])
            turn = (turn + 1) % len(turns)

    def kick(self, points: Floats, random: np.random.Generator, budget: Budget) -> None:
        """Force a site in and some near ones out, and take that back unless it ends as well."""
        before, value, odds = set(self.sites), self.value, self.gains.clip(0) ** 2
        if not (self.sites and odds.max() > LEAST_GAIN**2):
            self.work += _STEP_WORK
            return
        forced = int(random.choice(len(odds), p=odds / odds.sum()))
        self.add(forced)
        for site in self._nearest(points, forced, 1 + int(random.integers(_SHAKEN + 1)))[1:]:
            self.drop(site)
        self.trim(len(before))
        self.fill(len(before))
        changed = before.symmetric_difference(self.sites)
        near = {site for own in changed for site in self._nearest(points, own, _RESETTLED)}
        self.settle(budget, sorted(near - {forced}))
        if self.value < value - LEAST_GAIN:
            self.become(before)

    def become(self, sites: Iterable[int]) -> None:
        wanted, present = set(sites), set(self.sites)
        for site in sorted(present - wanted):
            self.drop(site)
        for site in sorted(wanted - present):
            self.add(site)

    def _nearest(self, points: Floats, site: int, count: int) -> list[int]:
        squares = np.square(points[self.sites] - points[site]).sum(axis=1)
        return [self.sites[k] for k in np.argsort(squares, kind="stable")[:count]]


def nearest_sites(sites: Floats, centers: Floats) -> list[int]:
    return np.unique(KDTree(sites).query(centers)[1]).tolist() if len(centers) else []
