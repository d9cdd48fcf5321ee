"""Trees for points and lines. With few balls, they close the gap that a packing leaves."""

from functools import cached_property
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.anchors import anchored
from covering.bounds.radius.kind import BoundEffort
from covering.bounds.radius.packing.places import Places
from covering.bounds.radius.question import Question
from covering.bounds.radius.tree_proof import Tree, tree_on_grid
from covering.bounds.radius.trees import QUICK_POINTS, THOROUGH_POINTS, ByTrees, Trees
from covering.budget import Budget, collector_paused
from covering.kernels.bounds.choice import Boundary
from covering.kernels.geometry.constraints import Constraints
from covering.proof import checker
from covering.regions.numeric.sampling import spread
from covering.search.radius.demand import Demand


class ByTreesOnMarks(ByTrees):
    """A tree knows no sites, so a covering that it meets among them is of no use."""

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> Floats | None:
        if self.question.demand.is_empty or balls == len(self.question.stated.keep):
            return None
        covering = super().raise_radius(balls, ceiling, effort)
        return None if self.question.stated.sites else covering

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> Floats | None:
        if self.question.demand.is_empty:
            return None
        covering = super().raise_count(balls, radius, effort)
        return None if self.question.stated.sites else covering

    def _trees(self, radius: float, effort: BoundEffort) -> Trees:
        return TreesOnMarks(self.question, radius, effort)


class TreesOnMarks(Trees):
    """In the unit coordinates of the question's demand."""

    def __init__(self, question: Question, radius: float, effort: BoundEffort) -> None:
        super().__init__(question, radius, effort)
        self._places = Places(question, 1)

    @cached_property
    def _candidates(self) -> tuple[Floats, Floats]:
        """The outermost point of each cell of a grid, so that corners stay."""
        most = (THOROUGH_POINTS if self.effort.is_thorough else QUICK_POINTS)[-1]
        points = self._demand.sample(most)
        points = points[np.argsort(-np.square(points).sum(axis=1), kind="stable")]
        points = np.unique(points[spread(points, most)], axis=0)
        points = self._places.settled(points, self.effort.budget)
        return points, self._room(points)

    @cached_property
    def _boundary(self) -> Boundary:
        """It has no arcs: only a branch that survives gets further points."""
        floats, whole = np.empty((0, 0)), np.empty((0, 0), np.int64)
        table = Constraints(whole.ravel(), np.empty(0, bool), whole.ravel(), whole, floats, floats)
        return Boundary(table, floats, whole, floats, floats)

    @property
    def _demand(self) -> Demand:
        return self.question.demand

    def _room(self, points: Floats) -> Floats:
        return self._places.room(points)

    def _standing(self, radius: float) -> tuple[Floats, Floats]:
        return self._demand.kept, self._demand.kept

    @collector_paused()
    def _write(self, tree: Tree, balls: int, radius: float, gap: float) -> dict[str, Any] | None:
        distinct, names = np.unique(tree.points, axis=0, return_inverse=True)
        anchors, is_placed = anchored(self.question, distinct, Budget())
        if not is_placed.all():
            return None
        step, cells = anchors.step, np.array(anchors.cells, np.int64)
        room = (
            self._room(anchors.points).min() - self._demand.rounding
        ) / step - checker.MARK_SLACK
        rows, reach = tree_on_grid(tree, cells, names.ravel(), room, radius / step, gap)
        refuted = reach - checker.MARK_SLACK - 1
        return anchors.bound(balls, refuted * step, tree=rows) if refuted > 0 else None
