"""The published method under a user's control: any parameters, a callback, and resuming."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.display import Block, Displayed, Line, Table
from covering.solvers.lagrangian.loop import State, largest, run
from covering.sos.first_order.plain import PlainArrays
from covering.sos.first_order.published import QUIET_ITERATIONS, Method
from covering.sos.program import Iteration
from covering.status import Status, status_at

_MESSAGES = {
    None: "still running",
    Status.SOLVED: "r has settled at a feasible and stationary point",
    Status.NEARLY_SOLVED: "r has settled at a feasible point, within 100 times the tolerance of "
    "a stationary one",
    Status.STALLED: "r has settled at a feasible point, as the paper's rule asks, but the point "
    "is not stationary",
    Status.ITERATION_LIMIT: "ran out of iterations or steps; give this run as the start to go on",
    Status.TIME_LIMIT: "ran out of time; give this run as the start to go on",
    Status.INTERRUPTED: "interrupted; give this run as the start to go on",
    Status.NUMERICAL_ERROR: "the iterates overflowed; try a smaller penalty or multipliers",
}


@dataclass(frozen=True)
class Checkpoint:
    """All that a later call needs to take the very same next step."""

    method: Method
    state: State
    history: tuple[Iteration, ...]


@dataclass(frozen=True, eq=False, repr=False)
class ModelRun(Displayed):
    """The latest iterate of `CoveringModel.solve`. Give it as the `start` to go on."""

    status: Status | None
    """None in a callback, while the run goes on."""
    message: str
    y: Floats
    multipliers: Floats
    """λ of the Lagrangian r + ⟨λ, H⟩."""
    penalty: float
    """ρ for the next subproblem."""
    objective: float
    infeasibility: float
    """‖H(y)‖∞."""
    stationarity: float
    """‖P(y − ∇L) − y‖∞, with √2 on the Gram entries off the diagonal."""
    history: tuple[Iteration, ...]
    """The start, and then each iteration of this run and of those that it resumes."""
    _checkpoint: Checkpoint

    def __repr__(self) -> str:
        return (
            f"<ModelRun {self.status or 'running'}: r = {self.objective:.8g} and "
            f"|H| = {self.infeasibility:.1e} after {len(self.history) - 1} iterations>"
        )

    def _blocks(self) -> Iterator[Block]:
        yield Line(self.message, title=str(self.status or "running"))
        yield Table(
            [
                ("r", f"{self.objective:.10g}"),
                ("infeasibility", f"{self.infeasibility:.1e}"),
                ("stationarity", f"{self.stationarity:.1e}"),
                ("penalty", f"{self.penalty:.4g}"),
                ("norm of the multipliers", f"{self.history[-1].multiplier_norm:.4g}"),
                ("iterations", f"{len(self.history) - 1:,}"),
                ("SPG steps", f"{sum(line.inner_steps for line in self.history):,}"),
            ]
        )


Callback = Callable[[ModelRun], Any]


def checkpoint_of(earlier: ModelRun) -> Checkpoint:
    return earlier._checkpoint


def steer(
    arrays: PlainArrays, start: Checkpoint, budget: Budget, callback: Callback | None
) -> ModelRun:
    """The schedule's limits count from `start`."""
    method, history = start.method, list(start.history)
    schedule, tolerance = method.schedule, method.schedule.final_tolerance
    limits = replace(
        schedule,
        max_iterations=start.state.iterations + schedule.max_iterations,
        max_steps=start.state.steps + schedule.max_steps,
    )
    limited = replace(method, schedule=limits)

    def as_run(state: State, status: Status | None) -> ModelRun:
        return ModelRun(
            status,
            _MESSAGES[status],
            state.x / arrays.weights,
            arrays.padded(state.multipliers),
            state.penalty,
            state.objective,
            state.infeasibility,
            state.stationarity,
            lines := tuple(history),
            Checkpoint(method, state, lines),
        )

    def advance(state: State) -> State:
        new = limited.advance(state, budget)
        history.append(line_of(new, new.steps - state.steps, state.penalty))
        return new

    def stop(state: State, _: object) -> Status | None:
        is_stopped = callback is not None and _asks_to_stop(callback, as_run(state, None))
        if state.infeasibility < tolerance and _is_quiet(history[1:], tolerance):
            return status_at(state.stationarity / tolerance)
        return Status.INTERRUPTED if is_stopped else None

    if budget.spent:
        return as_run(start.state, budget.spent)
    with np.errstate(over="ignore", invalid="ignore"):  # The status tells of an overflow.
        end = run(advance, limits, replace(start.state, tolerance=tolerance), stop, budget)
    return as_run(end.state, end.status)


def line_of(state: State, steps: int, penalty: float | None = None) -> Iteration:
    with np.errstate(over="ignore"):
        norm = float(np.linalg.norm(state.multipliers))
    return Iteration(state.objective, state.infeasibility, steps, penalty, norm)


def _is_quiet(iterations: Sequence[Iteration], change: float) -> bool:
    recent = [line.objective for line in iterations[-QUIET_ITERATIONS - 1 :]]
    return len(recent) > QUIET_ITERATIONS and largest(np.diff(recent)) < change


def _asks_to_stop(callback: Callback, latest: ModelRun) -> bool:
    """Only True counts: a callback that ends by drawing a line returns a list."""
    try:
        answer = callback(latest)
    except StopIteration:  # As in SciPy.
        return True
    return answer is True or answer is np.True_
