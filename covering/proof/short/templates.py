"""The form of an identity: its products of constraints, and the monomials of their multipliers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, islice

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.proof.constraints import Constraints, Kind, is_equality, is_strict
from covering.proof.leaf.identity import expanded
from covering.proof.leaf.nodes import Product, is_free
from covering.sos.pruning import Basis, Use, prune

_MOST_PRODUCTS = 100
"""Enough for all products of three among six constraints, as for the sides of a triangle."""
_MOST_MONOMIALS = 500
"""Of the identity before pruning: those of a quartic in eight variables."""


@dataclass(frozen=True)
class Template:
    """Σ multiplier × product = 0, in which the goal has a multiplier too."""

    constraints: Constraints
    goal: str
    generators: dict[Product, Polynomial]
    bases: dict[Product, Basis]
    """Of the squares in each multiplier, or of the multiplier itself if it is free."""

    @property
    def is_plain(self) -> bool:
        """Whether the goal has a mere number for its multiplier, and no order is assumed."""
        own = [(p, basis) for p, basis in self.bases.items() if self.goal in p]
        is_number = all(p == (self.goal,) and not any(map(any, basis)) for p, basis in own)
        return is_number and not Kind.CUT.among(self.constraints)

    def is_positive(self, product: Product, root_is_constant: bool) -> bool:
        """Whether the checker takes such a term to be positive, as one of them must be."""
        is_open = all(map(is_strict, self.constraints))
        return all(map(is_strict, product)) and (root_is_constant or is_open)


def is_homogeneous(constraints: Constraints) -> bool:
    return all(len(m) == q.degree for q in constraints.values() for m in q.coefficients)


def template_of(constraints: Constraints, goal: str, degree: int, spare: int) -> Template | None:
    """Of this degree, with a multiplier of the degree `spare` on the goal.

    None if it is too large, or if pruning shows that no such identity exists.
    """
    n, is_form = constraints[goal].dimension, is_homogeneous(constraints)
    if math.comb(n + degree - is_form, degree) > _MOST_MONOMIALS:
        return None
    signed = {k: q for k, q in constraints.items() if k != goal and not is_equality(k)}
    # The square of a variable is among the squares anyway, unless it must be seen to be positive.
    single = {k for k, q in signed.items() if len(q.coefficients) == 1 and is_strict(goal)}
    totals = dict.fromkeys(_products(signed, degree, single), degree)
    totals |= {(name,): degree for name in constraints if is_equality(name)}
    for product in _products(signed, spare, set()):
        totals[goal, *product] = constraints[goal].degree + spare
    bases = {}
    for product, total in totals.items():
        room = total - sum(constraints[name].degree for name in product)
        times = 1 if is_free(product) else 2
        basis = monomials(n, room // times) if room >= 0 else ()
        if kept := tuple(a for a in basis if not is_form or times * sum(a) == room):
            bases[product] = kept
    generators = {product: expanded(constraints, product) for product in bases}
    uses = [Use(k, generator.terms) for k, generator in enumerate(generators.values())]
    pruned = prune([uses], list(bases.values()), list(map(is_free, bases)))
    bases = {product: basis for product, basis in zip(bases, pruned) if basis}
    template = Template(constraints, goal, generators, bases)
    can_contradict = any(template.is_positive(p, not any(basis[0])) for p, basis in bases.items())
    return template if can_contradict and any(goal in p for p in bases) else None


def _products(signed: Constraints, degree: int, unrepeated: set[str]) -> list[Product]:
    """Those of at most this degree, with the fewest factors first."""

    def fitting() -> Iterator[Product]:
        names = [name for name, q in signed.items() if q.degree]
        for count in range(degree + 1):
            listed = islice(combinations_with_replacement(names, count), 20 * _MOST_PRODUCTS)
            for product in listed:
                repeats = any(product.count(name) > 1 for name in unrepeated)
                if not repeats and sum(signed[name].degree for name in product) <= degree:
                    yield product

    return list(islice(fitting(), _MOST_PRODUCTS))
