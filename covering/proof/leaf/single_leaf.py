"""Refute a whole case, bounded or not, by one Positivstellensatz identity."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, islice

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
from covering.sos.pruning import Basis, Use, prune

_MAX_PRODUCTS = 120


def lowest_degree(constraints: Mapping[str, Polynomial]) -> int:
    return max(q.degree + q.degree % 2 for q in constraints.values())


class SingleLeaf:
    """The constraints of a case, in one chart. `goal` names the one that negates the claim."""

    def __init__(
        self, constraints: Mapping[str, Polynomial], chart: Chart, goal: str | None = None
    ) -> None:
        self.chart, self.goal, self.dimension = chart, goal, len(chart.origin)
        self.local = {name: chart.polynomial(q) for name, q in constraints.items()}

    def with_margin(self, certificate: str, degree: int, budget: Budget) -> Node | Miss | None:
        """None if no identity of this degree could have a margin."""
        bases = usable_bases(self.local, self._bases(certificate, degree))
        if len(bases) < 2 or (0,) * self.dimension not in bases.get((), ()):
            return None
        found = find_identity(self.local, bases, budget)
        return found if isinstance(found, Miss) else {**self.chart.to_data(), **found}

    def exactly(self, certificate: str, degree: int, budget: Budget) -> Node | None:
        if math.comb(self.dimension + degree, degree) > 10 * MAX_EQUATIONS:
            return None
        for spans in self._spans(certificate, degree):
            if found := find_exact_identity(self.local, spans, budget):
                return {**self.chart.to_data(), **found}
        return None

    def _bases(self, certificate: str, degree: int) -> dict[Product, Basis]:
        """Putinar: f = s_0 + Σ s_j g_j. Stengle: all products, and −f has a multiplier too."""
        products: list[Product] = [(name,) for name in self.local]
        if certificate == "stengle":
            products += islice(self._products(degree), _MAX_PRODUCTS)
        bases = full_bases(self.local, products, degree)
        constant = monomials(self.dimension, 0)
        if self.goal and certificate == "putinar" and (self.goal,) in bases:
            bases[self.goal,] = constant
        if self.goal == "p0" and certificate == "stengle" and self.local["p0"].degree:
            for power in range(2, degree // self.local["p0"].degree + 1, 2):
                bases[("p0",) * power] = constant
        return bases

    def _products(self, degree: int) -> Iterator[Product]:
        """Of two or more inequalities, the short ones first, and those that face each other."""
        names = [name for name in self.local if name[0] != "h"]
        axes = monomials(self.dimension, 1)[1:]
        normals = {k: [float(self.local[k].terms.get(e, 0)) for e in axes] for k in names}

        def alignment(pair: Product) -> float:
            a, b = (normals[name] for name in pair)
            return sum(x * y for x, y in zip(a, b)) / (math.hypot(*a) * math.hypot(*b) or 1.0)

        for count in range(2, min(len(names), degree) + 1):
            chosen = islice(combinations(names, count), 100 * _MAX_PRODUCTS)
            fitting = [p for p in chosen if sum(self.local[name].degree for name in p) <= degree]
            yield from sorted(fitting, key=alignment) if count == 2 else fitting

    def _spans(self, certificate: str, degree: int) -> Iterator[Spans]:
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
