"""The one test of an answer to a conic program. It looks at the point, and at no solver's word."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.solvers.sdp.balancing import Scaled
from covering.solvers.sdp.standard import ConicProgram
from covering.status import NEARLY, Status

# A ray must rule out all solutions up to 1e9 times the size of the equilibrated data, and improve
# by more than a change of the data in the tenth digit could explain.
_RAY_ERROR = 1e-9
_RAY_SLOPE = 1e-10


@dataclass(frozen=True)
class Errors:
    """How far a pair (y, λ) is from optimal."""

    primal: float = math.inf
    """‖A y − b‖∞, in equilibrated units."""
    dual: float = math.inf
    """The distance of c − Aᵀλ from the dual cone, likewise."""
    gap: float = math.inf
    """The duality gap, or the change in the objective that either residual accounts for.

    It is relative to the objective plus 1, or plus the unit of the costs if that is smaller.
    """

    @property
    def worst(self) -> float:
        return max(self.primal, self.dual, self.gap)


@dataclass(frozen=True)
class ConicSolution:
    """A point of a `ConicProgram`, with what the test made of it."""

    status: Status
    primal: Floats
    """y, in the cone. If the dual is infeasible, a ray with A y = 0 and cᵀy = −1."""
    dual: Floats
    """λ. If the primal is infeasible, a ray with −Aᵀλ in the dual cone and bᵀλ = 1."""
    errors: Errors

    @property
    def is_decided(self) -> bool:
        return self.status in (Status.SOLVED, Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)


def assess(scaled: Scaled, primal: Floats, dual: Floats, tolerance: float) -> ConicSolution:
    """Judge a point of the scaled program, and give it in the original units.

    The status is solved, nearly solved, primal or dual infeasible, or else stalled.
    """
    program = scaled.program
    if not (np.isfinite(primal).all() and np.isfinite(dual).all()):
        return ConicSolution(Status.STALLED, np.zeros(len(primal)), np.zeros(len(dual)), Errors())
    primal = program.blocks.project(primal)
    if (
        not program.costs.any()
        and _largest(program.right_side - program.matrix @ primal) <= tolerance
    ):
        dual = np.zeros(len(dual))  # Without costs, that is optimal.
    errors = _errors(program, primal, dual, min(1.0, 1 / scaled.objective))
    y, multipliers = scaled.primal * primal, scaled.dual * dual
    if errors.worst <= tolerance:
        return ConicSolution(Status.SOLVED, y, multipliers, errors)
    if _is_dual_ray(program, dual):
        rise = scaled.objective * float(program.right_side @ dual)
        return ConicSolution(Status.PRIMAL_INFEASIBLE, y, multipliers / rise, errors)
    if _is_primal_ray(program, primal):
        fall = -scaled.objective * float(program.costs @ primal)
        return ConicSolution(Status.DUAL_INFEASIBLE, y / fall, multipliers, errors)
    status = Status.NEARLY_SOLVED if errors.worst <= NEARLY * tolerance else Status.STALLED
    return ConicSolution(status, y, multipliers, errors)


def _largest(vector: Floats) -> float:
    return float(np.abs(vector).max(initial=0.0))


def _errors(program: ConicProgram, primal: Floats, dual: Floats, floor: float) -> Errors:
    """A small residual beside a huge multiplier moves the objective, so both products count."""
    residual = program.matrix @ primal - program.right_side
    slack = program.costs - dual @ program.matrix
    outside = slack - program.blocks.project_dual(slack)
    above, below = float(program.costs @ primal), float(program.right_side @ dual)
    doubts = np.array([above - below, dual @ residual, primal @ outside])
    size = floor + min(abs(above + program.offset), abs(below + program.offset))
    errors = np.array([_largest(residual), _largest(outside), _largest(doubts) / size])
    return Errors(*np.nan_to_num(errors, nan=math.inf, posinf=math.inf).tolist())


def _is_dual_ray(program: ConicProgram, dual: Floats) -> bool:
    """Farkas's certificate that no y in the cone has A y = b."""
    rise, slack = program.right_side @ dual, -(dual @ program.matrix)
    if not rise > _RAY_SLOPE * _largest(dual):
        return False
    return bool(_largest(slack - program.blocks.project_dual(slack)) <= _RAY_ERROR * rise)


def _is_primal_ray(program: ConicProgram, primal: Floats) -> bool:
    """Farkas's certificate that the dual has no feasible point."""
    fall = -(program.costs @ primal)
    steep = fall > _RAY_SLOPE * _largest(primal)
    return bool(steep and _largest(program.matrix @ primal) <= _RAY_ERROR * fall)
