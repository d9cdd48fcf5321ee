"""The best sites of a menu: greedily, by swaps and kicks, and by HiGHS."""

import math
from collections.abc import Callable

import numpy as np

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.search.partial.bounds import Prices, by_highs, prices_for
from covering.search.partial.choice import Choice, nearest_sites
from covering.search.partial.table import Menu, Table

CLOSED = 1e-9
"""A ceiling within this of a share is taken to meet it."""
_KICK_WORK, _KICK_WORK_A_SITE = 20_000_000, 400_000
"""Entries read. The first takes about a third of a second."""
_QUICK_ENTRIES, _MOST_ENTRIES = 3000, 30_000
"""Of a table for HiGHS, whose first node then takes less than the kicks, or some seconds."""
_ENTRIES_A_CELL = 20
"""A cell is a row, and costs HiGHS at least as much as so many entries."""
_NODE_WORK = 2_000_000
"""HiGHS gets this work in nodes times entries."""
_MOST_OVERLAPS = 20_000_000
"""Of two sites in a cell, counted to find the sites that others make useless."""


class Chooser:
    """It remembers its ceilings from one count to the next."""

    def __init__(
        self,
        menu: Menu,
        is_fine: bool,
        is_bounded: bool,
        gap: float | None,
        true_prices: Callable[[Floats], Prices] | None = None,
    ) -> None:
        """`is_fine`: the generous table is all but the true one. `is_bounded`: its ceilings hold
        for every place where a centre may stand. `true_prices` carries the shares of a merged
        table over to the cells and sites that it was made from."""
        self._true_prices = true_prices
        self.sites, self._gap = menu.sites, gap
        self._table = menu.generous if is_fine else menu.table
        self._generous = menu.generous if is_bounded else self._table
        self._is_fine, self._is_bounded = is_fine, is_bounded
        self._ceilings = Prices.of(self._generous, np.ones(len(self._generous.weights))).ceilings
        self._ceilings = np.minimum(self._ceilings, self._generous.weights.sum())
        self._grain = _grain_of(menu.weights)

    def ceiling(self, count: int) -> float:
        """Of the generous table, for so many sites."""
        ceiling = float(self._ceilings[min(count, len(self._ceilings) - 1)])
        return np.floor(ceiling / self._grain + 1e-6) * self._grain if self._grain else ceiling

    def greedy(self, count: int, goal: float = np.inf) -> Floats:
        choice = Choice(self._table)
        choice.fill(count, goal)
        return self.sites[choice.sites]

    def best(
        self,
        count: int,
        start: Floats | None,
        goal: float | None,
        work: float,
        random: np.random.Generator,
        budget: Budget,
    ) -> Floats:
        """At most `count` sites. With a goal, only whether it can be met matters. `work` is a
        multiple of the usual."""
        if not (count := min(count, self._table.sites)) or not len(self._table.weights):
            return self.sites[:0]
        starts = [[]] if start is None else [nearest_sites(self.sites, start), []]
        choice = max((self._settled(own, count, budget) for own in starts), key=lambda c: c.value)

        def is_open() -> bool:
            if budget.spent or (goal is not None and choice.value >= goal):
                return False
            value = self._generous.value(choice.sites)
            return self.ceiling(count) > max(value * (1 + (self._gap or 0)) + CLOSED, goal or 0)

        prices = None
        if (self._is_fine or self._is_bounded) and is_open():
            prices = self._relax(choice, count, goal, budget)
        if prices and self._is_fine and is_open():
            self._branch(choice, count, prices, goal, work, budget, is_quick=True)
        if is_open():
            limit = choice.work + work * (_KICK_WORK + _KICK_WORK_A_SITE * count)
            enough = min(self.ceiling(count) - CLOSED, np.inf if goal is None else goal)
            while choice.work < limit and choice.value < enough and not budget.spent:
                choice.kick(self.sites, random, budget)
            choice.settle(budget)
        if prices and self._is_fine and is_open():
            self._branch(choice, count, prices, goal, work, budget, is_quick=False)
        return self.sites[sorted(choice.sites)]

    def _settled(self, sites: list[int], count: int, budget: Budget) -> Choice:
        choice = Choice(self._table, sites)
        choice.trim(count)
        choice.fill(count)
        choice.settle(budget)
        return choice

    def _relax(self, choice: Choice, count: int, goal: float | None, budget: Budget) -> Prices:
        known = self._generous.value(choice.sites)
        enough = max(known + max(self._grain * (1 - 1e-5), CLOSED), goal or 0)
        prices = prices_for(self._generous, count, known, enough, budget)
        self._ceilings = np.minimum(self._ceilings, prices.ceilings)
        if self._true_prices and not budget.spent:
            shares = prices_for(
                self._table, count, choice.value, choice.value + CLOSED, budget
            ).shares
            # The last ceiling stands for any greater number of sites too.
            true = self._true_prices(shares).ceilings[: len(self._ceilings) - 1]
            self._ceilings[:-1] = np.minimum(self._ceilings[:-1], true)
        return prices

    def _branch(
        self,
        choice: Choice,
        count: int,
        prices: Prices,
        goal: float | None,
        work: float,
        budget: Budget,
        is_quick: bool,
    ) -> None:
        """HiGHS on the sites that could be in a better choice, or on the likeliest of them.

        If it is to be quick, only where those are few.
        """
        needed = max(choice.value + self._grain / 2, (goal or 0) - CLOSED)
        ceilings = prices.ceilings_with(count)
        order, taken = np.argsort(-ceilings, kind="stable"), int((ceilings > needed).sum())
        most = _QUICK_ENTRIES if is_quick else _MOST_ENTRIES * max(work, 1)
        while True:
            sites = np.union1d(order[:taken], choice.sites).astype(int)
            sites = sites[_needed(self._table.of_sites(sites))]
            core = self._table.of_sites(sites)
            size = max(core.by_site.nnz, _ENTRIES_A_CELL * len(core.weights))
            if size <= most or (self._gap is not None and not is_quick):
                break
            if is_quick or (taken := taken * 4 // 5) < count:
                return
        nodes = None if self._gap is not None else math.ceil(work * _NODE_WORK / core.by_site.nnz)
        solved = by_highs(core, count, needed, nodes, self._gap or 0, budget)
        if solved.sites is not None and core.value(solved.sites) > choice.value:
            choice.become(sites[solved.sites].tolist())
        ceiling = max(solved.ceiling, choice.value, ceilings[order[taken:]].max(initial=0))
        self._ceilings[: count + 1] = np.minimum(self._ceilings[: count + 1], ceiling)


def _needed(table: Table) -> Ints:
    """The sites whose cells no other site reaches all. Of equal sites, the first."""
    sizes = np.diff(table.by_site.indptr)
    if np.square(np.diff(table.by_cell.indptr), dtype=float).sum() > _MOST_OVERLAPS:
        return np.flatnonzero(sizes)
    shared = (table.by_site @ table.by_cell).tocoo()
    own, other = shared.row, shared.col
    is_within = (shared.data == sizes[own]) & ((sizes[other] > sizes[own]) | (other < own))
    return np.setdiff1d(np.flatnonzero(sizes), own[is_within])


def _grain_of(weights: Floats) -> float:
    """The least weight if all are whole multiples of it, as counts of points are. Else 0."""
    if not len(weights):
        return 0.0
    multiples = weights / weights.min()
    is_whole = multiples.sum() < 1e7 and np.abs(multiples - np.rint(multiples)).sum() < 1e-7
    return float(weights.min()) if is_whole else 0.0
