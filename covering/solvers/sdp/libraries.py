"""Clarabel and QICS, each as a function from a conic program to its last iterate.

Both get the dual, with λ as their variables. Neither is imported before it is used.
"""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.budget import Budget, clock
from covering.solvers.sdp.standard import ConeSizes, ConicProgram

Point = tuple[Floats, Floats]
"""(y, λ)."""

Library = Callable[[ConicProgram, float, Budget], Point]
"""Takes a program, the accuracy to aim at, and the budget."""

_MAX_ITERATIONS = 150
# The libraries' own threshold for a ray. It is below ours, so that what they return passes.
_RAY_ERROR = 1e-12
# QICS has parallel numba loops, which abort the process if two threads enter them at once.
_ONE_QICS_STEP = threading.Lock()


def with_clarabel(program: ConicProgram, accuracy: float, budget: Budget) -> Point:
    """Clarabel factors one sparse system, which holds a dense square for each block's triangle."""
    with clock:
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
    columns = sparse.csc_matrix(program.matrix[:, order].T)
    no_squares = sparse.csc_matrix((count, count))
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
    primal = np.full(blocks.size, np.nan)
    try:
        answer = solver.solve()
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # As when an eigenvalue routine fails.
            raise
        return primal, np.full(count, np.nan)
    if raised:
        raise raised[0]
    primal[order] = answer.z
    return primal, np.array(answer.x)


def with_qics(program: ConicProgram, accuracy: float, budget: Budget) -> Point:
    """QICS factors the dense Schur complement, with a row for each equation."""
    with clock:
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

        least_error = np.inf
        best: Point = np.full(blocks.size, np.nan), np.zeros(columns.shape[1])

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
