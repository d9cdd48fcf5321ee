"""Points of a piece near a given point, by local methods: the upper bounds on distances.

The descent is `LocalSearch`'s, but the projection is not. That one serves a problem of unit size,
and an exact point confirms its end later. Here the distance may be of any size beside the piece, so
each row is scaled, the rounding error is tracked, and the expansion follows the point.
"""

import math

import numpy as np

from covering.algebra.expansion import Expansion, Local
from covering.arrays import Floats
from covering.budget import heed_budget
from covering.regions.piece import Piece, Point
from covering.solvers.local_search import least_squares, slsqp

ACCURACY = 1e-11
"""To first order, a point that is returned is within this share of its distance from the piece."""

_MAX_PROJECTION_STEPS, _MAX_RECENTERINGS = 60, 6
"""At a singular point a step only halves the error, and 60 halvings use up a float's digits."""


def point_near(
    piece: Piece, local: Local, z: Floats, seen_from: Point | None = None
) -> Point | None:
    """A point of the piece, by Gauss–Newton steps from z.

    A small value of a polynomial proves little, so the test is on the length of Newton's step,
    beside the scale and the distance to `seen_from`. Where rounding hides that length, as at a
    cusp or a tangency, the polynomials are expanded anew about the point.
    """
    for _ in range(_MAX_RECENTERINGS):
        with np.errstate(all="ignore"):
            z, gap, blur, step = _project(local, z)
        if not gap <= 100 * max(blur, ACCURACY) or not np.abs(z).max() * local.scale < 1e200:
            return None
        point = local.point(z)
        # From far enough away, any near miss would pass for a point.
        size = min(local.scale, 100 * max(1.0, *map(abs, map(float, point))))
        if seen_from is not None:
            size = min(size, math.hypot(*offset(point, seen_from))) or size
        if (max(gap, step) + blur) * local.scale <= ACCURACY * size:
            return point
        expansion = Expansion(piece.inequalities, piece.equalities, point)
        if not expansion.violated.any():
            return point
        local, z = expansion.at_scale(size), np.zeros(len(z))
    return None


def _project(local: Local, z: Floats) -> tuple[Floats, float, float, float]:
    """The last iterate, its distance from the farthest constraint, how uncertain rounding makes
    that distance, and the length of the step toward all constraints together."""
    sizes = np.abs(local.coefficients)
    for _ in range(_MAX_PROJECTION_STEPS):
        heed_budget()
        monomials = local.monomial_values(z)
        values, noise = local.coefficients @ monomials, 2.0**-50 * (sizes @ np.abs(monomials))
        active = local.is_equality | (values < noise)
        if not active.any():
            return z, 0.0, 0.0, 0.0
        jacobian = local.jacobian(z)[active]
        norms = np.linalg.norm(jacobian, axis=1).clip(1e-300)
        gaps, blur = values[active] / norms, float((noise[active] / norms).max())
        if not np.isfinite(gaps).all() or not np.isfinite(jacobian).all():
            return z, math.inf, 0.0, math.inf
        step = least_squares(jacobian / norms[:, None], gaps)
        gap, length = float(np.abs(gaps).max()), float(np.linalg.norm(step))
        if gap <= blur or length < ACCURACY / 100:
            break
        # A step far beyond the present distance has left the range of the linear model.
        z = z - step / max(1.0, length / (4 + 4 * np.linalg.norm(z)))
    return z, gap, blur, length


def descend(local: Local, z: Floats) -> Floats:
    """Toward a local minimum of |z|² on the piece. The end need not be feasible."""
    is_isolated = local.is_equality.sum() >= local.dimension
    return z if is_isolated else slsqp(lambda z: (z @ z, 2 * z), local, z)


def multipliers_at(local: Local, z: Floats) -> Floats:
    """The λ that come closest to 2 z = Σ λ_i ∇g_i(z), over the constraints that are active."""
    active = local.is_equality | (local.values(z) < 1e-9)
    multipliers = np.zeros(len(active))
    if active.any():
        multipliers[active] = least_squares(local.jacobian(z)[active].T, 2 * z)
    return multipliers


def offset(point: Point, origin: Point) -> Floats:
    """The difference, which is rounded only after it is taken."""
    ratios = (x.as_integer_ratio() + at.as_integer_ratio() for x, at in zip(point, origin))
    return np.array([(a * d - c * b) / (b * d) for a, b, c, d in ratios])
