"""Which parts of a region in degrees lie far apart on the ground.

Distances here are straight lines through the Earth, which are never longer than those on it.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from covering.arrays import Floats, Ints
from covering.regions.ground import Ground
from covering.regions.marks import Marks, along_edges, as_geometries
from covering.regions.outlines import polygons_in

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


def border_in_space(ground: Ground) -> Floats:
    """Along its edges, and among its points: each place of these is within half a step of one."""
    if not ground.marks:
        return in_space(ground.border(_BORDER_STEP))
    edges = Ground(ground.outline, ground.marks.having([], ground.marks.lines))
    points = in_space(ground.marks.points)
    return np.vstack(
        [in_space(edges.border(_BORDER_STEP)), points[_cubes(points, _BORDER_ERROR_KM / 2)[0]]]
    )


def territories(ground: Ground, gap: float) -> list[Ground]:
    """In the most groups of parts that are at least `gap` kilometres apart."""
    marks, link = ground.marks or Marks(np.empty((0, 2))), gap + _BORDER_ERROR_KM
    polygons = np.array(list(polygons_in(ground.outline)), dtype=object)
    drawn = np.concatenate([polygons, as_geometries(marks.lines)])
    if len(drawn) + len(marks.points) == 1:
        return [ground]
    degrees, part = along_edges(drawn, _BORDER_STEP)
    lone = in_space(marks.points)
    if np.linalg.norm(np.ptp(np.vstack([in_space(degrees), lone]), axis=0)) < link:
        return [ground]
    chosen, cube = _cubes(lone, _BORDER_ERROR_KM / 2)  # The points in a cube are one part.
    degrees = np.vstack([degrees, marks.points[chosen]])
    part = np.append(part, len(drawn) + np.arange(len(chosen)))
    group = _groups(in_space(degrees), part, link, _within(polygons, degrees, part))
    if not (count := group.max()):
        return [ground]
    ranks = np.arange(len(lone)) if ground.ranks is None else ground.ranks
    kinds = group[: len(polygons)], group[len(polygons) : len(drawn)], group[len(drawn) + cube]
    return [
        Ground(
            shapely.MultiPolygon(list(polygons[areas])),
            marks.having(points, [marks.lines[k] for k in lines]),
            ranks[points],
        )
        for areas, lines, points in zip(*(members(own, count + 1) for own in kinds))
    ]


def _within(polygons: np.ndarray, degrees: Floats, part: Ints) -> Ints:
    """Pairs of a polygon and another part within it, which may be far from its border."""
    parts, firsts = np.unique(part, return_index=True)
    places = degrees[firsts[len(polygons) :]] if len(polygons) else degrees[:0]
    places[:, 0] = (places[:, 0] + 180) % 360 - 180
    polygon, other = shapely.STRtree(shapely.points(places)).query(polygons, "intersects")
    return np.column_stack([polygon, parts[len(polygons) + other]])


def _groups(points: Floats, part: Ints, link: float, joined: Ints) -> Ints:
    """For each part, its group. Parts share one if they are joined, or have points this near."""
    # Parts that share a cube with this diagonal are near, which leaves few pairs to measure.
    count = part.max() + 1
    shared = np.column_stack([part, count + _cubes(points, link)[1]])
    group = _components(np.vstack([shared, joined]))[:count]
    borders = [points[own] for own in members(group[part], group.max() + 1)]
    near = [(first, second) for first, second, _ in _gaps_below(borders, link)]
    alone = [(own, own) for own in range(len(borders))]
    return _components(np.array(near + alone))[group]


def _cubes(points: Floats, diagonal: float) -> tuple[Ints, Ints]:
    """The first point in each cube of a grid, and the cube of each point."""
    corners = np.floor(points * 3**0.5 / diagonal).astype(np.int64)
    return np.unique(corners @ [1 << 40, 1 << 20, 1], return_index=True, return_inverse=True)[1:]


def members(groups: Ints, count: int) -> list[Ints]:
    """The positions at which each number below `count` stands."""
    ends = np.cumsum(np.bincount(groups, minlength=count))
    return np.split(np.argsort(groups, kind="stable"), ends[:-1])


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
