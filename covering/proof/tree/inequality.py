"""Prove that no point of a piece satisfies one more constraint, the negation of a claim.

The solvers are imported late: they take longer to load than a simple claim takes to prove.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget, clock
from covering.proof.cell import TRIANGLE_SIDES
from covering.proof.chart import Chart
from covering.proof.constraints import (
    Constraints,
    Kind,
    is_equality,
    is_strict,
    lowest_degree,
    named_constraints,
)
from covering.proof.finding import Finding, Miss, first_decided
from covering.proof.polytope import linear_of
from covering.proof.tree.case import keep_node
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.regions.piece import Piece
from covering.sos.certificates.positivstellensatz import Certificate, Putinar, Reznick, Stengle

if TYPE_CHECKING:
    from covering.proof.tree.trees import Foundation
    from covering.regions.numeric.extent import Extent

MAX_EQUATIONS = 3000
"""The monomials of a dense identity. Newton's method factorises a matrix of this order."""
_MAX_RAISED_EQUATIONS = 1000
"""The degree is raised only while the identity has at most this many monomials."""


def case_constraints(piece: Piece, failing: Constraints) -> Constraints:
    """All by name, with the goal last. A strict one in `failing` stands in for its closed twin."""
    strict = [failing[name] for name in list(failing)[:-1] if is_strict(name)]
    own = named_constraints(piece).items()
    return {name: q for name, q in own if is_equality(name) or q not in strict} | failing


def fits_dense(polynomial: Polynomial, piece: Piece | None = None) -> bool:
    """Whether the lowest identity on full bases is within the limit."""
    degree = lowest_degree(named_constraints(piece or Piece()) | {"p0": polynomial})
    return math.comb(polynomial.dimension + degree, degree) <= MAX_EQUATIONS


@dataclass(frozen=True)
class Step:
    """One way to look for a proof."""

    kind: Literal["margin", "exact", "cones", "boxes"]
    """An identity with room to round in, or a tight one; a tree of cones, or of boxes."""
    certificate: Certificate = field(default_factory=Putinar)
    degree: int = 0
    is_quick: bool = False
    """Whether it is worth a try before the claim is restated in other variables."""


@dataclass(frozen=True)
class Means:
    """What a proof may use. With no certificate or degree named: anything."""

    certificate: Certificate | None = None
    degree: int | None = None

    @property
    def is_free(self) -> bool:
        return self == Means()

    def steps(self, piece: Piece, failing: Constraints) -> Iterator[Step]:
        """The cheapest first: identities at rising degrees, and then trees."""
        constraints = named_constraints(piece) | failing
        n, lowest = next(iter(constraints.values())).dimension, lowest_degree(constraints)
        degrees = range(lowest, max(lowest + 6, 2 * lowest) + 1, 2)
        if piece.rings:
            yield Step("boxes", is_quick=True)
            return
        for number, degree in enumerate(degrees if self.degree is None else [self.degree]):
            if math.comb(n + degree, n) > (_MAX_RAISED_EQUATIONS if number else MAX_EQUATIONS):
                break
            for certificate in self._certificates(number):
                yield Step("margin", certificate, degree, number < 2)
                yield Step("exact", certificate, degree, number < 2)
        if self.is_free:
            yield from (Step("cones"), Step("boxes"))

    def _certificates(self, times_raised: int) -> list[Certificate]:
        if self.certificate:
            return [self.certificate]
        return [Putinar(), Reznick(), Stengle()] if times_raised else [Putinar(), Stengle()]


@dataclass(frozen=True)
class PieceProver:
    """`charts` are tried in turn. `extent` is None if the piece is unbounded."""

    piece: Piece
    charts: Sequence[Chart]
    extent: Extent | None
    budget: Budget

    def attempt(self, step: Step, failing: Constraints) -> Finding:
        """`failing` ends with the goal, p0 > 0 or n0 >= 0. Without one, the piece must be empty.

        A witness is a point of the closed piece.
        """
        goal = next(reversed(failing), None)
        if step.kind == "boxes":
            return self._boxes({goal: failing[goal]} if goal else {})
        constraints = case_constraints(self.piece, failing)
        if step.kind == "cones":
            return by_cones(constraints, ConeEffort.THOROUGH)
        self.budget.report(f"trying {step.certificate.name}", degree=step.degree)
        found = self._identity(step, constraints, goal)
        if found.tree and len(failing) > 1 and all(map(is_strict, constraints)):
            # The checker must see that the set is open, so the closed twins are forgotten.
            names = sorted(constraints, key=lambda name: int(name[1:]))
            axes = range(len(self.charts[0].origin))
            return Finding(keep_node(axes, {Kind.STRICT: names}, found.tree))
        return found

    def by_identities(self, means: Means, failing: Constraints) -> Finding:
        steps = (step for step in means.steps(self.piece, failing) if step.degree)
        return first_decided(self.attempt(step, failing) for step in steps)

    def suspects(self, failure: Finding) -> list[tuple[Chart, Floats]]:
        """Where the claim may be false: charts, each with some local points."""
        if failure.place:
            return [(self.charts[0], self.charts[0].locals([failure.place]))]
        return [(miss.chart, _blamed_points(miss)) for miss in failure.misses]

    def _identity(self, step: Step, constraints: Constraints, goal: str | None) -> Finding:
        with clock:
            from covering.proof.leaf.single_leaf import SingleLeaf

        misses = []
        for chart in self.charts:
            # Zeros are simple fractions in the user's coordinates, or in a scaling of them.
            if self.budget.spent or (step.kind == "exact" and any(chart.origin)):
                continue
            leaf = SingleLeaf(constraints, chart, goal)
            search = leaf.exactly if step.kind == "exact" else leaf.with_margin
            if found := search(step.certificate, step.degree, self.budget):
                return found
            misses += [miss for miss in found.misses if np.isfinite(miss.covariance).all()]
        return Finding(misses=misses)

    def _boxes(self, failing: Constraints) -> Finding:
        foundation = self.extent and _foundation(self.piece, self.extent, self.budget)
        if not foundation or not foundation.is_bounded:
            return Finding()
        from covering.proof.tree.subdivision import refute
        from covering.proof.tree.trees import PendingCells

        pending = PendingCells()
        tree = foundation.tree(pending, failing)
        for cell, node in pending.cells:
            found = refute(cell, self.budget)
            if not found and self.piece.rings:  # The claim may be tight on this triangle.
                sides = {name: linear_of(cell.polytope.planes[name]) for name in TRIANGLE_SIDES}
                inner = replace(self, piece=replace(self.piece, rings=()))
                found = inner.by_identities(Means(), sides | failing) or found
            if found.tree is None:
                return found
            node.update(found.tree)
        return Finding(tree)


@lru_cache(maxsize=1)
def _foundation(piece: Piece, extent: Extent, budget: Budget) -> Foundation:
    """The same for each bound that is tried."""
    with clock:
        from covering.proof.tree.trees import Foundation

    return Foundation(piece, 0, extent, budget)


def _blamed_points(miss: Miss) -> Floats:
    """A failed identity's moments locate lower points: at their mean, or to either side."""
    variances, directions = np.linalg.eigh(miss.covariance)
    sides = (directions * np.sqrt(np.abs(variances))).T[-2:]
    return miss.mean + np.vstack([0 * miss.mean, sides, -sides])
