"""Witnesses in the plane, from the Voronoi diagram and a walk along the boundary."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.geometry import delaunay
from covering.kernels.geometry.constraints import Constraints
from covering.kernels.geometry.plane import (
    ENDING,
    IS_FIRST,
    LENGTH,
    LOOSE,
    SMOOTH,
    boundary_points,
    new_links,
    voronoi_vertices,
)
from covering.regions.numeric.extent import Extent
from covering.search.radius.boundary import distances_from, outline_arcs, spots, traced_arcs
from covering.search.radius.witnesses import Witnesses

ARCS_PER_CENTER = 30
"""So many arcs of the boundary slow a step down as much as one more centre."""


@dataclass(frozen=True)
class Plane:
    """A plane region as the arrays that `kernels.geometry.plane` describes."""

    arcs: Floats
    straight: int
    """How many of the arcs, the first ones, come from outlines."""
    table: Constraints
    boxes: Floats
    slabs: Ints
    edges: Floats

    @staticmethod
    @lru_cache(maxsize=4)
    def of_outlines(extent: Extent) -> Plane:
        """With no boundary but the outlines' edges, so that every witness is exact."""
        locator = extent.locator
        boxes = np.tile([-2.0, -2.0, 2.0, 2.0, 0.0], (len(locator.rings), 1))
        most = max(sum(map(len, rings)) for rings in locator.rings)
        slabs = np.zeros((len(boxes), min(most, 4096) + 2), np.int64)
        edges = np.empty((0, 4))
        for piece, rings in enumerate(locator.rings):
            if rings:
                own = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
                boxes[piece], firsts, listed = _slabs(own, slabs.shape[1] - 2)
                slabs[piece], edges = len(edges) + firsts, np.vstack([edges, listed])
        arcs = outline_arcs(locator)
        return Plane(arcs, len(arcs), locator.table, boxes, slabs, edges)

    @staticmethod
    @lru_cache(maxsize=4)
    def of(extent: Extent) -> Plane:
        """With the curves too. Samples stand in for the parts that tracing has missed."""
        plane = Plane.of_outlines(extent)
        if not any(extent.locator.degrees):
            return plane
        plane = replace(plane, arcs=np.vstack([plane.arcs, traced_arcs(extent)]))
        sample = extent.sample(1000)
        edge = sample.points[sample.on_boundary]
        is_missed = distances_from(plane.arcs, edge) > 1e-4
        return plane.with_points(np.unique(edge[is_missed].round(12), axis=0))

    def coarsened(self, extent: Extent, tolerance: float) -> Plane:
        """With simpler outlines, if they are long enough to slow a step down."""
        if self.straight < 500:
            return self
        arcs = outline_arcs(extent.locator, tolerance)
        return replace(self, arcs=np.vstack([arcs, self.arcs[self.straight :]]), straight=len(arcs))

    def near(self, middle: Floats, reach: float) -> Plane:
        """With only the arcs that may meet a disk. Its witnesses in that disk are the same."""
        arcs = self.arcs
        chosen = np.flatnonzero(np.abs(arcs[:, 0] - middle[0]) < reach + arcs[:, LENGTH])
        gaps = np.linalg.norm(arcs[chosen, :2] - middle, axis=1)
        chosen = chosen[gaps < reach + arcs[chosen, LENGTH]]
        arcs = arcs[chosen]
        arcs[np.diff(chosen, prepend=-2) > 1, IS_FIRST] = 1
        is_last = np.diff(chosen, append=len(self.arcs) + 1) > 1
        arcs[is_last & (arcs[:, ENDING] == SMOOTH), ENDING] = LOOSE
        return replace(self, arcs=arcs, straight=int(np.searchsorted(chosen, self.straight)))

    def with_points(self, points: Floats) -> Plane:
        return replace(self, arcs=np.vstack([self.arcs, spots(points)]))

    def witnesses(self, centers: Floats, floor: float = 0.0) -> Witnesses:
        return PlaneOracle(self, centers)(centers, floor)


def _slabs(edges: Floats, most: int) -> tuple[Floats, Ints, Floats]:
    """The box, and the edges sorted into horizontal slabs, a few times their number in all."""
    lower, upper = edges[:, :2].min(axis=0), edges[:, :2].max(axis=0)
    heights = np.sort(edges[:, 1::2], axis=1) - lower[1]
    density = min(most / heights.max(), 4 * len(edges) / np.diff(heights).sum())
    first, last = (heights * density).astype(np.int64).T
    spans = last - first + 1
    listed = np.repeat(np.arange(len(edges)), spans)
    slab = np.arange(len(listed)) - (np.cumsum(spans) - spans - first)[listed]
    order = np.argsort(slab, kind="stable")
    firsts = np.searchsorted(slab[order], np.arange(most + 2))
    return np.array([*lower, *upper, density]), firsts, edges[listed[order]]


class PlaneOracle:
    """Keeps the triangulation from call to call."""

    def __init__(self, plane: Plane, centers: Floats) -> None:
        balls = len(centers)
        self._region = (plane.table, plane.boxes, plane.slabs, plane.edges)
        self._arcs = plane.arcs
        self._xy = delaunay.enclosed(centers)
        self._mesh, self._links = delaunay.new_mesh(balls), new_links(balls)
        self._order, self._triangles = delaunay.insertion_order(centers), 0
        self._make_room(4 * balls + len(plane.arcs) + 16)

    def _make_room(self, rows: int) -> None:
        self._found, self._owners = np.empty((rows, 6)), np.empty((rows, 3), np.int64)

    def __call__(self, centers: Floats, floor: float) -> Witnesses:
        xy, mesh, found, owners = self._xy, self._mesh, self._found, self._owners
        xy[:-3] = centers
        triangles = self._triangles = delaunay.triangulate(xy, self._order, mesh, self._triangles)
        count = voronoi_vertices(xy, mesh, triangles, floor, *self._region, found, owners)
        count = boundary_points(
            xy, mesh, triangles, floor, self._arcs, self._links, found, owners, count
        )
        if count == len(found):
            self._make_room(2 * count)
            return self(centers, floor)
        return Witnesses(found[:count], owners[:count])
