"""Show that a cell has no point: by one leaf if possible, or else by closing in on the trouble."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.proof.cell import Cell, Node, split_node
from covering.proof.leaf.identity import Miss, find_identity, full_bases
from covering.proof.polytope import linear_of
from covering.proof.witness import Witness, find_witness
from covering.regions.piece import Point

MAX_LEVELS = 60
MAX_ATTEMPTS = 3000
"""Leaves that are tried in one cell. A large one counts once for each 50 monomials."""
_MAX_EQUATIONS = 250
"""A leaf gets a spare degree only while its identity has at most this many monomials."""
_MAX_SHAPES = 8
_SLACK = 1.02
"""How far, with rounding, a chart's cube can reach."""


@dataclass(frozen=True)
class Failure:
    """Where a proof failed. Without a witness, the claim may still be true."""

    place: Point
    witness: Witness | None = None


def refute(cell: Cell, budget: Budget) -> Node | Failure:
    return _Subdivision(budget).refute(cell, 0)


class _Subdivision:
    def __init__(self, budget: Budget) -> None:
        self.budget, self.attempts = budget, 0

    def refute(self, cell: Cell, level: int) -> Node | Failure:
        if leaf := cell.convex_leaf():
            return leaf
        points, n = cell.polytope.points, len(cell.chart.origin)
        chart = cell.chart.fitted(cell.chart.locals(points))
        self.attempts += 1
        if level > MAX_LEVELS or self.attempts > MAX_ATTEMPTS or self.budget.spent:
            return Failure(chart.origin)
        # The chart's cube joins the path. Its sides' products bound the identity's top degree.
        sides = [chart.cut(1.0, sign * axis) for axis in np.eye(n) for sign in (1, -1)]
        names = [f"q{cell.path_length + k}" for k in range(2 * n)]
        boxed = replace(cell, chart=chart, path_length=cell.path_length + 2 * n)
        found = self._leaf(boxed, dict(zip(names, sides)))
        inside = self._split(boxed, found, level) if isinstance(found, Miss) else found
        if isinstance(inside, Failure):
            return inside
        return split_node(sides, [*map(cell.hull_leaf, names), inside])

    def _split(self, cell: Cell, miss: Miss, level: int) -> Node | Failure:
        if witness := find_witness(cell, miss.mean):
            return Failure(witness.near, witness)
        cuts, children = _cuts(cell, miss), []
        for case in reversed(cell.split(cuts)):  # The hardest first, to fail early.
            child = self.refute(case, level + 1)
            if isinstance(child, Failure):
                return child
            children.append(child)
        return split_node(cuts, children[::-1])

    def _leaf(self, cell: Cell, sides: Mapping[str, Polynomial]) -> Node | Miss:
        chart, n = cell.chart, len(cell.chart.origin)
        local = {name: chart.polynomial(q) for name, q in cell.constraints.items()}
        ranges = {name: _range(q) for name, q in local.items()}
        violated = [k for k, (low, high) in ranges.items() if high < 0 or (low > 0 and k[0] == "h")]
        if violated:
            name = min(violated, key=lambda name: local[name].degree)
            local = {name: local[name]}
        else:
            local = {name: q for name, q in local.items() if ranges[name][0] <= 0}
            if not local or sum(name[0] == "p" for name in local) > _MAX_SHAPES:
                return Miss(np.zeros(n), np.eye(n))
            faces = cell.polytope.faces
            local |= {k: chart.polynomial(linear_of(cell.polytope.planes[k])) for k in faces}
        names = list(sides)
        products = [*((name,) for name in local), *zip(names[::2], names[1::2])]
        local |= {name: chart.polynomial(side) for name, side in sides.items()}
        degree = max(q.degree + q.degree % 2 for q in local.values())
        if not violated:
            # Below 6, a cell with several farthest points usually needs splitting.
            roomier = (max(degree + 2, 6), degree + 2)
            degree = next((d for d in roomier if math.comb(n + d, n) <= _MAX_EQUATIONS), degree)
        self.attempts += math.comb(n + degree, n) // 50
        found = find_identity(local, full_bases(local, products, degree), self.budget)
        return found if isinstance(found, Miss) else {**chart.to_data(), **found}


def _range(local: Polynomial) -> tuple[float, float]:
    """Bounds on the chart's cube."""
    exponents, coefficients = local.table
    reach = coefficients * _SLACK ** exponents.sum(axis=1) * exponents.any(axis=1)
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
            cell.chart.cut(window - sign * direction @ mean, sign * direction)
            for direction, window, *ends in zip(
                directions.T[::-1], windows[::-1], low[::-1], high[::-1]
            )
            for sign, end in zip((1, -1), ends)
            if -sign * end > 1.5 * window
        ]
        if cuts:
            return cuts
    quarter = (high[widest] - low[widest]) / 4
    at = np.clip(0.0, low[widest] + quarter, high[widest] - quarter)
    return [cell.chart.cut(-at - directions[:, widest] @ mean, directions[:, widest])]
