"""The points and the strings that set a covering's radius."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.problem import CoveringProblem
from covering.regions.region import marks_of

TAUT = 1e-4
"""A distance within this share of the radius is drawn as one that sets it."""
_PLACES = 7
"""Centres that agree to so many places of the figure's size have one cell."""
_MOST_TIES = 1000
"""Of the points that set the radius, about so many are shown. All may, as on a circle."""


def strings_of(border: Floats, has_corners: bool, centers: Floats) -> tuple[Floats, Floats]:
    """From each corner of a cell to its centre. A taut one is as long as the radius."""
    middle, size = border.mean(axis=0), np.ptp(border, axis=0).max()
    border, centers = (border - middle) / size, (centers - middle) / size
    figure = shapely.Polygon(border)
    sites = shapely.multipoints(np.unique(centers.round(_PLACES), axis=0))
    walls = shapely.voronoi_polygons(sites, extend_to=figure, only_edges=True)
    ends = shapely.get_coordinates(shapely.intersection(shapely.get_parts(walls), figure))
    points = np.unique(np.vstack([border, ends]) if has_corners else ends, axis=0)
    lengths = np.linalg.norm(points[:, None] - centers, axis=2)
    nearest = lengths.min(axis=1, keepdims=True)
    point, ball = np.nonzero(lengths <= nearest * (1 + TAUT))
    strings = middle + size * np.stack([points[point], centers[ball]], axis=1)
    is_taut = lengths[point, ball] >= nearest.max(initial=0) * (1 - TAUT)
    return strings[~is_taut], strings[is_taut]


def farthest_points(problem: CoveringProblem, centers: Floats) -> tuple[Floats, Floats]:
    """The points that set the radius, and the farthest point of each cell that has none of them."""
    from covering.search.radius.covering_radius import Farthest
    from covering.search.radius.demand import Demand

    demand = Demand.of(problem)
    centers = demand.frame.to_unit(centers)
    farthest = demand.farthest(centers)
    is_worst = farthest.distances >= farthest.radius * (1 - TAUT)
    if marks_of(problem.region):  # All its points are listed, the farthest first.
        ties = np.flatnonzero(is_worst)[:: np.count_nonzero(is_worst) // _MOST_TIES + 1]
        few = np.union1d(ties, np.unique(farthest.owners, return_index=True)[1])
        farthest = Farthest(farthest.points[few], farthest.distances[few], farthest.owners[few])
        is_worst = is_worst[few]
    # A point on a wall belongs to each cell that meets there.
    cells = KDTree(centers).query_ball_point(farthest.points, farthest.distances * (1 + 1e-7))
    first_in = {cell: k for k in reversed(range(len(cells))) for cell in cells[k]}
    firsts = np.unique(list(first_in.values()))
    points = demand.frame.from_unit(farthest.points)
    return points[is_worst], points[firsts[~is_worst[firsts]]]
