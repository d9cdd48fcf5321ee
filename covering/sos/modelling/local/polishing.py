"""Remove the residual that an interior-point method leaves in a point inside its cone."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsmr

from covering.arrays import Floats
from covering.solvers.lagrangian.loop import largest
from covering.solvers.sdp.optimality import entry_sizes
from covering.solvers.sdp.standard import ConicProgram

_REDUCTION = 1e-7
"""Of the residual. It takes the libraries' 1e-9 down to rounding error."""
_ROUNDING = 1e-13
"""Beside the terms of a row. A thousand times the precision of floats allows for long sums."""
_MAX_STEPS = 200
"""The rows of a Gram matrix are nearly orthogonal, so that a few dozen are usual."""


def polished(program: ConicProgram, point: Floats) -> Floats:
    """The nearest point with A y = b, if it is better once it is put back in the cone.

    A margin such as 10⁻⁶ |x|² may be the only constant of an identity, and a residual must be
    small beside that. Each entry moves in proportion to its diagonal, so that zeros stay.
    """
    freedom, weights = _units(program, point)
    misses = _misses(program, point, weights)
    if not 0 < largest(misses) < np.inf:
        return point
    matrix = sparse.diags_array(weights) @ program.matrix @ sparse.diags_array(freedom)
    step = lsmr(matrix, misses, atol=0.0, btol=_REDUCTION, maxiter=_MAX_STEPS)[0]
    moved = program.blocks.project(point + freedom * step)
    return moved if largest(_misses(program, moved, weights)) < largest(misses) else point


def holds_to_rounding(program: ConicProgram, point: Floats) -> bool:
    """True of a polished point inside the cone, and not of one that only a tolerance let pass."""
    return largest(_misses(program, point, _units(program, point)[1])) <= _ROUNDING


def _units(program: ConicProgram, point: Floats) -> tuple[Floats, Floats]:
    """The size of each entry, and the inverse size of each row's terms."""
    sizes = entry_sizes(program, np.abs(point))
    terms = np.sqrt((program.matrix * program.matrix) @ sizes**2)
    return sizes, 1 / np.where(terms > 0, terms, np.inf)


def _misses(program: ConicProgram, point: Floats, weights: Floats) -> Floats:
    return weights * (program.right_side - program.matrix @ point)
