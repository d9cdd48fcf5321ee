"""A demand with its sites: how well a choice of them covers, and which to add to it."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.search.radius.covering_radius import Farthest
from covering.search.radius.demand import Demand

NO_SITES = np.empty(0, np.int64)
MANY_POINTS, BUNCH = 30_000, 32
"""More points than the first are measured in bunches of the second."""
NEARLY_FARTHEST = 0.97
"""A bunch is opened if a point of it may have this share of the greatest distance."""
SAMPLE = 500
"""Of the lines and of the area, where any of their points will do."""
_ESTIMATE = 1e-10
"""How well the farthest point of a line or an area is known."""


class Choice(NamedTuple):
    """Indices of sites, and the radius with which they and the kept centres cover."""

    sites: Ints
    radius: float


class Siting:
    """All is in the demand's unit coordinates. `extra_points` are known to lie in it."""

    def __init__(self, demand: Demand, listed: Floats, extra_points: Floats | None = None) -> None:
        self.demand, self.extra_points = demand, extra_points
        self.places = np.sort(np.unique(listed, axis=0, return_index=True)[1])
        """Where each site stands in the list, which may have repeated some."""
        self.sites = demand.frame.to_unit(listed[self.places])
        self.tree, self._kept = KDTree(self.sites), KDTree(demand.kept)

    def tie(self, radius: float) -> float:
        """Distances that are this near to the radius may be equal to it."""
        return (1 + radius) * (self.demand.rounding + (0 if self.demand.is_finite else _ESTIMATE))

    def from_kept(self, points: Floats) -> Floats:
        return self._kept.query(points)[0]

    def from_any(self, points: Floats) -> Floats:
        """The least radius that can cover each point."""
        return np.minimum(self.from_kept(points), self.tree.query(points)[0])

    @property
    def spacing(self) -> float:
        """The usual distance from a site to the next."""
        some = self.sites[:: 1 + len(self.sites) // SAMPLE]
        return float(np.median(self.tree.query(some, [2])[0]))

    def centers(self, chosen: Ints) -> Floats:
        return np.vstack([self.demand.kept, self.sites[chosen]])

    @cached_property
    def sample(self) -> Floats:
        return self.sample_of(SAMPLE)

    def sample_of(self, count: int) -> Floats:
        """Points from all over the demand: about `count` of its lines, and as many of its area.
        Of many points it has as many too, or else one of each bunch."""
        points = self.demand.points
        if self._bunches is not None:
            stride = min(math.ceil(len(points) / count), BUNCH)
            points = self._bunches[0][:, ::stride].reshape(-1, self.demand.dimension)
        return replace(self.demand, points=points).sample(count)

    def farthest(self, chosen: Ints, budget: Budget) -> Farthest:
        """Its radius is the true one. Of many points, most of the nearer ones are left out."""
        centers, demand = self.centers(chosen), self.demand
        if not len(centers):
            count = len(self.sample)
            return Farthest(self.sample, np.full(count, math.inf), np.zeros(count, int))
        if self._bunches is not None:
            bunches, spreads = self._bunches
            distances = KDTree(centers).query(bunches[:, 0])[0]
            is_open = distances + spreads >= NEARLY_FARTHEST * distances.max()
            opened = bunches[is_open].reshape(-1, demand.dimension)
            demand = replace(demand, points=np.vstack([opened, bunches[~is_open, 0]]))
        return demand.farthest(centers, self.extra_points, budget)

    @cached_property
    def _bunches(self) -> tuple[Floats, Floats] | None:
        """Points that lie close together, with a leader first, and how far they are from it."""
        points = self.demand.points
        if len(points) <= MANY_POINTS:
            return None
        order = KDTree(points, BUNCH // 4, balanced_tree=False).indices
        order = np.pad(order, (0, -len(order) % BUNCH), "edge").reshape(-1, BUNCH)
        bunches = points[np.roll(order, BUNCH // 2, axis=1)]
        return bunches, np.linalg.norm(bunches - bunches[:, :1], axis=2).max(axis=1)

    def extended(self, chosen: Ints, count: int, radius: float, budget: Budget) -> Choice:
        """Add the sites nearest to the farthest points, until there are `count`, the radius is
        reached, or no site is nearer to any of those points. A spent budget does not stop it."""
        while True:
            farthest = self.farthest(chosen, budget)
            room = count - len(chosen)
            added = self._relief(farthest, radius)[:room] if room > 0 else NO_SITES
            if not len(added):
                return Choice(chosen, farthest.radius)
            chosen = np.concatenate([chosen, added])

    def _relief(self, farthest: Farthest, radius: float) -> Ints:
        """New sites for the worse half of the centres, the most needed first."""
        is_beyond = farthest.distances > radius + self.tie(radius)
        points, distances = farthest.points[is_beyond], farthest.distances[is_beyond]
        least, nearest = self.tree.query(points)
        helped = np.flatnonzero(least + self.tie(0) * (1 + least) < distances)
        worst = helped[_firsts(farthest.owners[is_beyond][helped])]
        worst = worst[: (len(worst) + 1) // 2]
        if len(worst) > 1:  # Neighbouring centres often have their farthest points side by side.
            apart, other = KDTree(points[worst]).query(points[worst], [2])
            is_first = other[:, 0] > np.arange(len(worst))
            is_first[0] = True
            worst = worst[is_first | (apart[:, 0] > distances[worst])]
        return nearest[worst][_firsts(nearest[worst])]

    def trimmed(self, chosen: Ints, count: int) -> Ints:
        """At most `count` of them. Those that stand closest to another centre go first."""
        while len(chosen) > count:
            kept = len(self.demand.kept)
            apart, other = KDTree(self.centers(chosen)).query(self.sites[chosen], [2])
            # Of two that are nearest to each other, only the later may go in this round.
            may_go = np.flatnonzero(other[:, 0] < kept + np.arange(len(chosen)))
            closest = may_go[np.argsort(apart[may_go, 0], kind="stable")]
            going = closest[: (len(chosen) - count + 1) // 2]
            chosen = np.delete(chosen, going if len(going) else -1)
        return chosen

    def filled(self, chosen: Ints, count: int, budget: Budget) -> Choice:
        """Exactly `count` sites. Spare ones shorten the longest distances that can be shortened."""
        if self.demand.is_empty:
            return Choice(self.padded(chosen, count), 0.0)
        chosen, radius = self.extended(chosen, count, 0.0, budget)
        return Choice(self.padded(chosen, count), radius)

    def padded(self, chosen: Ints, count: int) -> Ints:
        """With the sites closest to the demand. Sites are repeated only if all are in use."""
        if len(chosen) >= count:
            return chosen
        unused = self._by_nearness[~np.isin(self._by_nearness, chosen)]
        return np.resize(np.concatenate([chosen, unused]), count)

    @cached_property
    def _by_nearness(self) -> Ints:
        """Those where a kept centre stands come last."""
        distances = KDTree(self.sample).query(self.sites)[0]
        return np.lexsort((distances, self.from_kept(self.sites) <= self.tie(0)))


def _firsts(values: Ints) -> Ints:
    """Where each value occurs for the first time, in rising order."""
    return np.sort(np.unique(values, return_index=True)[1])
