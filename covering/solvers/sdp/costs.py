"""What a program would cost in each library, and so which to take.

The seconds are fitted to the times in docs/measurements/solvers.md, and the bytes to peak memory.
"""

import os
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from covering.errors import InputError
from covering.solvers.sdp.standard import ConicProgram

MOST_BYTES = 8e9
_BYTES_IN_USE = 1.5e9
"""About the address space of a process before it calls a library."""
# The second library is tried if it needs at most this long a step, or this many times the first's.
_QUICK_STEP_SECONDS, _SLOWER_AT_MOST = 0.05, 10.0
_LEAST_QICS_SECONDS = 2e-3
_TINY_ROWS, _TINY_BLOCKS, _TINY_BYTES = 300, 30, 1e8
"""Within the first two, a step of QICS counts as quick, and either library fits in the third."""


class ProgramTooLarge(InputError):
    """A program that would not fit in memory with either library."""


class Cost(NamedTuple):
    step_seconds: float
    bytes: float


def clarabel_cost(program: ConicProgram) -> Cost:
    """It holds a dense square for each block's triangle. Fill-in between blocks is not foreseen."""
    squares = sum((n * (n + 1) // 2) ** 2 for n in program.blocks.orders)
    return Cost(5e-8 * squares, 52 * squares + 140 * program.matrix.nnz)


def qics_cost(program: ConicProgram) -> Cost:
    """It holds the Schur complement, and an equation's part in a block of order n as a dense
    matrix if that has n entries. If 1% of all entries are there, every part is dense."""
    m, blocks = len(program.right_side), program.blocks
    orders, entries = np.array(blocks.orders, float), sparse.coo_array(program.matrix)
    block = np.searchsorted(blocks.starts, entries.col, side="right")  # 0 for the scalars.
    left, right = (lines[entries.col] for lines in blocks.lines)
    shape = (m, len(orders) + 1)
    counts = sparse.csr_array((np.where(left == right, 1, 2), (entries.row, block)), shape)[:, 1:]
    full = np.bincount(counts.indices, counts.data >= orders[counts.indices], len(orders))
    dense = np.where(counts.sum(axis=0) > 0.01 * m * orders**2, m, full) * orders**2
    seconds = _LEAST_QICS_SECONDS + 3e-5 * m + 1.5e-11 * m**3 + len(orders) * (5e-4 + 4e-9 * m**2)
    seconds += float(2e-9 * (orders**3).sum() + 1e-10 * orders @ dense)
    size = blocks.scalars + (orders**2).sum()
    return Cost(seconds, float(28 * m**2 + 360 * size + 32 * dense.sum() + 40 * entries.nnz))


def libraries_for(program: ConicProgram, method: str = "auto") -> list[str]:
    """Of those that fit in memory, the quicker first, then the other unless it is far slower."""
    costs, orders = {"clarabel": clarabel_cost(program)}, program.blocks.orders
    if program.blocks.size > program.blocks.free:  # QICS needs a cone.
        if method == "auto" and _is_tiny(program, costs["clarabel"]):
            return ["clarabel", "qics"]
        costs["qics"] = qics_cost(program)
    if method in costs:
        costs = {method: costs[method]}
    room = _room()
    seconds = {name: cost.step_seconds for name, cost in costs.items() if cost.bytes <= room}
    if not seconds:
        least = min(cost.bytes for cost in costs.values())
        raise ProgramTooLarge(
            f"the program is too large for {method if method in costs else 'Clarabel and QICS'}:"
            f" its {len(program.right_side):,} equations and {len(orders):,} blocks of order up to"
            f" {max(orders, default=1):,} need {least / 1e9:,.1f} GB, of {room / 1e9:.1f} allowed"
        )
    longest = max(_QUICK_STEP_SECONDS, _SLOWER_AT_MOST * min(seconds.values()))
    return sorted((name for name in seconds if seconds[name] <= longest), key=seconds.__getitem__)


def _is_tiny(program: ConicProgram, clarabel: Cost) -> bool:
    """Then Clarabel beats QICS's least step, and estimating QICS's would cost more than a few."""
    is_short = len(program.right_side) <= _TINY_ROWS and len(program.blocks.orders) <= _TINY_BLOCKS
    return is_short and clarabel.step_seconds <= _LEAST_QICS_SECONDS and _room() >= _TINY_BYTES


def _room() -> float:
    """The bytes that a library may take: at most half the machine's, and what `ulimit` leaves."""
    room = MOST_BYTES
    with suppress(ImportError):  # Windows has neither.
        import resource

        room = min(room, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2)
        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            room = min(room, max(limit - _BYTES_IN_USE, limit / 4))
    return room
