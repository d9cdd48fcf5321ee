"""Do so many sites cover with this radius? It is a set cover, whose rows are points of the demand.

A point becomes a row when a choice of sites that covers all the rows has missed it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.search.radius.covering_radius import Farthest
from covering.search.sites.exact import Answer, solve_exactly
from covering.search.sites.reach import few_sites, pairs_within, reach_matrix, stacked, thinned
from covering.search.sites.relaxation import Relaxation
from covering.search.sites.siting import Choice, Siting
from covering.search.sites.swapping import Swapping
from covering.search.sites.table import Table

FIRST_ROWS = 300
"""So many points are rows from the start. Adding them later would cost more than they do."""
NEW_ROWS_PER_CENTER, NEW_ROW_SPACING = 8, 0.25
"""Of the points that a choice misses, at most so many become rows, this share of a radius apart."""
ALL_POINTS_SHARE = 0.15
"""If this share of the points are sure to be rows, most others would follow, in many rounds."""
USUAL_ENTRIES, LEAST_PER_ROW = 1_000_000, 40
"""A table with more entries, and more in a row, gets only some of the sites as columns."""
NEAR_SITES = 12
"""But it gets so many around each site of the start."""
FIRST_PATIENCE = 5
"""So much is tried before a table is reduced."""
RELAXATION_STEPS = 3_000
WORK_PER_ROUND, WORK_PER_ENTRY, WORK_PER_REDUCED_ENTRY = 500_000, 8, 60
"""What else a round costs, in the kernels' measure: for itself, and to make and reduce a table."""
WORK_PER_POINT, WORK_PER_CURVE = 200, 10_000_000
"""To measure a choice at one point, and to find the farthest points of a formula."""


class Verdict(Enum):
    COVERED = auto()
    REFUTED = auto()
    """No choice covers, as far as floating point can tell."""
    OPEN = auto()


@dataclass(frozen=True)
class Patience:
    """How hard an attempt tries."""

    swaps: float
    """The work of the local search, in multiples of the entries of the table."""
    work: float
    """Of the whole attempt."""
    exact_entries: float = 0
    """If the local search fails, a table with no more entries goes to HiGHS."""
    nodes: int = 0


class Attempts:
    """They share their rows. `on_choice` hears of every choice that has been measured."""

    def __init__(
        self, siting: Siting, seed: int, budget: Budget, on_choice: Callable[[Choice], None]
    ) -> None:
        self.siting, self.budget, self._on_choice = siting, budget, on_choice
        self.random = np.random.default_rng(seed)
        self.rows: Floats = np.empty((0, siting.demand.dimension))
        self.floor = 0.0
        """Some row has no site and no kept centre nearer than this."""
        self.work, self._has_all_points = 0.0, False
        self.add_rows(self.random.permutation(siting.sample)[:FIRST_ROWS])

    def add_rows(self, points: Floats) -> None:
        """Those that are not rows yet."""
        points = points[KDTree(self.rows).query(points)[0] > 0]
        self.rows = np.vstack([self.rows, points])
        self.floor = float(self.siting.from_any(points).max(initial=self.floor))

    def rows_beyond_kept(self, radius: float) -> Floats:
        return self.rows[self.siting.from_kept(self.rows) > radius]

    def attempt(self, count: int, radius: float, start: Ints, patience: Patience) -> Verdict:
        """Look for at most `count` sites, going on from any number of them."""
        siting, tie, limit = self.siting, self.siting.tie(radius), self.work + patience.work
        reach, chosen, columns = radius + tie / 2, start, None
        self._add_all_if_cheap(count, reach)
        rows = self.rows_beyond_kept(reach)
        weights = np.ones(len(rows), int)
        while self.floor <= reach:
            if self.work >= limit or self.budget.spent:
                return Verdict.OPEN
            if columns is None:
                columns = self._columns(rows, reach, chosen)
                tree = (
                    siting.tree if len(columns) == siting.tree.n else KDTree(siting.sites[columns])
                )
                table = Table(reach_matrix(rows, tree, reach))
            own = np.searchsorted(columns, chosen)
            answer = self._cover(table, count, own, weights, patience, limit)
            if answer.columns is None:
                is_refuted = answer.is_refuted and len(columns) == siting.tree.n
                return Verdict.REFUTED if is_refuted else Verdict.OPEN
            chosen = columns[answer.columns]
            farthest = self._measured(chosen)
            if farthest.radius <= radius + tie:
                return Verdict.COVERED
            missed = self._worst_missed(farthest, radius + tie)
            self.add_rows(missed)
            rows, weights = np.vstack([rows, missed]), np.append(weights, np.ones(len(missed), int))
            table = Table(stacked([table.matrix, reach_matrix(missed, tree, reach)]))
            if table.has_empty_row or table.matrix.nnz > 3 * _most_entries(rows):
                columns = None
        return Verdict.REFUTED

    def _add_all_if_cheap(self, count: int, radius: float) -> None:
        points = self.siting.demand.points
        expected = max(len(self.rows), NEW_ROWS_PER_CENTER * count)
        if self._has_all_points or expected < ALL_POINTS_SHARE * len(points):
            return
        if pairs_within(points, self.siting.tree, radius) <= _most_entries(points):
            self.add_rows(points)
            self._has_all_points = True

    def _columns(self, rows: Floats, radius: float, start: Ints) -> Ints:
        """All sites if the table stays small. Otherwise enough to reach every row."""
        tree, most = self.siting.tree, _most_entries(rows)
        if pairs_within(rows, tree, radius) <= most:
            return np.arange(tree.n)
        near = tree.query(tree.data[start], min(NEAR_SITES, tree.n))[1]
        some = np.union1d(
            few_sites(rows, tree, radius, most / 2, self.random), np.append(near, start)
        )
        is_unreached = KDTree(tree.data[some]).query(rows)[0] > radius / 2
        return np.union1d(some, tree.query(rows[is_unreached])[1])

    def _cover(
        self, table: Table, count: int, start: Ints, weights: Ints, patience: Patience, limit: float
    ) -> Answer:
        """For the rows so far. It updates their weights."""
        if not table.height:
            return Answer(start[:count])
        if count < 1:
            return Answer(is_refuted=True)
        budget, entries = self.budget, table.matrix.nnz
        swapping = Swapping(table, self.random, start, weights)
        found = swapping.cover(count, min(FIRST_PATIENCE, patience.swaps) * entries, budget)
        weights[:] = swapping.weights
        self.work += swapping.work + WORK_PER_ROUND + WORK_PER_ENTRY * entries
        if found is not None or budget.spent:
            return Answer(found)
        core, rows, columns = table.reduced(budget, swapping.chosen)
        swapping = Swapping(
            core, self.random, np.searchsorted(columns, swapping.chosen), weights[rows]
        )
        # Each swap also looks at all chosen columns, which counts if there are thousands.
        work = patience.swaps * (core.matrix.nnz + count**2 / 10)
        found = swapping.cover(count, min(work, limit - self.work), budget)
        weights[rows] = swapping.weights
        self.work += swapping.work + WORK_PER_REDUCED_ENTRY * entries
        answer = Answer(found)
        if found is None and core.matrix.nnz <= patience.exact_entries:
            answer = self._settled(core, count, patience.nodes)
        return answer if answer.columns is None else Answer(columns[answer.columns])

    def _settled(self, table: Table, count: int, nodes: int) -> Answer:
        if Relaxation(table).refutes(count, RELAXATION_STEPS, self.budget):
            return Answer(is_refuted=True)
        return solve_exactly(table, count, nodes, self.budget)

    def _measured(self, chosen: Ints) -> Farthest:
        farthest, extent = self.siting.farthest(chosen, self.budget), self.siting.demand.extent
        self.work += WORK_PER_POINT * len(farthest.points)
        if extent is not None and any(extent.locator.degrees):
            self.work += WORK_PER_CURVE
        self._on_choice(Choice(chosen, farthest.radius))
        return farthest

    def _worst_missed(self, farthest: Farthest, radius: float) -> Floats:
        count = np.count_nonzero(farthest.distances > radius)
        apart = thinned(farthest.points[:count], NEW_ROW_SPACING * radius, self.random)
        owners = farthest.owners[apart]
        order = np.argsort(owners, kind="stable")
        ranks = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
        return farthest.points[apart[order[ranks < NEW_ROWS_PER_CENTER]]]


def _most_entries(rows: Floats) -> int:
    return max(USUAL_ENTRIES, LEAST_PER_ROW * len(rows))
