"""Newton's method for the analytic centre of sampled, homogeneous semidefinite equations.

The equations are Σ_k q_k ∘ diag(B_kᵀ X_k B_k) = 0 with X_k ≻ 0. Each B_k has orthonormal rows and
a column for each sample point. They have a solution exactly when

    F(λ) = −Σ_k log det S_k,    S_k = I + B_k diag(q_k ∘ λ) B_kᵀ,

is bounded below, and at its minimiser X_k = S_k⁻¹. With V_k = chol(S_k)⁻¹ B_k and W_k = V_kᵀ V_k,
the gradient is −Σ q_k ∘ diag W_k and the Hessian Σ (q_k q_kᵀ) ∘ W_k ∘ W_k. A free block enters the
equations as q_k ∘ B_kᵀ t_k, and F as ½ |B_k (q_k ∘ λ)|².
"""

import numpy as np

from covering.arrays import Floats
from covering.kernels.conic import lapack
from covering.kernels.conic.barrier_state import Blocks, Center, Scratch, block_changes
from covering.kernels.conic.barrier_step import newton_step
from covering.kernels.conic.lapack import LOWER, PLAIN, RIGHT, TRANSPOSED, UPPER, ptr, ref
from covering.kernels.jit import bare, kernel

CENTERED, INFEASIBLE, UNFINISHED, SINGULAR = range(4)

_SEARCH_ABOVE = 0.6
"""After a larger decrement, the step's length comes from a line search."""
_APPROACH, _FULL_APPROACH = 0.45, 0.9
"""The share of the way to the boundary that a searched step may go, and a whole one that failed."""


@kernel
def find_center(
    blocks: Blocks, at: Center, space: Scratch, tolerance: float, floor: float, max_steps: int
) -> tuple[int, float, float, int]:
    """Newton steps from `at.dual` until the decrement is below `tolerance`.

    Returns the outcome, F, the decrement and the number of steps. F < `floor` counts as infeasible.
    """
    for row in range(blocks.basis.shape[0]):
        at.free_values[row] = 0.0
        for i in range(at.dual.size):
            at.scaled[row, i] = blocks.basis[row, i]
    for i in range(at.dual.size):
        at.step[i], at.dual[i] = at.dual[i], 0.0
    value, decrement = 0.0, 0.0
    for steps in range(max_steps):
        value += _move(blocks, at, space, decrement > _SEARCH_ABOVE)
        if not value >= floor:
            return INFEASIBLE, value, decrement, steps
        # A solution has ⟨S − I, X⟩ = 0, which S ≻ I rules out.
        if _assemble(blocks, at, space) < 0.5:
            return INFEASIBLE, value, decrement, steps
        decrement = newton_step(blocks, at, space)
        if not decrement >= 0:
            return SINGULAR, value, decrement, steps
        if decrement < tolerance:
            return CENTERED, value, decrement, steps + 1
    return UNFINISHED, value, decrement, max_steps


@kernel
def find_roots(blocks: Blocks, at: Center, space: Scratch, roots: Floats) -> None:
    """The solution X = S⁻¹ − S⁻¹ ΔS S⁻¹, which meets the equations exactly, as the rows R_k B_k.

    X_k = R_kᵀ R_k with R_k lower triangular. A free block gets its terms t_i B_i.
    """
    block_changes(blocks, at, at.step, space.rows, space.changes)
    for k in range(blocks.free.size):
        first, n = blocks.starts[k], blocks.starts[k + 1] - blocks.starts[k]
        change, root = space.changes[blocks.offsets[k] :], space.small
        for i in range(n - 1, -1, -1):
            row = roots[first + i]
            if blocks.free[k]:
                for p in range(row.size):
                    row[p] = (at.free_values[first + i] - change[i]) * at.scaled[first + i, p]
                continue
            # Cholesky's method on I − M_k, from the last row up.
            for j in range(i, -1, -1):
                entry = (1.0 if i == j else 0.0) - change[i * n + j]
                for below in range(i + 1, n):
                    entry -= root[below * n + i] * root[below * n + j]
                root[i * n + j] = np.sqrt(entry) if i == j else entry / root[i * n + i]
                for p in range(row.size):
                    row[p] += root[i * n + j] * at.scaled[first + j, p]


@bare
def _move(blocks: Blocks, at: Center, space: Scratch, search: bool) -> float:
    """Take the whole step if it is safe, or else the best part of it. Return the change of F."""
    points = at.dual.size
    slope = curvature = 0.0
    block_changes(blocks, at, at.step, space.rows, space.changes)
    for k in range(blocks.free.size):
        if blocks.free[k]:
            for row in range(blocks.starts[k], blocks.starts[k + 1]):
                change = space.changes[blocks.offsets[k] + row - blocks.starts[k]]
                curvature += change * change
                slope -= change * at.free_values[row]
    length = 1.0
    if search or not np.isfinite(_factor(blocks, at, space, length, 0)):
        approach = _APPROACH if search else _FULL_APPROACH
        length = _best_length(blocks, space, slope, curvature, approach)
    for i in range(points):
        at.dual[i] += length * at.step[i]
    for k in range(blocks.free.size):
        if blocks.free[k]:
            for row in range(blocks.starts[k], blocks.starts[k + 1]):
                change = space.changes[blocks.offsets[k] + row - blocks.starts[k]]
                at.free_values[row] -= length * change
    return _factor(blocks, at, space, length, points) + length * (slope + length * curvature / 2)


@bare
def _factor(blocks: Blocks, at: Center, space: Scratch, length: float, columns: int) -> float:
    """−Σ log det(I + length M_k), M_k = V_k ΔS_k V_kᵀ; and update that many columns of each V_k."""
    total = 0.0
    for k in range(blocks.free.size):
        first, n = blocks.starts[k], blocks.starts[k + 1] - blocks.starts[k]
        if blocks.free[k]:
            continue
        for i in range(n * n):
            space.small[i] = length * space.changes[blocks.offsets[k] + i]
        for i in range(n):
            space.small[i * n + i] += 1.0
        lapack.dpotrf(ref(LOWER), ref(n), ptr(space.small), ref(n), ptr(space.info))
        if space.info[0]:
            return np.nan
        for i in range(n):
            total -= 2 * np.log(space.small[i * n + i])
        if columns:
            # fmt: off
            lapack.dtrsm(ref(RIGHT), ref(LOWER), ref(TRANSPOSED), ref(PLAIN), ref(columns), ref(n),
                         ref(1.0), ptr(space.small), ref(n), ptr(at.scaled[first]), ref(columns))
            # fmt: on
    return total


@bare
def _best_length(
    blocks: Blocks, space: Scratch, slope: float, curvature: float, approach: float
) -> float:
    """Minimise F along the step, by bisection on its derivative in the eigenvalues of the M_k."""
    count, high = 0, 30.0
    for k in range(blocks.free.size):
        n = blocks.starts[k + 1] - blocks.starts[k]
        if blocks.free[k]:
            continue
        for i in range(n * n):
            space.small[i] = space.changes[blocks.offsets[k] + i]
        # fmt: off
        lapack.dsyevd(ref(PLAIN), ref(LOWER), ref(n), ptr(space.small), ref(n),
                      ptr(space.eigenvalues[count:]), ptr(space.work), ref(space.work.size),
                      ptr(space.info[1:]), ref(1), ptr(space.info))
        # fmt: on
        if space.eigenvalues[count] < 0:
            # Closer to the boundary, the next steps would crawl along it.
            high = min(high, -approach / space.eigenvalues[count])
        count += n
    low = 0.0
    for _ in range(12):
        middle = (low + high) / 2
        derivative = slope + middle * curvature
        for i in range(count):
            derivative -= space.eigenvalues[i] / (1 + middle * space.eigenvalues[i])
        low, high = (middle, high) if derivative < 0 else (low, middle)
    return high


@bare
def _assemble(blocks: Blocks, at: Center, space: Scratch) -> float:
    """The Hessian, and minus the gradient in `step`. Return the largest tr X_k."""
    points, largest = at.dual.size, 0.0
    for i in range(points):
        at.step[i] = 0.0
        for j in range(i + 1):
            space.hessian[i, j] = 0.0
    for k in range(blocks.free.size):
        first, n = blocks.starts[k], blocks.starts[k + 1] - blocks.starts[k]
        q, square = at.generators[k], space.square
        # fmt: off
        lapack.dsyrk(ref(UPPER), ref(PLAIN), ref(points), ref(n), ref(1.0), ptr(at.scaled[first]),
                     ref(points), ref(0.0), ptr(square), ref(points))
        # fmt: on
        size = 0.0
        for i in range(points):
            row, target, weight = square[i], space.hessian[i], q[i]
            if blocks.free[k]:
                at.samples[k, i] = 0.0
                for j in range(first, first + n):
                    at.samples[k, i] += at.scaled[j, i] * at.free_values[j]
            else:
                at.samples[k, i] = row[i]
                for j in range(i + 1):
                    row[j] *= row[j]
            for j in range(i + 1):
                target[j] += weight * q[j] * row[j]
            at.step[i] += weight * at.samples[k, i]
            size += abs(at.samples[k, i])
        largest = max(largest, size)
    return largest
