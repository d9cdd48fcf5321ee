"""The covering radius of given centres, to about 1e-10. It is an estimate: only a proof is sure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree, QhullError, Voronoi

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.sampling import Sample
from covering.search.radius.climbing import ClimbingOracle, climb_from, leading_samples
from covering.search.radius.plane import Plane, PlaneOracle
from covering.search.radius.witnesses import Oracle, Witnesses

MOST_PEAKS = 1000
"""Of the samples that are farther than all their neighbours, so many are climbed from."""
SAMPLES_PER_SECOND = 24_000
"""Of a time limit, divided by the dimension. Drawing them then takes about a fifth of it."""


@dataclass(frozen=True)
class Farthest:
    """Locally farthest points of the region, the worst first, and the centre nearest to each."""

    points: Floats
    distances: Floats
    owners: Ints

    @property
    def radius(self) -> float:
        return float(self.distances[0])


def covering_radius(
    extent: Extent,
    centers: Floats,
    extra_points: Floats | None = None,
    budget: Budget | None = None,
) -> Farthest:
    """In unit coordinates. `extra_points` are further points of the region to climb from.

    A short budget allows fewer samples and climbs, which may then miss the farthest point.
    """
    centers = np.array(centers, dtype=float, order="C")
    tree, locator = KDTree(centers), extent.locator
    found = []
    if any(locator.rings):
        found.append(Plane.of_outlines(extent).witnesses(centers).points)
    sample = _polynomial_sample(extent, len(centers), extra_points, budget)
    if len(sample.points):
        distances = tree.query(sample.points)[0]
        floor = 0.5 * distances.max()
        peaks = _peaks(sample.points, distances, 1.5 * floor)[:MOST_PEAKS]
        chosen = np.union1d(peaks, leading_samples(sample, centers, floor)[0])
        vertices, their_pieces = _into_pieces(extent, _voronoi_vertices(centers, 4 * floor))
        points = np.vstack([sample.points[chosen], vertices])
        pieces = np.concatenate([sample.pieces[chosen], their_pieces])
        distances, owners = tree.query(points)
        summits = climb_from(locator, centers, points, pieces, owners, budget=budget)[0]
        # A climb can fail, or leave an outline.
        found += [summits.points, points[distances > summits.radius]]
    points = np.vstack(found)
    points = points if len(points) else np.vstack(extent.landmarks)
    distances, owners = tree.query(points)
    order = np.argsort(-distances, kind="stable")
    return Farthest(points[order], distances[order], owners[order])


def exact_oracle(
    extent: Extent, centers: Floats, extra_points: Floats | None, budget: Budget
) -> Oracle:
    """An oracle on the true region, whatever it is made of."""
    if not any(extent.locator.degrees):
        return PlaneOracle(Plane.of_outlines(extent), centers)
    farthest = covering_radius(extent, centers, extra_points, budget)
    known = farthest.points[farthest.distances > 0.9 * farthest.radius][: 30 * len(centers)]
    known = known if extra_points is None else np.vstack([known, extra_points])
    sample = _polynomial_sample(extent, len(centers), known, budget)
    climbing = ClimbingOracle(extent.locator, sample, budget)
    if not any(extent.locator.rings):
        return climbing
    outlines = PlaneOracle(Plane.of_outlines(extent), centers)
    if not len(sample.points):
        return outlines

    def both(centers: Floats, floor: float) -> Witnesses:
        return outlines(centers, floor).joined(climbing(centers, floor))

    return both


def sample_size(balls: int, dimension: int, budget: Budget | None = None) -> int:
    """A count from a short list, so that the extent's samples are reused."""
    wanted = min(balls * min(20 * 3 ** max(dimension - 2, 0), 500), 200_000)
    if budget and budget.seconds:
        wanted = min(wanted, max(2 * balls, int(budget.seconds * SAMPLES_PER_SECOND / dimension)))
    return 1000 * 2 ** max(1, int(np.ceil(np.log2(wanted / 1000))))


def _polynomial_sample(
    extent: Extent, balls: int, extra_points: Floats | None, budget: Budget | None
) -> Sample:
    """The samples of the pieces that have polynomials, with the extra points."""
    count = sample_size(balls, extent.locator.dimension, budget)
    sample = extent.sample(count if any(extent.locator.degrees) else 0)
    sample = sample.select(np.array(extent.locator.degrees)[sample.pieces] > 0)
    return sample if extra_points is None else extended(extent, sample, extra_points)


def extended(extent: Extent, sample: Sample, points: Floats) -> Sample:
    extra, pieces = _into_pieces(extent, points)
    return Sample(
        np.vstack([sample.points, extra]),
        np.concatenate([sample.pieces, pieces]),
        np.concatenate([sample.on_boundary, np.ones(len(extra), bool)]),
    )


def _peaks(points: Floats, distances: Floats, floor: float) -> Ints:
    """The points above the floor that no close neighbour exceeds, the farthest first."""
    high = np.argsort(-distances)[: np.count_nonzero(distances >= floor)]
    near = KDTree(points[high]).query(points[high], range(1, 2 * points.shape[1] + 4))[1]
    return high[near.min(axis=1) == np.arange(len(high))]


def _into_pieces(extent: Extent, points: Floats) -> tuple[Floats, Ints]:
    """The points moved into each piece with polynomials whose box they are in or near."""
    locator = extent.locator
    moved, pieces = [points[:0]], [np.empty(0, np.int64)]
    for piece, box in enumerate(extent.boxes):
        if locator.degrees[piece]:
            lower, upper = box or (-np.inf, np.inf)
            # A point far outside a lone piece's box shows a part that the extent has missed.
            is_near = ((points > lower - 0.1) & (points < upper + 0.1)).all(axis=1)
            is_near |= len(extent.boxes) == 1 or len(points) < 100
            inside = locator.pull_in(points[is_near], piece)
            moved.append(inside[locator.in_outline(inside, piece)])
            pieces.append(np.full(len(moved[-1]), piece))
    return np.vstack(moved), np.concatenate(pieces)


def _voronoi_vertices(centers: Floats, reach: float) -> Floats:
    """Those within `reach` of a centre. Where they are too many to list, samples must do."""
    balls, dimension = centers.shape
    if dimension == 1:
        ordered = np.sort(centers, axis=0)
        return (ordered[1:] + ordered[:-1]) / 2
    if balls <= dimension + 1 or balls * 6 ** (dimension - 2) > 100_000:
        return centers[:0]
    try:
        vertices = Voronoi(centers, qhull_options="Qbb QJ").vertices
    except QhullError:
        return centers[:0]
    vertices = vertices[np.abs(vertices).max(axis=1) < 2]
    distances = KDTree(centers).query(vertices)[0]
    # Centres on one sphere share a vertex, which rounding scatters. The farthest copy will do.
    order = np.argsort(-distances)
    cells = np.round(vertices[order] / (1e-4 * reach + 1e-300))
    firsts = np.sort(order[np.unique(cells, axis=0, return_index=True)[1]])
    return vertices[firsts[distances[firsts] < reach]]
