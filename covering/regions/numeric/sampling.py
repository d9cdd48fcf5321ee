"""Well-spread points of a region: its bulk, its boundary, and its thin and isolated parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from covering.arrays import Bools, Floats, Ints
from covering.budget import heed_budget
from covering.regions.numeric.chains import cut, subdivide
from covering.regions.numeric.locator import Locator

_EXTRA_POINTS = 16
"""Each piece gets these beyond its share, so that a small one is seen too."""


@dataclass(frozen=True)
class Sample:
    points: Floats
    pieces: Ints
    """The piece that each point belongs to."""
    on_boundary: Bools

    @property
    def is_solid(self) -> bool:
        """Whether the region is mostly more than curves or surfaces."""
        return bool(np.count_nonzero(~self.on_boundary) > len(self.points) / 4)

    def select(self, chosen: Bools) -> Sample:
        return Sample(self.points[chosen], self.pieces[chosen], self.on_boundary[chosen])


def sample(locator: Locator, landmarks: Sequence[Floats], count: int) -> Sample:
    """About `count` points, beside the `landmarks`: known points that span each piece's box."""
    random = np.random.default_rng(0)
    sizes = np.array([np.ptp(marks, axis=0).max() if len(marks) else 0 for marks in landmarks])
    shares = (sizes + 1e-100) / (sizes + 1e-100).sum()
    parts = []
    for piece, marks in enumerate(landmarks):
        if len(marks):
            wanted = int(count * shares[piece]) + _EXTRA_POINTS
            inner, edge = _sample_piece(locator, piece, marks, wanted, random)
            on_boundary = np.arange(len(inner) + len(edge)) >= len(inner)
            parts.append((np.vstack([inner, edge]), np.full(len(on_boundary), piece), on_boundary))
    return Sample(*map(np.concatenate, zip(*parts)))


def _sample_piece(
    locator: Locator, piece: int, marks: Floats, count: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    lower, upper = marks.min(axis=0), marks.max(axis=0)
    size = float((upper - lower).max())
    inner = np.empty((0, len(lower)))
    edge = np.vstack([marks, outline_points(locator, piece, count)])
    trials = lower + (upper - lower) * random.uniform(-0.1, 1.1, (2 * count, len(lower)))
    for _ in range(3):
        moved = locator.pull_in(trials, piece)
        found, stayed = locator.in_outline(moved, piece), (moved == trials).all(axis=1)
        inner = np.vstack([inner, moved[found & stayed]])
        edge = np.vstack([edge, moved[found & ~stayed]])
        # A box holds few points of a thin part, so later trials scatter round what is known.
        known = np.vstack([inner[spread(inner, count // 2)], edge[spread(edge, count // 2)]])
        reach = size * 10 ** random.uniform(-3.5, -0.5, (count, 1))
        trials = random.choice(known, count) + reach * random.normal(size=(count, len(lower)))
    inner = inner[spread(inner, count * 2 // 3)]
    return inner, np.vstack([marks, edge[spread(edge, count - len(inner))]])


def outline_points(locator: Locator, piece: int, count: int) -> Floats:
    """The vertices of an outline and about `count` more of its points, where the piece has them."""
    rings = locator.rings[piece]
    length = sum(np.linalg.norm(np.diff(ring, axis=0), axis=1).sum() for ring in rings)
    stretches = [
        stretch
        for ring in rings
        for stretch in cut(subdivide(ring, length / count), lambda p: locator.satisfies(p, piece))
    ]
    return np.vstack([np.empty((0, locator.dimension)), *stretches])


def spread(points: Floats, count: int) -> Ints:
    """The indices of at most `count` of the points: the first in each cell of a fitting grid."""
    if len(points) <= count:
        return np.arange(len(points))
    offsets = points - points.min(axis=0)
    offsets /= offsets.max() + 1e-300
    mixers = np.random.default_rng(0).integers(1, 2**62, points.shape[1])
    chosen = np.zeros(1, np.int64)
    coarse, fine = -1.0, 30.0  # They bracket the level: a grid has 2^level cells a side.
    level = np.log2(count) / points.shape[1]
    for _ in range(10):
        heed_budget()
        cells = (offsets * 2**level).astype(np.int64) @ mixers
        firsts = np.unique(cells, return_index=True)[1]
        if len(firsts) > count:
            fine = level
        else:
            coarse, chosen = level, firsts
            if len(firsts) > 0.8 * count:
                break
        level += np.log2(0.9 * count / len(firsts)) / min(points.shape[1], 2)
        level = level if coarse < level < fine else (coarse + fine) / 2
    return np.sort(chosen)
