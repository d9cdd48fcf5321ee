"""Bases for polynomials in x, and the sparse maps that squaring and multiplying become in them.

A polynomial is a vector of coefficients with a support: an exponent for each, which names a
monomial or the orthonormal polynomial that leads with it.
"""

import functools
import math
from fractions import Fraction

import numpy as np
import scipy.linalg
from scipy import sparse

from covering.algebra.monomials import Exponent, monomials
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats, Ints
from covering.solvers.packing import triangle

Map = tuple[Ints, sparse.coo_array]
"""A matrix, after the support of the polynomials that it yields."""

_ROUNDING = 1e-12
"""Entries below this share of the largest are rounding errors, and would make a map dense."""


def merge(exponents: Ints) -> tuple[Ints, Ints]:
    """The distinct rows, in the order of `monomials`, and where each given row is among them."""
    order = np.lexsort([*-exponents.T[::-1], exponents.sum(axis=1)])
    ordered = exponents[order]
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    places = np.empty_like(order)
    places[order] = np.cumsum(is_new) - 1
    return ordered[is_new], places


def in_new_basis(gram: Floats, change: Floats) -> Floats:
    """A Gram matrix, or coefficients. Each column of `change` is an old element in the new."""
    return change @ gram if gram.ndim == 1 else change @ gram @ change.T


class MonomialBasis:
    """Plain coefficients, as the paper uses."""

    def square(self, support: Ints) -> Map:
        """From a packed Gram matrix G to zᵀ G z."""
        rows, columns, weights = triangle(len(support))
        result, places = merge(support[rows] + support[columns])
        entries = (weights, (places, np.arange(len(rows))))
        return result, sparse.coo_array(entries, shape=(len(result), len(rows)))

    def times(self, factor: Polynomial, support: Ints) -> Map:
        """From a polynomial to its product with `factor`."""
        exponents, coefficients = factor.table
        count = len(support)
        result, places = merge((exponents[:, None] + support).reshape(-1, factor.dimension))
        columns = np.tile(np.arange(count), len(exponents))
        entries = (np.repeat(coefficients, count), (places, columns))
        return result, sparse.coo_array(entries, shape=(len(result), count))

    def to_monomials(self, count: int) -> Floats:
        """In each column, the monomial coefficients of one of the first `count` elements."""
        return np.eye(count)


class BallBasis(MonomialBasis):
    """Polynomials orthonormal for the mean over the unit ball. Supports are whole degrees.

    The norm of the coefficients is then the size of the polynomial on the region, which is what
    a first-order method needs.
    """

    def __init__(self, dimension: int, degree: int) -> None:
        self._dimension = dimension
        self._exponents = np.array(monomials(dimension, degree))
        self._change = _ball_polynomials(dimension, degree)

    def square(self, support: Ints) -> Map:
        order = len(support)
        result, places = merge((support[:, None] + support).reshape(-1, self._dimension))
        entries = (np.ones(order**2), (places, np.arange(order**2)))
        change = sparse.csr_array(self.to_monomials(order))
        rows, columns, weights = triangle(order)
        products = sparse.kron(change, change, format="csc")[:, rows * order + columns]
        return self._from_monomials(result, (sparse.csr_array(entries) @ products) * weights)

    def times(self, factor: Polynomial, support: Ints) -> Map:
        result, matrix = super().times(factor, support)
        change = sparse.csr_array(self.to_monomials(len(support)))
        return self._from_monomials(result, matrix @ change)

    def to_monomials(self, count: int) -> Floats:
        return self._change[:count, :count]

    def _from_monomials(self, support: Ints, matrix: sparse.sparray) -> Map:
        count = math.comb(self._dimension + int(support[-1].sum()), self._dimension)
        whole = self._exponents[:count]
        padded = np.zeros((count, matrix.shape[1]))
        padded[merge(np.vstack([whole, support]))[1][count:]] = matrix.toarray()
        changed = scipy.linalg.solve_triangular(self.to_monomials(count), padded)
        changed[np.abs(changed) < _ROUNDING * np.abs(changed).max()] = 0.0
        return whole, sparse.coo_array(changed)


@functools.lru_cache(maxsize=8)
def _ball_polynomials(dimension: int, degree: int) -> Floats:
    """An upper triangular matrix, with the monomial coefficients of one polynomial in each column.

    The polynomial of exponent α is the product over the axes j of w^(α_j/2) C(x_j/√w), where
    w = 1 − x_1² − ... − x_(j−1)² and C is the Gegenbauer polynomial of degree α_j and parameter
    λ = α_(j+1) + ... + α_n + (n − j + 1)/2.
    """
    axes = Polynomial.variables(dimension)
    one = Polynomial.constant(dimension, 1)

    @functools.cache
    def gegenbauer(axis: int, later: int, power: int) -> tuple[Polynomial, float]:
        """Monic, with its squared norm."""
        parameter = later + Fraction(dimension - axis, 2)
        if power == 0:
            return one, math.exp(math.lgamma(parameter + 0.5) - math.lgamma(parameter + 1))

        def step(k: int) -> Fraction:
            return k * (k + 2 * parameter - 1) / (4 * (k + parameter) * (k + parameter - 1))

        previous, norm = gegenbauer(axis, later, power - 1)
        result = axes[axis] * previous
        if power > 1:
            width = 1 - Polynomial.sum(dimension, (x * x for x in axes[:axis]))
            result -= width * gegenbauer(axis, later, power - 2)[0] * step(power - 1)
        return result, norm * step(power)

    def product(exponent: Exponent) -> tuple[Polynomial, float]:
        parts = [gegenbauer(j, sum(exponent[j + 1 :]), k) for j, k in enumerate(exponent)]
        return math.prod((p for p, _ in parts), start=one), math.prod(norm for _, norm in parts)

    place = {exponent: index for index, exponent in enumerate(monomials(dimension, degree))}
    volume = product((0,) * dimension)[1]
    change = np.zeros((len(place), len(place)))
    for exponent, column in place.items():
        polynomial, norm = product(exponent)
        rows = [place[term] for term in polynomial.terms]
        change[rows, column] = polynomial.table[1] * math.sqrt(volume / norm)
    return change
