"""The augmented Lagrangian method exactly as the covering paper runs it: monomials, no scaling."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.solvers.lagrangian.loop import Schedule, State, objective_settled, run, step
from covering.sos.first_order.incumbent import FEASIBLE, Incumbent, Repair, describe
from covering.sos.first_order.lowering import lower
from covering.sos.first_order.subproblem import CircuitProblem
from covering.sos.program import Program, Solution
from covering.status import Status

_SCHEDULE = Schedule(
    required_decrease=0.9, penalty_growth=1.05, max_iterations=2000, max_steps=10**6
)
_FIRST_PENALTY = 2.0
_SETTLED = objective_settled(change=1e-8, feasibility=FEASIBLE, iterations=5)

# The paper gives no limit for a subproblem. The objective moves while the penalty ρ is small, and
# later subproblems only restore feasibility, so each gets _EFFORT / ρ steps.
_EFFORT = 20_000
_FEWEST_STEPS = 100
_FEASIBILITY_STEPS = 20_000


def solve(
    program: Program,
    start: Floats,
    budget: Budget,
    repair: Repair | None = None,
    held: Sequence[int] = (),
    effort: float = 1.0,
) -> Solution:
    """From the unknowns `start`, of which those at `held` never move.

    `effort` scales the steps that the early subproblems get.
    """
    lowered = None
    with budget.abandoning():
        lowered = lower(program)
    if lowered is None:
        status = budget.spent or Status.TIME_LIMIT
        return Solution(status, describe(status, feasible=False), feasible=False, unknowns=start)
    incumbent = Incumbent(lowered, repair)
    places = np.arange(lowered.variables)
    y = np.concatenate([start, np.zeros(lowered.variables - len(start))])
    problem = CircuitProblem(lowered, np.ones(len(y)), np.isin(places, held))
    zeros = np.zeros(lowered.equations)

    def advance(state: State) -> State:
        limit = max(_FEWEST_STEPS, int(effort * _EFFORT / state.penalty))
        new = step(problem, replace(_SCHEDULE, steps_per_subproblem=limit), state, budget)
        incumbent.record(new.x, new.multipliers, new.steps - state.steps, new.stationarity)
        return new

    with one_blas_thread():
        # The feasibility phase: minimise ‖H‖²/2 over the Gram matrices alone.
        phase = replace(problem, held=places < len(start), objective_weight=0.0)
        first = phase.minimize(y, zeros, 1.0, FEASIBLE / 1000, _FEASIBILITY_STEPS, budget)
        incumbent.record(first.x, zeros, first.steps)
        state = State(first.x, zeros, _FIRST_PENALTY, _SCHEDULE.final_tolerance)
        status = budget.spent or run(advance, _SCHEDULE, state, _SETTLED, budget).status
    if status is Status.SOLVED and not incumbent.latest.feasible:
        status = Status.STALLED
    return incumbent.solution(status)
