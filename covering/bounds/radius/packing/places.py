"""The points from which a packing is chosen, and the way from those to a draft."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.bounds.radius.anchors import anchored
from covering.bounds.radius.kind import Draft
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.regions.numeric.sampling import spread
from covering.search.local.feasible_sites import all_sites

POOL_PER_BALL, LEAST_POOL, MOST_POOL = 200, 16_000, 400_000
SAMPLES_PER_BALL, LEAST_SAMPLES, MOST_SAMPLES = 60, 4000, 2**16
"""Of the lines, and as many of the area."""
ANCHORING = 1e-10
"""In unit coordinates: what a bound loses when its points are put on the checker's grid."""
BATCH = 50_000
"""The nearest sites are sought for so many points at a time, which bounds the memory."""
REMOTE_POINTS, REMOTE_ROUNDS = 300, 6
"""The point that is farthest from the sites is sought from so many, so often."""


class Places:
    """In the unit coordinates of the question's demand, which is not empty."""

    def __init__(self, question: Question, free: int) -> None:
        self.question, self.demand, self._free = question, question.demand, free
        sites = question.stated.sites
        self.sites = all_sites(sites, self.demand.frame) if sites else None
        self.loss = (0 if self.demand.is_finite else ANCHORING) + 4 * self.demand.rounding
        """A draft's radius is so much less than the one that its weights hold for."""
        self._kept = KDTree(self.demand.kept)

    @cached_property
    def pool(self) -> Floats:
        """Distinct points all over the demand, in the order of their coordinates."""
        count = int(np.clip(SAMPLES_PER_BALL * self._free, LEAST_SAMPLES, MOST_SAMPLES - 1))
        points = np.random.default_rng(0).permutation(self.demand.sample(2 ** count.bit_length()))
        most = int(np.clip(POOL_PER_BALL * self._free, LEAST_POOL, MOST_POOL))
        return np.unique(points[spread(points, most)], axis=0)

    def room(self, points: Floats) -> Floats:
        """How far each is from the kept centres that share the radius."""
        return self._kept.query(points)[0]

    def remoteness(self, points: Floats) -> Floats:
        """How far each is from all centres, kept or new."""
        if not self._free:
            return self.room(points)
        if self.sites is None:
            return np.zeros(len(points))
        batches = np.array_split(points, 1 + len(points) // BATCH)
        nearest = np.vstack([self.sites.nearest(batch)[0] for batch in batches])
        return np.minimum(self.room(points), np.linalg.norm(nearest - points, axis=1))

    def most_remote(self, budget: Budget) -> Floats:
        """Some points that are about the farthest from all centres, the farthest first."""
        points, centers = self.demand.sample(LEAST_SAMPLES), self.demand.kept
        for _ in range(REMOTE_ROUNDS):
            points = points[np.argsort(-self.remoteness(points), kind="stable")]
            if self.demand.is_finite or budget.spent:
                return points[:REMOTE_POINTS]
            if self._free and self.sites is not None:
                leading = np.vstack([points[:REMOTE_POINTS], points[spread(points, REMOTE_POINTS)]])
                centers = np.vstack([centers, self.sites.nearest(leading)[0]])
            if not len(centers):
                break
            centers = np.unique(centers.round(13), axis=0)
            farthest = self.demand.farthest(centers, None, budget).points
            points = np.vstack([points[:REMOTE_POINTS], farthest[:REMOTE_POINTS]])
        return points[np.argsort(-self.remoteness(points), kind="stable")[:REMOTE_POINTS]]

    def settled(self, points: Floats, budget: Budget) -> Floats:
        """Those that the checker takes, at the places where it does. Only an area moves them."""
        if self.demand.extent is None or not len(points):
            return points
        return anchored(self.question, points, budget)[0].points

    def draft(self, points: Floats, weights: Ints, free: int, radius: float) -> Draft:
        """For settled points, of whose weight so many balls of this radius cannot hold all."""
        balls, radius = free + len(self.question.stated.keep), radius - self.loss
        return Draft("packing", balls, radius, partial(self._write, points, weights, balls, radius))

    def _write(
        self, points: Floats, weights: Ints, balls: int, radius: float
    ) -> dict[str, Any] | None:
        anchors, is_placed = anchored(self.question, points, Budget())
        if not is_placed.all():
            return None
        moved = np.linalg.norm(anchors.points - points, axis=1).max()
        radius -= max(moved + anchors.slack - self.loss, 0)
        listed = np.column_stack([np.arange(len(points)), weights]).ravel().tolist()
        return anchors.bound(balls, radius, packing=[[listed, None]]) if radius > 0 else None
