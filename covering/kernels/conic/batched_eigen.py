"""Eigendecomposition of four small symmetric matrices at once, one in each of the `lanes`.

The steps are those of `eigen`, without its branches, as all lanes take the same path. The matrices
have norms of at most 1.
"""

from covering.arrays import Floats
from covering.kernels.conic.lanes import copysign, largest, load, spread, sqrt, store
from covering.kernels.jit import bare

_SWEEPS = 60
_EPSILON = 2.0**-51
_NUDGE = 1e-60
"""Added to a number's size, it keeps 0/0 out of a reflection or a rotation that is not needed."""


@bare
def tridiagonalize(matrix: Floats, order: int, diagonal: Floats, off: Floats) -> None:
    """Householder's reduction. Row k of `matrix` is left with the v of the reflection I − v vᵀ."""
    for k in range(order - 2):
        row = k * order
        head = load(matrix, row + k + 1)
        head = head + copysign(_NUDGE, head)
        squares = head * head
        for j in range(k + 2, order):
            squares = squares + load(matrix, row + j) * load(matrix, row + j)
        norm = copysign(sqrt(squares), head)
        store(off, k, 0.0 - norm)
        store(matrix, row + k + 1, head + norm)
        scale = 1.0 / sqrt(norm * (head + norm))
        for j in range(k + 1, order):
            store(matrix, row + j, scale * load(matrix, row + j))
        along = spread(0.0)
        for i in range(k + 1, order):
            total = spread(0.0)
            for j in range(k + 1, order):
                total = total + load(matrix, i * order + j) * load(matrix, row + j)
            store(diagonal, i, total)
            along = along + total * load(matrix, row + i)
        for i in range(k + 1, order):
            store(diagonal, i, load(diagonal, i) - 0.5 * along * load(matrix, row + i))
        for i in range(k + 1, order):
            v, w = load(matrix, row + i), load(diagonal, i)
            for j in range(k + 1, order):
                change = v * load(diagonal, j) + w * load(matrix, row + j)
                store(matrix, i * order + j, load(matrix, i * order + j) - change)
    for k in range(order):
        store(diagonal, k, load(matrix, k * order + k))
    store(off, order - 2, load(matrix, (order - 1) * order - 1))


@bare
def multiply_reflections(matrix: Floats, order: int, vectors: Floats) -> None:
    """The V with T = V A Vᵀ, from what `tridiagonalize` has left in `matrix`."""
    for i in range(order):
        for j in range(order):
            store(vectors, i * order + j, spread(1.0 if i == j else 0.0))
    for k in range(order - 3, -1, -1):
        for i in range(k + 1, order):
            total = spread(0.0)
            for j in range(k + 1, order):
                total = total + load(vectors, i * order + j) * load(matrix, k * order + j)
            for j in range(k + 1, order):
                change = total * load(matrix, k * order + j)
                store(vectors, i * order + j, load(vectors, i * order + j) - change)


@bare
def diagonalize(order: int, diagonal: Floats, off: Floats, vectors: Floats) -> bool:
    """QL steps with explicit shifts, which unlike implicit ones pass over a zero in `off`.

    The eigenvalues end in `diagonal`, and the rotations act on the rows of `vectors`.
    """
    for first in range(order - 1):
        sweeps = 0
        while largest(load(off, first)) > _EPSILON:
            sweeps += 1
            if sweeps > _SWEEPS:
                return False
            corner, square = load(diagonal, first), load(off, first) * load(off, first)
            half = 0.5 * (load(diagonal, first + 1) - corner)
            shift = corner - square / (half + copysign(sqrt(half * half + square) + _NUDGE, half))
            pivot = load(diagonal, order - 1) - shift
            sine, cosine = spread(0.0), spread(1.0)
            for i in range(order - 2, first - 1, -1):
                beside, entry = load(off, i), load(diagonal, i) - shift
                pivot = pivot + copysign(_NUDGE, pivot)
                g, h = cosine * beside, cosine * pivot
                radius = sqrt(pivot * pivot + beside * beside)
                store(off, i + 1, sine * radius)
                sine, cosine = beside / radius, pivot / radius
                pivot = cosine * entry - sine * g
                store(diagonal, i + 1, h + sine * (cosine * g + sine * entry) + shift)
                for j in range(i * order, (i + 1) * order):
                    upper, lower = load(vectors, j), load(vectors, j + order)
                    store(vectors, j, cosine * upper - sine * lower)
                    store(vectors, j + order, sine * upper + cosine * lower)
            store(off, first, sine * pivot + _NUDGE)  # Or it would sink to slow subnormal numbers.
            store(diagonal, first, cosine * pivot + shift)
    return True
