"""Points that determine a polynomial, and bases that are orthonormal on them."""

import functools

import numpy as np
import scipy.linalg

from covering.algebra.monomials import Exponent
from covering.algebra.polynomial import monomial_values
from covering.arrays import Floats

_SPARE_CANDIDATES = 300
"""Points are chosen from twice as many random ones and these, so that few have a choice too."""


@functools.lru_cache(maxsize=64)
def interpolation_points(support: tuple[Exponent, ...]) -> Floats:
    """As many well-spread points of the unit ball as there are monomials (discrete Leja points).

    A polynomial on these monomials that vanishes at all of them is zero.
    """
    dimension = len(support[0])
    count = 2 * len(support) + _SPARE_CANDIDATES
    random = np.random.default_rng(0)
    candidates = random.standard_normal((count, dimension))
    # Interpolation wants its points denser near the boundary.
    radii = np.sin(np.pi / 2 * random.random((count, 1)) ** (1 / dimension))
    candidates *= radii / np.linalg.norm(candidates, axis=1, keepdims=True)
    values = monomial_values(np.array(sorted(support, key=sum)), candidates, "F")
    order = list(range(count))
    _, pivots = scipy.linalg.lu_factor(values, overwrite_a=True, check_finite=False)
    for row, pivot in enumerate(pivots.tolist()):
        order[row], order[pivot] = order[pivot], order[row]
    return candidates[order[: len(support)]]


def orthonormal_basis(basis: tuple[Exponent, ...], points: Floats) -> tuple[Floats, Floats]:
    """Polynomials spanning `basis`, one a row: their values at the points, and coefficients."""
    values, triangle = np.linalg.qr(monomial_values(np.array(basis), points))
    return np.ascontiguousarray(values.T), np.linalg.inv(triangle).T
