"""A covering by a number of shapes as the workers see it, in unit coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.kernels.shapes.summits import Edges
from covering.regions.numeric.sampling import spread
from covering.regions.outlines import Geometry
from covering.search.local.feasible_set import FeasibleSet
from covering.search.multistart.patterns import bulk_of
from covering.search.shapes.copies import Copies
from covering.search.shapes.lattices import Lattices
from covering.search.shapes.polygons import edges_of, rings_of
from covering.search.shapes.terrain import Terrain

DENSITY = 1.3
"""About how many times the region's volume the copies of a good covering have."""
ROUGH_ERROR, FINE_ERROR = 4e-3, 3e-5
"""As shares of the size: how far the region's polygon strays, early in a descent and late."""
MOST_EDGES_PER_COPY, MOST_EDGES = 20, 1500
"""The fine polygon is made coarser until it has no more than the larger of these."""
SIDE_ERROR = 6e-3
"""Of the polygon that stands for a curved body, as a share of its width. A circle gets 32 sides."""
SHARP_ANGLE = 0.4
"""In radians. The area in a sharper tip is too small to draw a copy there."""
MOST_LONE_POINTS = 2000
POINTS_PER_COPY, FEWEST_POINTS = 60, 400
"""For a descent in the plane that has no areas. Each further dimension has three times as many."""


@dataclass(frozen=True, eq=False)
class Areas:
    """The polygons whose uncovered area a descent lowers."""

    rough: Edges
    fine: Edges
    sides: Floats
    body_area: float
    is_faithful: bool
    """Whether the fine one and the sides are so true that they need no second opinion."""


@dataclass(frozen=True, eq=False)
class ShapeProblem:
    terrain: Terrain
    copies: Copies
    kept: Floats
    """Their poses."""
    turns: bool
    feasible: FeasibleSet | None
    size: float
    """A first guess."""
    areas: Areas | None
    points: Floats
    """Those that a descent draws the copies over: samples, or what the area would overlook."""
    lattices: Lattices

    @staticmethod
    def of(
        terrain: Terrain, copies: Copies, kept: Floats, turns: bool, feasible: FeasibleSet | None
    ) -> ShapeProblem:
        size, areas = _guessed_size(terrain, copies), None
        if terrain.area is not None and copies.body.area is not None:
            areas = _areas(terrain.area, copies, size)
        points = _lone_points(terrain) if areas else _thinned(terrain, len(copies))
        points = np.vstack([points, terrain.missed])
        lattices = Lattices.of(copies.body, turns)
        return ShapeProblem(terrain, copies, kept, turns, feasible, size, areas, points, lattices)

    @cached_property
    def bulk(self) -> Floats:
        """Evenly spread points of the region, for first layouts."""
        return bulk_of(self.terrain.sample)

    @property
    def is_faithful(self) -> bool:
        return self.areas is not None and self.areas.is_faithful

    @property
    def lever(self) -> float:
        """An angle times this is about how far it moves a copy's edge. 0 if they do not turn."""
        return self.size / 2 if self.turns else 0.0


def _guessed_size(terrain: Terrain, copies: Copies) -> float:
    """From the areas, or else from the cells of a grid with as many cells as there are copies."""
    points, n = bulk_of(terrain.sample), terrain.dimension
    growing = copies.factors[copies.fixed :]
    if terrain.area is not None and copies.body.area is not None and terrain.sample.is_solid:
        needed = DENSITY * terrain.area.area / copies.body.area.area
        left = max(needed - np.sum(copies.factors[: copies.fixed] ** 2), needed / 10)
        return math.sqrt(left / max(len(growing), 1))
    centers = points[spread(points, len(copies))]
    width = np.prod(np.ptp(copies.body.points, axis=0) / 2) ** (1 / n)
    return float(max(np.quantile(KDTree(centers).query(points)[0], 0.8), 1e-3) / width)


def _areas(region: Geometry, copies: Copies, size: float) -> Areas:
    body = copies.body.area
    assert body is not None
    width = 2 * body.area / body.length
    polygon = shapely.simplify(body, SIDE_ERROR * width)
    is_faithful = copies.body.is_flat and polygon.equals(body)
    if not is_faithful:  # Its corners lie on the body, so it would be too small.
        polygon = polygon.buffer((body.area - polygon.area) / body.length, join_style="mitre")
    error, most = FINE_ERROR * size, max(MOST_EDGES, MOST_EDGES_PER_COPY * len(copies))
    while (
        shapely.get_num_coordinates(fine := shapely.simplify(region, error)) > most and error < size
    ):
        error, is_faithful = 3 * error, False
    rough = shapely.simplify(fine, ROUGH_ERROR * size)
    rough_edges, fine_edges, sides = (edges_of([rings_of(p)]) for p in (rough, fine, polygon))
    return Areas(rough_edges, fine_edges, sides.ends, body.area, is_faithful)


def _thinned(terrain: Terrain, copies: int) -> Floats:
    """Evenly spread samples. Those on the boundary and far out come first, to keep the corners."""
    points, on_boundary = terrain.sample.points, terrain.sample.on_boundary
    points = points[np.lexsort([-np.linalg.norm(points, axis=1), ~on_boundary])]
    count = max(POINTS_PER_COPY * copies, FEWEST_POINTS) * 3 ** max(terrain.dimension - 2, 0)
    return points[spread(points, count)]


def _lone_points(terrain: Terrain) -> Floats:
    """One in each island, the sharp tips, and the samples of curves and specks."""
    area, samples = terrain.area, terrain.sample.points
    parts, found = shapely.get_parts(area), [samples[:0]]
    if len(parts) > 1:
        found.append(shapely.get_coordinates(shapely.point_on_surface(parts)))
    for ring in rings_of(area):
        edges = np.diff(ring, axis=0) @ [1, 1j]
        found.append(ring[:-1][np.angle(edges * np.roll(edges, 1).conj()) > math.pi - SHARP_ANGLE])
    if any(terrain.locator.degrees):
        shapely.prepare(area)
        found.append(samples[~shapely.dwithin(area, shapely.points(samples), 1e-3)])
    points = np.vstack(found)
    return points[spread(points, MOST_LONE_POINTS)]
