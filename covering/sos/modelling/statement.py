"""A user's program as plain data: unknowns, and requirements on forms in them.

Here every product is expanded, and any unknowns may be multiplied. A `Program` keeps its products
as factors, which the covering models need, and is linear in its multipliers, which Newton's method
needs. `local/own_methods.py` finds out which unknowns of a statement can be such multipliers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial, numbering, times
from covering.arrays import Floats, Ints
from covering.solvers.packing import triangle
from covering.sos.certificates.positivstellensatz import Certificate, Putinar
from covering.sos.modelling.exact.matrices import Exact
from covering.sos.modelling.forms import Form

MAX_GRAM_ORDER = 1200
"""Before pruning. The matrix then has 720,000 entries, and takes about a second to set up."""


@dataclass(frozen=True, eq=False)
class UnknownBasis:
    """Monomials, or the polynomials with the rows of `span` as their coefficients over them."""

    monomials: tuple[Monomial, ...]
    span: Exact | None = None
    """It begins with an identity matrix, so a combination's first coefficients are its weights."""
    stated: tuple[Form, ...] = ()
    """The polynomials that the user wrote, if they were not monomials. No move changes them."""

    @classmethod
    def spanning(cls, polynomials: Sequence[Form]) -> UnknownBasis:
        """The simplest basis of their span. For Chebyshev's, that is the monomials."""
        used = {monomial for form in polynomials for _, monomial in form}
        monomials = sorted(used, key=lambda monomial: (len(monomial), monomial))
        table = table_of(polynomials, monomials)
        if len(table.independent_rows()) == len(monomials):
            return cls(tuple(monomials))
        # The highest terms get the pivots, so that pruning can see which elements have them.
        span, pivots = table[:, ::-1].echelon()
        order = [*reversed(pivots), *sorted(set(range(len(monomials))).difference(pivots))]
        return cls(tuple(monomials[-1 - k] for k in order), span[::-1, order])

    def __len__(self) -> int:
        return len(self.monomials) if self.span is None else self.span.shape[0]

    @property
    def rows(self) -> Exact:
        return Exact.identity(len(self)) if self.span is None else self.span

    @property
    def polynomials(self) -> list[Form]:
        if self.span is None:
            return [{((), monomial): 1} for monomial in self.monomials]
        return polynomials_of(self.span, self.monomials)

    @cached_property
    def mixing(self) -> Floats | None:
        """`span`, for the local methods."""
        return None if self.span is None else self.span.floats()

    def weights(self, polynomial: Form) -> Floats:
        return np.array([polynomial.get(((), m), 0) for m in self.monomials[: len(self)]], float)


def table_of(polynomials: Sequence[Form], monomials: Sequence[Monomial]) -> Exact:
    """A row for each polynomial, with its coefficients of these monomials."""
    column_of = {monomial: k for k, monomial in enumerate(monomials)}
    entries = {
        (row, column_of[monomial]): Fraction(value)
        for row, form in enumerate(polynomials)
        for (_, monomial), value in heedful(form.items())
        if monomial in column_of
    }
    return Exact.from_entries((len(polynomials), len(monomials)), entries)


def polynomials_of(table: Exact, monomials: Sequence[Monomial]) -> list[Form]:
    """The inverse of `table_of`."""
    rows = (table[row].fractions() for row in range(table.shape[0]))
    return [{((), m): value for m, value in zip(monomials, row) if value} for row in rows]


def products_of(monomials: tuple[Monomial, ...]) -> tuple[tuple[Monomial, ...], Ints]:
    """The products of two monomials, and the place among them of each entry of a packed matrix."""
    numbers = map(numbering(monomials, 2 * max(map(len, monomials))), monomials)
    places: dict[int, int] = {}
    support: list[Monomial] = []
    rows = []
    pairs = combinations_with_replacement(zip(numbers, monomials), 2)
    for (a, left), (b, right) in heedful(pairs):
        if a + b not in places:
            places[a + b] = len(support)
            support.append(times(left, right))
        rows.append(places[a + b])
    return tuple(support), np.array(rows)


@dataclass(frozen=True, eq=False)
class Unknown:
    """The polynomial zᵀ G z with G ⪰ 0, or gᵀz if it is free. A number has the basis z = (1)."""

    name: str
    basis: UnknownBasis
    free: bool
    first: int
    """The number of its first coefficient. The others follow, in the order of `support`."""
    start: Floats | None = None
    """Of g or the packed G, for the local methods."""
    stated_start: Form | None = None
    """The polynomial that the user gave as a start. Unlike `start`, it can be moved exactly."""

    @property
    def size(self) -> int:
        """The length of g, or of the packed G."""
        count = len(self.basis)
        return count if self.free else count * (count + 1) // 2

    @property
    def is_number(self) -> bool:
        return self.basis.monomials == ((),) and not self.basis.stated

    @cached_property
    def support(self) -> tuple[Monomial, ...]:
        return self.basis.monomials if self.free else self._products[0]

    @property
    def end(self) -> int:
        return self.first + len(self.support)

    @cached_property
    def form(self) -> Form:
        return {((self.first + k,), monomial): 1 for k, monomial in enumerate(self.support)}

    @cached_property
    def coefficients(self) -> tuple[Any, Any, Floats]:
        """The matrix that takes g or the packed G to the coefficients: rows, columns, values."""
        mixing, count = self.basis.mixing, len(self.basis.monomials)
        if self.free:
            if mixing is None:
                return np.arange(count), np.arange(count), np.ones(count)
            columns, rows = np.nonzero(mixing)
            return rows, columns, mixing[columns, rows]
        _, places = self._products
        if mixing is None:
            return places, np.arange(len(places)), triangle(count)[2]
        every = np.zeros((count, count), dtype=int)
        every[triangle(count)[:2]] = every.T[triangle(count)[:2]] = places
        i, j, weights = triangle(len(mixing))
        factor = sparse.csr_array(mixing)
        pairs = sparse.coo_array(sparse.kron(factor, factor, format="csr")[i * len(mixing) + j])
        return every.ravel()[pairs.col], pairs.row, weights[pairs.row] * pairs.data

    @cached_property
    def _products(self) -> tuple[tuple[Monomial, ...], Ints]:
        return products_of(self.basis.monomials)


@dataclass(frozen=True, eq=False)
class Domain:
    """The points where each of `inequalities` is >= 0 and each of `equalities` is 0."""

    inequalities: tuple[Form, ...] = ()
    equalities: tuple[Form, ...] = ()


@dataclass(frozen=True, eq=False)
class Requirement:
    """`form` is zero if there are no `domains`, and otherwise certified nonnegative on each."""

    name: str
    form: Form = field(repr=False)
    shape: tuple[int, ...] = field(default=(), repr=False)
    """Of a matrix."""
    domains: tuple[Domain, ...] = field(default=(), repr=False)
    basis: UnknownBasis | None = field(default=None, repr=False)
    """Of the sum of squares without a generator, if the user chose one."""
    degree: int | None = field(default=None, repr=False)
    certificate: Certificate = field(default=Putinar(), repr=False)


@dataclass(frozen=True)
class Statement:
    """Minimise `objective` under the requirements."""

    dimension: int
    unknowns: tuple[Unknown, ...]
    requirements: tuple[Requirement, ...]
    objective: Form

    @property
    def bases(self) -> list[UnknownBasis]:
        chosen = (one.basis for one in self.requirements if one.basis is not None)
        return [*(unknown.basis for unknown in self.unknowns), *chosen]
