"""Clarabel and QICS, each as a function from a conic program to its last iterate.

Both get the dual, with λ as their variables. Neither is imported before it is used.
"""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.budget import Budget, clock
from covering.solvers.sdp.costs import qics_cost
from covering.solvers.sdp.forking import in_child
from covering.solvers.sdp.standard import ConeSizes, ConicProgram, by_rows

Point = tuple[Floats, Floats]
"""(y, λ)."""

Library = Callable[[ConicProgram, float, Budget], Point]
"""Takes a program, the accuracy to aim at, and the budget."""

_MAX_ITERATIONS = 150
# The libraries' own threshold for a ray. It is below ours, so that what they return passes.
_RAY_ERROR = 1e-12
# QICS has parallel numba loops, which abort the process if two threads enter them at once.
_ONE_QICS_STEP = threading.Lock()
# Beyond these a step may take long, so the library runs in a child process that can be ended.
_CLARABEL_ROWS_HERE, _QICS_STEP_SECONDS_HERE = 3000, 0.5


def with_clarabel(program: ConicProgram, accuracy: float, budget: Budget) -> Point:
    """Clarabel factors one sparse system, which holds a dense square for each block's triangle."""
    with clock:
        import clarabel  # noqa: F401  (once, and not in each child)
    if sum(program.matrix.shape) <= _CLARABEL_ROWS_HERE:
        return _clarabel(program, accuracy, budget)
    return in_child(partial(_clarabel, program, accuracy), budget, _no_point(program))


def with_qics(program: ConicProgram, accuracy: float, budget: Budget) -> Point:
    """QICS factors the dense Schur complement, with a row for each equation."""
    with clock:
        import qics  # noqa: F401
    if qics_cost(program).step_seconds <= _QICS_STEP_SECONDS_HERE:
        return _qics(program, accuracy, budget)
    solve = partial(_qics, program, accuracy)
    return in_child(solve, budget, _no_point(program), prepare=_without_openmp)


def _without_openmp() -> None:
    """A forked child cannot use OpenMP if its parent has, so it compiles QICS's loops as serial."""
    import qics.cones

    with contextlib.suppress(ValueError):  # No parallel loop has run.
        if numba.threading_layer() == "omp":
            names = vars(sys.modules[qics.cones.PosSemidefinite.__module__])
            for name, loop in list(names.items()):
                if getattr(loop, "targetoptions", {}).get("parallel"):
                    names[name] = numba.njit(fastmath=True)(loop.py_func)


def _no_point(program: ConicProgram) -> Point:
    return np.full(program.blocks.size, np.nan), np.full(len(program.right_side), np.nan)


def _clarabel(program: ConicProgram, accuracy: float, budget: Budget) -> Point:
    import clarabel

    blocks, count = program.blocks, len(program.right_side)
    order = np.lexsort(blocks.lines)  # Its triangles run by columns.
    cones = [clarabel.ZeroConeT(blocks.free), clarabel.NonnegativeConeT(blocks.nonnegative)]
    cones += [clarabel.PSDTriangleConeT(n) for n in blocks.orders]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, _MAX_ITERATIONS
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = accuracy
    settings.tol_infeas_rel = _RAY_ERROR
    settings.equilibrate_enable = settings.chordal_decomposition_enable = False
    # With its own repair of small pivots, it stalls near 1e-8 on blocks of order 15 and more.
    settings.dynamic_regularization_enable = False
    row, column, value = program.entries
    columns = by_rows(row, np.argsort(order)[column], value, program.matrix.shape).T
    no_squares = sparse.csc_array((count, count))
    solver = clarabel.DefaultSolver(
        no_squares, -program.right_side, columns, program.costs[order], cones, settings
    )
    raised: list[BaseException] = []

    def must_stop(info: Any) -> bool:
        try:
            budget.report("clarabel", iteration=info.iterations, gap=info.gap_rel)
        except BaseException as error:  # Clarabel would print it and go on.
            raised.append(error)
        return bool(raised or budget.spent)

    solver.set_termination_callback(must_stop)
    try:
        answer = solver.solve()
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # As when an eigenvalue routine fails.
            raise
        return _no_point(program)
    if raised:
        raise raised[0]
    return np.array(answer.z)[np.argsort(order)], np.array(answer.x)


def _qics(program: ConicProgram, accuracy: float, budget: Budget) -> Point:
    import qics
    import qics.cones

    blocks, free = program.blocks, program.blocks.free
    cones = [qics.cones.NonNegOrthant(blocks.nonnegative)] if blocks.nonnegative else []
    cones += [qics.cones.PosSemidefinite(n) for n in blocks.orders]
    columns, unfold = sparse.csr_matrix(program.matrix.T), _unfolding(blocks)
    model = qics.Model(
        c=-program.right_side[:, None],
        A=columns[:free] if free else None,
        b=program.costs[:free, None] if free else None,
        G=sparse.csr_matrix(unfold @ columns),
        h=(unfold @ program.costs)[:, None],
        cones=cones,
    )

    class Solver(qics.Solver):
        """Keeps the best iterate, where QICS returns the last, and asks the budget."""

        least_error, best = np.inf, _no_point(program)

        def step_and_check(self) -> bool:
            with _ONE_QICS_STEP:
                ended = super().step_and_check()
            as_point = max(self.gap, self.x_feas, self.y_feas, self.z_feas)
            error = min(as_point, self.x_infeas, max(self.y_infeas, self.z_infeas))
            if error < self.least_error:
                self.least_error, tau = error, self.point.tau[0, 0]
                primal = unfold.T @ (self.point.z.vec / model.h_scale).ravel()
                primal[:free] = (self.point.y / model.b_scale).ravel()
                self.best = primal / tau, (self.point.x / model.c_scale).ravel() / tau
            budget.report("qics", iteration=self.iter, gap=self.gap)
            # With NaN in its matrix, QICS would retry a factorisation for ever.
            if not ended and (budget.spent or not 1e-40 < self.mu < np.inf):
                self.exit_status, ended = "max_time", True
            return ended

    solver = Solver(model, _MAX_ITERATIONS, np.inf, accuracy, accuracy, _RAY_ERROR, verbose=0)
    with contextlib.suppress(np.linalg.LinAlgError, ZeroDivisionError):
        solver.solve()
    return solver.best


def _unfolding(blocks: ConeSizes) -> Any:
    """The isometry from packed vectors to QICS's, which have whole matrices and no free entries."""
    orders = np.array([1] * blocks.nonnegative + list(blocks.orders), dtype=int)
    rows, columns = (lines[blocks.free :] - blocks.free for lines in blocks.lines)
    block = np.repeat(np.arange(len(orders)), orders)[rows]
    first, start = ((np.cumsum(sizes) - sizes)[block] for sizes in (orders, orders**2))
    i, j, n = rows - first, columns - first, orders[block]
    weights = np.where(i == j, 0.5, np.sqrt(0.5))
    places = np.concatenate([start + i * n + j, start + j * n + i])
    packed = np.tile(np.arange(blocks.free, blocks.size), 2)
    shape = (int((orders**2).sum()), blocks.size)
    return sparse.csr_array((np.tile(weights, 2), (places, packed)), shape)
