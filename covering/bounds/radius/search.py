"""Which of the three kinds of lower bound to try, and how hard: trees, volume and weights."""

import math
from dataclasses import dataclass
from functools import cached_property

from covering.arrays import Floats
from covering.bounds.radius.question import Draft, Question
from covering.bounds.radius.trees import Trees
from covering.bounds.radius.volume import Boxes, fill
from covering.bounds.radius.weights import Detail, Weighing
from covering.budget import Budget
from covering.parallel import Workers

LEAST_GAP = 2e-7
"""A proved covering is itself 4e-8 above its centres' radius."""
QUICK_GAP = 1e-6
"""The default effort stops here."""
NODES_PER_BALL, MOST_QUICK_NODES = 600, 7000
"""The default effort for trees. It is set to take under a third of a default search."""
QUICK_TREE_BALLS, TREE_BALLS = 20, 40
"""With more free balls, no tree of the default size, or of any, beats the other kinds."""
TREES_FIRST_BALLS = 15
VOLUME_GAP, WEIGHTS_GAP = 0.1, 0.06
"""In a solid region, balls must overlap so much that these kinds get no closer."""
BOXES_PER_BALL, FEWEST_BOXES, MOST_BOXES = 15, 400, 30_000
DETAILS = Detail(2.5, 6, 15), Detail(4, 16, 40), Detail(7, 50, 120), Detail(9, 80, 200)
QUICK_ROWS, MOST_ROWS = 60_000, 6_000_000
"""Rows of cells for the checker, by default and at most. The most take it about 10 s."""
WARM_UP, SHARPNESS, ROUNDS = 60, 400, 4
"""The exponent of the soft maximum at first and later, and how often the radius is adjusted."""


@dataclass(frozen=True)
class BoundEffort:
    """By default a fixed amount of work. With `gap`, whatever it takes within the budget."""

    budget: Budget
    workers: Workers
    share: float = 1.0
    """Of the default work; less after a search of fewer starts than usual."""
    gap: float | None = None

    @property
    def goal(self) -> float:
        """A little below the gap asked for, so that rounding the proof does not miss it."""
        return max(0.97 * (QUICK_GAP if self.gap is None else self.gap), LEAST_GAP)

    def nodes(self, free: int) -> float:
        quick = self.share * min(NODES_PER_BALL * free, MOST_QUICK_NODES)
        return max(quick, 20 + 5 * free) if self.gap is None else math.inf


class BoundSearch:
    """Collects drafts of lower bounds for one question. Radii are in unit coordinates."""

    def __init__(self, question: Question, balls: int) -> None:
        self.question, self.balls = question, balls
        self.drafts: list[Draft] = []

    def best(self, balls: int, radius: float = 0.0) -> list[Draft]:
        """Those for this many balls, or with `radius` for fewer, the strongest first."""
        if radius:
            fewer = (d for d in self.drafts if d.balls < balls and d.radius >= radius)
            return sorted(fewer, key=lambda draft: -draft.balls)
        return sorted((d for d in self.drafts if d.balls == balls), key=lambda d: -d.radius)

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> Floats | None:
        """Look for a radius near `ceiling` that is too small. May return a better covering."""
        free = balls - len(self.question.kept)

        def is_above(floor: float) -> bool:
            gap = 1 - max((d.radius for d in self.best(balls)), default=0.0) / ceiling
            return gap > max(effort.goal * 1.001, floor) and not effort.budget.spent

        def by_trees() -> Floats | None:
            trees = Trees(
                self.question, ceiling, effort.gap is not None, effort.workers, effort.budget
            )
            drafts = self.best(balls)
            covering = trees.narrow(balls, ceiling, effort.goal, effort.nodes(free), drafts)
            self.drafts += [draft for draft in drafts if draft not in self.drafts]
            return covering

        if free <= TREES_FIRST_BALLS and is_above(0) and (covering := by_trees()) is not None:
            return covering
        if is_above(VOLUME_GAP * self._is_solid) and self._boxes:
            self.drafts.append(self._boxes.for_balls(balls))
        for detail in self._details(free, effort):
            if is_above(WEIGHTS_GAP * self._is_solid + 1 / detail.cells):
                self._weigh(balls, ceiling, detail, effort)
        most = QUICK_TREE_BALLS if effort.gap is None and self.drafts else TREE_BALLS
        return by_trees() if TREES_FIRST_BALLS < free <= most and is_above(0) else None

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> Floats | None:
        """Look for the most balls of `radius`, short of `balls`, that cannot cover.

        May return a covering by fewer balls.
        """
        kept = len(self.question.kept)

        def refuted() -> int:
            return max((draft.balls for draft in self.best(balls, radius)), default=-1)

        if balls - kept > 3 and self._boxes:
            self.drafts.append(self._boxes.for_radius(radius))
        for detail in self._details(balls - kept, effort):
            is_worth = effort.gap is not None or refuted() < 0.6 * balls
            if is_worth and balls - kept > TREES_FIRST_BALLS and not effort.budget.spent:
                weighing = Weighing(self.question, radius, balls - kept, detail)
                for sharpness in (WARM_UP, SHARPNESS):
                    found = weighing.at_radius(radius, balls - 1, sharpness, effort.budget)
                self.drafts += [found[1]] if found else []
        trees = Trees(self.question, radius, effort.gap is not None, effort.workers, effort.budget)
        nodes, most = (
            effort.nodes(balls - kept),
            QUICK_TREE_BALLS if effort.gap is None else TREE_BALLS,
        )
        # A count well below the covering's takes few nodes, so only the last ones cost anything.
        for count in range(max(refuted() + 1, kept), min(balls, kept + most + 1)):
            if count > refuted() and nodes > 0:
                attempt = trees.attempt(count, radius * (1 + LEAST_GAP / 100), 0.0, nodes)
                if attempt.draft is None:
                    return attempt.covering
                self.drafts.append(attempt.draft)
                nodes -= attempt.searched
        return None

    @cached_property
    def _is_solid(self) -> bool:
        """Whether the region has an inside, in two dimensions or more."""
        extent = self.question.extent
        return extent.locator.dimension > 1 and not all(p.equalities for p in extent.original)

    @property
    def _spread(self) -> int:
        """The dimension of the region itself: 1 for a curve in the plane."""
        return max(self.question.region.dimension - (not self._is_solid), 1)

    @cached_property
    def _boxes(self) -> Boxes | None:
        is_curved = any(degree > 1 for degree in self.question.extent.locator.degrees)
        most = min(
            max(BOXES_PER_BALL * self.balls, FEWEST_BOXES), MOST_BOXES // (1 + 3 * is_curved)
        )
        return fill(self.question, most)

    def _details(self, free: int, effort: BoundEffort) -> list[Detail]:
        """Those that the effort allows. A region with no volume gets the coarsest in any case."""
        n, rows = (
            self.question.region.dimension,
            effort.share * QUICK_ROWS if effort.gap is None else MOST_ROWS,
        )
        sizes = [detail.size(free, self._spread, n) for detail in DETAILS]
        allowed = [detail for detail, size in zip(DETAILS, sizes) if size <= rows]
        if not allowed and sizes[0] <= MOST_ROWS and not self._boxes:
            allowed = [DETAILS[0]]
        allowed = allowed[-3:] if effort.gap is not None else allowed[:2][-1:]
        return allowed if free else []

    def _weigh(self, balls: int, ceiling: float, detail: Detail, effort: BoundEffort) -> None:
        """Improve the weights while the radius closes in on the largest that they refute."""
        free, spread = balls - len(self.question.kept), self._spread
        radius = max((draft.radius for draft in self.best(balls)), default=0.8 * ceiling)
        weighing = Weighing(self.question, radius, free, detail)
        weighing.at_radius(radius, balls, WARM_UP, effort.budget)
        for round_ in range(2 * ROUNDS):
            effort.budget.report("lower bound", balls=balls, trying_gap=1 - radius / ceiling)
            found = weighing.at_radius(radius, balls, SHARPNESS, effort.budget)
            needed, draft = found or (0.5 * free, None)
            if draft is not None and draft.balls == balls:
                self.drafts.append(draft)
                is_settled = round_ >= ROUNDS - 1 or needed < free * (1 + 0.2 / detail.cells)
                if is_settled or draft.radius >= ceiling * (1 - effort.goal):
                    return
            # The balls needed fall a little more slowly than the radius to the power `spread`.
            slope = spread if needed > free else 0.7 * spread
            radius = min(
                radius * (needed / free) ** (1 / slope) * (1 - 0.05 / detail.cells), ceiling
            )
            if effort.budget.spent or (round_ >= ROUNDS and self.best(balls)):
                return
