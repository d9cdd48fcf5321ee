"""A user's problem as checked numerical functions, whichever way it was written."""

from __future__ import annotations

import weakref
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.errors import InputError
from covering.solvers.cones.base import Cone, joined, real_array
from covering.solvers.cones.nonnegative import Nonnegative
from covering.solvers.cones.zero import Zero
from covering.solvers.nonlinear.problem import Constraint, Problem, Selection, is_callable
from covering.solvers.smooth.functions import Map, Scalar, Stack


@dataclass(frozen=True)
class Model:
    objective: Scalar
    constraints: Stack
    stated: int
    """How many of the constraints the user stated. The rest are signs that sympy assumes."""

    def is_feasible(self, x: Floats, tolerance: float) -> bool:
        """Whether each constraint holds to the tolerance, or to rounding if x is huge."""
        for part in self.constraints.maps:
            rounding = 1e-14 * (abs(part.jacobian(x)) @ np.abs(x)).max()
            if np.abs(part.cone.excess(part.values(x))).max() > tolerance + rounding:
                return False
        return True

    def flat_multipliers(self, multipliers: Any) -> Floats:
        """A user's multipliers, which lie in the dual cones, as one vector in the polar cone."""
        maps = self.constraints.maps[: self.stated]
        if not hasattr(multipliers, "__len__") or len(multipliers) != len(maps):
            raise InputError(f"expected a list of {len(maps)} multipliers, one for each constraint")
        parts = []
        for part, given in zip(maps, multipliers):
            try:
                parts.append(-part.cone.flatten(given))
            except InputError as error:
                raise InputError(f"the multiplier of {part.name} {error}") from None
            if not np.isfinite(parts[-1]).all():
                raise InputError(f"the multiplier of {part.name} is NaN or infinite")
        return joined([*parts, np.zeros(len(self.constraints.maps) - self.stated)])

    def shaped_multipliers(self, multipliers: Floats) -> tuple[Any, ...]:
        return self.constraints.cone.unflatten(0.0 - multipliers)[: self.stated]


_MODELS: weakref.WeakKeyDictionary[Problem, dict[int, Model]] = weakref.WeakKeyDictionary()


def model_at(problem: Problem, point: Any) -> tuple[Model, Floats]:
    """The model, and `point` as a vector. Differentiating is slow, so models are remembered."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not a {type(problem).__name__}")
    x = _vector(problem.variables, point)
    models = _MODELS.setdefault(problem, {})
    if len(x) not in models:
        models[len(x)] = _model(problem, len(x))
    return models[len(x)], x


def _vector(variables: Any, point: Any) -> Floats:
    if point is None and not variables:
        raise InputError("a problem without symbols needs a starting point, which gives its size")
    if point is None:
        return np.zeros(len(variables))
    if isinstance(point, Mapping):
        if set(point) != set(variables or ()):
            raise InputError(f"the point must give a value for each of the variables {variables}")
        point = [point[variable] for variable in variables]
    count = len(variables or np.array(point, dtype=object, ndmin=1))
    try:
        x = real_array(point, (count,), *([()] if count == 1 else []))
    except InputError as error:
        raise InputError(f"the point {error}") from None
    if count == 0 or not np.isfinite(x).all():
        raise InputError("the point must be a vector of finite numbers")
    return x.copy()


def _model(problem: Problem, count: int) -> Model:
    hessian = problem.hessian
    second = None if hessian is None else lambda x, _: hessian(x)
    goal = Constraint(problem.objective, Zero(), jacobian=problem.gradient, hessian=second)
    maps = []
    for index, constraint in enumerate([*problem.constraints, *_assumed(problem.variables)]):
        name = f"constraint {index if constraint.name is None else repr(constraint.name)}"
        maps.append(replace(_map(name, constraint, problem.variables, count), kept=constraint.kept))
    objective = Scalar(_map("the objective", goal, problem.variables, count))
    return Model(objective, Stack.of(maps), len(problem.constraints))


def _assumed(variables: Any) -> Iterator[Constraint]:
    """The declared signs. sympy has used them already, and turned `x >= 0` into True."""
    for variable in variables:
        from covering.algebra.symbolic import assumed_signs  # Callables never import sympy.

        for name, operator in assumed_signs(variable):
            signed = variable if ">" in operator else -variable
            yield Constraint(signed, Nonnegative(), name=f"{name} {operator} 0")


def _map(name: str, constraint: Constraint, variables: Any, count: int) -> Map:
    function, cone = constraint.function, constraint.cone
    if cone is not None and not isinstance(cone, Cone):
        raise InputError(f"the cone of {name} must be one such as Semidefinite(3), not {cone!r}")
    if not is_callable(function):
        from covering.solvers.nonlinear.symbolic import symbolic_map

        return symbolic_map(name, function, cone, variables, count)
    if cone is None:
        raise InputError(f"{name} is a callable, so it needs Constraint(function, cone)")
    if not isinstance(function, Selection):
        return Map(name, cone, function, constraint.jacobian, constraint.hessian)
    if not np.all((function.indices >= -count) & (function.indices < count)):
        raise InputError(f"{name} has an index beyond the {count} variables")
    selection = Map(name, cone, function)
    weights = selection.values(np.ones(count))
    columns = np.rint(selection.values(np.arange(count, dtype=float)) / weights).astype(int)
    slope = sparse.csr_array((weights, (np.arange(cone.size), columns)), shape=(cone.size, count))
    return replace(selection, slope=slope)
