"""Enclose the real solutions of a system in a box, by bisection and exclusion."""

import math
from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from covering.algebra.expansion import Expansion
from covering.arrays import Floats
from covering.bounds.distance.lifting import quadratic_equivalent
from covering.bounds.distance.nearest import point_near
from covering.budget import Budget, Progress
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.regions.piece import Piece
from covering.regions.region import Region, pieces_of, projection_of
from covering.solvers.barrier.dual_bound import dual_bound
from covering.sos.certificates.generators import basic_pieces
from covering.status import Status
from covering.tasks.distance import read_point

_REMEMBERED = 100

_Box = tuple[Floats, tuple[Piece, ...]]
"""Its two corners, and the pieces that it may still meet."""


@dataclass(frozen=True, eq=False)
class Enclosure:
    """Whatever the status, every solution in the search box lies in one of `boxes`."""

    status: Status
    """solved if every box is as small as was asked."""
    boxes: Floats
    """The lower and the upper corner of each box: the shape is (boxes, 2, variables)."""
    clusters: Floats
    """In the same way, the smallest box around each group of boxes that touch."""
    solutions: Floats
    """One solution from each cluster where Newton's method found one."""
    examined: int
    variables: tuple[str, ...]
    seconds: float


def enclose(
    region: Any,
    lower: Any,
    upper: Any,
    *,
    width: float | None = None,
    max_boxes: int = 20_000,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Enclosure:
    """Boxes that hold all points of `region` between the corners `lower` and `upper`.

    A single number stands for all coordinates of a corner. Boxes are halved until no side exceeds
    `width`, by default a thousandth of the longest, or until there are `max_boxes` of them.
    """
    region = Region(region)
    if projection_of(region):
        raise InputError("the region is in longitude and latitude: take it as planar here")
    box = _read_box(lower, upper, region)
    width = float((box[1] - box[0]).max()) / 1000 if width is None else width
    if not isinstance(width, Real) or not width > 1e-13 * np.abs(box).max():
        raise InputError(f"the width must be a positive number that floats resolve, not {width!r}")
    if not isinstance(max_boxes, Integral) or max_boxes < 1:
        raise InputError(f"max_boxes must be a whole number, at least 1, not {max_boxes!r}")

    parts = basic_pieces(pieces_of(region))
    waiting: deque[_Box] = deque([(box, parts)])
    kept: list[_Box] = []
    known: list[Floats] = []
    examined = 0
    with Budget(time_limit, progress) as budget, one_blas_thread():
        while waiting and len(waiting) + len(kept) <= max_boxes and not budget.spent:
            box, pieces = waiting.popleft()
            pieces = tuple(piece for piece in pieces if not _excludes(piece, box, known, budget))
            examined += 1
            budget.report("enclosing", examined=examined, boxes=len(waiting) + len(kept))
            if pieces and (box[1] - box[0]).max() > width:
                waiting.extend((half, pieces) for half in _halves(box))
            elif pieces:
                kept.append((box, pieces))
        status = (budget.spent or Status.ITERATION_LIMIT) if waiting else Status.SOLVED
        boxes = np.array([box for box, _ in (*kept, *waiting)]).reshape(-1, 2, region.dimension)
        clusters = _clusters(boxes)
        found = (_solution_in(cluster, parts) for cluster in clusters if not budget.spent)
        solutions = np.array([x for x in found if x is not None]).reshape(-1, region.dimension)
    return Enclosure(status, boxes, clusters, solutions, examined, region.variables, budget.elapsed)


def _read_box(lower: Any, upper: Any, region: Region) -> Floats:
    """Rounded outward."""
    corners = []
    for corner, name, outward in ((lower, "the lower corner", -1), (upper, "the upper corner", 1)):
        values = [corner] * region.dimension if isinstance(corner, Real) else corner
        corners.append(
            [
                float(x) if x == float(x) else math.nextafter(x, outward * math.inf)
                for x in read_point(values, region, name)
            ]
        )
    box = np.array(corners)
    if not region.dimension or not (box[0] < box[1]).all():
        raise InputError("the lower corner must be below the upper one in every coordinate")
    return box


def _about(piece: Piece, box: Floats) -> tuple[Expansion, Floats]:
    """The piece expanded about the box's middle, and how far the box reaches from there."""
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
    if (solution := _solution_in(box, (piece,))) is not None:
        known.append(solution)
    return False


def _halves(box: Floats) -> tuple[Floats, Floats]:
    axis, first, second = (box[1] - box[0]).argmax(), box.copy(), box.copy()
    first[1, axis] = second[0, axis] = box[:, axis].mean()
    return first, second


def _clusters(boxes: Floats) -> Floats:
    if not len(boxes):
        return boxes
    middles = (boxes.mean(axis=1) - boxes[0, 0]) / (boxes[:, 1] - boxes[:, 0]).max(axis=0)
    pairs = KDTree(middles).query_pairs(1.01, p=np.inf, output_type="ndarray")
    touching = (boxes[pairs, 0].max(axis=1) <= boxes[pairs, 1].min(axis=1)).all(axis=1)
    graph = coo_array((np.ones(touching.sum()), pairs[touching].T), shape=(len(boxes),) * 2)
    count, labels = csgraph.connected_components(graph, directed=False)
    groups = (boxes[labels == label] for label in range(count))
    return np.array([[group[:, 0].min(axis=0), group[:, 1].max(axis=0)] for group in groups])


def _solution_in(box: Floats, pieces: tuple[Piece, ...]) -> Floats | None:
    for piece in pieces:
        expansion, half_widths = _about(piece, box)
        local = expansion.at_scale(math.hypot(*half_widths))
        # The middle itself may be a point where the Jacobian vanishes.
        point = point_near(piece, local, 0.01 * half_widths / local.scale)
        if (
            point
            and (np.abs(np.array(point, float) - box.mean(axis=0)) <= 1.001 * half_widths).all()
        ):
            return np.array(point, dtype=float)
    return None
