"""The bound by weights: points with weights such that no ball holds 1/m of their sum.

The best weights solve a linear program, whose constraints are the cells that a centre may lie in.
It is large and needs few digits, so L-BFGS minimises a soft maximum of the cells' weights instead.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.bounds.radius.candidates import spaced_points
from covering.bounds.radius.grid import Snapped, snap
from covering.bounds.radius.kind import FEW_BALLS, BoundEffort, Draft, Drafts, Kind
from covering.bounds.radius.question import Question
from covering.budget import Budget, clock
from covering.proof import checker

WEIGHT_UNITS = 1000
"""The mean weight, once weights are whole numbers."""
WEIGHTS_GAP = 0.06
"""In a solid region, balls must overlap so much that this kind gets no closer."""
LEAST_CELL_LOSS = 0.75
"""Cells add about 1 / `cells` to that gap. On rectangles, where they add least, it is this much."""
QUICK_ROWS, MOST_ROWS = 60_000, 6_000_000
"""Rows of cells for the checker, by default and at most. The most take it about 10 s."""
WARM_UP, SHARPNESS, ROUNDS = 60, 400, 4
"""The exponent of the soft maximum at first and later, and how often the radius is adjusted."""
FIRST_RADIUS = 0.8
"""As a share of the covering's, if no other kind has a draft to go on from."""
POOR_SHARE = 0.6
"""Drafts below this share of the radius, or of the count of new balls, call for weights."""
ROWS_PER_SECOND = 300_000
"""For finding the points, weighing them and checking them, when there is a time limit."""
MISSED_PART = 0.5
"""A grid misses a part of the region if it has no point within this share of the radius."""


@dataclass(frozen=True)
class Detail:
    """The points and the cells in the length of one radius, and the steps of L-BFGS in a round."""

    points: float
    cells: float
    steps: int

    def size(self, balls: int, spread: int, dimension: int) -> float:
        """About how many rows of cells the checker visits, for a region of `spread` dimensions."""
        return 3 * balls * self.points**spread * (2 * self.cells + 1) ** (dimension - 1)


DETAILS = Detail(2.5, 6, 15), Detail(4, 16, 40), Detail(7, 50, 120), Detail(9, 80, 200)


class ByWeights(Kind):
    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> None:
        floor = WEIGHTS_GAP if self.question.is_solid else 0
        is_poor = self._start(balls) < POOR_SHARE * ceiling
        for detail in self._details(balls - len(self.question.kept), effort, is_poor):
            is_worthwhile = 1 - self._start(balls) / ceiling > floor + 1 / detail.cells
            least_gap = floor + LEAST_CELL_LOSS / detail.cells
            if is_worthwhile and self.may_gain(balls, ceiling, effort, least_gap):
                self._weigh(balls, ceiling, detail, effort)

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> None:
        if (free := balls - len(self.question.kept)) <= FEW_BALLS:
            return

        def refuted_share(drafts: Drafts) -> float:
            return (drafts.most_balls(balls, radius) - len(self.question.kept)) / free

        def is_poor() -> bool:
            return refuted_share(self.drafts.without_overlap()) < POOR_SHARE

        # In the plane, the bound by overlap often refutes more balls than weights ever could.
        is_area = self.question.is_solid and self.question.region.dimension == 2
        if is_area and refuted_share(self.drafts) > (1 - WEIGHTS_GAP) ** 2:
            return
        for detail in self._details(free, effort, is_poor()):
            if (effort.is_thorough or is_poor()) and not effort.budget.spent:
                weighing = Weighing(self.question, radius, free, detail, effort.budget)
                if found := weighing.at_radius(radius, balls - 1):
                    self.drafts.append(found[1])

    def _start(self, balls: int) -> float:
        """The radius from which the weights go on, or 0."""
        return self.drafts.without_overlap().largest_radius(balls)

    @property
    def _spread(self) -> int:
        """The dimension of the region itself: 1 for a curve in the plane."""
        n = self.question.region.dimension
        return n if self.question.is_solid else max(n - 1, 1)

    def _details(self, free: int, effort: BoundEffort, is_poor: bool) -> list[Detail]:
        """Those that the effort allows. After poor drafts, the coarsest if it is feasible."""
        if not free:
            return []
        most = min(MOST_ROWS, ROWS_PER_SECOND * effort.budget.remaining)
        rows = most if effort.is_thorough else effort.share * QUICK_ROWS
        sizes = [d.size(free, self._spread, self.question.region.dimension) for d in DETAILS]
        allowed = [detail for detail, size in zip(DETAILS, sizes) if size <= rows]
        if not allowed:
            return [DETAILS[0]] if is_poor and sizes[0] <= most else []
        if effort.is_thorough:
            return allowed[-3:]  # The finest three.
        return [DETAILS[1] if DETAILS[1] in allowed else DETAILS[0]]

    def _weigh(self, balls: int, ceiling: float, detail: Detail, effort: BoundEffort) -> None:
        """Improve the weights while the radius closes in on the largest that they refute."""
        free, spread = balls - len(self.question.kept), self._spread
        radius = self._start(balls) or FIRST_RADIUS * ceiling
        weighing = Weighing(self.question, radius, free, detail, effort.budget)
        for round_ in range(2 * ROUNDS):
            effort.budget.report("lower bound", balls=balls, trying_gap=1 - radius / ceiling)
            found = weighing.at_radius(radius, balls)
            needed, draft = found or (free / 2, None)
            if draft is not None and draft.balls == balls:
                self.drafts.append(draft)
                is_settled = round_ >= ROUNDS - 1 or needed < free * (1 + 0.2 / detail.cells)
                if is_settled or draft.radius >= ceiling * (1 - effort.goal):
                    return
            # The balls needed fall a little more slowly than the radius to the power `spread`.
            slope = spread if needed > free else 0.7 * spread
            radius = radius * (needed / free) ** (1 / slope) * (1 - 0.05 / detail.cells)
            radius = min(radius, ceiling)
            if effort.budget.spent or (round_ >= ROUNDS and self.drafts.for_balls(balls)):
                return


class Weighing:
    """Points for balls of about `radius`, and their weights so far."""

    def __init__(
        self, question: Question, radius: float, balls: int, detail: Detail, budget: Budget
    ) -> None:
        self.question, self.detail, self.budget = question, detail, budget
        most = int(5 * balls * detail.points ** min(question.region.dimension, 3)) + 50
        points = spaced_points(question.extent, radius / detail.points, 2, most, budget)

        def loss(snapped: Snapped) -> float:
            return KDTree(snapped.points).query(points)[0].max(initial=0) / (MISSED_PART * radius)

        step = radius / detail.cells / 100
        snapped = snap(question, points, step, loss, budget)
        self.grid, self.exact = snapped.grid, snapped.cells[snapped.placed]
        # The weighing needs short numbers. If the grid is finer, its points are rounded for that.
        self.factor = 10 ** max(math.floor(math.log10(step / self.grid.step)), 0)
        self.step = self.factor * self.grid.step
        self.cell = max(round(radius / detail.cells / self.step), 1)
        self.points = (self.exact + self.factor // 2) // self.factor
        self.roots = np.ones(len(self.points))
        self.room = question.distances_to_kept(self.points * self.step) / self.step
        self.at_radius(radius, balls, WARM_UP)

    def at_radius(
        self, radius: float, most: int, sharpness: float = SHARPNESS
    ) -> tuple[float, Draft] | None:
        """Improve the weights. Give how many free balls they call for, as a real number, and the
        draft for as many balls as they refute, up to `most`."""
        reach = math.ceil(radius / self.step) + 2
        chosen = np.flatnonzero(self.room > reach + 1)
        if not len(chosen) or not _is_checkable(self.points[chosen], reach, self.cell):
            return None
        changes = _changes(self.points[chosen], reach, self.cell)
        steps = self.detail.steps
        self.roots[chosen] = _improved(changes, self.roots[chosen], sharpness, steps, self.budget)
        weights = self.roots[chosen] ** 2
        weights = np.rint(weights * (WEIGHT_UNITS / weights.mean()))
        total, heaviest = int(weights.sum()), int(np.cumsum(changes @ weights).max())
        kept, used = len(self.question.kept), weights > 0
        balls = min(kept + (total - 1) // heaviest, most)
        points, listed = self.exact[chosen[used]], weights[used].astype(np.int64)
        rounding = 0 if self.factor == 1 else points.shape[1]  # More than any point has moved
        refuted = reach - 1 - rounding

        def write() -> dict[str, object] | None:
            proof = {"points": points.tolist(), "weights": listed.tolist()}
            cell, size = self.cell * self.factor, refuted * self.factor
            return self.grid.bound(balls, kept, size, **proof, cell=cell)

        return total / heaviest, Draft("weights", balls, refuted * self.step, write)


def _is_checkable(points: Ints, reach: int, cell: int) -> bool:
    """Whether the checker's allowance is enough. A point takes 12 bytes of the file at least."""
    rows = (2 * reach // cell + 4) ** (points.shape[1] - 1)
    allowed = 0.8 * checker.BASE_WORK + 12 * checker.WORK_PER_BYTE * len(points)
    distinct = math.prod((np.ptp(points, axis=0)[:-1] // cell + 2 * reach // cell + 4).tolist())
    return 3 * len(points) * rows <= allowed and distinct + rows <= checker.MAX_ROWS


def _changes(points: Ints, reach: int, cell: int) -> sparse.csr_array:
    """The matrix that gives, from the points' weights, the changes of weight from cell to cell.

    Cells are in the order of their rows, and those without a change are left out. A point counts
    in the cells that the checker counts it in.
    """
    owners, left = np.arange(len(points)), np.full(len(points), reach * reach)
    rows, span = np.zeros(len(points), np.int64), reach // cell + 2
    lowest, width = points.min() // cell - span - 1, np.ptp(points) // cell + 2 * span + 5
    for axis in range(points.shape[1] - 1):
        x = points[owners, axis, None]
        near = x // cell + np.arange(-span, span + 1)
        gaps = np.maximum(np.maximum(near * cell - x, x - near * cell - cell), 0) ** 2
        which, place = np.nonzero(gaps <= left[:, None])
        owners, left = owners[which], left[which] - gaps[which, place]
        rows = rows[which] * width + near[which, place] - lowest
    last, half = points[owners, -1], np.sqrt(left + 0.5).astype(np.int64) + 1
    ends = np.concatenate([(last - half) // cell, (last + half) // cell + 1])
    _, places = np.unique(np.tile(rows, 2) * width + ends - lowest, return_inverse=True)
    signs = np.repeat([1.0, -1.0], len(owners))
    return sparse.csr_array((signs, (places, np.tile(owners, 2))))


def _improved(
    changes: sparse.csr_array, roots: Floats, sharpness: float, steps: int, budget: Budget
) -> Floats:
    """Square roots of weights that lower the p-norm of the cells' weights, for p = `sharpness`."""
    # A cell can be the heaviest only where some point enters.
    peaks = np.flatnonzero(changes.max(axis=1).toarray().ravel() > 0)
    backwards, pull = changes.T.tocsr(), np.zeros(changes.shape[0])

    def objective(roots: Floats) -> tuple[float, Floats]:
        weights = roots * roots
        loads = np.maximum(np.cumsum(changes @ weights)[peaks], 1e-300)
        top = loads.max()
        shares = np.exp(np.maximum(sharpness * np.log(loads / top), -50))
        pull[peaks] = shares / (loads * shares.sum())
        slope = backwards @ np.cumsum(pull[::-1])[::-1] - 1 / weights.sum()
        value = math.log(top / weights.sum()) + math.log(shares.sum()) / sharpness
        return value * len(roots), 2 * len(roots) * roots * slope

    def stop_if_spent(_: Floats) -> None:
        if budget.spent:
            raise StopIteration

    start = np.abs(roots) / math.sqrt(np.mean(roots**2)) + 0.02  # A root at 0 could never leave.
    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 0.0, "gtol": 0.0}
    with clock:
        from scipy.optimize import minimize

    found = minimize(
        objective, start, jac=True, method="L-BFGS-B", callback=stop_if_spent, options=options
    )
    return found.x
