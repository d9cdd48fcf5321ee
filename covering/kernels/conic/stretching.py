"""Nesterov and Todd's scaling of every multiplier of a program."""

import math

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.conic.circuit import transform_blocks
from covering.kernels.conic.lapack import PLAIN, TRANSPOSED, dgemm, ptr, ref
from covering.kernels.conic.psd import Workspace, decompose
from covering.kernels.jit import kernel

_GROWTH = 0.9
"""R² grows like this power of a large eigenvalue. At 1, the large ones move so freely that their
products with the unknowns make subproblems stiff."""


@kernel
def stretch_blocks(
    grams: Floats, slopes: Floats, floor: float, starts: Ints, orders: Ints, space: Workspace
) -> Floats:
    """Returns each block's R, and replaces its X in `grams` by R⁻¹ X R⁻¹. `slopes` holds S ⪰ 0.

    R² is about the positive matrix with floor · (R² − R⁻²) = X − S, as in the smoothing of Chen,
    Harker, Kanzow and Smale: large where X is, and small where S is.
    """
    scaled, vectors, values = space[:3]
    difference = np.empty(len(grams))
    for i in range(len(grams)):
        difference[i] = grams[i] - slopes[i]
    entries = 0
    for n in orders:
        entries += n * n
    roots, inverses = np.zeros(entries), np.zeros(entries)
    offset = 0
    for k in range(len(orders)):
        n = orders[k]
        norm = decompose(difference, starts[k], n, space)
        if 0.0 < norm < math.inf:
            for i in range(n):
                power = _GROWTH / 2 if values[i] > 0.0 else 0.5
                values[i] = math.exp(power * math.asinh(norm * values[i] / (2.0 * floor)))
            for target in (roots, inverses):
                for i in range(n):
                    for j in range(i * n, (i + 1) * n):
                        scaled[j] = values[i] * vectors[j]
                    values[i] = 1.0 / values[i]
                dgemm(
                    ref(PLAIN), ref(TRANSPOSED), ref(n), ref(n), ref(n), ref(1.0), ptr(scaled),
                    ref(n), ptr(vectors), ref(n), ref(0.0), ptr(target[offset:]), ref(n),
                )  # fmt: skip
        else:
            for i in range(n):
                roots[offset + i * n + i] = inverses[offset + i * n + i] = 1.0
        offset += n * n
    transform_blocks(grams, inverses, starts, orders, space)
    return roots
