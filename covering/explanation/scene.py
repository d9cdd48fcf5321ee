"""A case of the checker, together with what the reader has been told on the way to it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from covering.algebra.polynomial import Polynomial
from covering.explanation.notation import SIGNS, Notation
from covering.explanation.page import Math, Page, Words, listed
from covering.proof import checker
from covering.proof.constraints import Kind, is_strict, kind_of, primitive

LISTED = (Kind.INEQUALITY, Kind.EQUALITY, Kind.STRICT, Kind.WEAK)


def sign_of(name: str) -> str:
    """How a constraint compares with 0."""
    return {Kind.EQUALITY: "=", Kind.STRICT: ">"}.get(kind_of(name), ">=")


def rule_of(node: Mapping[str, Any], format: checker.Format) -> str:
    """An accepted node has exactly one. A rule of another format is a mere remark in it."""
    (rule,) = node.keys() & format.rules
    return str(rule)


@dataclass(frozen=True)
class Label:
    """The polynomial whose sign is sought, as factors × name. The factors are positive."""

    name: Math
    is_letter: bool = True
    factors: tuple[Polynomial, ...] = ()
    is_stale: bool = False
    """After a substitution, the polynomial only has the name's sign."""


@dataclass(frozen=True)
class Scene:
    case: checker.Case
    page: Page
    notation: Notation
    axes: tuple[int, ...]
    """For each of the case's variables, which one of the claim it is."""
    goal: str | None = None
    """The constraint which says that the labelled polynomial has the wrong sign."""
    label: Label | None = None
    is_strict_claim: bool = False
    """Whether the labelled polynomial is to be > 0, and not only >= 0."""
    is_supposed: bool = False
    """Whether the reader has been told to suppose that the claim fails."""
    doubtful: frozenset[str] = frozenset()
    """The constraints, other than the goal, that hold only on that supposition."""
    trivial: frozenset[str] = frozenset()
    """Equalities that read 0 = 0 once the functions are written out, such as x·(1/x) − 1 = 0."""
    reasons: Mapping[str, str] = field(default_factory=dict)
    """For the constraints that the reader has not seen, why they hold."""
    positive: frozenset[Polynomial] = frozenset()
    """What has been shown to be > 0, normalised."""
    order: tuple[int, ...] = ()
    """Variables of the claim that are taken to be in falling order."""
    number: tuple[int, ...] = ()
    copy_noun: str = "ball"
    copies: int = 0
    """So many of the first p say that the point is outside a copy."""

    def lifted(self, poly: Mapping[tuple[int, ...], Any]) -> Polynomial:
        """One of the checker's polynomials, in the variables of the claim."""
        return Polynomial.of(self.case.n, poly).embed(self.notation.dimension, self.axes)

    def constraint(self, name: str) -> Polynomial:
        return self.lifted(self.case.constraint(name))

    def read(self, data: Any) -> Polynomial:
        return self.lifted(self.case.polynomial(data))

    @property
    def names(self) -> list[str]:
        """Of all constraints but the walls."""
        counts = {kind.value: len(own) for kind, own in self.case.known.items()}
        counts[Kind.CUT] = len(self.case.cuts)
        return [f"{kind}{k}" for kind, count in counts.items() for k in range(count)]

    def added_in(self, child: Scene) -> list[str]:
        known = set(self.names)
        return [name for name in child.names if name not in known]

    def fact(self, name: str) -> Math:
        return self.notation.comparison(primitive(self.constraint(name))[1], sign_of(name))

    def facts(self, names: list[str]) -> Words:
        return listed(list(map(self.fact, names)))

    def children(self, node: Any) -> list[tuple[Any, Scene]]:
        """The nodes that the checker looked at, each with its case."""
        pairs = zip(node.get("children", []), checker.cases_of(node, self.case))
        return [(child, replace(self, case=case)) for child, case in pairs if case is not None]

    def kept(self, node: Any) -> tuple[Any, Scene]:
        """Below a `keep` node, which renames things and tells the reader nothing."""
        ((child, scene),) = self.children(node)
        old = {f"{kind}{k}": name for kind in LISTED for k, name in enumerate(node.get(kind, []))}
        goals = [new for new, name in old.items() if name == self.goal and new[0] == name[0]]
        goal = goals[0] if goals else None

        def among(has: Callable[[str], bool]) -> frozenset[str]:
            return frozenset(new for new, name in old.items() if has(name) and new != goal)

        return child, replace(
            scene,
            axes=tuple(self.axes[k] for k in node["keep"]),
            goal=goal,
            doubtful=among(lambda name: name in self.doubtful or name == self.goal),
            trivial=among(self.trivial.__contains__),
            reasons={new: self.reasons[name] for new, name in old.items() if name in self.reasons},
        )

    def aiming_at(self, goal: str) -> Scene:
        """For a lemma: that this constraint fails."""
        name = self.notation.polynomial(-self.constraint(goal), whole=True)
        doubtful = (self.doubtful | {self.goal or goal}) - {goal}
        label, is_strict_claim = Label(name, is_letter=False), not is_strict(goal)
        return replace(
            self, goal=goal, label=label, doubtful=doubtful, is_strict_claim=is_strict_claim
        )

    def signed(self, *, holds: bool) -> Math:
        """That the label has the sign that is claimed, or that it has not."""
        assert self.label
        signs = (">", "<=") if self.is_strict_claim else (">=", "<")
        return self.label.name + SIGNS[signs[not holds]] + "0"

    def supposing(self) -> Scene:
        """Say that the claim is supposed to fail, unless that has been said."""
        if not self.is_supposed:
            self.page.say("Suppose that {}.", self.signed(holds=False))
        return replace(self, is_supposed=True)

    def relabelled(self) -> Scene:
        """Give the goal a new letter, if a substitution has changed it."""
        if not (self.goal and self.label and self.label.is_stale):
            return self
        letter = self.notation.letter("g")
        meaning = letter + SIGNS["="] + self.notation.polynomial(-self.constraint(self.goal))
        scene = replace(self, label=Label(letter))
        template = "So {}, where {}." if self.is_supposed else "It remains to show {}, where {}."
        self.page.say(template, scene.signed(holds=not self.is_supposed), meaning)
        return scene

    def entering(self, number: int, condition: Words | Math | str) -> Scene:
        """Start a case."""
        scene = replace(self, number=(*self.number, number))
        self.page.begin("Case {}: {}.", ".".join(map(str, scene.number)), condition)
        return scene
