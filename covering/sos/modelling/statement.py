"""A user's program as plain data: unknowns, and requirements on forms in them.

Here every product is expanded, and any unknowns may be multiplied. A `Program` keeps its products
as factors, which the covering models need, and is linear in its multipliers, which Newton's method
needs. `local/own_methods.py` finds out which unknowns of a statement can be such multipliers.
"""

from dataclasses import dataclass, field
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
from covering.sos.modelling.forms import Form

MAX_GRAM_ORDER = 1200
"""Before pruning. The matrix then has 720,000 entries, and takes about a second to set up."""


@dataclass(frozen=True, eq=False)
class UnknownBasis:
    """Monomials, or the polynomials with the rows of `mixing` as their coefficients over them."""

    monomials: tuple[Monomial, ...]
    mixing: Floats | None = None

    def __len__(self) -> int:
        return len(self.monomials if self.mixing is None else self.mixing)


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

    @property
    def size(self) -> int:
        """The length of g, or of the packed G."""
        count = len(self.basis)
        return count if self.free else count * (count + 1) // 2

    @property
    def is_number(self) -> bool:
        return self.basis.monomials == ((),) and self.basis.mixing is None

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
        """The products of two monomials, and the place among them of each entry of the packed G."""
        monomials = self.basis.monomials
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
