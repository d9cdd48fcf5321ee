"""The bound by weights: points with weights such that no ball holds 1/m of their sum.

The best weights solve a linear program, whose constraints are the cells that a centre may lie in.
It is large and needs few digits, so L-BFGS minimises a soft maximum of the cells' weights instead.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from covering.arrays import Floats, Ints
from covering.bounds.radius.candidates import spaced_points
from covering.bounds.radius.grid import DecimalGrid
from covering.bounds.radius.question import Draft, Question
from covering.budget import Budget
from covering.proof import checker

WEIGHT_UNITS = 1000
"""The mean weight, once weights are whole numbers."""


@dataclass(frozen=True)
class Detail:
    """The points and the cells in the length of one radius, and the steps of L-BFGS in a round."""

    points: float
    cells: float
    steps: int

    def size(self, balls: int, spread: int, dimension: int) -> float:
        """About how many rows of cells the checker visits, for a region of `spread` dimensions."""
        return 3 * balls * self.points**spread * (2 * self.cells + 1) ** (dimension - 1)


class Weighing:
    """Points for balls of about `radius`, and their weights so far."""

    def __init__(self, question: Question, radius: float, balls: int, detail: Detail) -> None:
        self.question, self.detail, n = question, detail, question.region.dimension
        self.grid = DecimalGrid(question, radius / detail.cells / 100)
        self.cell = round(radius / detail.cells / self.grid.step)
        most = int(5 * balls * detail.points ** min(n, 3)) + 50
        points = spaced_points(question.extent, radius / detail.points, 2, most)
        cells, placed = self.grid.snapped(points)
        self.points, self.roots = cells[placed], np.ones(int(placed.sum()))
        self.room = question.distances_to_kept(self.points * self.grid.step) / self.grid.step

    def at_radius(
        self, radius: float, most: int, sharpness: float, budget: Budget
    ) -> tuple[float, Draft] | None:
        """Improve the weights. Give how many free balls they call for, as a real number, and the
        draft for as many balls as they refute, up to `most`."""
        reach = math.ceil(radius / self.grid.step) + 2
        chosen = np.flatnonzero(self.room > reach + 1)
        if not len(chosen) or not _is_checkable(self.points[chosen], reach, self.cell):
            return None
        changes = _changes(self.points[chosen], reach, self.cell)
        steps = self.detail.steps
        self.roots[chosen] = _improved(changes, self.roots[chosen], sharpness, steps, budget)
        weights = self.roots[chosen] ** 2
        weights = np.rint(weights * (WEIGHT_UNITS / weights.mean()))
        total, heaviest = int(weights.sum()), int(np.cumsum(changes @ weights).max())
        kept, used = len(self.question.kept), weights > 0
        balls = min(kept + (total - 1) // heaviest, most)
        points, listed = self.points[chosen[used]], weights[used].astype(np.int64)

        def write() -> dict[str, object] | None:
            proof = {"points": points.tolist(), "weights": listed.tolist(), "cell": self.cell}
            return self.grid.bound(balls, kept, reach - 1, **proof)

        return total / heaviest, Draft(balls, (reach - 1) * self.grid.step, write)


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
    found = minimize(
        objective, start, jac=True, method="L-BFGS-B", callback=stop_if_spent, options=options
    )
    return found.x
