"""Polynomial maps y ↦ (f, H) as sparse arrays, and SPG on their augmented Lagrangian.

A circuit fills a vector of slots in order: first y, then the constant 1, then one slot for each
row, which sums multiples of earlier slots and of products of two. The last slots are f and H.
"""

import math
from typing import NamedTuple

from covering.arrays import Floats, Ints
from covering.kernels.conic.batched_psd import Batches, project_batches
from covering.kernels.conic.eigen import at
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


class Skyline(NamedTuple):
    """A square matrix whose row i is `entries[starts[i]:starts[i + 1]]` from column `firsts[i]` on.

    It acts on the leading entries of a vector, so with no rows it is the identity.
    """

    entries: Floats
    starts: Ints
    firsts: Ints


class Lagrangian(NamedTuple):
    """w f + ⟨λ, W H⟩ + ρ‖W H‖²/2 + κ‖x − anchor‖²/2 as a function of x, with semidefinite blocks.

    y is `scales` ∘ (x + `offset`), with its first entries then multiplied by `mixing`, and each
    block X replaced by R X R.
    """

    scales: Floats
    gradient_scales: Floats
    """As `scales`, but zero for a variable that is held fixed."""
    offset: Floats
    roots: Floats
    """The symmetric R of each block, one after the other; empty where all are the identity."""
    mixing: Skyline
    whitening: Skyline
    """W."""
    anchor: Floats
    """Empty where there is no proximal term."""
    proximal_weight: float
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
        start, stop = linear_starts[row], linear_starts[row + 1]
        for k in range(start, stop):
            total += linear_weights[k] * slots[linear_slots[k]]
        start, stop = product_starts[row], product_starts[row + 1]
        for k in range(start, stop):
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
def backward_many(circuit: Circuit, slots: Floats, adjoints: Floats) -> None:
    """`backward` for many v at once: `adjoints` has a column for each."""
    linear_starts, linear_slots, linear_weights, product_starts, left, right, weights = circuit
    rows = len(linear_starts) - 1
    first = len(slots) - rows
    for row in range(rows - 1, -1, -1):
        source, low, high = first + row, 0, adjoints.shape[1]
        while low < high and adjoints[source, low] == 0.0:
            low += 1
        while low < high and adjoints[source, high - 1] == 0.0:
            high -= 1
        if low == high:
            continue
        for k in range(linear_starts[row], linear_starts[row + 1]):
            target, weight = linear_slots[k], linear_weights[k]
            for j in range(at(low), at(high)):
                adjoints[target, j] += weight * adjoints[at(source), j]
        for k in range(product_starts[row], product_starts[row + 1]):
            for target, other in ((left[k], right[k]), (right[k], left[k])):
                weight = weights[k] * slots[other]
                for j in range(at(low), at(high)):
                    adjoints[target, j] += weight * adjoints[at(source), j]


@kernel
def transform_blocks(
    packed: Floats, roots: Floats, starts: Ints, orders: Ints, space: Workspace
) -> None:
    """Replace each packed block X by R X R. The map is its own adjoint."""
    matrix, half = space.matrix, space.vectors
    offset = 0
    if not len(roots):
        return
    for k in range(len(orders)):
        start, n = starts[k], orders[k]
        unpack_block(packed, start, n, 1.0, matrix)
        dgemm(
            ref(PLAIN), ref(PLAIN), ref(n), ref(n), ref(n), ref(1.0), ptr(roots[offset:]), ref(n),
            ptr(matrix), ref(n), ref(0.0), ptr(half), ref(n),
        )  # fmt: skip
        dgemm(
            ref(PLAIN), ref(PLAIN), ref(n), ref(n), ref(n), ref(1.0), ptr(half), ref(n),
            ptr(roots[offset:]), ref(n), ref(0.0), ptr(matrix), ref(n),
        )  # fmt: skip
        for i in range(n):
            packed[start] = matrix[i * n + i]
            for j in range(i + 1, n):
                packed[start + j - i] = math.sqrt(2.0) * matrix[i * n + j]
            start += n - i
        offset += n * n


@kernel
def multiply(matrix: Skyline, vector: Floats, scratch: Floats) -> None:
    """In place."""
    entries, starts, firsts = matrix
    for i in range(len(firsts)):
        row, part, total = entries[starts[i] : starts[i + 1]], vector[firsts[i] :], 0.0
        for j in range(len(row)):
            total += row[j] * part[j]
        scratch[i] = total
    for i in range(len(firsts)):
        vector[i] = scratch[i]


@kernel
def multiply_transposed(matrix: Skyline, vector: Floats, scratch: Floats) -> None:
    """In place."""
    entries, starts, firsts = matrix
    for i in range(len(firsts)):
        scratch[i], vector[i] = vector[i], 0.0
    for i in range(len(firsts)):
        row, part, weight = entries[starts[i] : starts[i + 1]], vector[firsts[i] :], scratch[i]
        for j in range(len(row)):
            part[j] += weight * row[j]


@kernel
def descend(
    state: SpgState,
    circuit: Circuit,
    lagrangian: Lagrangian,
    slots: Floats,
    adjoints: Floats,
    scratch: Floats,
    space: Workspace,
    batches: Batches,
) -> int:
    """Serve the requests of SPG until it pauses or ends. `batches` has all blocks, or none."""
    scales, gradient_scales, offset, roots, mixing, whitening, anchor = lagrangian[:7]
    proximal_weight, multipliers, weight, penalty, starts, orders = lagrangian[7:]
    trial, trial_gradient = state.trial, state.trial_gradient
    outputs = len(slots) - len(multipliers)
    value = 0.0
    while True:
        request = advance(state, value)
        if request == VALUE:
            for i in range(len(trial)):
                slots[i] = scales[i] * (trial[i] + offset[i])
            multiply(mixing, slots, scratch)
            transform_blocks(slots, roots, starts, orders, space)
            forward(circuit, slots)
            multiply(whitening, slots[outputs:], scratch)
            value = 0.0
            for i in range(len(multipliers)):
                residual = slots[outputs + i]
                value += residual * (multipliers[i] + 0.5 * penalty * residual)
            value += weight * slots[outputs - 1]
            for i in range(len(anchor)):
                value += 0.5 * proximal_weight * (trial[i] - anchor[i]) ** 2
        elif request == GRADIENT:
            for i in range(outputs):
                adjoints[i] = 0.0
            adjoints[outputs - 1] = weight
            for i in range(len(multipliers)):
                adjoints[outputs + i] = multipliers[i] + penalty * slots[outputs + i]
            multiply_transposed(whitening, adjoints[outputs:], scratch)
            backward(circuit, slots, adjoints)
            transform_blocks(adjoints, roots, starts, orders, space)
            multiply_transposed(mixing, adjoints, scratch)
            for i in range(len(trial)):
                trial_gradient[i] = gradient_scales[i] * adjoints[i]
            for i in range(len(anchor)):
                trial_gradient[i] += proximal_weight * (trial[i] - anchor[i])
        elif request == PROJECT and len(batches.orders):
            project_batches(trial, batches, space)
        elif request == PROJECT:
            project_blocks(trial, starts, orders, space)
        else:
            return request
