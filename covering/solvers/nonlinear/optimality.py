"""The residuals of the sequential optimality conditions AKKT, Trace-AKKT and R-AGP."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.display import Block, Displayed, Line, Row, Table
from covering.errors import InputError
from covering.solvers.nonlinear.model import Model, model_at
from covering.solvers.nonlinear.problem import Problem
from covering.solvers.smooth.spg import callable_runner, minimize_spg

CONDITIONS = {"trace-akkt": "trace", "akkt": "pairing", "r-agp": "projected_trace"}
"""Each condition's own measure of complementarity."""

_PROJECTION_ROUNDING = 1e-12


@dataclass(frozen=True)
class Residuals(Displayed):
    """How far a point x and multipliers Λ are from optimal. Norms are Euclidean and unscaled."""

    stationarity: float
    """‖∇f − Σ Dgᵢᵀ Λᵢ‖."""
    infeasibility: float
    """The distance from g(x) to the cones."""
    dual_infeasibility: float
    """The distance from Λ to the dual cones, beyond rounding."""
    pairing: float
    """AKKT: the least ε at which Λ rests only on what is within ε of being active."""
    trace: float
    """Trace-AKKT: Σ |⟨Λᵢ, gᵢ⟩|."""
    projected_trace: float
    """R-AGP: Σ |⟨Λᵢ, P(gᵢ)⟩|, where P projects onto the cone or its approximation."""

    def complementarity(self, condition: str) -> float:
        if condition not in CONDITIONS:
            raise InputError(f"the condition must be one of {list(CONDITIONS)}, not {condition!r}")
        return float(getattr(self, CONDITIONS[condition]))

    def worst(self, condition: str = "trace-akkt") -> float:
        """The least tolerance at which "trace-akkt", "akkt" or "r-agp" accepts the point."""
        shared = [self.stationarity, self.infeasibility, self.dual_infeasibility]
        return float(np.max([*shared, self.complementarity(condition)]))

    def _blocks(self) -> Iterator[Block]:
        yield Line(title="Residuals")
        yield Table(self._rows())

    def _rows(self) -> list[Row]:
        return [(name.replace("_", " "), f"{value:.1e}") for name, value in asdict(self).items()]


def residuals(problem: Problem, x: Any, multipliers: Any = None) -> Residuals:
    """The residuals at anybody's point, with one multiplier for each constraint, in its shape.

    Without multipliers, those are used that make stationarity and the trace least.
    """
    with np.errstate(all="ignore"):
        model, point = model_at(problem, x)
        if multipliers is None:
            return measure(model, point, _best_multipliers(model, point))
        return measure(model, point, model.flat_multipliers(multipliers))


def measure(model: Model, x: Floats, multipliers: Floats) -> Residuals:
    """The residuals for flat multipliers in the polar cone."""
    cone, values = model.constraints.cone, model.constraints.values(x)
    gradient = model.objective.evaluate(x)[1] + model.constraints.pull_back(x, multipliers)
    excess = cone.excess(values)
    trace = projected_trace = outside = 0.0
    for part, own, beyond, weights in cone.split(values, excess, multipliers):
        trace += abs(part.gap(own, weights))
        projected_trace += abs(part.gap(own - beyond, weights))
        distance = np.linalg.norm(weights - part.nearest_multipliers(weights))
        outside += max(0.0, float(distance - _PROJECTION_ROUNDING * np.linalg.norm(weights))) ** 2
    return Residuals(
        stationarity=float(np.linalg.norm(gradient)),
        infeasibility=float(np.linalg.norm(excess)),
        dual_infeasibility=outside**0.5,
        pairing=cone.pairing(values, multipliers),
        trace=trace,
        projected_trace=projected_trace,
    )


def _best_multipliers(model: Model, x: Floats) -> Floats:
    """Minimise ‖∇L‖² + ⟨λ, P(g)⟩² over the polar cone. Both terms are convex."""
    cone, gradient = model.constraints.cone, model.objective.evaluate(x)[1]
    jacobian = model.constraints.jacobian(x)
    nearest = cone.project(model.constraints.values(x))

    def value(weights: Floats) -> float:
        return float(np.sum((gradient + weights @ jacobian) ** 2)) + cone.gap(nearest, weights) ** 2

    def slope(weights: Floats) -> Floats:
        gap = cone.gap(nearest, weights) * cone.slacks(nearest, weights)
        return 2 * (jacobian @ (gradient + weights @ jacobian) + gap)

    runner = callable_runner(value, slope, cone.nearest_multipliers)
    return minimize_spg(runner, np.zeros(cone.size), 1e-14, 5000, Budget()).x
