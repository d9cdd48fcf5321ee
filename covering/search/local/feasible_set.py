"""The feasible set of centres that may not stand just anywhere: projection and linearisation."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.arrays import Bools, Floats, Ints
from covering.kernels.geometry.constraints import linearize
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample
from covering.search.local.minimax import Rows
from covering.search.radius.boundary import outline_chains

MARGIN = 1e-9
"""How far inside a final centre stands, so that rounding and projection leave it there."""


class FeasibleSet(ABC):
    dimension: int

    @abstractmethod
    def nearest(self, centers: Floats) -> tuple[Floats, Ints]:
        """For each centre about the nearest point of the set, and the part that this lies in."""

    @abstractmethod
    def limits(self, centers: Floats, kept: int, reach: float) -> Rows:
        """The linearised boundary within `reach` of the centres that may move."""

    @abstractmethod
    def contains(self, points: Floats) -> Bools:
        """Whether each lies in the set's area."""

    @abstractmethod
    def well_inside(self, centers: Floats) -> Floats:
        """Centres on the boundary, moved in by about MARGIN where the set has room."""

    def excludes(self, centers: Floats) -> bool:
        return bool((self.nearest(centers)[0] != centers).any())


def walls_as_rows(walls: Floats, holders: Ints) -> Rows:
    """Each wall is its outward normal and its distance from the centre that it holds."""
    n = walls.shape[1] - 1
    slopes = np.zeros((len(walls), n + 1, n))
    slopes[:, 0] = walls[:, :n]
    # The slight play gives the two sides of an equality an interior.
    values = -walls[:, n].clip(0) - 1e-11
    return Rows(values, slopes, np.repeat(holders[:, None], n + 1, axis=1))


class FeasibleArea(FeasibleSet):
    def __init__(
        self, locator: Locator, sample: Sample, inset: float = 0.0, margin: float = MARGIN
    ) -> None:
        """The outlines are drawn in by `inset`."""
        self._margin = margin
        locator = locator.drawn_in(inset) if inset else locator
        self._locator, self._sample, self._samples = locator, sample, KDTree(sample.points)
        self.dimension, self._pieces = locator.dimension, np.unique(sample.pieces)
        outlined = [piece for piece in self._pieces if locator.rings[piece]]
        chains = [(p, chain) for p in outlined for chain in outline_chains(locator, p)]
        ends = [np.stack([chain[:-1], chain[1:]], axis=1) for _, chain in chains]
        self._edges = np.vstack([np.empty((0, 2, 2)), *ends])
        self._edge_pieces = np.array([p for p, chain in chains for _ in chain[1:]], np.int64)

    @cached_property
    def _tree(self) -> Any:
        return shapely.STRtree(shapely.linestrings(self._edges))

    def nearest(self, centers: Floats) -> tuple[Floats, Ints]:
        best, pieces = np.full(centers.shape, np.nan), np.zeros(len(centers), np.int64)
        gaps = np.full(len(centers), np.inf)

        def offer(chosen: Ints, points: Floats, piece: Ints | int) -> None:
            gap = np.linalg.norm(points - centers[chosen], axis=1)
            wins = gap < gaps[chosen]
            best[chosen[wins]], gaps[chosen[wins]] = points[wins], gap[wins]
            pieces[chosen[wins]] = np.broadcast_to(piece, len(chosen))[wins]

        for piece in self._pieces:
            chosen = np.flatnonzero(gaps)
            points = centers[chosen]
            if self._locator.degrees[piece]:
                points = self._locator.pull_in(points, piece)
            points[~self._locator.in_outline(points, piece)] = np.nan
            offer(chosen, points, piece)
        if len(self._edges) and len(chosen := np.flatnonzero(gaps)):
            edges = self._tree.query_nearest(shapely.points(centers[chosen]), all_matches=False)[1]
            offer(chosen, self._feet(centers[chosen], edges), self._edge_pieces[edges])
        # A far point may have been pulled to the wrong side of a curved piece, or to none.
        if any(self._locator.degrees) and len(chosen := np.flatnonzero(gaps > 1e-2)):
            samples = self._samples.query(centers[chosen])[1]
            offer(chosen, self._sample.points[samples], self._sample.pieces[samples])
        return best, pieces

    def contains(self, points: Floats) -> Bools:
        return self._locator.contains(points)

    def _feet(self, points: Floats, edges: Ints) -> Floats:
        first, along = self._edges[edges, 0], self._edges[edges, 1] - self._edges[edges, 0]
        share = ((points - first) * along).sum(axis=1) / (np.square(along).sum(axis=1) + 1e-300)
        return first + share.clip(0, 1)[:, None] * along

    def limits(self, centers: Floats, kept: int, reach: float) -> Rows:
        n, table = centers.shape[1], self._locator.table
        pieces = self.nearest(centers)[1]
        rows, owners = [np.empty((0, n + 1))], [np.empty(0, np.int64)]
        room = np.empty((2 * len(table.is_equality) + 1, n + 1))
        for i in range(kept, len(centers)) if len(table.is_equality) else ():
            rows.append(room[: max(0, linearize(table, pieces[i], centers[i], room))].copy())
            owners.append(np.full(len(rows[-1]), i))
        if len(self._edges):
            near, edges = self._tree.query(shapely.points(centers), "dwithin", distance=reach)
            is_own = (self._edge_pieces[edges] == pieces[near]) & (near >= kept)
            near, edges = near[is_own], edges[is_own]
            toward = self._feet(centers[near], edges) - centers[near]
            gaps = np.linalg.norm(toward, axis=1, keepdims=True)
            outward = (self._edges[edges, 1] - self._edges[edges, 0]) @ [[0, -1], [1, 0]]
            normals = np.where(gaps > 1e-10, toward, outward)
            normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
            rows.append(np.hstack([normals, gaps]))
            owners.append(near)
        walls, holders = np.vstack(rows), np.concatenate(owners)
        return walls_as_rows(walls[walls[:, n] < reach], holders[walls[:, n] < reach])

    def well_inside(self, centers: Floats) -> Floats:
        offsets = np.random.default_rng(0).normal(size=(200, centers.shape[1]))
        offsets *= 2 * self._margin / np.linalg.norm(offsets, axis=1, keepdims=True)
        moved, contains = centers.copy(), self._locator.contains
        probes = np.vstack([offsets[:5], -offsets[:5]])
        is_deep = np.all([contains(centers + probe) for probe in probes], axis=0)
        for index in np.flatnonzero(~is_deep):
            center = moved[index]
            if 0 < np.count_nonzero(inside := contains(center + offsets)) < len(offsets):
                trial = center + offsets[inside].mean(axis=0)
                center[:] = trial if contains(trial[None])[0] else center + offsets[inside][0]
        return moved
