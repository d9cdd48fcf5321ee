"""What `SOSProgram.solve` returns."""

import math
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from covering.algebra.monomials import Monomial, powers_of
from covering.algebra.typesetting.formulas import typeset_name
from covering.arrays import Floats
from covering.display import Block, Displayed, Line, Row, Table, tabulated
from covering.errors import InputError
from covering.sos.modelling import forms, gram_matrices, showing
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.forms import Form, Number
from covering.sos.modelling.frames import from_unit_box
from covering.sos.modelling.inexact import Inexact
from covering.sos.modelling.lowering import Identity, LoweredStatement
from covering.sos.modelling.reading import Reader, as_matrix
from covering.sos.modelling.statement import Requirement, Unknown
from covering.sos.modelling.symbols import UnknownPolynomial
from covering.status import Status

_FLOAT_DIGITS = 15
_GROWTH = 12
"""For each degree, of the terms beside their sum, on a box up to four radii from the origin."""


class SOSSolution(Displayed):
    """In floating point: the identities hold up to `infeasibility`, which proves nothing."""

    def __init__(
        self,
        lowered: LoweredStatement | None,
        ending: Ending,
        reader: Reader,
        keys: dict[str, Any],
        sign: int,
        goal: Row,
        minimized: float | None = None,
    ) -> None:
        """`keys` has, for each name, what the user was given for it. `goal` is to be shown.

        `minimized` is `sign` times the user's objective, where the model has another in its place.
        """
        self._goal = goal
        self._built, self._ending, self._reader, self._keys = lowered, ending, reader, keys
        self.status: Status = ending.status
        self.message = ending.message
        self.infeasibility = ending.infeasibility
        """The largest residual of the identities, in equilibrated units."""
        self.objective: float | None = None
        """None unless the point is feasible."""
        if ending.point is not None:
            if minimized is None:
                minimized = ending.objective(self._lowered.model)
            self.objective = sign * minimized + 0.0  # Never −0.

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective {self.objective:.9g}"
        return f"<SOSSolution {self.status}{objective}: {self.message}>"

    def _blocks(self) -> Iterator[Block]:
        yield Line(f"{self.status}: {self.message}", title="SOS solution")
        if self.objective is None:
            yield Table([self._goal])
            return
        rows = [self._goal]
        if self._lowered.model.objective:
            rows.append(("objective", f"{self.objective:.9g}"))
        rows.append(("infeasibility", f"{self.infeasibility:.1e}, in floating point: not a proof"))
        yield Table([*rows, *showing.size_rows(self._lowered)])
        own = [unknown for unknown in self._lowered.model.unknowns if unknown.name in self._keys]
        yield tabulated(own, self._value_row, header=("unknown", "value, rounded"))

    def _value_row(self, unknown: Unknown) -> Row:
        name, terms = typeset_name(unknown.name), len(unknown.support)
        if terms > showing.MOST_TERMS_SHOWN:
            return name, f"a polynomial of up to {terms:,} terms"
        return name, showing.rounded(self._polynomial(unknown.form))

    @cached_property
    def values(self) -> dict[Any, Any]:
        """For each unknown number its value, and for each unknown polynomial its polynomial."""
        keys = [] if self.objective is None else self._keys.values()
        return {
            key: self.value(key) if key.is_Symbol else self._evaluated(key)
            for key in keys
            if isinstance(key, sp.Basic)
        }

    @cached_property
    def grams(self) -> dict[Any, tuple[Any, Floats]]:
        """For each sum of squares, its basis z and the matrix G of zᵀ G z."""
        if self.objective is None:
            return {}
        return {key: self._gram(key, parts) for key, parts in self._sums_of_squares.items()}

    def value(self, expression: Any) -> Any:
        """An expression or a matrix with the unknowns put in: a float, if no variable is left."""
        self._require_point()
        if (matrix := as_matrix(expression)) is not None:
            return sp.Matrix(matrix.applyfunc(self.value))
        if not isinstance(expression, sp.Expr):
            expression = self._evaluated(expression)
        leaves = expression.atoms(UnknownPolynomial, sp.Symbol)
        known = {leaf: self._leaf(leaf) for leaf in leaves if self._is_unknown(leaf)}
        value = sp.expand(self._lengthened(expression.xreplace(known)).doit())
        return float(value) if value.is_number and value.is_extended_real else value

    def squares(self, sum_of_squares: Any) -> list[Any]:
        """The h with Σ h² equal to it. For a matrix they are columns, and the sum is Σ h hᵀ."""
        self._require_point()
        if sum_of_squares not in self._sums_of_squares:
            raise InputError("expected what sos, require_sos or require_nonnegative returned")
        roots = gram_matrices.roots(
            self._sums_of_squares[sum_of_squares], self._lowered, self._ending
        )
        if shape := getattr(sum_of_squares, "shape", ()):
            return [self._by_rows(root, shape[0], is_solved=True).T for root in roots]
        return [self._written(self._in_x(root), is_solved=True) for root in roots]

    def multipliers(self, requirement: Any, piece: int = 0) -> dict[Any, Any]:
        """The certificate on one piece of the region: each generator, with its multiplier."""
        identities = [identity for _, identity in self._identities(requirement)]
        if not 0 <= piece < len(identities):
            raise InputError(f"the pieces of this requirement run from 0 to {len(identities) - 1}")
        found: dict[Any, list[Form]] = {}
        for generator, unknown in identities[piece].terms:
            found.setdefault(self._polynomial(generator), []).append(unknown.form)
        shape = identities[piece].requirement.shape
        return {g: self._shaped(forms.total(parts), shape) for g, parts in found.items()}

    def moments(self, requirement: Any) -> dict[Any, Any]:
        """The requirement's dual: each monomial's moment, a number or an array of its shape.

        Adding ε times a monomial to the requirement improves the optimum by ε times its moment.
        A monomial is left out if pruning showed that no solution uses it.
        """
        identities = self._identities(requirement)
        if self._ending.multipliers is None:
            raise InputError(f"this solution has no dual: it is {self.status}")
        own = identities[0][1].requirement
        found: dict[Monomial, Any] = {}
        for rows, _ in identities:
            in_x = self._lowered.move.stated_moments(self._ending.moments(rows), rows)
            for monomial, value in in_x.items():
                plain, marks = forms.unmarked(monomial)
                moment = found.setdefault(plain, np.zeros(own.shape))
                for place in _places(marks, own):
                    moment[place] += _within_floats(value)
        return {
            self._monomial(monomial): moment if own.shape else float(moment)
            for monomial, moment in sorted(found.items(), key=lambda item: len(item[0]))
            if not np.isnan(moment).all()
        }

    @property
    def _lowered(self) -> LoweredStatement:
        self._require_point()
        assert self._built is not None
        return self._built

    def _require_point(self) -> Floats:
        if self._ending.point is None:
            raise InputError(f"there is no feasible point to read: the status is {self.status}")
        return self._ending.point

    def _identities(self, key: Any) -> list[tuple[dict[Monomial, int], Identity]]:
        pairs = zip(self._lowered.model.rows, self._lowered.identities)
        own = (pair for pair in pairs if pair[1].requirement.name in self._keys)
        found = [pair for pair in own if self._keys[pair[1].requirement.name] == key]
        if not found:
            raise InputError("expected what one of this program's require methods returned")
        return found

    def _is_unknown(self, leaf: Any) -> bool:
        return getattr(leaf, "owner", leaf.name) in self._keys

    def _leaf(self, leaf: Any) -> Any:
        """The value of an unknown, at any point: also one that is no polynomial, such as cos t."""
        if not isinstance(leaf, UnknownPolynomial) or leaf.point == self._reader.variables:
            return self._evaluated(leaf)
        at_variables = self._evaluated(UnknownPolynomial(leaf.label, *self._reader.variables))
        places = (
            self._lengthened(self.value(place) if not place.is_Rational else place)
            for place in leaf.point
        )
        return at_variables.xreplace(dict(zip(self._reader.variables, places)))

    def _lengthened(self, expression: Any) -> Any:
        """With floats as long as the solution's, since their powers would lose its digits."""
        expression = sp.sympify(expression, strict=True)
        return expression.xreplace(
            {f: sp.Float(f, self._digits) for f in expression.atoms(sp.Float)}
        )

    def _evaluated(self, expression: Any) -> Any:
        form = self._reader.form(expression)
        is_solved = any(ids for ids, _ in form)
        return self._written(forms.substituted(form, self._stated_coefficients), is_solved)

    @cached_property
    def _coefficients(self) -> Sequence[Number]:
        """Of the model's unknowns, in its variables."""
        return self._ending.coefficients(self._lowered.model)

    @cached_property
    def _stated_coefficients(self) -> Sequence[Number]:
        return self._lowered.move.stated_coefficients(self._coefficients)

    @cached_property
    def _sums_of_squares(self) -> dict[Any, list[Unknown]]:
        found = {
            self._keys[u.name]: [u]
            for u in self._lowered.model.unknowns
            if not u.free and isinstance(self._keys.get(u.name), UnknownPolynomial)
        }
        for identity in reversed(self._lowered.identities):
            if identity.domain is not None and identity.requirement.name in self._keys:
                own = [unknown for generator, unknown in identity.terms if generator is forms.ONE]
                found[self._keys[identity.requirement.name]] = own
        return found

    @cached_property
    def _digits(self) -> int:
        """So many that sums of the monomials' terms keep 15 where the program lives."""
        box = self._lowered.move.box
        degree = max((len(m) for rows in self._lowered.model.rows for m in rows), default=0)
        degree = max([degree, *(len(u.support[-1]) for u in self._lowered.model.unknowns)])
        if not box and (self._ending.exact is None or degree <= gram_matrices.LOW_DEGREE):
            return _FLOAT_DIGITS
        distance = max((abs(side.center) / side.radius for side in box.values()), default=0)
        return _FLOAT_DIGITS + math.ceil(degree * math.log10(_GROWTH * (1 + distance)))

    def _in_x(self, form: Form) -> Form:
        return from_unit_box(form, self._lowered.move.box)

    def _polynomial(self, form: Form) -> Any:
        """A form of the model, with the solution put in."""
        known = self._in_x(forms.substituted(form, self._coefficients))
        return self._written(known, is_solved=any(ids for ids, _ in form))

    def _written(self, form: Form, is_solved: bool) -> Any:
        """Numbers that the user gave exactly stay so. Those that were solved for are floats."""
        terms = ((self._number(v, is_solved), self._monomial(m)) for (_, m), v in form.items())
        return sp.Add(*(value * monomial for value, monomial in terms))

    def _number(self, value: Number, is_solved: bool) -> Any:
        if isinstance(value, float | Inexact) or is_solved:
            if isinstance(value, float) or self._digits == _FLOAT_DIGITS or not is_solved:
                return float(value)
            return sp.Float(sp.Integer(value.numerator), self._digits) / value.denominator
        return sp.Rational(value.numerator, value.denominator)

    def _monomial(self, monomial: Monomial) -> Any:
        powers = powers_of(monomial).items()
        return sp.Mul(*(self._reader.variables[axis] ** power for axis, power in powers))

    def _shaped(self, form: Form, shape: tuple[int, ...]) -> Any:
        """The polynomial, or the symmetric matrix M of the form wᵀ M w."""
        if not shape:
            return self._polynomial(form)
        entries = _by_marks(form)
        matrix = sp.Matrix(*shape, lambda i, j: self._polynomial(entries.get((i, j), {})))
        return (matrix + matrix.T) / 2

    def _by_rows(self, form: Form, width: int, is_solved: bool) -> Any:
        """A polynomial of a Gram basis as a row, with an entry for each row of the matrix."""
        entries = _by_marks(self._in_x(form))
        parts = (entries.get((k,), entries.get((), {})) for k in range(width))
        return sp.Matrix([[self._written(part, is_solved) for part in parts]])

    def _gram(self, key: Any, parts: list[Unknown]) -> tuple[Any, Floats]:
        width = key.shape[0] if isinstance(key, Requirement) and key.shape else 1
        basis, gram, is_solved = gram_matrices.shown(parts, self._lowered, self._ending)
        rows = (self._by_rows(form, width, is_solved) for form in basis)
        return sp.Matrix.vstack(sp.zeros(0, width), *rows), gram


def _within_floats(value: Fraction | None) -> float:
    return math.nan if value is None or abs(value) > sys.float_info.max else float(value)


def _by_marks(form: Form) -> dict[tuple[int, ...], Form]:
    entries: dict[tuple[int, ...], Form] = {}
    for (ids, monomial), value in form.items():
        plain, marks = forms.unmarked(monomial)
        entries.setdefault(marks, {})[ids, plain] = value
    return entries


def _places(marks: tuple[int, ...], requirement: Requirement) -> set[tuple[int, ...]]:
    """The entries of a requirement that a row stands for."""
    if not marks:
        return {()}
    i, j = marks
    return {(i, j), (j, i)} if requirement.domains else {(i, j - requirement.shape[0])}
