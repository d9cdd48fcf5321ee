"""Which parts of an outline in degrees lie far apart on the ground.

Distances here are straight lines through the Earth, which are never longer than those on it.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from covering.arrays import Floats
from covering.regions.outlines import Geometry, polygons_in

_EQUATOR_KM, _SQUARED_ECCENTRICITY = 6378.137, 0.00669437999014
"""Of WGS 84."""
_BORDER_STEP = 0.2
"""Degrees between the points that stand for a border."""
_BORDER_ERROR_KM = 112 * _BORDER_STEP
"""No degree is longer than 112 km, and each of two borders is within half a step of its points."""


def in_space(degrees: Floats) -> Floats:
    """Kilometres from the middle of the Earth."""
    east, north = np.radians(degrees.T)
    normal = _EQUATOR_KM / np.sqrt(1 - _SQUARED_ECCENTRICITY * np.sin(north) ** 2)
    across, up = normal * np.cos(north), normal * (1 - _SQUARED_ECCENTRICITY) * np.sin(north)
    return np.column_stack([across * np.cos(east), across * np.sin(east), up])


def border_in_space(outline: Geometry) -> Floats:
    return in_space(shapely.get_coordinates(shapely.segmentize(outline, _BORDER_STEP)))


def territories(outline: Geometry, gap: float) -> list[Geometry]:
    """The outline in the most groups of parts that are at least `gap` kilometres apart."""
    parts, link = np.array(list(polygons_in(outline))), gap + _BORDER_ERROR_KM
    if len(parts) == 1:
        return [outline]
    degrees, part = shapely.get_coordinates(
        shapely.segmentize(parts, _BORDER_STEP), return_index=True
    )
    points = in_space(degrees)
    if np.linalg.norm(np.ptp(points, axis=0)) < link:
        return [outline]
    # Parts that share a cube with this diagonal are near, which leaves few pairs to measure.
    cube = np.unique(np.floor(points * 3**0.5 / link), axis=0, return_inverse=True)[1].ravel()
    group = _components(np.column_stack([part, len(parts) + cube]))[: len(parts)]
    borders = [points[group[part] == own] for own in range(group.max() + 1)]
    near = [(first, second) for first, second, _ in _gaps_below(borders, link)]
    alone = [(own, own) for own in range(len(borders))]
    group = _components(np.array(near + alone))[group]
    if not group.any():
        return [outline]
    return [shapely.MultiPolygon(list(parts[group == own])) for own in range(group.max() + 1)]


def least_gap(borders: Sequence[Floats], enough: float) -> float:
    """At most the distance between any two outlines that do not overlap, and at most `enough`."""
    gaps = (gap - _BORDER_ERROR_KM for *_, gap in _gaps_below(borders, enough + _BORDER_ERROR_KM))
    return max(min(gaps, default=enough), 0.0)


def _gaps_below(clouds: Sequence[Floats], limit: float) -> Iterator[tuple[int, int, float]]:
    """The pairs of clouds of points that are nearer than the limit, with their distance."""
    from scipy.spatial import KDTree  # Most outlines are read without it, and it is slow to load.

    lows, highs = (np.array([end(cloud, axis=0) for cloud in clouds]) for end in (np.min, np.max))
    for first, cloud in enumerate(clouds):
        between_boxes = np.maximum(lows[:first] - highs[first], lows[first] - highs[:first]).clip(0)
        tree = KDTree(cloud)
        for second in np.flatnonzero(np.linalg.norm(between_boxes, axis=1) < limit).tolist():
            if (gap := tree.query(clouds[second], distance_upper_bound=limit)[0].min()) < limit:
                yield first, second, float(gap)


def _components(edges: np.ndarray) -> np.ndarray:
    """For each vertex of a graph, the number of its component, in the order of first vertices."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size = edges.max() + 1
    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(size, size))
    return connected_components(graph, directed=False)[1]
