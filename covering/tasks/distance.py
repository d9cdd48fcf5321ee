"""Bracket the distance from a point to a region, which may be unbounded."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.polynomial import Polynomial, exact
from covering.arrays import Floats
from covering.bounds.distance.nearest import offset
from covering.bounds.distance.outline import Bracket, ground_distance, plane_distance
from covering.bounds.distance.piece import TIGHT, PieceDistance
from covering.budget import Budget, Progress
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.regions.formats.numbers import read_number
from covering.regions.geography import require_degrees
from covering.regions.piece import Point
from covering.regions.region import Region, pieces_of, projection_of
from covering.sos.certificates.generators import basic_pieces
from covering.status import Status
from covering.tasks.question import read_means


@dataclass(frozen=True, eq=False)
class Distance:
    """In the region's own units, or in kilometres if it is in longitude and latitude."""

    status: Status
    """solved if the bounds meet, nearly_solved if a gap remains, undecided without a point."""
    message: str
    lower: float
    """No point of the region is nearer."""
    upper: float | None
    """The distance to `nearest`."""
    nearest: Floats | None
    """The nearest point of the region that was found."""
    variables: tuple[str, ...]
    seconds: float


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
    region = Region(region)
    origin = read_point(point, region)
    if not pieces_of(region):
        raise InputError("the region is empty")
    read_means(None, sos_degree)
    tighten = tighten or sos_degree is not None
    with Budget(time_limit, progress) as budget, one_blas_thread():
        if projection := projection_of(region):
            degrees = np.array(origin, dtype=float)
            require_degrees(degrees[None], "give the point in degrees, as the region is")
            bracket = ground_distance(projection.outline, degrees)
        else:
            bracket = _over_pieces(region, origin, tighten, sos_degree, budget)
    status, message = _verdict(bracket, budget, tighten)
    upper = None if bracket.nearest is None else float(bracket.upper)
    return Distance(
        status,
        message,
        float(bracket.lower),
        upper,
        bracket.nearest,
        region.variables,
        budget.elapsed,
    )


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
        shown = ", ".join(region.variables[:8]) + ", ..." * (region.dimension > 8)
        raise InputError(
            f"{name} has {len(values)} coordinates, but the region has {region.dimension} ({shown})"
        )
    try:
        return tuple(map(read_number, values))
    except InputError as problem:
        raise InputError(f"{name} is wrong: {problem}") from None


def _over_pieces(
    region: Region, point: Point, tighten: bool, sos_degree: int | None, budget: Budget
) -> Bracket:
    pieces = pieces_of(region)
    brackets = [plane_distance(p.rings, point) for p in pieces if p.rings and not p.signs]
    parts = basic_pieces([p for p in pieces if p.signs or not p.rings])
    solvers = sorted((PieceDistance(p, point, budget) for p in parts), key=lambda s: s.lower)
    ceiling = min((bracket.upper for bracket in brackets), default=math.inf)
    for solver in solvers:
        solver.solve(ceiling)
        ceiling = min(ceiling, solver.upper)

    def overall() -> Bracket:
        found = brackets + [solver.bracket for solver in solvers]
        return replace(min(found, key=lambda b: b.upper), lower=min(b.lower for b in found))

    if tighten and not _is_tight(overall()) and not budget.spent:
        _tighten(region, point, solvers, sos_degree, budget)
    return overall()


def _tighten(
    region: Region,
    point: Point,
    solvers: list[PieceDistance],
    sos_degree: int | None,
    budget: Budget,
) -> None:
    """Minimise the squared distance with a proved bound, where it could still be least."""
    # The provers are slow to import, and most distances need none.
    from covering.tasks.minimize import minimize

    n, scale = len(point), min(solver.upper for solver in solvers)
    square = Polynomial.sum(n, ((x - at) ** 2 for x, at in zip(Polynomial.variables(n), point)))
    formula, reach = square.text(region.variables), math.inf
    if scale < math.inf:
        reach = float(f"{1.1 * scale:.2g}")
        ball = f"{formula} <= {exact(reach) ** 2}"
        region = region & Region(ball, variables=region.variables)
    seconds = budget.seconds and max(budget.remaining, 1e-3)
    bounds = minimize(
        formula, region, sos_degree=sos_degree, time_limit=seconds, progress=budget.progress
    )
    for solver in solvers:
        if bounds.lower is not None and bounds.lower > 0:
            solver.lower = max(solver.lower, min(reach, math.sqrt(bounds.lower)) * (1 - 1e-15))
        if bounds.minimizer is not None:
            step = offset(tuple(map(Fraction, bounds.minimizer.tolist())), point)
            length = math.hypot(*step) or 1.0
            solver.offer(solver.expansion.at_scale(length), step / length)


def _is_tight(bracket: Bracket) -> bool:
    return bracket.lower >= bracket.upper * (1 - TIGHT)


def _verdict(bracket: Bracket, budget: Budget, tightened: bool) -> tuple[Status, str]:
    if bracket.upper == 0:
        return Status.SOLVED, "the point is in the region"
    if _is_tight(bracket):
        return Status.SOLVED, "the bounds meet, so no point is nearer than this one"
    if spent := budget.spent:
        return spent, "these are the bounds so far"
    if bracket.nearest is None:
        return Status.UNDECIDED, "no point of the region was found; it may be empty"
    advice = "a higher --sos-degree" if tightened else "--tighten"
    return Status.NEARLY_SOLVED, f"a gap remains between the bounds; {advice} may close it"
