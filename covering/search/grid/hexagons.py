"""The cells of a hexagonal grid that meet a region, found from its boundary alone."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.geometry.plane import IS_FIRST, LENGTH
from covering.regions.numeric.locator import Locator

POINTS_PER_RADIUS = 6
"""Along the boundary. A cell that falls between two of them has only a corner in the region."""
LONGEST_BOUNDARY = 1_000_000
"""In radii. A circle covers at most four radii of the two sides of a thin part."""


@dataclass(frozen=True)
class Grid:
    """Hexagons of circumradius `radius`. One is centred on `origin`, in a row at `angle`."""

    radius: float
    origin: Floats
    angle: float

    @property
    def _basis(self) -> Floats:
        angles = self.angle + np.array([0, math.pi / 3])
        return math.sqrt(3) * self.radius * np.column_stack([np.cos(angles), np.sin(angles)])

    def nodes(self, cells: Ints) -> Floats:
        """The centres of cells, which are given as (column, row)."""
        return self.origin + cells @ self._basis

    def cells_of(self, points: Floats) -> Ints:
        """The cells that hold some of the points, row by row."""
        u, v = np.linalg.inv(self._basis).T @ (points - self.origin).T
        # The three families of lines through the nodes cut the plane into small triangles.
        a, b, c = (np.floor(w).astype(np.int64) for w in (2 * u + v, u + 2 * v, u - v))
        columns, rows = (a + c + 2) // 3, (b - c + 1) // 3
        is_new = np.append(True, (np.diff(columns) != 0) | (np.diff(rows) != 0))[: len(rows)]
        cells = np.unique(rows[is_new] + 1j * columns[is_new])
        return np.column_stack([cells.imag, cells.real]).astype(np.int64)


class Raster:
    """Counts and lists the cells that meet a region, for grids of about one radius."""

    def __init__(self, locator: Locator, arcs: Floats, radius: float) -> None:
        self.locator, self.radius = locator, radius
        self.boundary = _along(arcs, radius / POINTS_PER_RADIUS)

    def count(self, grid: Grid) -> int:
        return int(self._runs(grid)[1].sum())

    def count_on_boundary(self, grid: Grid) -> int:
        return len(grid.cells_of(self.boundary))

    def nodes(self, grid: Grid) -> Floats:
        firsts, lengths = self._runs(grid)
        cells = np.repeat(firsts, lengths, axis=0)
        cells[:, 0] += np.arange(len(cells)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return grid.nodes(cells)

    def _runs(self, grid: Grid) -> tuple[Ints, Ints]:
        """Each cell on the boundary, and the length of the run of cells that begins with it.

        The cells between two such in a row are all inside the region or all outside it.
        """
        cells = grid.cells_of(self.boundary)
        across, up = np.diff(cells, axis=0).T
        gaps = np.flatnonzero((up == 0) & (across > 1))
        middles = cells[gaps] + np.outer(across[gaps] // 2, [1, 0])
        inside = gaps[self.locator.contains(grid.nodes(middles))]
        lengths = np.ones(len(cells), np.int64)
        lengths[inside] = across[inside]
        return cells, lengths


def least_radius(arcs: Floats) -> float:
    """The radius below which a raster of this boundary would take too much memory."""
    return float(arcs[:, LENGTH].sum()) / LONGEST_BOUNDARY


def _along(arcs: Floats, spacing: float) -> Floats:
    """Points at most about `spacing` apart on the arcs, and the first point of each chain."""
    lengths = arcs[:, LENGTH]
    ends = np.cumsum(lengths)
    places = np.arange(0, ends[-1], spacing)
    own = np.searchsorted(ends, places, side="right").clip(max=len(arcs) - 1)
    t = (1 - (ends[own] - places) / (lengths[own] + 1e-300)).clip(0, 1)[:, None]
    points = arcs[own, :2] + t * (arcs[own, 2:4] + t * arcs[own, 4:6])
    return np.vstack([points, arcs[(arcs[:, IS_FIRST] > 0) | (lengths > spacing), :2]])
