"""The polynomials that stand for a region in a certificate."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.regions.piece import Piece

_ROOM = 1.05
"""The bounding ball's squared radius is this much larger, as the region's is only computed."""
_DIRECTIONS = 2000
_DEFINITE = 0.02
"""A form counts as definite when its least size on the sphere is this share of its greatest."""


def opposed_products(piece: Piece) -> tuple[Polynomial, ...]:
    """Each linear inequality times the one that faces it most directly.

    Linear generators stop one short of an even total degree, where these products are negative.
    """
    linear = [g for g in piece.inequalities if g.degree == 1]
    if not linear:
        return ()
    axes = range(linear[0].dimension)
    normals = np.array([[float(g.derivative(i).constant_term) for i in axes] for g in linear])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    cosines = normals @ normals.T
    pairs = {
        (min(first, second), max(first, second))
        for first, row in enumerate(cosines)
        for second in np.flatnonzero((row < row.min() + 1e-9) & (row < 0)).tolist()
    }
    return tuple((linear[first] * linear[second]).normalized() for first, second in sorted(pairs))


@lru_cache(maxsize=4)
def _directions(dimension: int) -> Floats:
    directions = np.random.default_rng(0).standard_normal((_DIRECTIONS, dimension))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return np.vstack([directions, np.eye(dimension)])


@lru_cache(maxsize=64)
def is_archimedean(piece: Piece, dimension: int) -> bool:
    """Whether the leading forms of some even degree add up to a negative definite one.

    That makes the quadratic module archimedean. A wrong answer costs only a redundant generator
    or a higher degree, so sampled directions decide.
    """
    directions = _directions(dimension)

    def is_negative(polynomials: Sequence[Polynomial]) -> bool:
        total = Polynomial.sum(dimension, polynomials)
        if total.degree % 2:
            return False
        top = {m: value for m, value in total.coefficients.items() if len(m) == total.degree}
        values = Polynomial.of(dimension, top).values(directions)
        return bool(values.max() < _DEFINITE * values.min() < 0)

    alone = [*piece.inequalities, *piece.equalities, *(-h for h in piece.equalities)]
    degrees = {g.degree for g in piece.inequalities}
    together = [[g for g in piece.inequalities if g.degree == degree] for degree in degrees]
    return any(map(is_negative, [*([g] for g in alone), *together]))


def bounding_ball(dimension: int, radius: float) -> Polynomial:
    """M − |x|², for a multiple M of 1/16."""
    bound = Fraction(math.floor(16 * _ROOM * radius**2) + 1, 16)
    squares = Polynomial.sum(dimension, (x * x for x in Polynomial.variables(dimension)))
    return (bound - squares).normalized()
