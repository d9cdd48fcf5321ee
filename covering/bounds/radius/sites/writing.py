"""Drafts of packings, for a radius at which floats and the checker agree on what a site reaches."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.bounds.radius.anchors import Anchors, anchored
from covering.bounds.radius.kind import Draft
from covering.bounds.radius.question import Question
from covering.bounds.radius.sites.branching import Node
from covering.bounds.radius.sites.weighing import Weighted
from covering.budget import Budget
from covering.search.sites.reach import reach_matrix
from covering.search.sites.siting import Siting

WHOLE_UNIT = 10**6
"""The greatest weight of a single leaf."""
WIDEST = 1.04
"""Weights are tried for a radius of up to this multiple of the one that they were made for."""


class Writer:
    def __init__(self, question: Question, siting: Siting) -> None:
        self._question, self._siting = question, siting

    def leaf(self, weighted: Weighted, free: int, radius: float, budget: Budget) -> Draft | None:
        """For the largest radius at which the weights hold, which is about `radius`."""
        (points, whole), limit = _whole(weighted), WIDEST * radius
        balls = free + len(self._question.stated.keep)

        def write() -> dict[str, Any] | None:
            anchors, placed = anchored(self._question, points, budget.next_stage())
            if not placed.any():
                return None
            is_moved = not np.array_equal(anchors.points, points)
            own = self._widest(anchors.points, whole[placed], free, limit) if is_moved else widest
            node = Node(np.arange(len(anchors.points)), whole[placed])
            return self._bound(anchors, balls, own, [node])

        widest = self._widest(points, whole, free, limit)
        return Draft("packing", balls, widest, write) if widest > 0 else None

    def tree(self, anchors: Anchors, nodes: list[Node], free: int, radius: float) -> Draft:
        """The nodes hold for closed balls of the radius, and so up to the next distance."""
        used = np.unique(np.concatenate([node.rows for node in nodes]))
        cells, on = [anchors.cells[k] for k in used], [anchors.on[k] for k in used]
        anchors = replace(anchors, cells=cells, on=on, points=anchors.points[used])
        nodes = [node._replace(rows=np.searchsorted(used, node.rows)) for node in nodes]
        distances = self._pairs(anchors.points, WIDEST * radius)["v"]
        widest = distances[distances > radius].min(
            initial=self._clear(anchors.points, WIDEST * radius)
        )
        balls = free + len(self._question.stated.keep)
        return Draft("packing", balls, widest, lambda: self._bound(anchors, balls, widest, nodes))

    def refuted(self, weighted: Weighted, radius: float, most: int) -> int:
        """For how many free balls, up to `most`, the weights hold at the radius."""
        points, whole = _whole(weighted)
        greatest = (whole @ reach_matrix(points, self._siting.tree, radius)).max()
        return min(int((whole.sum() - 1) // max(greatest, 1)), most)

    def _pairs(self, points: Floats, radius: float) -> np.ndarray:
        """The point `i`, the site `j` and their distance `v`."""
        return KDTree(points).sparse_distance_matrix(
            self._siting.tree, radius, output_type="ndarray"
        )

    def _clear(self, points: Floats, limit: float) -> float:
        """The largest radius, up to the limit, at which no kept ball reaches one of the points."""
        return float(self._siting.from_kept(points).min(initial=limit))

    def _widest(self, points: Floats, weights: Ints, free: int, limit: float) -> float:
        """The least distance, up to the limit, within which `free` sites may reach all weight."""
        if not free:
            return self._clear(points, limit)
        pairs = self._pairs(points, limit)
        sites, distances, added = pairs["j"], pairs["v"], weights[pairs["i"]]
        loads, widest = np.zeros(self._siting.tree.n), self._clear(points, limit)
        while len(distances):  # Each round settles half of the pairs that are left.
            middle = np.partition(distances, len(distances) // 2)[len(distances) // 2]
            is_within = distances <= middle
            tried = loads + np.bincount(sites[is_within], added[is_within], len(loads))
            if int(tried.max()) * free >= weights.sum():
                widest, is_left = min(widest, float(middle)), distances < middle
            else:
                loads, is_left = tried, ~is_within
            sites, distances, added = sites[is_left], distances[is_left], added[is_left]
        return widest

    def _bound(
        self, anchors: Anchors, balls: int, widest: float, nodes: list[Node]
    ) -> dict[str, Any] | None:
        radius = widest - anchors.slack - self._question.demand.rounding * (1 + widest)
        if radius <= 0:
            return None
        packing = [
            [
                np.column_stack([node.rows, node.weights]).ravel().tolist(),
                None if node.column is None else int(self._siting.places[node.column]),
            ]
            for node in nodes
        ]
        return anchors.bound(balls, radius, packing=packing)


def _whole(weighted: Weighted) -> tuple[Floats, Ints]:
    whole = np.rint(weighted.weights / weighted.weights.max() * WHOLE_UNIT).astype(int)
    return weighted.points[whole > 0], whole[whole > 0]
