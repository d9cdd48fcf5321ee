"""The work behind `CoveringModel.start` and `CoveringModel.solve`."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, pieces_of
from covering.solvers.cones.base import check_count
from covering.solvers.lagrangian.loop import State, largest
from covering.solvers.nonlinear.settings import check_between
from covering.sos.ball_model import reading
from covering.sos.ball_model.start import held_by_symmetry, published_poses
from covering.sos.ball_model.variables import Variables
from covering.sos.first_order.published import FIRST_PENALTY, Method
from covering.sos.first_order.steering import (
    Callback,
    Checkpoint,
    ModelRun,
    checkpoint_of,
    line_of,
    steer,
)


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The arguments of `solve` as they were given. None leaves a setting as it is."""

    multipliers: Any
    penalty: Any
    penalty_growth: Any
    required_decrease: Any
    tolerance: Any
    steps_per_subproblem: Any
    fixed: Any
    max_iterations: Any
    max_steps: Any

    def of_schedule(self) -> dict[str, Any]:
        check_count("max_iterations", self.max_iterations)
        check_count("max_steps", self.max_steps)
        changes = {"max_iterations": self.max_iterations, "max_steps": self.max_steps}
        if self.penalty_growth is not None:
            changes["penalty_growth"] = reading.read_growth(self.penalty_growth)
        if self.required_decrease is not None:
            check_between("required_decrease", self.required_decrease, 0, 1)
            changes["required_decrease"] = float(self.required_decrease)
        if self.tolerance is not None:
            check_between("tolerance", self.tolerance, 0, math.inf)
            changes["final_tolerance"] = float(self.tolerance)
        return changes

    def of_method(self, variables: Variables) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        if self.steps_per_subproblem is not None:
            changes["steps"] = reading.read_steps(self.steps_per_subproblem)
        if self.fixed is not None:
            changes["held"] = reading.read_fixed(self.fixed, len(variables.program.unknowns))
        return changes

    def of_state(self, variables: Variables) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        if self.multipliers is not None:
            changes["multipliers"] = variables.read_multipliers(self.multipliers)[
                variables.arrays.rows
            ]
        if self.penalty is not None:
            check_between("penalty", self.penalty, 0, math.inf)
            changes["penalty"] = float(self.penalty)
        return changes


class Solving:
    def __init__(self, region: Region, variables: Variables) -> None:
        self._extent = extent_of(pieces_of(region), region.dimension)
        self._variables, self._arrays = variables, variables.arrays
        self._fitted: tuple[Floats, int] = (np.zeros(self._arrays.lowered.variables), 0)
        """The last start that was fitted, packed, with its steps. SPG would magnify the rounding
        of a way back from y, so a run from `start()` takes it from here."""

    def start(self, radius_squared: Any, centers: Any, angles: Any, seed: int) -> Floats:
        check_count("seed", seed, least=0)
        with Budget() as budget, one_blas_thread():
            unknowns = self._published_unknowns(seed, budget)
            if not (radius_squared is None and centers is None and angles is None):
                usual = self._variables.unpack(self._variables.vector(unknowns, ()))
                unknowns = self._variables.unknowns(
                    usual.radius_squared if radius_squared is None else radius_squared,
                    usual.centers if centers is None else centers,
                    angles,
                )
            self._fit(unknowns, budget)
        if budget.is_interrupted:
            raise KeyboardInterrupt
        return self._fitted[0] / self._arrays.weights

    def solve(
        self, start: Any, choices: Choices, budget: Budget, callback: Callback | None
    ) -> ModelRun:
        if not (callback is None or callable(callback)):
            raise InputError(f"the callback must be a function, not {callback!r}")
        of_schedule, of_method = choices.of_schedule(), choices.of_method(self._variables)
        of_state = choices.of_state(self._variables)
        with budget, one_blas_thread():
            if isinstance(start, ModelRun):
                earlier = self._resumed(start)
                method, history = earlier.method, earlier.history
                state = replace(earlier.state, **of_state)
            else:
                state, steps = self._first_state(start, budget)
                state = replace(state, **of_state)
                held = held_by_symmetry(self._variables.plan, state.x)
                method, history = Method(self._arrays.lowered, held), (line_of(state, steps),)
            method = replace(method, schedule=replace(method.schedule, **of_schedule), **of_method)
            return steer(self._arrays, Checkpoint(method, state, history), budget, callback)

    def _resumed(self, run: ModelRun) -> Checkpoint:
        earlier, lowered = checkpoint_of(run), self._arrays.lowered
        if earlier.method.lowered.program != lowered.program:
            raise InputError("this run is of another model: give its y and multipliers instead")
        return earlier

    def _first_state(self, start: Any, budget: Budget) -> tuple[State, int]:
        """And the steps that it took to find."""
        lowered = self._arrays.lowered
        if start is None:
            x, steps = self._fit(self._published_unknowns(0, budget), budget)
        else:
            y, count = self._variables.read_y(start, "the start"), len(lowered.program.unknowns)
            if not y[count:].any():
                x, steps = self._fit(y[:count], budget)
            elif np.array_equal(y, self._fitted[0] / self._arrays.weights):
                x, steps = self._fitted
            else:
                x, steps = y * self._arrays.weights, 0
        objective, residuals = lowered.evaluate(x)
        zeros = np.zeros(lowered.equations)
        return State(x, zeros, FIRST_PENALTY, 0.0, objective, largest(residuals)), steps

    def _fit(self, unknowns: Floats, budget: Budget) -> tuple[Floats, int]:
        descent = Method(self._arrays.lowered).with_grams(unknowns, budget)
        self._fitted = descent.x, descent.steps
        return self._fitted

    def _published_unknowns(self, seed: int, budget: Budget) -> Floats:
        """Copies that turn start where their t is 0."""
        copies, frame = self._variables.plan.copies, self._extent.frame
        is_unit = self._variables.frame is not None
        in_unit, r = (copies, 1.0) if is_unit else copies.in_frame(frame)
        centers = published_poses(self._extent, in_unit, seed, budget)[:, : copies.shape.dimension]
        centers = centers if is_unit else frame.from_unit(centers)
        return copies.unknowns(
            r, np.column_stack([centers, copies.angles]) if copies.turns else centers
        )
