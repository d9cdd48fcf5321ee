"""Rewrite a condition with quotients, roots, abs, min and max as an equal one in polynomials."""

from collections.abc import Iterable, Sequence
from functools import reduce

from covering.algebra import limits
from covering.algebra.conditions import ALWAYS, NEVER, Condition, Relation
from covering.algebra.definitions import Definition
from covering.algebra.polynomial import Polynomial
from covering.errors import InputError


def remainder(polynomial: Polynomial, divisor: Polynomial, axis: int) -> Polynomial:
    """The pseudo-remainder in one variable.

    Where the divisor is 0, it equals `polynomial` times a power of the divisor's leading
    coefficient.
    """
    order, lead = divisor.leading(axis)
    t = Polynomial.variables(divisor.dimension)[axis]
    while (top := polynomial.leading(axis))[0] >= order:
        multiple = limits.multiply(top[1] * t ** (top[0] - order), divisor)
        polynomial = limits.multiply(polynomial, lead) - multiple
    return polynomial


def without_definitions(condition: Condition, definitions: Sequence[Definition]) -> Condition:
    """A comparison holds only at the points where both of its sides are defined."""
    clauses = (
        _all(_cleared(sign.polynomial, sign.relation, definitions) for sign in clause)
        for clause in condition.clauses
    )
    kept = range(definitions[0].axis)
    return _any(clauses).map_polynomials(lambda p: p.restricted(kept))


def _all(conditions: Iterable[Condition]) -> Condition:
    return reduce(Condition.__and__, conditions, ALWAYS)


def _any(conditions: Iterable[Condition]) -> Condition:
    return reduce(Condition.__or__, conditions, NEVER)


def _cleared(p: Polynomial, relation: Relation, definitions: Sequence[Definition]) -> Condition:
    def holds(polynomial: Polynomial, own: Relation = relation) -> Condition:
        return _cleared(polynomial, own, definitions)

    last = next((d for d in reversed(definitions) if d.axis in p.axes), None)
    if last is None:
        return ALWAYS & Condition.compare(p, relation, p * 0)
    branches, argument = last.branches(), last.arguments[0]
    if last.kind == "reciprocal":
        return _any(
            holds(argument * sign, ">") & holds(remainder(p, branches[0][1] * sign, last.axis))
            for sign in (1, -1)
        )
    if last.kind == "root":
        defined = ALWAYS if last.order % 2 else holds(argument, ">=")
        return defined & _cleared_of_root(p, relation, last, definitions)
    power, slope = p.leading(last.axis)
    is_concave = (
        power == 1 and not slope.degree and (slope.constant_term < 0) != (last.kind == "min")
    )
    if is_concave and relation != "==":  # As in |x| <= 1, which needs no cases.
        return _all(holds(remainder(p, equation, last.axis)) for _, equation in branches)
    return _any(
        _all(holds(g, ">=") for g in chosen) & holds(remainder(p, equation, last.axis))
        for chosen, equation in branches
    )


def _cleared_of_root(
    p: Polynomial, relation: Relation, root: Definition, definitions: Sequence[Definition]
) -> Condition:
    """With p = a + b tʲ, compare the powers of a and b tʲ, where these have opposite signs."""

    def holds(polynomial: Polynomial, own: Relation = relation) -> Condition:
        return _cleared(polynomial, own, definitions)

    t = Polynomial.variables(p.dimension)[root.axis]
    p = remainder(p, root.branches()[0][1], root.axis)
    power, b = p.leading(root.axis)
    if not power:
        return holds(p)
    if root.axis in (a := p - b * t**power).axes:
        raise InputError("a region can have only one power of each cube root or higher root")
    own = limits.power(a, root.order)
    other = limits.multiply(limits.power(b, root.order), limits.power(root.arguments[0], power))
    if root.order % 2:
        return holds(own + other)
    if relation == "==":
        opposite = (holds(a * sign, ">=") & holds(b * -sign, ">=") for sign in (1, -1))
        return _any(opposite) & holds(own - other)
    if not b.degree and b.constant_term < 0:
        return holds(a) & holds(own - other)
    return (
        (holds(a) & holds(b, ">="))
        | (holds(b, ">=") & holds(other - own))
        | (holds(a) & holds(-b, ">") & holds(own - other))
    )
