"""The farthest points of a list of points, of lines, and of an area beside them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.kernels.marks.cells import assign, enclose_cells
from covering.regions.numeric.frame import Frame
from covering.regions.numeric.segments import crossings
from covering.search.radius.climbing import neighbor_lists
from covering.search.radius.demand import Demand
from covering.search.radius.witnesses import Oracle, Witnesses

SECTORS = 24
"""Of the points of one ball, only the farthest in each of so many directions lead."""
MOST_SORTED = 100_000
"""Leaders are sought among so many of the farthest points, and among a few for each ball."""


def nearest_of(points: Floats, centers: Floats) -> tuple[Floats, Ints]:
    """Each point's distance from the centres, and the nearest of them."""
    distances, owners = np.empty(len(points)), np.empty(len(points), np.int64)
    assign(points, np.ascontiguousarray(centers), neighbor_lists(centers), owners, distances)
    return distances, owners


def enclosing(points: Floats, owners: Ints, centers: Floats) -> Floats:
    """The middles of the smallest balls about each centre's points. One with none stays."""
    moved = np.array(centers, order="C")
    enclose_cells(points, np.ascontiguousarray(owners), moved)
    return np.where(np.isfinite(moved), moved, centers)  # Points may differ by rounding alone.


def in_spatial_order(points: Floats) -> Floats:
    """Each near the one before, as `nearest_of` likes them."""
    return points[KDTree(points, balanced_tree=False).indices]


def leaders(points: Floats, distances: Floats, owners: Ints, centers: Floats, floor: float) -> Ints:
    """Of the points beyond the floor, the farthest of each ball in each direction."""
    far, most = np.flatnonzero(distances > floor), MOST_SORTED + len(centers)
    if len(far) > most:
        far = far[np.argpartition(-distances[far], most)[:most]]
    if len(far) <= SECTORS:
        return far
    directions = _directions(points.shape[1])
    sectors = ((points[far] - centers[owners[far]]) @ directions).argmax(axis=1)
    keys, farthest = owners[far] * SECTORS + sectors, np.zeros(len(centers) * SECTORS)
    np.maximum.at(farthest, keys, distances[far])
    return far[distances[far] == farthest[keys]]


@cache
def _directions(dimension: int) -> Floats:
    angles = 2 * np.pi * (np.arange(SECTORS) + 0.3) / SECTORS
    if dimension == 2:
        return np.array([np.cos(angles), np.sin(angles)])
    scattered = np.random.default_rng(0).normal(size=(dimension, SECTORS))
    return scattered / np.linalg.norm(scattered, axis=0)


def held_by_one(points: Floats, distances: Floats, owners: Ints) -> Witnesses:
    """Points that stay where they are, as witnesses."""
    weights = np.zeros((len(points), points.shape[1] + 1))
    weights[:, 0] = 1
    slots = np.repeat(owners[:, None], weights.shape[1], axis=1)
    return Witnesses(np.column_stack([points, distances, weights]), slots)


@dataclass(frozen=True, eq=False)
class Vertices:
    """The distinct points and vertices of a demand, and which of them its segments join."""

    points: Floats
    ends: Ints

    @staticmethod
    def of(demand: Demand) -> Vertices:
        listed = np.vstack([demand.segments.reshape(-1, demand.dimension), demand.points])
        order = np.lexsort(listed.T)
        is_new = np.diff(listed[order], axis=0, prepend=np.inf).any(axis=1)
        distinct = listed[order[is_new]]
        spatial = KDTree(distinct, balanced_tree=False).indices
        places = np.empty(len(listed), np.int64)
        places[order] = np.argsort(spatial)[np.cumsum(is_new) - 1]
        return Vertices(distinct[spatial], places[: 2 * len(demand.segments)].reshape(-1, 2))

    def __call__(self, centers: Floats, floor: float) -> Witnesses:
        """An `Oracle`. Of many points it gives only the leaders."""
        distances, owners = nearest_of(self.points, centers)
        chosen = leaders(self.points, distances, owners, centers, floor)
        found = held_by_one(self.points[chosen], distances[chosen], owners[chosen])
        return found.joined(self._crossings(centers, owners)) if len(self.ends) else found

    def cells(self, centers: Floats) -> tuple[Floats, Floats, Ints]:
        """Points whose hulls hold all that is nearest to each centre, with distance and owner."""
        distances, owners = nearest_of(self.points, centers)
        if not len(self.ends):
            return self.points, distances, owners
        walls = self._crossings(centers, owners)
        points = np.vstack([self.points, walls.points, walls.points])
        distances = np.concatenate([distances, walls.distances, walls.distances])
        return points, distances, np.concatenate([owners, *walls.owners.T[:2]])

    def _crossings(self, centers: Floats, owners: Ints) -> Witnesses:
        first, last = owners[self.ends].T
        segments = self.points[self.ends[first != last]]
        found = crossings(segments, centers)
        points, steps = found.points(segments), np.diff(segments, axis=1)[found.segments, 0]
        before, after = centers[found.before] - points, centers[found.after] - points
        walls = held_by_one(points, np.linalg.norm(before, axis=1), found.before)
        # The pulls of the two centres balance along the segment.
        behind, ahead = (before * steps).sum(axis=1), (after * steps).sum(axis=1)
        shares = (ahead / np.maximum(ahead - behind, 1e-300)).clip(-1, 2)
        walls.owners[:, 1] = found.after
        walls.weights[:, 0], walls.weights[:, 1] = shares, 1 - shares
        return walls


def transferred(oracle: Oracle, own: Frame, frame: Frame) -> Oracle:
    """An oracle that works in its `own` unit coordinates, for those of `frame`."""
    ratio, shift = float(own.scale / frame.scale), own.transfer(np.zeros(len(own.origin)), frame)

    def ask(centers: Floats, floor: float) -> Witnesses:
        found = oracle((centers - shift) / ratio, floor / ratio)
        rows = np.column_stack(
            [found.points * ratio + shift, found.distances * ratio, found.weights]
        )
        return Witnesses(rows, found.owners)

    return ask
