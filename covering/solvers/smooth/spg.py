"""Runs the spectral projected gradient kernel in short bursts, under a budget."""

import time
from collections.abc import Callable

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.conic import spg
from covering.solvers.smooth.descent import Descent
from covering.status import Status

Runner = Callable[[spg.SpgState], int]
"""Serves the requests of `spg.advance` until it pauses or ends, and returns that last code."""

_BURST_SECONDS = 0.05  # The budget is asked about this often.
_ENTRIES_PER_BURST = 200_000  # Steps times variables. Up to 8 steps are taken, however slow.
_ENDINGS = {
    spg.CONVERGED: Status.SOLVED,
    spg.STALLED: Status.STALLED,
    spg.NOT_FINITE: Status.NUMERICAL_ERROR,
}


def minimize_spg(
    run: Runner, x: Floats, tolerance: float, max_steps: int, budget: Budget, memory: int = 10
) -> Descent:
    """Minimise from the projection of `x`. The line search looks back over `memory` values (M)."""
    state = spg.initial_state(x, tolerance, memory)
    control = state.control[0]
    shortest = int(np.clip(_ENTRIES_PER_BURST // len(x), 1, 8)) if len(x) else 8
    burst, status = 2 * shortest, None
    while status is None:
        control["pause_at"] = min(max_steps, max(0, control["steps"]) + burst)
        started = time.perf_counter()
        status = _ENDINGS.get(run(state)) or budget.spent
        if status is None and control["steps"] >= max_steps:
            status = Status.ITERATION_LIMIT
        seconds = time.perf_counter() - started
        burst = max(shortest, int(burst * _BURST_SECONDS / max(seconds, _BURST_SECONDS / 16)))
    value, stationarity = float(control["value"]), float(control["stationarity"])
    return Descent(status, state.x, value, stationarity, max(0, int(control["steps"])))


def callable_runner(
    value: Callable[[Floats], float],
    gradient: Callable[[Floats], Floats],
    project: Callable[[Floats], Floats],
) -> Runner:
    """The runner of a problem given by Python functions."""

    def run(state: spg.SpgState) -> int:
        latest = 0.0
        while True:
            request = spg.advance(state, latest)
            if request == spg.VALUE:
                latest = float(value(state.trial.copy()))
            elif request == spg.GRADIENT:
                state.trial_gradient[:] = gradient(state.trial.copy())
            elif request == spg.PROJECT:
                state.trial[:] = project(state.trial)
            else:
                return request

    return run
