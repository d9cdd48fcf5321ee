"""Scaling of a conic program that undoes any choice of units, and the map back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from covering.arrays import Floats, Ints
from covering.errors import BEYOND_FLOATS, InputError
from covering.solvers.sdp.standard import ConicProgram, by_rows

# Entries more than 2³ below the fit lose weight, so that rounding noise does not set the units.
_NEGLIGIBLE_BITS = 3.0
_REWEIGHTINGS = 6
# Of b and c in the first fit. Where they disagree with A, the noise is more often theirs.
_FIRST_WEIGHT = 1e-2
# Up to this many scales, a dense solve of the normal equations is quicker than an iterative one.
_DENSE_SCALES = 400
_RIDGE = 1e-7


@dataclass(frozen=True)
class Scaled:
    """`program`, where y = `primal` · ỹ, λ = `dual` · λ̃, and the objective's unit is given."""

    original: ConicProgram
    program: ConicProgram
    primal: Floats
    dual: Floats
    objective: float


def equilibrate(program: ConicProgram, noise: float = 0.0) -> Scaled:
    """Curtis and Reid's scaling: bring the logarithms of A, b and c near 0 by least squares.

    A matrix block is scaled by a diagonal congruence, which keeps its cone. All factors are powers
    of two, so nothing is rounded. Entries below `noise` times the largest of b, of c or of their
    row of A take no part.
    """
    row, column, value = program.entries
    m, count = len(program.right_side), program.blocks.line_count
    left, right = program.blocks.lines
    # c is row m, and b is a column with a line of its own.
    in_b, in_c = np.flatnonzero(program.right_side), np.flatnonzero(program.costs)
    rows = np.concatenate([row, in_b, np.full(len(in_c), m)])
    columns = np.concatenate([column, np.full(len(in_b), len(left)), in_c])
    sizes = np.abs(np.concatenate([value, program.right_side[in_b], program.costs[in_c]]))
    places = [rows, *(m + 1 + np.append(lines, count)[columns] for lines in (left, right))]
    weights = np.where(np.arange(len(sizes)) < len(value), 1.0, _FIRST_WEIGHT)
    groups = np.where(columns == len(left), m + 1, rows)
    used = sizes > noise * _maxima(groups, sizes, m + 2)[groups]
    bits = _fit(np.array(places)[:, used], np.log2(sizes[used]), weights[used], m + count + 2)
    lines = np.exp2(np.round(bits[m + 1 : -1]))
    return _rescale(program, lines[left] * lines[right], np.exp2(np.round(bits[:m])))


def _rescale(program: ConicProgram, columns: Floats, empty_rows: Floats) -> Scaled:
    """Scale the columns as given, then each row of A, and b and c, to a largest entry near 1."""
    row, column, value = program.entries
    data = value * columns[column]
    largest = _maxima(row, np.abs(data), len(program.right_side))
    rows = np.where(largest > 0, 1 / power_of_two(largest), empty_rows)
    right_side, costs = rows * program.right_side, columns * program.costs
    b_size, c_size = (power_of_two(np.abs(v).max(initial=0.0)) for v in (right_side, costs))
    matrix = by_rows(row, column, data * rows[row], program.matrix.shape)
    unit = float(b_size * c_size)
    if not 0 < unit < np.inf:
        raise InputError(BEYOND_FLOATS)
    scaled = ConicProgram(
        costs / c_size, matrix, right_side / b_size, program.blocks, program.offset / unit
    )
    return Scaled(program, scaled, columns * b_size, rows * c_size, unit)


def _maxima(groups: Ints, sizes: Floats, count: int) -> Floats:
    maxima = np.zeros(count)
    np.maximum.at(maxima, groups, sizes)
    return maxima


def power_of_two(sizes: Floats) -> Floats:
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))


def _fit(places: Ints, logarithms: Floats, weights: Floats, count: int) -> Floats:
    """The u that makes each logarithm, plus the three entries of u at its places, near zero."""
    bits: Floats = np.zeros(count)
    for _ in range(_REWEIGHTINGS):
        bits = _least_squares(places, logarithms, weights, bits)
        below = np.maximum(-(logarithms + bits[places].sum(axis=0)) / _NEGLIGIBLE_BITS, 1.0)
        weights, previous = below**-2, weights
        if np.all(np.abs(weights - previous) <= 0.3 * previous):
            break
    return bits


def _least_squares(places: Ints, logarithms: Floats, weights: Floats, start: Floats) -> Floats:
    count = len(start)
    pull = -np.bincount(places.ravel(), np.tile(weights * logarithms, 3), count)
    if count <= _DENSE_SCALES:
        pairs = (places[:, None] * count + places[None, :]).ravel()
        normal = np.bincount(pairs, np.tile(weights, 9), count**2).reshape(count, count)
        return np.linalg.solve(normal + _RIDGE * np.eye(count), pull)
    at = np.tile(np.arange(len(weights)), 3), places.ravel()
    design = sparse.csr_array((np.tile(np.sqrt(weights), 3), at), (len(weights), count))
    normal = design.T @ design + _RIDGE * sparse.eye_array(count)
    jacobi = sparse.diags_array(1 / normal.diagonal())
    return cg(normal, pull, start, rtol=1e-6, maxiter=300, M=jacobi)[0]
