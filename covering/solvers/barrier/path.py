"""Newton path following: minimise f(θ) over the θ at which some systems are strictly feasible.

The path is that of the minimisers of f(θ)/μ − ψ(θ) as μ falls. Every iterate is feasible.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.barrier.centering import Centering
from covering.solvers.barrier.system import Generators, System
from covering.status import NEARLY, Status

_FAR = 50.0
"""While the first squared decrement is larger, μ rises: such a start would crawl to the path."""
_PATIENCE = 15
"""Steps at one μ, after which it rises again: in a curved valley they are about √μ long."""
_NEAR = 10.0
"""Below this squared decrement, the quadratic model is trusted to estimate the gap."""
_WIDEST_GAP = 1e-2
"""μ does not rise so far that the gap exceeds this share of the objective."""
_REACH = 4.0
"""The longest step that is tried, in the barrier's local norm."""
_INNER_DECREMENT = 0.002
"""The inner iteration stops here. At 0.02, noise in the Hessian costs more steps than it saves."""
_WARM_STEPS = 12
"""A trial point that needs more inner steps was too far: a shorter step is cheaper."""
_MOST_RISE = 30.0
"""The largest factor by which μ rises again."""
_UNBOUNDED_GROWTH = 1e10
"""An objective that has grown this many times in size counts as unbounded."""


@dataclass(frozen=True)
class PathProblem:
    systems: Sequence[System]
    objective: Generators
    nonnegative: Sequence[int] = ()


@dataclass(frozen=True)
class PathSettings:
    gap: float
    """Stop when the objective is estimated to be this close to a local minimum, relative to 1."""
    target: float = -math.inf
    """Stop as soon as the objective is below this."""
    damping: float = 1.0
    """The first damping: see `_Model.inverse`."""
    centered: float = 0.01
    """The squared decrement at which μ falls. A looser one leaves curved valleys for small μ."""
    max_iterations: int = 1500


@dataclass(frozen=True)
class PathPoint:
    theta: Floats
    objective: float
    slope: Floats
    curvature: Floats
    barrier: float
    """−ψ(θ) + Σ log(1 + 1/θ_i) over the nonnegative parameters."""
    centerings: tuple[Centering, ...]

    @property
    def steps(self) -> int:
        return sum(centering.steps for centering in self.centerings)


@dataclass(frozen=True)
class PathEnd:
    status: Status
    point: PathPoint
    gap: float
    """The estimated distance of the objective from the end of the path."""
    mu: float
    duals: Sequence[Floats]
    """λ after one more Newton step. Unlike the point's own, they are stationary in θ."""


def evaluate(
    problem: PathProblem,
    theta: Floats,
    budget: Budget,
    duals: Sequence[Floats | None] | None = None,
    ceiling: Callable[[float], float] | None = None,
) -> PathPoint | None:
    """None if θ is infeasible. A trial step has a `ceiling`: it fails too if its barrier is above
    `ceiling(objective)`, or if its `duals` are far off."""
    positive = [float(theta[k]) for k in problem.nonnegative]
    if min(positive, default=1.0) <= 0 or not math.isfinite(theta @ theta):
        return None
    values, slopes, curvature = problem.objective.at(theta, weights=np.ones((1, 1)))
    objective, slope = float(values[0, 0]), np.zeros(len(theta))
    slope[problem.objective.parameters] = slopes[:, 0]
    barrier, centerings = math.fsum(math.log1p(1 / value) for value in positive), []
    for k, system in enumerate(problem.systems):
        limits = {}
        if ceiling:  # Every ψ is <= 0, so the systems still to come cannot lower the barrier.
            limits = {"floor": barrier - ceiling(objective), "max_steps": _WARM_STEPS}
        centering = system.center(
            theta, duals[k] if duals else None, budget, tolerance=_INNER_DECREMENT, **limits
        )
        if not centering.feasible:
            return None
        barrier -= centering.value - centering.decrement**2 / 2
        centerings.append(centering)
    return PathPoint(theta, objective, slope, curvature, barrier, tuple(centerings))


class _Model:
    """The quadratic model of f/μ − ψ at a point, with its eigenvalues made positive."""

    def __init__(self, problem: PathProblem, point: PathPoint) -> None:
        theta = point.theta
        self.point = point
        self._spectra: dict[float, tuple[Floats, Floats]] = {}
        self.slope, self._curvature = point.slope, point.curvature
        self.gradient, self._hessian = np.zeros(len(theta)), np.zeros_like(self._curvature)
        self._duals = [
            (
                centering.state.dual + centering.state.step,
                system.places,
                system.add_derivatives(theta, centering, self.gradient, self._hessian),
            )
            for system, centering in zip(problem.systems, point.centerings)
        ]
        for k in problem.nonnegative:
            self.gradient[k] += 1 / (1 + theta[k]) - 1 / theta[k]
            self._hessian[k, k] += theta[k] ** -2.0 - (1 + theta[k]) ** -2.0

    def inverse(self, mu: float, damping: float) -> Floats:
        """`damping` is in the objective's units of curvature; it tames flat directions."""
        weight = 1 / mu if self._curvature.any() else 0.0  # A linear objective needs one spectrum.
        if weight not in self._spectra:
            self._spectra[weight] = lapack.dsyevd(self._hessian + weight * self._curvature)[:2]
        values, vectors = self._spectra[weight]
        return (vectors / (np.abs(values) + damping / mu)) @ vectors.T

    def duals(self, move: Floats) -> list[Floats]:
        return [dual + move[places] @ slopes for dual, places, slopes in self._duals]

    def central_duals(self, mu: float, damping: float) -> list[Floats]:
        return self.duals(-self.inverse(mu, damping) @ (self.slope / mu + self.gradient))

    def first_mu(self, damping: float) -> float:
        """That at which this point is about central in the direction of the objective, or a larger
        one if it is far from central in the others."""
        size = abs(self.point.objective)
        weight = -float(self.gradient @ self.slope) / max(float(self.slope @ self.slope), 1e-300)
        mu = 1 / max(weight, 1 / max(1.0, size))
        while 4 * mu < _WIDEST_GAP * size:
            gradient = self.slope / mu + self.gradient
            if gradient @ self.inverse(mu, damping) @ gradient < _FAR:
                break
            mu *= 4
        return mu


def follow(
    problem: PathProblem,
    start: PathPoint,
    settings: PathSettings,
    budget: Budget,
    observe: Callable[[PathPoint], None] = lambda point: None,
) -> PathEnd:
    """Correct towards the path at one μ until the point is centred, then predict a smaller μ."""
    model = _Model(problem, start)
    mu, damping, shrink, gap = model.first_mu(settings.damping), settings.damping, 0.2, math.inf
    status, centered = Status.ITERATION_LIMIT, settings.centered
    lowest, corrections, patience = model, 0, _PATIENCE
    for _ in range(settings.max_iterations):
        point, size = model.point, max(1.0, abs(model.point.objective))
        has_diverged = size > _UNBOUNDED_GROWTH * max(1.0, abs(start.objective))
        if point.objective < settings.target or has_diverged:
            status = Status.SOLVED if point.objective < settings.target else Status.UNBOUNDED
            break
        inverse = model.inverse(mu, damping)
        gradient = model.slope / mu + model.gradient
        newton, tangent = -inverse @ gradient, -inverse @ model.slope / mu
        decrement = float(-gradient @ newton)
        if decrement < _NEAR:
            # Heavy damping must not pass for convergence.
            undamped = inverse if damping <= 1 else model.inverse(mu, 1.0)
            reach = model.slope @ undamped
            gap = float(abs(reach @ model.slope) / mu + abs(reach @ gradient))
            gap += mu * float(gradient @ undamped @ gradient)
            if gap < settings.gap * size:
                status = Status.SOLVED
                break
        if decrement < centered:
            shrink = max(shrink, min(0.5, 0.5 * settings.gap * size / gap))
            trial, shrink = _predict(problem, model, newton, tangent, mu, shrink, budget)
            mu, centered, corrections = mu * shrink, settings.centered, 0
            if trial is None:
                shrink, damping = 0.25, damping * 4
            elif trial.steps <= 5 * len(problem.systems):
                shrink = max(0.01, shrink**1.5)
        else:
            trial, backtracked = _correct(problem, model, newton, decrement, mu, budget)
            if trial is None:  # Perhaps as central as rounding errors allow.
                centered, damping = 1.0, damping * (4 if decrement < 1 else 100)
            elif backtracked:
                damping *= 4
            elif damping / mu * (newton @ newton) > 0.7 * decrement:
                damping /= 4
            corrections += 1
            if corrections > patience:
                room = _WIDEST_GAP * abs(point.objective) / gap if gap < math.inf else math.inf
                rise = min(_MOST_RISE, room)
                mu, gap = max(mu, min(rise * mu, 1e-3 * size)), gap * max(1.0, rise)
                corrections, patience = 0, patience + 3
        if trial is not None:
            observe(trial)
            model = _Model(problem, trial)
            lowest = model if trial.objective < lowest.point.objective else lowest
        if budget.spent or not damping < 1e8 or mu < 1e-20:
            status = Status.NEARLY_SOLVED if gap < NEARLY * settings.gap * size else Status.STALLED
            break
    duals = lowest.central_duals(mu, settings.damping)
    return PathEnd(budget.spent or status, lowest.point, gap, mu, duals)


def _correct(
    problem: PathProblem, model: _Model, newton: Floats, decrement: float, mu: float, budget: Budget
) -> tuple[PathPoint | None, bool]:
    """A damped Newton step at this μ, and whether it had to be shortened."""
    point = model.point
    length = longest = min(1.0, _REACH / math.sqrt(decrement))
    while length * math.sqrt(decrement) > 0.01 and not budget.spent:
        allowed = point.barrier - 0.05 * length * decrement
        move = length * newton
        trial = evaluate(
            problem,
            point.theta + move,
            budget,
            model.duals(move),
            lambda objective: allowed + (point.objective - objective) / mu,  # noqa: B023
        )
        if trial is not None:
            return trial, length < longest
        length /= 2.5
    return None, True


def _predict(
    problem: PathProblem,
    model: _Model,
    newton: Floats,
    tangent: Floats,
    mu: float,
    shrink: float,
    budget: Budget,
) -> tuple[PathPoint | None, float]:
    """Extrapolate to μ times `shrink`, or to a milder one. Along the path, θ and μλ are nearly
    linear in μ. The tangent is with respect to −log μ."""
    point = model.point
    while shrink < 0.7:
        trial = evaluate(
            problem,
            point.theta + newton + (1 - shrink) * tangent,
            budget,
            model.duals(newton / shrink + (1 - shrink) / shrink * tangent),
            lambda objective: point.barrier + (point.objective - objective) / (mu * shrink),  # noqa: B023
        )
        if trial is not None:
            return trial, shrink
        shrink = math.sqrt(shrink)
    return None, 0.5


def find_feasible(
    problem: PathProblem, theta: Floats, relaxed_objective: Generators, budget: Budget
) -> PathEnd | None:
    """Minimise the shift s of `System.relaxed`. The point is feasible once s < 0."""
    systems = [system.relaxed() for system in problem.systems]
    relaxed = replace(problem, systems=systems, objective=relaxed_objective)
    if (start := evaluate(relaxed, np.append(theta, 1.0), budget)) is None:
        return None
    # Undamped, θ can run far off. Damped, it jams at the boundary if the shift falls slowly.
    for damping in (1.0, 1e-7, 1e-14):
        end = follow(relaxed, start, PathSettings(1e-9, target=0.0, damping=damping), budget)
        if end.point.objective < 0 or budget.spent:
            break
    return end
