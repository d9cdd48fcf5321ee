"""The bound by volume: m balls cannot cover more than m times the volume of one.

In the plane, equal disks also lose a known share of their area by overlapping deep in the region.
"""

import itertools
import math
from functools import cached_property, partial

import numpy as np
import shapely

from covering.arrays import Bools, Floats, Ints
from covering.bounds.radius.grid import FINE_STEP, DecimalGrid
from covering.bounds.radius.halving import Halving
from covering.bounds.radius.inner import Inside
from covering.bounds.radius.kind import FEW_BALLS, BoundEffort, Draft, Drafts, Kind
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.proof import checker
from covering.regions.region import projection_of

PI_ABOVE = 355 / 113
"""The checker's."""
VOLUME_GAP = 0.1
"""In a solid region, balls must overlap so much that their volume alone gets no closer."""
BORDER_GAP = 0.4
"""With the overlap, m disks leave about 0.6 / √m at the border, and hardly less than this / √m."""
BOXES_PER_BALL, FEWEST_BOXES, MOST_BOXES = 15, 400, 30_000
BOXES_PER_DISK = 100
"""In the plane this kind comes so close that what the boxes miss of the region matters more."""
INNER_SHARE = 0.5
"""As many inner boxes are tried for each of the others. Their area counts a fifth as much."""
MOST_CURVED_BOXES = MOST_BOXES // 4
"""A box under a curved constraint is tested in exact arithmetic, one by one."""
LEFT_TO_TREES = 3
"""With so few free balls, trees settle the count at once."""
LARGE_BOXES = 64
"""While there are no more, a box can meet the region and yet have all its probes outside."""


class ByVolume(Kind):
    """It drafts a bound by volume alone, and in the plane a better one by overlap."""

    def __init__(self, question: Question, balls: int, drafts: Drafts) -> None:
        super().__init__(question, balls, drafts)
        self._is_plane = question.region.dimension == 2
        self._fillings: dict[int, Boxes | None] = {}

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> None:
        floor = VOLUME_GAP if self.question.is_solid else 0
        if self.may_gain(balls, ceiling, effort, floor) and (boxes := self._coarse(effort)):
            self.drafts.append(boxes.for_balls(balls))
        floor = min(floor, BORDER_GAP / math.sqrt(balls))
        if self.may_gain(balls, ceiling, effort, floor) and (boxes := self._fine(effort)):
            self.drafts.append(boxes.for_disks(balls, effort.budget))

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> None:
        if balls - len(self.question.kept) <= LEFT_TO_TREES:
            return
        if boxes := self._coarse(effort):
            self.drafts.append(boxes.for_radius(radius))
        if boxes := self._fine(effort):
            self.drafts.append(boxes.for_disks_of(radius, effort.budget))

    def _coarse(self, effort: BoundEffort) -> "Boxes | None":
        return self._filled(max(BOXES_PER_BALL * self.balls, FEWEST_BOXES), effort.budget)

    def _fine(self, effort: BoundEffort) -> "Boxes | None":
        """For the bound by overlap. None outside the plane."""
        if not self._is_plane:
            return None
        if self.balls <= FEW_BALLS or effort.budget.spent:
            return self._coarse(effort)
        each = max(effort.share * BOXES_PER_DISK, BOXES_PER_BALL)
        count = MOST_BOXES if effort.is_thorough else max(int(each * self.balls), FEWEST_BOXES)
        return self._filled(count, effort.budget)

    def _filled(self, count: int, budget: Budget) -> "Boxes | None":
        count = min(count, MOST_CURVED_BOXES if self.question.is_curved else MOST_BOXES)
        self._fillings[count] = self._fillings.get(count) or fill(self.question, count, budget)
        return self._fillings[count]


class Boxes:
    """Boxes in the region, with the drafts that their volume gives. So many were `tried`."""

    def __init__(self, grid: DecimalGrid, halving: Halving, tried: int) -> None:
        self.grid, self.tried = grid, tried
        self.half, self.tree, self.volume = halving.root_half, halving.tree, halving.volume
        self.dimension = len(self.half)

    def for_balls(self, balls: int) -> Draft:
        return self._draft(balls, self._radius(balls, None), None)

    def for_radius(self, radius: float) -> Draft:
        cells = self._cells(radius)
        return self._draft(self._count(cells, None), cells, None)

    def for_disks(self, disks: int, budget: Budget) -> Draft:
        """In the plane. The inner boxes shrink as the radius grows. So those for the radius by
        volume alone give one that is a little too large, and those for that give one that holds."""
        too_large = self._radius(disks, self._inner(self._radius(disks, None), budget))
        inner = self._inner(too_large, budget)
        return self._draft(disks, min(self._radius(disks, inner), too_large), inner)

    def for_disks_of(self, radius: float, budget: Budget) -> Draft:
        """In the plane."""
        cells = self._cells(radius)
        inner = self._inner(cells, budget)
        return self._draft(self._count(cells, inner), cells, inner)

    @cached_property
    def _inside(self) -> Inside:
        return Inside(self.half, self.tree)

    def _inner(self, radius: int, budget: Budget) -> Halving | None:
        return self._inside.deeper_than(radius + 1, int(INNER_SHARE * self.tried), budget)

    def _unit_balls(self, inner: Halving | None) -> float:
        """How many balls of one grid unit have the volume that a covering needs."""
        n = self.dimension
        needed = self.volume + (checker.OVERLAP * inner.volume if inner else 0)
        return needed / (PI_ABOVE ** (n / 2) / math.gamma(n / 2 + 1)) * (1 - 1e-12)

    def _cells(self, radius: float) -> int:
        return math.ceil(radius / self.grid.step) + 1

    def _count(self, radius: int, inner: Halving | None) -> int:
        return int(self._unit_balls(inner) / (radius + 1) ** self.dimension)

    def _radius(self, balls: int, inner: Halving | None) -> int:
        return int((self._unit_balls(inner) / balls) ** (1 / self.dimension)) - 2

    def _draft(self, balls: int, radius: int, inner: Halving | None) -> Draft:
        proof = {"half_sides": self.half.tolist(), "boxes": self.tree}
        if inner:
            proof["inner"] = {"half_sides": inner.root_half.tolist(), "boxes": inner.tree}
        write = partial(self.grid.bound, balls, 0, radius, **proof)
        return Draft("inner" if inner else "boxes", balls, radius * self.grid.step, write)


def fill(
    question: Question, most: int, budget: Budget, clearances: Floats | None = None
) -> Boxes | None:
    """Halve the region's box until `most` are tried. None if none lies in it, as for a curve.

    The boxes keep farther than `clearances` from the kept centres.
    """
    extent = question.extent
    if all(piece.equalities for piece in extent.original):
        return None
    grid = DecimalGrid(question, FINE_STEP, budget)
    lower, upper = extent.lower / grid.step, extent.upper / grid.step
    middle = np.rint((lower + upper) / 2).astype(np.int64)
    halving = Halving(((upper - lower) / 2 - 2).astype(np.int64), most)
    if halving.root_half.min() <= 0:
        return None
    marks = np.rint(extent.points / grid.step)
    while True:
        middles, half = middle + halving.middles, halving.half
        inside, meets = _classify(grid, middles, half, marks)
        for center, clearance in zip(question.kept, () if clearances is None else clearances):
            offsets, reach = np.abs(middles - center / grid.step), clearance / grid.step
            inside &= np.linalg.norm(np.maximum(offsets - half, 0), axis=1) > reach
            meets &= np.linalg.norm(offsets + half, axis=1) > reach
        if not halving.descend(inside, meets, budget):
            break
    grid.origin = tuple(at + grid.unit * k for at, k in zip(grid.origin, middle.tolist()))
    return Boxes(grid, halving, most) if halving.volume else None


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
