"""Bracket the distance from a point to a region, which may be unbounded."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from covering.algebra.typesetting.formulas import typeset_point
from covering.arrays import Floats
from covering.bounds.distance.outline import DistanceBounds, ground_distance
from covering.bounds.distance.piece import TIGHT
from covering.bounds.distance.region import distance_to
from covering.budget import Budget, Progress
from covering.display import Line, Row
from covering.errors import InputError, within_floats
from covering.kernels.jit import one_blas_thread
from covering.regions.formats.numbers import read_number
from covering.regions.geography import require_degrees
from covering.regions.piece import Point
from covering.regions.region import (
    Region,
    area_of,
    pieces_of,
    projection_of,
    typeset_region,
    unit_of,
)
from covering.status import NEARLY, Status
from covering.tasks.answer import Answer, located, upper_bound
from covering.tasks.printing import axes_of
from covering.tasks.question import UNCONFIRMED, read_means
from covering.tasks.reading import read_within


@dataclass(frozen=True, eq=False, repr=False)
class Distance(Answer):
    """In the region's own units, or in kilometres if it is in longitude and latitude."""

    status: Status
    """solved if the bounds meet, nearly_solved or stalled with a gap, undecided with no point."""
    message: str
    lower: float
    """No point of the region is nearer."""
    upper: float | None
    """The distance to `nearest`."""
    nearest: Floats | None
    """The nearest point of the region that was found."""
    variables: tuple[str, ...]
    seconds: float
    confirmed: bool = False
    """Whether `upper` surely holds: the region has a point at `nearest`, or right beside it."""

    def __repr__(self) -> str:
        return f"<Distance {self.status}: lower {self.lower}, upper {self.upper}>"

    def _headline(self) -> Line:
        return Line(f"{self.status}: {self.message}", title="Distance")

    def _findings(self) -> Iterator[Row]:
        yield "lower bound", f"{self.lower!r}, with no proof file"
        if self.nearest is not None:
            yield "upper bound", upper_bound(repr(self.upper), self.confirmed)
            yield "nearest point found", typeset_point(self.nearest)


@within_floats()
def distance(
    region: Any,
    point: Any,
    *,
    tighten: bool = False,
    sos_degree: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Distance:
    """Bound the distance from `point` to `region` by the Lagrangian dual and by a feasible point.

    With `tighten`, a gap that remains is narrowed by the sum-of-squares hierarchy. `sos_degree`
    fixes the total degree there, and implies `tighten`.
    """
    budget = Budget(time_limit, progress)
    with read_within(budget):
        region = area_of(region)
    origin = read_point(point, region)
    if not pieces_of(region):
        raise InputError("the region is empty")
    means = read_means(None, sos_degree)
    tighten = tighten or sos_degree is not None
    with budget, one_blas_thread():
        if projection := projection_of(region):
            degrees = np.array(origin, dtype=float)
            require_degrees(degrees[None], "give the point in degrees, as the region is")
            bounds = ground_distance(projection.outline, degrees)
        else:
            bounds = distance_to(pieces_of(region), origin, means if tighten else None, budget)
    status, message = _outcome(bounds, budget, tighten)
    upper = None if bounds.nearest is None else float(bounds.upper)
    question: list[Row] = [("from", located(axes_of(region), list(map(float, origin))))]
    question.append(("to", typeset_region(region)))
    if unit := unit_of(region):
        question.append(("unit", unit))
    return Distance(
        status,
        message if bounds.is_confirmed else message + UNCONFIRMED,
        float(bounds.lower),
        upper,
        bounds.nearest,
        region.variables,
        budget.elapsed,
        bounds.nearest is not None and bounds.is_confirmed,
    )._to(question)


def read_point(point: Any, region: Region, name: str = "the point") -> Point:
    """From numbers, a mapping by variable, or text such as "1, 2" or "(1/2 -3)"."""
    if isinstance(point, str):
        point = re.split(r"\s*[,;]\s*|\s+", point.strip().strip("()[]").strip())
    elif hasattr(point, "items"):
        named = {str(key): value for key, value in point.items()}
        if sorted(named) != sorted(region.variables):
            raise InputError(f"{name} must give exactly {', '.join(region.variables)}")
        point = [named[variable] for variable in region.variables]
    values = np.array(point, dtype=object).ravel().tolist()
    if len(values) != region.dimension:
        shown = ", ".join(region.variables[:8]) + (", ..." if region.dimension > 8 else "")
        raise InputError(
            f"{name} has {len(values)} coordinates, but the region has {region.dimension} ({shown})"
        )
    try:
        return tuple(map(read_number, values))
    except InputError as problem:
        raise InputError(f"{name} is wrong: {problem}") from None


def _outcome(bounds: DistanceBounds, budget: Budget, tightened: bool) -> tuple[Status, str]:
    gap = 1 - bounds.lower / bounds.upper if 0 < bounds.upper < math.inf else math.inf
    if bounds.upper == 0:
        return Status.SOLVED, "the point is in the region"
    if gap <= TIGHT and bounds.is_confirmed:
        return Status.SOLVED, "the bounds meet, so no point is nearer than this one"
    if spent := budget.spent:
        return spent, "these are the bounds so far"
    if bounds.nearest is None:
        return Status.UNDECIDED, "no point of the region was found; it may be empty"
    if gap <= NEARLY * TIGHT:
        return Status.NEARLY_SOLVED, "the bounds nearly meet"
    advice = "a higher --sos-degree" if tightened else "--tighten"
    return Status.STALLED, f"a gap remains between the bounds; {advice} may close it"
