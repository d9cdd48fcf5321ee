"""The points and lines of a picture: those of the region, and those where centres may stand."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Bools, Floats
from covering.regions.marks import Marks
from covering.regions.numeric.segments import along
from covering.regions.permitted import Permitted
from covering.regions.piece import Piece

_SAME_PLACE = 1e-9
"""A centre within this share of the sites' extent from one of them stands on it."""
_MOST_SAMPLES = 2_000_000
"""Along all the lines of a picture, beside one for each segment. It bounds the memory."""


@dataclass(frozen=True, eq=False)
class Places:
    """A region's points and segments, and which of them are left uncovered."""

    points: Floats
    segments: Floats
    weights: Floats | None
    """Over their mean. None if they are all the same."""
    is_missed: Bools
    missed_segments: Floats
    are_sites: bool = False
    """Whether the points are also the list of sites."""

    @staticmethod
    def of(marks: Marks) -> Places:
        weights, none_missed = marks.weights, np.zeros(len(marks.points), bool)
        if weights is not None and len(weights) and np.ptp(weights):
            weights = weights / weights.max()  # Their sum might overflow.
            weights = weights / weights.mean()
        else:
            weights = None
        return Places(marks.points, marks.segments, weights, none_missed, marks.segments[:0])

    @property
    def vertices(self) -> Floats:
        return np.vstack([self.points, self.segments[:, 0], self.segments[:, 1]])


@dataclass(frozen=True, eq=False)
class Sites:
    """Where new centres may stand."""

    points: Floats
    """Without those at which a centre stands."""
    segments: Floats
    pieces: tuple[Piece, ...]

    @staticmethod
    def of(permitted: Permitted, centers: Floats) -> Sites:
        marks = permitted.places.marks or Marks(centers[:0])
        sites = Sites(marks.points, marks.segments, permitted.places.pieces)
        if not (len(marks.points) and len(centers)):
            return sites
        distances = KDTree(centers).query(marks.points)[0]
        is_free = distances > _SAME_PLACE * np.ptp(marks.points, axis=0).max()
        return replace(sites, points=marks.points[is_free])

    def within(self, box: tuple[Floats, Floats]) -> Sites:
        is_in = ((box[0] <= self.points) & (self.points <= box[1])).all(axis=1)
        return Sites(self.points[is_in], cut_to_box(self.segments, *box), self.pieces)


def points_along(segments: Floats, step: float) -> Floats:
    """About `step` apart, with both ends of each segment."""
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    parts = np.ceil(lengths / max(step, lengths.sum() / _MOST_SAMPLES)).astype(int).clip(1)
    own = np.repeat(np.arange(len(segments)), parts + 1)
    starts = np.cumsum(parts + 1) - parts - 1
    return along(segments[own], (np.arange(len(own)) - starts[own]) / parts[own])


def cut_to_box(segments: Floats, lower: Floats, upper: Floats) -> Floats:
    """The parts of the segments that lie in a box."""
    starts, steps = segments[:, 0], segments[:, 1] - segments[:, 0]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        at_lower, at_upper = (lower - starts) / steps, (upper - starts) / steps
    enters = np.fmax.reduce(np.minimum(at_lower, at_upper), axis=1, initial=0)
    leaves = np.fmin.reduce(np.maximum(at_lower, at_upper), axis=1, initial=1)
    meets = enters <= leaves
    ends = (along(segments[meets], shares[meets]) for shares in (enters, leaves))
    return np.stack(list(ends), axis=1)
