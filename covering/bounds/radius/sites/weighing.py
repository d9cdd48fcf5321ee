"""Weights on points of the demand, of which no site reaches more than 1."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.search.sites.attempts import Attempts
from covering.search.sites.reach import pairs_within, reach_matrix, thinned
from covering.search.sites.relaxation import Relaxation
from covering.search.sites.table import Table

LEAST_PAIRS, MOST_PAIRS, PAIRS_PER_SECOND = 300_000, 2_000_000, 150_000
"""Of a point and a site that reaches it, in a proof. The checker finds so many in a second."""
ROUNDS = 12
LEAST_STEPS, MOST_STEPS = 300, 2_500
"""Of the relaxation in each round."""
SHORT_COVER, LEAST_SHARE = 0.97, 0.01
"""A point that the shares cover less than the first becomes a row. Shares below the second are not
counted in that."""
FIRST_ROWS_PER_BALL = 4
"""Fewer rows are first joined by points from all over the demand."""
ROW_SPACING = 0.2
"""Of the rows that one round adds, as a share of the radius."""
STAYING_SHARE = 0.7
"""If there is no room for all rows, the heaviest get this share of it."""
CANDIDATES_PER_BALL, MOST_CANDIDATES = 200, 60_000
WORK_PER_ENTRY = 120
"""For making and reducing a table, in the kernels' measure."""


def most_pairs(budget: Budget) -> float:
    """So that the check takes no longer than the time limit."""
    return float(np.clip(PAIRS_PER_SECOND * (budget.seconds or np.inf), LEAST_PAIRS, MOST_PAIRS))


class Weighted(NamedTuple):
    points: Floats
    weights: Floats


class Weighing:
    """It shares its rows with the attempts, and adds those that a fractional cover neglects."""

    def __init__(self, attempts: Attempts, balls: int) -> None:
        self._attempts, self._siting, self._balls = attempts, attempts.siting, balls
        self._weights = np.zeros(0)
        """Of the first rows, as the last round has left them."""

    def weigh(self, count: int, radius: float, work: float, budget: Budget) -> Weighted:
        """As heavy as can be found, or just heavier than `count`."""
        attempts, limit = self._attempts, self._attempts.work + work
        best = Weighted(attempts.rows[:0], np.zeros(0))
        if len(attempts.rows) < FIRST_ROWS_PER_BALL * count:
            attempts.add_rows(
                self._candidates[thinned(self._candidates, radius / 2, attempts.random)]
            )
        for _ in range(ROUNDS):
            self._weights = np.pad(self._weights, (0, len(attempts.rows) - len(self._weights)))
            rows = self._chosen_rows(radius, most_pairs(budget))
            if not len(rows) or attempts.floor > radius:
                break
            whole = Table(reach_matrix(attempts.rows[rows], self._siting.tree, radius))
            table, needed, columns = whole.reduced(budget)
            rows = rows[needed]
            relaxation = Relaxation(table, weights=self._weights[rows])
            steps = int(np.clip(work / 4 / table.matrix.nnz, LEAST_STEPS, MOST_STEPS))
            relaxation.improve()  # Even if the time is up, since any weights give some bound.
            is_enough = relaxation.refutes(count, steps, budget, LEAST_STEPS)
            attempts.work += relaxation.work + WORK_PER_ENTRY * whole.matrix.nnz
            self._weights[:], self._weights[rows] = 0, relaxation.weights
            if relaxation.lower > best.weights.sum():
                heavy = np.flatnonzero(self._weights)
                best = Weighted(attempts.rows[heavy], self._weights[heavy])
            if is_enough or budget.spent:
                break
            attempts.add_rows(self._neglected(columns, relaxation.shares, radius))
            if len(attempts.rows) == len(self._weights) or attempts.work > limit:
                break
        return best

    def _chosen_rows(self, radius: float, most: float) -> Ints:
        """All beyond the kept balls, or else the heaviest and an even spread of the newest."""
        points = self._attempts.rows
        rows = np.flatnonzero(self._siting.from_kept(points) > radius)
        pairs = pairs_within(points[rows], self._siting.tree, radius)
        if pairs <= most:
            return rows
        room = int(len(rows) * most / pairs)
        heaviest = rows[
            np.argsort(-self._weights[rows], kind="stable")[: int(STAYING_SHARE * room)]
        ]
        heaviest = heaviest[self._weights[heaviest] > 0]
        others, spacing = np.setdiff1d(rows, heaviest)[::-1], ROW_SPACING * radius / 4
        spread = others
        while len(heaviest) + len(spread) > room:
            spread, spacing = (
                others[thinned(points[others], spacing, self._attempts.random)],
                1.1 * spacing,
            )
        return np.concatenate([heaviest, spread])

    def _neglected(self, columns: Ints, shares: Floats, radius: float) -> Floats:
        points = self._candidates[self._siting.from_kept(self._candidates) > radius]
        is_counted = shares > LEAST_SHARE
        matrix = reach_matrix(points, KDTree(self._siting.sites[columns[is_counted]]), radius)
        self._attempts.work += WORK_PER_ENTRY * matrix.nnz / 4
        covers = matrix @ shares[is_counted]
        short = np.argsort(covers, kind="stable")[: np.count_nonzero(covers < SHORT_COVER)]
        points = points[short][KDTree(self._attempts.rows).query(points[short])[0] > 0]
        return points[thinned(points, ROW_SPACING * radius, self._attempts.random)][::-1]

    @cached_property
    def _candidates(self) -> Floats:
        return self._siting.sample_of(min(CANDIDATES_PER_BALL * self._balls, MOST_CANDIDATES))
