"""The ladder's decisions, with a solver that follows a script."""

import numpy as np
import pytest

from covering.effort import Effort
from covering.placement.ladder import Ladder
from covering.placement.starts import Starts
from covering.problem import CoveringProblem
from covering.regions.region import Region
from covering.regions.shapes.shape import Shape
from covering.sos.program import Solution
from covering.status import Status

ROUGH, FINE = 1e-2, 1e-6
ANGLES = 2 * np.pi * np.arange(3) / 3
OPTIMUM = 0.5 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
"""Three balls about these points cover the unit disk with r = 3/4."""


@pytest.mark.parametrize("finished", [0, 1])
def test_of_two_level_starts_the_one_that_can_confirm_its_r_goes_on(finished, monkeypatch):
    """One start is solved to the end on the first rung. On the second the other comes level with
    it, and is roughly solved to a slightly lower r. Only the first can confirm its r there."""
    other = 1 - finished
    # The other start has worse centres at first. Each run's excess over the r that they need:
    excesses = {(0, finished): 1e-3, (0, other): 0.5, (1, finished): 2e-3, (1, other): 1e-3}
    starts = {finished: OPTIMUM, other: 0.9 * OPTIMUM}
    refined, plans = [], []

    class Scripted:
        form, gaps = "balanced", (ROUGH, FINE)
        starts_per_ball, first_slack, most_equations = 1, 1.0, 700

        def __init__(self, problem, effort):
            self.problem = problem
            poses = [problem.poses(starts[k]) for k in range(2)]
            monkeypatch.setattr(Starts, "__iter__", lambda _: iter(poses))

        def require_within_limits(self, plan):
            pass

        def begin(self, plan, unknowns, is_certified):
            if plan not in plans:
                plans.append(plan)
            rung, own = plans.index(plan), self.problem.poses(starts[finished])
            start = finished if np.allclose(plan.copies.poses(unknowns), own) else other
            poses = self.problem.poses(OPTIMUM if rung else starts[start])

            def run(gap):
                if gap == FINE:
                    refined.append((rung, start))
                excess = 0.0 if gap == FINE else excesses.get((rung, start), 1e-3)
                size = self.problem.size_needed(poses) * (1 + excess)
                grams = tuple(np.zeros(m.shape) for m in plan.program().multipliers)
                return Solution(
                    Status.SOLVED, "", True, plan.copies.unknowns(size, poses), size, grams
                )

            return run

    problem = CoveringProblem(Region("disk"), Shape.ball(2), 3)
    placement = Ladder(problem, Effort(starts=2), Scripted).climb()
    assert refined == [(0, finished), (1, finished)]
    assert placement.status == "solved" and placement.radius_squared == pytest.approx(0.75)
