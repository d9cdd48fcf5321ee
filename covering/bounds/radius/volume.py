"""The bound by volume: m balls cannot cover more than m times the volume of one."""

import itertools
import math
from functools import partial
from typing import Any

import numpy as np
import shapely

from covering.arrays import Bools, Floats, Ints
from covering.bounds.radius.grid import FINE_STEP, DecimalGrid
from covering.bounds.radius.kind import BoundEffort, Draft, Kind
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.regions.region import projection_of

HALVINGS = 12
"""Of each axis at most. The first box is shrunk so that they all come out whole."""
PI_ABOVE = 355 / 113
"""The checker's."""
VOLUME_GAP = 0.1
"""In a solid region, balls must overlap so much that this kind gets no closer."""
BOXES_PER_BALL, FEWEST_BOXES, MOST_BOXES = 15, 400, 30_000
MOST_CURVED_BOXES = MOST_BOXES // 4
"""A box under a curved constraint is tested in exact arithmetic, one by one."""
LEFT_TO_TREES = 3
"""With so few free balls, trees settle the count at once."""
LARGE_BOXES = 64
"""While there are no more, a box can meet the region and yet have all its probes outside."""


class ByVolume(Kind):
    _boxes: "Boxes | None" = None

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> None:
        floor = VOLUME_GAP if self.question.is_solid else 0
        if self.may_gain(balls, ceiling, effort, floor) and (boxes := self._filled(effort)):
            self.drafts.append(boxes.for_balls(balls))

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> None:
        if balls - len(self.question.kept) > LEFT_TO_TREES and (boxes := self._filled(effort)):
            self.drafts.append(boxes.for_radius(radius))

    def _filled(self, effort: BoundEffort) -> "Boxes | None":
        is_curved = any(degree > 1 for degree in self.question.extent.locator.degrees)
        most = MOST_CURVED_BOXES if is_curved else MOST_BOXES
        count = min(max(BOXES_PER_BALL * self.balls, FEWEST_BOXES), most)
        self._boxes = self._boxes or fill(self.question, count, effort.budget)
        return self._boxes


class Boxes:
    """Boxes in the region, with the drafts that their volume gives."""

    def __init__(self, grid: DecimalGrid, half: Ints, tree: Any, volume: int) -> None:
        self.grid, self.half, self.tree, self.volume = grid, half, tree, volume
        n = len(half)
        ball = PI_ABOVE ** (n / 2) / math.gamma(n / 2 + 1)
        self.dimension, self.unit_balls = n, volume / ball * (1 - 1e-12)

    def for_balls(self, balls: int) -> Draft:
        return self._draft(balls, int((self.unit_balls / balls) ** (1 / self.dimension)) - 2)

    def for_radius(self, radius: float) -> Draft:
        cells = math.ceil(radius / self.grid.step) + 1
        return self._draft(int(self.unit_balls / (cells + 1) ** self.dimension), cells)

    def _draft(self, balls: int, radius: int) -> Draft:
        sides = self.half.tolist()
        write = partial(self.grid.bound, balls, 0, radius, half_sides=sides, boxes=self.tree)
        return Draft("boxes", balls, radius * self.grid.step, write)


def fill(
    question: Question, most: int, budget: Budget, clearances: Floats | None = None
) -> Boxes | None:
    """Halve the region's box until `most` are tried. None if none lies in it, as for a curve.

    The boxes keep farther than `clearances` from the kept centres.
    """
    extent, n = question.extent, question.region.dimension
    if all(piece.equalities for piece in extent.original):
        return None
    grid = DecimalGrid(question, FINE_STEP, budget)
    lower, upper = extent.lower / grid.step, extent.upper / grid.step
    middle = np.rint((lower + upper) / 2).astype(np.int64)
    first = ((upper - lower) / 2 - 2).astype(np.int64) >> HALVINGS << HALVINGS
    if first.min() <= 0:
        return None
    marks = np.rint(extent.points / grid.step)
    root: list[Any] = [0]
    slots = [(root, 0)]  # Where in the tree each of the current boxes stands.
    middles, half, volume = middle[None], first.copy(), 0
    for depth in range(HALVINGS * n + 1):
        inside, meets = _classify(grid, middles, half, marks)
        for center, clearance in zip(question.kept, () if clearances is None else clearances):
            offsets, reach = np.abs(middles - center / grid.step), clearance / grid.step
            inside &= np.linalg.norm(np.maximum(offsets - half, 0), axis=1) > reach
            meets &= np.linalg.norm(offsets + half, axis=1) > reach
        volume += int(inside.sum()) * math.prod(half.tolist()) * 2**n
        halved = np.flatnonzero(meets & ~inside)
        most -= len(middles)
        for parent, side in itertools.compress(slots, inside):
            parent[side] = 1
        if not len(halved) or 2 * len(halved) > most or depth == HALVINGS * n or budget.spent:
            break
        pairs = [[0, 0] for _ in halved]
        for k, pair in zip(halved.tolist(), pairs):
            parent, side = slots[k]
            parent[side] = pair
        half[depth % n] //= 2
        shifts = np.outer([-1, 1], np.where(np.arange(n) == depth % n, half, 0))
        slots = [(pair, side) for pair in pairs for side in (0, 1)]
        middles = (middles[halved, None] + shifts).reshape(-1, n)
    grid.origin = tuple(at + grid.unit * k for at, k in zip(grid.origin, middle.tolist()))
    return Boxes(grid, first, _pruned(root[0]), volume) if volume else None


def _classify(
    grid: DecimalGrid, middles: Ints, half: Ints, marks: np.ndarray
) -> tuple[Bools, Bools]:
    """Which boxes the checker will find in the region, and which seem to meet it."""
    extent, n = grid.question.extent, len(half)
    signs = np.array([*itertools.product((-1, 1), repeat=n)] if n <= 4 else [[1] * n, [-1] * n])
    probes = (middles[:, None] + np.vstack([signs, np.zeros(n)]) * half) * grid.step
    lower, upper = (middles - half - 1) * grid.step, (middles + half + 1) * grid.step
    inside, meets = np.zeros((2, len(middles)), bool)
    for index, piece in enumerate(grid.pieces):
        if piece.h:
            continue
        holds = extent.locator.satisfies(probes.reshape(-1, n), index).reshape(len(middles), -1)
        fits, touches = holds.all(axis=1) & ~inside, holds.any(axis=1)
        if piece.has_rings:
            shapely.prepare(outline := extent.locator.outline(index))
            boxes = shapely.box(*lower.T, *upper.T)
            fits &= shapely.contains_properly(outline, boxes)
            touches &= shapely.intersects(outline, boxes)
        for k in np.flatnonzero(fits).tolist() if piece.g else ():
            fits[k] = not grid.budget.spent and piece.holds_box(middles[k].tolist(), half.tolist())
        inside, meets = inside | fits, meets | touches
    if len(middles) <= LARGE_BOXES:
        meets |= (np.abs(marks - middles[:, None]) <= half).all(axis=2).any(axis=1)
    if projection := projection_of(grid.question.region):
        corners = (extent.frame.from_unit(corner[inside]) for corner in (lower, upper))
        inside[inside] = projection.holds(*corners)
    return inside, meets


def _pruned(node: Any) -> Any:
    if isinstance(node, int):
        return node
    halves = list(map(_pruned, node))
    return 0 if halves == [0, 0] else halves
