"""The identity of a leaf in the variables of the claim: terms that add up to exactly 0.

The file has it in coordinates of its own, with scaled constraints and a remainder that the checker
bounds. Here the coordinates are undone, and that bound is written as more squares.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from covering.algebra.monomials import Monomial, times
from covering.algebra.polynomial import Polynomial
from covering.explanation.scene import Scene
from covering.proof.constraints import is_equality, is_strict


@dataclass(frozen=True)
class Term:
    """weight × the named constraints × root², or × root itself if it is free."""

    weight: Fraction
    names: tuple[str, ...]
    root: Polynomial
    is_free: bool = False

    @property
    def vanishes(self) -> bool:
        return any(map(is_equality, self.names))

    @property
    def is_positive(self) -> bool:
        return all(map(is_strict, self.names)) and not self.root.degree


def size_of(leaf: Any) -> int:
    """About how many coefficients its multipliers have."""
    return sum(
        len(term["times"]) if "times" in term else sum(sum(map(bool, r)) for r in term["squares"])
        for term in leaf["identity"]
    )


def terms_of(leaf: Any, scene: Scene) -> list[Term]:
    case, n = scene.case, scene.case.n
    is_sparse = case.format.has(leaf, "scales")
    x_in_u, u_in_x = _coordinates(leaf, n, is_sparse)
    shared = [] if is_sparse else case.monomials(leaf["monomials"])
    local = cache(lambda name: Polynomial.of(n, case.constraint(name)).compose(x_in_u))
    terms, bases, expansions = [], [] if is_sparse else [shared], []
    for data in leaf["identity"]:
        names, is_free = tuple(data["of"]), "times" in data
        sizes = (max(map(abs, local(name).coefficients.values()), default=1) for name in names)
        weight = Fraction(data["weight"]) / math.prod(sizes)
        if is_free:
            roots = [Polynomial.of(n, case.polynomial(data["times"]))]
        else:
            basis = case.monomials(data["basis"]) if is_sparse else shared
            bases += [basis] * is_sparse
            roots = [Polynomial.of(n, dict(zip(basis, row))) for row in data["squares"]]
        terms += [Term(weight, names, root, is_free) for root in roots if root]
        multiplier = Polynomial.sum(n, (root if is_free else root**2 for root in roots))
        expansions.append(math.prod(map(local, names), start=multiplier * weight))
    terms += _remainder(Polynomial.sum(n, expansions), bases)
    return [
        Term(t.weight, t.names, scene.lifted(t.root.compose(u_in_x).coefficients), t.is_free)
        for t in terms
    ]


def _coordinates(leaf: Any, n: int, is_sparse: bool) -> tuple[list[Polynomial], list[Polynomial]]:
    """x in terms of u, and u in terms of x. The matrix is triangular."""
    variables = Polynomial.variables(n)
    x_in_u: list[Polynomial] = []
    u_in_x: list[Polynomial] = []
    for k, origin in enumerate(map(Fraction, leaf["origin"])):
        *others, own = map(Fraction, [leaf["scales"][k]] if is_sparse else leaf["axes"][k])

        def offset(earlier: Sequence[Polynomial], slopes: list[Fraction] = others) -> Polynomial:
            return Polynomial.sum(n, (u * slope for u, slope in zip(earlier, slopes)))

        x_in_u.append(variables[k] * own + offset(variables) + origin)
        u_in_x.append((variables[k] - offset(u_in_x) - origin) * (1 / own))
    return x_in_u, u_in_x


def _remainder(total: Polynomial, bases: list[list[Monomial]]) -> Iterator[Term]:
    """Squares that add up to −total, by the steps with which the checker bounds it."""
    n, rest = total.dimension, dict(total.coefficients)
    spare: dict[Monomial, Fraction] = {}
    for a in (a for basis in bases for a in basis):
        spare[a] = spare.get(a, Fraction(0)) - rest.pop(times(a, a), 0)
    for basis in bases:
        for k, a in enumerate(basis):
            for b in basis[:k] if rest else ():
                if mixed := rest.pop(times(a, b), Fraction(0)):
                    yield Term(abs(mixed) / 2, (), Polynomial.of(n, {a: 1, b: -mixed / abs(mixed)}))
                    spare[a] -= abs(mixed) / 2
                    spare[b] -= abs(mixed) / 2
    assert not rest and min(spare.values(), default=0) >= 0, "the checker would have refused it"
    yield from (Term(left, (), Polynomial.of(n, {a: 1})) for a, left in spare.items() if left)
