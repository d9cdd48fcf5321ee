"""Conic programs by the augmented Lagrangian of their dual, with semismooth Newton subproblems."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from covering.budget import Budget
from covering.solvers.cones.nonnegative import Nonnegative
from covering.solvers.cones.product import Product
from covering.solvers.cones.semidefinite import Semidefinite
from covering.solvers.cones.zero import Zero
from covering.solvers.lagrangian import loop as lagrangian
from covering.solvers.lagrangian.loop import Record, Schedule, State
from covering.solvers.lagrangian.penalized import PenalizedSubproblem
from covering.solvers.sdp.balancing import Scaled
from covering.solvers.sdp.interior import in_fitting_units
from covering.solvers.sdp.optimality import ConicSolution, Errors, assess
from covering.solvers.sdp.standard import ConicProgram
from covering.solvers.smooth.functions import Map, Scalar, Stack
from covering.solvers.smooth.minimizers import STEPS_PER_SUBPROBLEM, DirectMinimizer
from covering.solvers.smooth.simple_set import SimpleSet
from covering.status import Status

_NEWTON_VARIABLES = 4000
"""Beyond this the dense Hessian takes over 100 MB, and its factorisation about a second."""
_NEWTON_FLOPS = 2e12
"""Of a Hessian at a multiplier of full rank. More would take a minute for each step."""
_GRACE_SECONDS = 0.3
"""After the time limit, for the last subproblem to be judged. A large block takes longer."""
_PROXIMAL_WEIGHT = 1e-8
_PATIENCE = 15
"""Unfinished subproblems in a row, without a gain of 10%, before the run counts as stalled."""


def solve_augmented(
    program: ConicProgram, budget: Budget, tolerance: float
) -> tuple[ConicSolution, tuple[Record, ...]]:
    """The best iterate, and the history in equilibrated units. The program has no free entries."""
    limits = Errors(tolerance, tolerance, tolerance)
    history: list[Record] = []

    def method(scaled: Scaled) -> ConicSolution:
        stop = _StoppingRule(scaled, limits)
        status = Status.STALLED
        with budget.child(budget.remaining + _GRACE_SECONDS).abandoning():
            status = _run(scaled.program, stop, budget).status
        history.extend(stop.history)
        is_short = stop.best.status is Status.STALLED
        return replace(stop.best, status=status) if is_short else stop.best

    return in_fitting_units(program, method, budget, limits), tuple(history)


class _StoppingRule:
    """Ends the run once `assess` decides, or once the errors stop falling."""

    def __init__(self, scaled: Scaled, tolerance: Errors) -> None:
        self._scaled, self._tolerance, self._fruitless = scaled, tolerance, 0
        rows, columns = scaled.program.matrix.shape
        self.best = ConicSolution(Status.STALLED, np.zeros(columns), np.zeros(rows), Errors())
        self.history: Sequence[Record] = ()

    def __call__(self, state: State, history: Sequence[Record]) -> Status | None:
        found = assess(self._scaled, -state.multipliers, state.x, self._tolerance)
        self.history, least = history, self.best.errors.worst
        if found.errors.worst < 0.9 * least:
            self._fruitless = 0
        elif state.inner_status is not Status.SOLVED:
            self._fruitless += 1
        if found.is_decided or found.errors.worst <= least:
            self.best = found
        if found.is_decided:
            return found.status
        return Status.STALLED if self._fruitless >= _PATIENCE else None


def _run(program: ConicProgram, stop: _StoppingRule, budget: Budget) -> lagrangian.Run:
    """Minimise −bᵀλ with c − Aᵀλ in the cone."""
    count, blocks = len(program.right_side), program.blocks
    slope = -program.right_side[None, :]
    objective = Scalar(Map.affine("the objective", Zero(), slope, np.zeros(1)))
    diagonal = [Nonnegative(blocks.nonnegative)] if blocks.nonnegative else []
    cone = Product(*diagonal, *map(Semidefinite, blocks.orders))
    parts = cone.split(-program.matrix.T.tocsr(), program.costs)
    constraints = Stack.of([Map.affine(f"block {k}", *part) for k, part in enumerate(parts, 1)])
    flops = max((count * n**2 * (count + 2 * n) for n in blocks.orders), default=0)
    method = "newton" if count <= _NEWTON_VARIABLES and flops <= _NEWTON_FLOPS else "quasi-newton"
    minimizer = DirectMinimizer(method, SimpleSet(count))
    schedule = Schedule(
        required_decrease=0.3,
        penalty_growth=5.0,
        max_iterations=200,
        steps_per_subproblem=STEPS_PER_SUBPROBLEM[method],
    )

    def advance(state: State) -> State:
        weight = _PROXIMAL_WEIGHT / state.penalty
        problem = PenalizedSubproblem(objective, constraints, minimizer, weight)
        new = lagrangian.step(problem, schedule, state, budget)
        # A larger penalty makes a subproblem harder, and its rounding error larger.
        penalty = new.penalty if new.inner_status is Status.SOLVED else state.penalty
        if new.inner_status is Status.STALLED:
            penalty /= 3.0
        tolerance = max(1e-13, min(0.5 * state.tolerance, 0.1 * new.violation))
        return replace(new, penalty=penalty, tolerance=tolerance)

    start = State(np.zeros(count), np.zeros(blocks.size), penalty=1.0, tolerance=1e-2)
    return lagrangian.run(advance, schedule, start, stop, budget)
