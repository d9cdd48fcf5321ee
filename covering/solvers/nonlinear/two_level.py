"""The standard method on a user's model: which constraints go where, and one iteration."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.cones.base import joined
from covering.solvers.lagrangian import loop as lagrangian
from covering.solvers.lagrangian.balancing import Balanced
from covering.solvers.lagrangian.loop import Schedule, State, largest
from covering.solvers.lagrangian.penalized import NestedMinimizer, PenalizedSubproblem
from covering.solvers.nonlinear.model import Model
from covering.solvers.nonlinear.settings import Settings
from covering.solvers.smooth.minimizers import STEPS_PER_SUBPROBLEM, DirectMinimizer
from covering.solvers.smooth.simple_set import SimpleSet
from covering.status import Status

# Beyond these counts a dense Hessian, exact or by differences, costs more than L-BFGS loses.
_NEWTON_VARIABLES = 1000
_NEWTON_VARIABLES_BY_DIFFERENCES = 60


def schedule_for(settings: Settings, method: str, variables: int) -> Schedule:
    return Schedule(
        required_decrease=settings.required_decrease,
        penalty_growth=settings.penalty_growth,
        max_penalty=1e30,
        max_multiplier=settings.max_multiplier,
        final_tolerance=0.1 * settings.tolerance / math.sqrt(variables),
        max_iterations=settings.max_iterations,
        steps_per_subproblem=STEPS_PER_SUBPROBLEM[method],
    )


def first_penalty(model: Model, x: Floats) -> float:
    """Birgin and Martínez's choice: the penalty term starts at ten times the objective."""
    excess = model.constraints.cone.excess(model.constraints.values(x))
    ratio = max(1.0, abs(model.objective.evaluate(x)[0])) / max(1.0, 0.5 * float(excess @ excess))
    return min(1e8, max(1e-4, 10.0 * ratio))


class TwoLevel:
    """Algorithm 1 with the penalised constraints above, and the kept ones in the subproblems.

    A proximal term makes every subproblem well posed. Without it the iterates can run off along an
    asymptote of the feasible set, as in Example 2 of the AKKT paper. It fades as soon as it is the
    largest error, and the stopping test does not include it.
    """

    def __init__(
        self,
        model: Model,
        settings: Settings,
        x: Floats,
        multipliers: Floats | None,
        budget: Budget,
    ) -> None:
        self._model, self._settings, self._budget = model, settings, budget
        stack, self._simple = model.constraints, SimpleSet(len(x))
        cones_too = settings.subproblem in ("auto", "spg")
        nested = [p for p in stack.maps if p.kept and not self._simple.admit(p, cones_too)]
        x = self._simple.nearest(x)
        self._upper = Balanced([part for part in stack.maps if not part.kept], x)
        self._lower = Balanced(nested, x)
        self.direct = DirectMinimizer(self._method(len(x)), self._simple)
        self.schedule = schedule_for(settings, self.direct.method, len(x))

        penalty = settings.penalty or first_penalty(model, x)
        guess = np.zeros(stack.cone.size) if multipliers is None else multipliers
        known = stack.by_map(stack.cone.nearest_multipliers(guess))
        self._nested = NestedMinimizer(
            self._lower.stack,
            self.direct,
            feasibility=0.1 * settings.tolerance,
            multipliers=self._lower.flatten(known),
            penalty=penalty / self._lower.unit**2,
        )
        tolerance = max(1e-3 if multipliers is None else 0.0, self.schedule.final_tolerance)
        self.start = State(x, self._upper.flatten(known), penalty / self._upper.unit**2, tolerance)
        steepness = min(1.0, max(1e-6, largest(model.objective.evaluate(x)[1])))
        self._weight = 1e-2 * steepness / (1.0 + largest(x)) if settings.proximal else 0.0

    def _method(self, count: int) -> str:
        if self._settings.subproblem != "auto":
            return self._settings.subproblem
        if not self._simple.is_box:
            return "spg"
        maps = (self._model.objective.map, *self._model.constraints.maps)
        exact = all(part.second is not None or part.slope is not None for part in maps)
        limit = _NEWTON_VARIABLES if exact else _NEWTON_VARIABLES_BY_DIFFERENCES
        return "newton" if count <= limit else "quasi-newton"

    def advance(self, state: State) -> State:
        upper, tolerance = self._upper.stack.stage(state.iterations), self._settings.tolerance
        self._nested.constraints = self._lower.stack.stage(state.iterations)
        problem = PenalizedSubproblem(self._model.objective, upper, self._nested, self._weight)
        new = lagrangian.step(problem, self.schedule, state, self._budget)
        if new.inner_status is Status.UNBOUNDED and not self._model.is_feasible(new.x, tolerance):
            return self._retreat(problem, state, new)

        gap = abs(upper.cone.gap(upper.values(new.x), new.multipliers))
        pull = self._weight * largest(new.x - state.x)
        if pull > max(new.violation, gap):
            self._weight *= max(1e-3, min(0.1, max(new.violation, gap) / pull))

        # A larger penalty helps only the violation, and its rounding error spoils stationarity.
        error = new.violation if self._settings.stopping == "akkt" else max(new.violation, gap)
        spoiled = new.stationarity > max(error, tolerance / math.sqrt(len(new.x)))
        if spoiled and new.inner_status is Status.STALLED:
            return replace(new, penalty=state.penalty / math.sqrt(self._settings.penalty_growth))
        return replace(new, penalty=state.penalty) if error <= max(0.1 * tolerance, pull) else new

    def _retreat(self, problem: PenalizedSubproblem, state: State, escaped: State) -> State:
        """The subproblem was unbounded at infeasible points: go back, with larger penalties."""
        growth = self._settings.penalty_growth
        self._weight *= growth
        self._nested.penalty *= growth
        objective, values = problem.evaluate(state.x)
        return replace(
            state,
            penalty=growth * state.penalty,
            objective=objective,
            infeasibility=largest(problem.excess(values)),
            inner_status=escaped.inner_status,
            iterations=escaped.iterations,
            steps=escaped.steps,
        )

    def multipliers(self, state: State) -> Floats:
        """Those of all constraints, in the model's order."""
        gradient = self._model.objective.evaluate(state.x)[1]
        gradient += self._upper.stack.pull_back(state.x, state.multipliers)
        gradient += self._lower.stack.pull_back(state.x, self._nested.multipliers)
        own = self._simple.multipliers(state.x, gradient)
        own |= self._upper.restore(state.multipliers)
        own |= self._lower.restore(self._nested.multipliers)
        return joined(own[part] for part in self._model.constraints.maps)
