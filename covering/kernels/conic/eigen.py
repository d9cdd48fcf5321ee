"""Eigendecomposition of small symmetric matrices, where LAPACK's overhead exceeds its arithmetic.

A matrix is the leading order² entries of a flat array, by rows.
"""

import math

import numpy as np

from covering.arrays import Floats
from covering.kernels.jit import kernel

at = np.uintp
"""Marks an index as not negative. Without numba's test of the sign, the loops run twice as fast."""

_SWEEPS = 60
_EPSILON = 2.0**-52


@kernel
def tridiagonalize(
    matrix: Floats, order: int, diagonal: Floats, off: Floats, vectors: Floats
) -> None:
    """Householder's reduction to T = V A Vᵀ, with V in `vectors`. Destroys the full `matrix`."""
    for i in range(order * order):
        vectors[at(i)] = 0.0
    for i in range(order):
        vectors[i * order + i] = 1.0
    for k in range(order - 1):
        row = k * order
        tail = 0.0
        for j in range(k + 2, order):
            tail += matrix[at(row + j)] ** 2
        head = matrix[row + k + 1]
        if tail < 1e-200:
            off[k] = head
            continue
        norm = math.copysign(math.sqrt(head * head + tail), head)
        off[k] = -norm
        # The reflection is I - weight v vᵀ, and v takes the place of row k.
        matrix[row + k + 1] = head + norm
        weight = 1.0 / (norm * (head + norm))
        along = 0.0
        for i in range(k + 1, order):
            total = 0.0
            for j in range(k + 1, order):
                total += matrix[at(i * order + j)] * matrix[at(row + j)]
            diagonal[at(i)] = weight * total
            along += diagonal[at(i)] * matrix[at(row + i)]
        for i in range(k + 1, order):
            diagonal[at(i)] -= 0.5 * weight * along * matrix[at(row + i)]
        for i in range(k + 1, order):
            v, w = matrix[at(row + i)], diagonal[at(i)]
            for j in range(k + 1, order):
                matrix[at(i * order + j)] -= v * diagonal[at(j)] + w * matrix[at(row + j)]
        for j in range(1, order):
            total = 0.0
            for i in range(k + 1, order):
                total += matrix[at(row + i)] * vectors[at(i * order + j)]
            total *= weight
            for i in range(k + 1, order):
                vectors[at(i * order + j)] -= total * matrix[at(row + i)]
    for k in range(order):
        diagonal[k] = matrix[k * order + k]
    off[order - 1] = 0.0


@kernel
def diagonalize(order: int, diagonal: Floats, off: Floats, vectors: Floats) -> bool:
    """Implicit QL steps on a tridiagonal matrix whose entries are at most about 1 in size.

    The eigenvalues end in `diagonal`, unsorted, and the rotations act on the rows of `vectors`.
    """
    for first in range(order - 1):
        for sweep in range(_SWEEPS + 1):
            last = first
            while abs(off[last]) > _EPSILON:
                last += 1
            if last == first:
                break
            if sweep == _SWEEPS:
                return False
            g = (diagonal[first + 1] - diagonal[first]) / (2.0 * off[first])
            shift = diagonal[first] - off[first] / (g + math.copysign(math.sqrt(g * g + 1.0), g))
            g = diagonal[last] - shift
            sine, cosine, carried = 1.0, 1.0, 0.0
            for i in range(last - 1, first - 1, -1):
                f, b = sine * off[i], cosine * off[i]
                radius = math.sqrt(f * f + g * g)
                if radius < 1e-150:
                    return False
                off[i + 1] = radius
                sine, cosine = f / radius, g / radius
                g = diagonal[i + 1] - carried
                radius = (diagonal[at(i)] - g) * sine + 2.0 * cosine * b
                carried = sine * radius
                diagonal[i + 1] = g + carried
                g = cosine * radius - b
                for j in range(i * order, (i + 1) * order):
                    upper, lower = vectors[at(j)], vectors[at(j + order)]
                    vectors[at(j)] = cosine * upper - sine * lower
                    vectors[at(j + order)] = sine * upper + cosine * lower
            diagonal[first] -= carried
            off[first], off[last] = g, 0.0
    return True
