"""Projection onto the semidefinite cone of four blocks at a time. The layout is that of `psd`."""

import math
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.conic.batched_eigen import diagonalize, multiply_reflections, tridiagonalize
from covering.kernels.conic.eigen import at
from covering.kernels.conic.lanes import WIDTH, load, maximum, spread, store
from covering.kernels.conic.psd import Workspace, project_block
from covering.kernels.jit import bare, kernel

_ROOT_TWO = math.sqrt(2.0)
_LARGEST_ORDER = 48
"""Four larger matrices do not fit in the processor's cache."""
_ALIGNMENT = 8 * WIDTH


class Batches(NamedTuple):
    """Blocks by falling order, and scratch space for four of them."""

    starts: Ints
    orders: Ints
    matrix: Floats
    vectors: Floats
    values: Floats
    off: Floats
    norms: Floats


def batches(starts: Ints, orders: Ints) -> Batches:
    falling = np.argsort(-orders, kind="stable")
    order = min(int(orders.max(initial=1)), _LARGEST_ORDER)
    scratch = map(_aligned, (order**2, order**2, order, order, 1))
    return Batches(starts[falling], orders[falling], *scratch)


def _aligned(count: int) -> Floats:
    """Room for so many lanes, none of which straddles two lines of the cache."""
    room = np.zeros(WIDTH * (count + 1))
    return room[-room.ctypes.data % _ALIGNMENT // room.itemsize :][: WIDTH * count]


@bare
def _gather(packed: Floats, start: int, own: int, lane: int, order: int, matrix: Floats) -> float:
    """Put a block of order `own` over its norm into a lane of zeros, and return that norm."""
    norm = 0.0
    for i in range(start, start + own * (own + 1) // 2):
        norm += packed[at(i)] ** 2
    norm = math.sqrt(norm)
    if 0.0 < norm < math.inf:
        scale = 1.0 / norm
        for i in range(own):
            matrix[at(WIDTH * (i * order + i) + lane)] = scale * packed[at(start)]
            for j in range(i + 1, own):
                entry = scale / _ROOT_TWO * packed[at(start + j - i)]
                matrix[at(WIDTH * (i * order + j) + lane)] = entry
                matrix[at(WIDTH * (j * order + i) + lane)] = entry
            start += own - i
    return norm


@bare
def _positive_part(order: int, values: Floats, vectors: Floats, matrix: Floats) -> None:
    """The upper triangle of Σ max(λ, 0) v vᵀ. Each row's weighted entries pass through row N − 1,
    which is the last to be filled."""
    spare = (order - 1) * order
    for i in range(order):
        for k in range(order):
            store(matrix, spare + k, maximum(load(values, k), 0.0) * load(vectors, k * order + i))
        for j in range(i, order):
            total = spread(0.0)
            for k in range(order):
                total = total + load(matrix, spare + k) * load(vectors, k * order + j)
            store(matrix, i * order + j, total)


@bare
def _project_together(packed: Floats, first: int, count: int, blocks: Batches) -> bool:
    """Smaller blocks are padded with zeros. Returns False, with nothing changed, if it fails."""
    starts, orders, matrix, vectors, values, off, norms = blocks
    order = orders[first]
    for i in range(order * order):
        store(matrix, i, spread(0.0))
    for lane in range(count):
        k = first + lane
        norms[lane] = _gather(packed, starts[k], orders[k], lane, order, matrix)
    tridiagonalize(matrix, order, values, off)
    multiply_reflections(matrix, order, vectors)
    if not diagonalize(order, values, off, vectors):
        return False
    _positive_part(order, values, vectors, matrix)
    for lane in range(count):
        start, own, norm = starts[first + lane], orders[first + lane], norms[lane]
        if norm < math.inf:
            for i in range(own):
                for j in range(i, own):
                    weight = norm if i == j else _ROOT_TWO * norm
                    packed[at(start + j - i)] = weight * matrix[at(WIDTH * (i * order + j) + lane)]
                start += own - i
    return True


@kernel
def project_batches(packed: Floats, blocks: Batches, space: Workspace) -> None:
    """As `project_blocks`, up to rounding."""
    starts, orders = blocks.starts, blocks.orders
    first = 0
    while first < len(orders):
        order, count = orders[first], min(WIDTH, len(orders) - first)
        if order == 1 and packed[starts[first]] < 0.0:
            packed[starts[first]] = 0.0
        if 1 < order <= _LARGEST_ORDER and _project_together(packed, first, count, blocks):
            first += count
            continue
        if order > 1:
            project_block(packed, starts[first], order, space)
        first += 1
