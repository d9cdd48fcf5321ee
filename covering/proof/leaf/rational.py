"""From floating-point linear algebra on polynomials to exact results."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
import scipy.linalg

from covering.algebra.monomials import Exponent
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import heed_budget


def _coefficient_rows(polynomials: Sequence[Polynomial]) -> tuple[list[Exponent], Floats]:
    places = {e: k for k, e in enumerate(sorted({e for p in polynomials for e in p.terms}))}
    rows = np.zeros((len(polynomials), len(places)))
    for row, polynomial in zip(rows, polynomials):
        row[[places[e] for e in polynomial.terms]] = polynomial.table[1]
    return list(places), rows


def simplest_span(
    combinations: Floats, span: Sequence[Polynomial], tolerance: float
) -> list[Polynomial] | None:
    """An echelon basis in small fractions, within `tolerance` of these combinations of `span`."""
    if not len(combinations):
        return []
    rows = scipy.linalg.orth(combinations.T, 0).T
    pivots = scipy.linalg.qr(rows, mode="r", pivoting=True)[1][: len(rows)]
    basis = []
    for row in np.linalg.solve(rows[:, pivots], rows):
        # With larger denominators, any number at all would pass.
        guesses = [Fraction(x).limit_denominator(int(0.3 * tolerance**-0.5) + 1) for x in row]
        if np.abs(np.array(guesses, dtype=float) - row).max() > tolerance:
            return None
        basis.append(Polynomial.sum(span[0].dimension, (b * c for b, c in zip(span, guesses) if c)))
    return basis


def solve_exactly(
    columns: Sequence[Polynomial], guess: Sequence[Fraction]
) -> list[Fraction] | None:
    """Weights near `guess` with Σ weight × column = 0. As few as possible of them change."""
    error = Polynomial.sum(columns[0].dimension, (c * weight for c, weight in zip(columns, guess)))
    exponents, rows = _coefficient_rows(columns)
    triangle, order = scipy.linalg.qr(rows.T, mode="r", pivoting=True)
    sizes = np.abs(np.diag(triangle))
    chosen = order[: (sizes > 1e-14 * sizes.max(initial=0.0)).sum()].tolist()
    table: dict[Exponent, dict[int, Fraction]] = {exponent: {} for exponent in exponents}
    for k, polynomial in enumerate([*(columns[c] for c in chosen), -error]):
        for exponent, value in polynomial.terms.items():
            table[exponent][k] = value
    if (echelon := _echelon(list(table.values()), len(chosen))) is None:
        return None
    weights = list(guess)
    for pivot, row in echelon.items():
        weights[chosen[pivot]] += Fraction(row.get(len(chosen), 0), row[pivot])
    return weights


def inverse(matrix: Sequence[Sequence[Fraction]]) -> list[list[Fraction]] | None:
    n = len(matrix)
    rows = [dict(enumerate(row)) | {n + k: Fraction(1)} for k, row in enumerate(matrix)]
    if (echelon := _echelon(rows, n)) is None:
        return None
    return [[Fraction(echelon[i].get(n + j, 0), echelon[i][i]) for j in range(n)] for i in range(n)]


def _echelon(
    given: Sequence[Mapping[int, Fraction]], unknowns: int
) -> dict[int, dict[int, int]] | None:
    """Sparse Gauss–Jordan in integers: the rows by their pivots, or None if some equation fails.

    The columns from `unknowns` on are right sides.
    """

    def eliminated(row: dict[int, int], other: dict[int, int], column: int) -> dict[int, int]:
        common = math.gcd(row[column], other[column])
        a, b = other[column] // common, row[column] // common
        total = {k: a * row.get(k, 0) - b * other.get(k, 0) for k in row.keys() | other.keys()}
        common = math.gcd(*total.values())
        return {k: value // common for k, value in total.items() if value}

    echelon: dict[int, dict[int, int]] = {}
    for fractions in sorted(given, key=len):
        heed_budget()
        below = math.lcm(*(value.denominator for value in fractions.values()))
        row = {k: v.numerator * (below // v.denominator) for k, v in fractions.items() if v}
        for column in row.keys() & echelon.keys():
            row = eliminated(row, echelon[column], column)
        if not row:
            continue
        if (pivot := min(row)) >= unknowns:
            return None
        for column, other in echelon.items():
            if pivot in other:
                echelon[column] = eliminated(other, row, pivot)
        echelon[pivot] = row
    return echelon


def squares_of(
    gram: list[list[Fraction]], span: Sequence[Polynomial]
) -> list[tuple[Fraction, Polynomial]] | None:
    """Weights and roots of a definite Gram form, by LDLᵀ; None if it is not definite.

    A constant in `span` comes last, and so is a root by itself: the sum is visibly positive.
    """
    order, squares = sorted(range(len(span)), key=lambda k: -span[k].degree), []
    while order:
        heed_budget()
        k, *order = order
        if (pivot := gram[k][k]) <= 0:
            return None
        shares = {j: gram[k][j] / pivot for j in order if gram[k][j]}
        rest = (span[j] * share for j, share in shares.items())
        squares.append((pivot, Polynomial.sum(span[k].dimension, [span[k], *rest])))
        for i, share in shares.items():
            for j in shares:
                gram[i][j] -= share * gram[k][j]
    return squares
