"""The Jacobian of a circuit as a sparse matrix, whose pattern is found once."""

import copy

import numpy as np
from scipy import sparse

from covering.arrays import Bools, Floats, Ints
from covering.budget import heed_budget
from covering.kernels.conic.circuit import Circuit
from covering.kernels.conic.derivatives import Sweeps, jacobian_entries
from covering.sos.first_order.circuits import QUICK_ENTRIES


class Jacobian:
    """Of a circuit's last outputs by its variables. An entry that vanishes by chance is stored."""

    def __init__(self, circuit: Circuit, rows: Ints, height: int, column_scales: Floats) -> None:
        """The outputs stand in these `rows` of a matrix of this `height`. The others are zero."""
        count = len(column_scales)
        reached = _reached(circuit, count + 1, rows, height)
        self.pattern = reached[:, :count]
        """True wherever an entry can differ from zero."""
        self._circuit, sources, weights = _without_leaves(circuit, count)
        width = reached.shape[1]
        visits = _within(reached, np.append(sources < count, np.ones(width - count, dtype=bool)))
        has_terms = np.diff(self._circuit.linear_starts) + np.diff(circuit.product_starts) > 0
        # With the columns reversed, each output's rows fall.
        swept = _within(visits[:, count + 1 :], has_terms)[:, ::-1].sorted_indices()
        outputs = np.full(height, count)  # The constant's slot, on which nothing depends.
        outputs[rows] = np.arange(width - len(rows), width)
        columns, unsigned = self.pattern.indices, np.uint32
        self._sweeps = Sweeps(
            outputs.astype(unsigned),
            swept.indptr.astype(unsigned),
            (len(has_terms) - 1 - swept.indices).astype(unsigned),
            visits.indptr.astype(unsigned),
            visits.indices.astype(unsigned),
            self.pattern.indptr.astype(unsigned),
            sources[columns].astype(unsigned),
            (weights * column_scales)[columns],
        )

    def at(self, slots: Floats) -> sparse.csr_array:
        # SciPy's constructor would take longer to check a small pattern than we do to fill it.
        matrix = copy.copy(self.pattern)
        matrix.indices, matrix.indptr = matrix.indices.copy(), matrix.indptr.copy()
        matrix.data = np.empty(len(matrix.indices))
        jacobian_entries(self._circuit, self._sweeps, slots, matrix.data)
        return matrix


def _without_leaves(circuit: Circuit, variables: int) -> tuple[Circuit, Ints, Floats]:
    """A leaf is a variable that enters one row only, and linearly, as Gram entries over monomials
    do. Its derivative is that row's times a weight, so the sweeps can pass it by.

    Also gives each variable the slot of that row and that weight; or else its own slot, and 1.
    """
    starts, slots = circuit.linear_starts.astype(np.int64), circuit.linear_slots
    uses = np.bincount(slots, minlength=variables)
    is_leaf = (slots < variables) & (uses[slots] == 1)
    is_leaf &= ~np.isin(slots, np.union1d(circuit.left_slots, circuit.right_slots))
    owners = variables + 1 + np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    sources, weights = np.arange(variables), np.ones(variables)
    sources[slots[is_leaf]] = owners[is_leaf]
    weights[slots[is_leaf]] = circuit.linear_weights[is_leaf]
    trimmed = circuit._replace(
        linear_starts=np.append(0, np.cumsum(~is_leaf))[starts].astype(np.uint64),
        linear_slots=slots[~is_leaf],
        linear_weights=circuit.linear_weights[~is_leaf],
    )
    return trimmed, sources, weights


def _reached(circuit: Circuit, inputs: int, rows: Ints, height: int) -> sparse.csr_array:
    """For each output, its own slot and all those that it depends on."""
    count = len(circuit.linear_starts) - 1
    width = inputs + count

    def table(columns: Ints, starts: Ints) -> sparse.csr_array:
        arrays = (np.ones(len(columns), bool), columns.astype(np.int32), starts.astype(np.int32))
        return sparse.csr_array(arrays, shape=(count, width))

    sources = (
        table(circuit.linear_slots, circuit.linear_starts)
        + table(circuit.left_slots, circuit.product_starts)
        + table(circuit.right_slots, circuit.product_starts)
    )
    places = (rows.astype(np.int32), np.arange(width - len(rows), width, dtype=np.int32))
    reached = layer = sparse.csr_array((np.ones(len(rows), bool), places), shape=(height, width))
    while layer.nnz:
        if layer.nnz > QUICK_ENTRIES:
            heed_budget()
        layer = layer[:, inputs:] @ sources
        layer.sort_indices()
        reached = reached + layer
    return reached


def _within(pattern: sparse.csr_array, is_kept: Bools) -> sparse.csr_array:
    """Without the entries in other columns."""
    kept = pattern.copy()
    kept.data = is_kept[kept.indices]
    kept.eliminate_zeros()
    return kept
