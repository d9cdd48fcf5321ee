"""The table of a set cover, and the rows and columns that it can do without."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from covering.arrays import Bools, Ints
from covering.budget import Budget
from covering.kernels.sites.inclusion import mark_included
from covering.kernels.sites.lists import Lists

WORK_PER_CALL = 20_000_000
"""Work is counted in entries read. So many take a kernel some hundredths of a second."""
WORTH_ANOTHER_PASS = 0.7
"""A table that has shrunk to less than this share of its entries is reduced again."""


class Table:
    """Which columns cover which rows: the entries of a matrix, sparse or not, that are not 0."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = csr_array(matrix, dtype=bool)
        self.matrix.eliminate_zeros()
        self.matrix.sum_duplicates()
        self.height, self.width = self.matrix.shape

    @cached_property
    def rows(self) -> Lists:
        return _lists(self.matrix)

    @cached_property
    def columns(self) -> Lists:
        return _lists(self.matrix.tocsc())

    @property
    def has_empty_row(self) -> bool:
        return not np.diff(self.matrix.indptr).all()

    def part(self, rows: Ints | None = None, columns: Ints | None = None) -> Table:
        matrix = self.matrix if rows is None else self.matrix[rows]
        return Table(matrix if columns is None else matrix[:, columns])

    def needed_columns(self, budget: Budget) -> Ints:
        """Those that cover some row, and whose rows no other column covers all. Of equal columns
        the first is needed. A spent budget leaves more."""
        is_within = _included(self.columns, self.rows, False, budget)
        return np.flatnonzero(~is_within & (np.diff(self.columns.starts) > 0))

    def needed_rows(self, budget: Budget) -> Ints:
        """Whichever columns cover these, cover all rows."""
        return np.flatnonzero(~_included(self.rows, self.columns, True, budget))

    def reduced(self, budget: Budget, spared: Ints | None = None) -> Reduced:
        """Without the rows and the columns that it does not need, but with the columns `spared`."""
        table, rows, columns = self, np.arange(self.height), np.arange(self.width)
        while True:
            entries, needed = table.matrix.nnz, table.needed_columns(budget)
            if spared is not None:
                needed = np.union1d(needed, np.searchsorted(columns, spared))
            table, columns = table.part(columns=needed), columns[needed]
            needed = table.needed_rows(budget)
            table, rows = table.part(needed), rows[needed]
            if table.matrix.nnz >= WORTH_ANOTHER_PASS * entries:
                return Reduced(table, rows, columns)


class Reduced(NamedTuple):
    """A part of a table, and which rows and columns of the whole it has."""

    table: Table
    rows: Ints
    columns: Ints


def _lists(matrix: Any) -> Lists:
    """Indices without a sign spare the kernels a test at each use."""
    members = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    return Lists(matrix.indptr.astype(np.int64), members)


def _included(sets: Lists, holders: Lists, is_outer_marked: bool, budget: Budget) -> Bools:
    marks, first = np.zeros(len(sets.starts) - 1, bool), 0
    while first < len(marks) and not budget.spent:
        first = mark_included(sets, holders, marks, is_outer_marked, first, WORK_PER_CALL)
    return marks
