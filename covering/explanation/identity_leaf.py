"""Word a leaf with an identity: as "f = squares + multiples of constraints" wherever it is one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from covering.algebra.polynomial import Polynomial
from covering.explanation.identity import Term, size_of, terms_of
from covering.explanation.notation import SIGNS
from covering.explanation.page import Math, counted, length_of, listed, words
from covering.explanation.scene import Scene, sign_of
from covering.explanation.sums import common_weight, product_of, sum_of, vanishing
from covering.proof.constraints import kind_of

_MOST_COEFFICIENTS, _LONGEST = 120, 1000
"""An identity of more coefficients, or more characters, is shown only if all is asked for."""
_LONGEST_LIST = 200
"""Characters of the constraints that are named for an identity that is not shown."""


@dataclass(frozen=True)
class IdentityLeaf:
    node: Any
    scene: Scene

    @cached_property
    def names(self) -> list[str]:
        """Of the constraints that it uses."""
        used = dict.fromkeys(name for term in self.node["identity"] for name in term["of"])
        return [name for name in used if name not in self.scene.trivial]

    @cached_property
    def terms(self) -> list[Term]:
        terms = terms_of(self.node, self.scene)
        return [term for term in terms if self.scene.trivial.isdisjoint(term.names)]

    @property
    def is_small(self) -> bool:
        return self.scene.notation.full or size_of(self.node) <= _MOST_COEFFICIENTS

    @cached_property
    def multiplier(self) -> list[Term]:
        """The goal's. It has none if the goal is not used, or if it has powers."""
        goal = self.scene.goal
        own = [term for term in self.terms if goal in term.names and not term.vanishes]
        if any(term.names.count(goal) > 1 for term in own if goal):
            return []
        return [replace(term, names=tuple(k for k in term.names if k != goal)) for term in own]

    @property
    def others(self) -> list[Term]:
        return [term for term in self.terms if self.scene.goal not in term.names or term.vanishes]

    @property
    def is_lemma(self) -> bool:
        """Whether it gives the sign of the goal, without supposing that the claim fails."""
        if self._false_constant == self.scene.goal:
            return True
        is_sure = self.scene.doubtful.isdisjoint(self.names) and not self._false_constant
        return self.is_small and is_sure and bool(self.multiplier)

    @property
    def is_evident(self) -> bool:
        """Whether the identity would only repeat its left side, as a + b = a + b does."""
        if self._false_constant == self.scene.goal:
            return True
        if not self.is_lemma or any(t.names or t.root.degree for t in self.multiplier):
            return False
        if vanishing(self.terms) or self.scene.reasons.keys() & {*self.names} - {self.scene.goal}:
            return False
        factors = [[*map(self.scene.constraint, term.names), term.root] for term in self.others]
        are_monomials = all(len(f.coefficients) == 1 for own in factors for f in own)
        varying = [[f for f in own if f.degree] for own in factors if any(f.degree for f in own)]
        has_squares = any(term.root.degree for term in self.others)
        return (
            are_monomials or (len(varying) == 1 and not has_squares) or self._has_no_negative_term
        )

    @property
    def _has_no_negative_term(self) -> bool:
        """As ab + 1 has none where a, b >= 1."""
        assert self.scene.goal
        nonnegative: set[int] = set()
        for bound in map(self.scene.constraint, set(self.names) - {self.scene.goal}):
            slopes = [c for monomial, c in bound.coefficients.items() if monomial]
            if bound.degree == len(slopes) == 1 and bound.constant_term <= 0 < slopes[0]:
                nonnegative |= bound.axes
        terms = (-self.scene.constraint(self.scene.goal)).coefficients.items()
        return all(
            c > 0 and all(m.count(k) % 2 == 0 or k in nonnegative for k in m) for m, c in terms
        )

    @cached_property
    def _false_constant(self) -> str | None:
        """A constraint that has become a number, with the wrong sign."""
        for name in self.names:
            value = self.scene.constraint(name)
            if not value.degree and not kind_of(name).allows(value.constant_term):
                return name
        return None

    def tell(self, opening: str = "Then") -> None:
        scene, page = self.scene, self.scene.page
        if name := self._false_constant:
            self._tell_constant(name)
            return
        if not scene.doubtful.isdisjoint(self.names):
            scene = scene.supposing()
        leaf = replace(self, scene=scene.relabelled() if scene.goal in self.names else scene)
        identity = leaf._formula() if leaf.is_small else None
        if identity is None or (len(identity.text) > _LONGEST and not scene.notation.full):
            leaf._tell_in_outline()
            return
        if leaf.multiplier:
            leaf._tell_reasons()
            opening = "But" if scene.is_supposed else opening
            page.say("{} {}{}:", opening, leaf.scene.signed(holds=True), leaf._why_signed())
        else:
            if scene.goal in self.names:
                leaf.scene.supposing()
            leaf._tell_reasons()
            page.say("That is impossible, as {}:", _why_positive(leaf.terms))
        page.display(identity)

    def _tell_constant(self, name: str) -> None:
        scene = self.scene
        value = scene.notation.polynomial(
            scene.constraint(name) * (-1 if name == scene.goal else 1)
        )
        if name == scene.goal and scene.label:
            opening = "But" if scene.is_supposed else "Then"
            scene.page.say("{} {} has the sign of {}.", opening, scene.label.name, value)
            return
        if name in scene.doubtful:
            scene.supposing()
        scene.page.say("That is impossible, as it gives {}.", value + SIGNS[sign_of(name)] + "0")

    def _tell_reasons(self) -> None:
        scene = self.scene
        reasons: dict[str, list[str]] = {}
        for name in self.names:
            is_supposed = name == scene.goal or name in scene.doubtful
            why = "by the supposition" if is_supposed else scene.reasons.get(name)
            if why and not (name == scene.goal and self.multiplier):
                reasons.setdefault(why, []).append(name)
        if reasons:
            parts = [words("{} {}", scene.facts(names), why) for why, names in reasons.items()]
            scene.page.say("Here {}.", listed(parts))

    def _formula(self) -> Math:
        scene, label, notation = self.scene, self.scene.label, self.scene.notation
        if not self.multiplier or label is None:
            return "0 = " + sum_of(self.terms, scene, Fraction(1))
        products = [
            product_of(term.weight, list(map(scene.constraint, term.names)), term.root)
            for term in self.multiplier
        ]
        known = product_of(Fraction(1), label.factors)
        if any(term.names or term.root.degree for term in self.multiplier):
            common = common_weight(products)
            factors = ["(" + sum_of(self.multiplier, scene, common) + ")"]
        else:
            common, factors = sum((product.weight for product in products), Fraction(0)), []
        is_bare = label.is_letter or not (factors or label.factors)
        name = label.name if is_bare else "(" + label.name + ")"
        left = replace(known, weight=Fraction(1)).written(notation, *factors, name)
        return left + SIGNS["="] + sum_of(self.others, scene, common * known.weight)

    def _why_signed(self) -> str:
        terms = _why_nonnegative(self.others)
        is_plain = not any(term.names or term.root.degree for term in self.multiplier)
        if not self.scene.is_strict_claim and any(term.is_positive for term in self.multiplier):
            return f", as {terms}" if is_plain else f", as its multiplier is > 0, and {terms}"
        if any(term.is_positive for term in self.others):
            terms = _why_positive(self.others)
            return f", as {terms}" if is_plain else f", as its multiplier is >= 0, {terms}"
        # The checker allows this only where all constraints are strict, so on an open set.
        return f" wherever its multiplier is > 0, and so everywhere by continuity, as {terms}"

    def _tell_in_outline(self) -> None:
        scene, terms = self.scene, self.node["identity"]
        scene.notation.is_abridged = True
        names = [name for name in self.names if name != scene.goal]
        facts = words("the {}", counted(len(names), "condition"))
        if len(names) <= _LONGEST_LIST // 10 and length_of(scene.facts(names)) <= _LONGEST_LIST:
            facts = words(
                "the {} {}", "conditions" if names[1:] else "condition", scene.facts(names)
            )
        size = f"an identity with {size_of(self.node):,} coefficients"
        on_goal = [term for term in terms if scene.goal in term["of"]]
        if scene.label and on_goal and all(self._is_number_times_goal(term) for term in on_goal):
            opening = "But" if scene.is_supposed else "Then"
            rest = words(" + multiples of {}", facts) if names else ""
            template = "{} {}, by {}: it is a sum of squares{}."
            scene.page.say(template, opening, scene.signed(holds=True), size, rest)
            return
        if on_goal:
            scene.supposing()
        source = words(" times products of {}", facts) if names else ""
        source = words("{}, and times the supposition,", source) if on_goal else source
        template = "That is impossible, by {}: squares{} would be positive in sum, but add up to 0."
        scene.page.say(template, size, source)

    def _is_number_times_goal(self, term: Any) -> bool:
        case = self.scene.case
        if len(term["of"]) > 1:
            return False
        is_sparse = case.format.has(self.node, "scales")
        basis = case.monomials(term["basis"] if is_sparse else self.node["monomials"])
        roots = [Polynomial.of(case.n, dict(zip(basis, row))) for row in term["squares"]]
        return any(roots) and not any(root.degree for root in roots)


def _why_nonnegative(terms: list[Term]) -> str:
    count = len(vanishing(terms))
    if not count:
        return "each term on the right is >= 0"
    if all(term.vanishes for term in terms):
        return "the right side is 0"
    last = "term is" if count == 1 else f"{count} terms are"
    return f"the last {last} 0 and the others are >= 0"


def _why_positive(terms: list[Term]) -> str:
    if any(term.is_positive for term in terms):
        return f"{_why_nonnegative(terms)}, and one is > 0"
    return f"{_why_nonnegative(terms)}, and one cannot be 0 on all of this open set"
