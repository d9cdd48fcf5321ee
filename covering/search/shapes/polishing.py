"""The last digits of a local minimum, on the true region and the true shape."""

from __future__ import annotations

import math

import numpy as np

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.search.local.descent import Layout
from covering.search.local.minimax import Rows
from covering.search.local.polishing import proximal_descent
from covering.search.shapes.measuring import (
    GROWTH,
    LARGEST,
    SMALLEST,
    ZERO_DEPTH,
    Summits,
    Surveyor,
)
from covering.search.shapes.problem import ShapeProblem

ROUNDS = 10
"""Of polishing at one size, and then changing it."""
FLAT_MARGIN, CURVED_MARGIN = 4e-9, 2e-6
"""How deep inside the copies of a shape that is not nested every point is to lie. Its proof cannot
get room by enlarging them."""
MOST_ROWS_PER_COPY = 30
NEAR_ENOUGH = 2e-5
"""A measured size within this share of a descent's estimate needs no polish before the last."""


class Polisher:
    def __init__(self, problem: ShapeProblem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._surveyor = Surveyor(problem.terrain, problem.copies)
        self._has_ridges = problem.turns and problem.copies.body.faces.degrees.min() == 1

    def measured(self, layout: Layout) -> Layout:
        """With the size that its poses need, and with the centres moved in if they must be."""
        problem, poses = self._problem, layout.centers.copy()
        if problem.feasible is not None:
            free = poses[len(problem.kept) :, :-1]
            free[:] = problem.feasible.nearest(free.copy())[0]
        size = float(np.clip(layout.radius, SMALLEST, LARGEST))
        return Layout(poses, self._surveyor.needed(poses, size)[0])

    def settled(self, layout: Layout, bar: float = math.inf) -> Layout:
        """The end of a descent, with about six digits of its local minimum."""
        is_late = bool(self._budget.spent)
        if (self._problem.is_faithful or is_late) and self._problem.copies.body.is_nested:
            measured = self.measured(layout)
            if measured.radius < layout.radius * (1 + NEAR_ENOUGH) or self._budget.spent:
                return measured
        return self.polished(layout, 1e-7, 12, bar)

    def polished(
        self, layout: Layout, tolerance: float, steps: int, bar: float = math.inf
    ) -> Layout:
        """From an estimated size. The size that it returns is measured.

        Each round lowers the greatest depth at one size. For a norm that is the size itself;
        otherwise the secant method then seeks the size at which the depth is zero.
        """
        problem, body = self._problem, self._problem.copies.body
        margin = 0.0
        if not body.is_nested:
            is_flat = body.is_flat and max(problem.terrain.locator.degrees) <= 1
            margin = FLAT_MARGIN if is_flat else CURVED_MARGIN
        poses, size, slope = layout.centers, layout.radius, 1.0
        best, last = Layout(poses, math.inf), None
        for _ in range(ROUNDS):
            poses, depth = self._lowered(poses, size, tolerance, steps, bar)
            excess = depth + margin
            if excess <= margin / 2 and size < best.radius:
                best = Layout(poses, size)
            is_hopeless = body.is_nested and size * (1 + excess) > bar
            is_exact = body.is_gauge and not problem.copies.fixed
            if is_exact or is_hopeless or abs(excess) < (margin / 2 or tolerance):
                break
            if self._budget.spent and (body.is_nested or best.radius < math.inf):
                break
            if last is not None and size != last[0]:
                slope = float(np.clip((last[1] - excess) / (size / last[0] - 1), 0.05, 20))
            last, size = (size, excess), size * float(np.clip(1 + excess / slope, 0.5, 2))
        if body.is_nested:
            return self.measured(Layout(poses, size * (1 + max(depth, -0.5))))
        return best if best.radius < math.inf else self.measured(Layout(poses, size))

    def _lowered(
        self, poses: Floats, size: float, tolerance: float, steps: int, bar: float
    ) -> tuple[Floats, float]:
        """Poses with a lower greatest depth at this size, and that depth."""
        problem, surveyor, expected = self._problem, self._surveyor, 0.0
        lever = size / 2
        units = np.append(np.ones(problem.terrain.dimension), lever)
        width, fixed_angles = len(units) - (not problem.turns), poses[:, -1:]

        def poses_of(variables: Floats) -> Floats:
            return variables / units if problem.turns else np.hstack([variables, fixed_angles])

        def survey(variables: Floats, floor: float) -> tuple[float, Rows]:
            nonlocal expected
            trial = poses_of(variables)
            found = surveyor.summits(
                trial, size, min(expected, floor / (0.7 * size) - 1) if floor else 0
            )
            if self._has_ridges:
                found = surveyor.with_ridges(found, trial, size)
            found = found.select(self._rows_of(found))
            expected = found.depth
            values = size * (1 + found.depths.clip(-0.99))
            slopes = (size * found.pulls / units)[:, :, :width]
            return float(values.max()), Rows(values, slopes, found.owners)

        start, kept = (poses * units)[:, :width].copy(), len(problem.kept)
        lowest = proximal_descent(
            survey, start, kept, problem.feasible, tolerance, self._budget, bar, steps
        )
        return poses_of(lowest.centers), lowest.radius / size - 1

    def _rows_of(self, found: Summits) -> Ints:
        """Kept copies of a fixed size may touch exactly, which nothing can or need change."""
        is_free = found.owners >= len(self._problem.kept)
        is_moved = (is_free & found.pulls.any(axis=2)).any(axis=1)
        matters = is_moved | (found.facts[:, GROWTH] != 0) | (found.depths > ZERO_DEPTH)
        matters[0] |= not matters.any()
        return np.flatnonzero(matters)[: 200 + MOST_ROWS_PER_COPY * len(self._problem.copies)]
