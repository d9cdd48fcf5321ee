"""Rewrite a condition with quotients, roots, abs, min and max as an equal one in polynomials."""

import math
from collections.abc import Callable, Sequence

from covering.algebra import limits
from covering.algebra.conditions import ALWAYS, Condition, Relation
from covering.algebra.definitions import Definition
from covering.algebra.polynomial import Polynomial
from covering.budget import heed_budget
from covering.errors import InputError

_FEW_DEFINITIONS = 3
"""Their cases are a trifle, unless the polynomials are long, and those heed the budget anyway."""
_MAX_CASES = 100_000
"""Of one comparison: each abs doubles them. So many take about ten seconds."""


def remainder(polynomial: Polynomial, divisor: Polynomial, axis: int) -> Polynomial:
    """The pseudo-remainder in one variable.

    Where the divisor is 0, it equals `polynomial` times a power of the divisor's leading
    coefficient.
    """
    order, lead = divisor.leading(axis)
    t = Polynomial.variables(divisor.dimension)[axis]
    while True:
        power, coefficient = polynomial.leading(axis)
        if power < order:
            return polynomial
        multiple = limits.multiply(coefficient * t ** (power - order), divisor)
        polynomial = limits.multiply(polynomial, lead) - multiple


def without_definitions(condition: Condition, definitions: Sequence[Definition]) -> Condition:
    """A comparison holds only at the points where both of its sides are defined."""
    clauses = (
        Condition.all(_cleared(sign.polynomial, sign.relation, definitions) for sign in clause)
        for clause in condition.clauses
    )
    kept = range(definitions[0].axis)
    return Condition.any(clauses).map_polynomials(lambda p: p.restricted(kept))


def _cleared(p: Polynomial, relation: Relation, definitions: Sequence[Definition]) -> Condition:
    """The condition `p relation 0` without the definitions, which go from the last to the first."""

    def holds(polynomial: Polynomial, own: Relation = relation) -> Condition:
        return _cleared(polynomial, own, definitions)

    used = [definition for definition in definitions if definition.axis in p.axes]
    if not used:
        return ALWAYS & Condition.compare(p, relation, p * 0)
    if math.prod(len(definition.choices) for definition in used) > _MAX_CASES:
        raise InputError(f"abs, min and max split the region into more than {_MAX_CASES:,} cases")
    if len(definitions) > _FEW_DEFINITIONS:
        heed_budget()
    last = used[-1]
    branches, argument = last.branches(), last.arguments[0]
    _, equation = branches[0]
    if last.kind == "reciprocal":
        return Condition.any(
            holds(argument * sign, ">") & holds(remainder(p, equation * sign, last.axis))
            for sign in (1, -1)
        )
    if last.kind == "root":
        defined = ALWAYS if last.order % 2 else holds(argument, ">=")
        return defined & _cleared_of_root(remainder(p, equation, last.axis), relation, last, holds)
    power, slope = p.leading(last.axis)
    is_concave = (
        power == 1 and not slope.degree and (slope.constant_term < 0) != (last.kind == "min")
    )
    if is_concave and relation != "==":  # As in |x| <= 1, which needs no cases.
        return Condition.all(holds(remainder(p, equation, last.axis)) for _, equation in branches)
    return Condition.any(
        Condition.all(holds(g, ">=") for g in chosen) & holds(remainder(p, equation, last.axis))
        for chosen, equation in branches
    )


def _cleared_of_root(
    p: Polynomial, relation: Relation, root: Definition, holds: Callable[..., Condition]
) -> Condition:
    """With p = a + b tʲ, compare the powers of a and b tʲ, where these have opposite signs."""
    t = Polynomial.variables(p.dimension)[root.axis]
    power, b = p.leading(root.axis)
    if not power:
        return holds(p)
    a = p - b * t**power
    if root.axis in a.axes:
        raise InputError("a region can have only one power of each cube root or higher root")
    own = limits.power(a, root.order)
    other = limits.multiply(limits.power(b, root.order), limits.power(root.arguments[0], power))
    if root.order % 2:
        return holds(own + other)
    if relation == "==":
        opposite = (holds(a * sign, ">=") & holds(b * -sign, ">=") for sign in (1, -1))
        return Condition.any(opposite) & holds(own - other)
    if not b.degree and b.constant_term < 0:
        return holds(a) & holds(own - other)
    return (
        (holds(a) & holds(b, ">="))
        | (holds(b, ">=") & holds(other - own))
        | (holds(a) & holds(-b, ">") & holds(own - other))
    )
