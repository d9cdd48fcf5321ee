"""Enclose the points of some pieces in small boxes, by bisection and exclusion."""

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.expansion import Expansion
from covering.arrays import Floats
from covering.bounds.distance.lifting import quadratic_equivalent
from covering.bounds.distance.nearest import point_near
from covering.bounds.overtime import overtime
from covering.budget import Budget, heed_budget
from covering.regions.piece import Piece
from covering.solvers.barrier.dual_bound import dual_bound

_REMEMBERED = 100
"""Each box is compared with so many of the latest solutions."""

_Box = tuple[Floats, tuple[Piece, ...]]
"""Its two corners, and the pieces that it may still meet."""


def remaining_boxes(
    parts: tuple[Piece, ...], whole: Floats, width: float, max_boxes: int, budget: Budget
) -> tuple[Floats, int, bool]:
    """The boxes that are not excluded, how many were examined, and whether all are small enough."""
    waiting: deque[_Box] = deque([(whole, parts)])
    kept: list[_Box] = []
    known: list[Floats] = []
    examined = 0
    with budget.abandoning():
        while waiting and len(waiting) + len(kept) <= max_boxes and not budget.spent:
            box, pieces = waiting[0]  # It stays there until it is decided.
            pieces = tuple(piece for piece in pieces if not _excludes(piece, box, known, budget))
            waiting.popleft()
            examined += 1
            budget.report("enclosing", examined=examined, boxes=len(waiting) + len(kept))
            if pieces and (box[1] - box[0]).max() > width:
                waiting.extend((half, pieces) for half in _halves(box))
            elif pieces:
                kept.append((box, pieces))
    boxes = np.array([box for box, _ in (*kept, *waiting)]).reshape(-1, *whole.shape)
    return boxes, examined, not waiting


def _about(piece: Piece, box: Floats) -> tuple[Expansion, Floats]:
    """The piece expanded about the box's middle, and how far the box reaches from there."""
    heed_budget()
    middle = box.mean(axis=0)
    expansion = Expansion(piece.inequalities, piece.equalities, [*map(Fraction, middle.tolist())])
    return expansion, np.abs(box - middle).max(axis=0) * (1 + 1e-12)


def _excludes(piece: Piece, box: Floats, known: list[Floats], budget: Budget) -> bool:
    """Whether the box surely misses the piece: by one constraint, or else by the dual bound.

    `known` collects the solutions that are met, as a box with one of them needs no test.
    """
    expansion, half_widths = _about(piece, box)
    if not expansion.violated.any():
        return False
    radius = math.hypot(*half_widths)
    local = expansion.at_scale(radius)
    if local.excludes_box(half_widths / radius):
        return True
    if any((np.abs(x - box.mean(axis=0)) <= half_widths).all() for x in known[-_REMEMBERED:]):
        return False
    quadrics = quadratic_equivalent(local.within_box(half_widths / radius))
    if quadrics is not None and dual_bound(quadrics, 1.0, budget, all_or_nothing=True).value >= 1:
        return True
    if (solution := solution_in(box, (piece,))) is not None:
        known.append(solution)
    return False


def _halves(box: Floats) -> tuple[Floats, Floats]:
    axis, first, second = (box[1] - box[0]).argmax(), box.copy(), box.copy()
    first[1, axis] = second[0, axis] = box[:, axis].mean()
    return first, second


def clusters_of(boxes: Floats, budget: Budget) -> Floats:
    """The boxes that are not yet grouped when overtime ends count as one cluster."""
    groups, is_left = [], np.ones(len(boxes), bool)
    with overtime(budget).abandoning():
        for group in _touching_groups(boxes):
            groups.append(boxes[group])
            is_left[group] = False
    if is_left.any():
        groups.append(boxes[is_left])
    hulls = [[group[:, 0].min(axis=0), group[:, 1].max(axis=0)] for group in groups]
    return np.array(hulls).reshape(-1, *boxes.shape[1:])


def _touching_groups(boxes: Floats) -> Iterator[list[int]]:
    """Each grows from one box. In many dimensions, the pairs that touch are too many to list."""
    if not len(boxes):
        return
    lower, upper = boxes[:, 0], boxes[:, 1]
    middles = (boxes.mean(axis=1) - lower[0]) / (upper - lower).max(axis=0)
    tree, is_new = KDTree(middles), np.ones(len(boxes), bool)
    for first in (k for k in range(len(boxes)) if is_new[k]):
        group, is_new[first] = [first], False
        for k in group:
            heed_budget()
            near = np.array(tree.query_ball_point(middles[k], 1.01, p=np.inf))
            near = near[is_new[near]]
            touching = near[((lower[near] <= upper[k]) & (lower[k] <= upper[near])).all(axis=1)]
            is_new[touching] = False
            group += touching.tolist()
            if not is_new.any():
                break
        yield group


def solution_in(box: Floats, pieces: tuple[Piece, ...]) -> Floats | None:
    for piece in pieces:
        expansion, half_widths = _about(piece, box)
        local = expansion.at_scale(math.hypot(*half_widths))
        # The middle itself may be a point where the Jacobian vanishes.
        point = point_near(piece, local, 0.01 * half_widths / local.scale)
        if point is not None:
            solution = np.array(point, dtype=float)
            if (np.abs(solution - box.mean(axis=0)) <= 1.001 * half_widths).all():
                return solution
    return None
