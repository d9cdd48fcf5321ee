"""An area in the plane or on the ground."""

import math
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.regions.circles import circle_polygons, square_kilometres, uncovered_area
from covering.regions.numeric.segments import along
from covering.regions.outlines import Geometry, polygons_in
from covering.search.partial.measure.kind import Balls, Cells, Kind, Service
from covering.search.partial.measure.lines import shares_in_balls
from covering.search.partial.measure.polygons import (
    Tiles,
    edges_of,
    nearest_parts,
    polygons_of,
    squares_in,
)
from covering.search.partial.measure.space import EARTH_KM, Space

_CELLS_A_RADIUS, _FEWEST_CELLS, _MOST_CELLS = 7, 5000, 200_000
_MOST_BORDER_CELLS = 20_000
"""Each is cut to the outline, which takes some 50 µs."""
_SIDES = 256
"""Of the polygons around the sites' circles. They are 0.008% wider."""
_MOST_SITES, _MOST_OVERLAPS = 2000, 6000
"""Each pair of circles that overlap makes about two more faces. So many take a second or two."""
_LONGEST_EDGE_KM = 10.0
"""So short an edge on a map is straight on the ground, to within a metre."""
_SHEAR = np.array([[1, 0.618], [0, 1]])
"""A face's point lies on its middle line, which must not run through a pinch of a grid's."""


class Area(Kind):
    name = "area"

    def __init__(self, space: Space, outline: Geometry) -> None:
        """On a map, `outline` has no margin."""
        self.space, self.outline = space, outline
        self.total = square_kilometres(space.maps.outline) if space.maps else outline.area

    @cached_property
    def _tiles(self) -> Tiles:
        return Tiles(self.outline)

    def served(self, balls: Balls) -> Service:
        """By Green's theorem, over the edges of each centre's part and the arcs of its circle."""
        centers, maps = balls.centers, self.space.maps
        reaches = balls.radii * (math.pi / 2 if maps else 1)  # No map lengthens distances by more.
        box = np.array(self.outline.bounds)
        polygons, owners = self._tiles.within(nearest_parts(balls, reaches, box, maps))
        if maps:
            polygons = shapely.segmentize(polygons, _LONGEST_EDGE_KM)
        vertices, firsts, polygon = edges_of(polygons)
        offsets, owners = self.space.offsets(vertices, centers, owners[polygon]), owners[polygon]
        edges, owners = np.stack([offsets[firsts], offsets[firsts + 1]], axis=1), owners[firsts]
        areas, shares = _swept_in_disks(edges, self.space.chords(balls.radii)[owners])
        chords = shares[:, None] * (vertices[firsts + 1] - vertices[firsts])
        slopes = np.zeros_like(centers)
        np.add.at(slopes, owners, chords[:, ::-1] * [-1, 1])
        return Service(np.bincount(owners, areas, len(centers)).clip(0).astype(float), slopes)

    def left(self, balls: Balls) -> Geometry:
        if not len(balls.centers):
            return self.outline
        left = uncovered_area(self.outline, *balls, self.space.maps)
        return shapely.MultiPolygon(list(polygons_in(left)))

    def cells(self, radius: float, beyond: Balls, detail: float = 1.0) -> Cells:
        if not (left := self.left(beyond)).area:
            return Cells(np.empty((0, 2)), np.empty(0), np.empty(0))
        coarsest, finest = (math.sqrt(left.area / n) for n in (_FEWEST_CELLS, _MOST_CELLS))
        side = min(radius / _CELLS_A_RADIUS, coarsest) / math.sqrt(detail)
        side = max(side, finest, left.length / _MOST_BORDER_CELLS)
        inner, near = squares_in(left, side)
        cut, _ = Tiles(left).within(shapely.box(*(near - side / 2).T, *(near + side / 2).T))
        middles = shapely.get_coordinates(shapely.centroid(cut))
        corners = np.abs(shapely.bounds(cut) - np.tile(middles, 2))
        slack = np.hypot(*np.maximum(corners[:, :2], corners[:, 2:]).T)
        points = np.vstack([inner, middles])
        areas = np.append(np.full(len(inner), side**2), shapely.area(cut))
        slack = np.append(np.full(len(inner), side / math.sqrt(2)), slack)
        return Cells(points, areas * self._shrinkage(points), slack)

    def cells_between(self, sites: Floats, radius: float, beyond: Balls) -> Cells | None:
        """The faces between polygons around the circles. Their slack is the polygons' excess."""
        left = self.left(beyond)
        sites = np.unique(sites[shapely.dwithin(left, shapely.points(sites), 2 * radius)], axis=0)
        if not 0 < len(sites) <= _MOST_SITES:
            return None
        tree = KDTree(sites)
        if tree.count_neighbors(tree, 2 * radius) - len(sites) > 2 * _MOST_OVERLAPS:
            return None
        wider = radius / math.cos(math.pi / _SIDES)
        disks = circle_polygons(sites, np.full(len(sites), wider), self.space.maps, _SIDES)
        faces = polygons_of(
            np.array([shapely.polygonize([shapely.union_all(shapely.boundary(disks))])])
        )[0]
        cut, owners = Tiles(left).within(faces)
        areas = shapely.area(cut) * self._shrinkage(shapely.get_coordinates(shapely.centroid(cut)))
        sheared = shapely.point_on_surface(shapely.transform(faces, lambda at: at @ _SHEAR))
        points = shapely.get_coordinates(sheared) @ np.linalg.inv(_SHEAR)
        slack = np.full(len(faces), 2 * (wider - radius))
        return Cells(points, np.bincount(owners, areas, len(faces)).astype(float), slack)

    def most_in_ball(self, radius: float) -> float:
        return min(math.pi * float(self.space.chords(radius)) ** 2, self.total)

    def _shrinkage(self, points: Floats) -> Floats:
        """An area on the ground, for a unit of it on the map."""
        factors = np.ones(len(points))
        for own, on_it in self.space.maps.by_map(points) if self.space.maps and len(points) else ():
            factors[on_it] = np.sinc(own.from_origin(points[on_it]) / EARTH_KM / math.pi)
        return factors


def _swept_in_disks(edges: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """For disks about 0: the signed area in each of the triangle from 0 to its edge, and the share
    of the edge that is in it."""
    enters, leaves = (at.clip(0, 1) for at in shares_in_balls(edges, np.zeros(2), radii))
    first, last = along(edges, enters), along(edges, leaves)
    before = np.where(enters > 0, _angles(edges[:, 0], first), 0)
    after = np.where(leaves < 1, _angles(last, edges[:, 1]), 0)
    return (radii**2 * (before + after) + _crosses(first, last)) / 2, leaves - enters


def _crosses(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _angles(first: Floats, second: Floats) -> Floats:
    return np.arctan2(_crosses(first, second), (first * second).sum(axis=1))
