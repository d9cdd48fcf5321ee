"""Where a case is symmetric in some variables, the reader needs only one of their orders."""

from dataclasses import replace
from fractions import Fraction

from covering.algebra.polynomial import Polynomial
from covering.explanation.notation import SIGNS
from covering.explanation.scene import Scene, sign_of
from covering.explanation.sums import product_of

_MOST_VARIABLES = 12
"""In more, symmetries are not looked for."""


def compared_by(cut: Polynomial) -> tuple[int, int] | None:
    """The larger and the smaller variable, if the cut >= 0 only compares two."""
    match sorted((value, monomial) for monomial, value in cut.normalized().coefficients.items()):
        case [(-1, (smaller,)), (1, (larger,))]:
            return larger, smaller
    return None


def ordered(scene: Scene, axis: int, other: int) -> Scene:
    """Take a falling order of all variables that can be swapped with these, and say so.

    The test is exact, and covers all that the checker knows of the case. So if the case has a
    point, it has one in this order.
    """
    case = scene.case
    if scene.order or case.rings or case.rivals or case.copies or case.n > _MOST_VARIABLES:
        return scene
    if not scene.goal or max(scene.axes) >= scene.notation.variables:
        return scene
    known = [(name, scene.constraint(name)) for name in scene.names]

    def swapped(first: int, second: int) -> set[tuple[bool, str, Polynomial]]:
        places = list(range(scene.notation.dimension))
        places[first], places[second] = second, first
        images = ((name, q.embed(q.dimension, places).normalized()) for name, q in known)
        return {(name == scene.goal, sign_of(name), image) for name, image in images}

    order = tuple(k for k in scene.axes if swapped(axis, k) == swapped(axis, axis))
    if other not in order:
        return scene
    scene = scene.relabelled()
    chain = SIGNS[">="].join(scene.notation.symbols[k] for k in order)
    assert scene.label
    if scene.label.factors or scene.number or scene.reasons or not scene.label.is_letter:
        name = scene.label.name if scene.label.is_letter else "(" + scene.label.name + ")"
        subject = replace(product_of(Fraction(1), scene.label.factors), weight=Fraction(1))
        template = "By the symmetry of {} and of the conditions used, let {}."
        scene.page.say(template, subject.written(scene.notation, name), chain)
    else:
        scene.page.say("By symmetry, let {}.", chain)
    return replace(scene, order=order)
