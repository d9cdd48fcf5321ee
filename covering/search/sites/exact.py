"""Ask HiGHS whether so many columns cover. Its answer is sure only up to floating point."""

from typing import NamedTuple

import numpy as np

from covering.arrays import Ints
from covering.budget import Budget, clock
from covering.search.sites.table import Table
from covering.solvers.sdp.forking import in_child

QUICK_ENTRIES = 1_000
"""A smaller table takes a moment. A larger one gets a process that Ctrl-C can end."""
_INFEASIBLE = 2
"""As `milp` numbers its outcomes."""


class Answer(NamedTuple):
    """Columns that cover, or that none do, or neither."""

    columns: Ints | None = None
    is_refuted: bool = False


def solve_exactly(table: Table, count: int, nodes: int, budget: Budget) -> Answer:
    """By at most so many nodes of branch and bound."""
    with clock:
        from scipy.optimize import milp

    def solve(budget: Budget) -> Answer:
        ones = np.ones(table.width)
        constraints = [(table.matrix.astype(float), 1, np.inf), (ones, 0, count)]
        options = {"node_limit": nodes, "time_limit": budget.remaining, "mip_rel_gap": 1.0}
        solved = milp(
            ones, integrality=ones, bounds=(0, 1), constraints=constraints, options=options
        )
        if solved.x is None:
            return Answer(is_refuted=solved.status == _INFEASIBLE)
        return Answer(np.flatnonzero(solved.x > 0.5))

    if budget.spent:
        return Answer()
    return solve(budget) if table.matrix.nnz < QUICK_ENTRIES else in_child(solve, budget, Answer())
