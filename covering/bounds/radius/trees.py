"""Trees at ever smaller gaps, each as much harder than the last as the effort allows."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.candidates import spaced_points
from covering.bounds.radius.kind import FEW_BALLS, LEAST_GAP, BoundEffort, Draft, Drafts, Kind
from covering.bounds.radius.question import Question
from covering.bounds.radius.tree_proof import Tree, write_tree
from covering.bounds.radius.tree_search import Setup, TreeSearch
from covering.kernels.bounds.branching import PENDING
from covering.kernels.bounds.choice import Boundary, Strategy
from covering.search.radius.demand import Demand
from covering.search.radius.plane import Plane

NODES_PER_BALL, MOST_QUICK_NODES = 600, 7000
"""The default effort. It is set to take under a third of a default search."""
QUICK_TREE_BALLS, TREE_BALLS = 20, 40
"""With more free balls, no tree of the default size, or of any, beats the other kinds."""
MOST_CASES = 3_000_000
"""Nodes times balls in a proof: about 15 s for the checker, and 25 MB."""
SEARCHED_PER_KEPT = 8
"""A search seldom makes more nodes than this for each that its tree keeps."""
FIRST_GAP = 0.2
"""The widest that is tried, unless no tree is found for it."""
GROWTH = 4.0
"""Each tree is meant to be this many times as large as the last."""
SMALLEST_STEP = 1.04
"""A gap that is smaller by a lesser factor is not worth a tree."""
CONTEST_FROM, CONTEST_NODES = 500, 50_000
"""Other strategies are tried on a tree of at least the first size, for the second in all."""
MOST_CONTESTANTS = 12
CLEAR_WIN = 0.8
"""Another strategy is given up at this share of the best one's nodes."""
QUICK_POINTS, THOROUGH_POINTS = (6, 3, 1500), (14, 4, 7000)
"""Candidates in a radius, how much closer on a boundary, and the most. More make smaller trees."""


@dataclass(frozen=True)
class TreeAttempt:
    searched: int
    draft: Draft | None = None
    size: int = 0
    covering: Floats | None = None


class ByTrees(Kind):
    def goes_first(self, balls: int) -> bool:
        return balls - len(self.question.problem.keep) <= FEW_BALLS

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> Floats | None:
        free = balls - len(self.question.problem.keep)
        most = QUICK_TREE_BALLS if self.drafts and not effort.is_thorough else TREE_BALLS
        if free > most or not self.may_gain(balls, ceiling, effort):
            return None
        trees = self._trees(ceiling, effort)
        return trees.narrow(balls, ceiling, nodes_allowed(free, effort), self.drafts)

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> Floats | None:
        return self._trees(radius, effort).count_up(balls, self.drafts)

    def _trees(self, radius: float, effort: BoundEffort) -> Trees:
        return Trees(self.question, radius, effort)


def nodes_allowed(free: int, effort: BoundEffort) -> float:
    if effort.is_thorough:
        return math.inf
    for_the_first_tree = 20 + 5 * free
    return max(effort.share * min(NODES_PER_BALL * free, MOST_QUICK_NODES), for_the_first_tree)


class Trees:
    """Searches for trees, with candidates for balls of about `radius`."""

    adds_points = True
    """Whether the points that a branch leaves uncovered become candidates too."""

    def __init__(self, question: Question, radius: float, effort: BoundEffort) -> None:
        self.question, self.radius, self.effort = question, radius, effort
        self.strategy = Strategy(np.resize([0.2, 0.1], question.region.dimension), 0.0, 0.4)
        self._random = np.random.default_rng(0)

    @cached_property
    def _candidates(self) -> tuple[Floats, Floats]:
        """The points, and their distances from the kept centres."""
        count, finer, most = THOROUGH_POINTS if self.effort.is_thorough else QUICK_POINTS
        points = spaced_points(
            self.question.extent, self.radius / count, finer, most, self.effort.budget
        )
        return points, self._room(points)

    @cached_property
    def _boundary(self) -> Boundary:
        extent = self.question.extent
        if extent.locator.dimension == 2 and self.adds_points:
            plane = Plane.of(extent)
            return Boundary(plane.table, plane.boxes, plane.slabs, plane.edges, plane.arcs)
        nothing = np.empty((0, 0))
        return Boundary(extent.locator.table, nothing, nothing.astype(np.int64), nothing, nothing)

    @property
    def _demand(self) -> Demand:
        return Demand.within(self.question.extent)

    def _room(self, points: Floats) -> Floats:
        return self.question.distances_to_kept(points)

    def _standing(self, radius: float) -> tuple[Floats, Floats]:
        """The kept centres, and those of them that reach the region."""
        kept = self.question.kept
        return kept, kept[self.question.kept_from_region <= radius]

    def _write(self, tree: Tree, balls: int, radius: float, gap: float) -> dict[str, Any] | None:
        return write_tree(tree, self.question, balls, radius, gap)

    def attempt(
        self, balls: int, radius: float, gap: float, most: float, strategy: Strategy | None = None
    ) -> TreeAttempt:
        """Search at most `most` nodes for a tree. `gap` says how many digits its points need."""
        question, (points, room) = self.question, self._candidates
        free = balls - len(question.problem.keep)
        largest = MOST_CASES // max(free, 8)
        strategy = strategy or self.strategy
        kept, near = self._standing(radius)
        setup = Setup(points[room > radius], self._boundary, near, free, radius, strategy)
        search = TreeSearch(setup, self._demand if self.adds_points else None)
        workers, budget = self.effort.workers, self.effort.budget
        for _ in search.run(min(most, SEARCHED_PER_KEPT * largest), workers, budget):
            budget.report("lower bound", balls=balls, trying_gap=gap, nodes=search.work)
        if search.root is None:
            if search.covering is None:
                return TreeAttempt(search.work)
            covering = np.vstack([kept, search.covering[len(near) :]])
            return TreeAttempt(search.work, covering=covering)
        tree = Tree.of(search.nodes, search.root)
        # About points that differ by rounding alone a ball has no centre, and its case is skipped.
        if len(tree.points) > largest or (tree.children == PENDING).any():
            return TreeAttempt(search.work)
        reached = min(tree.radius(self._room(tree.points).min()), 1.5 * radius)
        left = max(1 - reached / radius * (1 - gap), 0.0) if gap else 0.0
        write = partial(self._write, tree, balls, reached, left)
        return TreeAttempt(search.work, Draft("tree", balls, reached, write), len(tree.points))

    def other_strategy(self) -> Strategy:
        random = self._random
        pole = random.normal(size=self.question.region.dimension) * random.choice([0.2, 0.6])
        spread, outwards = random.choice([-0.3, 0.0, 0.0, 1.0, 10.0]), random.uniform(0, 0.7)
        return Strategy(pole, float(spread), outwards)

    def narrow(self, balls: int, ceiling: float, nodes: float, drafts: Drafts) -> Floats | None:
        """Add drafts until one is within the effort's gap of `ceiling`, or the nodes are spent.

        Returns centres that cover the region with less than `ceiling`, as soon as it meets some.
        """
        goal, known = self.effort.goal, 1 - drafts.without_overlap().largest_radius(balls) / ceiling
        gap = max(goal, min(FIRST_GAP, 1.3 * known))
        done, size = 1.0, 1  # The gap of the last tree, and the nodes that it took.
        power = patience = 1.0
        while nodes > 0 and not self.effort.budget.spent:
            most = min(nodes, patience * (2000 + 6 * GROWTH * size))
            attempt = self.attempt(balls, ceiling * (1 - gap), gap, most)
            nodes -= attempt.searched + balls - len(self.question.problem.keep)
            if attempt.covering is not None:
                return attempt.covering
            if attempt.draft is None:
                if done / gap < SMALLEST_STEP and attempt.searched < most:
                    return None  # The limit on a proof's size is reached.
                if done / gap > SMALLEST_STEP:
                    gap = math.sqrt(gap * done)
                patience *= 2
                continue
            drafts.append(attempt.draft)
            reached = 1 - attempt.draft.radius / ceiling
            if reached <= goal * (1 + 1e-6):
                return None
            if self.effort.is_thorough and attempt.searched >= CONTEST_FROM:
                attempt = self._contest(attempt, balls, ceiling * (1 - gap), gap)
            # Trees grow about like a power of 1 / gap.
            power = max(
                math.log(attempt.searched / size) / math.log(done / reached), power / 3, 0.3
            )
            done, size, patience = reached, attempt.searched, 1.0
            growth = min(GROWTH, 0.7 * nodes / size)
            step = min(max(growth, 0.0) ** (1 / power), 10.0)
            if step < SMALLEST_STEP and growth < GROWTH:
                return None
            gap = done / max(step, SMALLEST_STEP)
            if gap < goal * step**0.4:  # So near the goal, a further tree would be wasted.
                gap = goal
        return None

    def count_up(self, balls: int, drafts: Drafts) -> Floats | None:
        """Add drafts for ever more balls, short of `balls`. Returns centres if fewer cover."""
        kept = len(self.question.problem.keep)
        nodes = nodes_allowed(balls - kept, self.effort)
        most = TREE_BALLS if self.effort.is_thorough else QUICK_TREE_BALLS
        # A count well below the covering's takes few nodes, so only the last ones cost anything.
        for count in range(kept, min(balls, kept + most + 1)):
            if count > drafts.most_balls(balls, self.radius) and nodes > 0:
                attempt = self.attempt(count, self.radius * (1 + LEAST_GAP / 100), 0.0, nodes)
                if attempt.draft is None:
                    return attempt.covering
                drafts.append(attempt.draft)
                nodes -= attempt.searched
        return None

    def _contest(self, best: TreeAttempt, balls: int, radius: float, gap: float) -> TreeAttempt:
        """Try other strategies on a tree that is known, and keep the one that needs least."""
        for _ in range(min(MOST_CONTESTANTS, CONTEST_NODES // best.searched)):
            strategy = self.other_strategy()
            attempt = self.attempt(balls, radius, gap, CLEAR_WIN * best.searched, strategy)
            if attempt.draft is not None:
                best, self.strategy = attempt, strategy
        return best
