"""Lines, by their length."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.regions.numeric.segments import along, crossings
from covering.search.partial.measure.kind import Balls, Cells, Kind, Service, rounds_by_radius
from covering.search.partial.measure.space import Space

_LONGEST_KM = 1.0
"""Of a segment on the ground, whose chord then lies within 2 cm of it."""
_CELLS_A_RADIUS, _FEWEST_CELLS, _MOST_CELLS = 20, 4000, 200_000
_MOST_CROSSINGS = 200_000
"""Pairs of a site and a segment near it. More are not cut apart."""
_SLIVER = 1e-9
"""A gap shorter than this share of its segment is only rounding."""


class Stretches(NamedTuple):
    """Parts of segments, each from one share of its segment to another."""

    segments: Ints
    starts: Floats
    ends: Floats

    def of(self, segments: Floats) -> Floats:
        own = segments[self.segments]
        return np.stack([along(own, self.starts), along(own, self.ends)], axis=1)

    def where(self, chosen: np.ndarray) -> Stretches:
        return Stretches(*(column[chosen] for column in self))

    def cut(self, parts: Ints, shares: Floats) -> Stretches:
        """Further cut at these shares of some of its parts."""
        whole = np.arange(len(self.segments))
        parts = np.concatenate([whole, parts, whole])
        shares = np.concatenate([np.zeros(len(whole)), shares, np.ones(len(whole))])
        order = np.lexsort((shares, parts))
        parts, shares = parts[order], shares[order]
        marks = self.starts[parts] * (1 - shares) + self.ends[parts] * shares
        is_part = (parts[:-1] == parts[1:]) & (marks[:-1] < marks[1:])
        return Stretches(self.segments[parts[:-1]], marks[:-1], marks[1:]).where(is_part)


class Lines(Kind):
    name = "length"

    def __init__(self, space: Space, segments: Floats) -> None:
        self.space = space
        self.segments = subdivided(segments, _LONGEST_KM) if space.maps else segments
        self._chords = self._in_space(self.segments)
        self._lengths = lengths_of(self._chords)
        self.total = float(self._lengths.sum())

    def _in_space(self, segments: Floats) -> Floats:
        return np.stack([self.space.places(segments[:, end]) for end in (0, 1)], axis=1)

    def served(self, balls: Balls) -> Service:
        return self._served_and_left(balls)[0]

    def left(self, balls: Balls) -> Floats:
        """The segments that no ball covers, in their order along the lines."""
        left = self._served_and_left(balls)[1]
        left = left.where(np.lexsort((left.starts, left.segments)))
        return left.where(left.ends - left.starts > _SLIVER).of(self.segments)

    def _served_and_left(self, balls: Balls) -> tuple[Service, Stretches]:
        left = _whole(len(self.segments)).where(self._lengths > 0)
        centers, radii = self.space.places(balls.centers), self.space.chords(balls.radii)
        amounts, slopes = np.zeros(len(centers)), np.zeros_like(balls.centers)
        for among in rounds_by_radius(balls.radii):
            if not len(left.segments):
                break
            left, nearest = self._by_nearest(left, centers[among])
            owners, lengths = among[nearest], self._lengths[left.segments]
            enters, leaves = shares_in_balls(
                self._chords[left.segments], centers[owners], radii[owners]
            )
            first, last = (at.clip(left.starts, left.ends) for at in (enters, leaves))
            amounts += np.bincount(owners, (last - first) * lengths, len(centers))
            for at in (enters, leaves):  # Each end on the sphere moves with the centre.
                is_end = (left.starts < at) & (at < left.ends) & (first < last)
                outward = along(self.segments[left.segments], at) - balls.centers[owners]
                halves = (leaves - enters) * lengths / 2
                np.add.at(slopes, owners[is_end], outward[is_end] / halves[is_end, None])
            sides = (left.segments, left.segments), (left.starts, last), (first, left.ends)
            left = Stretches(*map(np.concatenate, sides))
            left = left.where(left.starts < left.ends)
        return Service(amounts, slopes), left

    def _by_nearest(self, parts: Stretches, centers: Floats) -> tuple[Stretches, Ints]:
        chords = parts.of(self._chords)
        origin = chords[0, 0]
        scale = max(np.abs(chords - origin).max(), np.abs(centers - origin).max()) or 1.0
        walls = crossings((chords - origin) / scale, (centers - origin) / scale)
        parts = parts.cut(walls.segments, walls.shares)
        return parts, KDTree(centers).query(parts.of(self._chords).mean(axis=1))[1]

    def cells(self, radius: float, beyond: Balls, detail: float = 1.0) -> Cells:
        left = self.left(beyond)
        length = float(lengths_of(left).sum())
        count = min(detail * max(_CELLS_A_RADIUS * length / radius, _FEWEST_CELLS), _MOST_CELLS)
        parts = subdivided(left, length / count)
        return Cells(parts.mean(axis=1), lengths_of(self._in_space(parts)), lengths_of(parts) / 2)

    def cells_between(self, sites: Floats, radius: float, beyond: Balls) -> Cells | None:
        parts = cut_by_spheres(self.left(beyond), sites, radius, self.space)
        if parts is None:
            return None
        return Cells(parts.mean(axis=1), lengths_of(self._in_space(parts)), np.zeros(len(parts)))


def cut_by_spheres(segments: Floats, centers: Floats, radius: float, space: Space) -> Floats | None:
    """The segments in parts that cross none of the spheres, unless that takes too many."""
    if not len(segments):
        return segments
    longest = max(radius, lengths_of(segments).sum() / _MOST_CELLS)
    segments = subdivided(segments, longest)
    chords = np.stack([space.places(segments[:, end]) for end in (0, 1)], axis=1)
    middles, places = KDTree(chords.mean(axis=1)), KDTree(space.places(centers))
    reach = radius + lengths_of(chords).max() / 2
    if middles.count_neighbors(places, reach) > _MOST_CROSSINGS:
        return None
    near = middles.sparse_distance_matrix(places, reach, output_type="ndarray")
    enters, leaves = shares_in_balls(
        chords[near["i"]], places.data[near["j"]], space.chords(radius)
    )
    is_met = np.tile(enters < leaves, 2)
    parts, shares = np.tile(near["i"], 2)[is_met], np.append(enters, leaves)[is_met]
    return _whole(len(segments)).cut(parts, shares.clip(0, 1)).of(segments)


def shares_in_balls(segments: Floats, centers: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """Where the line of each segment enters and leaves its ball. Both are its foot if it misses."""
    steps, offsets = segments[:, 1] - segments[:, 0], centers - segments[:, 0]
    squares = np.maximum(np.square(steps).sum(axis=1), np.finfo(float).tiny)
    feet = (offsets * steps).sum(axis=1) / squares
    room = np.square(radii) - np.square(offsets - feet[:, None] * steps).sum(axis=1)
    halves = np.sqrt(room.clip(0)) / np.sqrt(squares)
    return feet - halves, feet + halves


def lengths_of(segments: Floats) -> Floats:
    return np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)


def subdivided(segments: Floats, longest: float) -> Floats:
    counts = np.ceil(lengths_of(segments) / (longest or 1)).astype(int).clip(1)
    owners = np.repeat(np.arange(len(segments)), counts)
    steps = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    return Stretches(owners, steps / counts[owners], (steps + 1) / counts[owners]).of(segments)


def _whole(count: int) -> Stretches:
    return Stretches(np.arange(count), np.zeros(count), np.ones(count))
