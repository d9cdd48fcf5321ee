"""Projection onto the semidefinite cone, in place and without allocating.

A packed block of order N holds the upper triangle by rows, as `np.triu_indices(N)` lists it, with
the entries off the diagonal times √2. The dot product of two is the trace inner product.
"""

import math
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.conic.eigen import at, diagonalize, tridiagonalize
from covering.kernels.conic.lapack import LOWER, PLAIN, VECTORS, dsyevd, dsyrk, ptr, ref
from covering.kernels.jit import kernel

_ROOT_TWO = math.sqrt(2.0)
_LARGEST_SMALL_ORDER = 60  # Above it, LAPACK's divide and conquer is faster.


class Workspace(NamedTuple):
    """Scratch space for blocks up to some order."""

    matrix: Floats
    vectors: Floats
    values: Floats
    work: Floats
    integers: Ints


def workspace(order: int) -> Workspace:
    work = 1 + 70 * order + 2 * order**2  # dsyevd's minimum, and room for its blocked reduction.
    return Workspace(
        np.zeros(order**2),
        np.zeros(order**2),
        np.zeros(order),
        np.zeros(work),
        np.zeros(4 + 5 * order, np.int32),
    )


@kernel
def unpack_block(packed: Floats, start: int, order: int, scale: float, matrix: Floats) -> None:
    off_scale = scale / _ROOT_TWO
    for i in range(order):
        matrix[i * order + i] = scale * packed[start]
        for j in range(i + 1, order):
            matrix[at(i * order + j)] = matrix[at(j * order + i)] = (
                off_scale * packed[at(start + j - i)]
            )
        start += order - i


@kernel
def decompose(packed: Floats, start: int, order: int, space: Workspace) -> float:
    """Returns the block's norm. If that is positive and finite, the eigenvalues over it are in
    `space.values`, and the eigenvectors in the rows of `space.vectors`."""
    matrix, vectors, values, work, integers = space
    stop = start + order * (order + 1) // 2
    size = 0.0
    for i in range(start, stop):
        size += packed[at(i)] ** 2
    size = math.sqrt(size)
    if not 0.0 < size < math.inf:
        return size

    done = False
    if order <= _LARGEST_SMALL_ORDER:
        unpack_block(packed, start, order, 1.0 / size, matrix)
        tridiagonalize(matrix, order, values, work, vectors)
        done = diagonalize(order, values, work, vectors)
    if not done:
        unpack_block(packed, start, order, 1.0 / size, vectors)
        spare = len(integers) - 1  # The last integer receives LAPACK's error code.
        dsyevd(
            ref(VECTORS), ref(LOWER), ref(order), ptr(vectors), ref(order), ptr(values),
            ptr(work), ref(len(work)), ptr(integers), ref(spare), ptr(integers[spare:]),
        )  # fmt: skip
        if integers[spare] != 0:
            packed[start] = size = math.nan
    return size


@kernel
def project_block(packed: Floats, start: int, order: int, space: Workspace) -> None:
    matrix, vectors, values = space[:3]
    size = decompose(packed, start, order, space)
    if not 0.0 < size < math.inf:
        return

    # A₊ = Σ λ v vᵀ over λ > 0, or A + Σ |λ| v vᵀ over λ < 0: take the shorter sum.
    negatives = 0
    for k in range(order):
        negatives += values[k] < 0.0
    if negatives == 0:
        return
    sign, kept = (-1.0, 1.0) if 2 * negatives < order else (1.0, 0.0)
    rank = 0
    for k in range(order):
        if sign * values[k] > 0.0:
            root = math.sqrt(sign * values[k] * size)
            for j in range(order):
                vectors[at(rank * order + j)] = root * vectors[at(k * order + j)]
            rank += 1
    dsyrk(
        ref(LOWER), ref(PLAIN), ref(order), ref(rank), ref(1.0), ptr(vectors), ref(order),
        ref(0.0), ptr(matrix), ref(order),
    )  # fmt: skip
    for i in range(order):
        packed[start] = kept * packed[start] + matrix[i * order + i]
        for j in range(i + 1, order):
            entry = at(start + j - i)
            packed[entry] = kept * packed[entry] + _ROOT_TWO * matrix[at(i * order + j)]
        start += order - i


@kernel
def project_blocks(packed: Floats, starts: Ints, orders: Ints, space: Workspace) -> None:
    """Project the block of order `orders[k]` that begins at `packed[starts[k]]`, for every k.

    A block with an entry that is not finite is left so.
    """
    for k in range(len(orders)):
        if orders[k] > 1:
            project_block(packed, starts[k], orders[k], space)
        elif orders[k] == 1 and packed[starts[k]] < 0.0:
            packed[starts[k]] = 0.0
