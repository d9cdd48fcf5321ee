"""Typeset what was given in sympy. sympy has already put sums and products in its own order."""

import sys
from itertools import islice
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from covering.algebra.typesetting.latex import RELATIONS, Parts, breakable, name_latex, number_latex
from covering.display import Math
from covering.errors import InputError

MOST_NODES = 600
"""Of an expression's tree. A polynomial of so many has about 80 terms, and fills ten lines."""


class _Printer(LatexPrinter):
    """sympy's own would pass a symbol's name on as LaTeX, and round a float to 15 digits."""

    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return name_latex(symbol.name)

    def _print_Float(self, number: Any) -> str:
        if number._prec != sys.float_info.mant_dig:
            return str(super()._print_Float(number))
        return number_latex(repr(float(number)))

    def _print_Relational(self, relation: Any) -> str:
        left, right = map(self._print, relation.args)
        return f"{left} {RELATIONS[relation.rel_op]} {right}"


def typeset_sympy(formula: Any) -> Parts:
    """Of an expression, a condition, a matrix, or a list or an array of entries."""
    try:
        return _typeset(formula)
    except Exception:  # This runs while input is read, and sympy's printers fail in many ways.
        return ("a formula that cannot be shown",)


def _typeset(formula: Any) -> Parts:
    if not isinstance(formula, sp.Basic):
        formula = _as_matrix(formula)
    if isinstance(formula, sp.MatrixBase) and formula.shape == (1, 1):
        formula = formula[0]
    if isinstance(formula, sp.Poly):
        formula = formula.as_expr() if formula.length() <= MOST_NODES else None
    if formula is None or _is_large(formula):
        return ("a formula too long to show",)
    try:
        return _condition(formula)
    except InputError:
        return (str(formula),)


def _as_matrix(entries: Any) -> Any:
    """None if it is large. Text among the entries is refused, as sympy would run it."""
    table = np.array(entries, dtype=object, ndmin=1)
    if table.size > MOST_NODES:
        return None
    cells = [sp.sympify(entry, strict=True) for entry in table.flat]
    return sp.ImmutableMatrix(len(table), table.size // len(table), cells)


def _is_large(formula: Any) -> bool:
    """It stops counting early: with shared parts, a small expression can be a vast tree."""
    return any(True for _ in islice(sp.preorder_traversal(formula), MOST_NODES, MOST_NODES + 1))


def _condition(node: Any) -> Parts:
    if isinstance(node, sp.Not):
        return ("not (", *_condition(node.args[0]), ")")
    if not isinstance(node, sp.And | sp.Or):
        return breakable(_latex(node))
    word = " and " if isinstance(node, sp.And) else " or "
    parts: list[str | Math] = []
    for member in node.args:
        own = _condition(member)
        parts += [word, *(("(", *own, ")") if isinstance(member, sp.And | sp.Or) else own)]
    return tuple(parts[1:])


def _latex(node: Any) -> str:
    if node.atoms(AppliedUndef):
        raise InputError("the name of a user's function cannot be typeset")
    latex = _Printer({"mat_str": "matrix"}).doprint(node)
    if r"\mathit" in latex:  # Names of several letters would run together in a product.
        latex = _Printer({"mat_str": "matrix", "mul_symbol": r" \, "}).doprint(node)
    return " ".join(latex.replace(r"\|", r"\Vert ").replace("|", r"\vert ").split())
