"""Exact conversion between sympy and this package's polynomials and conditions."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from covering.algebra import limits
from covering.algebra.conditions import Condition
from covering.algebra.definitions import Lifter
from covering.algebra.polynomial import Polynomial, exact
from covering.errors import InputError

_VARIABLES = (sp.Symbol, sp.Indexed, MatrixElement)
_FUNCTIONS = {sp.Abs: "abs", sp.Min: "min", sp.Max: "max"}
_SIGNS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
}
_NOT_ALL_REALS = ("zero", "integer", "rational", "irrational", "algebraic", "imaginary", "infinite")


def to_sympy(polynomial: Polynomial, symbols: Sequence[Any]) -> Any:
    return sp.Add(
        *(
            sp.Mul(sp.Rational(value), *(symbols[axis] for axis in monomial))
            for monomial, value in polynomial.coefficients.items()
        )
    )


@contextmanager
def refusing_deep_nesting() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("the expression is nested too deeply: expand it first") from None


@refusing_deep_nesting()
def symbols_in(formulas: Iterable[Any]) -> set[tuple[str, Any]]:
    """The variables, each with its name. Symbols of one name are one variable, but a Dummy is
    distinct from all others."""
    found = {(_name(s), s) for s in _variables(list(map(_scalar, formulas)))}
    for name, dummy in found:
        if dummy.is_Dummy and any(name == other and s != dummy for other, s in found):
            raise InputError(f"two different symbols are named {name}: give each a name of its own")
    return found


def _variables(nodes: list[Any]) -> Iterator[Any]:
    """Each node is visited once: with shared parts, a small expression can be a vast tree."""
    seen = {}  # By identity, which is far quicker than sympy's comparison.
    while nodes:
        node = nodes.pop()
        if id(node) in seen:
            continue
        seen[id(node)] = node
        if isinstance(node, _VARIABLES):
            yield node
        else:
            nodes += node.args


def _name(variable: Any) -> str:
    return str(variable.name if isinstance(variable, sp.Symbol) else variable)


def _scalar(formula: Any) -> Any:
    """A Poly as an expression, and a 1 × 1 matrix as its entry."""
    if isinstance(formula, sp.MatrixBase | sp.MatrixExpr):
        if formula.shape != (1, 1):
            raise InputError("expected one formula, not a matrix: give its entries one by one")
        return formula[0, 0].doit()
    return formula.as_expr() if isinstance(formula, sp.Poly) else formula


def assumed_signs(formula: Any) -> list[tuple[str, str]]:
    """For each symbol with a sign assumption, its name and how it compares with 0.

    sympy simplifies with these, so the formula says nothing about other points.
    """
    signs = set()
    for name, symbol in symbols_in([formula]):
        if kind := next((k for k in _NOT_ALL_REALS if getattr(symbol, f"is_{k}")), None):
            raise InputError(f"{name} is declared {kind}, but variables here take all real values")
        if kind := next((k for k in _SIGNS if getattr(symbol, f"is_{k}")), None):
            signs.add((name, _SIGNS[kind]))
    return sorted(signs)


def require_unevaluated(formula: Any) -> None:
    if isinstance(formula, bool):
        raise InputError(f"got {formula} for a formula: in sympy, write Eq(a, b) for a == b")
    if formula is sp.true or formula is sp.false:
        raise InputError(
            f"got {formula} for a formula: sympy has decided the comparison from its symbols' "
            "assumptions; declare them without any, or give the formula as text"
        )


def _number(node: Any) -> Fraction:
    """A Float counts as the decimal that it prints as, at its own precision."""
    if node.is_Rational:
        return Fraction(node.p, node.q)
    if node and not 1e-300 < abs(node) < 1e300:
        raise InputError(f"the float {node} is too large or too small: write it as a Rational")
    return exact(float(node)) if node._prec <= sys.float_info.mant_dig else Fraction(str(node))


@refusing_deep_nesting()
def from_sympy(expression: Any, variables: Sequence[str], lifter: Lifter) -> Polynomial | Condition:
    """Symbols count by name. Floats count as decimals."""
    dimension = lifter.dimension
    known = dict(zip(variables, Polynomial.variables(dimension)))

    @cache
    def polynomial(node: Any) -> Polynomial:
        return lifter.counted(translated(_scalar(node)))

    def translated(node: Any) -> Polynomial:
        if isinstance(node, _VARIABLES):
            if (name := _name(node)) not in known:
                raise InputError(f"{name} is not among {', '.join(variables)}")
            return known[name]
        if node.is_Rational or node.is_Float:
            return limits.checked(Polynomial.constant(dimension, _number(node)))
        if node.is_Add:
            return limits.total(*map(polynomial, node.args), digits=limits.MAX_SUM_DIGITS)
        if node.is_Mul:
            return limits.multiply_all(list(map(polynomial, node.args)))
        if node.is_Pow and (node.exp.is_Rational or node.exp.is_Float):
            return lifter.power(*map(polynomial, node.args))
        if node.func in _FUNCTIONS:
            return lifter.call(_FUNCTIONS[node.func], *map(polynomial, node.args))
        if getattr(node, "is_number", False):
            raise InputError(f"coefficients must be rational: write {node} as a decimal")
        raise InputError(f"not a polynomial: {node}")

    def condition(node: Any) -> Condition:
        require_unevaluated(node)
        if node.is_Relational:
            return Condition.compare(polynomial(node.lhs), node.rel_op, polynomial(node.rhs))
        if isinstance(node, sp.Not):
            return ~condition(node.args[0])
        if isinstance(node, sp.And | sp.Or):
            join = Condition.all if isinstance(node, sp.And) else Condition.any
            return join(map(condition, node.args))
        raise InputError(f"expected comparisons joined by &, | and ~, not {node}")

    require_unevaluated(expression)
    expression = _scalar(expression)
    return polynomial(expression) if isinstance(expression, sp.Expr) else condition(expression)
