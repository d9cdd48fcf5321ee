"""Leaves with an identity, as JSON data."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from covering.algebra.monomials import Exponent
from covering.algebra.polynomial import Rational
from covering.proof.cell import Node
from covering.proof.chart import Chart
from covering.proof.constraints import is_equality

Product = tuple[str, ...]
"""Names of constraints. With an equality among them, the multiplier is free."""


def is_free(product: Product) -> bool:
    return any(map(is_equality, product))


def identity_node(chart: Chart, monomials: Iterable[Exponent], terms: list[Any]) -> Node:
    return {**chart.to_data(), "monomials": list(map(list, monomials)), "identity": terms}


def plain_chart(dimension: int) -> Chart:
    """The user's own coordinates."""
    return Chart.diagonal((Fraction(0),) * dimension, [Fraction(1)] * dimension)


def plain_leaf(chart: Chart, weights: Mapping[Any, Rational]) -> Node:
    """A leaf in which each `Product` has a number for a multiplier, of any sign if it is free."""
    zero, terms = (0,) * len(chart.origin), []
    for product, weight in weights.items():
        sign = "1" if weight > 0 else "-1"
        multiplier = {"times": [[sign, zero]]} if is_free(product) else {"squares": [[1]]}
        terms.append({"of": list(product), "weight": str(abs(weight)), **multiplier})
    return identity_node(chart, [zero], terms)
