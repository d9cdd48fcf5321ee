"""Centres for the sum-of-squares methods to start from, by k-means on samples of the region."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from covering.arrays import Floats
from covering.budget import Budget
from covering.placement.unit_covering import UnitCovering
from covering.search.local.kmeans import kmeans

_COARSE_POWERS, _FINE_POWERS = np.linspace(1, 12, 30), np.linspace(12, 40, 20)
"""Rounds of k-means. Ever higher powers of the distance lead towards the least maximum."""
_COARSE_POINTS = 25
"""For each ball, times the square of the dimension."""
_FINE_SAMPLE = 2000
_TRIALS_PER_BALL = 12
_PROMISING = 1.25
"""A k-means minimum is kept if it needs at most this many times the size of the best one."""
_ALIKE = 0.1
"""Centres are alike if their distances from each other differ by less than this many radii."""
_JITTER = 0.05
"""In radii. It breaks symmetries, which k-means keeps and the best covering may not have."""
_CLOUD = 500
"""Points for each dimension, to which an ellipsoid like the shape is fitted."""


class Starts:
    """The distinct minima of k-means, the best first, and then any number of rougher starts."""

    def __init__(self, problem: UnitCovering, seed: int, budget: Budget) -> None:
        self._problem, self._random = problem, np.random.default_rng(seed)
        self._offset, self._axes = _round_coordinates(problem)
        points = problem.extent.points
        count = _COARSE_POINTS * problem.balls * points.shape[1] ** 2
        self._points = self._rounded(self._random.permutation(points)[:count])
        found: list[Floats] = []
        for trial in range(1, _TRIALS_PER_BALL * problem.balls + 1):
            centers = kmeans(self._points, self._scattered(), _COARSE_POWERS)
            radius = self._radius(centers)
            if not any(are_alike(centers, other, _ALIKE * radius) for other in found):
                found.append(centers)
            # Few distinct minima in many trials make an unseen one unlikely.
            if trial >= 2 * problem.balls * len(found) or budget.spent:
                break
        fine = self._rounded(problem.extent.sample(_FINE_SAMPLE).points)
        found = sorted(found, key=self._radius)[: 3 * problem.balls]
        found = [self._poses(kmeans(fine, centers, _FINE_POWERS)) for centers in found]
        limit = _PROMISING * min(map(problem.size_on_samples, found))
        found = [centers for centers in found if problem.size_on_samples(centers) <= limit]
        self.minima = sorted(found, key=problem.size_needed) if len(found) > 1 else found

    @property
    def worth_trying(self) -> float:
        """Many minima of k-means, or many balls, are signs of many minima of the model."""
        copies = self._problem.copies
        if copies.sizes or copies.turns or not copies.shape.is_single:
            return math.inf  # k-means says little about these.
        return max(3 * len(self.minima) - 2, 2 * copies.count - 5)

    def __iter__(self) -> Iterator[Floats]:
        yield from self.minima
        while True:
            rounds = np.ones(self._random.integers(1, 8))
            centers = kmeans(self._points, self._scattered(), rounds, is_damped=False)
            noise = _JITTER * self._radius(centers) * self._random.standard_normal(centers.shape)
            yield self._poses(centers + noise)

    def _scattered(self) -> Floats:
        """Points of the region, each drawn by its squared distance from the rest (k-means++)."""
        points, chosen = self._points, []
        squares = np.full(len(points), 1e100)
        for _ in range(self._problem.balls):
            totals = np.cumsum(squares)
            chosen.append(points[np.searchsorted(totals, self._random.random() * totals[-1])])
            squares = np.minimum(squares, cdist(chosen[-1:], points, "sqeuclidean")[0])
        return np.array(chosen)

    def _radius(self, centers: Floats) -> float:
        return float(cdist(centers, self._points).min(axis=0).max())

    def _rounded(self, points: Floats) -> Floats:
        return np.linalg.solve(self._axes, points.T).T.copy()

    def _poses(self, rounded: Floats) -> Floats:
        centers = rounded @ self._axes.T - self._offset
        if self._problem.copies.turns:
            return np.column_stack([centers, self._random.uniform(-np.pi, np.pi, len(centers))])
        return centers


def are_alike(first: Floats, second: Floats, tolerance: float) -> bool:
    """Whether the centres are the same but for their order, and for a symmetry of the region."""

    def distances(centers: Floats) -> Floats:
        between = np.sqrt(((centers[:, None] - centers) ** 2).sum(axis=2))
        return np.append(np.sort(between, axis=None), np.sort(np.sqrt((centers**2).sum(axis=1))))

    return bool(np.abs(distances(first) - distances(second)).max() <= tolerance)


def _round_coordinates(problem: UnitCovering) -> tuple[Floats, Floats]:
    """The middle and axes of an ellipsoid like the shape at 0, since k-means knows only balls."""
    shape, points = problem.shape, problem.extent.points
    n = shape.dimension
    origin = np.zeros((1, n))
    if shape.is_ball or problem.copies.turns:
        return origin[0], np.eye(n)
    # The first n coordinates of points on a sphere in n + 2 dimensions fill the ball evenly.
    cloud = np.random.default_rng(0).standard_normal((_CLOUD * n, n + 2))
    cloud = (cloud / np.linalg.norm(cloud, axis=1, keepdims=True))[:, :n]
    cloud = np.vstack([cloud, -cloud])
    middle, axes = origin[0], np.eye(n)
    width = np.ptp(points, axis=0).max() / problem.balls ** (1 / n)
    # Each round fits the points that need the least size, in a cloud shaped by the round before.
    for _ in range(6):
        trials = middle + width * cloud @ axes.T
        inner = trials[np.argsort(shape.sizes_needed(trials, origin))[: len(trials) // 4]]
        middle, axes = inner.mean(axis=0), np.linalg.cholesky(np.atleast_2d(np.cov(inner.T)))
        axes /= np.linalg.det(axes) ** (1 / n)
    return middle, axes
