"""Choose few terms among many candidates. With the squares fixed, that is a linear program."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats, Ints
from covering.budget import Budget, heed_budget
from covering.proof.leaf.nodes import Product, is_free
from covering.proof.leaf.rational import solve_exactly
from covering.proof.short.templates import Template
from covering.proof.short.terms import ShortIdentity, Term

_MOST_TERMS = 40
"""An identity with more is not short, and making it exact would take a while."""
_NEGLIGIBLE = 1e-9


class Selection:
    """Weights >= 0 under which the candidates add up to 0. Those of positive ones add up to 1."""

    def __init__(self, template: Template, roots: Mapping[Product, Floats]) -> None:
        """A free multiplier needs no roots: it gets each of its monomials with either sign."""
        self.template = template
        self._candidates: list[tuple[Product, Floats]] = []
        entries, is_positive, lengths = [], [], []
        for product, basis in template.bases.items():
            units = np.eye(len(basis))
            rows = np.vstack([units, -units]) if is_free(product) else roots.get(product, units[:0])
            if len(rows):
                codes, columns, values = self._expansions(product, rows)
                entries.append((codes, columns + len(self._candidates), values))
                self._candidates += [(product, row) for row in rows]
                is_constant = np.abs(rows) @ np.sum(basis, axis=1) == 0
                is_positive += [template.is_positive(product, own) for own in is_constant]
                lengths += (np.count_nonzero(rows, axis=1) + len(product) / 2 + 1).tolist()
        self.size = len(self._candidates) * any(is_positive)
        """The number of candidates, or 0 if they cannot give an identity."""
        if self.size:
            codes, columns, values = map(np.concatenate, zip(*entries))
            terms = sparse.csc_array((values, (np.unique(codes, return_inverse=True)[1], columns)))
            self._matrix = sparse.vstack([terms, sparse.csc_array([is_positive])], "csc", float)
            self._lengths, self._sizes = np.array(lengths), abs(terms).sum(axis=0)

    def identities(self, budget: Budget) -> Iterator[ShortIdentity]:
        """No linear cost counts the terms, so a few are tried that tend to give few."""
        if not self.size:
            return
        sizes, lengths = self._sizes, self._lengths
        uneven = np.random.default_rng(0).uniform(1, 2, (2, self.size))
        seen = set()
        for costs in (sizes * lengths, lengths, sizes * uneven[0], np.sqrt(sizes) * uneven[1]):
            if (weights := self._cheapest(costs, budget)) is None:
                return
            support = tuple(np.flatnonzero(weights > _NEGLIGIBLE).tolist())
            if len(support) > _MOST_TERMS:
                return
            if support not in seen:
                seen.add(support)
                if identity := self._exact(support, weights):
                    yield identity

    def _cheapest(self, costs: Floats, budget: Budget) -> Floats | None:
        heed_budget()
        right = np.zeros(self._matrix.shape[0])
        right[-1] = 1
        options = {"time_limit": budget.remaining, "presolve": False}
        solved = linprog(costs, A_eq=self._matrix, b_eq=right, method="highs-ds", options=options)
        return solved.x if solved.success else None

    def _expansions(self, product: Product, rows: Floats) -> tuple[Ints, Ints, Floats]:
        """The terms of each candidate: a number for the monomial, the candidate, the coefficient.

        Monomials multiply as these numbers add. Should two collide, the exact step would fail.
        """
        exponents, coefficients = self.template.generators[product].table
        digits = np.random.default_rng(0).integers(2**55, size=exponents.shape[1])
        width = np.count_nonzero(rows, axis=1).max()
        places = np.argsort(rows == 0, axis=1, kind="stable")[:, :width]
        codes = (np.array(self.template.bases[product]) @ digits)[places]
        values = np.take_along_axis(rows, places, axis=1)
        if not is_free(product):
            codes = codes[:, :, None] + codes[:, None, :]
            values = values[:, :, None] * values[:, None, :]
        codes, values = (
            np.add.outer(codes, exponents @ digits),
            np.multiply.outer(values, coefficients),
        )
        used = np.nonzero(values)
        return codes[used], used[0], values[used]

    def _exact(self, support: tuple[int, ...], weights: Floats) -> ShortIdentity | None:
        """A vertex has one solution on its support, but for a factor."""
        template, goal = self.template, self.template.goal
        n = template.constraints[goal].dimension
        chosen, columns = [], []
        for product, row in map(self._candidates.__getitem__, support):
            root = Polynomial(n, dict(zip(template.bases[product], map(int, row))))
            chosen.append((product, root))
            columns.append(template.generators[product] * (root if is_free(product) else root**2))
        exact = solve_exactly(columns, [Fraction(weights[k]) for k in support])
        if exact is None or min(exact) <= 0:
            return None
        unit = min((w for w, (product, _) in zip(exact, chosen) if goal in product), default=None)
        terms = [Term(p, w / (unit or exact[0]), root) for w, (p, root) in zip(exact, chosen)]
        return ShortIdentity(template.constraints, goal, tuple(_with_free_terms_joined(terms)))


def _with_free_terms_joined(terms: list[Term]) -> Iterator[Term]:
    yield from (term for term in terms if not is_free(term.product))
    for product in dict.fromkeys(term.product for term in terms if is_free(term.product)):
        parts = [term.root * term.weight for term in terms if term.product == product]
        total = Polynomial.sum(parts[0].dimension, parts)
        yield Term(product, Fraction(1, total.denominator), total * total.denominator)
