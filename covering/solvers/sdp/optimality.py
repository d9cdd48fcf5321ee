"""The one test of an answer to a conic program. It looks at the point, and at no solver's word."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.solvers.lagrangian.loop import largest
from covering.solvers.sdp.balancing import Scaled
from covering.solvers.sdp.standard import ConicProgram
from covering.status import Status, status_at

# A ray must rule out all solutions up to 1e8 times the size of the equilibrated data, and improve
# by more than a change of the data in the tenth digit could explain.
_RAY_ERROR = 1e-8
_RAY_SLOPE = 1e-10
# A ray's entries that ought to be zero are cut off at one of these shares of its largest.
_RAY_CUTS = (0.0, 1e-12, 1e-9, 1e-6, 1e-3)
_LEAST_OBJECTIVE = 1e-2
"""In equilibrated units. The gap is relative to the objective down to this size, or to 1."""


@dataclass(frozen=True)
class Errors:
    """How far a pair (y, λ) is from optimal."""

    primal: float = math.inf
    """‖A y − b‖∞, in equilibrated units."""
    dual: float = math.inf
    """The distance of c − Aᵀλ from the dual cone, likewise."""
    gap: float = math.inf
    """The duality gap, or the change in the objective that either residual accounts for.

    It is relative to the objective plus 1, or plus less where the data are small.
    """

    @property
    def worst(self) -> float:
        return max(self.primal, self.dual, self.gap)

    def beyond(self, tolerance: Errors) -> float:
        """The largest of the errors, each as a multiple of its tolerance."""
        return max(
            self.primal / tolerance.primal, self.dual / tolerance.dual, self.gap / tolerance.gap
        )


@dataclass(frozen=True)
class ConicSolution:
    """A point of a `ConicProgram`, with what the test made of it."""

    status: Status
    primal: Floats
    """y, in the cone. If the dual is infeasible, a ray with A y = 0 and cᵀy = −1."""
    dual: Floats
    """λ. If the primal is infeasible, a ray with −Aᵀλ in the dual cone and bᵀλ = 1."""
    errors: Errors
    size: float = 0.0
    """‖y‖∞, in equilibrated units."""
    scaled: Scaled | None = None
    """Those units."""

    @property
    def is_decided(self) -> bool:
        return self.status in (Status.SOLVED, Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)


def assess(scaled: Scaled, primal: Floats, dual: Floats, tolerance: Errors) -> ConicSolution:
    """Judge a point of the scaled program, and give it in the original units.

    The status is solved, nearly solved, primal or dual infeasible, or else stalled.
    """
    program = scaled.program
    if not (np.isfinite(primal).all() and np.isfinite(dual).all()):
        return ConicSolution(Status.STALLED, np.zeros(len(primal)), np.zeros(len(dual)), Errors())
    primal = program.blocks.project(primal)
    # Without costs, every feasible point is optimal, with λ = 0.
    paired = dual if program.costs.any() else np.zeros(len(dual))
    errors = _errors(scaled, primal, paired)
    status = status_at(errors.beyond(tolerance))
    if status is not Status.SOLVED and _is_dual_ray(program, dual):
        status = Status.PRIMAL_INFEASIBLE
        paired = dual / (scaled.objective * float(program.right_side @ dual))
    elif status is not Status.SOLVED and _is_primal_ray(program, primal):
        status = Status.DUAL_INFEASIBLE
        primal = primal / (-scaled.objective * float(program.costs @ primal))
    y, multipliers = scaled.primal * primal, scaled.dual * paired
    return ConicSolution(status, y, multipliers, errors, largest(primal), scaled)


def objective_floor(scaled: Scaled) -> float:
    """What is added to the objective's size, in its own units, before a gap is compared with it."""
    return min(1.0, _LEAST_OBJECTIVE * scaled.objective)


def _misses(program: ConicProgram, primal: Floats, dual: Floats) -> tuple[Floats, Floats]:
    """A y − b, and the part of c − Aᵀλ that lies outside the dual cone."""
    slack = program.costs - program.combined(dual)
    return program.matrix @ primal - program.right_side, slack - program.blocks.project_dual(slack)


def _errors(scaled: Scaled, primal: Floats, dual: Floats) -> Errors:
    """A small residual beside a huge multiplier moves the objective, so such products count."""
    program, original = scaled.program, scaled.original
    residual, outside = _misses(program, primal, dual)
    above, below = float(program.costs @ primal), float(program.right_side @ dual)
    shift, rounding = dual @ residual, 2.0**-53 * largest(dual * program.right_side)
    doubts = np.array([above - below, above - below - shift, shift, primal @ outside, rounding])
    size = min(abs(above + program.offset), abs(below + program.offset))
    gap = largest(doubts) / (size + objective_floor(scaled) / scaled.objective)
    errors = np.array([largest(residual), largest(outside), gap])
    if original.units_matter:
        misses = _misses(original, scaled.primal * primal, scaled.dual * dual)
        data = original.right_side, original.costs
        given = [np.linalg.norm(miss) / (1 + largest(part)) for miss, part in zip(misses, data)]
        errors[:2] = np.maximum(errors[:2], given)
    return Errors(*np.nan_to_num(errors, nan=math.inf, posinf=math.inf).tolist())


def _is_dual_ray(program: ConicProgram, dual: Floats) -> bool:
    """Farkas's certificate that no y in the cone has A y = b."""
    rise, slack = program.right_side @ dual, -program.combined(dual)
    if not rise > _RAY_SLOPE * largest(dual):
        return False
    return bool(largest(slack - program.blocks.project_dual(slack)) <= _RAY_ERROR * rise)


def _is_primal_ray(program: ConicProgram, primal: Floats) -> bool:
    """Farkas's certificate that the dual has no feasible point."""
    fall = -(program.costs @ primal)
    steep = fall > _RAY_SLOPE * largest(primal)
    return bool(steep and largest(program.matrix @ primal) <= _RAY_ERROR * fall)


def holds_in_any_units(scaled: Scaled, solution: ConicSolution) -> bool:
    """Whether this is a ray whose errors are small beside the terms that they are in."""
    program = scaled.program
    if solution.status is Status.PRIMAL_INFEASIBLE:
        errors = (_dual_ray_error(program, solution.dual / scaled.dual, cut) for cut in _RAY_CUTS)
    elif solution.status is Status.DUAL_INFEASIBLE:
        ray = solution.primal / scaled.primal
        errors = (_primal_ray_error(program, ray, cut) for cut in _RAY_CUTS)
    else:
        return False
    return any(error <= _RAY_ERROR and slope > max(error, _RAY_SLOPE) for error, slope in errors)


def _dual_ray_error(program: ConicProgram, ray: Floats, cut: float) -> tuple[float, float]:
    """The miss of the dual cone and the rise of bᵀλ, each relative to its terms."""
    ray = _cut_off(ray, cut)
    sizes = entry_sizes(program, np.abs(ray) @ abs(program.matrix))
    slack = -program.combined(ray)
    if slack[sizes == 0].any():
        return math.inf, 0.0
    slack = slack / np.where(sizes > 0, sizes, 1.0)
    rise = program.right_side * ray
    error = largest(slack - program.blocks.project_dual(slack))
    return error, float(rise.sum() / (np.abs(rise).sum() or 1.0))


def _primal_ray_error(program: ConicProgram, ray: Floats, cut: float) -> tuple[float, float]:
    """The size of A y and the fall of cᵀy, each relative to its terms."""
    sizes = entry_sizes(program, np.abs(_cut_off(ray, cut)))
    ray, terms = np.where(sizes > 0, ray, 0.0), abs(program.matrix) @ sizes
    error = largest(program.matrix @ ray / np.where(terms > 0, terms, 1.0))
    return error, float(-(program.costs @ ray) / (np.abs(program.costs) @ sizes or 1.0))


def _cut_off(ray: Floats, share: float) -> Floats:
    return np.where(np.abs(ray) > share * largest(ray), ray, 0.0)


def entry_sizes(program: ConicProgram, sizes: Floats) -> Floats:
    """For each entry, the geometric mean of the sizes on the diagonal in its row and its column."""
    left, right = program.blocks.lines
    roots = np.sqrt(sizes[left == right])
    return roots[left] * roots[right]
