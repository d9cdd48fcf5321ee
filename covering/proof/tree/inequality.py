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

from covering.arrays import Floats
from covering.budget import Budget, clock
from covering.proof.cell import Node, lowest_degree, named_constraints
from covering.proof.chart import Chart
from covering.proof.polytope import linear_of
from covering.proof.tree.case import keep_node
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.proof.witness import Constraints, Witness
from covering.regions.piece import Piece
from covering.sos.certificates.positivstellensatz import Certificate, Putinar, Reznick, Stengle

if TYPE_CHECKING:
    from covering.proof.leaf.identity import Miss
    from covering.proof.tree.trees import Foundation
    from covering.regions.numeric.extent import Extent

MAX_EQUATIONS = 3000
"""The monomials of a dense identity. Newton's method factorises a matrix of this order."""
_MAX_RAISED_EQUATIONS = 1000
"""The degree is raised only while the identity has at most this many monomials."""


def case_constraints(piece: Piece, failing: Constraints) -> Constraints:
    """All by name, with the goal last. A strict one in `failing` stands in for its closed twin."""
    strict = [q for name, q in list(failing.items())[:-1] if name[0] == "p"]
    own = named_constraints(piece).items()
    return {name: q for name, q in own if name[0] == "h" or q not in strict} | failing


def fits_dense(constraints: Constraints) -> bool:
    """Whether the lowest identity on full bases is within the limit."""
    n = next(iter(constraints.values())).dimension
    return math.comb(n + lowest_degree(constraints), n) <= MAX_EQUATIONS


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
        return [Putinar(), *[Reznick()] * bool(times_raised), Stengle()]


@dataclass(frozen=True)
class Suspects:
    """A step found no proof. These are the places where the claim may be false."""

    places: Sequence[tuple[Chart, Floats]] = ()
    """Charts, each with some local points."""
    witness: Witness | None = None
    """A point of the closed piece where it is false."""


@dataclass(frozen=True)
class PieceProver:
    """`charts` are tried in turn. `extent` is None if the piece is unbounded."""

    piece: Piece
    charts: Sequence[Chart]
    extent: Extent | None
    budget: Budget

    def attempt(self, step: Step, failing: Constraints) -> Node | Suspects:
        """`failing` ends with the goal, p0 > 0 or n0 >= 0. Without one, the piece must be empty."""
        if step.kind == "boxes":
            return self._boxes(dict(list(failing.items())[-1:]))
        constraints = case_constraints(self.piece, failing)
        if step.kind == "cones":
            outcome = by_cones(constraints, self.budget, ConeEffort.THOROUGH)
            if isinstance(outcome, tuple):
                return Suspects([(self.charts[0], self.charts[0].locals([outcome]))])
            return outcome or Suspects()
        self.budget.report(f"trying {step.certificate.name}", degree=step.degree)
        found = self._identity(step, constraints, next(reversed(failing), None))
        if isinstance(found, dict) and len(failing) > 1 and all(k[0] == "p" for k in constraints):
            # The checker must see that the set is open, so the closed twins are forgotten.
            names = sorted(constraints, key=lambda name: int(name[1:]))
            return keep_node(range(len(self.charts[0].origin)), {"p": names}, found)
        return found

    def _identity(self, step: Step, constraints: Constraints, goal: str | None) -> Node | Suspects:
        with clock:
            from covering.proof.leaf.single_leaf import SingleLeaf

        places = []
        for chart in self.charts:
            # Zeros are simple fractions in the user's coordinates, or in a scaling of them.
            if self.budget.spent or (step.kind == "exact" and any(chart.origin)):
                continue
            leaf = SingleLeaf(constraints, chart, goal)
            search = leaf.exactly if step.kind == "exact" else leaf.with_margin
            found = search(step.certificate, step.degree, self.budget)
            if isinstance(found, dict):
                return found
            if found and np.isfinite(found.covariance).all():
                places.append((chart, _blamed_points(found)))
        return Suspects(places)

    def _boxes(self, failing: Constraints) -> Node | Suspects:
        foundation = self.extent and _foundation(self.piece, self.extent, self.budget)
        if not foundation or not foundation.is_bounded:
            return Suspects()
        from covering.proof.tree.subdivision import Failure, refute
        from covering.proof.tree.trees import PendingCells

        pending = PendingCells()
        tree = foundation.tree(pending, failing)
        for cell, node in pending.cells:
            outcome = refute(cell, self.budget)
            if isinstance(outcome, Failure) and self.piece.rings and not outcome.witness:
                sides = {k: linear_of(cell.polytope.planes[k]) for k in ("q0", "q1", "q2")}
                outcome = self._tight_on_triangle(sides | failing) or outcome
            if isinstance(outcome, Failure):
                chart = self.charts[0]
                return Suspects([(chart, chart.locals([outcome.place]))], outcome.witness)
            node.update(outcome)
        return tree

    def _tight_on_triangle(self, failing: Constraints) -> Node | None:
        inner = replace(self, piece=replace(self.piece, rings=()))
        steps = (step for step in Means().steps(inner.piece, failing) if step.degree)
        outcomes = (inner.attempt(step, failing) for step in steps)
        return next((outcome for outcome in outcomes if isinstance(outcome, dict)), None)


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
