"""Show that polynomial constraints have no common point, or find one."""

from __future__ import annotations

from collections import deque

from covering.bounds.landscape import FEW_LOWEST, Landscape
from covering.bounds.sparse import SparseProblem, is_sparse
from covering.budget import Budget, heed_budget
from covering.proof.constraints import Constraints, Kind, point_constraints, satisfies
from covering.proof.finding import Finding
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.proof.tree.inequality import Means, Step, case_constraints, fits_dense
from covering.proof.witness import Witness, witness_near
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
        self._landscape = Landscape(-self._goal, piece, budget)
        self._found = Finding()
        self._steps: deque[Step] | None = None

    def near_misses(self) -> list[Point]:
        """Local minima that seem to reach the goal, whether or not an exact point is near."""
        return [low.place for low in self._landscape.minima[:FEW_LOWEST] if low.value <= 0]

    def advance(self, effort: ConeEffort) -> Finding:
        if effort == ConeEffort.GLANCE:
            return by_cones(case_constraints(self.piece, self.failing), effort)
        if self._steps is None:
            self._steps = deque(self.means.steps(self.piece, self.failing))
            if not self.piece.rings and not is_sparse(self._goal, self.piece, self.means):
                self._steps.append(_LIBRARIES)
            self._found = self._without_dense_identities()
        while self._steps and not self._found and not self.budget.spent:
            if effort == ConeEffort.QUICK and not self._steps[0].is_quick:
                break
            self._found = self._take(self._steps.popleft())
        return self._found

    def _without_dense_identities(self) -> Finding:
        if self.means.is_free and not self.piece.rings:
            if found := by_cones(case_constraints(self.piece, self.failing)):
                return found
            allowed, place = point_constraints(self.piece) | self.failing, found.place
            if place and satisfies(allowed, place):
                simpler = witness_near(allowed, [place], [1e-6])
                return Finding(witness=simpler or Witness(place, place))
        if is_sparse(self._goal, self.piece, self.means):
            found = self._by_libraries()
            if found or not fits_dense(self._goal, self.piece):
                return found
        return Finding(witness=self._counterexample())

    def _counterexample(self) -> Witness | None:
        landscape = self._landscape
        if witness := landscape.far_point_where(self.failing):
            return witness
        for chart, start in landscape.starts():
            heed_budget()
            landscape.explore(chart, start[None])
            is_low = landscape.minima and landscape.minima[0].value < 0
            if is_low and (witness := landscape.point_where(self.failing, 1)):
                return witness
        return landscape.far_point_where(self.failing) or landscape.point_where(self.failing)

    def _by_libraries(self) -> Finding:
        return SparseProblem(-self._goal, self.piece, self.means, self.budget).decide(self._name)

    def _take(self, step: Step) -> Finding:
        if step is _LIBRARIES:
            return self._by_libraries()
        if not all(map(fits_dense, self.failing.values())):
            return Finding()
        prover = self._landscape.prover()
        found = prover.attempt(step, self.failing)
        strict = Kind.STRICT.among(point_constraints(self.piece) | self.failing)
        if found.is_proved or (found.witness and satisfies(strict, found.witness.near)):
            return found
        suspects = prover.suspects(found)
        for chart, starts in suspects:
            self._landscape.explore(chart, starts)
        return Finding(witness=self._landscape.point_where(self.failing) if suspects else None)
