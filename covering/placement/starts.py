"""Centres for the sum-of-squares methods to start from, by k-means on samples of the region."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from covering.arrays import Floats
from covering.budget import Budget
from covering.placement.unit_covering import UnitCovering
from covering.search.local.kmeans import kmeans
from covering.search.radius.covering_radius import sample_size
from covering.sos.ball_model.copies import rotation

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
_COSTLY_STARTS = 3
"""For each copy of a shape with several faces. Such a start has many identities to solve."""
_PARALLEL_EVERY = 3
"""One in so many rough starts turns all copies alike, which is often best and rare by chance."""
_CLOUD = 500
"""Points for each dimension, to which an ellipsoid like the shape is fitted."""


class Starts:
    """The distinct minima of k-means, the best first, and then any number of rougher starts."""

    def __init__(
        self, problem: UnitCovering, seed: int, budget: Budget, most: int | None = None
    ) -> None:
        """With many balls the minima are endless, and only about the `most` are sought."""
        self._problem, self._random = problem, np.random.default_rng(seed)
        self._offset, self._axes = _round_coordinates(problem)
        points = problem.extent.points
        trials, kept, fine_count = _TRIALS_PER_BALL * problem.balls, 3 * problem.balls, _FINE_SAMPLE
        if most is not None:
            trials, kept, fine_count = (
                2 * most,
                most,
                sample_size(3 * problem.balls, points.shape[1]),
            )
            points = problem.extent.sample(fine_count).points
        count = _COARSE_POINTS * problem.balls * points.shape[1] ** 2
        self._points = self._random.permutation(points)[:count]
        coarse = _rounded(self._points, self._axes)
        found: list[Floats] = []
        for trial in range(1, trials + 1):
            centers = kmeans(coarse, self._scattered(coarse), _COARSE_POWERS)
            radius = _radius(centers, coarse)
            if not any(are_alike(centers, other, _ALIKE * radius) for other in found):
                found.append(centers)
            # Few distinct minima in many trials make an unseen one unlikely.
            if trial >= 2 * problem.balls * len(found) or budget.spent:
                break
        fine = _rounded(problem.extent.sample(fine_count).points, self._axes)
        found = sorted(found, key=lambda centers: _radius(centers, coarse))[:kept]
        middles = [kmeans(fine, centers, _FINE_POWERS) @ self._axes.T for centers in found]
        found = [self._poses(own, np.zeros(problem.balls)) for own in middles]
        limit = _PROMISING * min(map(problem.size_on_samples, found))
        found = [centers for centers in found if problem.size_on_samples(centers) <= limit]
        self.minima = sorted(found, key=problem.size_on_samples)

    def worth_trying(self, most: int) -> int:
        """How many starts, up to the most that the method affords."""
        copies = self._problem.copies
        if not copies.shape.is_single:
            return min(most, _COSTLY_STARTS * copies.count)
        if copies.sizes or copies.turns:  # k-means knows neither.
            return most
        # Many minima of k-means, or many balls, are signs of many minima of the model.
        return min(most, max(3 * len(self.minima) - 2, 2 * copies.count - 5))

    def __iter__(self) -> Iterator[Floats]:
        yield from self.minima
        for number in itertools.count():
            axes, angles = self._turned(are_parallel=number % _PARALLEL_EVERY == 1)
            points, rounds = _rounded(self._points, axes), np.ones(self._random.integers(1, 8))
            centers = kmeans(points, self._scattered(points), rounds, is_damped=False)
            noise = _JITTER * _radius(centers, points) * self._random.standard_normal(centers.shape)
            yield self._poses((centers + noise) @ axes.T, angles)

    def _turned(self, are_parallel: bool) -> tuple[Floats, Floats]:
        """The axes in which the copies are about round, and their random angles."""
        count = self._problem.balls
        if not self._problem.copies.turns:
            return self._axes, np.zeros(count)
        angles = self._random.uniform(-np.pi, np.pi, count)
        if are_parallel:
            return rotation(angles[0]) @ self._axes, np.full(count, angles[0])
        return np.eye(2), angles

    def _scattered(self, points: Floats) -> Floats:
        """Some of the points, each drawn by its squared distance from the rest (k-means++)."""
        chosen = []
        squares = np.full(len(points), 1e100)
        for _ in range(self._problem.balls):
            totals = np.cumsum(squares)
            chosen.append(points[np.searchsorted(totals, self._random.random() * totals[-1])])
            squares = np.minimum(squares, cdist(chosen[-1:], points, "sqeuclidean")[0])
        return np.array(chosen)

    def _poses(self, middles: Floats, angles: Floats) -> Floats:
        """Of copies whose middles lie at these points."""
        if not self._problem.copies.turns:
            return middles - self._offset
        offsets = np.array([rotation(angle) @ self._offset for angle in angles])
        return np.column_stack([middles - offsets, angles])


def _radius(centers: Floats, points: Floats) -> float:
    return float(cdist(centers, points).min(axis=0).max())


def _rounded(points: Floats, axes: Floats) -> Floats:
    return np.linalg.solve(axes, points.T).T.copy()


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
    if shape.is_ball or not problem.is_nested:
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
