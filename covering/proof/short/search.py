"""Look for one short identity: multiplier × f = squares + multiples of the constraints.

Candidate squares are guessed, from the claim's simple zeros or from a Gram matrix, and a linear
program picks a few. The plainest forms of identity come first, and all work is capped, since the
general search follows if this one fails.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from covering.algebra.polynomial import Polynomial, monomial_values
from covering.arrays import Floats
from covering.budget import Budget, clock, heed_budget
from covering.proof.cell import Node
from covering.proof.constraints import Constraints, is_strict, kind_of
from covering.proof.leaf.nodes import Product, is_free
from covering.proof.short.ordering import falling, symmetric_axes, tree_of_orders
from covering.proof.short.roots import (
    completed_squares,
    distinct,
    in_integers,
    sparsest,
    with_pairs,
)
from covering.proof.short.selection import Selection
from covering.proof.short.templates import Template, is_homogeneous, template_of
from covering.proof.short.terms import ShortIdentity
from covering.proof.short.zeros import simple_zeros
from covering.proof.tree.case import keep_node
from covering.proof.tree.inequality import case_constraints
from covering.regions.piece import Piece

_BRIEF, _TWO_LINES, _LONGEST = 70, 200, 1000
"""Characters of an identity that ends a template's search; that ends all search; that is kept."""
_MOST_VARIABLES, _MOST_CONSTRAINTS, _MOST_TERMS = 10, 20, 100
_LARGEST_DENOMINATOR, _LARGEST_COEFFICIENT = 1000, 10**6
"""Past any of these five, a claim is not expected to have a short identity."""
_MOST_CANDIDATES = 1500
"""Of one linear program, which then takes some 20 ms."""
_WORK, _WORK_OF_A_STEP, _WORK_OF_A_TERM = 12_000, 300, 25
"""In candidates: all that a claim gets, some 0.2 s; a template or program; an exact product."""
_MOST_GRAM_ENTRIES, _WORK_OF_A_GRAM_ENTRY = 150, 10
"""With more, Gram matrices have too much freedom to round to short squares; and their work."""

_Roots = dict[Product, Floats]


def has_small_numbers(polynomial: Polynomial) -> bool:
    values = polynomial.coefficients.values()
    is_small = polynomial.dimension <= _MOST_VARIABLES and len(values) <= _MOST_TERMS
    is_small = is_small and polynomial.denominator <= _LARGEST_DENOMINATOR
    return is_small and all(abs(value) <= _LARGEST_COEFFICIENT for value in values)


@dataclass
class ShortSearch:
    """One serves all the cases of a claim, so that they share its work."""

    budget: Budget
    work: int = 0

    @property
    def is_exhausted(self) -> bool:
        return self.work > _WORK

    def tree(self, piece: Piece, failing: Constraints, *, is_glance: bool = False) -> Node | None:
        """`failing` ends with the goal, after any strict constraints of the piece.

        A glance tries only the plainest form of identity.
        """
        *strict, goal = failing
        constraints = case_constraints(piece, failing)
        is_small = len(constraints) <= _MOST_CONSTRAINTS and all(constraints.values())
        if piece.rings or not (is_small and all(map(has_small_numbers, constraints.values()))):
            return None
        if (found := self._shortest(constraints, goal, is_glance)) is None:
            return None
        identity, axes = found
        needs_strictness = strict and identity.needs_strictness
        if not needs_strictness:  # The closed twins keep the file in covering/1.
            twins = {name: f"g{piece.inequalities.index(failing[name])}" for name in strict}
            identity = identity.renamed(twins, {})
        tree = tree_of_orders(identity, axes) if axes else identity.leaf()
        if not needs_strictness:
            return tree
        # The checker must see that a set of strict constraints is open, so it forgets their twins.
        is_open = all(map(is_strict, constraints))
        known = failing if is_open else case_constraints(piece, {}) | failing
        names = {k: [f"{k}{i}" for i in range(len(k.among(known)))] for k in map(kind_of, known)}
        return keep_node(range(failing[goal].dimension), dict(names.items()), tree)

    def _shortest(
        self, constraints: Constraints, goal: str, is_glance: bool
    ) -> tuple[ShortIdentity, list[int]] | None:
        """An identity, and the variables that it takes to be in falling order."""
        best: tuple[ShortIdentity, list[int]] | None = None
        for template, zeros, axes in self._templates(constraints, goal, is_glance):
            for identity in self._identities(template, zeros):
                if identity.length < (best[0].length if best else _LONGEST):
                    best = identity, axes
                if identity.length <= _BRIEF:
                    break
            if best and best[0].length <= _TWO_LINES:
                break
        return best

    def _templates(
        self, constraints: Constraints, goal: str, is_glance: bool
    ) -> Iterator[tuple[Template, Floats, list[int]]]:
        """Each with the claim's zeros, and the variables that it orders."""
        if self.is_exhausted or (zeros := simple_zeros(constraints, goal)) is None:
            return
        n, degree = constraints[goal].dimension, constraints[goal].degree
        # Only constraints of mixed degrees can cancel terms above the claim's own degree.
        rises = [0] if is_homogeneous(constraints) or len(constraints) == 1 else [0, 1, 2]
        plans: list[tuple[int, int, list[int]]] = [(rise, 0, []) for rise in rises[:2]]
        if not is_glance:
            if axes := symmetric_axes(constraints):
                plans += [(rise, 0, axes) for rise in rises[:2]]
            plans += [(1, 1, []), *((rise, 0, []) for rise in rises[2:]), (2, 2, [])]
        for rise, spare, axes in plans:
            heed_budget()
            if self.is_exhausted:
                return
            own = falling(n, axes) | constraints
            if template := template_of(own, goal, degree + rise, spare):
                self.work += _WORK_OF_A_STEP + _WORK_OF_A_TERM * len(template.generators)
                yield template, zeros[(np.diff(zeros[:, axes]) <= 0).all(axis=1)], axes

    def _identities(self, template: Template, zeros: Floats) -> Iterator[ShortIdentity]:
        for roots in self._candidates(template, zeros):
            if self.is_exhausted:
                return
            if sum(map(len, roots.values())) <= _MOST_CANDIDATES:
                selection = Selection(template, roots)
                self.work += selection.size + _WORK_OF_A_STEP
                for identity in selection.identities(self.budget):
                    self.work += _WORK_OF_A_TERM * len(identity.terms)
                    yield identity
                    if self.is_exhausted:
                        return

    def _candidates(self, template: Template, zeros: Floats) -> Iterator[_Roots]:
        """The sparsest roots that vanish where they must; their pairs; those of a Gram matrix."""
        roots = {}
        for product, basis in template.bases.items():
            if not is_free(product):
                heed_budget()
                binding = zeros[np.abs(template.generators[product].values(zeros)) > 1e-9]
                roots[product] = sparsest(monomial_values(np.array(basis), binding))
        yield roots
        if len(roots) < sum(len(own) ** 2 for own in roots.values()) <= _MOST_CANDIDATES:
            yield {product: with_pairs(own) for product, own in roots.items()}
        entries = sum(math.comb(len(template.bases[product]) + 1, 2) for product in roots)
        if template.is_plain and len(roots) < entries <= _MOST_GRAM_ENTRIES:
            self.work += _WORK_OF_A_GRAM_ENTRY * entries + _WORK_OF_A_STEP
            if not self.is_exhausted:
                yield from _from_gram_matrices(template, self.budget)


def _from_gram_matrices(template: Template, budget: Budget) -> Iterator[_Roots]:
    """Facial reduction also finds the zeros that are not simple, or that lie at infinity."""
    with clock:
        from covering.proof.leaf.singular import definite_solutions

    n = template.constraints[template.goal].dimension
    spans = {p: [Polynomial(n, {a: 1}) for a in basis] for p, basis in template.bases.items()}
    if solution := next(definite_solutions(template.constraints, spans, budget), None):
        roots = {}
        for product, span in solution.spans.items():
            if not is_free(product) and np.isfinite(factor := solution.factors[product]).all():
                basis = template.bases[product]
                rows = np.array([[b.terms.get(a, 0) for a in basis] for b in span], dtype=float)
                simple = with_pairs(in_integers(rows))
                roots[product] = distinct(
                    np.vstack([simple, completed_squares(factor.T @ factor, rows)])
                )
        yield roots
