"""The size that given poses need, to about 1e-11. It is an estimate: only a proof is sure."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from covering.arrays import Bools, Floats, Ints
from covering.budget import heed_budget
from covering.kernels.shapes import summits
from covering.kernels.shapes.area import hole_corners
from covering.kernels.shapes.depth import depths
from covering.kernels.shapes.summits import DEPTH, GROWTH, HELD, LEAST_WEIGHT
from covering.problem import CoveringProblem
from covering.regions.numeric.extent import extent_of
from covering.regions.region import pieces_of
from covering.search.shapes.body import is_nested
from covering.search.shapes.copies import Copies, poses_of
from covering.search.shapes.polygons import edges_of, polygons_of, rings_of
from covering.search.shapes.terrain import Terrain

__all__ = ["Summits", "Surveyor", "is_nested", "needed_radius"]

ZERO_DEPTH = 1e-12
"""A point that is no deeper counts as covered."""
WINDOW = 0.25
"""Summits that are this much less deep than the deepest are of no interest."""
SMALLEST, LARGEST = 1e-12, 1e7
"""Sizes beyond these count as 0 and as infinite."""
_SHRINKINGS = (0.96, 1 - 1e-4, 1 + 1e-10)
"""The holes between copies of these relative sizes show where the summits are."""
_SIDE_ERROR = 1e-3
"""Of the polygon that stands for a curved body there."""
_TILT = 0.01
"""A ridge that falls less steeply is followed to its ends, which a small turn could raise."""
_CLIMBING_STEPS, _SIZE_STEPS = 40, 80
_WORK_PER_CALL = 2_000_000
"""Points times copies, between two looks at the budget."""


@dataclass(frozen=True)
class Summits:
    """As `summits.climb` gives them."""

    points: Floats
    pieces: Ints
    facts: Floats
    owners: Ints
    pulls: Floats

    @property
    def depths(self) -> Floats:
        return self.facts[:, DEPTH]

    @property
    def depth(self) -> float:
        return float(self.depths.max())

    def select(self, chosen: Ints | Bools) -> Summits:
        return Summits(*(array[chosen] for array in vars(self).values()))

    def joined(self, other: Summits) -> Summits:
        return Summits(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


class Surveyor:
    """Finds the summits. It remembers them, since the next poses are as a rule much the same."""

    def __init__(self, terrain: Terrain, copies: Copies) -> None:
        self.terrain, self.copies = terrain, copies
        self._known = terrain.missed[:0], terrain.sample.pieces[:0]
        self._polygons = None
        if terrain.area is not None and (area := copies.body.area) is not None:
            area = area if copies.body.is_flat else shapely.simplify(area, _SIDE_ERROR)
            sides = edges_of([rings_of(area)]).ends
            self._polygons = polygons_of(terrain.area_edges, sides, len(copies))

    def summits(self, poses: Floats, size: float, expected: float = 0.0) -> Summits:
        """The deepest first. The greatest depth is `expected` to be about so much."""
        placed, sample = self.copies.placed(poses, size), self.terrain.sample
        holes, hole_pieces = self.terrain.into_pieces(self._holes(poses, size * (1 + expected)))
        points, pieces = np.vstack([sample.points, holes]), np.append(sample.pieces, hole_pieces)
        leaders = self._leaders(placed, points, size)
        points = np.vstack([self._known[0], points[leaders]])
        pieces = np.append(self._known[1], pieces[leaders])
        found = _distinct(self._climb(placed, points, pieces, np.zeros_like(points)), size)
        self._known = found.points, found.pieces
        return found

    def with_ridges(self, found: Summits, poses: Floats, size: float) -> Summits:
        """Also the ends of the level ridges that some of the summits lie on."""
        n, facts = self.terrain.dimension, found.facts
        level = found.select((facts[:, HELD] <= n) | (facts[:, LEAST_WEIGHT] < 2 * _TILT))
        tilts = np.tile(np.vstack([np.eye(n), -np.eye(n)]) * _TILT, (len(level.points), 1))
        points, pieces = level.points.repeat(2 * n, axis=0), level.pieces.repeat(2 * n)
        ends = self._climb(self.copies.placed(poses, size), points, pieces, tilts)
        is_vertex = (ends.facts[:, HELD] > n) & (ends.facts[:, LEAST_WEIGHT] > -5 * _TILT)
        return _distinct(found.joined(ends.select(is_vertex)), size)

    def needed(self, poses: Floats, size: float) -> tuple[float, Summits]:
        """From a guess to the size at which the copies just cover, with the summits there.

        If the shape is not nested, it is the first such size that is met, and there may be none.
        """
        low, high, is_nested = 0.0, math.inf, self.copies.body.is_nested
        for _ in range(_SIZE_STEPS):
            found = self.summits(poses, size)
            aim = size * _growth_needed(found)
            if found.depth <= ZERO_DEPTH:
                high = size
                if aim > size * (1 - 10 * ZERO_DEPTH):
                    break
            else:
                low = size
                aim = aim if is_nested else max(aim, size * _escape(found))
            if high < SMALLEST or low > LARGEST or low > high * (1 - 10 * ZERO_DEPTH):
                break
            size = aim if low < aim < high else math.sqrt(low * high) if low else high / 4
            size = size if size < math.inf else 2 * low
        return (0.0 if high < SMALLEST else high), found

    def _holes(self, poses: Floats, size: float) -> Floats:
        found = [self.terrain.missed[:0]]
        if self._polygons is not None:
            room = len(self._polygons.lines) + 20 * len(poses)
            for shrinking in _SHRINKINGS:
                placed, corners = self.copies.placed(poses, size * shrinking), np.empty((room, 2))
                found.append(corners[: hole_corners(self._polygons, placed, corners)])
        return np.vstack(found)

    def _leaders(self, placed: Floats, points: Floats, size: float) -> Ints:
        """The deepest of the points that lie between the same two faces, and near each other."""
        values, holders = np.empty(len(points)), np.empty((len(points), 4), np.int64)
        room = np.empty(len(placed), np.int64), np.empty(2 * points.shape[1]), np.empty(len(placed))
        for part in _slices(len(points), 20 * _WORK_PER_CALL // len(placed)):
            depths(self.copies.body.faces, placed, points[part], values[part], holders[part], *room)
        values = np.nan_to_num(values, nan=-np.inf)
        deep = np.argsort(-values)[: np.count_nonzero(values >= values.max() - WINDOW)]
        cells = np.floor(points[deep] * (3 / size)).clip(-1e9, 1e9).astype(np.int64)
        return deep[_firsts(np.hstack([holders[deep], cells]))]

    def _climb(self, placed: Floats, points: Floats, pieces: Ints, tilts: Floats) -> Summits:
        count, n = points.shape
        found = Summits(
            points.copy(),
            pieces,
            np.empty((count, 4)),
            np.empty((count, n + 1), np.int64),
            np.empty((count, n + 1, n + 1)),
        )
        given = self.terrain.locator.table, self.terrain.outlines, self.copies.body.faces, placed
        for part in _slices(count, _WORK_PER_CALL // (len(placed) + 500)):
            starts = found.points[part], pieces[part], tilts[part]
            results = found.facts[part], found.owners[part], found.pulls[part]
            summits.climb(*given, *starts, _CLIMBING_STEPS, *results)
        return found


def needed_radius(
    problem: CoveringProblem, centers: Floats, angles: Floats | None, extra_points: Floats | None
) -> float:
    """All in the region's own plane. `extra_points` are further points to climb from."""
    extent = extent_of(pieces_of(problem.region), problem.region.dimension)
    terrain, copies = (
        Terrain.of(extent, len(centers)),
        Copies.of(problem, extent.frame, len(centers)),
    )
    if extra_points is not None and len(extra_points):
        terrain = terrain.with_points(extent.frame.to_unit(extra_points))
    guess = 0.5 * len(centers) ** (-1 / terrain.dimension)
    size, _ = Surveyor(terrain, copies).needed(poses_of(extent.frame, centers, angles), guess)
    return copies.radius(size)


def _growth_needed(found: Summits) -> float:
    """By Newton's method for each summit, in a form that is exact for a norm."""
    depths, slopes = found.depths, -found.facts[:, GROWTH]
    responds = (slopes > 1e-9) & (slopes > depths)
    factors = 1 + depths[responds] / (slopes - depths)[responds]
    if found.depth > ZERO_DEPTH and factors.max(initial=0) <= 1:
        return 1.2
    return float(np.clip(factors.max(initial=0), 1e-3, 1e3))


def _escape(found: Summits) -> float:
    """The least step up, if growing uncovers some point further."""
    return 1.03 if (found.facts[found.depths > ZERO_DEPTH, GROWTH] >= 0).any() else 1.0


def _distinct(found: Summits, size: float) -> Summits:
    """The deepest first, down to the window's end, and of each place and owners only one."""
    depths = np.nan_to_num(found.depths, nan=-np.inf)
    order = np.argsort(-depths)[: np.count_nonzero(depths >= depths.max() - WINDOW)]
    # On a curved face a place has only the square root of the precision.
    # A ridge is one summit, however many climbs end on it.
    is_vertex = found.facts[order, HELD, None] > found.points.shape[1]
    cell = np.where(is_vertex, 1e-4, 0.5) * size
    cells = np.floor(found.points[order] / cell + 0.4321).clip(-1e15, 1e15)
    pulls = np.round(np.abs(found.pulls[order, :, :-1]).sum(axis=1) * size * 20).clip(-1e15, 1e15)
    owners = ((found.owners[order] + 7) ** 3 * found.pulls[order].any(axis=2)).sum(axis=1)
    keys = np.column_stack([cells.astype(np.int64), pulls.astype(np.int64), owners])
    return found.select(order[_firsts(keys)])


def _firsts(keys: Ints) -> Ints:
    """The index of the first of each row, in order."""
    mixers = np.random.default_rng(0).integers(1, 2**62, keys.shape[1])
    return np.sort(np.unique(keys @ mixers, return_index=True)[1])


def _slices(count: int, most: int) -> Iterator[slice]:
    for first in range(0, count, most + 1):
        heed_budget()
        yield slice(first, first + most + 1)
