"""From a tree in floating point to one on a grid, with the radius that its rounded points bear."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from covering.arrays import Floats, Ints
from covering.bounds.radius.grid import FINE_STEP, Snapped, snap
from covering.bounds.radius.question import Question
from covering.budget import collector_paused
from covering.kernels.bounds.branching import NO_CASE, REFUSED, Nodes, in_preorder

LOSS = 0.01
"""The share of the gap that rounding the points may cost, and as much again the weights."""
USUAL_STEPS, USUAL_MARGINS = 30, 5
"""A point that moves by more steps of the grid, and more margins of a map, is in a thin part."""
FLOAT_ERROR = 1e-15
"""Of a distance in unit coordinates."""


@dataclass(frozen=True)
class Tree:
    """The nodes in the order of the file."""

    points: Floats
    children: Ints
    members: Ints
    """For each refused case, the nodes whose points refuse it, and then -1."""

    @staticmethod
    def of(nodes: Nodes, root: int) -> "Tree":
        shape = nodes.refusals.shape[1:]
        size = in_preorder(nodes, root, np.empty(0, np.int64), np.empty((0, *shape), np.int32))
        order, members = np.empty(size, np.int64), np.empty((size, *shape), np.int32)
        in_preorder(nodes, root, order, members)
        return Tree(nodes.points[order], nodes.children[order], members)

    def refusals(self) -> list[tuple[Any, Ints]]:
        """For each number of points, from two on: the cases with so many, and their nodes."""
        counts, groups = (self.members >= 0).sum(axis=2), []
        for count in range(1, self.members.shape[2] + 1):
            cases = np.nonzero((self.children == REFUSED) & (counts == count))
            groups.append((cases, np.column_stack([cases[0], self.members[cases][:, :count]])))
        return groups

    def radius(self, room: float) -> float:
        """The radius that the tree refutes, which may be above the one that it was made for.

        Its points are `room` from the kept centres, or more.
        """
        least = room**2
        for _, nodes in self.refusals():
            points = self.points[nodes]
            least = min(least, _variances(points, _best_weights(points)).min(initial=np.inf))
        return float(np.sqrt(least))


@collector_paused()
def write_tree(
    tree: Tree, question: Question, balls: int, radius: float, gap: float
) -> dict[str, Any] | None:
    """The bound for a tree that refutes `radius`, of which rounding may lose a little of `gap`."""
    distinct, places = np.unique(tree.points, axis=0, return_inverse=True)
    snapped = _on_a_grid(distinct, question, max(LOSS * gap / 10, FINE_STEP) * radius, radius)
    if not snapped.placed.all():
        return None
    grid = snapped.grid
    cells, merged = np.unique(snapped.cells, axis=0, return_inverse=True)
    names = merged.ravel()[places.ravel()]
    room = question.distances_to_kept(cells * grid.step).min() - FLOAT_ERROR
    rows, reach = tree_on_grid(tree, cells, names, room / grid.step, radius / grid.step, gap)
    return grid.bound(balls, len(question.kept), reach - 1, points=cells.tolist(), tree=rows)


def tree_on_grid(
    tree: Tree, cells: Ints, names: Ints, room: float, radius: float, gap: float
) -> tuple[list[Any], int]:
    """The nodes as the checker reads them, and a reach that they refute, in units of the grid.

    `names` has the cell of each node.
    """
    least, enough = min(room, 2 * radius), (radius * (1 - LOSS * gap)) ** 2
    entries = np.full(tree.children.shape, None, object)
    for cases, nodes in tree.refusals():
        whole = cells[names[nodes]]
        points = (whole - whole[:, :1]).astype(float)  # Floats may hold only the differences.
        weights = _short_weights(points, enough)
        least = min(least, np.sqrt(_variances(points, weights).min(initial=np.inf)))
        listed = np.empty((len(nodes), 2 * nodes.shape[1] - 1), np.int64)
        listed[:, ::2], listed[:, 1::2] = weights, names[nodes[:, 1:]]
        rows = listed[:, 1].tolist() if nodes.shape[1] == 2 else listed.tolist()
        entries[cases] = np.fromiter(rows, object, len(rows))
    counts = (tree.children != NO_CASE).sum(axis=1).tolist()
    rows = [[name, *row[:k]] for name, row, k in zip(names.tolist(), entries.tolist(), counts)]
    return rows, int(least * (1 - 1e-12)) - 1


def _on_a_grid(points: Floats, question: Question, step: float, radius: float) -> Snapped:
    usual = max(USUAL_STEPS * step, min(USUAL_MARGINS * question.margin, LOSS * radius))

    def loss(snapped: Snapped) -> float:
        if not snapped.placed.all():
            return np.inf
        return np.linalg.norm(snapped.points - points, axis=1).max() / usual

    return snap(question, points, step, loss)


def _best_weights(points: Floats) -> Floats:
    """For each set of points, the barycentric coordinates of its circumcentre, none below zero."""
    if points.shape[1] == 2:
        return np.ones(points.shape[:2])
    edges = points[:, 1:] - points[:, :1]
    gram = edges @ edges.transpose(0, 2, 1)
    squares = np.diagonal(gram, axis1=1, axis2=2)[..., None]
    ridge = np.eye(gram.shape[1]) * (1e-13 * squares + 1e-300)
    shares = np.linalg.solve(gram + ridge, squares / 2)[..., 0]
    return np.maximum(np.column_stack([1 - shares.sum(axis=1), shares]), 0)


def _short_weights(points: Floats, enough: float) -> Floats:
    """Whole weights with the fewest digits at which the variance is `enough`."""
    best = _best_weights(points)
    best /= best.max(axis=1, keepdims=True)
    weights, left = np.empty_like(best), np.arange(len(best))
    for top in (9, 99, 999, 99_999, 9_999_999):
        weights[left] = np.rint(best[left] * top)
        left = left[_variances(points[left], weights[left]) < enough]
    return weights


def _variances(points: Floats, weights: Floats) -> Floats:
    shares = weights / weights.sum(axis=1, keepdims=True)
    offsets = points - points[:, :1]
    offsets = offsets - (shares[..., None] * offsets).sum(axis=1, keepdims=True)
    return (shares * (offsets**2).sum(axis=2)).sum(axis=1)
