"""Solve a sum-of-squares program by the augmented Lagrangian method, with SPG subproblems.

Three things are added to the published method. Each subproblem is posed in a fresh `Metric`, with a
proximal term and momentum. The metric's parameter μ acts as the radius of a trust region, and takes
the place of a growing penalty: see `Pace`. And a copy of the iterate is made feasible now and then,
so that there is always an answer to give.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from covering.arrays import Bools, Floats
from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.solvers.lagrangian.loop import Record, Schedule, State, largest, run, step
from covering.sos.first_order.incumbent import FEASIBLE, Incumbent, Repair
from covering.sos.first_order.lowering import Lowered, lower
from covering.sos.first_order.metric import Metric, Scaling
from covering.sos.first_order.pace import REJECTED_STEP, STEP, Pace, subproblem_accuracy
from covering.sos.first_order.subproblem import CircuitProblem
from covering.sos.program import Program, Solution
from covering.status import NEARLY, Status

GAP = 2e-7
"""A solved objective is estimated to be this close to a local minimum, relative to its size."""
MAX_ITERATIONS = 600

_SCHEDULE = Schedule(steps_per_subproblem=100, penalty_growth=1.0)
_PENALTY = 20.0
"""In the metric this is also the subproblem's condition number."""
_CONVEXITY = 1.5
"""The unknowns weigh so many times what makes a subproblem barely convex. At 1, their steps keep
their length while μ falls, until they are rejected, and μ never gets small."""
_MARGIN = 1.0
"""The feasibility phase aims this many times the mean residual inside the cones."""
_FEASIBILITY_STEPS = (20, 20, 40, 100, 100, 100)
"""For a descent in each round. Far from feasibility, a new metric gains more than further steps."""
_RESTORED = FEASIBLE / 10
"""The feasibility phase ends at this ‖H‖∞, safely within the test."""
_RESTORE_EVERY, _RETRY_AFTER = 20, 5
"""Iterations between feasibility phases: as a rule, and once the gap or the time left is small."""
_MAX_RESTARTS = 8
_PATIENCE = 60
"""Iterations in which the feasible objective must fall by a tenth of the estimated gap."""
_LEAST_SIZE = 1e-2
"""An objective near zero counts as this large, where errors are relative to it."""


def solve(program: Program, start: Floats, budget: Budget) -> Solution:
    """A local minimum, from unknowns `start` that need not be feasible."""
    return SpgRun(lower(program, orthonormal=True), start, budget).advance_to(GAP)


class SpgRun:
    """One run from one start. States hold y and the multipliers of H itself, in no metric."""

    def __init__(
        self,
        lowered: Lowered,
        start: Floats,
        budget: Budget,
        repair: Repair | None = None,
        reach: Floats | float = math.inf,
    ) -> None:
        """No unknown moves much farther than `reach` in one iteration."""
        self._lowered, self._budget, self._reach = lowered, budget, reach
        self._incumbent = Incumbent(lowered, repair)
        self._is_unknown = np.arange(lowered.variables) < len(start)
        y = np.pad(start, (0, lowered.variables - len(start)))
        zeros = np.zeros(lowered.equations)
        self._scaling = Scaling(lowered, y, _PENALTY / _CONVEXITY)
        self._is_feasibility_only = lowered.program.objective.degree == 0
        self._pace = Pace()
        self._gap = self._least_gap = math.inf
        self._size = max(abs(lowered.evaluate(y)[0]), _LEAST_SIZE)
        self._next_attempt = self._next_milestone = self._restarts = 0
        self._began = budget.elapsed
        self._milestones: list[float] = []
        """The best feasible objective at regular intervals, on the way to the present gap."""
        with one_blas_thread():
            y, steps = self._restore(y, zeros, hold_unknowns=True)
        first = self._incumbent.record(y, zeros, steps)
        self._state = State(y, zeros, _PENALTY, 0.0, first.objective, first.infeasibility)
        self._previous = self._state

    def advance_to(self, gap: float, iterations: int = MAX_ITERATIONS) -> Solution:
        """Go on until the estimated gap is below this share of the objective's size."""
        incumbent = self._incumbent
        if self._budget.spent or (self._is_feasibility_only and incumbent.best):
            return incumbent.solution(self._budget.spent or Status.SOLVED)
        self._gap, self._least_gap = gap, math.inf
        self._next_attempt, self._milestones = 0, []
        self._next_milestone = self._state.iterations + _RESTORE_EVERY
        self._began = self._budget.elapsed
        schedule = replace(_SCHEDULE, max_iterations=self._state.iterations + iterations)
        # There are iterates to lose now, so no caller's spent budget may abandon a step.
        with one_blas_thread(), Budget().abandoning():
            end = run(self._advance, schedule, self._state, self._stop, self._budget)
        self._state = end.state
        if (best := incumbent.best) is None:
            return incumbent.solution(self._budget.spent or Status.NO_CERTIFICATE)
        if incumbent.latest is not best:
            incumbent.record(best.y, best.multipliers, 0, best.stationarity)
        gave_up = end.status in (Status.STALLED, Status.ITERATION_LIMIT)
        is_near = gave_up and self._least_gap < NEARLY * gap
        return incumbent.solution(Status.NEARLY_SOLVED if is_near else end.status)

    def _metric(self, y: Floats, multipliers: Floats) -> Metric:
        mu = self._pace.mu
        unknowns = y[self._is_unknown]
        slopes = self._lowered.gradient(y, np.zeros_like(multipliers))[self._is_unknown]
        # A large μ must also shorten the steps of unknowns that no equation holds back.
        curvature = 1 / np.maximum(1.0, unknowns**2) + STEP * mu / self._reach**2
        stiffness = self._size * curvature + mu * abs(slopes) * abs(slopes).sum() / self._size
        return self._scaling.at(y, multipliers, mu, self._size, stiffness)

    def _advance(self, state: State) -> State:
        """One iteration, which is taken back if it goes too far for its metric."""
        self._size = max(abs(state.objective), _LEAST_SIZE)
        metric = self._metric(*self._ahead_of(state))
        unit = self._pace.mu * self._size
        tolerance = subproblem_accuracy(self._gap) * math.sqrt(unit)
        inner = replace(state, x=metric.x, multipliers=metric.multipliers, tolerance=tolerance)
        new = step(metric.problem, _SCHEDULE, inner, self._budget)
        moved, changed = new.x - inner.x, new.multipliers - inner.multipliers
        squared_step = float(moved @ moved + changed @ changed / _PENALTY) / unit
        if not squared_step < REJECTED_STEP:
            state = replace(state, iterations=new.iterations, steps=new.steps)
            if (slower := self._pace.after_rejection()) is None:
                return self._restarted(state)
            self._pace = slower
            return state
        y = metric.problem.to_y(new.x)
        multipliers = metric.problem.plain_multipliers(new.multipliers)
        pull = moved[self._is_unknown] / math.sqrt(unit)
        whole = np.linalg.solve(metric.mixing, (y - state.x)[self._is_unknown])
        self._pace = self._pace.after_step(squared_step, pull, whole, self._gap)
        self._previous = state
        steps = new.steps - state.steps
        iterate = self._incumbent.record(y, multipliers, steps, new.stationarity, state.penalty)
        return replace(new, x=y, multipliers=multipliers, infeasibility=iterate.infeasibility)

    def _ahead_of(self, state: State) -> tuple[Floats, Floats]:
        """The y and the multipliers about which the next subproblem is posed."""
        share, before = self._pace.momentum, self._previous
        if not share:
            return state.x, state.multipliers
        multipliers = state.multipliers + share * (state.multipliers - before.multipliers)
        return state.x + share * (state.x - before.x), multipliers

    def _restarted(self, state: State) -> State:
        """If even the shortest step is too long, the residual or the multipliers are to blame."""
        self._pace = Pace()
        self._restarts += 1
        zeros = np.zeros_like(state.multipliers)
        y, steps = self._restore(state.x, zeros)
        iterate = self._incumbent.record(y, zeros, steps)
        return replace(state, x=y, multipliers=zeros, objective=iterate.objective)

    def _stop(self, state: State, history: Sequence[Record]) -> Status | None:
        estimate = self._pace.gap
        is_milestone = state.iterations >= self._next_milestone
        seconds_each = (self._budget.elapsed - self._began) / len(history)
        is_late = self._budget.remaining < 2 * _RETRY_AFTER * seconds_each
        may_be_done = (estimate < self._gap or is_late) and state.iterations >= self._next_attempt
        if self._budget.spent or not (is_milestone or may_be_done):
            return self._budget.spent
        if may_be_done:
            self._next_attempt = state.iterations + _RETRY_AFTER
        restored = self._restore(state.x, state.multipliers)[0]
        self._incumbent.consider(restored, state.multipliers, state.stationarity)
        best = self._incumbent.best
        if best and self._is_feasibility_only:
            return Status.SOLVED
        # The iterate may lie below the minimum, and the feasible point lies above it.
        least = best.objective if best else math.inf
        gap = max(estimate, abs(least - state.objective) / self._size)
        self._least_gap = min(self._least_gap, gap)
        if gap < self._gap:
            return Status.SOLVED
        if is_milestone:
            self._milestones.append(least)
            self._next_milestone += _RESTORE_EVERY
        earlier = self._milestones[: -_PATIENCE // _RESTORE_EVERY]
        is_flat = earlier and not earlier[-1] - least > 0.1 * self._least_gap * self._size
        is_lost = estimate < self._gap / NEARLY**2 or self._restarts > _MAX_RESTARTS
        return Status.STALLED if is_flat or is_lost else None

    def _restore(
        self, y: Floats, multipliers: Floats, hold_unknowns: bool = False
    ) -> tuple[Floats, int]:
        """The feasibility phase: minimise ‖H‖²/2. Returns where it ended, and its steps."""
        held = self._is_unknown if hold_unknowns else np.zeros_like(self._is_unknown)
        steps = 0
        for max_steps in _FEASIBILITY_STEPS:
            if largest(self._lowered.evaluate(y)[1]) < _RESTORED:
                if (repaired := self._incumbent.repaired(y)) is y:
                    break
                y = repaired
            if self._budget.spent:
                break
            metric = self._metric(y, multipliers)
            y, taken = _toward_feasibility(metric, held, max_steps, self._budget)
            steps += taken
        return y, steps


def _toward_feasibility(
    metric: Metric, held: Bools, max_steps: int, budget: Budget
) -> tuple[Floats, int]:
    """One round of the feasibility phase: the y that it reaches, and its steps.

    Projections alone tend to creep along the cones' boundary, so this first aims a little inside
    the cones. Where the feasible set has no inside, that does harm, and plain steps are tried too.
    """
    plain = replace(metric.problem, held=held, objective_weight=0.0, proximal_weight=0.0)
    zeros, steps = np.zeros_like(metric.multipliers), 0

    def residual_at(x: Floats) -> float:
        return float(np.nan_to_num(np.linalg.norm(plain.evaluate(x)[1]), nan=math.inf))

    def infeasibility_at(x: Floats) -> float:
        return largest(plain.lowered.evaluate(plain.to_y(x))[1])

    def descended(problem: CircuitProblem, x: Floats, tolerance: float) -> Floats:
        nonlocal steps
        descent = problem.minimize(x, zeros, 1.0, tolerance, max_steps, budget)
        steps += descent.steps
        return descent.x

    residual = residual_at(metric.x)
    enough = residual * FEASIBLE / 1000 / max(FEASIBLE, infeasibility_at(metric.x))
    inner = replace(plain, margin=_MARGIN * residual / math.sqrt(len(zeros)))
    x = descended(plain, descended(inner, metric.x, inner.margin / 100), enough)
    if not infeasibility_at(x) < _RESTORED:
        x = min(metric.x, x, descended(plain, metric.x, enough), key=residual_at)
    return plain.to_y(x), steps
