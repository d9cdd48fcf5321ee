"""How much so many sites of a table can cover at most, by Lagrange's relaxation and by HiGHS."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
from scipy import sparse

from covering.arrays import Floats, Ints
from covering.budget import Budget, clock
from covering.search.partial.table import Table
from covering.search.sites.exact import QUICK_ENTRIES
from covering.solvers.sdp.forking import in_child

_WORK, _FEWEST_STEPS, _MOST_STEPS = 200_000_000, 40, 500
"""Entries read by one relaxation, and the limits of its steps."""
_PATIENCE = 12
"""The step is halved after so many that gained nothing."""
_MOMENTUM = 0.6
_TIME_SHARE = 0.9
"""Of the time that is left, so that HiGHS hands in its best before it is stopped."""
_OPTIONS: dict[str, float] = {"mip_pscost_minreliable": 0}
"""Without strong branching, which takes most of the time in the first nodes."""
_INFEASIBLE = 2
"""As `milp` numbers its outcomes."""


class Prices(NamedTuple):
    """Each cell has a price of at most its weight, and a site's load is the price of its cells.

    Any sites cover no more than their loads, and what all cells weigh above their prices.
    """

    excess: float
    loads: Floats
    shares: Floats
    """Of each cell's weight, its price."""

    @staticmethod
    def of(table: Table, shares: Floats) -> Prices:
        weights = table.weights
        return Prices(float(weights @ (1 - shares)), table.by_site @ (weights * shares), shares)

    @property
    def ceilings(self) -> Floats:
        """For no site, one site, and so on."""
        return self.excess + np.append(0, np.cumsum(np.sort(self.loads)[::-1]))

    def ceilings_with(self, count: int) -> Floats:
        """For each site, that of so many among which it is."""
        least = np.sort(self.loads)[::-1][count - 1]
        return self.ceilings[count] + np.minimum(self.loads - least, 0)


def prices_for(table: Table, count: int, known: float, enough: float, budget: Budget) -> Prices:
    """By subgradient steps towards a `known` value, until the ceiling is below `enough`."""
    weights = table.weights
    shares, direction = np.full(len(weights), 1.0), np.zeros(len(weights))
    best, least, pace, idle = Prices.of(table, shares), np.inf, 1.0, 0
    for _ in range(np.clip(_WORK // (table.by_site.nnz + 1), _FEWEST_STEPS, _MOST_STEPS)):
        prices = Prices.of(table, shares)
        top = np.argpartition(prices.loads, -count)[-count:]
        ceiling = prices.excess + prices.loads[top].sum()
        if ceiling < least:
            best, least, idle = prices, ceiling, 0
        elif (idle := idle + 1) >= _PATIENCE:
            pace, idle = pace / 2, 0
        lacks = 1 - np.bincount(table.by_site[top].indices, minlength=len(weights))
        direction = lacks + _MOMENTUM * direction
        direction[np.where(direction > 0, shares >= 1, shares <= 0)] = 0
        if least < enough or budget.spent or not (size := weights @ direction**2):
            break
        shares = (shares + pace * (ceiling - known) / size * direction).clip(0, 1)
    return best


class Solved(NamedTuple):
    sites: Ints | None = None
    ceiling: float = np.inf


def by_highs(
    table: Table, count: int, needed: float, nodes: int | None, gap: float, budget: Budget
) -> Solved:
    """Maximise Σ wᵢ yᵢ with yᵢ ≤ Σ xⱼ over the sites j that reach cell i, and Σ xⱼ ≤ count.

    Values below `needed` are of no interest, and the ceiling is never below it.
    """
    with clock:
        from scipy.optimize import milp

    cells, sites, unit = len(table.weights), table.sites, float(table.weights.mean())
    is_site = np.arange(sites + cells) < sites
    reached = sparse.hstack([table.by_cell, -sparse.eye_array(cells)])
    options = _OPTIONS | {"mip_rel_gap": gap, "objective_bound": -needed / unit}
    options |= {} if nodes is None else {"node_limit": nodes}

    def solve(budget: Budget) -> Solved:
        with warnings.catch_warnings(action="ignore"):  # Of options that scipy only passes on.
            solved = milp(
                np.append(np.zeros(sites), -table.weights / unit),
                integrality=is_site,
                bounds=(0, 1),
                constraints=[(reached, 0, np.inf), (is_site.astype(float), 0, count)],
                options=options | {"time_limit": _TIME_SHARE * budget.remaining},
            )
        if solved.x is None:
            return Solved(None, needed if solved.status == _INFEASIBLE else np.inf)
        chosen = np.flatnonzero(solved.x[:sites] > 0.5)
        return Solved(chosen, max(-solved.mip_dual_bound * unit, needed))

    if budget.spent:
        return Solved()
    return solve(budget) if table.by_site.nnz < QUICK_ENTRIES else in_child(solve, budget, Solved())
