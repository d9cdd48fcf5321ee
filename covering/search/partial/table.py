"""Which sites reach which cells, in a size that can be worked on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.search.partial.measure.kind import Cells
from covering.search.partial.measure.space import Space
from covering.search.sites.reach import pairs_within

MOST_ENTRIES = 5_000_000
"""Of a table. Finding so many takes about a second and 250 MB."""
_FINEST = 1 / 200
"""Of the radius: the first spacing at which cells and sites are merged."""


@dataclass(frozen=True, eq=False)
class Table:
    """Cells that the same sites reach are one. Those that none reaches are left out."""

    by_site: csr_array
    weights: Floats
    merged_into: Ints
    """For each cell that it was made from, its own cell, or -1."""

    @staticmethod
    def merged(by_site: csr_array, weights: Floats) -> Table:
        codes = np.random.default_rng(0).integers(1, 2**62, by_site.shape[0])
        sums = by_site.T.astype(np.int64) @ codes  # They wrap round, as a hash should.
        sums, firsts, groups = np.unique(sums, return_index=True, return_inverse=True)
        is_kept, totals = sums != 0, np.bincount(groups, weights).astype(float)
        numbers = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
        return Table(by_site[:, firsts[is_kept]], totals[is_kept], numbers[groups])

    @cached_property
    def by_cell(self) -> csr_array:
        return self.by_site.T.tocsr()

    @property
    def sites(self) -> int:
        return int(self.by_site.shape[0])

    def of_sites(self, sites: Ints) -> Table:
        return Table.merged(self.by_site[sites], self.weights)

    def value(self, sites: Ints | list[int]) -> float:
        return float(self.weights[np.unique(self.by_site[sites].indices)].sum())


@dataclass(frozen=True, eq=False)
class Menu:
    """Sites to choose from. Where they or the cells are too many, near ones are merged."""

    space: Space
    radius: float
    sites: Floats
    places: Floats
    """Of the cells."""
    weights: Floats
    slack: Floats
    """That of each cell, and the farthest that a site is from the one that stands for it."""
    merged_into: Ints | None
    """For each cell that it was made from, its own cell. None if nothing is merged."""

    @staticmethod
    def of(
        space: Space,
        cells: Cells,
        sites: Floats,
        radius: float,
        spacing: float = 0.0,
        most_entries: int = MOST_ENTRIES,
    ) -> Menu:
        places, site_places = space.places(cells.points), space.places(sites)
        reach, dimension = float(space.reach(radius)), cells.points.shape[1]
        finest = _FINEST * min(radius, float(np.ptp(places, axis=0).max()) or radius)
        groups: Ints | None
        while True:
            if spacing:
                groups = squares_of(places, spacing)
                middles, weights, slack = _merged_cells(places, cells, groups)
                chosen, moved = _merged_sites(site_places, spacing)
            else:
                groups, middles, weights, slack = None, places, cells.weights, cells.slack
                chosen, moved = np.arange(len(sites)), 0.0
            slack, tree = slack + moved, KDTree(site_places[chosen])
            # The table with the slack is the larger one.
            excess = pairs_within(middles, tree, reach + slack.max()) / most_entries
            if excess <= 1:
                return Menu(space, radius, sites[chosen], middles, weights, slack, groups)
            spacing = max(spacing * np.clip(excess ** (0.5 / dimension), 1.2, 4), finest)

    @property
    def is_merged(self) -> bool:
        return self.merged_into is not None

    @cached_property
    def table(self) -> Table:
        """A site reaches a cell if it reaches its point."""
        return self._table(None)

    @cached_property
    def generous(self) -> Table:
        """No sites cover more than the ones that stand for them do in this table."""
        return self._table(self.slack) if self.slack.any() else self.table

    def _table(self, slack: Floats | None) -> Table:
        reached = self.space.reached(self.places, self.space.places(self.sites), self.radius, slack)
        return Table.merged(reached, self.weights)


def squares_of(places: Floats, spacing: float) -> Ints:
    """The square of a grid that each place is in, numbered from 0."""
    offsets = places - places.min(axis=0)
    squares = (offsets / max(spacing, math.ulp(offsets.max()))).astype(np.int64)
    mixers = np.random.default_rng(0).integers(1, 2**62, places.shape[1])
    return np.unique(squares @ mixers, return_inverse=True)[1]


def means_of(points: Floats, weights: Floats, groups: Ints) -> Floats:
    offsets = (points - points[0]).T
    sums = np.column_stack([np.bincount(groups, weights * own) for own in offsets])
    return points[0] + sums / np.bincount(groups, weights)[:, None]


def _merged_cells(places: Floats, cells: Cells, groups: Ints) -> tuple[Floats, Floats, Floats]:
    middles = means_of(places, cells.weights, groups)
    slack = np.zeros(len(middles))
    np.maximum.at(slack, groups, cells.slack + np.linalg.norm(places - middles[groups], axis=1))
    return middles, np.bincount(groups, cells.weights).astype(float), slack


def _merged_sites(places: Floats, spacing: float) -> tuple[Ints, float]:
    """The site nearest the middle of each square's, and the farthest that any is from its own."""
    groups = squares_of(places, spacing)
    away = np.linalg.norm(places - means_of(places, np.ones(len(places)), groups)[groups], axis=1)
    order = np.lexsort((away, groups))
    chosen = order[np.unique(groups[order], return_index=True)[1]]
    return chosen, float(np.linalg.norm(places - places[chosen[groups]], axis=1).max())
