"""Exact reductions of a conic program, from the signs and the pattern of its data alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from covering.arrays import Bools, Floats, Ints
from covering.solvers.sdp.standard import ConeSizes, ConicProgram, by_rows


@dataclass(frozen=True)
class Reduced:
    """A program with the same optimum as the original, on some of its rows and columns."""

    program: ConicProgram
    rows: Ints
    columns: Ints
    alive: Bools
    """The columns that pruning left. The others are zero at every feasible point."""
    has_multiplier: Bools
    """The rows that pruning did not empty."""

    def primal(self, point: Floats) -> Floats:
        whole = np.zeros(len(self.alive))
        whole[self.columns] = point
        return whole

    def dual(self, multipliers: Floats) -> Floats:
        """NaN in the rows that pruning emptied, where the original need have no multiplier."""
        whole = np.where(self.has_multiplier, 0.0, np.nan)
        whole[self.rows] = multipliers
        return whole


def reduce(program: ConicProgram) -> Reduced | None:
    """Prune the program and split its blocks. None if that shows it to be infeasible."""
    entries = tuple(part[program.entries[2] != 0] for part in program.entries)
    alive = _prune(program, *entries)
    if alive is None:
        return None
    row, column, value = (part[alive[entries[1]]] for part in entries)
    rows, kept, component = _split(program, row, column, alive)
    columns, blocks = _arrange(program.blocks, kept, component)
    row_place, column_place = np.cumsum(rows) - 1, np.zeros(len(alive), dtype=int)
    column_place[columns] = np.arange(len(columns))
    used = rows[row]
    at, shape = (row_place[row[used]], column_place[column[used]]), (rows.sum(), len(columns))
    matrix = by_rows(*at, value[used], shape)
    smaller = ConicProgram(
        program.costs[columns], matrix, program.right_side[rows], blocks, program.offset
    )
    return Reduced(smaller, np.flatnonzero(rows), columns, alive, _marks(row, len(rows)))


def _marks(places: Ints, count: int) -> Bools:
    marked = np.zeros(count, dtype=bool)
    marked[places] = True
    return marked


def _prune(program: ConicProgram, row: Ints, column: Ints, value: Floats) -> Bools | None:
    """Diagonal facial reduction. Returns the columns that may be nonzero, or None if infeasible.

    If an equation sums diagonal entries of one sign to zero, they vanish with their rows and
    columns. So does a free entry that stands alone. For a plain sum of squares, repeating this
    prunes the basis at least to half the Newton polytope.
    """
    blocks, b = program.blocks, program.right_side
    left, right = blocks.lines
    is_free = column < blocks.free
    is_signed = (left == right)[column] & ~is_free
    kinds = [is_signed & (value > 0), is_signed & (value < 0), is_free, ~is_signed & ~is_free]
    alive, dead_lines = np.ones(blocks.size, dtype=bool), np.zeros(blocks.line_count, dtype=bool)
    while True:
        live = alive[column]
        plus, minus, free, crossed = (np.bincount(row[k & live], minlength=len(b)) for k in kinds)
        only_signed = free + crossed == 0
        if np.any(only_signed & (((b > 0) & (plus == 0)) | ((b < 0) & (minus == 0)))):
            return None
        lone_free = (free == 1) & (plus + minus + crossed == 0)
        forcing = (b == 0) & ((only_signed & (plus * minus == 0)) | lone_free)
        forced = column[forcing[row] & live]
        if not len(forced):
            return alive
        dead_lines[left[forced]] = True
        alive = ~(dead_lines[left] | dead_lines[right])


def _split(
    program: ConicProgram, row: Ints, column: Ints, alive: Bools
) -> tuple[Bools, Bools, Ints]:
    """The rows and columns that b, c and the diagonals reach, and the block of each line.

    The rest can be set to zero in any solution: no kept row holds them, and the matrices become
    block diagonal. This is the closure of term sparsity, and it finds every sign symmetry.
    """
    blocks, count = program.blocks, program.blocks.line_count
    left, right = blocks.lines
    occurs = _marks(column, blocks.size) | (alive & (program.costs != 0))
    used = _marks(np.append(left[occurs], right[occurs]), count)
    kept = (left == right) & used[left] & (left >= blocks.free) | (alive & (program.costs != 0))
    rows = program.right_side != 0
    component = None
    while True:
        rows[row[kept[column]]] = True
        grown = kept | _marks(column[rows[row]], blocks.size)
        if component is not None and np.array_equal(grown, kept):
            return rows, kept, component
        links = by_rows(left[grown], right[grown], np.ones(grown.sum()), (count, count))
        component = connected_components(links, directed=False)[1]
        kept = grown | (left != right) & (component[left] == component[right])


def _arrange(blocks: ConeSizes, kept: Bools, component: Ints) -> tuple[Ints, ConeSizes]:
    """The kept columns in the order of the new blocks. One of order 1 becomes a scalar."""
    columns = np.flatnonzero(kept)
    owner, sizes = component[blocks.lines[0][columns]], np.bincount(component)
    in_matrix = sizes[owner] > 1
    free = int(np.count_nonzero(columns < blocks.free))
    orders = tuple(sizes[np.unique(owner[in_matrix])].tolist())
    order = np.argsort(np.where(in_matrix, owner, -1), kind="stable")
    return columns[order], ConeSizes(free, int(np.count_nonzero(~in_matrix)) - free, orders)
