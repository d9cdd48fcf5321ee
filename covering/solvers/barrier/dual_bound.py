"""The Lagrangian dual bound on min |z|² under quadratic constraints, by Ferrier's log-det barrier.

Write |z|² − Σ λ_i q_i = c + 2 bᵀv + vᵀA v, with w = (1, v). Where A ≻ 0 its minimum is
h(λ) = c − bᵀA⁻¹b, at v = −A⁻¹b. Newton's method maximises

    h/α + log det A + Σ log λ_i − √α (tr A + Σ λ_i)          (sums over the inequalities)

while α falls to 0. The last term is not in the paper. Without it the maximum does not exist when
the relaxation has no interior point, as with redundant equations.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.barrier.quadrics import Quadrics

_SHRINK = 0.1  # Of α, each time that it falls.
_CENTERED = 0.25
"""The squared Newton decrement below which α falls."""
_GAP = 1e-10
_MAX_STEPS = 250
_MAX_MULTIPLIER = 1e30


@dataclass(frozen=True)
class DualBound:
    value: float
    """No feasible point with |z| <= 1 has a smaller |z|². Rounding errors are allowed for."""
    minimizer: Floats
    """The z that minimises the Lagrangian. If it is feasible, there is no gap."""
    spread: Floats
    """The covariance of z in the relaxation: where there is a gap, solutions lie along it."""
    steps: int


@dataclass(frozen=True)
class _Point:
    multipliers: Floats
    value: float
    barrier: float
    size: float
    """tr A + Σ λ_i."""
    factor: Floats
    half_solved: Floats
    """L⁻¹ b, where A = L Lᵀ."""
    error: float
    """A bound on the backward error of the Cholesky factorisation, whose last pivot is h."""

    def merit(self, weight: float) -> float:
        return self.value / weight + self.barrier - math.sqrt(weight) * self.size


def dual_bound(
    quadrics: Quadrics, enough: float, budget: Budget, all_or_nothing: bool = False
) -> DualBound:
    """Stops at a bound of `enough`, and with `all_or_nothing` also once that is out of reach."""
    point = _first_point(quadrics)
    barrier_size = quadrics.order + int(quadrics.is_inequality.sum())
    weight, best = 0.3 / barrier_size, 0.0
    for steps in range(1, _MAX_STEPS + 1):
        error = _rounding(quadrics, point)
        best = max(best, point.value - error)
        newton = _Newton(quadrics, point, weight)
        if best >= enough or steps == _MAX_STEPS or budget.spent:
            break
        direction, slope = newton.step(weight)
        target = weight
        if slope < _CENTERED:
            gap = weight * barrier_size
            is_hopeless = all_or_nothing and point.value + 2 * gap < enough
            if gap < max(_GAP * max(best, 1e-3), error / 10) or is_hopeless:
                break
            # The old Hessian makes this step the tangent of the central path.
            target = _SHRINK * weight
            direction, slope = newton.step(target)
        moved = _line_search(quadrics, point, direction, slope, target)
        if moved is None and target == weight:
            break
        point, weight = moved or point, target
    axes = slice(quadrics.dimension)
    return DualBound(best, newton.minimizer[axes], weight * newton.inverse[axes, axes], steps)


def bound_at(quadrics: Quadrics, multipliers: Floats) -> float:
    """The bound that these multipliers give; 0 where the Lagrangian is not strictly convex."""
    signed = np.where(quadrics.is_inequality, multipliers.clip(1e-300), multipliers)
    point = _evaluate(quadrics, signed)
    return max(0.0, point.value - _rounding(quadrics, point)) if point else 0.0


def _rounding(quadrics: Quadrics, point: _Point) -> float:
    return quadrics.reach * (point.error + quadrics.rounding(point.multipliers))


def _first_point(quadrics: Quadrics) -> _Point:
    is_on_boundary = quadrics.is_inequality & (quadrics.start == 0)
    for slack in 0.1 ** np.arange(1, 20):
        if point := _evaluate(quadrics, np.where(is_on_boundary, slack, quadrics.start)):
            return point
    raise ValueError("the starting multipliers do not make the Lagrangian convex")


def _evaluate(quadrics: Quadrics, multipliers: Floats) -> _Point | None:
    """None outside the barrier's domain."""
    signed = multipliers[quadrics.is_inequality]
    if not (signed > 0).all() or not np.abs(multipliers).max(initial=0.0) < _MAX_MULTIPLIER:
        return None
    matrix = quadrics.lagrangian(multipliers)
    factor, failed = lapack.dpotrf(matrix[1:, 1:], lower=1)
    if failed:
        return None
    half_solved = lapack.dtrtrs(factor, matrix[0, 1:], lower=1)[0]
    corner, trace = float(half_solved @ half_solved), float(np.trace(matrix[1:, 1:]))
    value = float(matrix[0, 0]) - corner
    barrier = 2 * np.log(np.diag(factor)).sum() + np.log(signed).sum()
    if not math.isfinite(value + barrier):
        return None
    error = 2.0**-53 * (quadrics.order + 4) * (trace + corner + abs(value))
    return _Point(multipliers, value, barrier, trace + signed.sum(), factor, half_solved, error)


class _Newton:
    """The derivatives at one point. The Hessian, at α = `weight`, is factorised on demand."""

    def __init__(self, quadrics: Quadrics, point: _Point, weight: float) -> None:
        self._quadrics, self._point, self._weight = quadrics, point, weight
        self._root = lapack.dtrtri(point.factor, lower=1)[0]
        self.inverse = self._root.T @ self._root
        self.minimizer = -self._root.T @ point.half_solved
        self._factor: Floats | None = None

    def step(self, weight: float) -> tuple[Floats, float]:
        """The direction for the merit function at α = `weight`, and its slope."""
        if self._factor is None:
            self._differentiate()
        gradient = self._value_slopes / weight + self._barrier_slopes
        gradient -= math.sqrt(weight) * self._size_slopes
        solved = lapack.dpotrs(self._factor, gradient * self._scales, lower=1)[0]
        direction = solved * self._scales * (weight / self._weight)
        return direction, float(direction @ gradient)

    def _differentiate(self) -> None:
        quadrics, signed = self._quadrics, self._quadrics.is_inequality
        w = np.append(1.0, self.minimizer)
        slopes = (quadrics.stack @ w).reshape(-1, quadrics.order)
        reciprocals = np.divide(1, self._point.multipliers, np.zeros(len(signed)), where=signed)
        self._value_slopes = -slopes @ w
        self._barrier_slopes = reciprocals - quadrics.traces(self.inverse)
        self._size_slopes = signed.astype(float) - quadrics.traces(np.eye(quadrics.order - 1))

        scaled = slopes[:, 1:] @ self._root.T
        hessian = 2 / self._weight * (scaled @ scaled.T) + quadrics.double_traces(self.inverse)
        diagonal = np.diag_indices(len(signed))
        hessian[diagonal] += reciprocals**2
        self._scales = 1 / np.sqrt(hessian[diagonal].clip(1e-200))
        hessian *= np.outer(self._scales, self._scales)
        # Dependent equations make the Hessian singular.
        for ridge in 10.0 ** np.arange(-15, 2):
            hessian[diagonal] += ridge
            self._factor, failed = lapack.dpotrf(hessian, lower=1)
            if not failed:
                break


def _line_search(
    quadrics: Quadrics, point: _Point, direction: Floats, slope: float, weight: float
) -> _Point | None:
    for length in 0.5 ** np.arange(40):
        trial = _evaluate(quadrics, point.multipliers + length * direction)
        if trial and trial.merit(weight) > point.merit(weight) + 0.01 * length * slope:
            return trial
    return None
