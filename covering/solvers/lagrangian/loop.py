"""The safeguarded augmented Lagrangian method, for: minimise f(x) with g(x) ∈ K and x ∈ D.

The constraint g(x) ∈ K is penalised and x ∈ D is kept in the subproblems. The Lagrangian is
f + ⟨λ, g⟩, so that λ lies in the polar cone of K. For equations, K = {0}, a subproblem minimises
f + ⟨λ, g⟩ + ρ‖g‖²/2 over D.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.smooth.descent import Descent
from covering.status import Status


class Subproblem(Protocol):
    """What the method needs to know of a problem."""

    def minimize(
        self,
        x: Floats,
        multipliers: Floats,
        penalty: float,
        tolerance: float,
        max_steps: int,
        budget: Budget,
    ) -> Descent:
        """Minimise f + (ρ/2) dist(g + λ/ρ, K)² over D, from x."""

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        """f(x) and g(x)."""

    def excess(self, values: Floats) -> Floats:
        """v − P_K(v), the projection onto the polar cone. For equations it is v."""


@dataclass(frozen=True)
class Schedule:
    """How the penalty grows and how well the subproblems are solved."""

    required_decrease: float = 0.5
    """τ: the penalty stays if ‖V‖ falls to this fraction of its previous value."""
    penalty_growth: float = 10.0
    """γ."""
    max_penalty: float = 1e20
    max_multiplier: float = 1e20
    """The safeguard: multipliers are scaled down until no entry exceeds this."""
    tolerance_decrease: float = 0.1
    final_tolerance: float = 1e-8
    """ε_k falls by `tolerance_decrease` in each iteration, down to this."""
    feasible_below: float = 0.0
    """The penalty also stays while ‖V‖ is below this."""
    max_iterations: int = 100
    steps_per_subproblem: int = 1000
    max_steps: int = 10**9
    """The limit on the steps of all subproblems together."""


@dataclass(frozen=True)
class State:
    """An iterate. Give the first four fields to start; `dataclasses.replace` makes a restart."""

    x: Floats
    multipliers: Floats
    """The estimate that goes with x (Ω), before the safeguard."""
    penalty: float
    """ρ for the next subproblem."""
    tolerance: float
    """ε for the next subproblem."""
    objective: float = math.nan
    infeasibility: float = math.inf
    """‖g(x) − P_K(g(x))‖∞."""
    violation: float = math.inf
    """‖V‖∞, which measures feasibility and complementarity together."""
    stationarity: float = math.inf
    inner_status: Status | None = None
    iterations: int = 0
    steps: int = 0


@dataclass(frozen=True)
class Record:
    """One outer iteration, in a history."""

    objective: float
    infeasibility: float
    violation: float
    stationarity: float
    multiplier_norm: float
    penalty: float
    inner_steps: int


@dataclass(frozen=True)
class Run:
    status: Status
    state: State
    history: tuple[Record, ...]


StoppingRule = Callable[[State, Sequence[Record]], Status | None]
"""Sees each new iterate and the history up to it, and ends the run by returning a status."""


def largest(values: Floats) -> float:
    """The maximum norm."""
    return float(np.abs(values).max(initial=0.0))


def step(problem: Subproblem, schedule: Schedule, state: State, budget: Budget) -> State:
    """One iteration of Algorithm 1 of the covering paper."""
    # Scaling keeps the multipliers in the polar cone, whichever cone that is.
    safeguarded = state.multipliers / max(1.0, largest(state.multipliers) / schedule.max_multiplier)
    penalty = state.penalty

    # Step 1: find an approximately stationary point of the subproblem.
    max_steps = min(schedule.steps_per_subproblem, schedule.max_steps - state.steps)
    descent = problem.minimize(state.x, safeguarded, penalty, state.tolerance, max_steps, budget)
    objective, values = problem.evaluate(descent.x)

    # Step 2: raise the penalty unless V = [g + λ/ρ]₊ − λ/ρ has shrunk enough.
    excess = problem.excess(values + safeguarded / penalty)
    violation = largest(excess - safeguarded / penalty)
    enough = violation <= max(schedule.required_decrease * state.violation, schedule.feasible_below)
    raised = min(schedule.max_penalty, schedule.penalty_growth * penalty)

    # Step 3: estimate the multipliers.
    return State(
        x=descent.x,
        multipliers=penalty * excess,
        penalty=penalty if enough else raised,
        tolerance=max(schedule.final_tolerance, schedule.tolerance_decrease * state.tolerance),
        objective=objective,
        infeasibility=largest(problem.excess(values)),
        violation=violation,
        stationarity=descent.stationarity,
        inner_status=descent.status,
        iterations=state.iterations + 1,
        steps=state.steps + descent.steps,
    )


def run(
    advance: Callable[[State], State],
    schedule: Schedule,
    state: State,
    stop: StoppingRule,
    budget: Budget,
) -> Run:
    """Repeat `advance`, as a rule `step` on some problem, until `stop` or a limit ends the run."""
    history: list[Record] = []
    while True:
        previous, state = state, advance(state)
        history.append(
            Record(
                state.objective,
                state.infeasibility,
                state.violation,
                state.stationarity,
                float(np.linalg.norm(state.multipliers)),
                previous.penalty,
                state.steps - previous.steps,
            )
        )
        budget.report(
            "augmented Lagrangian",
            iteration=state.iterations,
            objective=state.objective,
            infeasibility=state.infeasibility,
        )
        status = stop(state, history) or budget.spent or _limit_reached(schedule, state)
        if status is not None:
            return Run(status, state, tuple(history))


def _limit_reached(schedule: Schedule, state: State) -> Status | None:
    if state.inner_status is Status.NUMERICAL_ERROR:
        return Status.NUMERICAL_ERROR
    if state.iterations >= schedule.max_iterations or state.steps >= schedule.max_steps:
        return Status.ITERATION_LIMIT
    return None


def objective_settled(change: float, feasibility: float, iterations: int) -> StoppingRule:
    """The covering paper's rule: feasible, after `iterations` changes of f below `change`."""

    def stop(state: State, history: Sequence[Record]) -> Status | None:
        recent = [record.objective for record in history[-iterations - 1 :]]
        settled = len(recent) > iterations and largest(np.diff(recent)) < change
        return Status.SOLVED if settled and state.infeasibility < feasibility else None

    return stop
