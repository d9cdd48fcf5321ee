"""The augmented Lagrangian as a function, and the subproblems that minimise it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.lagrangian import loop as lagrangian
from covering.solvers.smooth.descent import Descent
from covering.solvers.smooth.functions import Objective, Stack
from covering.status import Status


@dataclass(frozen=True)
class Penalized:
    """f + (ρ/2) dist(g + λ/ρ, K)² − ‖λ‖²/(2ρ), the function of Powell, Hestenes and Rockafellar."""

    objective: Objective
    constraints: Stack
    multipliers: Floats
    penalty: float

    def _shifted(self, x: Floats) -> Floats:
        return self.constraints.values(x) + self.multipliers / self.penalty

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        value, gradient = self.objective.evaluate(x)
        estimate = self.penalty * self.constraints.cone.excess(self._shifted(x))
        value += (estimate - self.multipliers) @ (estimate + self.multipliers) / (2 * self.penalty)
        return float(value), gradient + self.constraints.pull_back(x, estimate)

    def hessian(self, x: Floats) -> Floats:
        shifted = self._shifted(x)
        bending = self.constraints.hessian(x, self.penalty * self.constraints.cone.excess(shifted))
        walls = self.penalty * self.constraints.curvature(x, shifted)
        return self.objective.hessian(x) + bending + walls


@dataclass(frozen=True)
class Proximal:
    """f + (weight/2) ‖x − anchor‖²."""

    objective: Objective
    anchor: Floats
    weight: float

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        value, gradient = self.objective.evaluate(x)
        offset = x - self.anchor
        return value + 0.5 * self.weight * float(offset @ offset), gradient + self.weight * offset

    def hessian(self, x: Floats) -> Floats:
        return self.objective.hessian(x) + self.weight * np.eye(len(x))


class Minimizer(Protocol):
    """A method that minimises over the lower-level set."""

    def minimize(
        self, function: Objective, x: Floats, tolerance: float, max_steps: int, budget: Budget
    ) -> Descent: ...


@dataclass(frozen=True)
class PenalizedSubproblem:
    """A `lagrangian.Subproblem` for any objective and constraints."""

    objective: Objective
    constraints: Stack
    minimizer: Minimizer
    proximal_weight: float = 0.0

    def minimize(
        self,
        x: Floats,
        multipliers: Floats,
        penalty: float,
        tolerance: float,
        max_steps: int,
        budget: Budget,
    ) -> Descent:
        objective = Proximal(self.objective, x, self.proximal_weight)
        function = Penalized(objective, self.constraints, multipliers, penalty)
        return self.minimizer.minimize(function, x, tolerance, max_steps, budget)

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        return self.objective.evaluate(x)[0], self.constraints.values(x)

    def excess(self, values: Floats) -> Floats:
        return self.constraints.cone.excess(values)


@dataclass
class NestedMinimizer:
    """Keeps constraints that have no easy projection, by an augmented Lagrangian of their own.

    Each call ends at an ε-KKT point of the subproblem, as Step 1 asks, with these constraints met
    to `feasibility`. Its multipliers are where the next call starts.
    """

    constraints: Stack
    inner: Minimizer
    feasibility: float
    multipliers: Floats
    penalty: float

    def minimize(
        self, function: Objective, x: Floats, tolerance: float, max_steps: int, budget: Budget
    ) -> Descent:
        if not self.constraints.maps:
            return self.inner.minimize(function, x, tolerance, max_steps, budget)
        problem = PenalizedSubproblem(function, self.constraints, self.inner)
        tolerance = min(tolerance, self.feasibility)
        schedule = lagrangian.Schedule(
            final_tolerance=tolerance,
            feasible_below=self.feasibility,
            required_decrease=0.1,
            max_iterations=20,
            steps_per_subproblem=max_steps,
        )

        def stop(state: lagrangian.State, _: object) -> Status | None:
            ended = state.violation <= self.feasibility or state.inner_status is Status.UNBOUNDED
            return state.inner_status if ended else budget.spent

        run = lagrangian.run(
            lambda state: lagrangian.step(problem, schedule, state, budget),
            schedule,
            lagrangian.State(x, self.multipliers, self.penalty, tolerance),
            stop,
            Budget(),  # Only the outer loop reports progress.
        )
        end = run.state
        self.penalty = max(self.penalty, end.penalty / schedule.penalty_growth)
        if run.status is not Status.UNBOUNDED:
            self.multipliers = end.multipliers
        return Descent(run.status, end.x, end.objective, end.stationarity, end.steps)
