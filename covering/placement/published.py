"""Cover as the paper does: its model, its start, and its augmented Lagrangian method."""

from functools import partial

from covering.effort import Effort
from covering.placement.outcome import Placement
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.sos.ball_model.start import held_by_symmetry, published_poses
from covering.sos.first_order import published

_DEGREE = 4


def place(problem: CoveringProblem, effort: Effort, step_share: float = 1.0) -> Placement:
    """`step_share` scales the steps that the subproblems get."""
    budget = effort.budget
    unit = UnitCovering(problem, budget)
    degree = _DEGREE if effort.sos_degree is None else effort.sos_degree
    plan = unit.plan(effort.certificate, degree, "paper")
    if effort.start is None:
        poses = published_poses(unit.extent, unit.copies, effort.seed, budget)
    else:
        poses = unit.poses(effort.start, effort.start_angles)
    plan = plan.about(poses)
    unknowns, repair = plan.copies.unknowns(1.0, poses), partial(unit.repaired, plan)
    held = held_by_symmetry(plan, unknowns) if effort.start is None else []
    solution = published.solve(plan.program(), unknowns, budget, repair, held, step_share)
    return unit.placement(solution, plan, degree, is_orthonormal=False)
