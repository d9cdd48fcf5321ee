"""Prove that no point of a piece satisfies one more constraint, the negation of a claim."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from covering.algebra.polynomial import Polynomial
from covering.budget import Budget
from covering.proof.cell import Node, named_constraints
from covering.proof.chart import Chart
from covering.proof.leaf.identity import Miss
from covering.proof.leaf.single_leaf import SingleLeaf, lowest_degree
from covering.proof.polytope import linear_of
from covering.proof.tree.subdivision import Failure, refute
from covering.proof.tree.trees import Foundation, PendingCells
from covering.regions.numeric.extent import Extent
from covering.regions.piece import Piece
from covering.sos.certificates.positivstellensatz import Certificate, Putinar, Stengle
from covering.sos.newton.sampled import require_within_limits

_MAX_RAISED_EQUATIONS = 1000
"""The degree is raised only while the identity has at most this many monomials."""


@dataclass(frozen=True)
class Means:
    """What a proof may use. With no certificate named: both, and splits of a bounded piece."""

    certificate: Certificate | None = None
    degree: int | None = None

    def steps(self, constraints: dict[str, Polynomial]) -> Iterator[tuple[Certificate, int]]:
        """Certificates and total degrees, the cheapest first."""
        n, lowest = next(iter(constraints.values())).dimension, lowest_degree(constraints)
        degrees = range(lowest, max(lowest + 6, 2 * lowest) + 1, 2)
        for number, degree in enumerate(degrees if self.degree is None else [self.degree]):
            if number and math.comb(n + degree, n) > _MAX_RAISED_EQUATIONS:
                return
            require_within_limits(math.comb(n + degree, n), 0)
            for certificate in [self.certificate] if self.certificate else [Putinar(), Stengle()]:
                yield certificate, degree


@dataclass(frozen=True)
class PieceProver:
    """`charts` are tried in turn. `extent` is None if the piece is unbounded."""

    piece: Piece
    charts: Sequence[Chart]
    extent: Extent | None
    means: Means
    budget: Budget

    def steps(self, failing: Polynomial) -> Iterator[tuple[Certificate, int]]:
        """The certificates and degrees for `leaf`. An outline has none."""
        constraints = named_constraints(self.piece) | {"p0": failing}
        return iter(()) if self.piece.rings else self.means.steps(constraints)

    def leaf(
        self,
        failing: dict[str, Polynomial],
        step: tuple[Certificate, int],
        *,
        margin: bool = True,
        exact: bool = True,
        suspect: Callable[[Chart, Miss], None] = lambda chart, miss: None,
    ) -> Node | None:
        """`failing` ends with p0 > 0 or n0 >= 0. `suspect` hears where an identity failed."""
        constraints, goal = named_constraints(self.piece) | failing, next(reversed(failing), None)
        for chart in self.charts if margin else ():
            found = SingleLeaf(constraints, chart, goal).with_margin(*step, self.budget)
            if isinstance(found, Miss):
                suspect(chart, found)
            elif found:
                return found
        # Zeros are simple fractions in the user's coordinates, or in a decimal scaling of them.
        for chart in self.charts if exact else ():
            if any(chart.origin) or self.budget.spent:
                continue
            if found := SingleLeaf(constraints, chart, goal).exactly(*step, self.budget):
                return found
        return None

    @cached_property
    def _foundation(self) -> Foundation | None:
        if self.extent is None or (self.means != Means() and not self.piece.rings):
            return None
        foundation = Foundation(self.piece, 0, self.extent, self.budget)
        return foundation if foundation.is_bounded else None

    def tree(self, failing: dict[str, Polynomial]) -> Node | Failure | None:
        """A tree of splits; None where the piece or the means allow none."""
        if self._foundation is None:
            return None
        pending = PendingCells()
        tree = self._foundation.tree(pending, failing)
        for cell, node in pending.cells:
            outcome: Node | Failure | None = refute(cell, self.budget)
            if isinstance(outcome, Failure) and self.piece.rings and not outcome.witness:
                # The claim may be tight on this triangle.
                sides = {k: linear_of(cell.polytope.planes[k]) for k in ("q0", "q1", "q2")}
                inner = replace(self, piece=replace(self.piece, rings=()))
                leaves = (inner.leaf(sides | failing, s) for s in inner.steps(*failing.values()))
                outcome = next(filter(None, leaves), outcome)
            if not isinstance(outcome, dict):
                return outcome
            node.update(outcome)
        return tree
