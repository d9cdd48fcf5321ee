"""Minimises the exact augmented Lagrangian in x and Λ jointly, raising the penalty as needed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.errors import InputError
from covering.solvers.lagrangian.loop import State, largest
from covering.solvers.nonlinear.exact import Merit
from covering.solvers.nonlinear.model import Model
from covering.solvers.nonlinear.settings import Settings
from covering.solvers.nonlinear.two_level import first_penalty, schedule_for
from covering.solvers.smooth.minimizers import DirectMinimizer
from covering.solvers.smooth.simple_set import SimpleSet
from covering.status import Status

_MAX_UNKNOWNS = 3000


class ExactMethod:
    """One iteration is one unconstrained minimisation. With a penalty large enough, one will do."""

    def __init__(
        self,
        model: Model,
        settings: Settings,
        x: Floats,
        multipliers: Floats | None,
        budget: Budget,
    ) -> None:
        if kept := [part.name for part in model.constraints.maps if part.kept]:
            raise InputError(f"the exact method penalises every constraint, but {kept[0]} is kept")
        self._model, self._settings, self._budget = model, settings, budget
        unknowns = len(x) + model.constraints.cone.size
        if unknowns > _MAX_UNKNOWNS:
            raise InputError(
                f"the exact method is dense: it takes {_MAX_UNKNOWNS} variables and multipliers"
                f" together, not {unknowns}"
            )
        method = "newton" if settings.subproblem == "auto" else settings.subproblem
        self.direct = DirectMinimizer(method, SimpleSet(unknowns))
        # A long minimisation is a sign that the penalty is too small, so cut it short and look.
        schedule = schedule_for(settings, method, unknowns)
        self.schedule = replace(schedule, steps_per_subproblem=schedule.steps_per_subproblem // 8)
        penalty = settings.penalty or first_penalty(model, x)
        if multipliers is None:
            multipliers = Merit(model, penalty).estimate(x)
        self.start = State(x, multipliers, penalty, self.schedule.final_tolerance)

    def advance(self, state: State) -> State:
        stack, merit = self._model.constraints, Merit(self._model, state.penalty)
        joint = np.append(state.x, state.multipliers)
        steps = self.schedule.steps_per_subproblem
        descent = self.direct.minimize(merit, joint, state.tolerance, steps, self._budget)
        escaped = descent.status is Status.UNBOUNDED
        x, multipliers = np.split(joint if escaped else descent.x, [len(state.x)])
        values, shift = stack.values(x), multipliers / state.penalty
        violation = largest(stack.cone.excess(values + shift) - shift)
        # Above the threshold of exactness, the violation vanishes with the gradient.
        is_weak = escaped or violation > min(descent.stationarity, 0.1 * self._settings.tolerance)
        raised = min(self._settings.penalty_growth * state.penalty, self.schedule.max_penalty)
        return State(
            x,
            multipliers,
            raised if is_weak else state.penalty,
            0.1 * state.tolerance,
            objective=self._model.objective.evaluate(x)[0],
            infeasibility=largest(stack.cone.excess(values)),
            violation=violation,
            stationarity=descent.stationarity,
            inner_status=descent.status,
            iterations=state.iterations + 1,
            steps=state.steps + descent.steps,
        )

    def multipliers(self, state: State) -> Floats:
        """The iterate's own, unless they are not yet those of a KKT pair."""
        stack, penalty = self._model.constraints, state.penalty
        if state.violation <= self._settings.tolerance:
            return stack.cone.nearest_multipliers(state.multipliers)
        return stack.cone.excess(stack.values(state.x) + state.multipliers / penalty) * penalty
