"""One way in for what users write, be it text, sympy or a number.

`algebra.symbolic` is imported late, so that typed formulas never pay for importing sympy.
"""

import numbers
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from covering.algebra.conditions import ALWAYS, Condition, natural_order
from covering.algebra.definitions import MAX_DEFINITIONS, Definition, Lifter
from covering.algebra.elimination import without_definitions
from covering.algebra.parser import Parser
from covering.algebra.polynomial import Polynomial, exact
from covering.algebra.tokens import tokenize
from covering.errors import InputError

MAX_VARIABLES = 2000
"""A table of exponents has a column for every variable, so memory grows with the square of this."""

Definitions = tuple[Definition, ...]


def names_in(*formulas: Any, known: Collection[str] = ()) -> tuple[str, ...]:
    """The variables of some formulas, in natural order. With a and b `known`, `ab` is a product."""
    names = set()
    if expressions := list(filter(_is_sympy, formulas)):
        from covering.algebra.symbolic import symbols_in

        names = {name for name, _ in symbols_in(expressions)}
    known = names.union(known)
    texts = [formula for formula in formulas if isinstance(formula, str)]
    names |= {t.text for text in texts for t in tokenize(text, known) if t.kind == "name"}
    if len(names) > MAX_VARIABLES:
        raise InputError(f"{len(names)} variables are more than the limit of {MAX_VARIABLES}")
    return natural_order(names)


def read_polynomial(formula: Any, variables: Sequence[str]) -> Polynomial:
    return _as_polynomial(_read(formula, variables, Lifter(len(variables), spare=0)))


def read_function(formula: Any, variables: Sequence[str]) -> tuple[Polynomial, Definitions]:
    """A polynomial in the variables and in one more for each quotient, root, abs, min and max."""
    value, definitions = _read_lifted(formula, variables)
    return _as_polynomial(value), definitions


def read_claim(formula: Any, variables: Sequence[str]) -> tuple[Condition, Definitions]:
    """As `read_function`, for comparisons."""
    value, definitions = _read_lifted(formula, variables)
    if isinstance(value, Polynomial):
        raise InputError("expected a comparison such as x^2 + y^2 <= 1, not a bare polynomial")
    return value, definitions


def read_condition(formula: Any, variables: Sequence[str]) -> Condition:
    """The points where the formula is defined and true, and its symbols have their signs."""
    condition, definitions = read_claim(formula, variables)
    if definitions:
        condition = without_definitions(condition, definitions)
    assumed = assumptions_in(formula, variables)
    return condition if assumed == ALWAYS else condition & assumed


def assumptions_in(formula: Any, variables: Sequence[str]) -> Condition:
    """The signs that a formula's sympy symbols were declared with."""
    condition = ALWAYS
    if _is_sympy(formula):
        from covering.algebra.symbolic import assumed_signs

        known = dict(zip(variables, Polynomial.variables(len(variables))))
        for name, operator in assumed_signs(formula):
            condition &= Condition.compare(known[name], operator, known[name] * 0)
    return condition


def _is_sympy(formula: Any) -> bool:
    return hasattr(type(formula), "free_symbols")  # Asking the formula itself would walk it.


def _as_polynomial(value: Polynomial | Condition) -> Polynomial:
    if isinstance(value, Condition):
        raise InputError("expected a polynomial, not a comparison")
    return value


def _read_lifted(
    formula: Any, variables: Sequence[str]
) -> tuple[Polynomial | Condition, Definitions]:
    lifter = Lifter(len(variables), spare=MAX_DEFINITIONS)
    value = _read(formula, variables, lifter)

    def trimmed(polynomial: Polynomial) -> Polynomial:
        return Polynomial.of(len(variables) + len(lifter.definitions), polynomial.coefficients)

    return (
        trimmed(value) if isinstance(value, Polynomial) else value.map_polynomials(trimmed),
        tuple(replace(d, arguments=tuple(map(trimmed, d.arguments))) for d in lifter.definitions),
    )


def _read(formula: Any, variables: Sequence[str], lifter: Lifter) -> Polynomial | Condition:
    if isinstance(formula, str):
        return Parser(formula, variables, lifter).whole()
    if _is_sympy(formula) or isinstance(formula, bool):
        from covering.algebra.symbolic import from_sympy

        return from_sympy(formula, variables, lifter)
    if isinstance(formula, numbers.Real):
        return Polynomial.constant(lifter.dimension, exact(formula))
    raise InputError(f"expected a formula as text or in sympy, not a {type(formula).__name__}")
