"""The polynomials of a union of pieces as flat arrays, and their values and normals.

Near a cusp a polynomial cancels to third order, so doubles would place the boundary only to 1e-5.
Sums that cancel are therefore repeated in pairs of doubles.
"""

import math
from typing import NamedTuple

import numba

from covering.arrays import Bools, Floats, Ints
from covering.kernels.jit import bare, kernel

_SPLITTER = 2.0**27 + 1
"""Veltkamp's factor, which splits a double into two halves whose products are exact."""


class Constraints(NamedTuple):
    """Constraint k owns the n + 1 sums from k (n + 1) on: its value, then its derivatives."""

    first_constraint: Ints
    """For each piece, and one more."""
    is_equality: Bools
    first_term: Ints
    """For each sum, and one more."""
    factors: Ints
    """For each term, its degree and then the axis of each factor."""
    coefficients: Floats
    """For each term, the nearest double and what that leaves over."""
    frames: Floats
    """For each piece, the origin of its own coordinates and then 1 / their scale."""


# These two rely on the order of their operations, which `kernel` would not keep.
@numba.njit(fastmath=False)
def _pair_times(high: float, low: float, factor: float) -> tuple[float, float]:
    product = high * factor
    a, b = _SPLITTER * high, _SPLITTER * factor
    a, b = a - (a - high), b - (b - factor)
    error = ((a * b - product) + a * (factor - b) + (high - a) * b) + (high - a) * (factor - b)
    return product, error + low * factor


@numba.njit(fastmath=False)
def _pair_plus(high: float, low: float, other: float, other_low: float) -> tuple[float, float]:
    total = high + other
    part = total - high
    error = ((high - (total - part)) + (other - part)) + (low + other_low)
    high = total + error
    return high, error - (high - total)


@bare
def polynomial_sum(table: Constraints, piece: int, index: int, x: Floats, doubt: float) -> float:
    """Sum `index` at x, repeated in pairs if it cancels to below `doubt` of its terms' size."""
    factors, frames, shrink = table.factors, table.frames, table.frames[piece, len(x)]
    total = size = 0.0
    for term in range(table.first_term[index], table.first_term[index + 1]):
        value = table.coefficients[term, 0]
        for k in range(factors[term, 0]):
            axis = factors[term, k + 1]
            value *= (x[axis] - frames[piece, axis]) * shrink
        total += value
        size += abs(value)
    if abs(total) >= doubt * size:
        return total
    total = rest = 0.0
    for term in range(table.first_term[index], table.first_term[index + 1]):
        high, low = table.coefficients[term, 0], table.coefficients[term, 1]
        for k in range(factors[term, 0]):
            axis = factors[term, k + 1]
            high, low = _pair_times(high, low, (x[axis] - frames[piece, axis]) * shrink)
        total, rest = _pair_plus(total, rest, high, low)
    return total if abs(total) > 3e-32 * size else 0.0


@kernel
def linearize(table: Constraints, piece: int, x: Floats, rows: Floats) -> int:
    """Write the piece near x as rows (a, b) that mean a · step <= b, with |a| = 1.

    Returns their number, or -1 if a constraint fails at x and has no slope to follow.
    """
    n, count = len(x), 0
    for k in range(table.first_constraint[piece], table.first_constraint[piece + 1]):
        length = 0.0
        for axis in range(n + 1):
            index = k * (n + 1) + (axis + 1) % (n + 1)  # The derivatives first, and the value last.
            rows[count, axis] = polynomial_sum(table, piece, index, x, 1e-9)
            length += rows[count, axis] ** 2 if axis < n else 0.0
        length, value = math.sqrt(length), rows[count, n]
        if not 0 < length < math.inf:
            if value == 0 or (value > 0 and not table.is_equality[k]):
                continue
            return -1
        for axis in range(n):
            rows[count, axis] /= -length
        rows[count, n] = value / (length * table.frames[piece, n])
        count += 1
        if table.is_equality[k]:
            for axis in range(n + 1):
                rows[count, axis] = -rows[count - 1, axis]
            count += 1
    return count
