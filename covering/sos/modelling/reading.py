"""From what users write, in sympy or as text, to forms. Anything else is refused by name."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import sympy as sp

from covering.algebra.formulas import read_polynomial
from covering.algebra.monomials import Monomial, factors_of
from covering.algebra.polynomial import exact
from covering.algebra.symbolic import refusing_deep_nesting, require_unevaluated, to_sympy
from covering.errors import InputError, within_floats
from covering.sos.modelling import forms
from covering.sos.modelling.forms import Form, Number
from covering.sos.modelling.inexact import FLOAT_BITS, MEANT_BITS, Inexact, from_float
from covering.sos.modelling.statement import UnknownBasis
from covering.sos.modelling.symbols import CoefficientSymbol, PolynomialLabel, UnknownPolynomial

_SHOWN = 80
"""Characters of an expression in a message."""
_DOUBLE_BITS = 53
_DIGITS = 150
"""Of an irrational constant: more than `MEANT_BITS`."""


class Reader:
    """Knows a program's variables, and the form that each of its names stands for."""

    def __init__(self, variables: Sequence[Any], named: dict[str, Form] | None = None) -> None:
        self.variables = tuple(variables)
        self._seen: dict[Any, Form] = {v: {((), (k,)): 1} for k, v in enumerate(self.variables)}
        self.named = {str(v): form for v, form in self._seen.items()} | (named or {})

    def polynomial(self, name: str) -> UnknownPolynomial:
        """The sympy expression for a name."""
        label = PolynomialLabel(name, _support(self.named[name]), (0,) * len(self.variables))
        return UnknownPolynomial(label, *self.variables)

    @within_floats()
    @refusing_deep_nesting()
    def form(self, value: Any) -> Form:
        if isinstance(value, str):
            names = list(self.named)
            value = to_sympy(read_polynomial(value, names), list(map(sp.Symbol, names)))
        elif isinstance(value, sp.Poly):
            value = value.as_expr()
        elif (matrix := as_matrix(value)) is not None and matrix.shape == (1, 1):
            value = matrix[0]
        elif isinstance(value, numbers.Number) and not isinstance(value, bool):
            value = sp.sympify(value, strict=True)
        require_unevaluated(value)
        if not isinstance(value, sp.Expr) or value.is_Matrix:
            kind = "a comparison" if isinstance(value, sp.Rel) else type(value).__name__
            raise InputError(f"expected a polynomial, not {kind}: {quoted(value)}")
        return self._read(value)

    @within_floats()
    def quadratic_form(self, matrix: Any) -> Form:
        """wᵀ M w for a symmetric matrix M."""
        if matrix.rows != matrix.cols or not matrix.rows:
            raise InputError(f"the matrix must be square, not {matrix.rows} by {matrix.cols}")
        parts = []
        for i, j in combinations_with_replacement(range(matrix.rows), 2):
            entry = self.form(matrix[i, j])
            if not _agree(entry, self.form(matrix[j, i])):
                raise InputError(f"the matrix is not symmetric: [{i}, {j}] and [{j}, {i}] differ")
            parts.append(_marked(entry if i == j else forms.scaled(entry, 2), i, j))
        return forms.total(parts)

    def bilinear_form(self, matrix: Any) -> Form:
        """vᵀ M w, where the markers w come after v."""
        return forms.total(
            _marked(self.form(matrix[i, j]), i, matrix.rows + j)
            for i in range(matrix.rows)
            for j in range(matrix.cols)
        )

    @within_floats()
    def basis(self, polynomials: Iterable[Any]) -> UnknownBasis:
        if isinstance(polynomials, str) or not isinstance(polynomials, Iterable | sp.MatrixBase):
            raise InputError("a basis is a list of polynomials in the variables")
        read = [self.form(polynomial) for polynomial in polynomials]
        if not read or not all(read) or any(ids for form in read for ids, _ in form):
            raise InputError("a basis needs one or more nonzero polynomials, without unknowns")
        if all(list(form.values()) == [1] for form in read):
            return UnknownBasis(tuple(dict.fromkeys(m for form in read for _, m in form)))
        return replace(UnknownBasis.spanning(read), stated=tuple(read))

    def _read(self, node: Any) -> Form:
        if node not in self._seen:
            self._seen[node] = self._translate(node)
        return self._seen[node]

    def _translate(self, node: Any) -> Form:
        if isinstance(node, UnknownPolynomial):
            return self._applied(node)
        if isinstance(node, CoefficientSymbol):
            terms, wanted = self._named(node.owner).items(), factors_of(node.powers)
            return {(ids, ()): value for (ids, monomial), value in terms if monomial == wanted}
        if node.is_Symbol:
            return self._named(str(node))
        if node.is_Add:
            return forms.total(map(self._read, node.args))
        if node.is_Mul:
            return reduce(forms.product, map(self._read, node.args))
        if node.is_number and not node.has(UnknownPolynomial):
            return forms.constant(_number(node))
        if node.is_Pow and node.exp.is_Number and node.exp.is_finite:
            count = float(node.exp)
            if count >= 0 and count.is_integer():
                return self._power(node.base, int(count))
        # An integral, a derivative or a sum that sympy was not asked to carry out.
        if (done := node.doit()) != node:
            return self._read(done)
        raise InputError(f"not a polynomial in the variables and the unknowns: {quoted(node)}")

    def _power(self, base: Any, count: int) -> Form:
        """A basis has every power of its variable, and each is a short step from the last."""
        last = self._seen.get(sp.Pow(base, count - 1, evaluate=False)) if count > 3 else None
        form = self._read(base)
        return forms.power(form, count) if last is None else forms.product(last, form)

    def _named(self, name: str) -> Form:
        if name not in self.named:
            raise InputError(f"{name} is not among the program's variables and unknowns")
        return self.named[name]

    def _applied(self, node: UnknownPolynomial) -> Form:
        form = self._named(node.name)
        if node.label.support != _support(form) or len(node.point) != len(self.variables):
            raise InputError(f"this {node.name} is an unknown of another program")
        if any(node.label.orders):
            form = forms.derivative(form, node.label.orders)
        if node.point != self.variables:
            form = forms.composed(form, list(map(self._read, node.point)))
        return form


def as_matrix(value: Any) -> Any:
    """A sympy matrix, a NumPy array or a list as an explicit matrix; None for anything else."""
    if isinstance(value, sp.MatrixBase):
        return value
    if isinstance(value, sp.MatrixExpr):
        return value.as_explicit()
    if not isinstance(value, np.ndarray | list | tuple):
        return None
    table = np.array(value, dtype=object)
    is_formula = (isinstance(e, numbers.Number | sp.Expr) for e in table.flat)
    if table.ndim not in (1, 2) or not all(is_formula):  # sympy would run text as code.
        raise InputError("a matrix must be a table of numbers and sympy expressions")
    return sp.Matrix(table.tolist())


def _marked(entry: Form, *rows: int) -> Form:
    return {(ids, forms.marked(monomial, rows)): value for (ids, monomial), value in entry.items()}


def _support(form: Form) -> tuple[Monomial, ...]:
    return tuple(dict.fromkeys(monomial for _, monomial in form))


def _agree(left: Form, right: Form) -> bool:
    """Equal, up to the rounding that a product of float matrices leaves."""
    if left == right:
        return True
    largest = max((abs(Fraction(value)) for value in left.values()), default=Fraction(0))
    allowed = Fraction(forms.CANCELLED) * largest
    return all(abs(Fraction(value)) <= allowed for value in forms.difference(left, right).values())


def _number(node: Any) -> Number:
    """A rational number stays exact. Any other remembers how far it can be trusted."""
    if node.is_Rational:
        return int(node.p) if node.q == 1 else Fraction(int(node.p), int(node.q))
    if node.is_Float and (precision := node._prec) > _DOUBLE_BITS:
        return Inexact.of(exact(sp.Rational(node)), precision - _DOUBLE_BITS + FLOAT_BITS)
    try:
        value = float(node)
    except (TypeError, OverflowError):
        value = math.nan
    if not math.isfinite(value) or (node and not value and not node.equals(0)):
        raise InputError(f"{quoted(node)} is not a real number within the range of floats")
    if not value:
        return 0
    if not node.has(sp.Float):
        return Inexact.of(exact(sp.Rational(sp.re(node.evalf(_DIGITS)))), MEANT_BITS)
    return from_float(value)


def quoted(value: Any) -> str:
    text = " ".join(str(value).split())
    return text if len(text) <= _SHOWN else text[:_SHOWN] + "..."
