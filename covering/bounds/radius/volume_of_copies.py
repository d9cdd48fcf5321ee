"""The bound by volume for copies of any shape and size."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from covering.arrays import Bools, Floats
from covering.bounds.radius.copies import FLOAT_ERROR, Copies
from covering.bounds.radius.kind import BoundEffort, Draft, Kind
from covering.bounds.radius.question import Question
from covering.bounds.radius.volume import BOXES_PER_BALL, MOST_CURVED_BOXES, Boxes, fill
from covering.proof import checker
from covering.proof.lower_bound import places_of

FEWEST_BOXES = 3000
"""They lose about 1% of an area. For balls fewer will do, since other kinds are stronger there."""
CLEARANCE = 1e-9
"""In unit coordinates, and far more than the checker adds to the reach of a kept copy."""


class ByVolumeOfCopies(Kind):
    """A kept copy that meets a box counts in full. So boxes are also laid round the kept ones."""

    _fillings: "list[Filling] | None" = None

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> None:
        drafts = (filling.for_balls(balls) for filling in self._filled(effort))
        self.drafts.extend(filter(None, drafts))

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> None:
        drafts = (filling.for_radius(radius, balls - 1) for filling in self._filled(effort))
        self.drafts.extend(filter(None, drafts))

    def _filled(self, effort: BoundEffort) -> "list[Filling]":
        question, copies = self.question, self.question.copies
        assert copies is not None
        if self._fillings is None:
            most = min(max(BOXES_PER_BALL * self.balls, FEWEST_BOXES), MOST_CURVED_BOXES)
            reaches = copies.reaches(copies.largest) / float(question.extent.frame.scale)
            reaches += CLEARANCE
            choices = [None, reaches + CLEARANCE] if len(question.kept) else [None]
            found = (fill(question, most, effort.budget, clearances) for clearances in choices)
            self._fillings = [Filling(question, copies, b, reaches) for b in found if b]
        return self._fillings


class Filling:
    """Boxes in the region, which kept copies can meet only within `reaches` of their centres."""

    def __init__(self, question: Question, copies: Copies, boxes: Boxes, reaches: Floats) -> None:
        self.question, self.copies, self.reaches = question, copies, reaches
        self.dimension, grid = boxes.dimension, boxes.grid
        self.room = float(boxes.volume * grid.unit**boxes.dimension / copies.body.volume)
        """Their volume, in bodies."""
        self.room *= 1 - FLOAT_ERROR * boxes.dimension
        self.members: dict[str, Any] = {
            "format": checker.BOUND_FORMAT,
            "kept": len(question.kept),
            "origin": list(map(str, grid.origin)),
            "unit": str(grid.unit),
            "half_sides": boxes.half.tolist(),
            "boxes": boxes.tree,
        }

    def for_balls(self, balls: int) -> Draft | None:
        fixed, grown = self._volume(0.0, balls), self._volume(1.0, balls, fixed=False)
        if fixed >= self.room or not grown:
            return None
        exponent = 1 / float(self.dimension * self.copies.body.growth)
        return self._draft(
            balls, min(((self.room - fixed) / grown) ** exponent, self.copies.largest)
        )

    def for_radius(self, ball_radius: float, most: int) -> Draft | None:
        scale, copies = float(self.question.extent.frame.scale), self.copies
        radius = copies.radius_within(ball_radius * scale * (1 + FLOAT_ERROR))
        least = max(len(self.question.kept), len(copies.stated.radii))
        each = radius ** float(self.dimension * copies.body.growth)
        more = (self.room - self._volume(radius, least)) // each
        return (
            self._draft(min(least + int(more), most), radius)
            if more >= 0 and most >= least
            else None
        )

    @cached_property
    def _is_idle(self) -> Bools:
        """For each kept copy, whether it meets no box."""
        lower, upper = map(self.question.extent.frame.to_unit, places_of(self.members))
        gaps = (np.clip(center, lower, upper) - center for center in self.question.kept)
        nearest = np.array([np.linalg.norm(gap, axis=1).min() for gap in gaps])
        return nearest > self.reaches[: len(nearest)]

    def _volume(self, radius: float, balls: int, fixed: bool = True) -> float:
        """Of the copies that may meet a box, in bodies; with or without those of fixed radius."""
        volumes = self.copies.scales(radius, balls) ** self.dimension
        volumes[np.flatnonzero(self._is_idle)] = 0
        return float(volumes[0 if fixed else len(self.copies.stated.radii) :].sum())

    def _draft(self, balls: int, radius: float) -> Draft:
        write = partial(self.copies.with_radius, {"balls": balls, **self.members}, radius)
        in_units = self.copies.ball_radius(radius) / float(self.question.extent.frame.scale)
        return Draft("boxes", balls, in_units, write)
