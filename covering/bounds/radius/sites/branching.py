"""Refute a set cover by branching on columns, with weights on the rows as leaves.

The nodes are those of a `packing`. The checker knows columns that are dropped here because another
covers all their rows. Such a column never has the greater load, and is barred no later. So every
test here takes the greatest load for each ball, where the checker adds up the greatest ones.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.proof.checker import MAX_BOUND_DEPTH
from covering.search.sites.relaxation import Relaxation
from covering.search.sites.table import Table

LEAST_STEPS, MOST_STEPS = 150, 1_500
"""Of the relaxation at a node. After fewer, its shares do not show where to branch."""
BARRING_UNIT = 1_000
"""The greatest load, in the whole weights that bar columns."""
WORK_PER_NODE, WORK_PER_ENTRY = 400_000, 20
"""Beside the relaxation, in the kernels' measure."""
MOST_CHECKS = 40_000_000
"""The checker adds up about so many weights in five seconds."""
MOST_WEIGHTS = 1_500_000
"""So many take some ten megabytes of a file."""


class Node(NamedTuple):
    """A leaf has no column."""

    rows: Ints
    weights: Ints
    column: int | None = None


@dataclass(frozen=True)
class _Case:
    """What is left of the table, by the numbers that its rows and columns have in the whole."""

    table: Table
    rows: Ints
    columns: Ints
    shares: Floats
    weights: Floats
    taken: tuple[int, ...] = ()

    def part(self, rows: Ints | None, columns: Ints, taken: tuple[int, ...] = ()) -> _Case:
        own = slice(None) if rows is None else rows
        table, shares = self.table.part(rows, columns), self.shares[columns]
        return _Case(
            table,
            self.rows[own],
            self.columns[columns],
            shares,
            self.weights[own],
            self.taken + taken,
        )


@dataclass
class Branching:
    """It ends with all the `nodes` of a proof, or with a `cover`, or with neither."""

    table: Table
    count: int
    sites: int
    checks: Ints
    """How many sites the checker knows, and how many of them reach each row."""
    nodes: list[Node] = field(default_factory=list)
    cover: Ints | None = None
    work: float = 0
    is_complete: bool = False
    is_too_large: bool = False

    def refutes(self, work: float, budget: Budget) -> bool:
        """Whether it finds a proof with about so much work."""
        height, width = self.table.height, self.table.width
        cases = [
            _Case(
                self.table, np.arange(height), np.arange(width), np.zeros(width), np.zeros(height)
            )
        ]
        checks = weights = 0
        while cases:
            case = cases.pop()
            if not case.table.height:
                self.cover = np.array(case.taken, int)
                return False
            cases += self._split(case, budget)
            checks += self.sites + self.checks[self.nodes[-1].rows].sum()
            weights += len(self.nodes[-1].rows)
            is_deep = len(case.taken) + 1 >= MAX_BOUND_DEPTH
            self.is_too_large = checks > MOST_CHECKS or weights > MOST_WEIGHTS or is_deep
            if self.is_too_large or (cases and (self.work > work or budget.spent)):
                return False
        self.is_complete = True
        return True

    def _split(self, case: _Case, budget: Budget) -> list[_Case]:
        """Add its node, and return the cases that are left of it, the first one last."""
        free = self.count - len(case.taken)
        self.work += WORK_PER_NODE + WORK_PER_ENTRY * case.table.matrix.nnz
        if not free or case.table.has_empty_row:
            loneliest = np.diff(case.table.matrix.indptr).argmin()
            self.nodes.append(Node(case.rows[[loneliest]], np.ones(1, int)))
            return []
        case = case.part(None, case.table.needed_columns(budget))
        self._relax(case, free, budget)
        if (whole := refuting_weights(case.table, case.weights, free)) is not None:
            self.nodes.append(_node(case, whole))
            return []
        whole = np.floor(BARRING_UNIT * case.weights).astype(int)
        loads = whole @ case.table.matrix
        is_allowed = loads >= whole.sum() - (free - 1) * loads.max()
        column = _branching_column(case)
        self.nodes.append(_node(case, whole * (not is_allowed.all()), int(case.columns[column])))
        is_beyond = ~(case.table.matrix @ (np.arange(case.table.width) == column))
        allowed = np.flatnonzero(is_allowed & (is_beyond @ case.table.matrix))
        taking = case.part(np.flatnonzero(is_beyond), allowed, (int(case.columns[column]),))
        return [case.part(None, allowed), taking]

    def _relax(self, case: _Case, free: int, budget: Budget) -> None:
        """Improve the shares and the weights of the case."""
        rows = case.table.needed_rows(budget)
        relaxation = Relaxation(case.table.part(rows), case.shares, case.weights[rows])
        relaxation.refutes(free, MOST_STEPS, budget, LEAST_STEPS)
        case.shares[:], case.weights[:] = relaxation.shares, 0
        case.weights[rows] = relaxation.weights
        self.work += relaxation.work


def refuting_weights(table: Table, weights: Floats, count: int) -> Ints | None:
    """Small whole numbers in about these proportions, if so many columns cannot cover them all."""
    if (excess := weights.sum() - count) <= 0:
        return None
    surely_enough = min(2 * np.count_nonzero(weights) / excess, 1e9)
    for unit in (surely_enough / 64, surely_enough / 8, surely_enough):
        whole = np.rint(math.ceil(unit) * weights).astype(int)
        if whole.sum() > count * (whole @ table.matrix).max(initial=0):
            return whole
    return None


def _node(case: _Case, weights: Ints, column: int | None = None) -> Node:
    return Node(case.rows[weights > 0], weights[weights > 0], column)


def _branching_column(case: _Case) -> int:
    """A large one of which about half is taken. If the shares are whole, one that is taken."""
    shares = case.shares.clip(0, 1)
    return int(np.argmax(shares * (1.001 - shares) * np.diff(case.table.columns.starts)))
