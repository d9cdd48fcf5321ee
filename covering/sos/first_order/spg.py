"""Solve a sum-of-squares program by the augmented Lagrangian method, with SPG subproblems.

Three things are added to the published method. Each subproblem is posed in a fresh `Metric`. The
penalty moves both ways: a large one makes SPG crawl, and under a small one the iterates settle
below the optimum, infeasible for good. And a copy of the iterate is made feasible now and then,
so that there is always an answer to give and a point to restart from.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.solvers.lagrangian.loop import Record, Schedule, State, largest, run, step
from covering.sos.first_order.incumbent import FEASIBLE, Incumbent, Iterate, Repair
from covering.sos.first_order.lowering import Lowered, lower
from covering.sos.first_order.metric import generator_scales, metric_at
from covering.sos.program import Program, Solution
from covering.status import Status

_SCHEDULE = Schedule(steps_per_subproblem=300, max_iterations=120, final_tolerance=1e-10)
_FIRST_PENALTY = 100.0
_PENALTY_FLOOR = 4.0
"""Much lower, a subproblem can leap away from a degenerate optimum that was almost reached."""
_FEASIBILITY_ROUNDS = 12
_RESTORE_EVERY = 10
_MAX_RESTARTS = 7
_FAR = 1e-3

# Shares of the objective's size.
_TRAPPED = 0.02
_SETTLED = 1e-8
_CRAWLING = (1e-5, 1e-3)


def solve(
    program: Program, start: Floats, budget: Budget, repair: Repair | None = None
) -> Solution:
    """A local minimum, from unknowns `start` that need not be feasible."""
    with one_blas_thread():
        method = _Method(lower(program, orthonormal=True), start, budget, repair)
        return method.incumbent.solution(method.run())


class _Method:
    """States hold y and the multipliers of H itself, whatever the metric of the moment."""

    def __init__(
        self, lowered: Lowered, start: Floats, budget: Budget, repair: Repair | None
    ) -> None:
        self.lowered, self.budget = lowered, budget
        self.incumbent = Incumbent(lowered, repair)
        self.is_unknown = np.arange(lowered.variables) < len(start)
        self.start = np.pad(start, (0, lowered.variables - len(start)))
        self.scales = generator_scales(lowered, self.start)
        self.zeros = np.zeros(lowered.equations)
        self.least_penalty = _PENALTY_FLOOR
        self.size = 1.0
        self.restarts = 0
        self.refutations = 0
        """How many iterates in a row the client has refuted by a wide margin."""
        self.milestones: list[float] = []
        """The best feasible objective at regular intervals."""

    def run(self) -> Status:
        y, steps = self.certify(self.start)
        first = self.incumbent.record(y, self.zeros, steps)
        if self.budget.spent or not first.feasible:
            return self.budget.spent or Status.NO_CERTIFICATE
        if self.lowered.program.objective.degree == 0:
            return Status.SOLVED
        self.size = max(abs(first.objective), 1e-2)
        state = self.restart(_FIRST_PENALTY)
        status = run(self.advance, _SCHEDULE, state, self.stop, self.budget).status
        if self.incumbent.latest is not self.best:
            self.incumbent.record(self.best.y, self.best.multipliers, 0, self.best.stationarity)
        return status

    @property
    def best(self) -> Iterate:
        assert self.incumbent.best is not None
        return self.incumbent.best

    def certify(self, y: Floats) -> tuple[Floats, int]:
        """A feasible point with about the unknowns of y, from zero Gram matrices."""
        y, steps = self.restore(y * self.is_unknown, hold_unknowns=True)
        y, more_steps = self.restore(y)
        return y, steps + more_steps

    def secure(self, state: State) -> None:
        """Offer the incumbent a feasible point near this iterate."""
        y = self.incumbent.repaired(state.x)
        if np.isfinite(y).all():
            # Gram matrices that nearly certify a false claim are a worse start than none.
            is_far = largest(y - state.x) > _FAR
            self.refutations = self.refutations + 1 if is_far else 0
            y, _ = self.certify(y) if is_far else self.restore(y)
            self.incumbent.consider(y, state.multipliers, state.stationarity)

    def restore(self, y: Floats, hold_unknowns: bool = False) -> tuple[Floats, int]:
        """The feasibility phase: minimise ‖H‖²/2. Returns where it ended, and its steps."""
        steps, residuals = 0, [math.inf] * 2
        for _ in range(_FEASIBILITY_ROUNDS):
            if largest(self.lowered.evaluate(y)[1]) < FEASIBLE / 10:
                y = self.incumbent.repaired(y)
            residuals.append(largest(self.lowered.evaluate(y)[1]))
            if not FEASIBLE / 10 < residuals[-1] < 0.5 * min(residuals[:-2]) or self.budget.spent:
                break
            metric = metric_at(self.lowered, self.scales, y)
            held = self.is_unknown & hold_unknowns
            phase = replace(metric.problem, held=held, objective_weight=0.0)
            limit = _SCHEDULE.steps_per_subproblem
            descent = phase.minimize(metric.x, self.zeros, 1.0, FEASIBLE / 1e4, limit, self.budget)
            y, steps = phase.to_y(descent.x), steps + descent.steps
        return y, steps

    def advance(self, state: State) -> State:
        new, undercut = self.step(state)
        is_trapped = not undercut < _TRAPPED * self.size
        is_milestone = new.iterations % _RESTORE_EVERY == 0
        if is_trapped or is_milestone:
            self.secure(new)
        if is_milestone:
            self.milestones.append(self.best.objective)
        if is_trapped:
            self.restarts += 1
            self.least_penalty = 4 * state.penalty
            return replace(self.restart(self.least_penalty), iterations=new.iterations)

        self.least_penalty = max(0.9 * self.least_penalty, _PENALTY_FLOOR)
        progress = state.objective - new.objective
        if progress > undercut:
            return replace(new, penalty=max(state.penalty / 2, self.least_penalty))
        is_slow = progress < 0 and new.infeasibility > max(FEASIBLE / 10, state.infeasibility / 2)
        return replace(new, penalty=state.penalty * (1.5 if is_slow else 1.0))

    def restart(self, penalty: float) -> State:
        """The state at the best feasible point."""
        best, tolerance = self.best, _SCHEDULE.final_tolerance
        return State(best.y, self.zeros, penalty, tolerance, best.objective, best.infeasibility)

    def step(self, state: State) -> tuple[State, float]:
        """One iteration, and how far its objective may lie below feasible ones, to first order."""
        metric = metric_at(self.lowered, self.scales, state.x)
        inner = replace(state, x=metric.x, multipliers=metric.multipliers_in(state.multipliers))
        new = step(metric.problem, _SCHEDULE, inner, self.budget)
        residuals = metric.problem.evaluate(new.x)[1]
        undercut = float(np.linalg.norm(new.multipliers) * np.linalg.norm(residuals))
        y, multipliers = metric.problem.to_y(new.x), metric.whitening.T @ new.multipliers
        iterate = self.incumbent.record(y, multipliers, new.steps - state.steps, new.stationarity)
        return replace(
            new, x=y, multipliers=multipliers, infeasibility=iterate.infeasibility
        ), undercut

    def stop(self, state: State, history: Sequence[Record]) -> Status | None:
        if self.budget.spent:
            return self.budget.spent
        recent = [self.best.objective, *(line.objective for line in self.incumbent.history[-3:])]
        if len(history) >= 3 and np.ptp(recent) < _SETTLED * self.size:
            return Status.SOLVED
        gains = -np.diff(self.milestones) / self.size
        is_futile = self.refutations > 3 and len(gains) and gains[-1] < 10 * _CRAWLING[1]
        if self.restarts >= _MAX_RESTARTS or is_futile:
            return Status.NEARLY_SOLVED
        if len(gains) < 2:
            return None
        earlier, latest = gains[-2:]
        if latest < 10 * _SETTLED and np.ptp(recent) < 10 * _SETTLED * self.size:
            return Status.SOLVED
        is_crawl = _CRAWLING[0] < latest < _CRAWLING[1] and latest > earlier / 4
        return Status.NEARLY_SOLVED if is_crawl or earlier == latest == 0 else None
