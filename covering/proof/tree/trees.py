"""Lay out the trees of a covering proof down to single cells, and have the cells refuted."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from covering.budget import Budget, heed_budget
from covering.parallel import Workers
from covering.proof.cell import TRIANGLE_SIDES, Cell, Node, ball_leaf
from covering.proof.chart import Chart
from covering.proof.constraints import Constraints, named_constraints
from covering.proof.finding import Finding
from covering.proof.polytope import Polytope, homogeneous
from covering.proof.tree.enclosure import enclose
from covering.proof.tree.obstacles import Copies, Obstacle, outside_of
from covering.proof.tree.sharing import filled_in
from covering.proof.tree.subdivision import opposites_leaf, refute
from covering.proof.tree.subtraction import Remnant, subtract
from covering.proof.tree.triangulation import Outline
from covering.proof.tree.voronoi import Balls, NearestSplit, Walls
from covering.regions.numeric.extent import Extent
from covering.regions.piece import Piece

_OBSTACLES_OF_A_TASK = 12
"""A cell that no more obstacles reach may go to a worker."""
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
        if leaf := cell.convex_leaf() or opposites_leaf(cell):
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
        return filled_in(tree, self.cells, refute, workers, budget)


class PendingRemnants:
    """The same for cells from which copies are taken away."""

    def __init__(self) -> None:
        self._large: list[tuple[Remnant, Node]] = []
        self._small: list[tuple[Remnant, Node]] = []

    def node(self, remnant: Remnant) -> Node:
        if (node := self._put_aside(remnant)) is None:
            self._large.append((remnant, node := {}))
        return node

    def finish(self, tree: Node, workers: Workers, budget: Budget) -> Finding:
        for remnant, node in self._large:
            found = subtract(remnant, budget, self._put_aside)
            if found.tree is None:
                return found
            node.update(found.tree)
        return filled_in(tree, self._small, subtract, workers, budget)

    def _put_aside(self, remnant: Remnant) -> Node | None:
        if len(remnant.obstacles) > _OBSTACLES_OF_A_TASK:
            return None
        self._small.append((remnant, {}))
        return self._small[-1][1]


class Foundation:
    """The part of a piece's tree that depends on no ball: its triangles, or its box."""

    def __init__(self, piece: Piece, number: int, extent: Extent, budget: Budget) -> None:
        self.constraints, self.chart = named_constraints(piece), Chart.of_frame(extent.frame)
        self._outline = Outline(piece.rings) if piece.rings else None
        self._unit_rings = extent.locator.rings[number]
        box = extent.boxes[number] or (extent.lower, extent.upper)
        self._middle = self.chart.point((box[0] + box[1]) / 2)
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
        holders = np.append(holders, owners[fans[:, 1]])
        children = [ball_leaf([], ball, balls.are_round) for ball in holders.tolist()]
        for k, walls in zip(np.flatnonzero(is_cut), balls.walls_in(corners[is_cut])):
            heed_budget()
            cell = None
            if not walls or None in walls.values():
                cell = self._triangle(triangles[k])
                walls = dict.fromkeys(balls.reaching(corners[k])) | walls
            children[k] = _nearest_node(walls, [], cell, pending, balls)
        return {"triangles": triangles + fans.tolist(), "children": children}

    def tree_of_copies(self, pending: PendingRemnants, copies: Copies) -> Node:
        """Copies of any shape are taken away from the box, or from each triangle."""
        outside = outside_of(self.constraints, copies.frame, self._middle)

        def node(cell: Cell, parts: list[Obstacle]) -> Node:
            return pending.node(Remnant(cell, parts + outside, copies.frame, copies.known_count))

        if self._box:
            return self._box.tree(node(self._box.cell, copies.parts))
        assert self._outline is not None
        points = np.vstack([ring[:-1] for ring in self._unit_rings])
        groups = copies.holders(points)
        fans, triangles = self._outline.fans_and_triangles(groups)
        children = []
        for triangle in triangles:
            heed_budget()
            children.append(node(self._triangle(triangle), copies.reaching(points[triangle])))
        children += [copies.parts[k].leaf({"hull": []}) for k in groups[fans[:, 1]].tolist()]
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
            return ball_leaf(faces + own, ball, balls.are_round)
        assert split is not None
        return pending.deferred(partial(split.part, ball))

    return {"nearest": listed, "children": list(map(child, listed))}
