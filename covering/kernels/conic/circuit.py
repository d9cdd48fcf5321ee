"""Polynomial maps y ↦ (f, H) as sparse arrays, and SPG on their augmented Lagrangian.

A circuit fills a vector of slots in order: first y, then the constant 1, then one slot for each
row, which sums multiples of earlier slots and of products of two. The last slots are f and H.
"""

import math
from typing import NamedTuple

from covering.arrays import Floats, Ints
from covering.kernels.conic.lapack import PLAIN, dgemm, ptr, ref
from covering.kernels.conic.psd import Workspace, project_blocks, unpack_block
from covering.kernels.conic.spg import GRADIENT, PROJECT, VALUE, SpgState, advance
from covering.kernels.jit import kernel


class Circuit(NamedTuple):
    """Two sparse tables by rows. Indices are unsigned, which spares numba a test for each."""

    linear_starts: Ints
    linear_slots: Ints
    linear_weights: Floats
    product_starts: Ints
    left_slots: Ints
    right_slots: Ints
    product_weights: Floats


class Lagrangian(NamedTuple):
    """w f + ⟨λ, H⟩ + ρ‖H‖²/2 as a function of x, whose blocks are semidefinite.

    y is `scales` ∘ x, with each block X then replaced by R X R.
    """

    scales: Floats
    gradient_scales: Floats
    """As `scales`, but zero for a variable that is held fixed."""
    roots: Floats
    """The symmetric R of each block, one after the other; empty where all are the identity."""
    multipliers: Floats
    objective_weight: float
    penalty: float
    block_starts: Ints
    block_orders: Ints


@kernel
def forward(circuit: Circuit, slots: Floats) -> None:
    """Fill the slots that follow y and the constant."""
    linear_starts, linear_slots, linear_weights, product_starts, left, right, weights = circuit
    rows = len(linear_starts) - 1
    first = len(slots) - rows
    for row in range(rows):
        total = 0.0
        at, stop = linear_starts[row], linear_starts[row + 1]
        for k in range(at, stop):
            total += linear_weights[k] * slots[linear_slots[k]]
        at, stop = product_starts[row], product_starts[row + 1]
        for k in range(at, stop):
            total += weights[k] * slots[left[k]] * slots[right[k]]
        slots[first + row] = total


@kernel
def backward(circuit: Circuit, slots: Floats, adjoints: Floats) -> None:
    """Turn `adjoints`, zero but for weights v on the outputs, into Jᵀv on y."""
    linear_starts, linear_slots, linear_weights, product_starts, left, right, weights = circuit
    rows = len(linear_starts) - 1
    first = len(slots) - rows
    for row in range(rows - 1, -1, -1):
        adjoint = adjoints[first + row]
        for k in range(linear_starts[row], linear_starts[row + 1]):
            adjoints[linear_slots[k]] += linear_weights[k] * adjoint
        for k in range(product_starts[row], product_starts[row + 1]):
            share = weights[k] * adjoint
            adjoints[left[k]] += share * slots[right[k]]
            adjoints[right[k]] += share * slots[left[k]]


@kernel
def transform_blocks(
    packed: Floats, roots: Floats, starts: Ints, orders: Ints, space: Workspace
) -> None:
    """Replace each packed block X by R X R. The map is its own adjoint."""
    matrix, half = space.matrix, space.vectors
    at = 0
    for k in range(len(orders) if len(roots) else 0):
        start, n = starts[k], orders[k]
        unpack_block(packed, start, n, 1.0, matrix)
        dgemm(
            ref(PLAIN), ref(PLAIN), ref(n), ref(n), ref(n), ref(1.0), ptr(roots[at:]), ref(n),
            ptr(matrix), ref(n), ref(0.0), ptr(half), ref(n),
        )  # fmt: skip
        dgemm(
            ref(PLAIN), ref(PLAIN), ref(n), ref(n), ref(n), ref(1.0), ptr(half), ref(n),
            ptr(roots[at:]), ref(n), ref(0.0), ptr(matrix), ref(n),
        )  # fmt: skip
        for i in range(n):
            packed[start] = matrix[i * n + i]
            for j in range(i + 1, n):
                packed[start + j - i] = math.sqrt(2.0) * matrix[i * n + j]
            start += n - i
        at += n * n


@kernel
def descend(
    state: SpgState,
    circuit: Circuit,
    lagrangian: Lagrangian,
    slots: Floats,
    adjoints: Floats,
    space: Workspace,
) -> int:
    """Serve the requests of SPG until it pauses or ends."""
    scales, gradient_scales, roots, multipliers, weight, penalty, starts, orders = lagrangian
    trial, trial_gradient = state.trial, state.trial_gradient
    outputs = len(slots) - len(multipliers)
    value = 0.0
    while True:
        request = advance(state, value)
        if request == VALUE:
            for i in range(len(trial)):
                slots[i] = scales[i] * trial[i]
            transform_blocks(slots, roots, starts, orders, space)
            forward(circuit, slots)
            value = 0.0
            for i in range(len(multipliers)):
                residual = slots[outputs + i]
                value += residual * (multipliers[i] + 0.5 * penalty * residual)
            value += weight * slots[outputs - 1]
        elif request == GRADIENT:
            for i in range(outputs):
                adjoints[i] = 0.0
            adjoints[outputs - 1] = weight
            for i in range(len(multipliers)):
                adjoints[outputs + i] = multipliers[i] + penalty * slots[outputs + i]
            backward(circuit, slots, adjoints)
            transform_blocks(adjoints, roots, starts, orders, space)
            for i in range(len(trial)):
                trial_gradient[i] = gradient_scales[i] * adjoints[i]
        elif request == PROJECT:
            project_blocks(trial, starts, orders, space)
        else:
            return request
