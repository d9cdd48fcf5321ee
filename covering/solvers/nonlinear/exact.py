"""The exact augmented Lagrangian, a function of x and Λ together."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.display import Block, Displayed, Line
from covering.solvers.lagrangian.penalized import Penalized
from covering.solvers.nonlinear.model import Model, model_at
from covering.solvers.nonlinear.problem import Problem
from covering.solvers.nonlinear.settings import check_between
from covering.solvers.smooth.functions import differences


class _Defect:
    """W = N λ + Dg ∇f at one point, which vanishes at the multiplier estimate.

    N = Dg Dgᵀ + ζ₁² L_g² + ζ₂² r I, where L_g is the Jordan product with g and r = dist(g, K)²/2.
    """

    def __init__(self, merit: Merit, x: Floats, multipliers: Floats) -> None:
        objective, stack = merit.model.objective, merit.model.constraints
        cone, values, jacobian = stack.cone, stack.values(x), stack.jacobian(x)
        jordan, excess = cone.jordan(values), cone.excess(values)
        gradient = objective.evaluate(x)[1]
        self.constraint_values, self.jacobian = values, jacobian
        self.stationarity = gradient + multipliers @ jacobian
        self.normal = jacobian @ jacobian.T + merit.zeta1**2 * jordan @ jordan
        self.normal += merit.zeta2**2 * 0.5 * (excess @ excess) * np.eye(cone.size)
        self.value = self.normal @ multipliers + jacobian @ gradient

        in_values = cone.jordan_derivative(values, jordan @ multipliers)
        in_values += jordan @ cone.jordan_derivative(values, multipliers)
        in_values = merit.zeta1**2 * in_values + merit.zeta2**2 * np.outer(multipliers, excess)
        bending = objective.hessian(x) + stack.hessian(x, multipliers)
        # The Jacobian of W in x also has the rows ∇²gᵢ ∇L, which callers add in the form they need.
        self.partial = jacobian @ bending + in_values @ jacobian


@dataclass(frozen=True)
class Merit:
    """The usual augmented Lagrangian plus ‖W‖², on z = (x, λ). λ = −Λ is flat."""

    model: Model
    penalty: float
    zeta1: float = 1.0
    zeta2: float = 1.0

    def _parts(self, z: Floats) -> tuple[Floats, Floats, Penalized, _Defect]:
        count = len(z) - self.model.constraints.cone.size
        x, multipliers = z[:count], z[count:]
        usual = Penalized(self.model.objective, self.model.constraints, multipliers, self.penalty)
        return x, multipliers / self.penalty, usual, _Defect(self, x, multipliers)

    def evaluate(self, z: Floats) -> tuple[float, Floats]:
        x, shift, usual, defect = self._parts(z)
        stack = self.model.constraints
        value, in_x = usual.evaluate(x)
        in_x += 2 * defect.value @ defect.partial
        in_x += 2 * stack.hessian(x, defect.value) @ defect.stationarity
        in_multipliers = stack.cone.excess(defect.constraint_values + shift) - shift
        in_multipliers += 2 * defect.normal @ defect.value
        return value + float(defect.value @ defect.value), np.append(in_x, in_multipliers)

    def hessian(self, z: Floats) -> Floats:
        """Gauss and Newton's for ‖W‖², which needs no third derivatives and is exact at W = 0."""
        x, shift, usual, defect = self._parts(z)
        stack = self.model.constraints
        identity = np.eye(stack.cone.size)
        active = stack.cone.curvature(defect.constraint_values + shift, identity)
        mixed = active @ defect.jacobian
        joint = np.block([[usual.hessian(x), mixed.T], [mixed, (active - identity) / self.penalty]])
        length = float(np.linalg.norm(defect.stationarity)) or 1.0
        way = defect.stationarity / length
        turning = differences(lambda t: stack.jacobian(x + t * way).ravel(), np.zeros(1))
        slopes = np.hstack([defect.partial + length * turning.reshape(mixed.shape), defect.normal])
        return joint + 2 * slopes.T @ slopes

    def estimate(self, x: Floats) -> Floats:
        """−N⁻¹ Dg ∇f. Where a degenerate point makes N singular, the shortest solution."""
        defect = _Defect(self, x, np.zeros(self.model.constraints.cone.size))
        return -np.linalg.lstsq(defect.normal, defect.value, rcond=None)[0]


@dataclass(frozen=True)
class ExactLagrangian(Displayed):
    """L_c(x, Λ) for a problem, with c = `penalty`. Multipliers are lists, as in a result."""

    problem: Problem
    penalty: float = 10.0
    zeta1: float = 1.0
    zeta2: float = 1.0

    def __post_init__(self) -> None:
        for name in ("penalty", "zeta1", "zeta2"):
            check_between(name, getattr(self, name), 0, np.inf)

    def _blocks(self) -> Iterator[Block]:
        parameters = f"penalty {self.penalty:g}, zeta1 {self.zeta1:g} and zeta2 {self.zeta2:g}"
        yield Line(f"with {parameters}, of this problem:", title="Exact augmented Lagrangian")
        yield from self.problem._blocks()

    def _at(self, x: Any) -> tuple[Merit, Floats]:
        model, point = model_at(self.problem, x)
        return Merit(model, self.penalty, self.zeta1, self.zeta2), point

    def value(self, x: Any, multipliers: Any) -> float:
        merit, point = self._at(x)
        return merit.evaluate(np.append(point, merit.model.flat_multipliers(multipliers)))[0]

    def gradient(self, x: Any, multipliers: Any) -> tuple[Floats, tuple[Any, ...]]:
        """The gradient in x, and that in each multiplier."""
        merit, point = self._at(x)
        both = merit.evaluate(np.append(point, merit.model.flat_multipliers(multipliers)))[1]
        return both[: len(point)], merit.model.shaped_multipliers(both[len(point) :])

    def multiplier_estimate(self, x: Any) -> tuple[Any, ...]:
        """Λ(x), which is the Lagrange multiplier at a nondegenerate KKT point."""
        merit, point = self._at(x)
        return merit.model.shaped_multipliers(merit.estimate(point))
