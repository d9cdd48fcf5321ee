"""The set cover in fractions, whose dual gives weights to the rows.

If no column covers more than 1 of the weight, a cover has at least as many columns as there is
weight in all.
"""

import math

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.sites.relaxation import relaxation_steps
from covering.search.sites.table import WORK_PER_CALL, Table

FIRST_STEPS, GROWTH = 40, 1.4
"""The method starts again from its last point after so many steps, and then ever more rarely."""
CLEAR = 1e-4
"""Weights refute a count if they exceed it by this share, which leaves room to round them."""


class Relaxation:
    """It can start from the shares and the weights of a similar table. No row may be empty."""

    def __init__(
        self, table: Table, shares: Floats | None = None, weights: Floats | None = None
    ) -> None:
        self.table, self.work = table, 0
        self.shares = np.zeros(table.width) if shares is None else shares.copy()
        """How much of each column is taken. They cover only nearly."""
        self.weights = np.zeros(table.height) if weights is None else weights.copy()
        """Of the rows. No column covers more than 1 of them."""
        self.lower, self.upper = 0.0, math.inf
        """The least sum of shares that cover lies between these."""
        self._matrix, self._iterate = table.matrix.astype(float), self.weights.copy()
        self._steps, self._balance = float(FIRST_STEPS), 1.0

    def refutes(self, count: int, most: int, budget: Budget, least: int = 0) -> bool:
        """Whether the weights exceed `count`, after at most about `most` steps. Once it is clear
        that they never will, it makes no more than `least`."""
        goal, steps = count * (1 + CLEAR), 0
        while self.lower <= goal and steps < most and not budget.spent:
            if steps >= least and self.upper <= goal * (1 + CLEAR):
                break
            steps += self.improve()
        return self.lower > goal

    def improve(self) -> int:
        """Make some steps, and return how many."""
        table, shares, weights = self.table, self.shares, self._iterate
        steps = int(min(self._steps, max(FIRST_STEPS, 10 * WORK_PER_CALL / table.matrix.nnz)))
        self._steps *= GROWTH
        self.work += relaxation_steps(
            table.rows, table.columns, shares, weights, self._balance, steps
        )
        self.work += 5 * table.matrix.nnz
        self.upper = min(self.upper, shares.sum() + (1 - self._matrix @ shares).clip(0).sum())
        # Each row gives way to the most overloaded of its columns.
        loads = (weights @ self._matrix)[table.matrix.indices]
        feasible = weights / np.maximum.reduceat(loads, table.matrix.indptr[:-1]).clip(1e-9)
        if feasible.sum() > self.lower:
            self.weights, self.lower = feasible, float(feasible.sum())
        return steps
