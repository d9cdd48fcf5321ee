"""Tell a tree case by case, or count its rules for an outline."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from covering.explanation import geometry, restating
from covering.explanation.geometry import Children
from covering.explanation.identity_leaf import IdentityLeaf
from covering.explanation.page import Page, counted
from covering.explanation.scene import Scene, rule_of
from covering.proof import checker


class Wording(NamedTuple):
    tell: Callable[[Any, Scene], Children]
    noun: str = ""
    """What an outline counts. A rule without one tells the reader nothing."""
    plural: str = ""
    meaning: str = ""


def _identity(node: Any, scene: Scene) -> Children:
    IdentityLeaf(node, scene).tell()
    yield from ()


RULES = {
    "triangles": Wording(
        geometry.triangles,
        "triangulation",
        meaning="the point lies in one of the triangles that make up an outline",
    ),
    "nearest": Wording(
        geometry.nearest,
        "split by the nearest centre",
        "splits by the nearest centre",
        "of some polynomials, such as the squared distances from centres, one is least",
    ),
    "split": Wording(
        geometry.split, "split by signs", "splits by signs", "a polynomial is <= 0 or >= 0"
    ),
    "outside": Wording(
        geometry.outside,
        "split by faces",
        "splits by faces",
        "a point outside a copy fails one of its inequalities",
    ),
    "factor": Wording(
        restating.factor,
        "split by factors",
        "splits by factors",
        "if a product is 0, so is a factor. This gives the cases of abs, min and max",
    ),
    "reduce": Wording(
        restating.reduce,
        "substitution",
        meaning="an equation removes a variable or its powers, for each sign of its coefficient",
    ),
    "raise": Wording(
        restating.raise_,
        "comparison of powers",
        "comparisons of powers",
        "one side is negative, or both sides compare as their powers do",
    ),
    "keep": Wording(restating.keep),
    "hull": Wording(
        geometry.hull,
        "case closed by a polytope",
        "cases closed by a polytope",
        "it holds the case, and its vertices show that it has no such point",
    ),
    "identity": Wording(
        _identity,
        "case closed by an identity",
        "cases closed by an identity",
        "squares times the case's conditions would be positive in sum, but add up to 0",
    ),
}
"""One for each of the checker's."""


def tell(node: Any, scene: Scene) -> None:
    rule = rule_of(node, scene.case.format)
    scene.page.require_room(len(node.get("children", ())) // 2)
    for child, narrower in RULES[rule].tell(node, scene):
        tell(child, narrower)


def outline(trees: Iterable[tuple[Any, checker.Case]], page: Page) -> None:
    """This derives no constraint, so it takes far less time than the check."""
    counts: Counter[str] = Counter()
    for tree, root in trees:
        nodes = [tree]
        while nodes:
            node = nodes.pop()
            counts[rule := rule_of(node, root.format)] += 1
            children = node.get("children", ())
            if rule == "triangles":  # The checker skips the child of a triangle without area.
                cases = checker.cases_of(node, root._replace(n=2))
                children = [child for child, case in zip(children, cases) if case is not None]
            nodes += children
    page.say("These steps divide the possibilities into cases, and close every one.")
    for rule, (_, noun, plural, meaning) in RULES.items():
        if noun and counts[rule]:
            page.begin("- {}: {}.", counted(counts[rule], noun, plural), meaning)
