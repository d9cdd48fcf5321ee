"""Prove a claim on an orthant or a simplex by successive difference substitution.

Write the claim as a form in linear forms y_i >= 0. If no coefficient is negative, that is a leaf.
Otherwise split by the order of the y_i, and take their differences as the new forms. This needs no
solver and no margin, so it suits claims that are tight where variables are equal or zero.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from itertools import combinations, compress, islice, pairwise

import numpy as np

from covering.algebra.polynomial import Exponent, Polynomial
from covering.budget import Budget
from covering.proof.cell import Node, split_node
from covering.proof.chart import Chart
from covering.proof.leaf.rational import inverse
from covering.proof.witness import Constraints
from covering.regions.piece import Point

_MAX_FORMS = 7
_MAX_TERMS = 3000
_QUICK_WORK, _THOROUGH_WORK = 6000, 60_000
"""Terms in all the cones that are looked at. The proof's size is about the same."""
_MAX_PATH = 100
"""Splits above a leaf, which leaves room below the checker's limit."""
_PLAIN_LEVELS = 3
"""Plain differences reach simple points such as (2, 1, 1). Weighted ones shrink every cone."""
_MAX_SIMPLICES = 40
_MAX_FREE_SIGNS = 4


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

    def differences(self, ranked: list[int], known: dict[tuple[int, int], str]) -> _Cone:
        """Where the forms fall in the order `ranked`."""
        names, forms, terms = list(self.names), list(self.forms), self.terms
        for larger, smaller in pairwise(ranked):
            names[larger], forms[larger] = known[larger, smaller], forms[larger] - forms[smaller]
            terms = _shifted(terms, larger, smaller)
        unit = self.unit
        if self.level >= _PLAIN_LEVELS:
            weights, common = (
                [ranked.index(k) + 1 for k in range(len(ranked))],
                math.factorial(len(ranked)),
            )
            forms = [form * weight for form, weight in zip(forms, weights)]
            shares = [common // weight for weight in weights]
            terms = {e: c * math.prod(map(pow, shares, e)) for e, c in terms.items()}
            divisor = math.gcd(*terms.values())
            unit *= Fraction(divisor, common ** sum(next(iter(terms))))
            terms = {e: c // divisor for e, c in terms.items()}
        return _Cone(tuple(names), tuple(forms), terms, unit, self.level + 1)


def by_cones(
    constraints: Constraints, budget: Budget, effort: ConeEffort = ConeEffort.QUICK
) -> Node | Point | None:
    """A tree; or a point of some cone where the claim fails; or neither.

    The last constraint is the goal, and of the others only the linear inequalities are used. A
    thorough search splits the variables that these do not mention by their signs.
    """
    *others, goal = constraints
    linear = {k: constraints[k] for k in others if k[0] != "h" and constraints[k].degree == 1}
    free = sorted(constraints[goal].axes.difference(*(g.axes for g in linear.values())))
    if goal[0] not in "pn" or len(free) > _MAX_FREE_SIGNS * (effort == ConeEffort.THOROUGH):
        return None
    search = _Search(goal, constraints[goal], budget, effort)
    outcome = search.over_signs(linear, free, 0)
    for cone, node in search.pending if isinstance(outcome, dict) else ():
        node.update(search.leaf(cone))
    return outcome


class _Search:
    def __init__(self, name: str, goal: Polynomial, budget: Budget, effort: ConeEffort) -> None:
        self.name, self.goal, self.budget = name, goal, budget
        self.work, self.max_work = 0, (0, _QUICK_WORK, _THOROUGH_WORK)[effort]
        self.pending: list[tuple[_Cone, Node]] = []
        """Cones without a negative coefficient. Their leaves are written if all goes well."""
        self.axes: list[int] = []

    def over_signs(self, linear: Constraints, free: list[int], path: int) -> Node | Point | None:
        if not free:
            return self._over_simplices(linear, path)
        x, children = Polynomial.variables(self.goal.dimension)[free[0]], []
        for side in (-x, x):
            child = self.over_signs(linear | {f"q{path}": side}, free[1:], path + 1)
            if not isinstance(child, dict):
                return child
            children.append(child)
        return split_node([x], children)

    def _over_simplices(self, linear: Constraints, path: int) -> Node | Point | None:
        """Any independent forms bound a set that holds the piece. The tightest sets go first."""
        self.axes = sorted(self.goal.axes.union(*(g.axes for g in linear.values())))
        n, degree = self.goal.dimension, self.goal.degree
        is_form = all(sum(e) == degree for e in self.goal.terms)
        is_form &= degree > 0 and not any(g.constant_term for g in linear.values())
        size = len(self.axes) + (not is_form)
        if size > _MAX_FORMS or math.comb(size + degree - 1, degree) > _MAX_TERMS:
            return None
        available = linear if is_form else linear | {"": Polynomial.constant(n, 1)}
        rows = {name: self._row(form, size) for name, form in available.items()}
        table = {name: np.array(row, dtype=float) for name, row in rows.items()}
        choices = []
        for names in islice(combinations(available, size), _MAX_SIMPLICES):
            if np.linalg.det(square := np.array([table[name] for name in names])):
                at_corners = np.array(list(table.values())) @ np.linalg.pinv(square)
                choices.append(((at_corners < -1e-9).sum(), names))
        outcome = None
        for outside, names in sorted(choices, key=lambda choice: choice[0]):
            if not (matrix := inverse([rows[name] for name in names])):
                continue
            # The constant comes last, so that a goal of lower degree is padded with it.
            padded = {
                (*(e[k] for k in self.axes), degree - sum(e))[:size]: -value
                for e, value in self.goal.terms.items()
            }
            ys = Polynomial.variables(size)
            images = [Polynomial.sum(size, (y * c for y, c in zip(ys, row))) for row in matrix]
            terms, below = Polynomial(size, padded).compose(images).integers
            cone = _Cone(names, tuple(available[k] for k in names), terms, Fraction(1, below))
            outcome = self._cone(cone, path)
            if isinstance(outcome, dict) or not outside:
                break
        return outcome

    def _row(self, form: Polynomial, size: int) -> list[Fraction]:
        return [*(form.derivative(k).constant_term for k in self.axes), form.constant_term][:size]

    def _cone(self, cone: _Cone, path: int) -> Node | Point | None:
        self.work += len(cone.terms) + 10
        negative = [e for e, c in cone.terms.items() if c < 0]
        if not negative:
            strict = [name[:1] in ("p", "") for name in cone.names]
            if self.name[0] != "p" and not any(all(compress(strict, e)) for e in cone.terms):
                return None  # The goal is not strict, so some other term must be.
            self.pending.append((cone, {}))
            return self.pending[-1][1]
        if corner := next((e for e in negative if max(e) == sum(e)), None):
            return self._near_corner(cone, corner.index(max(corner)))
        if self.work > self.max_work or path + math.comb(len(cone.forms), 2) > _MAX_PATH:
            return None
        return None if self.budget.spent else self._sorting(cone, [0], 0, {}, path)

    def _sorting(
        self,
        cone: _Cone,
        ranked: list[int],
        place: int,
        known: dict[tuple[int, int], str],
        path: int,
    ) -> Node | Point | None:
        """The tree of an insertion sort. The next form is known to be below `ranked[:place]`."""
        new = len(ranked)
        if new == len(cone.forms):
            return self._cone(cone.differences(ranked, known), path)
        if place == new:
            return self._sorting(cone, [*ranked, new], 0, known, path)
        other, name, children = ranked[place], f"q{path}", []
        for order, start, pair in (
            ([*ranked[:place], new, *ranked[place:]], 0, (new, other)),
            (ranked, place + 1, (other, new)),
        ):
            child = self._sorting(cone, order, start, known | {pair: name}, path + 1)
            if not isinstance(child, dict):
                return child
            children.append(child)
        return split_node([cone.forms[other] - cone.forms[new]], children)

    def leaf(self, cone: _Cone) -> Node:
        """goal + Σ c y^e = 0."""
        sizes, unit = list(map(_size, cone.forms)), cone.unit / _size(self.goal)
        products: dict[tuple[str, ...], Fraction] = {(self.name,): Fraction(1)}
        for e, c in sorted(cone.terms.items()):
            names = tuple(name for name, power in zip(cone.names, e) if name for _ in range(power))
            products[names] = c * unit * math.prod(map(pow, sizes, e))
        return plain_leaf(self.goal.dimension, products)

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


def plain_leaf(dimension: int, products: dict[tuple[str, ...], Fraction]) -> Node:
    """A leaf whose multipliers are numbers, of any sign for an equality."""
    zero = (0,) * dimension
    terms = []
    for names, weight in products.items():
        is_free = any(name[0] == "h" for name in names)
        sign = "1" if weight > 0 else "-1"
        multiplier = {"times": [[sign, zero]]} if is_free else {"squares": [[1]]}
        terms.append({"of": list(names), "weight": str(abs(weight)), **multiplier})
    chart = Chart.diagonal((Fraction(0),) * dimension, [Fraction(1)] * dimension)
    return {**chart.to_data(), "monomials": [zero], "identity": terms}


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
