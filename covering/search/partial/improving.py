"""Move centres a little, so that they cover more."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from covering.arrays import Floats
from covering.budget import Budget
from covering.search.partial.choice import LEAST_GAIN
from covering.search.partial.measure.kind import Cells
from covering.search.partial.measure.space import Space
from covering.search.partial.standing import Standing
from covering.search.partial.table import means_of, squares_of

Slopes = Callable[[Floats], tuple[float, Floats]]
"""From centres to the share that they cover, and its gradient."""

_TRIED = 96
"""Places for one centre at a time."""
_FARTHEST_MOVE, _FINEST_MOVE, _LEAST_STEP = 0.6, 0.003, 1e-6
"""In radii."""
_MOST_ROUNDS, _CELLS_FOR_ALL_ROUNDS = 8, 250_000
_MOST_UNMERGED, _BLURRED_SPACING = 30_000, 1 / 8
"""More cells are merged before they are blurred, in squares of so many radii."""
_MOST_DISTANCES = 1_000_000
"""For one move. A shorter move has fewer cells that it could gain or lose."""


@dataclass(frozen=True, eq=False)
class Improver:
    space: Space
    standing: Standing
    cells: Cells
    radius: float

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.space.places(self.cells.points), balanced_tree=False)

    def relocated(self, centers: Floats, random: np.random.Generator, budget: Budget) -> Floats:
        """Each in turn goes to the best of some places nearby, as the cells judge them."""
        centers, places, reach = (
            centers.copy(),
            self.tree.data,
            float(self.space.reach(self.radius)),
        )
        counts = np.zeros(len(places), np.int32)
        for place in self.space.places(centers):
            counts[self.tree.query_ball_point(place, reach)] += 1
        for _ in range(math.ceil(_MOST_ROUNDS * min(_CELLS_FOR_ALL_ROUNDS / len(places), 1))):
            gained = 0.0
            for index, center in enumerate(centers):
                if budget.spent:
                    return centers
                tried = np.vstack([center, self._near(center, random)])
                best, gain = self._move(self.space.places(tried), counts, reach)
                centers[index], gained = tried[best], gained + gain
            if not gained:
                break
        return centers

    def _near(self, center: Floats, random: np.random.Generator) -> Floats:
        if (listed := self.standing.listed) is not None:
            return listed[
                self.standing.tree.query(center, np.arange(min(_TRIED, len(listed))) + 1)[1]
            ]
        steps = random.normal(size=(_TRIED, len(center)))
        lengths = self.radius * np.geomspace(_FINEST_MOVE, _FARTHEST_MOVE, _TRIED)
        steps *= (lengths / np.linalg.norm(steps, axis=1))[:, None]
        return self.standing.nearest(center + steps)

    def _move(self, tried: Floats, counts: np.ndarray, reach: float) -> tuple[int, float]:
        """The best place for the centre at the first, and what it gains. `counts` follow it."""
        moves = np.linalg.norm(tried - tried[0], axis=1)
        longest = min(moves.max(), 2 * reach)
        near = np.array(self.tree.query_ball_point(tried[0], reach + longest), dtype=int)
        away = cdist(tried[:1], self.tree.data[near])[0]
        is_own = counts[near] == (away <= reach)
        margins = np.abs(away - reach)
        if is_own.sum() > (most := _MOST_DISTANCES // len(tried)):
            longest = min(longest, np.partition(margins[is_own], most)[most])
        rim = near[is_own & (margins <= longest)]
        values = (cdist(tried, self.tree.data[rim]) <= reach) @ self.cells.weights[rim]
        best = int(np.where(moves <= longest, values, -1).argmax())
        if values[best] <= values[0] + LEAST_GAIN:
            return 0, 0.0
        counts[near[away <= reach]] -= 1
        counts[near[cdist(tried[[best]], self.tree.data[near])[0] <= reach]] += 1
        return best, float(values[best] - values[0])

    @cached_property
    def _coarse(self) -> tuple[Floats, Floats]:
        """The cells' points and weights, merged where they lie much closer than any blur."""
        points, weights, _ = self.cells
        if len(points) <= _MOST_UNMERGED:
            return points, weights
        groups = squares_of(points, _BLURRED_SPACING * self.radius)
        return means_of(points, weights, groups), np.bincount(groups, weights).astype(float)

    def blurred(self, blur: float) -> Slopes:
        """A cell counts more and more as it comes from `blur` outside a ball to as far inside."""
        points, weights = self._coarse

        def slopes(centers: Floats) -> tuple[float, Floats]:
            away, owners = KDTree(centers).query(points, distance_upper_bound=self.radius + blur)
            depths = ((self.radius - away) / blur).clip(-1, 1)
            rim = np.flatnonzero((np.abs(depths) < 1) & (away > 0))
            pulls = weights[rim] * 0.75 * (1 - depths[rim] ** 2) / blur / away[rim]
            towards = (points[rim] - centers[owners[rim]]).T
            gradient = [np.bincount(owners[rim], pulls * own, len(centers)) for own in towards]
            return float(weights @ (2 + 3 * depths - depths**3)) / 4, np.column_stack(gradient)

        return slopes

    def climbed(
        self, centers: Floats, slopes: Slopes, first_step: float, steps: int, budget: Budget
    ) -> Floats:
        """By projected gradients with Barzilai and Borwein's steps.

        The places where centres may stand need not be convex, so there is no search along a line:
        each trial is projected, and `steps` counts them all.
        """
        if budget.spent or not steps:
            return centers
        (share, gradient), length = slopes(centers), first_step
        for _ in range(steps):
            steepest = np.abs(gradient).max()
            if budget.spent or length < _LEAST_STEP * self.radius or steepest * length < LEAST_GAIN:
                break
            trial = self.standing.nearest(centers + length / steepest * gradient)
            trial_share, trial_gradient = slopes(trial)
            if trial_share <= share:
                length /= 4
                continue
            move = trial - centers
            bend = float((move * (gradient - trial_gradient)).sum())
            pace = np.square(move).sum() / bend if bend > 0 else 4 * length / steepest
            centers, share, gradient = trial, trial_share, trial_gradient
            length = min(pace * np.abs(gradient).max(), _FARTHEST_MOVE * self.radius)
        return centers
