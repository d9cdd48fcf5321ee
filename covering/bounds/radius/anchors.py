"""The points of a lower bound on a region with marks or sites, at places that the checker takes."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.polynomial import exact
from covering.arrays import Bools, Floats
from covering.bounds.radius.grid import FINE_STEP, BorderGrid, Snapped, snap_all
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.proof import checker
from covering.proof.lower_bound import ON_BORDER
from covering.proof.on_marks import on_marks
from covering.regions.piece import Point
from covering.regions.region import marks_of, points_of, without_marks

_LARGEST_CELL = 2**62


@dataclass(frozen=True, eq=False)
class Anchors:
    """Grid points x = origin + unit · cell, each near the region."""

    question: Question
    origin: Point
    unit: Fraction
    cells: list[list[int]]
    on: list[int | None]
    """The mark that each one is near, or None for a piece."""
    points: Floats
    """In the unit coordinates of the question's `demand`. A listed point is itself."""
    are_on_border: bool

    @property
    def step(self) -> float:
        """The unit in unit coordinates."""
        return float(self.unit / self.question.demand.frame.scale)

    @property
    def slack(self) -> float:
        """The checker takes a ball to reach a point up to this far beyond its radius."""
        marks = marks_of(self.question.region)
        listed = len(marks.points) if marks else 0
        if all(mark is not None and mark < listed for mark in self.on):
            return 0.0
        return (checker.MARK_SLACK + 1) * self.step + self.question.demand.rounding

    def bound(self, balls: int, radius: float, **proof: Any) -> dict[str, Any]:
        """For a radius in unit coordinates. A `tree` or `weights` are about the `cells`."""
        own = exact(radius * float(self.question.demand.frame.scale))
        size = {"radius_squared": str(own**2)} if "packing" in proof else {"radius": str(own)}
        data = {"format": checker.COPIES_BOUND_FORMAT, "balls": balls}
        data |= {"kept": len(self.question.stated.keep), "origin": list(map(str, self.origin))}
        data |= {"unit": str(self.unit), "points": self.cells, "on": self.on}
        if self.are_on_border:
            data[ON_BORDER] = True
        if self.question.widening > 1:
            data["widening"] = str(self.question.widening)
        return data | size | proof


def anchored(question: Question, points: Floats, budget: Budget) -> tuple[Anchors, Bools]:
    """Some points of the question's `demand`, in their order, and which of them could be placed."""
    frame, marks = question.demand.frame, marks_of(question.region)
    found = on_marks(marks, frame.from_unit(points)) if marks else [None] * len(points)
    origin = frame.origin
    unit = Fraction(10) ** math.floor(math.log10(FINE_STEP * float(frame.scale)))
    cells: dict[int, list[int]] = {}
    moved, is_on_border = points.copy(), False
    others = np.flatnonzero([own is None for own in found])
    if len(others) and points_of(question.region).pieces:
        snapped = _in_pieces(question, points[others], budget)
        grid, others = snapped.grid, others[snapped.placed]
        origin, unit, is_on_border = grid.origin, grid.unit, isinstance(grid, BorderGrid)
        cells = dict(zip(others.tolist(), snapped.cells[snapped.placed].tolist()))
        moved[others] = grid.question.extent.frame.transfer(snapped.points, frame)
    for k, own in enumerate(found):
        if own is not None:
            cell = [round((x - at) / unit) for x, at in zip(own[1], origin)]
            if max(map(abs, cell)) < _LARGEST_CELL:
                cells[k] = cell
    order = sorted(cells)
    on = [own[0] if (own := found[k]) else None for k in order]
    anchors = Anchors(
        question, origin, unit, [cells[k] for k in order], on, moved[order], is_on_border
    )
    return anchors, np.isin(np.arange(len(points)), order)


def _in_pieces(question: Question, points: Floats, budget: Budget) -> Snapped:
    area = Question(replace(question.problem, region=without_marks(question.region)))
    return snap_all(area, question.demand.frame.transfer(points, area.extent.frame), budget)
