"""Plain packings: points so far apart that no ball holds two. They are cheap in any dimension."""

import math

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.bounds.radius.kind import Draft
from covering.bounds.radius.packing.places import Places
from covering.budget import Budget

APART = 1 + 1e-9
"""The checker tells at once that no ball holds two points, if they are clearly too far apart."""
MOST_BISECTIONS, MOST_HALVINGS, MOST_TAKEN = 10, 30, 100_000
"""Once a sweep has succeeded, the further ones take about so many points in all."""
MOST_TRAVERSED = 2e8
"""Coordinates that a traversal from the farthest point to the next may read."""


def traversal(points: Floats, room: Floats, count: int) -> Ints:
    """Each point is the farthest from those before, or twice as far as from the kept centres."""
    gaps = np.minimum(2 * room, 1e9 + np.linalg.norm(points, axis=1))
    chosen = np.empty(min(count, len(points)), np.int64)
    for k in range(len(chosen)):
        chosen[k] = gaps.argmax()
        offsets = points - points[chosen[k]]
        gaps = np.minimum(gaps, np.sqrt(np.einsum("ij,ij->i", offsets, offsets)))
        gaps[chosen[k]] = -1
    return chosen


class Sweep:
    """Takes points in their order, each unless one that it has taken is near."""

    def __init__(self, points: Floats, room: Floats) -> None:
        self._tree, self._points, self._room = KDTree(points), points, room

    def apart(self, radius: float, most: int) -> Floats:
        """At most so many that are beyond the kept balls, and of which no ball holds two."""
        is_free = bytearray((self._room > radius).tobytes())
        chosen: list[int] = []
        flags, index = np.frombuffer(is_free, bool), is_free.find(1)
        while index >= 0 and len(chosen) < most:
            chosen.append(index)
            flags[self._tree.query_ball_point(self._points[index], 2 * radius * APART**2)] = False
            index = is_free.find(1, index)
        return self._points[chosen]


def draft_of(places: Places, points: Floats, free: int, budget: Budget) -> Draft | None:
    """From one point more than there are free balls."""
    points = places.settled(points, budget.child())  # There is to be some bound, even if late.
    if len(points) <= free:
        return None
    gap = KDTree(points).query(points, [2])[0].min()
    radius = min(gap / 2, places.room(points).min()) / APART
    if not places.loss < radius < math.inf:
        return None
    return places.draft(points, np.ones(len(points), np.int64), free, radius)


def widest_packings(places: Places, free: int, ceiling: float, budget: Budget) -> list[Draft]:
    """For so many free balls, by a traversal and by sweeps."""
    pool, found = places.pool, []
    if len(pool) <= free:
        return []
    room = places.room(pool)
    if free * pool.size <= MOST_TRAVERSED:
        found.append(pool[traversal(pool, room, free + 1)])
    sweep, low, high, bisections = Sweep(pool, room), 0.0, ceiling, 0
    for _ in range(MOST_HALVINGS):
        radius = (low + high) / 2
        if len(points := sweep.apart(radius, free + 1)) > free:
            found[1:], low = [points], radius
        else:
            high = radius
        bisections += low > 0
        if bisections > min(MOST_BISECTIONS, MOST_TAKEN / free) or (budget.spent and found):
            break
    return [draft for points in found if (draft := draft_of(places, points, free, budget))]


def largest_packing(places: Places, radius: float, most: int, budget: Budget) -> Draft | None:
    """For as many free balls as it can, up to `most`."""
    points = places.pool
    for _ in range(2):  # Settling may move points closer together.
        points = Sweep(points, places.room(points)).apart((radius + places.loss) * APART, most + 1)
        points = places.settled(points, budget)
    return draft_of(places, points, len(points) - 1, budget) if len(points) else None
