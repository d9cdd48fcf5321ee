"""Refute a whole case, bounded or not, by one Positivstellensatz identity."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby, islice

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.budget import Budget, clock
from covering.proof.cell import Node
from covering.proof.chart import Chart
from covering.proof.leaf.identity import (
    Miss,
    Product,
    expanded,
    find_identity,
    full_bases,
    is_free,
    usable_bases,
)
from covering.proof.leaf.singular import MAX_EQUATIONS, Spans, find_exact_identity
from covering.sos.certificates.positivstellensatz import Certificate
from covering.sos.pruning import Basis, Use, prune

_MAX_PRODUCTS = 120
"""Of two or more constraints. Each is one more block, and Stengle's are exponentially many."""


def lowest_degree(constraints: Mapping[str, Polynomial]) -> int:
    return max(q.degree + q.degree % 2 for q in constraints.values())


class SingleLeaf:
    """The constraints of a case, in one chart. `goal` names the one that negates the claim."""

    def __init__(
        self, constraints: Mapping[str, Polynomial], chart: Chart, goal: str | None = None
    ) -> None:
        self.chart, self.goal, self.dimension = chart, goal, len(chart.origin)
        self.local = {name: chart.polynomial(q) for name, q in constraints.items()}

    def with_margin(
        self, certificate: Certificate, degree: int, budget: Budget
    ) -> Node | Miss | None:
        """None if no identity of this degree could have a margin."""
        bases = usable_bases(self.local, self._bases(certificate, degree))
        if len(bases) < 2 or (0,) * self.dimension not in bases.get((), ()):
            return None
        found = find_identity(self.local, bases, budget)
        return found if isinstance(found, Miss) else {**self.chart.to_data(), **found}

    def exactly(self, certificate: Certificate, degree: int, budget: Budget) -> Node | None:
        if math.comb(self.dimension + degree, degree) > 10 * MAX_EQUATIONS:
            return None
        for spans in self._spans(certificate, degree):
            if found := find_exact_identity(self.local, spans, budget):
                return {**self.chart.to_data(), **found}
        return None

    def _bases(self, certificate: Certificate, degree: int) -> dict[Product, Basis]:
        """With b = 0 the goal has a constant multiplier. Otherwise it is one of the generators."""
        fixed = [self.goal] if self.goal and not certificate.b else []
        names = [name for name in self.local if name[0] != "h" and name not in fixed]
        products = list(
            islice(self._products(certificate, names, degree), len(names) + _MAX_PRODUCTS)
        )
        products += [(name,) for name in self.local if name not in names]
        bases = full_bases(self.local, products, degree, certificate)
        constants = [(name,) for name in fixed if (name,) in bases]
        if self.goal == "p0" and certificate.b and (own := self.local["p0"].degree):
            constants += [("p0",) * power for power in range(2, degree // own + 1, 2)]
        return bases | dict.fromkeys(constants, monomials(self.dimension, 0))

    def _products(
        self, certificate: Certificate, names: list[str], degree: int
    ) -> Iterator[Product]:
        """Those that fit, the short ones first, and among pairs those that face each other."""
        axes = monomials(self.dimension, 1)[1:]
        normals = {k: [float(self.local[k].terms.get(e, 0)) for e in axes] for k in names}

        def alignment(pair: Product) -> float:
            a, b = (normals[name] for name in pair)
            return sum(x * y for x, y in zip(a, b)) / (math.hypot(*a) * math.hypot(*b) or 1.0)

        listed = islice(certificate.products(len(names)), 1, 200 * _MAX_PRODUCTS)
        for count, chosen in groupby((tuple(names[k] for k in p) for p in listed), len):
            if count > max(degree, 1):
                return
            fitting = [p for p in chosen if sum(self.local[name].degree for name in p) <= degree]
            yield from sorted(fitting, key=alignment) if count == 2 else fitting

    def _spans(self, certificate: Certificate, degree: int) -> Iterator[Spans]:
        """Pruned monomials; and, if the goal has a square factor, multiples of its root."""
        bases = self._bases(certificate, degree)
        uses = [Use(k, expanded(self.local, product).terms) for k, product in enumerate(bases)]
        pruned = prune([uses], list(bases.values()), list(map(is_free, bases)))
        one = Polynomial.constant(self.dimension, 1)
        root = _square_factor(self.local[self.goal]) if self.goal == "p0" else one
        if root.degree:
            lowered = {
                product: monomials(self.dimension, max(map(sum, basis)) - root.degree * power)
                for product, basis in bases.items()
                for power in [0 if "p0" in product else 1 + is_free(product)]
            }
            yield {
                product: [
                    Polynomial(self.dimension, {a: 1})
                    * (one if "p0" in product else root ** (1 + is_free(product)))
                    for a in basis
                ]
                for product, basis in lowered.items()
                if basis
            }
        yield {
            product: [Polynomial(self.dimension, {a: 1}) for a in basis]
            for product, basis in zip(bases, pruned)
            if basis
        }


def _square_factor(polynomial: Polynomial) -> Polynomial:
    """The largest polynomial whose square divides this one."""
    with clock:
        import sympy as sp

    symbols = sp.symbols(f"u:{polynomial.dimension}")
    root = Polynomial.constant(polynomial.dimension, 1)
    for factor, power in sp.Poly.from_dict(polynomial.integers[0], symbols).sqf_list()[1]:
        terms = {exponent: int(value) for exponent, value in factor.terms()}
        root *= Polynomial(polynomial.dimension, terms).normalized() ** (power // 2)
    return root
