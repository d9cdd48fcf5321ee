"""Terms of an identity as one formula, in which the sign of each can still be seen."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from covering.algebra.monomials import Monomial
from covering.algebra.polynomial import Polynomial
from covering.explanation.identity import Term
from covering.explanation.notation import Notation, summed
from covering.explanation.page import Math
from covering.explanation.scene import Scene
from covering.proof.constraints import primitive

_LARGE = 100
"""Rather than have such a denominator in front of it, a square gets fractions inside."""


@dataclass(frozen=True)
class Product:
    """weight × monomial × factors × square². Each of them is >= 0, unless the term is 0."""

    weight: Fraction
    monomial: Monomial
    factors: tuple[Polynomial, ...]
    square: Polynomial | None = None

    def written(self, notation: Notation, *more: Math) -> Math:
        factors = [notation.factor(factor, k) for factor, k in Counter(self.factors).items()]
        squares = [notation.factor(self.square, 2)] if self.square else []
        return notation.term(self.weight, self.monomial, [*factors, *more, *squares])


def product_of(
    weight: Fraction, factors: Sequence[Polynomial], root: Polynomial | None = None
) -> Product:
    """With whole coefficients in all brackets, and the single variables taken out of them."""
    monomial: list[int] = []
    brackets, square = [], None
    for scale, factor in map(primitive, factors):
        weight *= scale
        match list(factor.coefficients.items()):
            case [(own, 1)]:
                monomial += own
            case _:
                brackets.append(factor)
    if root:
        common, root = _without_common_monomial(root)
        scale, root = primitive(root)
        weight, monomial = weight * scale**2, monomial + 2 * common
        if root.degree:
            lead = _lead(root)
            is_large = weight.denominator >= _LARGE > (weight * lead**2).denominator
            divisor = lead if is_large else lead / abs(lead)
            weight, square = weight * divisor**2, root * (1 / divisor)
    return Product(weight, tuple(sorted(monomial)), tuple(brackets), square)


def _lead(polynomial: Polynomial) -> Fraction:
    """The coefficient of the term that is printed first."""
    return polynomial.coefficients[min(polynomial.coefficients, key=lambda m: (-len(m), m))]


def _without_common_monomial(root: Polynomial) -> tuple[list[int], Polynomial]:
    counts = [Counter(monomial) for monomial in root.coefficients]
    common = counts[0]
    for count in counts[1:]:
        common = common & count
    values = root.coefficients.values()
    rest = {tuple((count - common).elements()): value for count, value in zip(counts, values)}
    return list(common.elements()), Polynomial.of(root.dimension, rest)


def sum_of(terms: Sequence[Term], scene: Scene, divisor: Fraction) -> Math:
    """The terms over a number. Those that share a square are joined, and those that are 0 last."""
    notation = scene.notation
    weights: dict[Product, Fraction] = defaultdict(Fraction)
    for term in terms:
        if not term.vanishes:
            product = product_of(
                term.weight / divisor, [*map(scene.constraint, term.names)], term.root
            )
            weights[replace(product, weight=Fraction(1))] += product.weight
    groups: dict[Polynomial | Product, list[Product]] = defaultdict(list)
    for product, weight in weights.items():
        groups[product.square or product].append(replace(product, weight=weight))
    ranked = sorted(groups.values(), key=lambda own: not (own[0].square or own[0].factors))
    written = [_joined(group, notation) for group in ranked]
    for names, multiplier in vanishing(terms).items():
        sign = 1 if _lead(multiplier) > 0 else -1
        product = product_of(sign / divisor, [multiplier * sign, *map(scene.constraint, names)])
        written.append(product.written(notation))
    return summed(written)


def vanishing(terms: Sequence[Term]) -> dict[tuple[str, ...], Polynomial]:
    """For each product with an equality in it, its whole multiplier."""
    totals: dict[tuple[str, ...], Polynomial] = {}
    for term in terms:
        if term.vanishes:
            part = term.root ** (1 if term.is_free else 2) * term.weight
            totals[term.names] = totals[term.names] + part if term.names in totals else part
    return {names: total for names, total in totals.items() if total}


def common_weight(products: Sequence[Product]) -> Fraction:
    """The greatest number that leaves all their weights whole."""
    weights: dict[Monomial, Fraction] = {(k,): product.weight for k, product in enumerate(products)}
    return primitive(Polynomial.of(len(products), weights))[0]


def _joined(products: list[Product], notation: Notation) -> Math:
    """As in (a + b)(a − b)²."""
    if len(products) == 1:
        return products[0].written(notation)
    common = common_weight(products)
    if common.denominator >= _LARGE:
        return summed(product.written(notation) for product in products)
    parts = (replace(p, weight=p.weight / common, square=None) for p in products)
    bracket = "(" + summed(part.written(notation) for part in parts) + ")"
    return Product(common, (), (), products[0].square).written(notation, bracket)
