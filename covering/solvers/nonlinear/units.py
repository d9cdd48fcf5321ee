"""Units that fit a problem near a point, so that a small residual means the same in any problem.

A slope of 1e-10 is small only if the variable has no 1e10 to go. So a variable's unit is the step
that changes the objective by its own unit, and that comes from how much the objective varies.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.nonlinear.model import Model
from covering.solvers.sdp.balancing import power_of_two
from covering.solvers.smooth.functions import Scalar, Stack, UndefinedError
from covering.solvers.smooth.simple_set import SimpleSet

_MOST_PROBED = 256
"""More variables than this are probed in so many groups, of about equal values."""
_RUNG, _RUNGS = 4.0, 60
"""A probe grows or shrinks by this factor, at most so often: that spans 1e±36."""
_SHARE_OF_TERMS = 0.1
"""The objective's unit is at least this share of its value and terms, to stay above rounding."""
_SHARE_OF_VALUE = 1e-4
"""A variable's is at least this share of it. Or steep walls would hide a valley's gentle slope."""


@dataclass(frozen=True)
class Units:
    """Powers of two, so that changing units rounds nothing and crosses no bound."""

    variables: Floats
    objective: float
    constraints: Floats
    """For each entry of the constraints."""

    @property
    def multipliers(self) -> Floats:
        return self.objective / self.constraints

    def ratio_to(self, other: Units) -> float:
        """The largest factor between one of these units and the other's."""
        mine, theirs = (np.r_[u.variables, u.objective, u.constraints] for u in (self, other))
        return float(np.maximum(mine / theirs, theirs / mine).max())

    def applied(self, model: Model) -> Model:
        parts = model.constraints.by_map(1 / self.constraints).items()
        maps = [part.scaled(factors, self.variables) for part, factors in parts]
        objective = model.objective.map.scaled(1 / self.objective, self.variables)
        return replace(model, objective=Scalar(objective), constraints=Stack.of(maps))

    def refitted(
        self, model: Model, x: Floats, multipliers: Floats | None, budget: Budget
    ) -> Units:
        """The units that suit x, which is taken to be far from a solution if it has no multipliers.

        Everything is measured in the present units, and one stays where nothing shows a better.
        """
        model = self.applied(model)
        probe = _Probe(model, x / self.variables)
        stack, x = model.constraints, probe.x
        values = stack.values(x)
        parts = [sparse.csr_array(part.jacobian(x)) for part in stack.maps]
        slopes = abs(sparse.vstack([sparse.csr_array((0, len(x))), *parts], format="csr"))

        sizes = np.abs(x)
        if multipliers is None:  # Add Newton's step towards each constraint that fails.
            misses = np.abs(stack.cone.excess(values))
            sizes += _quotient(misses, (slopes * slopes).sum(axis=1)) @ slopes
        changes = (probe.change(way * sizes / 2) for way in probe.ways(budget))
        objective = max(filter(math.isfinite, changes), default=0.0)
        if multipliers is not None:  # Or else one steep variable could hide the others' errors.
            objective = min(objective, 1 / self.objective)
        value, gradient = model.objective.evaluate(x)
        objective = max(objective, _SHARE_OF_TERMS * (abs(value) + np.abs(gradient) @ sizes))

        steps = np.zeros(len(x))
        for way in probe.ways(budget):
            steps += np.abs(way) * probe.step_for(way, objective or 1.0)
        # A variable that is not in the objective gets the step that changes its constraints by
        # their size: the least such step, or their mean over the constraints that hold it.
        terms = stack.cone.shared_sizes(np.maximum(np.abs(values), slopes @ sizes))
        reach = np.maximum(sizes, _quotient(1, _quotient(1, terms) @ slopes))
        if multipliers is not None:
            loads = np.abs(multipliers / self.multipliers)
            reach = np.maximum(reach, _quotient((loads * terms) @ slopes.sign(), loads @ slopes))
        steps = np.where(steps > 0, np.maximum(steps, _SHARE_OF_VALUE * np.abs(x)), reach)
        return Units(
            self.variables * power_of_two(steps),
            self.objective * float(power_of_two(np.array(objective))),
            self.constraints
            * power_of_two(np.maximum(terms, stack.cone.shared_sizes(slopes @ steps))),
        )


def _quotient(above: Floats | float, below: Floats) -> Floats:
    """0 where `below` is."""
    return above / np.where(below > 0, below, np.inf)


class _Probe:
    """Measures how the objective changes near x, without leaving the kept bounds and cones."""

    def __init__(self, model: Model, x: Floats) -> None:
        self._objective, self._kept = model.objective.map, SimpleSet(len(x))
        for part in model.constraints.maps:
            if part.kept:
                self._kept.admit(part, cones_too=True)
        self.x = self._kept.nearest(x)
        self._value = self._objective.values(self.x)[0]

    def ways(self, budget: Budget) -> Iterator[Floats]:
        """A step of length 1 in each variable, or in each group of them."""
        count, random = len(self.x), np.random.default_rng(0)
        for group in np.array_split(np.argsort(np.abs(self.x)), min(count, _MOST_PROBED)):
            if budget.spent:
                return
            way = np.zeros(count)
            way[group] = random.choice([-1.0, 1.0], len(group))
            yield way

    def change(self, step: Floats) -> float:
        """The larger change, forwards or backwards. It is infinite if both leave the domain."""
        changes = []
        for point in self.x + step, self.x - step:
            with contextlib.suppress(UndefinedError):
                changes.append(self._objective.values(self._kept.nearest(point))[0] - self._value)
        return max(map(abs, changes), default=math.inf)

    def step_for(self, way: Floats, wanted: float) -> float:
        """About the least step that makes this change, or half of the largest; 0 if none shows."""
        changes = [self.change(way)]
        while changes[-1] < wanted and len(changes) < _RUNGS:
            changes.append(self.change(way * _RUNG ** len(changes)))
        wanted = min(wanted, max(changes) / 2)
        if wanted == 0:
            return 0.0
        rung = next(k for k, change in enumerate(changes) if change >= wanted)
        while -_RUNGS < rung <= 0 and self.change(way * _RUNG ** (rung - 1)) >= wanted:
            rung -= 1
        return _RUNG**rung
