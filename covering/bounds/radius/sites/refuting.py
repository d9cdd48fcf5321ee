"""Try to show that so many sites do not cover with a radius. Each success adds a draft."""

import math

import numpy as np

from covering.bounds.radius.anchors import anchored
from covering.bounds.radius.kind import Drafts
from covering.bounds.radius.question import Question
from covering.bounds.radius.sites.branching import Branching
from covering.bounds.radius.sites.weighing import Weighing, Weighted, most_pairs
from covering.bounds.radius.sites.writing import Writer
from covering.budget import Budget
from covering.search.sites.attempts import Attempts, Patience, Verdict
from covering.search.sites.reach import pairs_within, reach_matrix
from covering.search.sites.siting import NO_SITES, Choice, Siting
from covering.search.sites.table import Table

FEW = 3_000
"""Of points and of sites. Then all points are rows at once, and trees are worth a try."""
SWAPS = 200
"""The patience of the search for a covering, which adds the rows that a tree needs."""
TREES = 20
"""So often a tree begins again because it met sites that cover its rows, but not the demand."""
WEIGHING_SHARE = 3
"""Weights alone get this multiple of the work of a tree."""


class Refuting:
    """`free` counts the balls that are not kept."""

    def __init__(self, question: Question, balls: int, drafts: Drafts) -> None:
        sites, demand = question.stated.sites, question.demand
        assert sites is not None and sites.listed is not None
        self._question, self._drafts = question, drafts
        self.siting = Siting(demand, sites.listed)
        self._attempts = Attempts(self.siting, 0, Budget(), self._offer)
        points, count = len(demand.points), len(self.siting.sites)
        self.is_small = max(points, count) <= FEW
        if points <= FEW and points * count <= FEW**2:
            self._attempts.add_rows(demand.points)
        self._weighing = Weighing(self._attempts, balls)
        self._writer = Writer(question, self.siting)
        self._choices: dict[int, Choice] = {}
        """The best that has been met, for each number of sites."""
        self.is_at_its_limit = False
        """Whether the last tree failed for another reason than too little work."""

    @property
    def work(self) -> float:
        """So far, apart from the trees."""
        return self._attempts.work

    def begin(self, budget: Budget) -> None:
        self._budget = self._attempts.budget = budget

    def best(self, free: int) -> Choice:
        fitting = (choice for count, choice in self._choices.items() if count <= free)
        return min(fitting, key=lambda choice: choice.radius, default=Choice(NO_SITES, math.inf))

    def _offer(self, choice: Choice) -> None:
        if choice.radius < self.best(len(choice.sites)).radius:
            self._choices[len(choice.sites)] = choice

    def by_one_point(self, free: int, hoped: float) -> None:
        """The one that is farthest from the kept centres and, if any is free, from all sites."""
        if not free:
            self._attempts.add_rows(self.siting.farthest(NO_SITES, self._budget).points[:1])
        rows = self._attempts.rows
        distances = self.siting.from_any(rows) if free else self.siting.from_kept(rows)
        if (radius := min(float(distances.max()), hoped)) > 0:
            self._add_leaf(Weighted(rows[[distances.argmax()]], np.ones(1)), free, radius)

    def by_weights(self, free: int, radius: float, work: float) -> float:
        """The weight that was found, of which no site reaches more than 1 at the radius."""
        weighted = self._weighing.weigh(free, radius, WEIGHING_SHARE * work, self._budget)
        if self._attempts.floor > radius:
            self.by_one_point(free, radius)
            return math.inf
        if len(weighted.points):  # Even too little weight holds for some smaller radius.
            self._add_leaf(weighted, free, radius)
        return float(weighted.weights.sum())

    def by_weights_on_count(self, most: int, radius: float, work: float) -> None:
        """For as many free balls as they refute, up to `most`."""
        weighted = self._weighing.weigh(most, radius, 3 * WEIGHING_SHARE * work, self._budget)
        if len(weighted.points):
            self._add_leaf(weighted, self._writer.refuted(weighted, radius, most), radius)

    def by_tree(self, free: int, radius: float, work: float) -> Verdict:
        """COVERED if `best` now has the radius, and REFUTED only with a draft."""
        attempts, self.is_at_its_limit = self._attempts, False
        start = self.best(free).sites
        for _ in range(TREES):
            verdict = attempts.attempt(free, radius, start, Patience(SWAPS, work))
            if verdict is Verdict.REFUTED:
                self.by_one_point(free, radius)
            if verdict is not Verdict.OPEN or self._budget.spent:
                return verdict
            if (branching := self._branched(free, radius, work)) is None:
                break
            if branching.cover is None:
                self.is_at_its_limit = branching.is_too_large
                return Verdict.REFUTED if branching.is_complete else Verdict.OPEN
            start = branching.cover
        self.is_at_its_limit = True
        return Verdict.OPEN

    def _branched(self, free: int, radius: float, work: float) -> Branching | None:
        """None if the table is too large for the checker, or has no rows."""
        siting, budget = self.siting, self._budget
        rows = self._attempts.rows_beyond_kept(radius)
        if not len(rows) or pairs_within(rows, siting.tree, radius) > most_pairs(budget):
            return None
        needed = Table(reach_matrix(rows, siting.tree, radius)).reduced(budget).rows
        anchors, _ = anchored(self._question, rows[needed], budget)
        # A point that has moved into a kept ball lowers the radius of the draft.
        table = Table(reach_matrix(anchors.points, siting.tree, radius))
        branching = Branching(table, free, table.width, np.diff(table.matrix.indptr))
        if branching.refutes(work, budget):
            self._drafts.append(self._writer.tree(anchors, branching.nodes, free, radius))
        return branching

    def _add_leaf(self, weighted: Weighted, free: int, radius: float) -> None:
        if (draft := self._writer.leaf(weighted, free, radius, self._budget)) is not None:
            self._drafts.append(draft)
