"""The products of two polynomials of a basis: exactly, and as an orthonormal table of floats."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from flint import fmpz_mpoly_ctx

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial, numbering
from covering.arrays import Floats
from covering.solvers.packing import triangle
from covering.sos.modelling.exact.matrices import Exact, whitener
from covering.sos.modelling.statement import products_of

_ONE_VARIABLE = fmpz_mpoly_ctx.get(("t",), "lex")
"""Sparse polynomials, in which a monomial's number is the power of t."""


def product_table(monomials: tuple[Monomial, ...], basis: Exact) -> Exact:
    """A row for each of `products_of(monomials)`, and a column for each packed entry."""
    support = products_of(monomials)[0]
    number_of = numbering(monomials, 2 * max(map(len, monomials)))
    row_of: dict[tuple[int, ...], int] = {
        (number_of(monomial),): row for row, monomial in enumerate(support)
    }
    powers = [(number_of(monomial),) for monomial in monomials]
    polynomials = [_ONE_VARIABLE.from_dict(dict(zip(powers, row))) for row in basis.numerators]
    pairs = list(combinations_with_replacement(polynomials, 2))
    table = np.zeros((len(pairs), len(support)), dtype=object)
    for column, (left, right) in zip(table, heedful(pairs, len(support))):
        product = left * right
        column[[row_of[power] for power in product.monoms()]] = product.coeffs()
    return Exact(table.T, basis.denominator**2)


def squares_coefficients(monomials: tuple[Monomial, ...], basis: Exact, gram: Exact) -> Exact:
    """Those of zᵀ G z, as a column in the order of `products_of(monomials)`."""
    support, places = products_of(monomials)
    plain = basis.transposed @ gram @ basis
    i, j, _ = triangle(len(monomials))
    total = np.zeros(len(support), dtype=object)
    np.add.at(total, places, (plain.numerators + np.triu(plain.numerators.T, 1))[i, j])
    return Exact(total[:, None], plain.denominator)


@dataclass(frozen=True)
class Products:
    """The coefficients of zᵀ G z are `outer` @ `inner` @ pack(G).

    `inner` has orthonormal rows, so rounding it does no harm. All that is ill-conditioned is in
    `outer`, which is exact and far smaller.
    """

    outer: Exact
    inner: Floats
    change: Exact
    """It makes the table of products orthonormal."""

    @classmethod
    def of(cls, monomials: tuple[Monomial, ...], basis: Exact, guess: Exact | None) -> Products:
        """`guess` is the `change` for another basis of the same span."""
        table = product_table(monomials, basis)
        i, j, weights = triangle(basis.shape[0])
        squares = table[:, i == j]
        # Packing weighs the entries off the diagonal by √2.
        gram = table.row_products() * 2 + squares.row_products() * -1
        rows = gram.independent_rows()
        change = whitener(gram[np.ix_(rows, rows)], guess=guess)
        assert change is not None
        inner = (change @ table[rows]).floats() * weights
        return cls(gram[:, rows] @ change.transposed, inner, change)
