"""Decides how a run ends, from residuals that it computes afresh at each iterate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.solvers.lagrangian.loop import Record, State
from covering.solvers.nonlinear.exact_method import ExactMethod
from covering.solvers.nonlinear.model import Model
from covering.solvers.nonlinear.optimality import Residuals, measure
from covering.solvers.nonlinear.settings import Settings
from covering.solvers.nonlinear.two_level import TwoLevel
from covering.solvers.smooth.line_search import DIVERGED
from covering.status import Status

_EMPTY_RADIUS = 1e6
"""Infeasible means that the multipliers rule out all points within this many times 1 + ‖x‖."""
_PATIENCE = 12
"""Unfinished subproblems in a row, without a gain of 10%, before the run counts as stalled."""
_PATIENCE_AT_AN_EDGE = 3
"""The same, if the last of them met an undefined value."""


@dataclass(frozen=True)
class Candidate:
    x: Floats
    multipliers: Floats
    residuals: Residuals
    error: float


class StoppingRule:
    """Ends a run when it is solved, unbounded, infeasible or stuck. `best` is its best iterate."""

    def __init__(self, model: Model, settings: Settings, method: TwoLevel | ExactMethod) -> None:
        self._model, self._settings, self._method = model, settings, method
        self.best: Candidate | None = None
        self._latest: Candidate | None = None
        self._fruitless = 0

    def __call__(self, state: State, history: Sequence[Record]) -> Status | None:
        multipliers = self._method.multipliers(state)
        residuals = measure(self._model, state.x, multipliers)
        error = residuals.worst(self._settings.stopping)
        previous, self._latest = self._latest, Candidate(state.x, multipliers, residuals, error)
        improved = self.best is None or error < 0.9 * self.best.error
        cone = self._model.constraints.cone
        refining = cone.stage(state.iterations - 1) is not cone

        status, tolerance = None, self._settings.tolerance
        if max(error, state.violation) <= tolerance and not refining:
            status = Status.SOLVED
        elif state.objective < DIVERGED and self._model.is_feasible(state.x, tolerance):
            status = Status.UNBOUNDED
        elif len(history) > 4 and previous and self._is_infeasible(previous, self._latest):
            status = Status.INFEASIBLE
        if status is not None or self.best is None or error < self.best.error:
            self.best = self._latest
        if improved or refining or state.inner_status is Status.UNBOUNDED:
            self._fruitless = 0
        elif state.inner_status is not Status.SOLVED:
            self._fruitless += 1
        patience = _PATIENCE if self._method.direct.failure is None else _PATIENCE_AT_AN_EDGE
        return status or (Status.STALLED if self._fruitless >= patience else None)

    def _is_infeasible(self, previous: Candidate, latest: Candidate) -> bool:
        """Whether the infeasibility has settled at a stationary point.

        The multipliers grow along the excess of g, so Dgᵀλ is its gradient. For convex constraints
        they show that no feasible point lies within ⟨λ, g⟩ / ‖Dgᵀλ‖ of x.
        """
        size = latest.residuals.infeasibility
        change = abs(size - previous.residuals.infeasibility)
        if size <= self._settings.tolerance or change > 1e-4 * size:
            return False
        stack, x = self._model.constraints, latest.x
        slope = np.linalg.norm(stack.pull_back(x, latest.multipliers))
        height = stack.cone.gap(stack.values(x), latest.multipliers)
        return bool(height > _EMPTY_RADIUS * slope * (1.0 + np.linalg.norm(x)))
