"""First layouts: lattices, symmetric patterns and scattered points."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from covering.arrays import Floats, Ints
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample, spread

OUTLIER_RATIO = 1.3
"""A centre moves only to a point that is this much farther than any that it leaves behind.
A descent closes the smaller gaps, and does better from a whole lattice."""
OUTLIER_ROUNDS = 6


def resized(centers: Floats, balls: int, kept: int, points: Floats, random: Generator) -> Floats:
    """Exactly `balls` centres: drop those that would be missed least, or add some in the holes."""
    if not len(centers):
        centers = random.choice(points, 1)
    while len(centers) > balls:
        distances, owners = KDTree(centers).query(points, 2)
        losses = np.bincount(owners[:, 0], np.diff(distances**2).ravel(), len(centers))
        surplus = min(len(centers) - balls, 1 + len(centers) // 10)
        order = np.argsort(losses[kept:] * random.uniform(0.7, 1, len(centers) - kept))
        centers = np.delete(centers, kept + order[:surplus], axis=0)
    while len(centers) < balls:
        distances, owners = KDTree(centers).query(points)
        order = np.argsort(-distances * random.uniform(0.8, 1, len(points)))
        holes = order[np.sort(np.unique(owners[order], return_index=True)[1])]
        holes = holes[: min(balls - len(centers), 1 + len(centers) // 8)]
        # A centre on the boundary wastes half its ball, so it stands back.
        added = points[holes] + 0.2 * (centers[owners[holes]] - points[holes])
        centers = np.vstack([centers, added])
    return centers


def reaching_outliers(centers: Floats, kept: int, points: Floats) -> Floats:
    """Move the centres that are missed least to the points that are much too far from any.

    A descent cannot do this: it drags a centre towards a far island only as far as the points
    that it leaves behind allow.
    """
    centers = centers.copy()
    if len(centers) <= max(kept, 1):
        return centers
    for _ in range(OUTLIER_ROUNDS):
        distances, owners = KDTree(centers).query(points, 2)
        losses = np.zeros(len(centers))  # How far a centre's points would be from the others.
        np.maximum.at(losses, owners[:, 0], distances[:, 1])
        losses[:kept] = np.inf
        is_far = distances[:, 0] > OUTLIER_RATIO * losses.min()
        far, gaps = points[is_far], distances[is_far, 0]
        if not len(far):
            break
        is_needed = np.zeros(len(centers), bool)
        for moved in np.argsort(losses):
            if gaps.max() <= OUTLIER_RATIO * losses[moved]:
                break
            if not is_needed[moved]:
                is_needed[owners[owners[:, 0] == moved, 1]] = True
                centers[moved] = far[gaps.argmax()]
                gaps = np.minimum(gaps, np.linalg.norm(far - centers[moved], axis=1))
    return centers


def bulk_of(sample: Sample) -> Floats:
    """Evenly spread points: the inner ones, unless the region is mostly curves or surfaces."""
    return sample.points[~sample.on_boundary] if sample.is_solid else sample.points


def scattered(points: Floats, balls: int, random: Generator) -> Floats:
    if random.random() < 0.5 and balls < 100:
        return random.choice(points, balls)
    shuffled = random.permutation(points)
    return shuffled[spread(shuffled, balls)]


def on_a_line(locator: Locator, sample: Sample, balls: int) -> Floats:
    """Evenly spaced centres on each interval of a region: `balls` in all, or one for each."""
    points = np.unique(sample.points)
    is_gap = ~locator.contains((points[:-1, None] + points[1:, None]) / 2)
    lefts, rights = points[np.append(True, is_gap)], points[np.append(is_gap, True)]
    counts = np.ones(len(lefts), np.int64)
    for _ in range(balls - len(lefts)):
        counts[((rights - lefts) / counts).argmax()] += 1
    rows = [np.linspace(a, b, 2 * k + 1)[1::2] for a, b, k in zip(lefts, rights, counts)]
    return np.concatenate(rows)[:, None]


def lattice(points: Floats, balls: int, random: Generator) -> Floats:
    """About `balls` points of staggered layers: hexagonal in the plane, body-centred in space."""
    n = points.shape[1]
    is_aligned = random.random() < 0.6
    # A plain grid pays only while most balls touch the boundary.
    stagger = 0.0 if random.random() < 0.1 and balls <= 4**n else 0.5
    axes = random.permutation(np.eye(n))
    if not is_aligned:
        axes = np.linalg.qr(random.normal(size=(n, n)))[0]
    turned = points @ axes
    lower, widths = turned.min(axis=0), np.ptp(turned, axis=0) + 1e-9
    spacing = np.ones(n)
    if stagger:  # The layers of a hexagonal or a body-centred lattice.
        spacing[-1] = 0.866 if n == 2 else 0.5
    spacing[-1] *= random.uniform(0.92, 1.08)
    spacing *= widths.max() / balls ** (1 / n)
    origin, fullness = lower + widths * random.random(n), random.uniform(0.25, 0.6)
    if random.random() < 0.5:
        origin = lower + widths / 2
    for _ in range(4):
        loads = _occupied(turned, origin, spacing, stagger)[1]
        count = np.count_nonzero(loads >= fullness * np.quantile(loads, 0.8))
        spacing *= (count / balls) ** (1 / n)
    if is_aligned and random.random() < 0.7:
        # Fit the box: whole layers, and in each a whole or half number of cells.
        layers = max(1, np.floor(widths[-1] / spacing[-1] + random.random()))
        stretch = (widths[-1] / layers / spacing[-1]) ** (1 / max(n - 1, 1))
        counts = np.floor(2 * widths / spacing * stretch + random.uniform(-0.5, 1.5, n)).clip(2) / 2
        counts[-1] = layers
        spacing = widths / counts
        origin = lower + spacing / 2
        origin[:-1] -= stagger * spacing[:-1] * random.integers(2)
    nodes, loads = _occupied(turned, origin, spacing, stagger)
    fullest = np.argsort(-loads * random.uniform(0.9, 1, len(loads)))[:balls]
    return nodes[np.sort(fullest)] @ axes.T


def _occupied(
    points: Floats, origin: Floats, spacing: Floats, stagger: float
) -> tuple[Floats, Ints]:
    """The nodes whose bricks hold some of the points, and how many."""
    steps = (points - origin) / spacing
    shifts = np.zeros(steps.shape)
    shifts[:, :-1] = stagger * (np.round(steps[:, -1:]) % 2)
    cells = np.round(steps - shifts)
    keys = cells.astype(np.int64) @ 4099 ** np.arange(points.shape[1])
    _, firsts, loads = np.unique(keys, return_index=True, return_counts=True)
    return origin + (cells + shifts)[firsts] * spacing, loads


def symmetries(sample: Sample, middle: Floats) -> list[Floats]:
    """Groups of matrices that about keep the region: turns and mirrors in the first two axes, and
    in space the turns of prisms and of the regular solids."""
    n, points = len(middle), sample.points - middle
    if n < 2:
        return []
    tree, probes = KDTree(points), points[spread(points, 200)]
    slack = 2 * np.quantile(tree.query(probes, 2)[0][:, 1], 0.9)

    def keeps(matrix: Floats) -> bool:
        return bool(tree.query(probes @ matrix)[0].max() <= slack)

    def turn(angle: float, sign: int = 1) -> Floats:
        matrix, cos, sin = np.eye(n), np.cos(angle), np.sin(angle)
        matrix[:2, :2] = [[cos, sin], [-sign * sin, sign * cos]]
        return matrix

    mirrors = [turn(np.pi * k / 6, -1) for k in (0, 6, 3, 2, 4)]
    mirrors = list(filter(keeps, mirrors))[:3]
    groups = []
    for order in range(1, 8):
        turns = [turn(2 * np.pi * k / order) for k in range(order)]
        if all(map(keeps, turns)):
            if order > 1:
                groups.append(turns)
            for mirror in mirrors[: 3 if order < 3 else 1]:
                groups.append([*turns, *(mirror @ matrix for matrix in turns)])
    if n == 3:
        names = ["D2", "D3", "D4", "D5", "D6", "T", "O", "I"]
        spatial = (list(Rotation.create_group(name).as_matrix()) for name in names)
        groups += [group for group in spatial if all(map(keeps, group))]
    return [np.array(group) for group in groups]


def symmetric_layout(
    centers: Floats,
    points: Floats,
    middle: Floats,
    groups: Sequence[Floats],
    balls: int,
    random: Generator,
) -> Floats:
    """At most `balls` centres in whole orbits of one group: of the centres, then of some points.

    A seed close to its own images merges with them, and one close to an earlier orbit is dropped.
    """
    odds = np.array([len(group) ** -0.7 for group in groups])
    group = groups[random.choice(len(groups), p=odds / odds.sum())]
    near = np.quantile(KDTree(centers).query(points[:: 1 + len(points) // 200])[0], 0.8)
    near *= random.uniform(0.7, 1.3)
    # Sweeping round the middle takes one sector of a lattice whole.
    angles = np.angle((centers - middle)[:, :2] @ [1, 1j] * np.exp(2j * np.pi * random.random()))
    seeds = np.vstack([centers[np.argsort(angles)], random.choice(points, 40)]) - middle
    images = np.einsum("si,gij->sgj", seeds, group)
    merges = np.linalg.norm(images - seeds[:, None], axis=2) < near
    seeds = (images * merges[:, :, None]).sum(axis=1) / merges.sum(axis=1, keepdims=True).clip(1)
    orbits = np.einsum("si,gij->sgj", seeds, group)
    twins = np.tril(np.abs(orbits[:, :, None] - orbits[:, None]).max(axis=3) < 1e-9, -1).any(axis=2)
    chosen = seeds[:0]
    for orbit, is_twin in zip(orbits, twins):
        fits = len(chosen) + len(group) - np.count_nonzero(is_twin) <= balls
        if fits and np.square(chosen - orbit[0]).sum(axis=1).min(initial=np.inf) > 0.7 * near**2:
            chosen = np.vstack([chosen, orbit[~is_twin]])
            if len(chosen) == balls:
                break
    return chosen + middle


def without_nearest(centers: Floats, kept: Floats) -> Floats:
    """The centres less the nearest one to each kept centre, which takes its place."""
    if not len(kept) or not len(centers):
        return centers
    return np.delete(centers, KDTree(centers).query(kept)[1], axis=0)


def apart(points: Floats, gap: float) -> Floats:
    """Some of the points, at least one, of which no two are within `gap` of each other."""
    return np.delete(points, KDTree(points).query_pairs(gap, output_type="ndarray")[:, 1], axis=0)
