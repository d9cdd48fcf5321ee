"""The decimal grid on which a lower bound is written, and points of the region moved onto it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.arrays import Bools, Floats, Ints
from covering.bounds.radius.edges import ON_EDGE, Edges
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.proof import checker
from covering.proof.lower_bound import ON_BORDER
from covering.regions.numeric.sampling import spread
from covering.regions.region import projection_of

FINE_STEP = 1e-11
"""In unit coordinates. Floats place points on a curve no better."""
FINEST_STEP = 1e-17
"""For slivers. The unit may be ten times less, and coordinates must fit in 64 bits."""
FARTHEST_MOVE = 0.01
"""In unit coordinates. A point with no grid point of the region this near is given up."""
SHORT_MOVE = 1e-8
"""The same where other points will do as well. Each doubling of a move takes a round of trials."""
TRIALS = 500
"""For all the points that are still to be placed, at each distance; but at least 6 for each."""
PATIENCE = 30
"""The steps in which a trial must reach a piece. It starts near by."""
MARKS = 6
"""A piece is left out if none of so many of its points can be placed."""


class DecimalGrid:
    """Its unit is the largest power of ten that is at most `step`, in unit coordinates."""

    def __init__(self, question: Question, step: float, budget: Budget | None = None) -> None:
        frame = question.extent.frame
        self.question, self.origin, self.budget = question, frame.origin, budget or Budget()
        power = math.floor(math.log10(max(step, FINEST_STEP) * float(frame.scale)))
        self.unit = Fraction(10) ** power
        self.step = float(self.unit / frame.scale)
        self.pieces = [
            checker.GridPiece(p, self.origin, self.unit) for p in question.checked_pieces
        ]

    def bound(self, balls: int, kept: int, radius: int, **proof: Any) -> dict[str, Any] | None:
        """A lower bound, in the oldest format that can say it. The radius is in grid units."""
        if radius <= 0:
            return None
        claim = {"format": checker.BOUND_FORMAT, "balls": balls, "kept": kept, "radius": radius}
        bound = claim | {"origin": list(map(str, self.origin)), "unit": str(self.unit)} | proof
        if copies := self.question.copies:
            return copies.restated(bound)
        if proof.keys() & checker.NEWER_BOUND_MEMBERS:
            bound |= {"format": checker.COPIES_BOUND_FORMAT, "radius": str(radius * self.unit)}
        return bound

    def snapped(self, points: Floats, farthest: float = FARTHEST_MOVE) -> tuple[Ints, Bools]:
        """For each point a grid point near it that the checker takes, and whether one was found."""
        cells, placed = self._first_try(points, farthest)
        random = np.random.default_rng(0)
        reach = max(1.5 * self.step, ON_EDGE, self.question.margin)
        while not placed.all() and reach < farthest and not self.budget.spent:
            left = np.flatnonzero(~placed)
            shape = (len(left), max(6, TRIALS // len(left)), points.shape[1])
            offsets = random.uniform(-reach, reach, shape)
            trials, plausible = self._trials(points[left, None] + offsets)
            moves = np.linalg.norm(trials * self.step - points[left, None], axis=2)
            # At the end of a curve the nearest trials are that end itself, which has no room.
            if any(piece.h for piece in self.pieces):
                moves = -moves
            nearest = np.where(plausible, moves, np.inf).argmin(axis=1)
            cells[left] = trials[np.arange(len(left)), nearest]
            placed[left] = self._accepted(cells[left], plausible.sum(axis=1) > 0)
            reach *= 2
        return cells, placed

    def _first_try(self, points: Floats, farthest: float) -> tuple[Ints, Bools]:
        cells = self._rounded(points)
        return cells, self._accepted(cells, self._on_the_ground(cells))

    def _trials(self, scattered: Floats) -> tuple[Ints, Bools]:
        """Rows of points on the grid, and which of them floats take to be in the region."""
        extent, locator = self.question.extent, self.question.extent.locator
        cells = self._rounded(scattered)
        plausible = np.zeros(scattered.shape[:2], bool)
        for index, piece in enumerate(self.pieces):
            if not piece.h:
                plausible |= self._seem_inside(cells, index)
        for index, (piece, box) in enumerate(zip(self.pieces, extent.boxes)):
            is_thin = bool(piece.g) and self.step <= FINE_STEP
            if box is None or not (piece.h or is_thin):
                continue
            is_near = np.abs(np.clip(scattered, *box) - scattered).max(axis=2) < FARTHEST_MOVE
            rows = np.flatnonzero(is_near.any(axis=1) & ~plausible.any(axis=1))
            trials = scattered[rows]
            moved = locator.pull_in(trials.reshape(-1, locator.dimension), index, PATIENCE)
            moved = moved.reshape(trials.shape)
            if not piece.h:  # Trials miss a thin part, but land on both its sides. Between is in.
                moved = (moved + np.roll(moved, 1, axis=1)) / 2
            is_found = np.abs(moved - trials).max(axis=2) < FARTHEST_MOVE
            cells[rows] = self._rounded(np.where(is_found[..., None], moved, trials))
            plausible[rows] = is_found & self._seem_inside(cells[rows], index)
        plausible[plausible] = self._on_the_ground(cells[plausible])
        return cells, plausible

    def _seem_inside(self, cells: Ints, index: int) -> Bools:
        """By floats. No grid point need lie on a curve, so there only the outline is asked."""
        locator = self.question.extent.locator
        points = cells.reshape(-1, cells.shape[-1]) * self.step
        inside = locator.in_outline(points, index)
        if not self.pieces[index].h:
            inside &= locator.satisfies(points, index, 0.0)
        return inside.reshape(cells.shape[:-1])

    def _rounded(self, points: Floats) -> Ints:
        return np.rint(points / self.step).astype(np.int64)

    def _on_the_ground(self, cells: Ints) -> Bools:
        """Whether the points lie in the true outline, and not in the margin of its map."""
        if (projection := projection_of(self.question.region)) is None:
            return np.ones(len(cells), bool)
        points = np.array(self.origin, dtype=float) + float(self.unit) * cells
        return projection.holds(points, points)

    def _accepted(self, cells: Ints, plausible: Bools) -> Bools:
        tested = zip(cells.tolist(), plausible.tolist())
        return np.array([ok and self._is_near(x) for x, ok in tested], bool)

    def _is_near(self, cell: list[int]) -> bool:
        return not self.budget.spent and any(piece.is_near(cell) for piece in self.pieces)


class SliverGrid(DecimalGrid):
    """For the thin parts of an outline in the plane."""

    def _first_try(self, points: Floats, farthest: float) -> tuple[Ints, Bools]:
        cells, placed = super()._first_try(points, farthest)
        edges = Edges(self.question, self.unit)
        for k in np.flatnonzero(~placed).tolist():
            if self.budget.spent:
                break
            if cell := next(filter(self._is_near, edges.beside(points[k], farthest)), None):
                cells[k], placed[k] = cell, True
        return cells, placed


class BorderGrid(DecimalGrid):
    """For the thin parts of an outline on the ground. Its points may lie on the very border."""

    def bound(self, balls: int, kept: int, radius: int, **proof: Any) -> dict[str, Any] | None:
        return super().bound(balls, kept, radius, **{ON_BORDER: True}, **proof)

    def snapped(self, points: Floats, farthest: float = FARTHEST_MOVE) -> tuple[Ints, Bools]:
        projection, frame = projection_of(self.question.region), self.question.extent.frame
        assert projection is not None
        cells = self._rounded(frame.to_unit(projection.nearest_inside(frame.from_unit(points))))
        return cells, self._accepted(cells, np.ones(len(cells), bool))


@dataclass(frozen=True)
class Snapped:
    """A point of the grid for each of some points. Only those that are `placed` are of use."""

    grid: DecimalGrid
    cells: Ints
    placed: Bools

    @property
    def points(self) -> Floats:
        """The placed ones, in unit coordinates."""
        return self.cells[self.placed] * self.grid.step


def snap(
    question: Question,
    points: Floats,
    step: float,
    loss: Callable[[Snapped], float],
    budget: Budget | None = None,
    farthest: float = FARTHEST_MOVE,
) -> Snapped:
    """On the first grid whose `loss` is below 1, or else on that with the least.

    A grid of this `step` makes a short file, but may miss a thin part. Finer ones follow it.
    """
    tried = []
    for grid in _grids(question, step, budget):
        snapped = Snapped(grid, *grid.snapped(points, farthest))
        tried.append((loss(snapped), snapped))
        if tried[-1][0] < 1 or grid.budget.spent:
            break
    return min(tried, key=lambda pair: pair[0])[1]


def _grids(question: Question, step: float, budget: Budget | None) -> Iterator[DecimalGrid]:
    yield DecimalGrid(question, step, budget)
    if projection_of(question.region):
        yield BorderGrid(question, FINE_STEP, budget)
        return
    if step != FINE_STEP:
        yield DecimalGrid(question, FINE_STEP, budget)
    if any(question.extent.locator.rings):
        yield SliverGrid(question, FINEST_STEP, budget)


def snap_all(question: Question, points: Floats, budget: Budget) -> Snapped:
    """As many of the points as can be placed, however long their coordinates."""
    return snap(question, points, FINE_STEP, lambda s: float(np.sum(~s.placed)), budget, SHORT_MOVE)


def without_inexact_pieces(question: Question, budget: Budget) -> Question:
    """Leave out the pieces with no point on a fine grid, such as the single point (1/3, 0)."""
    marks = [points[spread(points, MARKS)] for points in question.extent.landmarks]
    if len(marks) == 1:
        return question
    placed = snap_all(question, np.vstack(marks), budget).placed
    owners = np.repeat(np.arange(len(marks)), [len(points) for points in marks])
    left_out = frozenset(owners.tolist()) - frozenset(owners[placed].tolist())
    return replace(question, left_out=left_out) if placed.any() and left_out else question
