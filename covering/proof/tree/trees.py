"""Lay out the trees of a covering proof down to single cells, and have the cells refuted."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from covering.budget import Budget, heed_budget
from covering.parallel import Workers
from covering.proof.cell import TRIANGLE_SIDES, Cell, Node
from covering.proof.chart import Chart
from covering.proof.constraints import Constraints, Kind, named_constraints
from covering.proof.finding import Finding
from covering.proof.leaf.nodes import plain_leaf
from covering.proof.polytope import Polytope, homogeneous
from covering.proof.tree.enclosure import enclose
from covering.proof.tree.subdivision import refute
from covering.proof.tree.triangulation import Outline
from covering.proof.tree.voronoi import Balls, NearestSplit, Walls
from covering.regions.numeric.extent import Extent
from covering.regions.piece import Piece

_SECONDS_ALONE = 2.0
"""Starting the workers takes about this long, so less work than this is not shared out."""
_MOST_WAITING = 2000
"""Cells that are built before any is refuted. A false claim fails at the first of them."""


class PendingCells:
    """Trees under construction. Each pending cell has an empty node waiting for its proof."""

    def __init__(self) -> None:
        self.cells: list[tuple[Cell, Node]] = []
        self._deferred: list[tuple[Callable[[], Cell], Node]] = []

    def node(self, cell: Cell) -> Node:
        node: Node = {}
        self._settle(cell, node)
        return node

    def deferred(self, build: Callable[[], Cell]) -> Node:
        """The same for a cell that is built only when `finish` comes to it."""
        self._deferred.append((build, {}))
        return self._deferred[-1][1]

    def _settle(self, cell: Cell, node: Node) -> None:
        heed_budget()
        if leaf := cell.convex_leaf() or _opposites_leaf(cell):
            node.update(leaf)
        else:
            self.cells.append((cell, node))

    def finish(self, tree: Node, workers: Workers, budget: Budget) -> Finding:
        """The tree with its pending nodes filled in, or else the first failure in their order."""
        for build, node in self._deferred:
            self._settle(build(), node)
            if len(self.cells) >= _MOST_WAITING:
                if not (found := self._refute(tree, workers, budget)).is_proved:
                    return found
                self.cells = []
        return self._refute(tree, workers, budget)

    def _refute(self, tree: Node, workers: Workers, budget: Budget) -> Finding:
        started, done = budget.elapsed, 0
        while done < len(self.cells):
            spent = budget.elapsed - started
            to_come = spent / max(done, 1) * (len(self.cells) - done)
            if workers.scheduler or (done > 2 and to_come > _SECONDS_ALONE and workers.count > 1):
                # A chunk is about a second's work, and each worker gets two.
                share = max(1, min(math.ceil(done / (spent + 1e-9)), len(self.cells) // 8))
                batch = self.cells[done : done + 2 * share * workers.count]
                cells = [cell for cell, _ in batch]
                chunks = [cells[k : k + share] for k in range(0, len(cells), share)]
                refute_all = partial(_refute_all, seconds=max(budget.remaining, 1e-9))
                if (results := workers.map_within(refute_all, chunks, budget)) is None:
                    return Finding(place=cells[0].chart.origin)
                findings = [found for chunk in results for found in chunk]
            else:
                batch = [self.cells[done]]
                findings = [refute(cell, budget) for cell, _ in batch]
            for (_, node), found in zip(batch, findings):
                if found.tree is None:
                    return found
                node.update(found.tree)
            done += len(batch)
            budget.report("proof", cells=done, of=len(self.cells))
        return Finding(tree)


def _refute_all(cells: Sequence[Cell], seconds: float) -> list[Finding]:
    return list(map(partial(refute, budget=Budget(seconds)), cells))


def _opposites_leaf(cell: Cell) -> Node | None:
    """g >= 0 and −g > 0, as when a ball is the region itself. No margin could show this."""
    strict = {(-q).normalized(): name for name, q in Kind.STRICT.among(cell.constraints).items()}
    for name, g in Kind.INEQUALITY.among(cell.constraints).items():
        if other := strict.get(g.normalized()):
            return plain_leaf(cell.chart, {(name,): 1, (other,): 1})
    return None


class Foundation:
    """The part of a piece's tree that depends on no ball: its triangles, or its box."""

    def __init__(self, piece: Piece, number: int, extent: Extent, budget: Budget) -> None:
        self.constraints, self.chart = named_constraints(piece), Chart.of_frame(extent.frame)
        self._outline = Outline(piece.rings) if piece.rings else None
        self._unit_rings = extent.locator.rings[number]
        box = extent.boxes[number] or (extent.lower, extent.upper)
        self._box = None if piece.rings else enclose(self.constraints, extent.frame, box, budget)

    @property
    def is_bounded(self) -> bool:
        return bool(self._outline or self._box)

    def tree(self, pending: PendingCells, failing: Constraints) -> Node:
        """For any constraints p > 0 on a point that refutes the claim."""

        def node(cell: Cell) -> Node:
            return pending.node(replace(cell, constraints=cell.constraints | failing))

        if self._box:
            return self._box.tree(node(self._box.cell))
        assert self._outline is not None
        children = [node(self._triangle(triangle)) for triangle in self._outline.triangles]
        return {"triangles": self._outline.triangles, "children": children}

    def tree_of_balls(self, pending: PendingCells, balls: Balls) -> Node:
        """Each part goes to its nearest ball. Only triangles that no one ball holds are split."""
        if self._box:
            return self._box.tree(_box_of_balls(self._box.cell, pending, balls))
        assert self._outline is not None
        points = np.vstack([ring[:-1] for ring in self._unit_rings])
        owners = balls.nearest(points)
        groups = np.where(balls.surely_hold(owners, points), owners, -1)
        fans, triangles = self._outline.fans_and_triangles(groups)
        corners = points[np.array(triangles, np.int64).reshape(-1, 3)]
        holders = balls.nearest(corners.mean(axis=1))
        is_cut = ~balls.surely_hold(holders[:, None], corners).all(axis=1)
        children: list[Node] = [
            {"hull": [], "ball": ball} for ball in np.append(holders, owners[fans[:, 1]]).tolist()
        ]
        for k, walls in zip(np.flatnonzero(is_cut), balls.walls_in(corners[is_cut])):
            heed_budget()
            cell = None
            if not walls or None in walls.values():
                cell = self._triangle(triangles[k])
                walls = dict.fromkeys(balls.reaching(corners[k])) | walls
            children[k] = _nearest_node(walls, [], cell, pending, balls)
        return {"triangles": triangles + fans.tolist(), "children": children}

    def _triangle(self, triangle: Sequence[int]) -> Cell:
        assert self._outline is not None
        corners = [homogeneous([1, *self._outline.points[k]]) for k in triangle]
        polytope = Polytope.triangle(corners, TRIANGLE_SIDES)
        cell = Cell(polytope, self.constraints, self.chart, box=(), path_length=3)
        return cell.with_linear_constraints_as_faces()


def _box_of_balls(cell: Cell, pending: PendingCells, balls: Balls) -> Node:
    walls: Walls = dict.fromkeys(range(len(balls.floats)))
    if balls.floats.shape[1] == 2 and len(cell.polytope.vertices) > 2:
        corners = balls.frame.exact_to_unit(cell.polytope.points)
        angles = np.angle((corners - corners.mean(axis=0)) @ [1, 1j])
        walls |= next(balls.walls_in(corners[None, np.argsort(angles)]))
    return _nearest_node(walls, cell.hull_leaf()["hull"], cell, pending, balls)


def _nearest_node(
    walls: Walls, faces: list[str], cell: Cell | None, pending: PendingCells, balls: Balls
) -> Node:
    """A split of the cell with these `faces`. The cell itself is needed where walls are unknown."""
    listed = sorted(walls)
    split = None if cell is None else NearestSplit(balls, cell, listed)

    def child(ball: int) -> Node:
        if (own := walls[ball]) is not None:
            return {"hull": faces + own, "ball": ball}
        assert split is not None
        return pending.deferred(partial(split.part, ball))

    return {"nearest": listed, "children": list(map(child, listed))}
