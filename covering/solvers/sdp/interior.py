"""Conic programs by interior-point libraries, tried in turn until an answer passes the test."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.solvers.sdp.balancing import equilibrate
from covering.solvers.sdp.libraries import Library, with_clarabel, with_qics
from covering.solvers.sdp.optimality import ConicSolution, assess
from covering.solvers.sdp.standard import ConicProgram

LIBRARIES: dict[str, Library] = {"clarabel": with_clarabel, "qics": with_qics}
TOLERANCE = 1e-7


def solve_conic(
    program: ConicProgram, budget: Budget, tolerance: float = TOLERANCE, library: str = "auto"
) -> ConicSolution:
    """The best point that the libraries find, with the status that `assess` gives it."""
    with one_blas_thread(), np.errstate(all="ignore"):
        scaled = equilibrate(program)
        accuracy = max(1e-14, 1e-2 * tolerance * min(1.0, 1 / scaled.objective))
        found = []
        for name in libraries_for(program) if library == "auto" else [library]:
            point = LIBRARIES[name](scaled.program, accuracy, budget)
            found.append(assess(scaled, *point, tolerance))
            if found[-1].is_decided:
                return found[-1]
            if budget.spent:
                break
    best = min(found, key=lambda solution: solution.errors.worst)
    return replace(best, status=budget.spent or best.status)


def libraries_for(program: ConicProgram) -> list[str]:
    """The quicker library first, then the other unless it would take far longer."""
    m, orders = len(program.right_side), np.array(program.blocks.orders, dtype=float)
    triangles = orders * (orders + 1) / 2
    seconds = {
        "clarabel": 1e-4 + (3e-11 * triangles**3 + 5e-8 * triangles**2).sum(),
        "qics": 2e-3 + 2e-11 * m**3 + (5e-4 + 3e-9 * m**2 + 1e-8 * orders**3).sum(),
    }
    if not len(orders):
        return ["clarabel"]
    affordable = max(0.3, 10 * min(seconds.values()))
    return [
        name for name in sorted(seconds, key=seconds.__getitem__) if seconds[name] <= affordable
    ]
