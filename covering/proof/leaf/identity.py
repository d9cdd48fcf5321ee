"""Find a leaf: integer sums of squares s_k such that Σ s_k q_k is plainly negative everywhere.

Solve Σ s_k q_k + ε Σ_α u^(2α) = 0 for its analytic centre, then round factors of the Gram matrices
to as few bits as the margin ε allows.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from operator import add
from typing import Any

import numpy as np
from scipy.linalg import lapack

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Exponent, monomials, sumset
from covering.algebra.polynomial import Polynomial, monomial_values
from covering.algebra.sampling import interpolation_points, orthonormal_basis
from covering.arrays import Floats, Ints
from covering.budget import Budget, heed_budget
from covering.proof.chart import Chart
from covering.proof.constraints import Constraints
from covering.proof.finding import Finding, Miss
from covering.proof.leaf.nodes import Product, identity_node, is_free
from covering.solvers.barrier.centering import Barrier
from covering.sos.certificates.positivstellensatz import Certificate, Putinar
from covering.sos.pruning import Basis, Use, prune

_MAX_BITS = 52
"""A float has no more to round to."""
_MARGIN_FOR_ROUNDING = 0.6
"""The share of the margin that rounding may use. The rest covers the floats that measure it."""
_PUTINAR = Putinar()
_cache = functools.lru_cache(maxsize=128)


def _support(basis: Basis) -> set[Exponent]:
    """The monomials of a square on this basis."""
    pairs = heedful(combinations_with_replacement(basis, 2))
    return {tuple(map(add, a, b)) for a, b in pairs}


class _Grid:
    """Sample points for the squares on one basis, and what is needed of smaller bases there."""

    def __init__(self, basis: Basis) -> None:
        support = tuple(sorted(_support(basis)))
        # On the unit ball, values pin high-degree coefficients down only to (1 + √2)^degree ulps.
        self.points = interpolation_points(support) * (1.8 if max(map(sum, support)) > 10 else 1.0)
        heed_budget()
        values = monomial_values(np.array(support), self.points, "F")
        self._factors = lapack.dgetrf(values, overwrite_a=True)[:2]
        heed_budget()
        self.monomials = _cache(lambda part: monomial_values(np.array(part), self.points))
        self.orthonormal = _cache(lambda part: orthonormal_basis(part, self.points)[0])
        self.fit = _cache(lambda part: np.linalg.pinv(self.monomials(part)))
        self.within = _cache(lambda part: np.array([a in part for a in basis]))
        self.margin = (self.monomials(basis) ** 2).sum(axis=1)
        # As in the checker, a term u^(α+β) is charged to the first such pair, or to α = β.
        pairs = [(i, j) for i in range(len(basis)) for j in range(i)]
        owners = {tuple(map(add, basis[i], basis[j])): (i, j) for i, j in reversed(pairs)}
        owners |= {tuple(map(add, a, a)): (i, i) for i, a in enumerate(basis)}
        self.owners = np.array([owners[monomial] for monomial in support]).ravel()

    def largest_charge(self, samples: Floats) -> float:
        """How much of the margin this error uses up."""
        halves = np.abs(lapack.dgetrs(*self._factors, samples)[0]).repeat(2) / 2
        return float(np.bincount(self.owners, halves).max())


_grid = functools.lru_cache(maxsize=32)(_Grid)


def full_bases(
    constraints: Constraints,
    products: Sequence[Product],
    degree: int,
    certificate: Certificate = _PUTINAR,
) -> dict[Product, Basis]:
    """For s_0 and each product that fits, the largest basis within the total degree."""
    n, bases = next(iter(constraints.values())).dimension, {}
    for product in [(), *products]:
        if (room := degree - sum(constraints[name].degree for name in product)) >= 0:
            bases[product] = (monomials if is_free(product) else certificate.basis)(n, room)
    return bases


def expanded(constraints: Constraints, product: Product) -> Polynomial:
    one = Polynomial.constant(next(iter(constraints.values())).dimension, 1)
    first, *others = [constraints[name] for name in product] or [one]
    return math.prod(others, start=first)


def usable_bases(constraints: Constraints, bases: Mapping[Product, Basis]) -> dict[Product, Basis]:
    """Prune until s_0 could absorb a rounding error in any term. Unbounded sets need this."""
    generators = [expanded(constraints, product).terms for product in bases]
    uses, free = [Use(k, terms) for k, terms in enumerate(generators)], list(map(is_free, bases))
    kept = list(bases.values())
    while True:
        pruned = prune([uses], kept, free)
        allowed, absorbed = set(pruned[0]), _support(pruned[0])
        kept = [
            tuple(
                a
                for a in basis
                if (is_times or a in allowed)
                and sumset([a if is_times else tuple(2 * p for p in a)], terms) <= absorbed
            )
            for basis, terms, is_times in zip(pruned, generators, free)
        ]
        if kept == pruned:
            return {product: basis for product, basis in zip(bases, kept) if basis}


def find_identity(
    constraints: Constraints, bases: Mapping[Product, Basis], chart: Chart, budget: Budget
) -> Finding:
    """`constraints` are in the chart and normalised, as the checker will have them."""
    grid = _grid(bases[()])
    values = {k: grid.monomials(tuple(q.terms)) @ q.table[1] for k, q in constraints.items() if q}
    products = [product for product in bases if all(name in values for name in product)]
    generators = np.ones((len(products) + 1, len(grid.points)))
    generators[-1] = grid.margin
    for generator, product in zip(generators, products):
        for name in product:
            generator *= values[name]
    scales = 1 / np.sqrt((generators**2).mean(axis=1))
    parts = [*(bases[product] for product in products), bases[()][:1]]
    barrier = Barrier([grid.orthonormal(part) for part in parts], [*map(is_free, products), False])
    centering = barrier.center(generators * scales[:, None], budget, tolerance=0.5, max_steps=250)
    if centering.feasible:
        owners = np.repeat(np.arange(len(parts)), list(map(len, parts)))
        roots = barrier.roots(centering) * np.sqrt(scales[owners, None])
        frees = {
            k: grid.fit(parts[k]) @ roots[owners == k].sum(axis=0) * np.sqrt(scales[k])
            for k in np.flatnonzero(barrier.blocks.free).tolist()
        }
        kept = np.flatnonzero(~barrier.blocks.free[owners])[:-1]
        # Noise beyond a multiplier's own basis would raise the identity's degree.
        allowed = np.array([grid.within(part) for part in parts])[owners[kept]]
        squares = roots[kept] @ grid.fit(bases[()]).T * allowed
        identity = _Identity(products, parts, generators, owners[kept], squares, frees)
        if (terms := identity.rounded(grid, roots[-1, 0] ** 2)) is not None:
            return Finding(identity_node(chart, bases[()], terms))
    weights = centering.state.dual / (centering.state.dual.sum() or 1.0)
    spread = grid.points - weights @ grid.points
    return Finding(misses=[Miss(chart, weights @ grid.points, (spread.T * weights) @ spread)])


@dataclass(frozen=True)
class _Identity:
    """In floating point, with a product, a basis and a sampled generator for each term."""

    products: list[Product]
    bases: list[Basis]
    generators: Floats
    owners: Ints
    """The term of each square."""
    squares: Floats
    """Their roots, over the basis of s_0."""
    frees: dict[int, Floats]

    def rounded(self, grid: _Grid, margin: float) -> list[dict[str, Any]] | None:
        if not margin > 0:
            return None
        weights, monomials = self.generators[self.owners], grid.monomials(self.bases[0]).T
        for bits in range(max(4, 4 - math.floor(math.log2(margin))), _MAX_BITS, 3):
            squares = np.rint(self.squares * 2.0**bits)
            frees = {k: np.rint(free * 4.0**bits) for k, free in self.frees.items()}
            error = (weights * (squares @ monomials) ** 2).sum(axis=0)
            error += grid.margin * (margin * 4.0**bits)
            for k, free in frees.items():
                error += self.generators[k] * (grid.monomials(self.bases[k]) @ free)
            if grid.largest_charge(error) < _MARGIN_FOR_ROUNDING * margin * 4.0**bits:
                return self._terms(squares.astype(np.int64), frees)
        return None

    def _terms(self, squares: Ints, frees: dict[int, Floats]) -> list[dict[str, Any]]:
        terms: list[dict[str, Any]] = [{"of": list(p), "weight": "1"} for p in self.products]
        for owner, row in zip(self.owners.tolist(), squares.tolist()):
            while row and not row[-1]:
                row.pop()
            if row:
                terms[owner].setdefault("squares", []).append(row)
        for k, free in frees.items():
            coefficients = dict(zip(self.bases[k], map(int, free)))
            terms[k]["times"] = Polynomial(len(self.bases[k][0]), coefficients).to_data()
        return [term for term in terms if term.get("squares") or term.get("times")]
