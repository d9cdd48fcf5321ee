"""What `SOSProgram.solve` returns."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from scipy.linalg import block_diag

from covering.algebra.monomials import Monomial
from covering.algebra.typesetting.formulas import typeset_name
from covering.arrays import Floats
from covering.display import Block, Displayed, Line, Row, Table, tabulated
from covering.errors import InputError
from covering.sos.modelling import forms, showing
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.forms import Form
from covering.sos.modelling.lowering import Identity, LoweredStatement
from covering.sos.modelling.reading import Reader, as_matrix
from covering.sos.modelling.statement import Requirement, Unknown
from covering.sos.modelling.symbols import UnknownPolynomial
from covering.status import Status

_NEGLIGIBLE_SQUARE = 1e-8
"""Eigenvalues of a Gram matrix this far below its diagonal are what the solver left of zero."""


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
                minimized = self._lowered.model.evaluate(ending.point)[0]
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
        found = {
            self._keys[u.name]: [u]
            for u in self._lowered.model.unknowns
            if not u.free and isinstance(self._keys.get(u.name), UnknownPolynomial)
        }
        for identity in reversed(self._lowered.identities):
            if identity.domain is not None and identity.requirement.name in self._keys:
                own = [unknown for generator, unknown in identity.terms if generator is forms.ONE]
                found[self._keys[identity.requirement.name]] = own
        return {key: self._gram(key, parts) for key, parts in found.items()}

    def value(self, expression: Any) -> Any:
        """An expression or a matrix with the unknowns put in: a float, if no variable is left."""
        self._require_point()
        if (matrix := as_matrix(expression)) is not None:
            return sp.Matrix(matrix.applyfunc(self.value))
        if not isinstance(expression, sp.Expr):
            expression = self._polynomial(self._reader.form(expression))
        leaves = expression.atoms(UnknownPolynomial, sp.Symbol)
        known = {leaf: self._leaf(leaf) for leaf in leaves if self._is_unknown(leaf)}
        value = sp.expand(sp.sympify(expression.xreplace(known), strict=True).doit())
        return float(value) if value.is_number and value.is_extended_real else value

    def squares(self, sum_of_squares: Any) -> list[Any]:
        """The h with Σ h² equal to it. For a matrix they are columns, and the sum is Σ h hᵀ."""
        self._require_point()
        if sum_of_squares not in self.grams:
            raise InputError("expected what sos, require_sos or require_nonnegative returned")
        basis, gram = self.grams[sum_of_squares]
        sizes = np.sqrt(np.maximum(np.diag(gram), _NEGLIGIBLE_SQUARE * gram.max(initial=1e-300)))
        values, vectors = np.linalg.eigh(gram / np.outer(sizes, sizes))
        kept = [k for k in reversed(range(len(values))) if values[k] > _NEGLIGIBLE_SQUARE]
        columns = [basis.T * sp.Matrix(math.sqrt(values[k]) * sizes * vectors[:, k]) for k in kept]
        is_matrix = getattr(sum_of_squares, "shape", ())
        return [column.expand() if is_matrix else column[0].expand() for column in columns]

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
        identities, multipliers = self._identities(requirement), self._ending.multipliers
        if multipliers is None:
            raise InputError(f"this solution has no dual: it is {self.status}")
        own = identities[0][1].requirement
        found: dict[Monomial, Any] = {}
        for rows, _ in identities:
            for monomial, row in rows.items():
                plain, marks = forms.unmarked(monomial)
                moment = found.setdefault(plain, np.zeros(own.shape))
                for place in _places(marks, own):
                    moment[place] += multipliers[row]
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
        places = (sp.sympify(self.value(place), strict=True) for place in leaf.point)
        return at_variables.xreplace(dict(zip(self._reader.variables, places)))

    def _evaluated(self, expression: Any) -> Any:
        return self._polynomial(self._reader.form(expression))

    @cached_property
    def _coefficients(self) -> list[float]:
        return (self._lowered.model.coefficients @ self._require_point()).tolist()

    def _polynomial(self, form: Form) -> Any:
        terms = forms.substituted(form, self._coefficients).items()
        return sp.Add(*(value * self._monomial(monomial) for (_, monomial), value in terms))

    def _monomial(self, monomial: Monomial) -> Any:
        return sp.Mul(*(self._reader.variables[axis] for axis in monomial))

    def _shaped(self, form: Form, shape: tuple[int, ...]) -> Any:
        """The polynomial, or the symmetric matrix M of the form wᵀ M w."""
        if not shape:
            return self._polynomial(form)
        matrix = sp.zeros(*shape)
        for (ids, monomial), value in form.items():
            plain, (i, j) = forms.unmarked(monomial)
            matrix[i, j] += self._polynomial({(ids, plain): value})
        return (matrix + matrix.T) / 2

    def _gram(self, key: Any, parts: list[Unknown]) -> tuple[Any, Floats]:
        """The parts as one block-diagonal matrix, less the rows that pruning made zero."""
        rows, blocks = [], []
        width = key.shape[0] if isinstance(key, Requirement) and key.shape else 1
        for unknown in parts:
            basis = unknown.basis
            gram = self._lowered.model.entries(unknown, self._require_point())
            z = sp.zeros(len(basis.monomials), width)
            for k, monomial in enumerate(basis.monomials):
                plain, marks = forms.unmarked(monomial)
                z[k, marks[0] if marks else 0] = self._monomial(plain)
            used = np.flatnonzero(np.diag(gram))
            z = z if basis.mixing is None else sp.Matrix(basis.mixing) * z
            rows += [z.row(k) for k in used.tolist()]
            blocks.append(gram[np.ix_(used, used)])
        return sp.Matrix.vstack(sp.zeros(0, width), *rows), block_diag(np.zeros((0, 0)), *blocks)


def _places(marks: tuple[int, ...], requirement: Requirement) -> set[tuple[int, ...]]:
    """The entries of a requirement that a row stands for."""
    if not marks:
        return {()}
    i, j = marks
    return {(i, j), (j, i)} if requirement.domains else {(i, j - requirement.shape[0])}
