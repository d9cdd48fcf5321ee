"""Show that a cell has no point: by one leaf if possible, or else by closing in on the trouble."""

import math
from dataclasses import replace

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.proof.cell import Cell, Node, split_node
from covering.proof.constraints import Constraints, Kind, is_equality, lowest_degree
from covering.proof.finding import Finding, Miss, by_cases
from covering.proof.leaf.identity import find_identity, full_bases
from covering.proof.leaf.nodes import plain_leaf
from covering.proof.witness import find_witness

MAX_LEVELS = 60
"""Each level adds two splits to a path, and the checker allows a depth of 150."""
MAX_ATTEMPTS, _MONOMIALS_PER_ATTEMPT = 3000, 50
"""Leaves that are tried in one cell. A large one counts as several."""
_MAX_EQUATIONS = 250
"""A leaf gets a spare degree only while its identity has at most this many monomials."""
_ROOMY_DEGREE = 6
"""Below this degree, a cell with several farthest points usually needs splitting."""
_MAX_SHAPES = 8
"""A cell that more shapes reach is split before any identity is tried."""
_SLACK = 1.02
"""How far, with rounding, a chart's cube can reach."""


def refute(cell: Cell, budget: Budget) -> Finding:
    with budget.abandoning():
        return _Subdivision(budget).refute(cell, 0)
    return Finding(place=cell.chart.origin)


def opposites_leaf(cell: Cell) -> Node | None:
    """q >= 0 and −q > 0, as at a seam, or if a ball is the region. No margin could show this."""
    strict = {(-q).normalized(): name for name, q in Kind.STRICT.among(cell.constraints).items()}
    for name, q in cell.constraints.items():
        if not is_equality(name) and (other := strict.get(q.normalized())):
            return plain_leaf(cell.chart, {(name,): 1, (other,): 1})
    return None


class _Subdivision:
    def __init__(self, budget: Budget) -> None:
        self.budget, self.attempts = budget, 0

    def refute(self, cell: Cell, level: int) -> Finding:
        if leaf := cell.convex_leaf():
            return Finding(leaf)
        points, n = cell.polytope.points, len(cell.chart.origin)
        chart = cell.chart.fitted(cell.chart.locals(points))
        self.attempts += 1
        if level > MAX_LEVELS or self.attempts > MAX_ATTEMPTS or self.budget.spent:
            return Finding(place=chart.origin)
        # The chart's cube joins the path. Its sides' products bound the identity's top degree.
        sides = [chart.cut(1.0, sign * axis) for axis in np.eye(n) for sign in (1, -1)]
        named = Kind.CUT.named(sides, cell.path_length)
        boxed = replace(cell, chart=chart, path_length=cell.path_length + 2 * n)
        inside = self._leaf(boxed, named)
        if inside.misses:
            inside = self._split(boxed, inside.misses[0], level)
        if inside.tree is None:
            return inside
        return Finding(split_node(sides, [*map(cell.hull_leaf, named), inside.tree]))

    def _split(self, cell: Cell, miss: Miss, level: int) -> Finding:
        if witness := find_witness(cell, miss.mean):
            return Finding(witness=witness, place=witness.near)
        cuts = _cuts(cell, miss)
        # The last case is the hardest. It goes first, to fail early.
        cases = (self.refute(case, level + 1) for case in reversed(cell.split(cuts)))
        return by_cases(cuts, cases, last_first=True)

    def _leaf(self, cell: Cell, sides: Constraints) -> Finding:
        """From one constraint that fails on the whole cube, or else from all that may fail."""
        chart, n = cell.chart, len(cell.chart.origin)
        local = {name: chart.polynomial(q) for name, q in cell.constraints.items()}
        ranges = {name: _range(q) for name, q in local.items()}
        violated = [
            k for k, (low, high) in ranges.items() if high < 0 or (low > 0 and is_equality(k))
        ]
        if violated:
            name = min(violated, key=lambda name: local[name].degree)
            local = {name: local[name]}
        else:
            local = {name: q for name, q in local.items() if ranges[name][0] <= 0}
            if not local or len(Kind.STRICT.among(local)) > _MAX_SHAPES:
                return Finding(misses=[Miss(chart, np.zeros(n), np.eye(n))])
            local |= {k: chart.polynomial(q) for k, q in cell.polytope.constraints.items()}
        names = list(sides)
        products = [*((name,) for name in local), *zip(names[::2], names[1::2])]
        local |= {name: chart.polynomial(side) for name, side in sides.items()}
        degree = lowest_degree(local)
        if not violated:
            roomier = (max(degree + 2, _ROOMY_DEGREE), degree + 2)
            degree = next((d for d in roomier if math.comb(n + d, n) <= _MAX_EQUATIONS), degree)
        self.attempts += math.comb(n + degree, n) // _MONOMIALS_PER_ATTEMPT
        return find_identity(local, full_bases(local, products, degree), chart, self.budget)


def _range(local: Polynomial) -> tuple[float, float]:
    """A lower and an upper bound on the polynomial's values in the chart's cube."""
    exponents, coefficients = local.table
    reach = np.where(exponents.any(axis=1), coefficients * _SLACK ** exponents.sum(axis=1), 0.0)
    is_odd = (exponents % 2).any(axis=1)
    constant, odd = float(local.constant_term), np.abs(reach[is_odd]).sum()
    even = reach[~is_odd]
    return constant - odd + even[even < 0].sum(), constant + odd + even[even > 0].sum()


def _cuts(cell: Cell, miss: Miss) -> list[Polynomial]:
    """A window around the points to blame if they are bunched, or else a cut between them.

    The window takes their shape: at a cusp it gets thinner as it gets shorter.
    """
    vertices = cell.chart.locals(cell.polytope.points)
    mean, covariance = miss.mean, miss.covariance
    if not (np.abs(mean).max() < 1.1 and np.isfinite(covariance).all()):
        mean, covariance = vertices.mean(axis=0), np.eye(len(mean))
    variances, directions = np.linalg.eigh(covariance)
    spreads = np.sqrt(np.abs(variances).clip(1e-16))
    heights: Floats = (vertices - mean) @ directions
    low, high = heights.min(axis=0), heights.max(axis=0)
    windows = np.maximum(4 * spreads, (0.06 * np.sqrt(spreads / spreads.max())).clip(0.004))
    widest = int((spreads * (high - low)).argmax())
    if 4 * windows[widest] < high[widest] - low[widest]:
        cuts = [
            cell.chart.cut(windows[k] - sign * directions[:, k] @ mean, sign * directions[:, k])
            for k in reversed(range(len(mean)))
            for sign, room in ((1, -low[k]), (-1, high[k]))
            if room > 1.5 * windows[k]
        ]
        if cuts:
            return cuts
    quarter = (high[widest] - low[widest]) / 4
    at = np.clip(0.0, low[widest] + quarter, high[widest] - quarter)
    return [cell.chart.cut(-at - directions[:, widest] @ mean, directions[:, widest])]
