"""Read an objective that is a weighted sum of logarithms of determinants.

sympy expands `P.det()` at once, so the matrix has to be found again among the program's own.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any

import sympy as sp

from covering.algebra.symbolic import refusing_deep_nesting
from covering.errors import InputError, within_floats
from covering.sos.modelling import forms
from covering.sos.modelling.forms import Form
from covering.sos.modelling.inexact import Inexact
from covering.sos.modelling.reading import Reader, as_matrix, quoted
from covering.sos.modelling.symbols import UnknownPolynomial

Entries = list[list[Form]]
"""A symmetric matrix of numbers that are affine in the unknowns."""

_MOST_ROWS_COMBINED = 8
"""Up to this order all 255 principal blocks are tried. Above it, those at either end are."""
_LARGEST_EXPANDED = 8
"""sympy takes over a minute to expand a full determinant of order 6."""
_PROBE_SIZES = (1, 1, Fraction(1, 10**12), 10**12)
"""Of the points where two polynomials are compared. Their lowest and highest terms each get one."""
_ROUNDING = Fraction(1, 10**10)
"""What expanding a determinant in floats may lose, beside the size of its terms."""
_LARGEST_DENOMINATOR = 10**6
"""Of the ratio of two weights. Each of its bits costs a block of order 2."""
_HOW_TO_WRITE = "write sp.log(sp.Determinant(M)) with a symmetric M that is affine in the unknowns"


@dataclass(frozen=True)
class Logarithms:
    """`constant` + `factor` Σ count · log det M, to be maximised. `factor` is positive."""

    constant: float
    factor: float
    counts: tuple[int, ...]
    matrices: tuple[Entries, ...]

    @property
    def degree(self) -> int:
        """Of the product of the determinants, each to the power of its count."""
        return sum(count * len(matrix) for count, matrix in zip(self.counts, self.matrices))


@within_floats()
@refusing_deep_nesting()
def read_logarithms(
    goal: Any, sign: int, reader: Reader, required: Sequence[Any], declared: Sequence[Any]
) -> Logarithms | None:
    """Of −`sign` · `goal`, or None if no unknown stands in a logarithm.

    `required` are the expressions that must be nonnegative, and `declared` the unknown matrices.
    """
    if not isinstance(goal, sp.Expr):
        return None
    logarithms = sorted(filter(_varies, goal.atoms(sp.log)), key=sp.default_sort_key)
    if not logarithms:
        return None
    names = [sp.Dummy() for _ in logarithms]
    linear = -sign * goal.xreplace(dict(zip(logarithms, names)))
    weights, rest = [linear.diff(name) for name in names], linear.subs(dict.fromkeys(names, 0))
    if any(map(_varies, [*weights, rest])):
        raise InputError(
            "an objective with logarithms must be a sum of them, with constant weights: bound any"
            " other term by a requirement, as in require(a + b <= 1)"
        )
    finder = _Finder(reader, required, declared)
    constant, terms = _constant(rest, reader), []
    for logarithm, weight in zip(logarithms, weights):
        outer = _constant(weight, reader)
        scale, factors = finder.factored(logarithm.args[0])
        constant += outer * scale
        terms += [(outer * power, matrix) for power, matrix in factors]
    if not terms or any(weight <= 0 for weight, _ in terms):
        raise InputError(
            "the logarithm of a determinant is concave, so each needs a positive weight in"
            " maximize=sp.log(...), or a negative one in minimize=-sp.log(...)"
        )
    counts = _whole_ratios([weight for weight, _ in terms])
    return Logarithms(constant, terms[0][0] / counts[0], counts, tuple(m for _, m in terms))


class _Finder:
    """Finds the matrices of which an expression is the product of the determinants."""

    def __init__(self, reader: Reader, required: Sequence[Any], declared: Sequence[Any]) -> None:
        self._reader = reader
        self._required = list(map(self._entries, required))
        # det(−M) may equal det M, so the matrices that are known to be semidefinite come first.
        self._known = self._required + list(map(self._entries, declared))

    def factored(self, argument: Any) -> tuple[float, list[tuple[float, Entries]]]:
        """log c and each (p, M), where the argument is c Π (det M)ᵖ."""
        if isinstance(argument, sp.Determinant):
            return 0.0, [(1.0, self._stated(as_matrix(argument.arg)))]
        if not argument.has(sp.Determinant) and argument.is_polynomial():
            if match := self._matching(self._number(argument)):
                return _logarithm(match[0]), [(1.0, match[1])]
            if argument.is_Add:
                product = sp.factor(sp.expand(argument))
                if not product.as_independent(*product.free_symbols, as_Add=False)[1].is_Add:
                    argument = self._with_signs(product)
        parts = sp.Mul.make_args(argument)
        scale = sp.Mul(*(part for part in parts if not _varies(part)))
        powers = [(part.base, part.exp) if part.is_Pow else (part, sp.S.One) for part in parts]
        powers = [(base, power) for base, power in powers if _varies(base) or _varies(power)]
        if powers == [(argument, 1)] or not scale.is_positive or any(_varies(p) for _, p in powers):
            raise InputError(
                f"{quoted(argument)} is not the determinant of a matrix of this program:"
                f" {_HOW_TO_WRITE}"
            )
        constant, factors = float(sp.log(scale)), []
        for base, power in powers:
            outer, (own, matrices) = _constant(power, self._reader), self.factored(base)
            constant += outer * own
            factors += [(outer * inner, matrix) for inner, matrix in matrices]
        return constant, factors

    def _stated(self, matrix: Any) -> Entries:
        self._reader.quadratic_form(matrix)  # It refuses a matrix that is not symmetric.
        entries = [list(map(self._number, row)) for row in matrix.tolist()]
        if not all(_is_affine(entry) for row in entries for entry in row):
            raise InputError(f"the matrix has products of unknowns: {_HOW_TO_WRITE}")
        return entries

    def _matching(self, form: Form) -> tuple[Fraction, Entries] | None:
        """A positive c and a matrix M, where the form is c det M."""
        if _is_affine(form):
            return Fraction(1), [[form]]
        unknowns, degree = _unknowns([[form]]), max(len(ids) for ids, _ in form)
        for matrix in self._known:
            for block in _principal_blocks(matrix, least_order=degree):
                if _unknowns(block) == unknowns and (ratio := _ratio(form, block)) > 0:
                    return ratio, block
        return None

    def _with_signs(self, product: Any) -> Any:
        """A product that sympy has factored, with each affine factor turned to be positive.

        (1 − a)(1 − b) is also (a − 1)(b − 1). The requirements decide, or else coefficients of one
        sign do, and the sign of the whole product settles one more factor.
        """
        scale, parts, unclear = sp.Integer(1), [], []
        for part in sp.Mul.make_args(product):
            base, power = part.as_base_exp()
            if not _varies(part):
                scale *= part
            elif sign := self._sign(self._number(base)):
                scale *= sign**power
                parts.append(sp.Pow(sign * base, power))
            else:
                unclear.append((base, power))
        if len(unclear) > 1 or any(power % 2 == 0 for _, power in unclear):
            raise InputError(
                f"the signs of the factors of {quoted(product)} are unclear: write a sum of"
                " logarithms, such as sp.log(1 - a) + sp.log(1 - b)"
            )
        for base, power in unclear:
            parts.append(sp.Pow(sp.sign(scale) * base, power))
            scale = abs(scale)
        return sp.Mul(scale, *parts, evaluate=False)

    def _sign(self, form: Form) -> int:
        """The sign that a factor is meant to have, or 0 if nothing tells."""
        if not _is_affine(form):
            return -1 if self._matching(forms.scaled(form, -1)) else 1
        for entry in (row[k] for matrix in self._required for k, row in enumerate(matrix)):
            if entry.keys() == form.keys() and (ratio := _ratio(form, [[entry]])):
                return 1 if ratio > 0 else -1
        signs = {1 if value > 0 else -1 for value in form.values()}
        return signs.pop() if len(signs) == 1 else 0

    def _number(self, expression: Any) -> Form:
        form = self._reader.form(expression)
        if forms.degree(form):
            raise InputError("the objective depends on the variables: use subs or integrate")
        return form

    def _entries(self, expression: Any) -> Entries:
        if isinstance(expression, sp.Rel):
            expression = expression.gts - expression.lts
        matrix = as_matrix(expression)
        rows = [[expression]] if matrix is None else matrix.tolist()
        return [list(map(self._reader.form, row)) for row in rows]


def _principal_blocks(matrix: Entries, least_order: int) -> Iterator[Entries]:
    """Those that are affine in the unknowns and free of the variables, largest first."""
    every = range(len(matrix))
    for order in reversed(range(least_order, min(len(matrix), _LARGEST_EXPANDED) + 1)):
        ends = [every[:order], every[-order:]]
        for rows in combinations(every, order) if len(matrix) <= _MOST_ROWS_COMBINED else ends:
            block = [[matrix[i][j] for j in rows] for i in rows]
            if all(_is_affine(entry) for row in block for entry in row):
                yield block


def _ratio(form: Form, matrix: Entries) -> Fraction:
    """The c for which the form is c det M at some random points, or 0 if there is none."""
    numbers, ratio = random.Random(0), Fraction(0)
    parts = [form, *(entry for row in matrix for entry in row)]
    has_floats = any(isinstance(value, Inexact) for part in parts for value in part.values())
    for size in _PROBE_SIZES:
        point = {k: size * Fraction(numbers.uniform(-1, 1)) for k in sorted(_unknowns(matrix))}
        at_point = sp.Matrix([[sum(_terms(entry, point)) for entry in row] for row in matrix])
        determinant, terms = Fraction(at_point.det()), _terms(form, point)
        if not determinant:
            return Fraction(0)
        ratio = ratio or sum(terms) / determinant
        if abs(sum(terms) - ratio * determinant) > has_floats * _ROUNDING * sum(map(abs, terms)):
            return Fraction(0)
    return ratio


def _terms(form: Form, point: dict[int, Fraction]) -> list[Fraction]:
    return [Fraction(value) * math.prod(point[k] for k in ids) for (ids, _), value in form.items()]


def _whole_ratios(weights: list[float]) -> tuple[int, ...]:
    """The least whole numbers that are in the ratios of the weights."""
    exact = [weight / min(weights) for weight in weights]
    ratios = [Fraction(ratio).limit_denominator(_LARGEST_DENOMINATOR) for ratio in exact]
    if not all(math.isclose(a, b, rel_tol=1e-14) for a, b in zip(exact, ratios)):
        raise InputError("the weights of the logarithms need rational ratios: round them")
    common = math.lcm(*(ratio.denominator for ratio in ratios))
    return tuple(int(ratio * common) for ratio in ratios)


def _varies(expression: Any) -> bool:
    return bool(expression.free_symbols or expression.has(UnknownPolynomial))


def _constant(expression: Any, reader: Reader) -> float:
    return float(reader.form(expression).get(((), ()), 0))


def _logarithm(value: Fraction) -> float:
    return math.log(value.numerator) - math.log(value.denominator)


def _is_affine(form: Form) -> bool:
    return all(len(ids) <= 1 and not monomial for ids, monomial in form)


def _unknowns(matrix: Entries) -> set[int]:
    return {k for row in matrix for entry in row for ids, _ in entry for k in ids}
