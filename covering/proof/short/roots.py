"""Polynomials with few terms and small integers, whose squares an identity might have.

A root is a row of coefficients over the monomials of a basis. All of this only guesses.
"""

import math
from itertools import combinations

import numpy as np

from covering.arrays import Floats

_LARGEST_COEFFICIENT = 60
"""Of a root in lowest terms. Its square divides a weight, so larger ones give long fractions."""
_MOST_TERMS, _MOST_SUPPORTS = 4, 700
"""Sets of so many monomials are searched for a root, if there are at most so many sets."""
_RESOLUTIONS = (1, 2, 3, 4)
"""A row of a Gram matrix's factor is rounded to multiples of 1 over these."""
_FEW_ROOTS, _RATIOS = 6, ((1, 1), (1, 2), (2, 1), (1, 3), (3, 1))
"""So few roots are also paired in uneven ratios."""
_ROUNDING = 1e-6


def sparsest(conditions: Floats) -> Floats:
    """The roots that are orthogonal to these rows, and would not be with any fewer monomials."""
    size = conditions.shape[1]
    conditions = row_space(conditions)
    is_unbound = (np.abs(conditions) < _ROUNDING).all(axis=0)
    found = [np.eye(size)[is_unbound]]
    bound = np.flatnonzero(~is_unbound)
    if len(conditions) == len(bound):
        return found[0]
    for count in range(2, min(_MOST_TERMS, len(conditions) + 1) + 1):
        if not 0 < math.comb(len(bound), count) <= _MOST_SUPPORTS:
            break
        supports = np.array(list(combinations(bound, count)))
        blocks = conditions.T[supports]
        sizes, vectors = np.linalg.eigh(blocks @ blocks.transpose(0, 2, 1))
        is_alone = (sizes[:, 0] < _ROUNDING**2) & (sizes[:, 1] > _ROUNDING**2)
        rows = np.zeros((is_alone.sum(), size))
        np.put_along_axis(rows, supports[is_alone], vectors[is_alone, :, 0], axis=1)
        found.append(rows)
    # These complete the span, where the supports were too many or too small.
    complement = _factor_rows(np.eye(size) - conditions.T @ conditions, list(range(size)))
    sparse = in_integers(np.vstack(found))
    if len(row_space(sparse)) + len(conditions) == size:
        return sparse
    return distinct(np.vstack([sparse, in_integers(_echelon(complement))]))


def row_space(rows: Floats) -> Floats:
    """An orthonormal basis."""
    if not len(rows):
        return rows
    _, sizes, vectors = np.linalg.svd(rows, full_matrices=False)
    return vectors[sizes > _ROUNDING**1.5 * max(sizes[0], 1)]


def with_pairs(roots: Floats) -> Floats:
    """Also their sums and differences, such as (a − b) + (a − c); of few, also 2x − 1 or x + 3."""
    first, second = (roots[k] for k in np.triu_indices(len(roots), 1))
    ratios = _RATIOS if len(roots) <= _FEW_ROOTS else _RATIOS[:1]
    pairs = (a * first + sign * b * second for a, b in ratios for sign in (-1, 1))
    return distinct(np.vstack([roots, *pairs]))


def completed_squares(gram: Floats, span: Floats) -> Floats:
    """The roots that completing squares gives, in several orders, as they are and rounded.

    The Gram matrix is over the rows of `span`.
    """
    axes = list(range(len(gram)))
    orders = [axes[k:] + axes[:k] for k in axes]
    orders += [order[::-1] for order in orders]
    rows = np.vstack([_factor_rows(gram, order) for order in orders])
    rounded = (np.round(rows * resolution) for resolution in _RESOLUTIONS)
    return in_integers(np.vstack([rows, *rounded]) @ span)


def _factor_rows(gram: Floats, order: list[int]) -> Floats:
    """Those of Lᵀ in LDLᵀ, with the pivots in this order."""
    rest, rows = gram.copy(), []
    for k in order:
        if rest[k, k] > _ROUNDING * gram.max():
            rows.append(rest[k] / rest[k, k])
            rest -= np.outer(rows[-1], rest[k])
    return np.array(rows).reshape(-1, len(gram))


def _echelon(rows: Floats) -> Floats:
    """From triangular rows, those in which no other row's first monomial occurs."""
    pivots = (np.abs(rows) > _ROUNDING).argmax(axis=1)
    return np.linalg.lstsq(rows[:, pivots], rows, rcond=None)[0]


def in_integers(rows: Floats) -> Floats:
    """Each row that is a multiple of small integers, as those. The others are left out."""
    sizes = np.abs(rows).max(axis=1, initial=0)
    rows = rows[sizes > _ROUNDING] / sizes[sizes > _ROUNDING, None]
    found = [rows[:0]]
    for largest in range(1, _LARGEST_COEFFICIENT + 1):
        if not len(rows):
            break
        whole = np.round(rows * largest)
        fits = np.abs(rows * largest - whole).max(axis=1) < _ROUNDING * largest
        found.append(whole[fits])
        rows = rows[~fits]
    return distinct(np.vstack(found))


def distinct(rows: Floats) -> Floats:
    """Of rows of integers, one for each line through the origin."""
    whole = rows[rows.any(axis=1)].astype(np.int64)
    signs = np.sign(whole[np.arange(len(whole)), (whole != 0).argmax(axis=1)])
    whole //= (np.gcd.reduce(whole, axis=1) * signs)[:, None]
    unique = dict.fromkeys(map(tuple, whole.tolist()))
    return np.array(list(unique), dtype=float).reshape(-1, rows.shape[1])
