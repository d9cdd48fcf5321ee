"""The plane geometry behind the measure of an area: tiles, squares and nearest parts."""

import math

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.regions.atlas import Maps
from covering.regions.circles import circle_polygons
from covering.regions.outlines import Geometry
from covering.search.partial.measure.kind import Balls

Geometries = np.ndarray

_TILE_VERTICES = 200
_MOST_HALVINGS = 30
_FIRST_NEIGHBOURS = 16
_QUARTERS = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) / 2


class Tiles:
    """An area in parts of few vertices, so that cutting a small part out of it is quick."""

    def __init__(self, area: Geometry) -> None:
        self._area, parts, tiles = area, polygons_of(np.array([area]))[0], []
        shapely.prepare(area)
        for _ in range(_MOST_HALVINGS):
            is_large = shapely.get_num_coordinates(parts) > _TILE_VERTICES
            tiles.append(parts[~is_large])
            parts = _halves(parts[is_large])
        self._tree = shapely.STRtree(np.concatenate([*tiles, parts]))

    def within(self, windows: Geometries) -> tuple[Geometries, Ints]:
        """The area's polygons in the windows, and the window of each."""
        is_inside = shapely.contains_properly(self._area, windows)
        inner, outer = np.flatnonzero(is_inside), np.flatnonzero(~is_inside)
        window, tile = self._tree.query(windows[outer])
        cut = shapely.intersection(windows[outer[window]], self._tree.geometries[tile])
        polygons, owners = polygons_of(np.concatenate([windows[inner], cut]))
        return polygons, np.concatenate([inner, outer[window]])[owners]


def _halves(polygons: Geometries) -> Geometries:
    first, second = shapely.bounds(polygons), shapely.bounds(polygons)
    rows, axes = np.arange(len(first)), (first[:, 2:] - first[:, :2]).argmax(axis=1)
    first[rows, axes + 2] = second[rows, axes] = (first[rows, axes] + first[rows, axes + 2]) / 2
    boxes = shapely.box(*np.vstack([first, second]).T)
    return polygons_of(shapely.intersection(np.tile(polygons, 2), boxes))[0]


def polygons_of(geometries: Geometries) -> tuple[Geometries, Ints]:
    """All that they hold, and the geometry that each comes from."""
    parts, outer = shapely.get_parts(geometries, return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)
    has_area = shapely.area(parts) > 0
    return parts[has_area], outer[inner][has_area]


def edges_of(polygons: Geometries) -> tuple[Floats, Ints, Ints]:
    """The vertices, with the area to their left; those that begin an edge; each one's polygon."""
    rings, owners = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    return vertices, np.flatnonzero(ring[:-1] == ring[1:]), owners[ring]


def squares_in(area: Geometry, side: float) -> tuple[Floats, Floats]:
    """The middles of a grid's squares that lie in the area, and of those near its border."""
    corners, border = np.reshape(area.bounds, (2, 2)), area.boundary
    shapely.prepare([area, border])
    inner, near = np.empty((0, 2)), corners.mean(axis=0)[None]
    for level in reversed(
        range(max(math.ceil(math.log2(np.ptp(corners, axis=0).max() / side)), 1))
    ):
        width = side * 2**level
        inner, near = ((at[:, None] + width * _QUARTERS).reshape(-1, 2) for at in (inner, near))
        is_near = shapely.dwithin(border, shapely.points(near), width / math.sqrt(2))
        clear, near = near[~is_near], near[is_near]
        inner = np.vstack([inner, clear[shapely.contains_xy(area, *clear.T)]])
    return inner, near


def nearest_parts(balls: Balls, reaches: Floats, box: Floats, maps: Maps | None) -> Geometries:
    """For each centre, the part of a box within its reach that no nearer centre serves."""
    centers, radii = balls
    lower = np.maximum(centers - reaches[:, None], box[:2])
    upper = np.minimum(centers + reaches[:, None], box[2:])
    parts = shapely.box(*lower.T, *upper.T)
    parts[(lower >= upper).any(axis=1)] = shapely.Polygon()
    is_unequal = radii.min() < radii.max()
    disks = circle_polygons(centers, radii, maps) if is_unequal else None
    tree, active, seen = KDTree(centers), np.arange(len(centers)), 0
    while len(active) and seen < len(centers):
        count = min(max(4 * seen, _FIRST_NEIGHBOURS), len(centers))
        # From the first again, as a longer list may have equally near ones in another order.
        others = tree.query(centers[active], np.arange(1, count + 1))[1]
        for rank in range(count):
            corners = np.abs(shapely.bounds(parts[active]) - np.tile(centers[active], 2))
            farthest = np.hypot(*np.maximum(corners[:, :2], corners[:, 2:]).T)
            halves = np.linalg.norm(centers[others[:, rank]] - centers[active], axis=1) / 2
            is_cut = halves < np.minimum(farthest, reaches[active])
            active, others, farthest = active[is_cut], others[is_cut], farthest[is_cut]
            if not len(active):
                break
            # Of centres at one place, the first serves.
            is_rival = (halves[is_cut] > 0) | (others[:, rank] < active)
            own, other = active[is_rival], others[is_rival, rank]
            taken = _half_planes(centers[own], centers[other], 2 * farthest[is_rival])
            if disks is not None:
                is_smaller = radii[other] < radii[own]
                taken[is_smaller] = shapely.intersection(
                    taken[is_smaller], disks[other[is_smaller]]
                )
            parts[own] = shapely.difference(parts[own], taken)
        seen = count
    return parts


def _half_planes(own: Floats, other: Floats, sizes: Floats) -> Geometries:
    """Large rectangles on the other centre's side of the wall. If both are one, around them."""
    steps = other - own
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    ahead = sizes[:, None] * np.where(lengths > 0, steps / np.where(lengths, lengths, 1), [1, 0])
    aside, wall = ahead[:, ::-1] * [-1, 1], own + np.where(lengths > 0, steps / 2, -ahead)
    corners = [wall - aside, wall - aside + 2 * ahead, wall + aside + 2 * ahead, wall + aside]
    return shapely.polygons(np.stack(corners, axis=1))
