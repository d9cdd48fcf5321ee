"""Balls that hold much of the weight on some points: the likely ones, and a search of all."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.proof import checker
from covering.search.local.feasible_set import FeasibleSet

BOX_WORK, SITES_WORK = 8, 60
"""What the checker spends on a box beside its points, and about what more on sites."""
BYTES_PER_COORDINATE = 12
ALLOWED_SHARE = 0.6
"""Of the work that the checker allows. Its boxes are not quite the same."""
ENOUGH_FOUND = 3
"""For each ball. The search ends when it has met so many heavy ones."""


def reaches(points: Floats, centers: Floats, radius: float) -> csr_array:
    """A row for each point, with a 1 for each centre within the radius."""
    pairs = KDTree(points).sparse_distance_matrix(KDTree(centers), radius, output_type="ndarray")
    shape = len(points), len(centers)
    return csr_array((np.ones(len(pairs), bool), (pairs["i"], pairs["j"])), shape=shape)


def fullest_disks(points: Floats, radius: float) -> tuple[Floats, int]:
    """In the plane, a centre for each largest set of points in a disk, and the arcs looked at.

    The circles about the points cut each other into arcs. A cell whose disks hold such a set lies
    inside all the circles that bound it, so its arcs close up, and each enters and then leaves one.
    """
    pairs = KDTree(points).query_pairs(2 * radius, output_type="ndarray")
    own, other = np.vstack([pairs, pairs[:, ::-1]]).T
    offsets = (points[other] - points[own]) @ np.array([1, 1j])
    toward, half = np.angle(offsets), np.arccos((np.abs(offsets) / (2 * radius)).clip(max=1))
    enters, leaves = (toward - half) % (2 * np.pi), (toward + half) % (2 * np.pi)
    # A set of points is known by the sum of their keys, which wraps round.
    keys = np.random.default_rng(0).integers(2**63, size=len(points))
    first_sets = keys.copy()
    np.add.at(first_sets, own[enters > leaves], keys[other[enters > leaves]])
    circles, angles = np.tile(own, 2), np.append(enters, leaves)
    order = np.argsort(8.0 * circles + angles, kind="stable")
    circles, angles, is_entry = circles[order], angles[order], order < len(own)
    crossing = np.tile(other, 2)[order]
    sets = first_sets[circles] + np.cumsum(np.where(is_entry, 1, -1) * keys[crossing])
    is_last = np.diff(circles, append=-1) != 0
    following = np.where(is_last, np.searchsorted(circles, circles), np.arange(len(order)) + 1)
    arcs = np.flatnonzero(is_entry & ~is_entry[following])
    cells = np.unique(sets[arcs], return_inverse=True)[1]
    loose_ends = np.zeros(cells.max(initial=-1) + 1, np.int64)
    np.add.at(loose_ends, cells, keys[circles[arcs]] - keys[crossing[following[arcs]]])
    middles = (angles[arcs] + angles[following[arcs]]) / 2 + np.pi * is_last[arcs]
    rims = points[circles[arcs]] + radius * np.column_stack([np.cos(middles), np.sin(middles)])
    sums = np.column_stack([np.bincount(cells, axis) for axis in rims.T])
    centers = sums / np.bincount(cells)[:, None]
    return np.vstack([centers[loose_ends == 0], np.delete(points, own, axis=0)]), len(order)


class Verdict(NamedTuple):
    heavy: Floats
    """Centres of heavy balls."""
    is_complete: bool
    """Whether all places were searched, with no more work than the checker allows."""
    work: int


def heavy_balls(
    points: Floats,
    weights: Ints,
    balls: int,
    radii: tuple[float, float],
    sites: FeasibleSet | None,
    budget: Budget,
) -> Verdict:
    """Halve boxes as the checker does. A ball is heavy if so many like it hold all the weight.

    It finds heavy balls of the larger of the two radii, or shows that the smaller has none.
    """
    (radius, wider), n, total = radii, points.shape[1], weights.sum()
    allowed = checker.BASE_WORK + checker.WORK_PER_BYTE * BYTES_PER_COORDINATE * points.size
    middles = (points.min(axis=0) + points.max(axis=0))[None] / 2
    half = np.full(n, np.abs(points - middles).max() + radius)
    boxes, members = np.zeros(len(points), np.int64), np.arange(len(points))
    found, work, axis = [points[:0]], 0, 0
    while len(middles) and work < ALLOWED_SHARE * allowed and not budget.spent:
        gaps = (np.abs(points[members] - middles[boxes]) - half).clip(0)
        is_near = np.einsum("ij,ij->i", gaps, gaps) <= radius**2
        boxes, members = boxes[is_near], members[is_near]
        is_open = balls * np.bincount(boxes, weights[members], len(middles)) >= total
        centers, diagonal = middles.copy(), np.linalg.norm(half)
        if sites is not None and is_open.any():
            work += SITES_WORK * int(is_open.sum())
            centers[is_open] = sites.nearest(middles[is_open])[0]
            is_open &= np.linalg.norm(centers - middles, axis=1) <= diagonal
        offsets = points[members] - centers[boxes]
        is_held = np.einsum("ij,ij->i", offsets, offsets) <= wider**2
        loads = np.bincount(boxes, weights[members] * is_held, len(middles))
        is_heavy = is_open & (balls * loads >= total)
        found.append(centers[is_heavy])
        if sum(map(len, found)) > ENOUGH_FOUND * balls + len(points):
            break
        is_open &= ~is_heavy
        members, boxes = members[is_open[boxes]], (np.cumsum(is_open) - 1)[boxes[is_open[boxes]]]
        count, half[axis] = int(is_open.sum()), half[axis] / 2
        work += BOX_WORK * count + len(members)
        shift = half * (np.arange(n) == axis)
        middles = np.vstack([middles[is_open] - shift, middles[is_open] + shift])
        boxes, members, axis = np.append(boxes, boxes + count), np.tile(members, 2), (axis + 1) % n
    return Verdict(np.vstack(found), not len(middles), work)
