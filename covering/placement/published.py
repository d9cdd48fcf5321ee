"""Cover as the paper does: its model, its start, and its augmented Lagrangian method."""

from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.effort import Effort
from covering.placement.outcome import Placement
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.regions.shapes.shape import Shape
from covering.sos.first_order import published

_DEGREE = 4


def place(problem: CoveringProblem, effort: Effort, step_share: float = 1.0) -> Placement:
    """`step_share` scales the steps that the subproblems get."""
    budget = effort.budget
    unit = UnitCovering(problem, budget)
    degree = _DEGREE if effort.sos_degree is None else effort.sos_degree
    plan = unit.plan(effort.certificate, degree, "paper")
    if effort.start is not None:
        poses = unit.poses(effort.start, effort.start_angles)
    elif problem.region.dimension == 2:
        poses = _polygon(unit.balls)[:, : unit.copies.width]
    else:
        poses = _start_outside_the_plane(unit, effort.seed, budget)
    plan = plan.about(poses)
    # The second coordinate of the first centre, which a rotation could always bring to 0.
    held = [2] if effort.start is None and _is_round(unit) else []
    unknowns, repair = plan.copies.unknowns(1.0, poses), partial(unit.repaired, plan)
    solution = published.solve(plan.program(), unknowns, budget, repair, held, step_share)
    return unit.placement(solution, plan, degree)


def _polygon(balls: int) -> Floats:
    """Poses on a regular polygon, each turned to face outwards."""
    angles = 2 * np.pi * np.arange(balls) / balls
    return np.column_stack([0.5 * np.cos(angles), 0.5 * np.sin(angles), angles])


def _start_outside_the_plane(problem: UnitCovering, seed: int, budget: Budget) -> Floats:
    """The best of 40 random starts after weighted k-means, on a coarse and then a fine sample.

    The compiled k-means rounds differently, and SPG would magnify that. These sums stay in NumPy
    so that a published run can be repeated to the last digit.
    """
    coarse, fine = problem.extent.points, problem.extent.sample(4000).points
    random = np.random.default_rng(seed)
    starts = list(coarse[random.integers(len(coarse), size=(40, problem.balls))])
    for points, powers in ((coarse, np.linspace(1, 12, 50)), (fine, np.linspace(8, 30, 60))):
        found = []
        for centers in starts:
            for power in powers:
                squares = cdist(centers, points, "sqeuclidean")
                least = squares.min(axis=0)
                weights = (squares == least) * ((least / (least.max() or 1.0)) ** power + 1e-12)
                totals = weights.sum(axis=1, keepdims=True)
                pulls = weights @ points - totals * centers
                centers = centers + pulls / ((1 + 2 * power) * totals + 1e-300)
            found.append(centers)
            if budget.spent:
                break
        sizes = [problem.copies.sizes_needed(points, centers).max() for centers in found]
        starts = [found[k] for k in np.argsort(sizes, kind="stable")[:8]]
    return starts[0]


def _is_round(problem: UnitCovering) -> bool:
    """Whether turning the plane about the origin changes nothing."""
    if problem.shape != Shape.ball(2) or any(piece.rings for piece in problem.extent.pieces):
        return False
    x, y = Polynomial.variables(2)
    polynomials = [sign.polynomial for piece in problem.extent.pieces for sign in piece.signs]
    return all(x * g.derivative(1) == y * g.derivative(0) for g in polynomials)
