"""Where segments pass from one nearest centre to the next, in any dimension."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints

_TIE = 1e-13
"""A third centre that is nearer by no more than this, in unit coordinates, changes nothing."""
_MOST_ROUNDS = 200
"""Each round about halves the parts that are left."""


class Crossings(NamedTuple):
    """In the order of the segments, and along each. The ends of the segments are not among them."""

    segments: Ints
    shares: Floats
    """How far along its segment each one lies, from 0 to 1."""
    before: Ints
    after: Ints
    """The nearest centres on its two sides."""

    def points(self, segments: Floats) -> Floats:
        return along(segments[self.segments], self.shares)


def along(segments: Floats, shares: Floats) -> Floats:
    return segments[:, 0] + shares[:, None] * (segments[:, 1] - segments[:, 0])


def crossings(segments: Floats, centers: Floats) -> Crossings:
    """The points that are nearest to one centre form a convex set. So a part of a segment has no
    crossing if its ends share their centre, and one if their wall has no nearer centre."""
    tree, index = KDTree(centers), np.arange(len(segments))
    low, high = np.zeros(len(index)), np.ones(len(index))
    first, last = tree.query(segments[:, 0])[1], tree.query(segments[:, 1])[1]
    found = []
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        index, low, high, first, last = (a[first != last] for a in (index, low, high, first, last))
        own = segments[index]
        shares = _at_wall(own, centers[first], centers[last]).clip(low, high)
        points = along(own, shares)
        distances, third = tree.query(points)
        sides = np.linalg.norm(points[:, None] - centers[np.column_stack([first, last])], axis=2)
        is_split = (distances < sides.min(axis=1) - _TIE) & (rounds_left > 0)
        found.append([a[~is_split] for a in (index, shares, first, last, low + high)])
        if not is_split.any():
            break
        halves = (index, index), (low, shares), (shares, high), (first, third), (third, last)
        index, low, high, first, last = (np.append(a[is_split], b[is_split]) for a, b in halves)
    index, shares, first, last, middles = map(np.concatenate, zip(*found))
    order = np.lexsort((middles, shares, index))
    return Crossings(index[order], shares[order], first[order], last[order])


def _at_wall(segments: Floats, first: Floats, last: Floats) -> Floats:
    """The share of each segment at which two centres are equally far."""
    normals = last - first
    ahead = (((first + last) / 2 - segments[:, 0]) * normals).sum(axis=1)
    slopes = ((segments[:, 1] - segments[:, 0]) * normals).sum(axis=1)
    return np.divide(ahead, slopes, out=np.zeros(len(ahead)), where=slopes != 0)


def lying_on(segments: Floats, points: Floats, tolerance: float) -> tuple[Ints, Floats]:
    """For each point a segment within the tolerance, or -1, and the share along it."""
    steps = segments[:, 1] - segments[:, 0]
    squares = np.square(steps).sum(axis=1)
    near = KDTree(points).query_ball_point(segments.mean(axis=1), np.sqrt(squares) / 2 + tolerance)
    owners, shares, gaps = (
        np.full(len(points), -1),
        np.zeros(len(points)),
        np.full(len(points), tolerance),
    )
    for segment in np.flatnonzero([len(own) for own in near]):
        own = np.array(near[segment])
        offsets = points[own] - segments[segment, 0]
        feet = (offsets @ steps[segment] / (squares[segment] or 1)).clip(0, 1)
        distances = np.linalg.norm(offsets - feet[:, None] * steps[segment], axis=1)
        wins = distances <= gaps[own]
        owners[own[wins]], shares[own[wins]], gaps[own[wins]] = segment, feet[wins], distances[wins]
    return owners, shares


def outside_ball(segments: Floats, center: Floats, radius: float) -> Floats:
    """What is left of the segments."""
    steps, offsets = segments[:, 1] - segments[:, 0], center - segments[:, 0]
    squares = np.maximum(np.square(steps).sum(axis=1), np.finfo(float).tiny)
    feet = (offsets * steps).sum(axis=1) / squares
    room = radius**2 - np.square(offsets - feet[:, None] * steps).sum(axis=1)
    halves = np.sqrt(room.clip(0)) / np.sqrt(squares)
    enters, leaves = feet - halves, feet + halves
    is_met = (room > 0) & (enters < 1) & (leaves > 0)
    heads = np.stack([segments[:, 0], along(segments, enters.clip(0, 1))], axis=1)
    tails = np.stack([along(segments, leaves.clip(0, 1)), segments[:, 1]], axis=1)
    parts = segments[~is_met], heads[is_met & (enters > 0)], tails[is_met & (leaves < 1)]
    return np.concatenate(parts)
