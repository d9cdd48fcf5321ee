"""Trees on points that are placed on a grid first, for when the usual drafts cannot be written.

Those take any point of the closed region. But a part may be too thin for every grid, or be there
only because a strict inequality was closed. They also aim at the radius of a covering by balls,
which other shapes do not give.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.candidates import spaced_points
from covering.bounds.radius.grid import snap_all
from covering.bounds.radius.kind import BoundEffort, Drafts, Kind
from covering.bounds.radius.question import Question
from covering.bounds.radius.trees import QUICK_TREE_BALLS, ByTrees, Trees, nodes_allowed
from covering.kernels.bounds.choice import MAX_DEPTH
from covering.regions.numeric.sampling import spread

POINTS = 800
"""From a lattice, and as many again from the vertices of outlines."""
HALVINGS = 12
"""Of the range of radii. They leave less than a thousandth of it."""
LOOSE_SHARE = 0.25
"""Of the default work, where copies do not fill their balls: the last digits are lost anyway."""


class ByPlacedTrees(Kind):
    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> None:
        free = balls - len(self.question.kept)
        if 0 < free <= QUICK_TREE_BALLS and self.may_gain(balls, ceiling, effort):
            brief = replace(effort, share=LOOSE_SHARE * effort.share)
            self.drafts.extend(PlacedTrees(self.question, brief).widest(balls))

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> None:
        PlacedTrees(self.question, effort, radius).count_up(balls, self.drafts)


class PlacedTrees(Trees):
    """The effort's time counts from now. Only `fewer` needs a radius."""

    adds_points = False

    def __init__(self, question: Question, effort: BoundEffort, radius: float = 0.0) -> None:
        budget = effort.budget.child(effort.budget.seconds)
        super().__init__(question, radius, replace(effort, budget=budget))

    @cached_property
    def _candidates(self) -> tuple[Floats, Floats]:
        extent = self.question.extent
        half_the_time = self.effort.budget.child(self.effort.budget.remaining / 2)
        found = [spaced_points(extent, 1 / POINTS, 1, POINTS, half_the_time), *extent.landmarks]
        if rings := [ring for piece in extent.locator.rings for ring in piece]:
            vertices = np.vstack(rings)
            found.append(vertices[spread(vertices, POINTS)])
        points = snap_all(self.question, np.vstack(found), half_the_time).points
        return points, self.question.distances_to_kept(points)

    def widest(self, balls: int) -> Drafts:
        """Drafts for so many balls, by bisection on the radius."""
        free, drafts = balls - len(self.question.kept), Drafts()
        if free >= MAX_DEPTH or not ByTrees.accepts(self.question.problem):
            return drafts
        lower, upper = 0.0, self._greedy_radius(free)
        for _ in range(HALVINGS):
            if lower >= upper or self.effort.budget.spent:
                break
            radius = (lower + upper) / 2
            draft = self.attempt(balls, radius, 0.0, nodes_allowed(free, self.effort)).draft
            if draft is None:
                upper = radius
            else:
                drafts.append(draft)
                lower = max(radius, draft.radius)
        return drafts

    def fewer(self, balls: int) -> Drafts:
        """Drafts for fewer than so many balls of the radius."""
        drafts = Drafts()
        if ByTrees.accepts(self.question.problem):
            self.count_up(balls, drafts)
        return drafts

    def _greedy_radius(self, free: int) -> float:
        """That of balls put on the farthest candidate in turn: at most twice the least."""
        points, room = self._candidates
        for _ in range(free if len(points) else 0):
            room = np.minimum(room, np.linalg.norm(points - points[room.argmax()], axis=1))
        return float(room.max(initial=0))
