"""An exact identity as a list of terms, its length in print, and its leaf."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from covering.algebra.polynomial import Polynomial
from covering.proof.cell import Node
from covering.proof.constraints import Constraints, is_strict, primitive
from covering.proof.leaf.nodes import Product, identity_node, is_free, plain_chart

_SMALL = 100
"""Denominators below this are easy to check by hand."""
_COST_OF_A_LARGE_NUMBER, _COST_OF_A_MULTIPLIER = 100, 40
"""In characters. A line more is better than the first, and the second needs words of its own."""


@dataclass(frozen=True)
class Term:
    """weight × the product × root², or × root itself if the product has an equality."""

    product: Product
    weight: Fraction
    root: Polynomial
    """It has whole coefficients."""


@dataclass(frozen=True)
class ShortIdentity:
    """The terms add up to 0."""

    constraints: Constraints
    goal: str
    terms: tuple[Term, ...]

    @cached_property
    def length(self) -> int:
        """About that of its text, with a penalty for large numbers."""
        names, total = ["x"] * self.terms[0].root.dimension, 0
        for root in {term.root for term in self.terms if term.root.degree}:
            total += len(root.text(names)) + 4  # Terms share their square in print.
        for term in self.terms:
            weight = term.weight
            for scale, factor in (
                primitive(self.constraints[k]) for k in term.product if k != self.goal
            ):
                weight, total = weight * scale, total + len(factor.text(names)) + 2
            is_large = max(weight.denominator, weight.numerator // 10) >= _SMALL
            total += len(str(weight)) + 4 + _COST_OF_A_LARGE_NUMBER * is_large
        return total + _COST_OF_A_MULTIPLIER * (sum(self.goal in t.product for t in self.terms) > 1)

    @property
    def needs_strictness(self) -> bool:
        """Whether every positive term rests on a strict constraint other than the goal."""
        sure: list[Product] = [(), (self.goal,)] if is_strict(self.goal) else [()]
        return not any(term.product in sure and not term.root.degree for term in self.terms)

    def renamed(self, names: Mapping[str, str], axes: Mapping[int, int]) -> ShortIdentity:
        """With other names for some constraints, and some variables in the places of others."""
        n = self.terms[0].root.dimension
        places = [axes.get(axis, axis) for axis in range(n)]
        constraints = {names.get(k, k): q.embed(n, places) for k, q in self.constraints.items()}
        terms = (
            replace(
                t, product=tuple(names.get(k, k) for k in t.product), root=t.root.embed(n, places)
            )
            for t in self.terms
        )
        return ShortIdentity(constraints, self.goal, tuple(terms))

    def leaf(self) -> Node:
        roots = [term.root for term in self.terms if not is_free(term.product)]
        monomials = sorted({e for root in roots for e in root.terms}, key=lambda e: (sum(e), e))
        written: list[dict[str, Any]] = []
        for term in self.terms:
            # The checker divides each constraint by its largest coefficient.
            sizes = (max(map(abs, self.constraints[k].terms.values())) for k in term.product)
            data: dict[str, Any] = {"of": list(term.product)}
            data["weight"] = str(term.weight * math.prod(sizes))
            if is_free(term.product):
                data["times"] = term.root.to_data()
            else:
                data["squares"] = [[int(term.root.terms.get(e, 0)) for e in monomials]]
            written.append(data)
        return identity_node(plain_chart(roots[0].dimension), monomials, written)
