"""The feasible set of a region of sites: its area, its lines and its points."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.algebra.polynomial import Polynomial
from covering.arrays import Bools, Floats, Ints
from covering.errors import InputError
from covering.problem import CoveringProblem
from covering.regions.marks import Marks
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.numeric.frame import Frame
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample
from covering.regions.numeric.segments import along
from covering.regions.outlines import geometry_of, rings_of
from covering.regions.permitted import Permitted
from covering.regions.piece import Piece
from covering.search.local.feasible_set import MARGIN, FeasibleArea, FeasibleSet, walls_as_rows
from covering.search.local.minimax import Rows
from covering.search.radius.demand import Demand

WINDOWS = 4, 32, 1024, 2**20
"""In unit coordinates. Sites that are much larger than the region are cut to such a ball."""
USEFUL_BEYOND = 2.1
"""A site that is this much farther from the region's middle than another is of no use."""
SAMPLES = 2000
NEAR, APPROACHES = 1e-5, 20
"""From farther than this, a curve is approached again from half way, at most so often."""
STRETCHES, STRETCHES_TRIED = 20_000, 12
"""Lines are cut into about so many stretches, and a nearest point is sought on the nearest few."""
CORNER_COSINE = 0.9
"""Where a line turns more sharply, a centre that slides along it stops."""


def feasible_sites(sites: Permitted, frame: Frame) -> FeasibleSet:
    """For a search, in the unit coordinates of the region to cover."""
    return _feasible(sites, False, frame)


def all_sites(sites: Permitted, frame: Frame) -> FeasibleSet:
    """For a lower bound: with the margin that a search keeps clear of on a map."""
    return _feasible(sites, sites.places is not sites.inner, frame)


@lru_cache(maxsize=4)
def _feasible(sites: Permitted, has_margin: bool, frame: Frame) -> FeasibleSet:
    places = sites.places if has_margin else sites.inner
    area, marks = feasible_area(places.pieces, frame), places.marks
    if marks:
        return FeasibleMarks(marks, frame, area)
    if area is None:
        raise InputError("no place was found where a centre may stand: the sites are empty")
    return area


def feasible_area(pieces: tuple[Piece, ...], frame: Frame) -> FeasibleArea | None:
    """None if no point of it is found."""
    found = [(piece, part) for piece in pieces if (part := _useful_extent(piece, frame))]
    if not found:
        return None
    parts = []
    for index, (_, extent) in enumerate(found):
        own = extent.sample(max(SAMPLES // len(found), 100))
        parts.append(
            (extent.frame.transfer(own.points, frame), own.pieces + index, own.on_boundary)
        )
    locator = Locator([piece for piece, _ in found], [extent.frame for _, extent in found], frame)
    sample = Sample(*map(np.concatenate, zip(*parts)))
    farthest = float(max(map(abs, frame.origin)) / frame.scale) + np.abs(sample.points).max()
    # Far from the origin, the way back from unit coordinates rounds by more than MARGIN.
    return SiteArea(locator, sample, margin=max(MARGIN, 20 * np.finfo(float).eps * farthest))


class SiteArea(FeasibleArea):
    """Centres may be drawn far from it, where a pull onto a curve misses the nearest point."""

    def nearest(self, centers: Floats) -> tuple[Floats, Ints]:
        best, pieces = super().nearest(centers)
        gaps = np.linalg.norm(best - centers, axis=1)
        moving = np.flatnonzero((gaps > NEAR) & (np.array(self._locator.degrees)[pieces] > 0))
        for _ in range(APPROACHES):
            if not len(moving):
                break
            own = pieces[moving]
            trials = self._locator.pull_in((best[moving] + centers[moving]) / 2, own)
            shorter = np.linalg.norm(trials - centers[moving], axis=1)
            wins = (shorter < gaps[moving] * (1 - 1e-9)) & self._locator.in_outline(trials, own)
            moving = moving[wins]
            best[moving], gaps[moving] = trials[wins], shorter[wins]
        return best, pieces


def _useful_extent(piece: Piece, frame: Frame) -> Extent | None:
    """Of a part of the piece that has all its useful sites. The piece may be unbounded."""
    whole = _extent(piece, frame)
    if whole and whole.frame.scale <= 2 * WINDOWS[0] * frame.scale:
        return whole
    for window in WINDOWS:
        if part := _extent(_within(piece, frame, window * frame.scale), frame):
            nearest = np.linalg.norm(part.frame.transfer(part.points, frame), axis=1).min()
            if nearest + USEFUL_BEYOND <= window or window == WINDOWS[-1]:
                return part
    return whole


def _extent(piece: Piece | None, frame: Frame) -> Extent | None:
    try:
        return extent_of((piece,), len(frame.origin)) if piece else None
    except InputError:  # It is empty or unbounded.
        return None


def _within(piece: Piece, frame: Frame, reach: Fraction) -> Piece | None:
    if piece.rings:
        box = shapely.box(*(float(at + side * reach) for side in (-1, 1) for at in frame.origin))
        rings = rings_of(geometry_of(piece.rings) & box)
        return replace(piece, rings=rings) if rings else None
    n = len(frame.origin)
    offsets = [x - at for x, at in zip(Polynomial.variables(n), frame.origin)]
    ball = -Polynomial.sum(n, [offset * offset for offset in offsets]) + reach**2
    return replace(piece, inequalities=(*piece.inequalities, ball))


class FeasibleMarks(FeasibleSet):
    """Lines and points, with or without an area. A part is a segment, or -1 for the area."""

    def __init__(self, marks: Marks, frame: Frame, area: FeasibleArea | None) -> None:
        self.dimension, self._area = len(frame.origin), area
        self._segments = segments = frame.to_unit(marks.ends)
        steps = segments[:, 1] - segments[:, 0]
        self._lengths = lengths = np.linalg.norm(steps, axis=1)
        self._directions = steps / (lengths[:, None] + 1e-300)
        is_joined = (segments[:-1, 1] == segments[1:, 0]).all(axis=1)
        is_joined &= (self._directions[:-1] * self._directions[1:]).sum(axis=1) > CORNER_COSINE
        self._stops = ~np.column_stack([np.append(False, is_joined), np.append(is_joined, False)])
        counts = 1 + (lengths * (STRETCHES / (lengths.sum() + 1e-300))).astype(np.int64)
        self._stretches = own = np.repeat(np.arange(len(segments)), counts)
        ranks = np.arange(len(own)) - (np.cumsum(counts) - counts)[own]
        self._middles = KDTree(along(segments[own], (ranks + 0.5) / counts[own]))

    def nearest(self, centers: Floats) -> tuple[Floats, Ints]:
        ranks = range(1, min(STRETCHES_TRIED, len(self._stretches)) + 1)
        tried = self._stretches[self._middles.query(centers, ranks)[1]]
        firsts, directions = self._segments[tried, 0], self._directions[tried]
        ahead = ((centers[:, None] - firsts) * directions).sum(axis=2).clip(0, self._lengths[tried])
        feet = firsts + ahead[:, :, None] * directions
        gaps = np.linalg.norm(feet - centers[:, None], axis=2)
        chosen = np.arange(len(centers)), gaps.argmin(axis=1)
        best, parts = feet[chosen], tried[chosen]
        if self._area is not None:
            inside = self._area.nearest(centers)[0]
            wins = np.linalg.norm(inside - centers, axis=1) <= gaps[chosen]
            best[wins], parts[wins] = inside[wins], -1
        return best, parts

    def limits(self, centers: Floats, kept: int, reach: float) -> Rows:
        n, parts = self.dimension, self.nearest(centers)[1]
        walls: list[Floats] = [np.empty((0, n + 1))]
        holders = [np.empty(0, np.int64)]
        for index in kept + np.flatnonzero(parts[kept:] >= 0):
            walls.append(self._walls(centers[index], parts[index]))
            holders.append(np.full(len(walls[-1]), index))
        own = walls_as_rows(np.vstack(walls), np.concatenate(holders))
        if self._area is None:
            return own
        other = self._area.limits(centers, kept, reach)
        counts = parts[other.owners[:, 0]] < 0
        return Rows(
            np.append(own.values, other.values[counts]),
            np.vstack([own.slopes, other.slopes[counts]]),
            np.vstack([own.owners, other.owners[counts]]),
        )

    def _walls(self, center: Floats, segment: int) -> Floats:
        """Those that keep a centre on its segment's line, and from passing a corner or an end."""
        direction, is_line = self._directions[segment], int(self._lengths[segment] > 0)
        across = np.linalg.svd(direction[None])[2][is_line:]
        sides = np.column_stack([np.vstack([across, -across]), np.zeros(2 * len(across))])
        gaps = np.linalg.norm(self._segments[segment] - center, axis=1)
        ends = np.column_stack([[-direction, direction], gaps])
        return np.vstack([sides, ends[self._stops[segment]]]) if is_line else sides

    def contains(self, points: Floats) -> Bools:
        return np.zeros(len(points), bool) if self._area is None else self._area.contains(points)

    def well_inside(self, centers: Floats) -> Floats:
        return centers if self._area is None else self._area.well_inside(centers)


def distances_to_sites(problem: CoveringProblem, points: Floats) -> Floats:
    """From points in the unit coordinates of the problem's demand to its region of sites."""
    assert problem.sites is not None
    feasible = feasible_sites(problem.sites, Demand.of(problem).frame)
    return np.linalg.norm(feasible.nearest(points)[0] - points, axis=1)
