"""Boolean combinations of polynomial sign conditions, kept as a union of intersections."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import groupby, product
from typing import Literal

from covering.algebra.heeding import heedful
from covering.algebra.polynomial import Polynomial
from covering.errors import InputError

MAX_CLAUSES = 256

Relation = Literal[">=", ">", "=="]
_RELATIONS: dict[str, Relation] = {"<=": ">=", "<": ">", ">=": ">=", ">": ">", "==": "=="}


@dataclass(frozen=True)
class Sign:
    """The condition `polynomial relation 0`."""

    polynomial: Polynomial
    relation: Relation

    def opposites(self) -> list[Sign]:
        """Conditions of which one holds exactly where this one fails."""
        if self.relation == "==":
            return [Sign(self.polynomial, ">"), Sign(-self.polynomial, ">")]
        return [Sign(-self.polynomial, ">" if self.relation == ">=" else ">=")]


@dataclass(frozen=True)
class Condition:
    """True where all the signs of some clause hold."""

    clauses: tuple[tuple[Sign, ...], ...]

    @staticmethod
    def compare(left: Polynomial, operator: str, right: Polynomial) -> Condition:
        """`operator` is one of <=, <, >=, >, == and !=."""
        if operator == "!=":
            return ~Condition.compare(left, "==", right)
        difference = right - left if "<" in operator else left - right
        relation = _RELATIONS[operator]
        if difference.degree > 0:
            return Condition(((Sign(difference, relation),),))
        value = difference.constant_term
        holds = {"==": value == 0, ">=": value >= 0, ">": value > 0}[relation]
        return ALWAYS if holds else NEVER

    def __or__(self, other: Condition) -> Condition:
        return _union(self.clauses + other.clauses)

    def __and__(self, other: Condition) -> Condition:
        longest = max(map(len, self.clauses + other.clauses), default=0)
        pairs = heedful(product(self.clauses, other.clauses), longest)
        joined = (tuple(dict.fromkeys(a + b)) for a, b in pairs)
        return _union(clause for clause in joined if not _contradicts_itself(clause))

    def __invert__(self) -> Condition:
        return Condition.all(
            _union((opposite,) for sign in clause for opposite in sign.opposites())
            for clause in self.clauses
        )

    @staticmethod
    def all(conditions: Iterable[Condition]) -> Condition:
        """Neighbours of one clause each join at once, or a long list would take quadratic time."""
        result = ALWAYS
        for clauses, run in groupby(conditions, lambda condition: len(condition.clauses)):
            if clauses == 1:
                result &= Condition((tuple(sign for part in run for sign in part.clauses[0]),))
            else:
                result = reduce(Condition.__and__, run, result)
        return result

    @staticmethod
    def any(conditions: Iterable[Condition]) -> Condition:
        return reduce(Condition.__or__, conditions, NEVER)

    def map_polynomials(self, change: Callable[[Polynomial], Polynomial]) -> Condition:
        return Condition(
            tuple(tuple(Sign(change(s.polynomial), s.relation) for s in c) for c in self.clauses)
        )

    @property
    def is_strict(self) -> bool:
        return any(sign.relation == ">" for clause in self.clauses for sign in clause)


ALWAYS, NEVER = Condition(((),)), Condition(())


def _union(clauses: Iterable[tuple[Sign, ...]]) -> Condition:
    kept: dict[frozenset[Sign], tuple[Sign, ...]] = {}
    for clause in clauses:
        kept.setdefault(frozenset(clause), clause)
        if len(kept) > MAX_CLAUSES:
            raise InputError(f"the region expands to a union of more than {MAX_CLAUSES} pieces")
    return Condition(tuple(kept.values()))


def _contradicts_itself(clause: tuple[Sign, ...]) -> bool:
    """Spot a g > 0 that cannot hold, which would leave stray points once > is relaxed to >=."""
    positive = {sign.polynomial.normalized() for sign in heedful(clause) if sign.relation == ">"}
    if not positive:
        return False
    singles = (sign.polynomial for sign in clause if len(sign.polynomial.coefficients) == 1)
    nonnegative = {axis for g in singles for axis in g.axes if g.coefficients.get((axis,), 0) > 0}
    return any(_is_plainly_nonnegative(-g, nonnegative) for g in heedful(positive)) or any(
        (-sign.polynomial).normalized() in positive
        or (sign.relation == "==" and sign.polynomial.normalized() in positive)
        for sign in clause
    )


def _is_plainly_nonnegative(polynomial: Polynomial, nonnegative: set[int]) -> bool:
    """Whether each term is >= 0 once the squares are completed, if these variables are >= 0."""
    while polynomial.degree == 2 and not polynomial.axes <= nonnegative:
        axis = min(polynomial.axes - nonnegative)
        power, lead = polynomial.leading(axis)
        if power < 2 or min(lead.constant_term, polynomial.constant_term) < 0:
            return False
        polynomial -= polynomial.derivative(axis) ** 2 * (1 / (4 * lead.constant_term))
    return all(
        value > 0 and all(monomial.count(k) % 2 == 0 or k in nonnegative for k in monomial)
        for monomial, value in polynomial.coefficients.items()
    )


def natural_order(names: Iterable[str]) -> tuple[str, ...]:
    """Alphabetical, with numbers by value: x, y, z and x1, x2, ..., x10."""

    def key(name: str) -> list[tuple[str, int]]:
        return [(word, int(digits or -1)) for word, digits in re.findall(r"(\D*)(\d*)", name)]

    return tuple(sorted(set(names), key=lambda name: (key(name), name)))
