"""Cover by the augmented Lagrangian method with SPG: as published, or on the attained model."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.placement.kmeans import guess_centers
from covering.placement.method import Placement, Request
from covering.placement.unit_covering import UnitCovering
from covering.regions.shape import Shape
from covering.search.radius.shape_radius import covering_size
from covering.sos.ball_model.plan import Plan
from covering.sos.certificates.positivstellensatz import Certificate
from covering.sos.first_order import published, spg
from covering.sos.first_order.incumbent import describe
from covering.sos.program import Solution
from covering.sos.sizes import ModelTooLarge

_PAPER_DEGREE = 4
_LEAST_DEGREE, _LAST_DEGREE = 4, 16
_MAX_CLIMBING_VARIABLES = 6000
"""Without a given degree, a model that has given an answer does not grow past this."""
_TIGHT = 2e-3
"""The degree stops rising when r is within this share of what its centres need."""
_CLOSE = 0.03
"""Or within this share, if the last rise gained next to nothing."""
_ASTRAY = 0.01
"""It goes on if those centres are worse than earlier ones by more than this share."""


def place(request: Request, effort: float = 1.0) -> Placement:
    """`effort` scales the steps that the published method's subproblems get."""
    region, shape, balls, budget = request.region, request.shape, request.balls or 1, request.budget
    certificate, sos_degree = request.certificate, request.sos_degree
    seed, start, paper = request.seed, request.start, request.paper
    problem = UnitCovering(region, shape, balls)
    first_degree = _PAPER_DEGREE if paper else _first_degree(problem)
    degree = first_degree if sos_degree is None else sos_degree
    plan = problem.plan(certificate, degree, "paper" if paper else "attained")
    centers = None if start is None else problem.extent.frame.to_unit(start)
    if centers is None:
        is_polygon = paper and region.dimension == 2
        centers = _polygon(balls) if is_polygon else guess_centers(problem, seed, budget)

    if paper:
        # The second coordinate of the first centre, which a rotation could always bring to 0.
        held = [2] if start is None and _is_round(problem) else []
        unknowns, repair = np.append(1.0, centers), partial(_repaired, problem)
        solution = published.solve(plan.program(), unknowns, budget, repair, held, effort)
    elif sos_degree is None:
        solution, degree = _climb(problem, certificate, degree, centers, budget)
    else:
        solution = _solve(problem, plan, centers, budget)
    placement = problem.placement(solution, degree)
    if not solution.feasible:
        return placement
    # The iterations checked r only within a tolerance, and a shape's r only on samples.
    centers = problem.centers(solution.unknowns)
    needed = problem.size_needed(centers)
    if not shape.is_ball:
        needed = covering_size(problem.extent, problem.shape, centers, centers[:0])
    size = max(solution.objective, needed) * float(problem.size_factor)
    return replace(placement, radius_squared=size)


def _first_degree(problem: UnitCovering) -> int:
    """Below the region's own degree, the model's best centres are seldom the region's."""
    widest = max((s.polynomial.degree for p in problem.extent.pieces for s in p.signs), default=0)
    return max(_LEAST_DEGREE, widest + widest % 2) if problem.extent.locator.dimension < 4 else 2


def _solve(problem: UnitCovering, plan: Plan, centers: Floats, budget: Budget) -> Solution:
    unknowns = np.append(1.2 * problem.size_needed(centers) + 1e-3, centers)
    return spg.solve(plan.program(), unknowns, budget, partial(_repaired, problem))


def _repaired(problem: UnitCovering, unknowns: Floats) -> Floats | None:
    """A larger r, if this one leaves a point uncovered.

    A small residual does not rule that out: Stengle's (p_1 ⋯ p_m)² is tiny on a small gap.
    """
    needed = problem.size_needed(problem.centers(unknowns))
    shortfall = needed - unknowns[0]
    if shortfall <= 1e-8 * needed < math.inf:
        return None
    return np.append(needed + 0.03 * shortfall, unknowns[1:])


def _climb(
    problem: UnitCovering,
    certificate: str | Certificate,
    degree: int,
    centers: Floats,
    budget: Budget,
) -> tuple[Solution, int]:
    """Solve at this degree, then at higher ones while the degree is what holds r up."""
    plan = problem.plan(certificate, degree, "attained")
    best = _solve(problem, plan, centers, budget)
    reached, history = plan.sizes, best.history
    for higher in range(degree + 2, _LAST_DEGREE + 1, 2):
        # A degree that is too low can lead the centres astray, so the better ones go on.
        if best.feasible:
            own = problem.centers(best.unknowns)
            centers = min(own, centers, key=problem.size_needed)
            needed = min(problem.size_needed(own), (1 + _ASTRAY) * problem.size_needed(centers))
            if best.objective <= (1 + _TIGHT) * needed + 1e-12:
                break
        try:
            plan = problem.plan(certificate, higher, "attained")
        except ModelTooLarge:
            break
        if budget.spent or plan.sizes.variables > _MAX_CLIMBING_VARIABLES * (
            1 if best.feasible else 5
        ):
            break
        if plan.sizes == reached:
            continue
        found, before, reached = _solve(problem, plan, centers, budget), best, plan.sizes
        history += found.history
        if not best.feasible or (found.feasible and found.objective < best.objective):
            best, degree = found, higher
        is_close = best.objective < (1 + _CLOSE) * problem.size_needed(centers)
        if before.feasible and is_close and best.objective > (1 - _TIGHT) * before.objective:
            break
    if spent := budget.spent:
        best = replace(best, status=spent, message=describe(spent, best.feasible))
    return replace(best, history=history), degree


def _polygon(balls: int) -> Floats:
    angles = 2 * np.pi * np.arange(balls) / balls
    return 0.5 * np.column_stack([np.cos(angles), np.sin(angles)])


def _is_round(problem: UnitCovering) -> bool:
    """Whether turning the plane about the origin changes nothing."""
    if problem.shape != Shape.ball(2) or any(piece.rings for piece in problem.extent.pieces):
        return False
    x, y = Polynomial.variables(2)
    polynomials = [sign.polynomial for piece in problem.extent.pieces for sign in piece.signs]
    return all(x * g.derivative(1) == y * g.derivative(0) for g in polynomials)
