"""Enclose the real solutions of a system in a box, by bisection and exclusion."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from covering.algebra.typesetting.formulas import typeset_point
from covering.arrays import Floats
from covering.bounds.distance.exclusion import clusters_of, remaining_boxes, solution_in
from covering.budget import Budget, Progress
from covering.display import Line, Row
from covering.errors import InputError, within_floats
from covering.kernels.jit import one_blas_thread
from covering.regions.convex_parts import basic_pieces
from covering.regions.region import Region, area_of, pieces_of, projection_of, typeset_region
from covering.status import Status
from covering.tasks.answer import Answer, located
from covering.tasks.distance import read_point
from covering.tasks.naming import counted
from covering.tasks.reading import read_within

SOLUTIONS_IN_NOTEBOOK = 12


@dataclass(frozen=True, eq=False, repr=False)
class Enclosure(Answer):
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

    def __repr__(self) -> str:
        return f"<Enclosure {self._summary()}>"

    def _summary(self) -> str:
        boxes = counted(len(self.boxes), "box", "boxes")
        return f"{self.status}: {boxes} in {counted(len(self.clusters), 'cluster')}"

    def _headline(self) -> Line:
        return Line(self._summary(), title="Enclosure")

    def _findings(self) -> Iterator[Row]:
        yield "boxes examined", f"{self.examined:,}"
        if len(self.boxes):
            yield "longest side", f"{np.ptp(self.boxes, axis=1).max():.3g}"
        yield "solutions found", f"{len(self.solutions):,}, in floating point"
        for solution in self.solutions[:SOLUTIONS_IN_NOTEBOOK]:
            yield "", typeset_point(solution)
        if (hidden := len(self.solutions) - SOLUTIONS_IN_NOTEBOOK) > 0:
            yield "", f"and {hidden:,} more"


@within_floats()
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
    budget = Budget(time_limit, progress)
    with read_within(budget):
        region = area_of(region)
        parts = basic_pieces(pieces_of(region))
    if projection_of(region):
        raise InputError("the region is in longitude and latitude: take it as planar here")
    box = _read_box(lower, upper, region)
    width = float((box[1] - box[0]).max()) / 1000 if width is None else width
    if not isinstance(width, Real) or not width > 1e-13 * np.abs(box).max():
        raise InputError(f"the width must be a positive number that floats resolve, not {width!r}")
    if not isinstance(max_boxes, Integral) or max_boxes < 1:
        raise InputError(f"max_boxes must be a whole number, at least 1, not {max_boxes!r}")

    with budget, one_blas_thread():
        boxes, examined, is_done = remaining_boxes(parts, box, width, max_boxes, budget)
        status = Status.SOLVED if is_done else budget.spent or Status.ITERATION_LIMIT
        clusters = clusters_of(boxes, budget)
        found = []
        with budget.abandoning():
            for cluster in clusters:
                found.append(solution_in(cluster, parts))
    solutions = np.array([x for x in found if x is not None]).reshape(-1, region.dimension)
    names = region.variables
    corners = (*located(names, box[0]), " and ", typeset_point(box[1]))
    enclosure = Enclosure(status, boxes, clusters, solutions, examined, names, budget.elapsed)
    return enclosure._to([("points of", typeset_region(region)), ("between", corners)])


def _read_box(lower: Any, upper: Any, region: Region) -> Floats:
    """Rounded outward."""
    corners = []
    for corner, name, outward in ((lower, "the lower corner", -1), (upper, "the upper corner", 1)):
        values = [corner] * region.dimension if isinstance(corner, Real) else corner
        point, away = read_point(values, region, name), outward * math.inf
        corners.append([float(x) if x == float(x) else math.nextafter(x, away) for x in point])
    box = np.array(corners)
    if not region.dimension or not (box[0] < box[1]).all():
        raise InputError("the lower corner must be below the upper one in every coordinate")
    return box
