"""Look for a given number of columns that cover all rows, by swapping one at a time."""

import math

import numpy as np

from covering.arrays import Ints
from covering.budget import Budget
from covering.kernels.sites.swaps import chosen_of, new_walk, open_rows_of, swap_columns
from covering.search.sites.table import WORK_PER_CALL, Table

_NO_COLUMNS = np.empty(0, np.int64)


class Swapping:
    """A search that goes on where it stopped. Rows that are hard to cover gain weight in it.

    For a changed table, make a new one from the `chosen` and the `weights` of the old.
    """

    def __init__(
        self,
        table: Table,
        random: np.random.Generator,
        start: Ints = _NO_COLUMNS,
        weights: Ints | None = None,
    ) -> None:
        """`start` may have any number of columns. `weights` are whole, and at least 1."""
        self.table = table
        self.weights = np.ones(table.height, np.int64) if weights is None else weights.astype(int)
        self.work = 0
        """The entries read so far, of which a second has some hundred millions."""
        scores = self.weights @ table.matrix
        self._walk = new_walk(self.weights, scores, int(random.integers(2**48)))
        self._swap(np.unique(start).astype(np.int64), table.width, 0)

    @property
    def chosen(self) -> Ints:
        return chosen_of(self._walk)

    @property
    def open_rows(self) -> Ints:
        """Those that the chosen columns do not cover."""
        return open_rows_of(self._walk)

    def cover(self, count: int, work: float, budget: Budget) -> Ints | None:
        """At most `count` columns that cover, or None if so much more work has found none."""
        if self.table.has_empty_row or count < 1:
            return None if self.table.height else _NO_COLUMNS
        limit = self.work + work
        while True:
            self._swap(_NO_COLUMNS, count, math.ceil(min(limit - self.work, WORK_PER_CALL)))
            if not len(self.open_rows):
                return self.chosen
            if self.work >= limit or budget.spent:
                return None

    def _swap(self, taken: Ints, count: int, work: int) -> None:
        rows, columns = self.table.rows, self.table.columns
        self.work += swap_columns(rows, columns, self._walk, taken, int(count), work)
