"""The process that `ahead` starts: `python -m covering.kernels.families nets trees`.

Each family gives its kernels with arguments of the types that their callers pass.
"""

import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np

from covering.kernels.ahead import Family
from covering.kernels.bounds import branching, choice
from covering.kernels.conic import barrier
from covering.kernels.conic.barrier_state import Blocks, Center, new_scratch
from covering.kernels.geometry.constraints import Constraints
from covering.kernels.nets import state, walk

Calls = Iterator[tuple[Any, tuple[Any, ...]]]

_VECTOR, _MATRIX = np.zeros(2), np.zeros((2, 2))
_INDICES, _TABLE, _FLAGS = np.arange(2), np.zeros((2, 2), np.int64), np.zeros(1, bool)


def _barrier() -> Calls:
    blocks = Blocks(_MATRIX, _INDICES, _FLAGS, _INDICES)
    arrays: dict[str, Any] = dict.fromkeys(Center._fields, _MATRIX)
    arrays |= dict.fromkeys(("dual", "step", "free_values", "balance"), _VECTOR)
    center = Center(**arrays)._replace(order=np.zeros(2, np.int32))
    yield barrier.find_roots, (blocks, center, new_scratch(blocks), _MATRIX)
    # Last, since the process that needs both may be at work on this one already.
    yield barrier.find_center, (blocks, center, new_scratch(blocks), 0.0, 0.0, 0)


def _nets() -> Calls:
    first = state.new_state(sides=3, balls=1, is_disk=False, level=1.0)
    settings = state.Settings(False, _VECTOR, _TABLE, 0, 0.0)
    yield walk.walk, (first, settings, state.new_scratch(first, settings), state.new_output(), 0)


def _trees() -> Calls:
    branch = choice.new_branch(_MATRIX, 1, 1.0, choice.Strategy(_VECTOR, 0.0, 0.0))
    nodes, voronoi = branching.new_nodes(1, 1, 2), choice.new_voronoi(_MATRIX, 1, 0)
    table = Constraints(_INDICES, _FLAGS, _INDICES, _TABLE, _MATRIX, _MATRIX)
    boundary = choice.Boundary(table, _MATRIX, _TABLE, _MATRIX, _MATRIX)
    yield branching.search, (branch, 0, branching.new_stack(), nodes, 0, boundary, voronoi)
    yield branching.in_preorder, (nodes, 0, _INDICES, np.zeros((1, 1, 2), np.int32))


def signatures(family: Family) -> list[tuple[Any, tuple[Any, ...]]]:
    """Its kernels, each with the types of its arguments."""
    calls = {Family.BARRIER: _barrier, Family.NETS: _nets, Family.TREES: _trees}[family]
    return [(kernel, tuple(map(numba.typeof, arguments))) for kernel, arguments in calls()]


def _end_with_input() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_input, daemon=True).start()
    for name in sys.argv[1:]:
        for kernel, signature in signatures(Family(name)):
            kernel.compile(signature)
