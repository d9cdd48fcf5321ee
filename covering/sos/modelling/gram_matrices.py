"""The Gram matrices of a solution, and their squares, in the model's variables."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from covering.arrays import Floats
from covering.sos.modelling.convex import Ending, Squares
from covering.sos.modelling.exact.matrices import Exact
from covering.sos.modelling.forms import Form
from covering.sos.modelling.frames import in_unit_box
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.statement import Unknown, polynomials_of, table_of

LOW_DEGREE = 12
"""Up to here, floats over monomials keep ten digits of a sum of squares."""
_NEGLIGIBLE_SQUARE = 1e-8
"""Eigenvalues of a Gram matrix this far below its diagonal are what the solver left of zero."""


def shown(
    parts: Sequence[Unknown], lowered: LoweredStatement, ending: Ending
) -> tuple[list[Form], Floats, bool]:
    """z, one block-diagonal G without rows of zeros, and whether z is the solver's own.

    z is the user's basis if there is one, and else monomials unless their degree is too high.
    """
    blocks = [_in_stated_basis(u, lowered, ending) for u in parts if u.basis.stated]
    degree = max((len(monomial) for u in parts for monomial in u.support), default=0)
    is_solved = not blocks and ending.exact is not None and degree > LOW_DEGREE
    if is_solved:
        squares = [part for unknown in parts for part in _squares(unknown, lowered, ending)]
        blocks = [(polynomials_of(s.rows, s.monomials), s.gram.floats()) for s in squares]
    elif not blocks:
        blocks = [(u.basis.polynomials, _entries(u, lowered, ending)) for u in parts]
    basis = [form for polynomials, _ in blocks for form in polynomials]
    gram = block_diag(np.zeros((0, 0)), *(matrix for _, matrix in blocks))
    used = np.flatnonzero(np.diag(gram))
    return [basis[k] for k in used], gram[np.ix_(used, used)], is_solved


def roots(parts: Sequence[Unknown], lowered: LoweredStatement, ending: Ending) -> list[Form]:
    """The h with Σ h² equal to the sum of the parts, largest first within each."""
    squares = [part for unknown in parts for part in _squares(unknown, lowered, ending)]
    grams = [part.gram.floats() for part in squares]
    largest = max((gram.max() for gram in grams), default=0.0) or 1e-300
    found = []
    for part, gram in zip(squares, grams):
        sizes = np.sqrt(np.maximum(np.diag(gram), _NEGLIGIBLE_SQUARE * largest))
        values, vectors = np.linalg.eigh(gram / np.outer(sizes, sizes))
        kept = np.flatnonzero(values > _NEGLIGIBLE_SQUARE)[::-1]
        weights = (np.sqrt(values[kept]) * sizes[:, None] * vectors[:, kept]).T
        found += polynomials_of(Exact.near(weights) @ part.rows, part.monomials)
    return found


def _entries(unknown: Unknown, lowered: LoweredStatement, ending: Ending) -> Floats:
    assert ending.point is not None
    return lowered.model.entries(unknown, ending.point)


def _squares(unknown: Unknown, lowered: LoweredStatement, ending: Ending) -> list[Squares]:
    """In the basis in which they were solved for."""
    if ending.exact is not None:
        return [part for part in ending.exact.squares if part.unknown is unknown]
    gram = Exact.near(_entries(unknown, lowered, ending))
    return [Squares(unknown, unknown.basis.monomials, unknown.basis.rows, gram)]


def _in_stated_basis(
    unknown: Unknown, lowered: LoweredStatement, ending: Ending
) -> tuple[list[Form], Floats]:
    """An element that is a combination of earlier ones is left out."""
    basis = unknown.basis
    stated = [in_unit_box(form, lowered.move.box) for form in basis.stated]
    table = table_of(stated, basis.monomials[: len(basis)])
    used = table.independent_rows()
    gram = np.zeros((len(used), len(used)))
    for part in _squares(unknown, lowered, ending):
        change = table[used].transposed.solve(part.weights().transposed)
        gram += (change @ part.gram @ change.transposed).floats()
    return [stated[k] for k in used], gram
