"""Refute a whole case, bounded or not, by one Positivstellensatz identity."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import combinations, groupby, islice

from covering.algebra.definitions import factored
from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.budget import Budget
from covering.proof.cell import Node
from covering.proof.chart import Chart
from covering.proof.constraints import Constraints, is_equality, is_strict
from covering.proof.finding import Finding
from covering.proof.leaf.identity import expanded, find_identity, full_bases, usable_bases
from covering.proof.leaf.nodes import Product, is_free
from covering.proof.leaf.rational import inverse
from covering.proof.leaf.singular import MAX_EQUATIONS, Spans, find_exact_identity
from covering.proof.polytope import linear_of, plane_of
from covering.sos.certificates.positivstellensatz import Certificate
from covering.sos.pruning import Basis, Use, prune

_MAX_PRODUCTS = 120
"""Of two or more constraints. Each is one more block, and Stengle's are exponentially many."""
_MOST_BEFORE_PRUNING = 10 * MAX_EQUATIONS
"""Monomials of a full identity, past which no pruning is expected to reach an exact one's limit."""

_Axes = tuple[list[Polynomial], list[Polynomial]]
"""New coordinates in terms of the old, and the old in terms of the new."""


class SingleLeaf:
    """The constraints of a case, in one chart. `goal` names the one that negates the claim."""

    def __init__(self, constraints: Constraints, chart: Chart, goal: str | None = None) -> None:
        self.chart, self.goal, self.dimension = chart, goal, len(chart.origin)
        self.local = {name: chart.polynomial(q) for name, q in constraints.items()}

    def with_margin(self, certificate: Certificate, degree: int, budget: Budget) -> Finding:
        """There is no miss if no identity of this degree could have a margin."""
        if self._denominator(certificate, degree).degree:
            return Finding()  # With a margin, Stengle's multiplier on the goal does as well.
        bases = usable_bases(self.local, self._bases(certificate, degree))
        if len(bases) < 2 or (0,) * self.dimension not in bases.get((), ()):
            return Finding()
        return find_identity(self.local, bases, self.chart, budget)

    def exactly(self, certificate: Certificate, degree: int, budget: Budget) -> Finding:
        if math.comb(self.dimension + degree, degree) > _MOST_BEFORE_PRUNING:
            return Finding()
        denominator, local = self._denominator(certificate, degree), self.local
        if self.goal and denominator.degree:
            local = local | {self.goal: local[self.goal] * denominator}
        for spans in self._spans(local, certificate, degree):
            if leaf := find_exact_identity(local, spans, self.chart, budget):
                if denominator.degree:
                    _move_to_multiplier(leaf, self.goal, denominator)
                return Finding(leaf)
        return Finding()

    @property
    def _is_homogeneous(self) -> bool:
        return all(sum(e) == q.degree for q in self.local.values() for e in q.terms)

    def _denominator(self, certificate: Certificate, degree: int) -> Polynomial:
        """The certificate's fixed multiplier of the goal."""
        spare = degree - self.local[self.goal].degree if self.goal else 0
        squares = (u * u for u in Polynomial.variables(self.dimension))
        base = Polynomial.sum(self.dimension, squares)
        if not (self._is_homogeneous and all(map(is_strict, self.local))):
            base += 1
        return base ** certificate.denominator_power(max(0, spare))

    def _bases(self, certificate: Certificate, degree: int) -> dict[Product, Basis]:
        """With b = 0 the goal has a constant multiplier. Otherwise it is one of the generators."""
        fixed = [self.goal] if self.goal and not certificate.b else []
        names = [name for name in self.local if not is_equality(name) and name not in fixed]
        fitting = self._products(certificate, names, degree)
        products = list(islice(fitting, len(names) + _MAX_PRODUCTS))
        products += [(name,) for name in self.local if name not in names]
        bases = full_bases(self.local, products, degree, certificate)
        constants: list[Product] = [(name,) for name in fixed if (name,) in bases]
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

    def _spans(self, local: Constraints, certificate: Certificate, degree: int) -> Iterator[Spans]:
        """Pruned forms or monomials, in a few coordinates; and multiples of a square factor."""
        n, bases = self.dimension, self._bases(certificate, degree)
        generators = {product: expanded(local, product) for product in bases}

        def pruned(bases: Mapping[Product, Basis], axes: _Axes | None = None) -> Spans:
            moved = {p: generators[p].compose(axes[1]) if axes else generators[p] for p in bases}
            uses = [Use(k, generator.terms) for k, generator in enumerate(moved.values())]
            kept = prune([uses], list(bases.values()), list(map(is_free, bases)))
            spans = {p: [Polynomial(n, {a: 1}) for a in own] for p, own in zip(bases, kept) if own}
            if axes:
                return {p: [b.compose(axes[0]) for b in own] for p, own in spans.items()}
            return spans

        # A form of one degree is fixed by its values where one variable is 1, so it has as few
        # terms as if that variable's scale had been set.
        if self._is_homogeneous:
            for total in (degree - 1, degree):
                rooms = {p: total - generator.degree for p, generator in generators.items()}
                yield pruned({p: _of_degree(bases[p], p, rooms[p]) for p in bases})
        yield pruned(bases)
        if self.goal and (axes := _flat_axes(self.local[self.goal])):
            yield pruned(bases, axes)
        if self.goal == "p0" and (root := _square_factor(self.local["p0"])).degree:
            yield _multiples(root, bases)


def _of_degree(basis: Basis, product: Product, degree: int) -> Basis:
    """The part of the basis that gives the product a multiplier of exactly this degree."""
    return tuple(a for a in basis if sum(a) * (1 if is_free(product) else 2) == degree)


def _multiples(root: Polynomial, bases: Mapping[Product, Basis]) -> Spans:
    """Spans on which the square of `root` divides every term, as it divides the goal."""
    spans = {}
    for product, basis in bases.items():
        factor = root**2 if is_free(product) else root
        if "p0" in product:
            factor = root**0
        lowered = monomials(root.dimension, max(map(sum, basis)) - factor.degree)
        if lowered:
            spans[product] = [Polynomial(root.dimension, {a: 1}) * factor for a in lowered]
    return spans


def _move_to_multiplier(leaf: Node, goal: str | None, denominator: Polynomial) -> None:
    """Turn the term c² (denominator × goal) into a sum of squares times the goal."""
    (term,) = (term for term in leaf["identity"] if term["of"] == [goal])
    leaf["identity"].remove(term)
    weight = Fraction(term["weight"]) * sum(term["squares"][0]) ** 2
    for exponent, value in denominator.terms.items():
        if (root := [power // 2 for power in exponent]) not in leaf["monomials"]:
            leaf["monomials"].append(root)
        row = [0] * leaf["monomials"].index(root) + [1]
        leaf["identity"].append({"of": [goal], "weight": str(weight * value), "squares": [row]})


def _flat_axes(goal: Polynomial) -> _Axes | None:
    """Coordinates along the linear factors of the top form, in which pruning sees its zeros."""
    n, top = goal.dimension, {e: c for e, c in goal.terms.items() if sum(e) == goal.degree}
    factors = factored(Polynomial(n, top))[1] if 1 < n <= 4 and goal.degree > 2 else []
    linear = [factor for factor, _ in Counter(factors).most_common() if factor.degree == 1]
    if all(len(factor.coefficients) == 1 for factor in linear):
        return None
    for forms in combinations([*linear, *Polynomial.variables(n)], n):
        if matrix := inverse([list(map(Fraction, plane_of(form)[1:])) for form in forms]):
            return list(forms), [linear_of([0, *row]) for row in matrix]
    return None


def _square_factor(polynomial: Polynomial) -> Polynomial:
    """The largest polynomial whose square divides this one."""
    counts = Counter(factored(polynomial)[1] if polynomial.degree else [])
    roots = (factor.normalized() ** (count // 2) for factor, count in counts.items())
    return math.prod(roots, start=Polynomial.constant(polynomial.dimension, 1))
