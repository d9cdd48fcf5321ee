"""The Newton equations of `barrier`, solved accurately even where they are nearly singular."""

import numpy as np

from covering.kernels.conic import lapack
from covering.kernels.conic.barrier_state import Blocks, Center, Scratch, block_changes
from covering.kernels.conic.lapack import LEFT, PLAIN, UPPER, ptr, ref
from covering.kernels.jit import bare, inner

_SMALL_PIVOT = 1e-10
"""Of the Hessian with a unit diagonal. A smaller pivot has lost too many digits to rounding."""


@inner
def newton_step(blocks: Blocks, at: Center, space: Scratch) -> float:
    """Turn `step` into the Newton step and return its decrement, or NaN."""
    points = at.dual.size
    _copy_hessian(at, space)
    lapack.dpotrf(ref(UPPER), ref(points), ptr(at.cholesky), ref(points), ptr(space.info))
    smallest = 0.0 if space.info[0] else 1.0
    for i in range(points):
        smallest = min(smallest, at.cholesky[i, i] ** 2)
    if smallest < _SMALL_PIVOT and not _factor_accurately(blocks, at, space):
        return np.nan
    solution = space.rows[0]
    for i in range(points):
        solution[i] = at.step[at.order[i]] * at.balance[at.order[i]]
    # fmt: off
    lapack.dpotrs(ref(UPPER), ref(points), ref(1), ptr(at.cholesky), ref(points), ptr(solution),
                  ref(points), ptr(space.info))
    # fmt: on
    square = 0.0
    for i in range(points):
        change = solution[i] * at.balance[at.order[i]]
        square += change * at.step[at.order[i]]
        at.step[at.order[i]] = change
    return np.sqrt(max(square, 0.0)) if np.isfinite(square) else np.nan


@bare
def _copy_hessian(at: Center, space: Scratch) -> None:
    for i in range(at.dual.size):
        at.order[i], at.balance[i] = i, 1 / np.sqrt(space.hessian[i, i] + 1e-200)
        for j in range(i + 1):
            at.cholesky[i, j] = space.hessian[i, j] * at.balance[i] * at.balance[j]


@inner
def _factor_accurately(blocks: Blocks, at: Center, space: Scratch) -> bool:
    """Pivoted Cholesky, whose last pivots come from the M_k and not from the Hessian.

    Near the boundary a few eigenvalues fall like μ² and drown in the Hessian's rounding errors.
    Along such a direction z, zᵀHz = Σ |M_k(z)|² squares the error too, so μ can pass 1e-8.
    """
    points, factor = at.dual.size, at.cholesky
    _copy_hessian(at, space)
    # The least eigenvalue is about 1/λ². The smaller it is, the larger the pivots that are redone.
    threshold = _SMALL_PIVOT
    for i in range(points):
        threshold = max(threshold, min(1e-6, 1e-28 * at.dual[i] ** 2))
    # fmt: off
    lapack.dpstrf(ref(UPPER), ref(points), ptr(factor), ref(points), ptr(at.order),
                  ptr(space.info[1:]), ref(threshold), ptr(space.square), ptr(space.info))
    # fmt: on
    for i in range(points):
        at.order[i] -= 1
    rank = space.info[1]
    rest = points - rank
    if rest == 0 or rank == 0:
        return rest == 0
    # The rows of [−L21 L11⁻¹, I] span the nearly singular directions.
    directions, direction = space.hessian, space.square[0]
    for a in range(rest):
        for i in range(points):
            directions[a, i] = -factor[rank + a, i] if i < rank else 0.0
        directions[a, rank + a] = 1.0
    # fmt: off
    lapack.dtrsm(ref(LEFT), ref(UPPER), ref(PLAIN), ref(PLAIN), ref(rank), ref(rest), ref(1.0),
                 ptr(factor), ref(points), ptr(directions), ref(points))
    # fmt: on
    changes = np.zeros((rest, space.changes.size))
    for a in range(rest):
        for i in range(points):
            direction[at.order[i]] = directions[a, i] * at.balance[at.order[i]]
        block_changes(blocks, at, direction, space.rows, changes[a])
        for b in range(a + 1):
            total = 0.0
            for i in range(changes.shape[1]):
                total += changes[a, i] * changes[b, i]
            # The shift stands in for the pivots of dependent equations.
            identity = 1.0 if a == b else 0.0
            factor[rank + a, rank + b] = total * (1 + 1e-14 * identity) + 1e-25 * identity
    lapack.dpotrf(ref(UPPER), ref(rest), ptr(factor[rank, rank:]), ref(points), ptr(space.info))
    return space.info[0] == 0
