"""Prove a claim on an orthant or a simplex by successive difference substitution.

Write the claim as a form in linear forms y_i >= 0. If no coefficient is negative, that is a leaf.
Otherwise split by the order of the y_i, and take their differences as the new forms. This needs no
solver and no margin, so it suits claims that are tight where variables are equal or zero.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from itertools import combinations, compress, islice, pairwise

import numpy as np

from covering.algebra.monomials import Exponent
from covering.algebra.polynomial import Polynomial
from covering.budget import heed_budget
from covering.proof.cell import Node
from covering.proof.constraints import Constraints, Kind, is_equality, is_strict, kind_of
from covering.proof.finding import Finding, by_cases
from covering.proof.leaf.nodes import plain_chart, plain_leaf
from covering.proof.leaf.rational import inverse
from covering.proof.polytope import linear_of
from covering.regions.piece import Point

_MAX_FORMS, _MAX_TERMS = 7, 3000
"""A cone of n forms splits into n! smaller ones, and each has all the terms of its degree."""
_QUICK_WORK, _THOROUGH_WORK = 6000, 60_000
"""Terms in all the cones that are looked at. The proof's size is about the same."""
_MOST_WORK = 10 * _THOROUGH_WORK
"""Past the others no cone is split, but a split that has begun goes on to here."""
_MAX_PATH = 100
"""Splits above a leaf, which leaves room below the checker's limit."""
_PLAIN_LEVELS = 3
"""Plain differences reach simple points such as (2, 1, 1). Weighted ones shrink every cone."""
_MAX_SIMPLICES = 40
"""Choices of forms among the linear inequalities that are ranked for a first cone."""
_MAX_FREE_SIGNS = 4
"""Variables that are split by their signs, each of which doubles the cones."""

_Comparisons = dict[tuple[int, int], str]
"""For a larger and a smaller form, the name of the cut that says so."""


class ConeEffort(IntEnum):
    """How long a search may go on."""

    GLANCE = 0
    """Only a leaf that is read off the coefficients."""
    QUICK = 1
    THOROUGH = 2


@dataclass(frozen=True)
class _Cone:
    names: tuple[str, ...]
    """Of constraints that are positive multiples of the forms. The constant 1 has the name ""."""
    forms: tuple[Polynomial, ...]
    terms: dict[Exponent, int]
    """The claim's polynomial is `unit` times this form in the forms."""
    unit: Fraction
    level: int = 0

    def differences(self, ranked: list[int], known: _Comparisons) -> _Cone:
        """Where the forms fall in the order `ranked`."""
        names, forms, terms = list(self.names), list(self.forms), self.terms
        for larger, smaller in pairwise(ranked):
            names[larger], forms[larger] = known[larger, smaller], forms[larger] - forms[smaller]
            terms = _shifted(terms, larger, smaller)
        unit = self.unit
        if self.level >= _PLAIN_LEVELS:
            weights = [ranked.index(k) + 1 for k in range(len(ranked))]
            common = math.factorial(len(ranked))
            forms = [form * weight for form, weight in zip(forms, weights)]
            shares = [common // weight for weight in weights]
            terms = {e: c * math.prod(map(pow, shares, e)) for e, c in terms.items()}
            divisor = math.gcd(*terms.values())
            unit *= Fraction(divisor, common ** sum(next(iter(terms))))
            terms = {e: c // divisor for e, c in terms.items()}
        return _Cone(tuple(names), tuple(forms), terms, unit, self.level + 1)


def by_cones(constraints: Constraints, effort: ConeEffort = ConeEffort.QUICK) -> Finding:
    """A tree; or a place in some cone where the claim fails; or neither.

    The last constraint is the goal, and of the others only the linear inequalities are used. A
    thorough search splits the variables that these do not mention by their signs.
    """
    *others, (goal, _) = constraints.items()
    linear = {name: q for name, q in others if q.degree == 1 and not is_equality(name)}
    free = sorted(constraints[goal].axes.difference(*(g.axes for g in linear.values())))
    most_free = _MAX_FREE_SIGNS if effort == ConeEffort.THOROUGH else 0
    if kind_of(goal) not in (Kind.STRICT, Kind.WEAK) or len(free) > most_free:
        return Finding()
    search = _Search(goal, constraints[goal], effort)
    found = search.over_signs(linear, free, 0)
    if found.is_proved:
        for cone, node in search.pending:
            heed_budget()
            node.update(search.leaf(cone))
    return found


class _Search:
    def __init__(self, name: str, goal: Polynomial, effort: ConeEffort) -> None:
        self.name, self.goal = name, goal
        self.work, self.max_work = 0, (0, _QUICK_WORK, _THOROUGH_WORK)[effort]
        self.pending: list[tuple[_Cone, Node]] = []
        """Cones without a negative coefficient. Their leaves are written if all goes well."""
        self.axes: list[int] = []

    def over_signs(self, linear: Constraints, free: list[int], path: int) -> Finding:
        if not free:
            return self._over_simplices(linear, path)
        x = Polynomial.variables(self.goal.dimension)[free[0]]
        halves = (linear | {f"q{path}": side} for side in (-x, x))
        return by_cases([x], (self.over_signs(half, free[1:], path + 1) for half in halves))

    def _over_simplices(self, linear: Constraints, path: int) -> Finding:
        """Any independent forms bound a set that holds the piece. The tightest sets go first."""
        self.axes = sorted(self.goal.axes.union(*(g.axes for g in linear.values())))
        n, degree = self.goal.dimension, self.goal.degree
        is_form = all(sum(e) == degree for e in self.goal.terms)
        is_form &= degree > 0 and not any(g.constant_term for g in linear.values())
        size = len(self.axes) if is_form else len(self.axes) + 1
        if size > _MAX_FORMS or math.comb(size + degree - 1, degree) > _MAX_TERMS:
            return Finding()
        available = linear if is_form else linear | {"": Polynomial.constant(n, 1)}
        rows = {name: self._row(form, size) for name, form in available.items()}
        table = {name: np.array(row, dtype=float) for name, row in rows.items()}
        choices = []
        for names in islice(combinations(available, size), _MAX_SIMPLICES):
            if np.linalg.det(square := np.array([table[name] for name in names])):
                at_corners = np.array(list(table.values())) @ np.linalg.pinv(square)
                choices.append(((at_corners < -1e-9).sum(), names))
        found = Finding()
        for outside, names in sorted(choices, key=lambda choice: choice[0]):
            if not (matrix := inverse([rows[name] for name in names])):
                continue
            # The constant comes last, so that a goal of lower degree is padded with it.
            padded = {
                (*(e[k] for k in self.axes), degree - sum(e))[:size]: -value
                for e, value in self.goal.terms.items()
            }
            images = [linear_of([0, *row]) for row in matrix]
            terms, below = Polynomial(size, padded).compose(images).integers
            cone = _Cone(names, tuple(available[k] for k in names), terms, Fraction(1, below))
            found = self._cone(cone, path)
            if found.is_proved or not outside:
                break
        return found

    def _row(self, form: Polynomial, size: int) -> list[Fraction]:
        return [*(form.derivative(k).constant_term for k in self.axes), form.constant_term][:size]

    def _cone(self, cone: _Cone, path: int) -> Finding:
        heed_budget()
        self.work += len(cone.terms) + 10
        if self.work > _MOST_WORK:
            return Finding()
        negative = [e for e, c in cone.terms.items() if c < 0]
        if not negative:
            is_positive = [not name or is_strict(name) for name in cone.names]
            positive_terms = (e for e in cone.terms if all(compress(is_positive, e)))
            if not is_strict(self.name) and next(positive_terms, None) is None:
                return Finding()  # The goal is not strict, so some other term must be.
            node: Node = {}
            self.pending.append((cone, node))
            return Finding(node)
        if corner := next((e for e in negative if max(e) == sum(e)), None):
            return Finding(place=self._near_corner(cone, corner.index(max(corner))))
        is_too_deep = path + math.comb(len(cone.forms), 2) > _MAX_PATH
        if self.work > self.max_work or is_too_deep:
            return Finding()
        return self._sorting(cone, [0], 0, {}, path)

    def _sorting(
        self, cone: _Cone, ranked: list[int], place: int, known: _Comparisons, path: int
    ) -> Finding:
        """The tree of an insertion sort. The next form is known to be below `ranked[:place]`."""
        new = len(ranked)
        if new == len(cone.forms):
            return self._cone(cone.differences(ranked, known), path)
        if place == new:
            return self._sorting(cone, [*ranked, new], 0, known, path)
        other, name = ranked[place], f"q{path}"

        def cases() -> Iterator[Finding]:
            inserted = [*ranked[:place], new, *ranked[place:]]
            yield self._sorting(cone, inserted, 0, known | {(new, other): name}, path + 1)
            yield self._sorting(cone, ranked, place + 1, known | {(other, new): name}, path + 1)

        return by_cases([cone.forms[other] - cone.forms[new]], cases())

    def leaf(self, cone: _Cone) -> Node:
        """goal + Σ c y^e = 0."""
        sizes, unit = list(map(_size, cone.forms)), cone.unit / _size(self.goal)
        products: dict[tuple[str, ...], Fraction] = {(self.name,): Fraction(1)}
        for e, c in sorted(cone.terms.items()):
            names = tuple(name for name, power in zip(cone.names, e) if name for _ in range(power))
            products[names] = c * unit * math.prod(map(pow, sizes, e))
        return plain_leaf(plain_chart(self.goal.dimension), products)

    def _near_corner(self, cone: _Cone, corner: int) -> Point | None:
        """Just inside the cone, as its faces may be excluded, and its corner may be at infinity."""
        size = len(cone.forms)
        matrix = inverse([self._row(form, size) for form in cone.forms]) or []
        for nearness in (10, 10**3, 10**9):
            y = [nearness if k == corner else 1 for k in range(size)]
            if Polynomial(size, cone.terms)(y) < 0:
                x = [sum(c * share for c, share in zip(row, y)) for row in matrix]
                scale = x[-1] if size > len(self.axes) else nearness
                found = {axis: Fraction(value) / (scale or 1) for axis, value in zip(self.axes, x)}
                return tuple(found.get(k, Fraction(0)) for k in range(self.goal.dimension))
        return None


def _size(polynomial: Polynomial) -> Fraction:
    return max(map(abs, polynomial.terms.values()), default=Fraction(1))


def _shifted(terms: dict[Exponent, int], target: int, added: int) -> dict[Exponent, int]:
    """With y_target + y_added in place of y_target."""
    total: dict[Exponent, int] = {}
    for exponent, value in terms.items():
        e, power = list(exponent), exponent[target]
        for k in range(power + 1):
            e[target], e[added] = power - k, exponent[added] + k
            key = tuple(e)
            total[key] = total.get(key, 0) + value * math.comb(power, k)
    return {e: value for e, value in total.items() if value}
