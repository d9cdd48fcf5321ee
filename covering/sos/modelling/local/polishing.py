"""Remove the residual that an interior-point method leaves in a point inside its cone."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsmr

from covering.arrays import Floats
from covering.solvers.lagrangian.loop import largest
from covering.solvers.sdp.standard import ConicProgram

_REDUCTION = 1e-7
"""Of the residual. It takes the libraries' 1e-9 down to rounding error."""
_MAX_STEPS = 200
"""The rows of a Gram matrix are nearly orthogonal, so that a few dozen are usual."""


def polished(program: ConicProgram, point: Floats) -> Floats:
    """The nearest point with A y = b, if it is better once it is put back in the cone.

    A margin such as 10⁻⁶ |x|² may be the only constant of an identity, and a residual must be
    small beside that. Each entry moves in proportion to its diagonal, so that zeros stay.
    """
    left, right = program.blocks.lines
    roots = np.sqrt(np.abs(point[left == right]))
    freedom = roots[left] * roots[right]
    matrix = program.matrix @ sparse.diags_array(freedom)
    norms = np.sqrt((matrix * matrix).sum(axis=1))
    weights = 1 / np.where(norms > 0, norms, np.inf)

    def misses(y: Floats) -> Floats:
        return weights * (program.right_side - program.matrix @ y)

    if not 0 < largest(misses(point)) < np.inf:
        return point
    matrix = sparse.diags_array(weights) @ matrix
    step = lsmr(matrix, misses(point), atol=0.0, btol=_REDUCTION, maxiter=_MAX_STEPS)[0]
    moved = program.blocks.project(point + freedom * step)
    return moved if largest(misses(moved)) < largest(misses(point)) else point
