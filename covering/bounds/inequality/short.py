"""Restate a claim with functions as a person would, down to a few short identities.

Denominators are multiplied out and roots are squared away, as in any proof. But equations stay as
constraints, and abs, min and max stay as variables until their cases are needed.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from covering.algebra.definitions import Definition
from covering.algebra.elimination import remainder
from covering.algebra.polynomial import Polynomial
from covering.bounds.inequality.restating import Restater, failing_on
from covering.budget import Budget
from covering.proof.constraints import Kind
from covering.proof.finding import Finding
from covering.proof.short.search import ShortSearch
from covering.proof.tree.case import RestatedCase
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.proof.tree.inequality import Means, case_constraints
from covering.regions.piece import Piece

_MOST_STEPS = 50
"""Of restating. Each denominator takes two, and each abs doubles the rest."""


@dataclass
class ShortRestater(Restater):
    short: ShortSearch = field(kw_only=True)
    is_glance: bool = False

    @staticmethod
    def of(piece: Piece, budget: Budget) -> ShortRestater:
        return ShortRestater(Means(), budget, piece.rings, None, short=ShortSearch(budget))

    def refute(self, case: RestatedCase) -> Finding:
        if self.cases > _MOST_STEPS or self.short.is_exhausted:
            return Finding()
        return super().refute(case)

    def _clear(self, case: RestatedCase, definition: Definition, name: str) -> Finding:
        if definition.kind == "reciprocal":
            return super()._clear(case, definition, name)
        if found := self._as_it_stands(case):
            return found
        goal = _with_choices_put_in(case)
        harmful = (pair for pair in reversed(case.equations) if _needs_cases(pair[0], goal))
        definition, name = next(harmful, (definition, name))
        node, cases = case.by_factors(name, [equation for _, equation in definition.branches()])
        return self._joined(node, map(self.refute, cases))

    def _without_roots(self, case: RestatedCase) -> Finding:
        goal = case.constraints[case.goal]
        powers = [(goal.degree_in([root.axis]), root.order) for root, _ in case.equations]
        is_reduced = any(power for power, _ in powers) and all(p < order for p, order in powers)
        return (self._as_it_stands(case) if is_reduced else None) or super()._without_roots(case)

    def _solve(self, case: RestatedCase) -> Finding:
        return self._polynomial(case)

    def _as_it_stands(self, case: RestatedCase) -> Finding:
        """A glance, with a variable for each function that is left."""
        return replace(self, is_glance=True)._polynomial(case)

    def _search(self, piece: Piece, kind: Kind, goal: Polynomial) -> Finding:
        failing = failing_on(piece, kind, goal)
        if self.effort == ConeEffort.GLANCE:
            # The signs of the variables give the plainest reason, if they are enough.
            known = case_constraints(piece, failing)
            *_, name = known
            signs = {k: q for k, q in known.items() if len(q.coefficients) == 1 or k == name}
            return by_cones(signs, self.effort) or by_cones(known, self.effort)
        return Finding(self.short.tree(piece, failing, is_glance=self.is_glance))


def _with_choices_put_in(case: RestatedCase) -> Polynomial:
    """The goal, without the variables that linear equations give."""
    goal = case.constraints[case.goal]
    for equation in Kind.EQUALITY.among(case.constraints).values():
        order, lead = equation.leading(axis := max(equation.axes, default=0))
        if order == 1 and not lead.degree:
            goal = remainder(goal, equation * (1 / lead.constant_term), axis)
    return goal


def _needs_cases(definition: Definition, goal: Polynomial) -> bool:
    """Whether the claim needs abs or max from above, or min from below, which only cases give."""
    sign = {"abs": 1, "max": 1, "min": -1}.get(definition.kind, 0)
    return any(sign * c > 0 for m, c in goal.coefficients.items() if definition.axis in m)
