"""Weights on points, such that no ball holds its share of them.

They solve the dual of a set cover in fractions. A point becomes a row when the fractions cover it
too little, and a centre becomes a column when its ball is heavy.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Bools, Floats
from covering.bounds.radius.kind import BoundEffort, Draft
from covering.bounds.radius.packing.heavy import fullest_disks, heavy_balls, reaches
from covering.bounds.radius.packing.places import Places
from covering.budget import Budget
from covering.regions.numeric.sampling import spread
from covering.search.sites.relaxation import CLEAR, Relaxation
from covering.search.sites.table import Table

FIRST_ROWS_PER_BALL, LEAST_NEW_ROWS, ROW_GROWTH = 5, 20, 0.3
LINE_ROWS_PER_BALL, MOST_LINE_ROWS = 80, 2500
"""Round a loop only close rows beat a plain packing, and adding a few at a time shows no gain."""
MOST_IDLE = 4
"""A row is dropped after so many rounds without weight, and so is a column without a share."""
PATIENCE, THOROUGH_PATIENCE, HOPE = 3, 8, 3
"""A radius is given up if so many times the gain of so many rounds would not refute it."""
STEPS, MOST_ROUNDS = 130, 200
"""The steps of the relaxation in a round are at most so many times the patience."""
COLUMN_TRIALS = 4
"""Off the plane, so many places near each column are tried in each round."""
UNCOVERED = 0.995
"""A point becomes a row if the fractions cover it less than this."""
WEIGHT_UNITS = 10**6
"""The weight of the heaviest ball, once weights are whole numbers."""
ARC_WORK, PAIR_WORK, BOX_WORK, ROUND_WORK = 50, 40, 100, 2_000_000
"""In the relaxation's measure, entries read: for an arc, a point and a centre that reaches it, a
unit of the checker's work on boxes, and the rest of a round."""
USUAL_ROWS, USUAL_ROWS_PER_BALL = 3500, 10
"""By default there are no more rows than either, so that the checker takes only seconds."""
MOST_PAIRS = 30_000_000
"""Rows times the square of the rows in a ball. Beyond this a table takes too much memory."""


class Attempt(NamedTuple):
    draft: Draft | None
    value: float
    """About how many balls the weights call for."""


class Weighing:
    """It keeps its rows and columns from one radius to the next."""

    def __init__(self, places: Places, free: int, remote: Floats, budget: Budget) -> None:
        self._places, self.work, self._random = places, 0, np.random.default_rng(0)
        count = FIRST_ROWS_PER_BALL * free + LEAST_NEW_ROWS
        if len(places.demand.segments) and places.demand.extent is None:
            count = max(count, min(LINE_ROWS_PER_BALL * free, MOST_LINE_ROWS))
        first = places.pool[spread(places.pool, count)]
        self._rows = places.settled(np.unique(np.vstack([first, remote]), axis=0), budget)
        self._weights, self._idle = np.zeros(len(self._rows)), np.zeros(len(self._rows), np.int64)
        self._columns, self._column_idle = self._rows[:0], np.empty(0, np.int64)

    def attempt(
        self, free: int, radius: float, slack: float, limit: float, effort: BoundEffort
    ) -> Attempt:
        """Seek weights for so many balls, which hold for a radius that is larger by `slack`.

        It gives up when its work reaches `limit`, or more rows gain too little.
        """
        wider, budget, values = radius * (1 + slack), effort.budget, [0.0]
        patience = THOROUGH_PATIENCE if effort.is_thorough else PATIENCE
        most_rows = (MOST_PAIRS * free**2) ** (1 / 3)
        if not effort.is_thorough:
            most_rows = min(most_rows, max(USUAL_ROWS, USUAL_ROWS_PER_BALL * free))
        for _ in range(MOST_ROUNDS):
            if budget.spent:
                break
            rows, weights, centers, shares = self._relaxed(free, wider, patience * STEPS, budget)
            if weights.sum() > free * (1 + CLEAR):
                whole = np.floor(weights * WEIGHT_UNITS).astype(np.int64)
                points, whole, sites = rows[whole > 0], whole[whole > 0], self._places.sites
                verdict = heavy_balls(points, whole, free, (radius, wider), sites, budget)
                self.work += BOX_WORK * verdict.work
                if not len(verdict.heavy):
                    draft = self._places.draft(points, whole, free, radius)
                    return Attempt(draft if verdict.is_complete else None, values[-1])
                self._keep_columns(verdict.heavy, ageing=0)
            else:
                values.append(max(values[-1], weights.sum()))
                gain = values[-1] - values[max(len(values) - 1 - patience, 0)]
                is_stalled = values[-1] + HOPE * gain < free
                if is_stalled or not self._add_rows(centers, shares, wider, most_rows, budget):
                    break
            if self.work >= limit:
                break
        return Attempt(None, values[-1])

    def _relaxed(
        self, free: int, radius: float, steps: int, budget: Budget
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The rows beyond the kept balls with their weights, and the centres that have a share."""
        chosen = np.flatnonzero(self._places.room(self._rows) > radius)
        rows = self._rows[chosen]
        centers, table = self._table(rows, radius, budget)
        if len(rows) and not table.has_empty_row:
            start = self._weights[chosen]
            if not start.any():  # Even weights are nearly right along a line.
                start += table.width / table.matrix.nnz
            relaxation = Relaxation(table, weights=start)
            relaxation.refutes(free, steps, budget)
            weights, shares = relaxation.weights, relaxation.shares
            self._weights[chosen], self.work = weights, self.work + relaxation.work
        else:  # A row that no site reaches is enough by itself.
            weights = (free + 1.0) * (np.diff(table.matrix.indptr) == 0)
            shares = np.zeros(len(centers))
        self.work += ROUND_WORK
        self._keep_columns(centers[shares > 0])
        return rows, weights, centers[shares > 0], shares[shares > 0]

    def _table(self, rows: Floats, radius: float, budget: Budget) -> tuple[Floats, Table]:
        """The centres that are worth a column, and which rows they reach."""
        sites, is_plane = self._places.sites, rows.shape[1] == 2
        if not len(rows):
            return rows, Table(np.zeros((0, 0), bool))
        centers, arcs = (
            fullest_disks(rows, radius) if is_plane else (self._scattered(rows, radius), 0)
        )
        if sites is not None:
            centers = sites.nearest(np.vstack([centers, rows]))[0]
        if sites is not None or not is_plane:
            centers = np.vstack([self._columns, centers])
        table = Table(reaches(rows, centers, radius * (1 + 1e-12)))
        self.work += ARC_WORK * arcs + PAIR_WORK * table.matrix.nnz
        if sites is None and is_plane:
            return centers, table
        needed = table.needed_columns(budget)
        return centers[needed], table.part(columns=needed)

    def _scattered(self, rows: Floats, radius: float) -> Floats:
        """The rows, and places about them and about the columns so far."""
        about = np.vstack([rows, *[self._columns] * COLUMN_TRIALS])
        steps = radius * self._random.uniform(0, 0.25, (len(about), 1))
        return np.vstack([rows, about + steps * self._random.normal(size=about.shape)])

    def _keep_columns(self, centers: Floats, ageing: int = 1) -> None:
        columns = np.vstack([centers, self._columns])
        idle = np.append(np.zeros(len(centers), np.int64), self._column_idle + ageing)
        firsts = np.unique(columns, axis=0, return_index=True)[1]
        firsts = firsts[idle[firsts] <= 3 * MOST_IDLE]
        self._columns, self._column_idle = columns[firsts], idle[firsts]

    def _add_rows(
        self, centers: Floats, shares: Floats, radius: float, most: float, budget: Budget
    ) -> bool:
        """The points that these fractions of balls cover least, up to `most` rows in all.

        Returns whether there were any.
        """
        if (room := int(most) - len(self._rows)) < LEAST_NEW_ROWS:
            return False
        pool = self._places.pool
        pool = pool[self._places.room(pool) > radius]
        covered = np.zeros(len(pool))
        if len(centers) and len(pool):
            table = reaches(pool, centers, radius * (1 + 1e-12))
            self.work += PAIR_WORK * table.nnz
            covered = table @ shares
        order = np.argsort(covered, kind="stable")[: np.count_nonzero(covered < UNCOVERED)]
        missed = pool[order[~_are_among(pool[order], self._rows)]]
        count = LEAST_NEW_ROWS + math.ceil(ROW_GROWTH * np.count_nonzero(self._weights))
        new = self._places.settled(missed[spread(missed, min(count, room))], budget)
        new = new[~_are_among(new, self._rows)]
        self._idle = np.where(self._weights > 0, 0, self._idle + 1)
        staying = self._idle <= MOST_IDLE
        if len(new):
            self._rows = np.vstack([self._rows[staying], new])
            self._weights = np.append(self._weights[staying], np.zeros(len(new)))
            self._idle = np.append(self._idle[staying], np.zeros(len(new), np.int64))
        return len(new) > 0


def _are_among(points: Floats, others: Floats) -> Bools:
    return KDTree(others).query(points, distance_upper_bound=1e-9)[0] < math.inf
