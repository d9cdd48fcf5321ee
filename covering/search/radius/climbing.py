"""Witnesses in any dimension: sample points, as they are or after climbing to local maxima."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.kernels.geometry.relaxation import nearest_centers
from covering.regions.numeric.locator import ASCENT_STEPS, Locator
from covering.regions.numeric.sampling import Sample
from covering.search.radius.witnesses import Witnesses

WORK_PER_SLICE = 400_000
"""Points times the centres' coordinates, between two looks at the budget."""


def neighbor_lists(centers: Floats) -> Ints:
    """For each centre, the nearest ones in order: enough to hold most walls of its cell."""
    count = min(len(centers), 6 * 2 ** min(centers.shape[1], 5))
    if len(centers) > 64:
        return np.ascontiguousarray(KDTree(centers).query(centers, count)[1])
    gaps = np.square(centers[:, None] - centers).sum(axis=2)
    return np.ascontiguousarray(gaps.argsort(axis=1)[:, :count])


def climb_from(
    locator: Locator,
    centers: Floats,
    points: Floats,
    pieces: Ints,
    owners: Ints,
    steps: int = ASCENT_STEPS,
    budget: Budget | None = None,
) -> tuple[Witnesses, Ints]:
    """The different local maxima that these points climb to, and the piece of each.

    The farthest points climb first. Once the budget is spent, the others are left out.
    """
    starts, first_owners, neighbors = points, owners, neighbor_lists(centers)
    points = np.full(starts.shape, np.nan)
    weights = np.zeros((len(starts), centers.shape[1] + 1))
    owners = np.zeros(weights.shape, np.int64)
    turns = np.argsort(-np.linalg.norm(starts - centers[first_owners], axis=1))
    for some in np.array_split(turns, 1 + len(turns) * centers.size // WORK_PER_SLICE):
        points[some], owners[some], weights[some] = locator.climb(
            starts[some], pieces[some], centers, neighbors, first_owners[some], steps
        )
        if budget and budget.spent:
            break
    distances = np.linalg.norm(points - centers[owners[:, 0]], axis=1)
    order = np.argsort(-distances)[: np.count_nonzero(~np.isnan(distances))]
    # Hash place and owners. On a curved face a place has only the square root of the precision.
    cells = np.floor(points[order] / (1e-5 * np.nanmax(distances, initial=1e-7)) + 0.4321)
    mixers = np.random.default_rng(0).integers(1, 2**62, centers.shape[1] + 1)
    holders = np.where(weights > 1e-6, (owners + 7) ** 3, 0)[order].sum(axis=1)
    keys = np.column_stack([cells.astype(np.int64), holders]) @ mixers
    kept = order[np.sort(np.unique(keys, return_index=True)[1])]
    found = Witnesses(np.column_stack([points, distances, weights]), owners)
    return found.select(kept), pieces[kept]


def leading_samples(sample: Sample, centers: Floats, floor: float) -> tuple[Ints, Ints]:
    """The farthest samples of each cell, by each wall and in each orthant, and their owners."""
    distances, nearest = KDTree(centers).query(sample.points, [1, 2])
    order = np.argsort(-distances[:, 0])[: max(1, np.count_nonzero(distances[:, 0] >= floor))]
    owner, second = nearest[order].T
    signs = sample.points[order, :8] > centers[owner, :8]
    cell = (sample.pieces[order] * len(centers) + owner) * (len(centers) + 256)
    sides = (second, signs @ 2 ** np.arange(signs.shape[1]))
    firsts = np.union1d(*(np.unique(cell + side, return_index=True)[1] for side in sides))
    firsts = firsts[: 200 + 50 * len(centers)]  # High dimensions have too many sides.
    return order[firsts], owner[firsts]


class SampleOracle:
    """Every sample is a witness: rough, but continuous in the centres."""

    def __init__(self, points: Floats, centers: Floats) -> None:
        rows = np.column_stack([points, np.ones((len(points), 2))])
        self._witnesses = Witnesses(rows, KDTree(centers).query(points, [1])[1])

    def __call__(self, centers: Floats, floor: float) -> Witnesses:
        nearest_centers(*self._witnesses, centers, neighbor_lists(centers))
        return self._witnesses


class ClimbingOracle:
    """Exact local maxima, climbed to from the last ones and from the leading samples."""

    def __init__(self, locator: Locator, sample: Sample, budget: Budget) -> None:
        self._locator, self._sample, self._budget = locator, sample, budget
        self._points, self._pieces = sample.points[:0], sample.pieces[:0]

    def __call__(self, centers: Floats, floor: float) -> Witnesses:
        leaders, owners = leading_samples(self._sample, centers, 0.8 * floor)
        points = np.vstack([self._points, self._sample.points[leaders]])
        pieces = np.concatenate([self._pieces, self._sample.pieces[leaders]])
        owners = np.concatenate([KDTree(centers).query(self._points)[1], owners])
        # A climb along a nearly level ridge is long, but the next call takes it further.
        found, pieces = climb_from(self._locator, centers, points, pieces, owners, 24, self._budget)
        kept = np.flatnonzero(found.distances >= floor)[: 2 * len(leaders)]
        self._points, self._pieces = found.points[kept], pieces[kept]
        return found
