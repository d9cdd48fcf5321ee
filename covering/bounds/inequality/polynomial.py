"""Show that polynomial constraints have no common point, or find one."""

from __future__ import annotations

from collections import deque
from functools import cached_property

from covering.bounds.landscape import Landscape, charted
from covering.bounds.sparse import SparseProblem, is_sparse
from covering.budget import Budget
from covering.proof.cell import Node
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.proof.tree.inequality import Means, Step, Suspects, case_constraints, fits_dense
from covering.proof.witness import Constraints, Witness, point_constraints, satisfies, witness_near
from covering.regions.piece import Piece, Point

_LIBRARIES = Step("margin")
"""The last step: Clarabel or QICS, where the barrier found no interior point."""


class PolynomialSearch:
    """A search that can be taken up again: the quick steps come first, and none is run twice.

    `failing` ends with the goal. Any other constraints in it are strict ones of the piece.
    """

    def __init__(self, piece: Piece, failing: Constraints, means: Means, budget: Budget) -> None:
        self.piece, self.failing, self.means, self.budget = piece, failing, means, budget
        *_, (self._name, self._goal) = failing.items()
        self._outcome: Node | Witness | None = None
        self._steps: deque[Step] | None = None

    @cached_property
    def _landscape(self) -> Landscape:
        return charted(-self._goal, self.piece, self.budget)

    def near_misses(self) -> list[Point]:
        """Local minima that seem to reach the goal, whether or not an exact point is near."""
        minima = self._landscape.minima if "_landscape" in vars(self) else []
        return [minimum.place for minimum in minima[:4] if minimum.value <= 0]

    def advance(self, effort: ConeEffort) -> Node | Witness | None:
        if effort == ConeEffort.GLANCE:
            found = by_cones(case_constraints(self.piece, self.failing), self.budget, effort)
            return found if isinstance(found, dict) else None
        if self._steps is None:
            self._steps = deque(self.means.steps(self.piece, self.failing))
            if not self.piece.rings and not is_sparse(self._goal, self.piece, self.means):
                self._steps.append(_LIBRARIES)
            self._outcome = self._without_dense_identities()
        while self._steps and not self._outcome and not self.budget.spent:
            if effort == ConeEffort.QUICK and not self._steps[0].is_quick:
                break
            self._outcome = self._take(self._steps.popleft())
        return self._outcome

    def _without_dense_identities(self) -> Node | Witness | None:
        constraints = case_constraints(self.piece, self.failing)
        if self.means.is_free and not self.piece.rings:
            found = by_cones(constraints, self.budget)
            if isinstance(found, dict):
                return found
            allowed = point_constraints(self.piece) | self.failing
            if found and satisfies(allowed, found):
                return witness_near(allowed, found, 1e-6) or Witness(found, found)
        if is_sparse(self._goal, self.piece, self.means):
            outcome = self._by_libraries()
            if outcome or not fits_dense(constraints):
                return outcome
        landscape = self._landscape
        if witness := landscape.far_point_where(self.failing):
            return witness
        for chart, start in landscape.starts():
            landscape.explore(chart, start[None])
            is_low = landscape.minima and landscape.minima[0].value < 0
            if is_low and (witness := landscape.point_where(self.failing, 1)):
                return witness
        return landscape.far_point_where(self.failing) or landscape.point_where(self.failing)

    def _by_libraries(self) -> Node | Witness | None:
        return SparseProblem.of(-self._goal, self.piece, self.means, self.budget).decide(self._name)

    def _take(self, step: Step) -> Node | Witness | None:
        if step is _LIBRARIES:
            return self._by_libraries()
        if not fits_dense(self.failing):
            return None
        outcome = self._landscape.prover().attempt(step, self.failing)
        if not isinstance(outcome, Suspects):
            return outcome
        if outcome.witness and satisfies(self._strict, outcome.witness.near):
            return outcome.witness
        if not outcome.places:
            return None
        self._landscape.follow(outcome)
        return self._landscape.point_where(self.failing)

    @property
    def _strict(self) -> Constraints:
        return {
            k: q for k, q in (point_constraints(self.piece) | self.failing).items() if k[0] == "p"
        }
