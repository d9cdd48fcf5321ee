"""Word the rules that restate a case: factors, substitutions, denominators and powers."""

from dataclasses import replace
from typing import Any

from covering.algebra.polynomial import Polynomial
from covering.explanation.geometry import Children
from covering.explanation.identity_leaf import IdentityLeaf
from covering.explanation.notation import SIGNS
from covering.explanation.page import Math, Page
from covering.explanation.scene import Label, Scene, rule_of
from covering.proof.constraints import Kind, is_equality, is_strict, kind_of


def lemma_at(
    node: Any, scene: Scene, rules: tuple[str, ...] = ("keep", "reduce")
) -> IdentityLeaf | None:
    """The leaf that gives the sign of the scene's goal, if the steps down to it need no words."""
    page = scene.page
    while (rule := rule_of(node, scene.case.format)) in rules:
        scratch = Page()
        children = list((keep if rule == "keep" else reduce)(node, replace(scene, page=scratch)))
        if scratch.blocks:
            return None
        ((node, scene),) = children
    leaf = IdentityLeaf(node, replace(scene, page=page))
    return leaf if rule == "identity" and scene.goal and leaf.is_lemma else None


def keep(node: Any, scene: Scene) -> Children:
    yield scene.kept(node)


def factor(node: Any, scene: Scene) -> Children:
    name, children = node["factor"], scene.children(node)
    if not children:
        scene.page.say("That is impossible, as it gives {}.", Math("1 = 0", "1 = 0"))
    elif not scene.constraint(name).axes - set(range(scene.notation.variables)):
        factors = [scene.notation.factor(scene.read(data)) for data in node["into"]]
        scene.page.say("Here {}.", Math("*", "").join(factors) + " = 0")
    for number, (child, own) in enumerate(children, 1):
        (added,) = scene.added_in(own)
        yield child, own.entering(number, _solved(own.constraint(added), scene))


def _solved(equation: Polynomial, scene: Scene, axis: int | None = None) -> Math:
    """As an equation for its last variable, if that is simple."""
    axis = max(equation.axes, default=0) if axis is None else axis
    order, lead = equation.leading(axis)
    if not order or lead.degree:
        return scene.notation.comparison(equation, "=")
    power = Polynomial.variables(equation.dimension)[axis] ** order
    value = power - equation * (1 / lead.constant_term)
    return scene.notation.polynomial(power) + SIGNS["="] + scene.notation.polynomial(value)


def reduce(node: Any, scene: Scene) -> Children:
    """An equality that only defines a function changes no value, but for a known factor."""
    name, axis, notation = node["reduce"], scene.axes[node["variable"]], scene.notation
    equation, children = scene.constraint(name), scene.children(node)
    order, lead = equation.leading(axis)
    is_trivial = name in scene.trivial
    if not is_trivial:
        variable = notation.symbols[axis]
        template = "Use {} to eliminate {}." if order == 1 else "Use {} to lower the powers of {}."
        solved, latest = _solved(equation, scene, axis), scene.page.blocks[-1:]
        is_just_said = any(isinstance(block, list) and solved in block for block in latest)
        scene.page.say(template, "that" if is_just_said else solved, variable)
    if not lead.degree:
        ((child, own),) = children
        yield child, _reduced(scene, own, name, axis, lead * (1 if lead.constant_term > 0 else -1))
        return
    *signed, zero = children
    leads = [lead, -lead]
    cases = [(c, _reduced(scene, own, name, axis, a)) for (c, own), a in zip(signed, leads)]
    rest = equation - lead * Polynomial.variables(lead.dimension)[axis] ** order
    is_divisor = is_trivial and bool(rest) and not rest.degree  # As lead × (1/lead) = 1.
    if is_divisor:
        is_known = [positive.normalized() in scene.positive for positive in leads]
        for k in (0, 1):
            if is_known[k] or (not any(is_known) and _is_clear(*cases[1 - k], scene, leads[k])):
                yield cases[k]
                return
    for number, ((child, own), positive) in enumerate(zip(cases, leads), 1):
        yield child, own.entering(number, notation.comparison(positive, ">"))
    if not is_divisor:
        yield zero[0], zero[1].entering(3, zero[1].facts(scene.added_in(zero[1])))


def _is_clear(node: Any, case: Scene, scene: Scene, divisor: Polynomial) -> bool:
    """If the case of a negative divisor is evidently empty, say its sign instead."""
    (denial,) = scene.added_in(case)
    # A `reduce` below it would ask the same again, which doubles the work at each denominator.
    lemma = lemma_at(node, case.aiming_at(denial), rules=("keep",))
    if is_evident := bool(lemma and lemma.is_evident):
        scene.page.say("Clearly {}.", scene.notation.polynomial(divisor) + SIGNS[">"] + "0")
    return is_evident


def _reduced(scene: Scene, child: Scene, name: str, axis: int, positive: Polynomial) -> Scene:
    """Each constraint has been multiplied by a power of `positive`, and reduced by the equality."""
    equation = scene.constraint(name)
    names = [k for k in scene.names if kind_of(k) is not Kind.CUT]
    changed = {k for k in names if scene.constraint(k) != child.constraint(k)}
    label, is_trivial = scene.label, name in scene.trivial
    if label and scene.goal and scene.goal in changed:
        if is_trivial:
            power = _steps_to_reduce(scene.constraint(scene.goal), equation, axis)
            label = replace(label, factors=label.factors + (positive,) * power)
        else:
            label = replace(label, is_stale=True)
    reason = "once the functions are cleared" if is_trivial else "after the substitution"
    reasons = {**scene.reasons, **dict.fromkeys(changed, reason)}
    trivial = scene.trivial if is_trivial else scene.trivial - set(filter(is_equality, changed))
    return replace(child, label=label, reasons=reasons, trivial=trivial)


def _steps_to_reduce(polynomial: Polynomial, equation: Polynomial, axis: int) -> int:
    """In each, the checker multiplies by the equation's leading coefficient."""
    (order, lead), steps = equation.leading(axis), 0
    variable = Polynomial.variables(equation.dimension)[axis]
    while (top := polynomial.leading(axis))[0] >= order:
        polynomial = polynomial * lead - top[1] * variable ** (top[0] - order) * equation
        steps += 1
    return steps


def raise_(node: Any, scene: Scene) -> Children:
    """The constraint says that v is below u. Unless v < 0, their powers compare in the same way."""
    name, exponent, notation = node["raise"], node["exponent"], scene.notation
    scene = scene.supposing()
    smaller = scene.read(node["smaller"])
    larger = scene.constraint(name) + smaller
    (first, negative), (second, raised) = scene.children(node)
    sign = SIGNS["<" if is_strict(name) else "<="]
    added = scene.added_in(raised)
    goal = next(k for k in added if kind_of(k) is kind_of(name))
    letter = notation.letter("g")
    powers = notation.power(smaller, exponent) + " - " + notation.power(larger, exponent)
    raised = replace(raised, goal=goal, label=Label(letter), is_strict_claim=not is_strict(name))
    (denial,) = scene.added_in(negative)
    lemma = lemma_at(first, negative.aiming_at(denial))
    nonnegative = notation.polynomial(smaller) + SIGNS[">="] + "0"
    if lemma and lemma.is_evident and name == scene.goal:
        verb = "squaring" if exponent == 2 else f"raising to the power {exponent}"
        template = "As {}, {} gives {}."
        scene.page.say(template, nonnegative, verb, letter + SIGNS["="] + powers + sign + "0")
    else:
        scene.page.say("So {}.", notation.polynomial(smaller) + sign + notation.polynomial(larger))
        below = notation.polynomial(smaller) + SIGNS["<"] + "0"
        yield first, (negative.aiming_at(denial) if lemma else negative).entering(1, below)
        raised = raised.entering(2, nonnegative)
        scene.page.say("So {}.", letter + SIGNS["="] + powers + sign + "0")
    yield second, raised
