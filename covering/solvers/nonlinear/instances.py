"""Random copositive constraints with a known feasible and a known infeasible point."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from covering.arrays import Floats
from covering.errors import InputError
from covering.solvers.cones.copositive import Copositive
from covering.solvers.nonlinear.problem import Constraint


def random_copositive_constraint(
    excluded: ArrayLike, cone: Copositive, seed: int = 0, *, spread: float = 1.0
) -> tuple[Constraint, Floats]:
    """An affine g(x) ∈ cone that cuts off the point `excluded`, and a point x̄ that meets it.

    This is the generator of the paper on cone approximations: x̄ is uniform in [10, 100]ⁿ, and g has
    the least trace at x̄ with g(x̄) ⪰ P₂ and g(excluded) ⪯ −P₁, for random P₁, P₂ ⪰ 0. Making both
    equal solves that program, and leaves the slopes across the segment between the points free.
    They are random, `spread` times as steep as the one along it. At 0 the feasible set is a
    half-space.
    """
    outside = np.array(excluded, dtype=float, ndmin=1)
    random = np.random.default_rng(seed)
    inside = random.uniform(10, 100, len(outside))
    if outside.ndim != 1 or not np.isfinite(outside).all():
        raise InputError("the excluded point must be a vector of finite numbers")
    below, above = (_random_semidefinite(cone.order, random) for _ in range(2))
    length = np.linalg.norm(inside - outside)
    along, rise = (inside - outside) / length, (below + above) / length

    noise = random.normal(size=(len(outside), cone.order, cone.order))
    noise += noise.swapaxes(1, 2)
    noise *= spread * np.linalg.norm(rise) / np.linalg.norm(noise, axis=(1, 2), keepdims=True)
    across = np.eye(len(outside)) - np.outer(along, along)
    slopes = np.multiply.outer(along, rise) + np.tensordot(across, noise, 1)
    constraint = Constraint(
        lambda x: above + np.tensordot(x - inside, slopes, 1),
        cone,
        jacobian=lambda x: slopes,
        hessian=lambda x, _: np.zeros((len(x), len(x))),
    )
    return constraint, inside


def _random_semidefinite(order: int, random: np.random.Generator) -> Floats:
    vectors = np.linalg.qr(random.normal(size=(order, order)))[0]
    return vectors * random.uniform(0, 1, order) @ vectors.T
