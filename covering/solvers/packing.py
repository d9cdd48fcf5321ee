"""Symmetric matrices as vectors, in the layout of `covering.kernels.conic.psd`."""

import functools
import math

import numpy as np

from covering.arrays import Floats, Ints


@functools.lru_cache(maxsize=256)
def triangle(order: int) -> tuple[Ints, Ints, Floats]:
    """The row, the column and the weight (1 or √2) of each packed entry."""
    rows, columns = np.triu_indices(order)
    return rows, columns, np.where(rows == columns, 1.0, math.sqrt(2.0))


def pack(matrices: Floats) -> Floats:
    """Pack the symmetric matrices in the last two axes."""
    rows, columns, weights = triangle(matrices.shape[-1])
    return matrices[..., rows, columns] * weights


def unpack(packed: Floats) -> Floats:
    """The symmetric matrices that are packed along the last axis."""
    order = math.isqrt(2 * packed.shape[-1])
    rows, columns, weights = triangle(order)
    matrices = np.empty((*packed.shape[:-1], order, order))
    matrices[..., rows, columns] = matrices[..., columns, rows] = packed / weights
    return matrices
