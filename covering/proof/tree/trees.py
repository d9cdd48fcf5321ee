"""Lay out the trees of a covering proof down to single cells, and have the cells refuted."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.algebra.polynomial import Polynomial
from covering.budget import Budget
from covering.parallel import Workers
from covering.proof.cell import Cell, Node, named_constraints
from covering.proof.chart import Chart
from covering.proof.polytope import Polytope, homogeneous
from covering.proof.tree.enclosure import BoundingBox, enclose
from covering.proof.tree.subdivision import Failure, refute
from covering.proof.tree.triangulation import triangulate
from covering.proof.tree.voronoi import Balls
from covering.regions.numeric.extent import Extent
from covering.regions.piece import Piece

_SECONDS_ALONE = 2.0
"""Starting the workers takes about this long, so less work than this is not shared out."""


class PendingCells:
    """Trees under construction. Each pending cell has an empty node waiting for its proof."""

    def __init__(self) -> None:
        self.cells: list[tuple[Cell, Node]] = []
        self.pending = self.cells

    def node(self, cell: Cell) -> Node:
        if leaf := cell.convex_leaf() or _opposites_leaf(cell):
            return leaf
        self.cells.append((cell, {}))
        return self.cells[-1][1]

    def finish(self, workers: Workers, budget: Budget) -> Failure | None:
        """Fill in the pending nodes. The first failure counts, however many workers there are."""
        started, done = budget.elapsed, 0
        while done < len(self.cells):
            spent = budget.elapsed - started
            to_come = spent / max(done, 1) * (len(self.cells) - done)
            if workers.scheduler or (done > 2 and to_come > _SECONDS_ALONE and workers.count > 1):
                share = max(1, min(math.ceil(done / (spent + 1e-9)), len(self.cells) // 8))
                batch = self.cells[done : done + 2 * share * workers.count]
                cells = [cell for cell, _ in batch]
                chunks = [cells[k : k + share] for k in range(0, len(cells), share)]
                outcomes = [o for chunk in workers.map(_refute_all, chunks) for o in chunk]
            else:
                batch = self.cells[done : done + 1]
                outcomes = [refute(batch[0][0], budget)]
            for (cell, node), outcome in zip(batch, outcomes):
                if isinstance(outcome, Failure) or budget.spent:
                    return outcome if isinstance(outcome, Failure) else Failure(cell.chart.origin)
                node.update(outcome)
            done += len(batch)
            budget.report("proof", cells=done, of=len(self.cells))
        return None


Layout = PendingCells


def _refute_all(cells: Sequence[Cell]) -> list[Node | Failure]:
    return list(map(partial(refute, budget=Budget()), cells))


def _opposites_leaf(cell: Cell) -> Node | None:
    """g >= 0 and −g > 0, as when a ball is the region itself. No margin could show this."""
    strict = {(-q).normalized(): name for name, q in cell.constraints.items() if name[0] == "p"}
    for name, g in cell.constraints.items():
        if name[0] == "g" and (other := strict.get(g.normalized())):
            terms = [{"of": [k], "weight": "1", "squares": [[1]]} for k in (name, other)]
            return {**cell.chart.to_data(), "monomials": [[0] * g.dimension], "identity": terms}
    return None


class Foundation:
    """The part of a piece's tree that depends on no ball: its triangles, or its box."""

    def __init__(self, piece: Piece, number: int, extent: Extent, budget: Budget) -> None:
        self.constraints, self.chart = named_constraints(piece), Chart.of_frame(extent.frame)
        self.triangles = triangulate(piece.rings) if piece.rings else []
        points = [point for ring in piece.rings for point in ring]
        self.corners = [homogeneous([1, *point]) for point in points]
        self.floats = np.array(points, dtype=float)
        box = extent.boxes[number] or (extent.lower, extent.upper)
        self.enclosure: BoundingBox | None = (
            None if piece.rings else enclose(self.constraints, extent.frame, box, budget)
        )

    @property
    def is_bounded(self) -> bool:
        return bool(self.triangles or self.enclosure)

    def tree(self, pending: PendingCells, failing: dict[str, Polynomial]) -> Node:
        """For any constraints p > 0 on a point that refutes the claim."""

        def node(cell: Cell) -> Node:
            return pending.node(replace(cell, constraints=cell.constraints | failing))

        if self.enclosure:
            return self.enclosure.tree(node(self.enclosure.cell))
        children = [node(self._triangle(triangle)) for triangle in self.triangles]
        return {"triangles": self.triangles, "children": children}

    def tree_of_balls(self, pending: PendingCells, balls: Balls) -> Node:
        def nearest(cell: Cell, listed: list[int]) -> Node:
            children = [pending.node(part) for part in balls.split(cell, listed)]
            return {"nearest": listed, "children": children}

        if self.enclosure:
            return self.enclosure.tree(nearest(self.enclosure.cell, list(range(len(balls.floats)))))
        corners, radius = self.floats[self.triangles], math.sqrt(balls.radius_squared)
        doubt = 1e-9 * radius + 1e-14 * np.abs(self.floats).max()
        owners = KDTree(balls.floats).query(corners.mean(axis=1))[1]
        reaches = np.linalg.norm(corners - balls.floats[owners, None], axis=2).max(axis=1)
        centers, children = shapely.STRtree(shapely.points(balls.floats)), []
        for triangle, points, owner, reach in zip(
            self.triangles, corners, owners.tolist(), reaches
        ):
            if reach < radius - doubt:
                children.append({"hull": [], "ball": owner})
                continue
            near = centers.query(shapely.Polygon(points), "dwithin", radius + doubt)
            children.append(nearest(self._triangle(triangle), sorted({owner, *near.tolist()})))
        return {"triangles": self.triangles, "children": children}

    def _triangle(self, triangle: Sequence[int]) -> Cell:
        polytope = Polytope.triangle([self.corners[k] for k in triangle], ("q0", "q1", "q2"))
        return Cell(
            polytope, self.constraints, self.chart, (), 3
        ).with_linear_constraints_as_faces()
