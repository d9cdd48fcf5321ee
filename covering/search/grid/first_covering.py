"""The covering that is there at once: the best of some hexagonal grids."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.search.grid.hexagons import Grid, Raster
from covering.search.multistart.patterns import apart
from covering.search.multistart.problem import SearchProblem

MOST_GRIDS = 100
MOST_GRID_POINTS = 2_000_000
"""Of the boundary, over all the grids that are counted. That takes a tenth of a second."""
GRID_SHARE = 1 - 1e-8
"""The grid's radius, as a share of the one to reach, so that rounding leaves no holes."""


def grids(raster: Raster, radius: float, random: Generator) -> Iterator[Grid]:
    """Grids without end. The first ones fit the corner of the region's box, as a rectangle
    wants; a third of the others have their rows along some stretch of the boundary."""
    corner = raster.boundary.min(axis=0)
    shifts = radius * np.array([[0.0, 0.499], [math.sqrt(0.75), 0.499]])
    yield from (Grid(radius, corner + (x, y), 0.0) for x, y in shifts)
    yield from (Grid(radius, corner + (y, x), math.pi / 2) for x, y in shifts)
    while True:
        first = random.integers(len(raster.boundary))
        origin, ahead = raster.boundary.take([first, first + 20], axis=0, mode="clip")
        angle = float(np.angle((ahead - origin) @ [1, 1j]))
        angle = angle if random.random() < 1 / 3 else random.uniform(0, math.pi / 3)
        yield Grid(radius, origin + radius * random.normal(size=2), angle)


def best_grid(raster: Raster, random: Generator) -> Grid:
    count = int(np.clip(MOST_GRID_POINTS // len(raster.boundary), 1, MOST_GRIDS))
    candidates = grids(raster, raster.radius * GRID_SHARE, random)
    return min(itertools.islice(candidates, count), key=raster.count)


def completed(problem: SearchProblem, raster: Raster, grid: Grid, given: Floats) -> Floats:
    """The given centres, and then nodes of the grid wherever they leave something uncovered."""
    assert problem.plane is not None
    radius, added = raster.radius, raster.nodes(grid)
    if len(given):
        tree, boundary = KDTree(given), raster.boundary
        inner = added[raster.locator.contains(added) & (tree.query(added)[0] > radius)]
        added = np.vstack([inner, boundary[tree.query(boundary)[0] > radius]])
        added = grid.nodes(grid.cells_of(added))
    used = added @ [1, 1j]  # As complex numbers, which `isin` can compare.
    centers, added = given, _feasible(problem, added)
    while True:
        centers = np.vstack([centers, added])
        found = problem.plane.witnesses(centers, radius)
        holes = found.points[found.distances > radius]
        if not len(holes):
            return centers
        nodes = grid.nodes(grid.cells_of(holes))
        nodes = nodes[~np.isin(nodes @ [1, 1j], used)]
        used, added = np.append(used, nodes @ [1, 1j]), _feasible(problem, nodes)
        if not len(nodes):  # They have been moved into the feasible set, away from the holes.
            holes = apart(holes, radius)
            added = holes if problem.feasible is None else problem.feasible.nearest(holes)[0]
            # A spike that is thinner than the set's inset gets centres on its own edge.
            is_far = np.linalg.norm(added - holes, axis=1, keepdims=True) > radius / 2
            added = np.where(is_far, holes, added)


def _feasible(problem: SearchProblem, points: Floats) -> Floats:
    if problem.feasible is None or not len(points):
        return points
    return np.unique(problem.feasible.nearest(points)[0], axis=0)
