"""One polynomial in many variables on one piece: bounds on small blocks, and low points.

A `Landscape` descends in several charts and ranks its minima exactly. That costs too much here, so
there is one scaling, the moments supply the starts, and floats rank the ends.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.bounds.charts import balancing_scales
from covering.bounds.overtime import overtime
from covering.budget import Budget
from covering.proof.constraints import (
    is_strict,
    kind_of,
    lowest_degree,
    named_constraints,
    point_constraints,
    satisfies,
)
from covering.proof.finding import Finding
from covering.proof.leaf.sparse import SparseBound, SparseCase, sparse_bound
from covering.proof.tree.inequality import Means, fits_dense
from covering.proof.witness import witness_near
from covering.regions.piece import Piece, Point
from covering.solvers.local_search import LocalSearch
from covering.sos.certificates.positivstellensatz import Putinar, Stengle
from covering.sos.certificates.sparsity import LEVELS, Block, Cliques, TermSparsity

_MIN_VARIABLES, _MIN_DENSE_EQUATIONS = 7, 400
"""A dense identity with fewer is found in a fraction of a second."""
_MAX_CLIQUE_BASIS = 1000
"""Term sparsity looks at every pair of a clique's monomials."""
_MAX_GRAM_ENTRIES = 1_000_000
"""In all the blocks: the unknowns of the conic program."""
_MAX_COST, _MAX_COST_BESIDE_DENSE = 2e10, 2e8
"""The sum of the cubes of the blocks' entries: about the operations in a step of Clarabel."""


def is_sparse(polynomial: Polynomial, piece: Piece, means: Means) -> bool:
    """Whether the dense identity is large, and the problem has few of its monomials."""
    n, constraints = polynomial.dimension, named_constraints(piece) | {"p0": polynomial}
    dense = math.comb(n + (means.degree or lowest_degree(constraints)), n)
    has_few = 4 * len(polynomial.coefficients) <= dense
    return n >= _MIN_VARIABLES and dense >= _MIN_DENSE_EQUATIONS and has_few


@dataclass
class SparseProblem:
    """It also serves a small problem in which the barrier method found no interior point."""

    polynomial: Polynomial
    piece: Piece
    means: Means
    budget: Budget
    ends: list[Floats] = field(default_factory=list)
    """Local minimisers in the case's coordinates, the lowest first."""

    @cached_property
    def case(self) -> SparseCase:
        n, constraints = self.polynomial.dimension, named_constraints(self.piece)
        terms = [q.coefficients for q in (self.polynomial, *constraints.values())]
        scales = [s if not 0.05 < s < 20 else Fraction(1) for s in balancing_scales(n, terms)]
        return SparseCase.of(self.polynomial, constraints, [Fraction(0)] * n, scales)

    @cached_property
    def _search(self) -> LocalSearch:
        objective, *sides = (q.coefficients for q in (self.case.objective, *self.case.generators))
        return LocalSearch(self.polynomial.dimension, objective, sides, len(self.piece.equalities))

    def explore(self, starts: Sequence[Floats]) -> None:
        """The descents may run into overtime, as a bound with no point beside it says little."""
        late = overtime(self.budget)
        with late.abandoning():
            for start in starts:
                if (end := self._search.descend(start, late)) is not None:
                    self.ends.append(end)
                    self.ends.sort(key=lambda end: self._search.objective(end)[0])

    def explore_at_random(self) -> None:
        starts = np.random.default_rng(0).random((2, self.polynomial.dimension))
        self.explore([0.1 + 0.4 * starts[0], 2 * starts[1] - 1])

    def places(self) -> Iterator[Point]:
        """The lowest minimiser, and then points ever further inside the piece."""
        for local in self._search.nudged_inside(self.ends[0]) if self.ends else ():
            yield tuple(scale * Fraction(u) for scale, u in zip(self.case.scales, local.tolist()))

    @property
    def finest(self) -> float:
        return float(min(self.case.scales))

    def bounds(self) -> Iterator[SparseBound | None]:
        """On ever larger blocks. Each try also descends from where its moments point."""
        for blocks in self._blocks(self.case):
            found, guess = sparse_bound(self.case, blocks, self.budget)
            if guess is not None and np.isfinite(guess).all():
                self.explore([guess])
            yield found

    def attained(self) -> SparseBound | None:
        """Where the lowest point is a simple one, its very value may have a certificate."""
        if not self.ends:
            return None
        simple = [Fraction(u).limit_denominator(12) for u in self.ends[0].tolist()]
        point = tuple(scale * u for scale, u in zip(self.case.scales, simple))
        is_near = np.abs(np.array(simple, dtype=float) - self.ends[0]).max() < 1e-2
        constraints = named_constraints(self.piece)
        if not is_near or not satisfies(constraints, point):
            return None
        case = SparseCase.of(self.polynomial, constraints, point, self.case.scales)
        blocks = next(self._blocks(case), None)
        return sparse_bound(case, blocks, self.budget, tight=True)[0] if blocks else None

    def decide(self, goal: str) -> Finding:
        """Refute −polynomial > 0 (the goal p0) or >= 0 (n0), or find a point of it."""
        failing = point_constraints(self.piece) | {goal: -self.polynomial}
        self.explore_at_random()
        if witness := witness_near(failing, self.places(), [1e-8 * self.finest]):
            return Finding(witness=witness)
        for number, found in enumerate(self.bounds()):
            if is_strict(goal) and number == 0 and not (found and found.bound > 0):
                found = self.attained() or found
            if found and not kind_of(goal).allows(-found.bound):
                return Finding(found.leaf(goal, Fraction(0)))
            if witness := witness_near(failing, self.places(), [1e-8 * self.finest]):
                return Finding(witness=witness)
        return Finding()

    def _blocks(self, case: SparseCase) -> Iterator[list[Block]]:
        """Term sparsity in ever more steps, and then whole cliques, while they are affordable."""
        supports = case.supports
        top = max(len(m) for terms in (supports.target, *supports.generators) for m in terms)
        lowest = top + top % 2
        has_linear = any(g.degree == 1 for g in self.piece.inequalities)
        cliques = Cliques(self.means.certificate or (Stengle() if has_linear else Putinar()))
        # The first level brings in no term beyond the plain squares', which a margin pays for.
        wrappers = [TermSparsity(cliques, adds_terms=False), *(level(cliques) for level in LEVELS)]
        seen = []
        has_dense = fits_dense(self.polynomial, self.piece)
        affordable = _MAX_COST_BESIDE_DENSE if has_dense else _MAX_COST
        for degree in [self.means.degree] if self.means.degree else [lowest, lowest + 2]:
            if degree < top or cliques.largest_basis(supports, degree) > _MAX_CLIQUE_BASIS:
                return
            for wrapper in wrappers:
                if self.budget.spent:
                    return
                blocks = wrapper.blocks(supports, degree)
                entries = [math.comb(len(b.basis) + 1, 2) for b in blocks if not b.is_free]
                if sum(entries) > _MAX_GRAM_ENTRIES or sum(e**3 for e in entries) > affordable:
                    return
                if set(blocks) not in seen:
                    seen.append(set(blocks))
                    self.budget.report("sparse bound", degree=degree, blocks=len(blocks))
                    yield blocks
