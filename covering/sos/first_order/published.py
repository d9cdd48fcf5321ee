"""The augmented Lagrangian method exactly as the covering paper runs it: monomials, no scaling."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.solvers.lagrangian.loop import Schedule, State, objective_settled, run, step
from covering.solvers.smooth.descent import Descent
from covering.sos.first_order.incumbent import FEASIBLE, Incumbent, Repair, describe
from covering.sos.first_order.lowering import Lowered, lower
from covering.sos.first_order.subproblem import CircuitProblem
from covering.sos.program import Program, Solution
from covering.status import Status

FIRST_PENALTY = 2.0
SCHEDULE = Schedule(
    required_decrease=0.9, penalty_growth=1.05, max_iterations=2000, max_steps=10**6
)
QUIET_ITERATIONS = 5
"""The run ends at a feasible point after so many small changes of the objective in a row."""

_EFFORT = 20_000
_FEWEST_STEPS = 100
_FEASIBILITY_STEPS = 20_000


def usual_steps(penalty: float, share: float = 1.0) -> int:
    """The paper gives no limit for a subproblem. The objective moves while the penalty is small,
    and later subproblems only restore feasibility, so the limit falls as the penalty grows."""
    return max(_FEWEST_STEPS, int(share * _EFFORT / penalty))


@dataclass(frozen=True)
class Method:
    """The method on one program, with the paper's parameters or others."""

    lowered: Lowered
    held: Sequence[int] = ()
    """The entries of y that never move."""
    schedule: Schedule = SCHEDULE
    steps: Callable[[float], int] = usual_steps
    """The most that a subproblem gets, at a given penalty."""

    def with_grams(self, unknowns: Floats, budget: Budget) -> Descent:
        """The feasibility phase: minimise ‖H‖²/2 over the Gram matrices alone, from zero."""
        y = np.pad(unknowns, (0, self.lowered.variables - len(unknowns)))
        phase = replace(self._holding(range(len(unknowns))), objective_weight=0.0)
        zeros = np.zeros(self.lowered.equations)
        return phase.minimize(y, zeros, 1.0, FEASIBLE / 1000, _FEASIBILITY_STEPS, budget)

    def advance(self, state: State, budget: Budget) -> State:
        schedule = replace(self.schedule, steps_per_subproblem=self.steps(state.penalty))
        return step(self._holding(self.held), schedule, state, budget)

    def _holding(self, places: Sequence[int]) -> CircuitProblem:
        held = np.zeros(self.lowered.variables, dtype=bool)
        held[list(places)] = True
        return CircuitProblem(self.lowered, np.ones(len(held)), held)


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
    method = Method(lowered, held, steps=lambda penalty: usual_steps(penalty, effort))
    incumbent, zeros = Incumbent(lowered, repair), np.zeros(lowered.equations)

    def advance(state: State) -> State:
        new = method.advance(state, budget)
        steps = new.steps - state.steps
        incumbent.record(new.x, new.multipliers, steps, new.stationarity, state.penalty)
        return new

    with one_blas_thread():
        first = method.with_grams(start, budget)
        incumbent.record(first.x, zeros, first.steps)
        state = State(first.x, zeros, FIRST_PENALTY, SCHEDULE.final_tolerance)
        settled = objective_settled(SCHEDULE.final_tolerance, FEASIBLE, QUIET_ITERATIONS)
        status = budget.spent or run(advance, SCHEDULE, state, settled, budget).status
    if status is Status.SOLVED and not incumbent.latest.feasible:
        status = Status.STALLED
    return incumbent.solution(status)
