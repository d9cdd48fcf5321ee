"""The Jacobian of a circuit's outputs, and the second derivatives of their weighted sum."""

from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.conic.circuit import Circuit, backward
from covering.kernels.conic.eigen import at
from covering.kernels.jit import kernel


class Sweeps(NamedTuple):
    """For each output, the rows to sweep, the slots to clear afterwards, and its entries."""

    outputs: Ints
    """The slot of each."""
    row_starts: Ints
    rows: Ints
    """The circuit's rows that it depends on, in falling order. Empty ones are left out."""
    visit_starts: Ints
    visits: Ints
    """The slots whose adjoints those rows touch."""
    entry_starts: Ints
    sources: Ints
    factors: Floats
    """An entry is its factor times the adjoint of its source."""


@kernel
def jacobian_entries(circuit: Circuit, sweeps: Sweeps, slots: Floats, entries: Floats) -> None:
    """One backward sweep for each output, through only the slots that it depends on."""
    linear_starts, linear_slots, linear_weights, product_starts, left, right, weights = circuit
    outputs, row_starts, rows, visit_starts, visits, entry_starts, sources, factors = sweeps
    first, one = at(len(slots) - len(linear_starts) + 1), at(1)
    adjoints = np.zeros(len(slots))
    for output in range(len(outputs)):
        adjoints[outputs[output]] = 1.0
        for place in range(row_starts[output], row_starts[output + 1]):
            row = at(rows[place])
            adjoint = adjoints[first + row]
            for k in range(linear_starts[row], linear_starts[row + one]):
                adjoints[linear_slots[k]] += linear_weights[k] * adjoint
            for k in range(product_starts[row], product_starts[row + one]):
                share = weights[k] * adjoint
                adjoints[left[k]] += share * slots[right[k]]
                adjoints[right[k]] += share * slots[left[k]]
        for k in range(entry_starts[output], entry_starts[output + 1]):
            entries[k] = factors[k] * adjoints[sources[k]]
        for k in range(visit_starts[output], visit_starts[output + 1]):
            adjoints[visits[k]] = 0.0


@kernel
def seed_curvature(
    circuit: Circuit, slots: Floats, adjoints: Floats, tangents: Floats, seeds: Floats
) -> None:
    """Fill the `tangents` that follow a direction in y, and add to `seeds` what each product
    contributes to the change of the `adjoints`. `backward` turns those into the Hessian's product
    with that direction."""
    linear_starts, linear_slots, linear_weights, product_starts, left, right, weights = circuit
    rows = len(linear_starts) - 1
    first = len(slots) - rows
    for row in range(rows):
        total, adjoint = 0.0, adjoints[first + row]
        for k in range(linear_starts[row], linear_starts[row + 1]):
            total += linear_weights[k] * tangents[linear_slots[k]]
        for k in range(product_starts[row], product_starts[row + 1]):
            of_left, of_right = weights[k] * tangents[left[k]], weights[k] * tangents[right[k]]
            total += of_left * slots[right[k]] + of_right * slots[left[k]]
            seeds[left[k]] += adjoint * of_right
            seeds[right[k]] += adjoint * of_left
        tangents[first + row] = total


@kernel
def differentiate_by_colours(
    circuit: Circuit, slots: Floats, adjoints: Floats, colours: Ints, effects: Floats, mixed: Floats
) -> None:
    """Move all unknowns of one colour together. That colour's row of `effects` gets the change of
    the last slots, and its row of `mixed`, which starts as zeros, that of the `adjoints`."""
    tangents = np.zeros(len(slots))
    for colour in range(len(mixed)):
        for unknown in range(len(colours)):
            tangents[unknown] = 1.0 if colours[unknown] == colour else 0.0
        seed_curvature(circuit, slots, adjoints, tangents, mixed[colour])
        backward(circuit, slots, mixed[colour])
        first = len(slots) - effects.shape[1]
        for k in range(effects.shape[1]):
            effects[colour, k] = tangents[first + k]
