"""The arrays of `barrier`, where the symbols are explained, and the change that a step makes."""

from typing import NamedTuple

import numpy as np

from covering.arrays import Bools, Floats, Ints
from covering.kernels.conic.lapack import PLAIN, TRANSPOSED, dgemm, ptr, ref
from covering.kernels.jit import bare


class Blocks(NamedTuple):
    """Block k has the rows starts[k] to starts[k + 1] of `basis`."""

    basis: Floats
    starts: Ints
    free: Bools
    offsets: Ints
    """Where each M_k starts in a flat array."""


class Center(NamedTuple):
    """The state at λ = `dual`. All but `generators` is written by `find_center`."""

    generators: Floats
    dual: Floats
    step: Floats
    scaled: Floats
    """The V_k."""
    free_values: Floats
    """The t_k, in their blocks' rows."""
    samples: Floats
    """The multipliers at the sample points: diag W_k."""
    cholesky: Floats
    """In its lower triangle, of the Hessian scaled by `balance` and permuted by `order`."""
    balance: Floats
    order: Ints


class Scratch(NamedTuple):
    square: Floats
    hessian: Floats
    rows: Floats
    changes: Floats
    small: Floats
    eigenvalues: Floats
    work: Floats
    info: Ints


def new_scratch(blocks: Blocks) -> Scratch:
    total, points = blocks.basis.shape
    order = int(np.diff(blocks.starts)[~blocks.free].max())
    return Scratch(
        square=np.zeros((points + 1, points)),
        hessian=np.zeros((points, points)),
        rows=np.zeros((order, points)),
        changes=np.zeros(blocks.offsets[-1]),
        small=np.zeros(order * order),
        eigenvalues=np.zeros(total),
        work=np.zeros(40 * order),
        info=np.zeros(2, dtype=np.int32),
    )


@bare
def block_changes(blocks: Blocks, at: Center, direction: Floats, rows: Floats, out: Floats) -> None:
    """M_k = V_k diag(q_k ∘ direction) V_kᵀ, or B_k (q_k ∘ direction) if free, one after another."""
    points = direction.size
    for k in range(blocks.free.size):
        first, n = blocks.starts[k], blocks.starts[k + 1] - blocks.starts[k]
        q = at.generators[k]
        width = 1 if blocks.free[k] else n
        for row in range(width):
            source = q if blocks.free[k] else at.scaled[first + row]
            target = rows[row]
            for i in range(points):
                target[i] = source[i] * direction[i]
            if not blocks.free[k]:
                for i in range(points):
                    target[i] *= q[i]
        # fmt: off
        dgemm(ref(TRANSPOSED), ref(PLAIN), ref(width), ref(n), ref(points), ref(1.0), ptr(rows),
              ref(points), ptr(at.scaled[first]), ref(points), ref(0.0),
              ptr(out[blocks.offsets[k]:]), ref(width))
        # fmt: on
