"""Places worth trying for centres that need not stand at listed sites."""

import math

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.search.partial.measure.lines import cut_by_spheres
from covering.search.partial.measure.space import Space
from covering.search.partial.standing import Standing

_MOST_PAIRS, _MOST_GROUPS = 40_000, 60_000
"""Of points that one ball can hold. With more, the candidates are only scattered."""
_INSIDE = 1 - 1e-6
"""Of the radius. A centre that cannot be moved afterwards holds its points with this to spare."""
_FLAT = 1e-13
"""Points are taken to lie in fewer dimensions if they span less than this share of a cube."""
_FEWEST_SCATTERED = 500


def for_points(
    points: Floats, radius: float, standing: Standing, space: Space
) -> tuple[Floats, bool] | None:
    """Centres among which are the best ones, and whether that is sure. None for too many."""
    points = np.unique(points, axis=0)
    tree, reach = KDTree(points), 2 * (radius + float(space.rounding(radius)))
    if tree.count_neighbors(tree, reach) - len(points) > 2 * _MOST_PAIRS:
        return None
    pairs, is_plane = tree.query_pairs(reach, output_type="ndarray"), points.shape[1] == 2
    if not is_plane:
        if (centers := _circumcenters(points, pairs, reach / 2)) is None:
            return None
    elif standing.is_anywhere:
        # The centres that hold a set of points form a convex figure. Going round its corners, the
        # number of the point whose circle is followed must rise somewhere, so one side is enough.
        centers = np.vstack([points, _through_both(points[pairs], radius, reach / 2 - radius)])
    else:
        ends = points[np.vstack([pairs, pairs[:, ::-1]])]
        centers = np.vstack([points, _through_both(ends, _INSIDE * radius, 0.0)])
    if standing.is_anywhere:
        return centers, space.maps is None
    found = [standing.nearest(centers)]
    if (parts := cut_by_spheres(standing.segments(), points, radius, space)) is not None:
        found.append(standing.nearest(parts.mean(axis=1)))
    return np.vstack(found), False


def _through_both(ends: Floats, radius: float, rounding: float) -> Floats:
    """The centre to the left of each pair whose circle passes through both."""
    steps = ends[:, 1] - ends[:, 0]
    halves = np.linalg.norm(steps, axis=1) / 2
    heights = np.sqrt(
        np.where(radius - halves > rounding, (radius - halves) * (radius + halves), 0)
    )
    return ends.mean(axis=1) + (heights / halves / 2)[:, None] * steps[:, ::-1] * [-1, 1]


def _circumcenters(points: Floats, pairs: Ints, radius: float) -> Floats | None:
    """The least ball around any points is the least one through a few of them."""
    later: list[set[int]] = [set() for _ in points]
    for first, second in pairs.tolist():
        later[first].add(second)
    found, groups = [points], pairs
    while len(groups):
        edges = points[groups[:, 1:]] - points[groups[:, :1]]
        grams = edges @ edges.transpose(0, 2, 1)
        squares = np.einsum("kii->ki", grams)
        is_solid = np.linalg.det(grams / squares[:, None]) > _FLAT
        shares = np.linalg.solve(grams[is_solid], squares[is_solid, :, None] / 2)
        offsets, groups = (shares * edges[is_solid]).sum(axis=1), groups[is_solid]
        fits = np.linalg.norm(offsets, axis=1) <= radius
        found.append(points[groups[fits, 0]] + offsets[fits])
        larger = []
        for group in groups[fits].tolist() if groups.shape[1] <= points.shape[1] else ():
            larger += [[*group, k] for k in sorted(set.intersection(*(later[i] for i in group)))]
            if len(larger) > _MOST_GROUPS:
                return None
        groups = np.array(larger)
    return np.vstack(found)


def scattered(
    points: Floats, radius: float, standing: Standing, random: np.random.Generator
) -> Floats:
    """The points, and places around them: the best centre for a ring is not on the ring."""
    around = np.repeat(points, math.ceil(_FEWEST_SCATTERED / len(points)), axis=0)
    others = points[random.integers(len(points), size=len(around))]
    lengths = np.linalg.norm(others - around, axis=1, keepdims=True)
    towards = around + (others - around) * (radius / np.maximum(lengths, 2 * radius))
    return standing.nearest(np.vstack([points, towards, points.mean(axis=0)]))


def lattice(points: Floats, spacing: float, random: np.random.Generator) -> Floats:
    """The nodes near some points of a hexagonal lattice, which is moved and turned at random."""
    angles = random.choice([0, math.pi / 2, random.uniform(0, math.pi)]) + np.array(
        [0, math.pi / 3]
    )
    basis = spacing * np.column_stack([np.cos(angles), np.sin(angles)])
    origin = points[0] + random.random(2) @ basis
    return origin + np.unique(np.rint((points - origin) @ np.linalg.inv(basis)), axis=0) @ basis
