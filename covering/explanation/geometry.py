"""Word the rules that cut space into cells, and the leaves that need no identity."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from covering.explanation.page import Words, counted, length_of, listed, words
from covering.explanation.scene import Scene
from covering.explanation.symbols import point
from covering.explanation.symmetry import compared_by, ordered
from covering.proof import checker
from covering.proof.constraints import Kind

Children = Iterator[tuple[Any, Scene]]
"""Each child comes once the page has introduced it."""

_LONGEST_LIST = 120
"""Characters of the conditions that are named for a polytope, unless all is to be written out."""


def by_conditions(scene: Scene, children: list[tuple[Any, Scene]]) -> Children:
    """A case for each child, under the constraints that it adds."""
    for number, (node, child) in enumerate(children, 1):
        added = scene.added_in(child)
        if len(children) > 1:
            child = child.entering(number, child.facts(added))
        elif added:
            scene.page.say("So {}.", child.facts(added))
        yield node, child


def split(node: Any, scene: Scene) -> Children:
    if len(node["split"]) == 1 and (pair := compared_by(scene.read(node["split"][0]))):
        scene = ordered(scene, *pair)
        if set(pair) <= set(scene.order):
            larger, smaller = map(scene.order.index, pair)
            yield scene.children(node)[larger < smaller]
            return
    yield from by_conditions(scene, scene.children(node))


def nearest(node: Any, scene: Scene) -> Children:
    scene, indices = scene.supposing(), node["nearest"]
    children = scene.children(node)
    if len(children) == 1:
        yield from children
        return
    if max(indices) < scene.copies:
        numbers = listed([str(k + 1) for k in indices])
        if _has_equal_balls(scene):
            scene.page.say("One of the centres {} is the nearest of these.", numbers)
            condition, reason = "centre {} is nearest", "as centre {} is no nearer"
        else:
            template = "Each of the copies {} has a polynomial that is > 0 outside it."
            scene.page.say(template + " One of these is least.", numbers)
            condition, reason = "that of copy {} is least", "as that of copy {} is no less"
        conditions = [words(condition, str(k + 1)) for k in indices]
    else:
        values = [scene.constraint(f"{Kind.STRICT}{k}") for k in indices]
        if scene.case.has_balls:  # The checker compares them with x² at the coefficient 1.
            values = [value * (1 / value.coefficients[0, 0]) for value in values]
        formulas = list(map(scene.notation.polynomial, values))
        scene.page.say("One of {} is the least.", listed(formulas))
        conditions = [words("{} is least", formula) for formula in formulas]
        reason = "by the choice of the least"
    reasons = {**scene.reasons, **{f"{Kind.WALL}{k}": reason.format(k + 1) for k in indices}}
    for number, ((child, own), case) in enumerate(zip(children, conditions), 1):
        yield child, replace(own, reasons=reasons).entering(number, case)


def _has_equal_balls(scene: Scene) -> bool:
    return scene.case.has_balls and len({copy.r for copy in scene.case.copies}) <= 1


def triangles(node: Any, scene: Scene) -> Children:
    corners = [(Fraction(x, w), Fraction(y, w)) for ring in scene.case.rings for x, y, w in ring]
    scene.page.require_room(len(node["triangles"]))
    cases = zip(node["triangles"], node.get("children", []), checker.cases_of(node, scene.case))
    solid = [(indices, child, case) for indices, child, case in cases if case is not None]
    scene.page.say("The outline lies in {}.", counted(len(solid), "triangle"))
    for number, (indices, child, case) in enumerate(solid, 1):
        own = replace(scene, case=case)
        sides = dict.fromkeys(scene.added_in(own), "in the triangle")
        shown = listed([point(corners[k]) for k in indices], ", ")
        own = replace(own, reasons={**scene.reasons, **sides})
        yield child, own.entering(number, words("the triangle {}", shown))


def outside(node: Any, scene: Scene) -> Children:
    children = scene.children(node)
    copy, part = node["outside"]
    faces = len(scene.case.copies[copy].shape.parts[part])
    which = f"one of its {faces} inequalities" if faces > 1 else "its inequality"
    scene.page.say("The point is outside {}, so it fails {}.", _part(node["outside"], scene), which)
    if len(children) < faces:
        polytope = _polytope(node["on"], scene)
        others = "all but the following hold" if children else "all of them hold, which is absurd"
        scene.page.say("On {}, {}.", polytope, others)
    yield from by_conditions(scene, children)


def hull(node: Any, scene: Scene) -> Children:
    used = [*node["hull"], *(name for _, name in _sum_of(node, scene))]
    if scene.goal in used or not scene.doubtful.isdisjoint(used):
        scene = scene.supposing()
    polytope, say = _polytope(node["hull"], scene), scene.page.say
    if _is_empty(node, scene):
        say("But {} is empty.", polytope)
    elif scene.case.format.has(node, "inside"):
        template = "But {} lies in {}, by the Bernstein coefficients of its inequalities there."
        say(template, polytope, _part(node["inside"], scene))
    elif terms := _sum_of(node, scene):
        template = (
            "But on {}, the Bernstein coefficients of a weighted sum of {} have the wrong sign."
        )
        say(template, polytope, _conditions([name for _, name in terms], scene))
    elif node["ball"] < scene.copies:
        say("But {} has all its vertices in ball {}.", polytope, str(node["ball"] + 1))
    else:
        fact = scene.fact(f"{Kind.STRICT}{node['ball']}")
        say("But {} has all its vertices in the ball on which {} fails.", polytope, fact)
    yield from ()


def _is_empty(node: Any, scene: Scene) -> bool:
    """The checker then looks at no other member, so none may be quoted."""
    try:
        checker.cases_of({"hull": node["hull"]}, scene.case)
    except checker.InvalidProof:
        return False
    return True


def _sum_of(node: Any, scene: Scene) -> list[Any]:
    has = scene.case.format.has
    is_read = has(node, "sum") and not has(node, "inside") and not _is_empty(node, scene)
    return node["sum"] if is_read else []


def _part(pair: list[int], scene: Scene) -> str:
    copy, part = pair
    name = f"{scene.copy_noun} {copy + 1}"
    return f"part {part + 1} of {name}" if len(scene.case.copies[copy].shape.parts) > 1 else name


def _polytope(names: list[str], scene: Scene) -> Words:
    whole = "the part of the triangle" if scene.case.triangle else "the polytope"
    if not names:
        return words("the triangle")
    is_voronoi = _has_equal_balls(scene) and max(scene.case.rivals, default=0) < scene.copies
    walls = [name for name in names if is_voronoi and name.startswith(Kind.WALL)]
    others = [name for name in names if name not in walls]
    polytope = words("{} with {}", whole, _conditions(others, scene)) if others else [whole]
    if not walls:
        return polytope
    rivals = listed([str(int(name[1:]) + 1) for name in walls], " or ")
    return words("{} that is no nearer to centre {}", polytope, rivals)


def _conditions(names: list[str], scene: Scene) -> Words:
    facts = scene.facts(names)
    if scene.notation.full or length_of(facts) <= _LONGEST_LIST:
        return facts
    scene.notation.is_abridged = True
    return words("{} of this case", counted(len(names), "condition"))
