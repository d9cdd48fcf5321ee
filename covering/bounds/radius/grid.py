"""The decimal grid on which a lower bound is written, and points of the region moved onto it."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.arrays import Bools, Floats, Ints
from covering.bounds.radius.question import Question
from covering.proof import checker
from covering.regions.region import projection_of

FINEST_STEP = 1e-11
"""In unit coordinates. Floats place points no better."""
FARTHEST_MOVE = 0.01
"""In unit coordinates. A point with no grid point of the region this near is given up."""
TRIALS = 500
"""For all the points that are still to be placed, at each distance; but at least 6 for each."""


class DecimalGrid:
    """Its unit is the largest power of ten that is at most `step`, in unit coordinates."""

    def __init__(self, question: Question, step: float) -> None:
        frame = question.extent.frame
        self.question, self.origin = question, frame.origin
        self.unit = Fraction(10) ** math.floor(math.log10(step * float(frame.scale)))
        self.step = float(self.unit / frame.scale)
        self.pieces = [
            checker.GridPiece(p, self.origin, self.unit) for p in question.checked_pieces
        ]

    def bound(self, balls: int, kept: int, radius: int, **proof: Any) -> dict[str, Any] | None:
        """A lower bound as the checker reads it. The radius is in units of the grid."""
        claim = {"format": checker.BOUND_FORMAT, "balls": balls, "kept": kept, "radius": radius}
        place = {"origin": list(map(str, self.origin)), "unit": str(self.unit)}
        return claim | place | proof if radius > 0 else None

    def snapped(self, points: Floats) -> tuple[Ints, Bools]:
        """For each point a grid point near it that the checker takes, and whether one was found."""
        cells = np.rint(points / self.step).astype(np.int64)
        placed = self._accepted(cells, self._on_the_ground(cells))
        random, reach = np.random.default_rng(0), 1.5 * self.step
        if projection := projection_of(self.question.region):
            reach = max(reach, projection.margin / float(self.question.extent.frame.scale))
        while not placed.all() and reach < FARTHEST_MOVE:
            left = np.flatnonzero(~placed)
            shape = (len(left), max(6, TRIALS // len(left)), points.shape[1])
            offsets = random.uniform(-reach, reach, shape)
            trials, plausible = self._trials((points[left, None] + offsets).reshape(-1, shape[2]))
            trials, plausible = trials.reshape(shape), plausible.reshape(shape[:2])
            moves = np.linalg.norm(trials * self.step - points[left, None], axis=2)
            # At the end of a curve the nearest trials are that end itself, which has no room.
            if any(piece.h for piece in self.pieces):
                moves = -moves
            nearest = np.where(plausible, moves, np.inf).argmin(axis=1)
            cells[left] = trials[np.arange(len(left)), nearest]
            placed[left] = self._accepted(cells[left], plausible.sum(axis=1) > 0)
            reach *= 2
        return cells, placed

    def _trials(self, points: Floats) -> tuple[Ints, Bools]:
        """The points on the grid, and which of them floating point takes to be in the region."""
        locator, plausible = self.question.extent.locator, np.zeros(len(points), bool)
        cells = np.rint(points / self.step).astype(np.int64)
        for index, piece in enumerate(self.pieces):
            if not piece.h:
                inside = locator.satisfies(cells * self.step, index, 0.0)
                plausible |= inside & locator.in_outline(cells * self.step, index)
        for index, piece in enumerate(self.pieces):
            if piece.h:
                moved = locator.pull_in(points, index)
                is_near = ~plausible & (np.abs(moved - points).max(axis=1) < FARTHEST_MOVE)
                is_near &= locator.in_outline(moved, index)
                cells[is_near], plausible = np.rint(moved[is_near] / self.step), plausible | is_near
        plausible[plausible] = self._on_the_ground(cells[plausible])
        return cells, plausible

    def _on_the_ground(self, cells: Ints) -> Bools:
        """Whether the points lie in the true outline, and not in the margin of its map."""
        if (projection := projection_of(self.question.region)) is None:
            return np.ones(len(cells), bool)
        points = np.array(self.origin, dtype=float) + float(self.unit) * cells
        return projection.holds(points, points)

    def _accepted(self, cells: Ints, plausible: Bools) -> Bools:
        tested = zip(cells.tolist(), plausible.tolist())
        return np.array([ok and any(p.is_near(x) for p in self.pieces) for x, ok in tested], bool)


def without_inexact_pieces(question: Question) -> Question:
    """Leave out the pieces with no point on a fine grid, such as the single point (1/3, 0)."""
    marks = [points[:3] for points in question.extent.landmarks]
    if len(marks) == 1:
        return question
    _, placed = DecimalGrid(question, FINEST_STEP).snapped(np.vstack(marks))
    owners = np.repeat(np.arange(len(marks)), [len(points) for points in marks])
    left_out = frozenset(owners.tolist()) - frozenset(owners[placed].tolist())
    return replace(question, left_out=left_out) if placed.any() and left_out else question
