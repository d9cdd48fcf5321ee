"""Bracket the minimum of a polynomial on a region: a proved bound below, a point above."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.formulas import read_polynomial
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.bounds.minimum.bracket import TIGHT, Bracket
from covering.budget import Budget, Progress
from covering.kernels.jit import one_blas_thread
from covering.proof.cell import Node
from covering.regions.region import Region, pieces_of
from covering.status import Status
from covering.tasks.statement import Inequality, Provable, checked_file, read_means, region_for


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Provable):
    status: Status
    """solved if the bounds meet; else nearly_solved, undecided, unbounded or infeasible."""
    message: str
    variables: tuple[str, ...]
    seconds: float
    lower: float | None = None
    """Proved, and rounded down."""
    upper: float | None = None
    """The value at `minimizer`, rounded up."""
    minimizer: Floats | None = None
    """The lowest point that was found."""

    def __repr__(self) -> str:
        return f"<Bounds {self.status}: lower {self.lower}, upper {self.upper}>"


def minimize(
    objective: Any,
    on: Any = None,
    *,
    certificate: str | None = None,
    sos_degree: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """Bound the least value of `objective` on the region `on`. The options are those of `prove`."""
    means, region = read_means(certificate, sos_degree), region_for(objective, on)
    polynomial = read_polynomial(objective, region.variables)
    with Budget(time_limit, progress) as budget, one_blas_thread():
        pieces = [Bracket(polynomial, piece, means, budget) for piece in pieces_of(region)]
        bounds = _bounds(polynomial, region, pieces)
    if budget.spent and bounds.status in (Status.UNDECIDED, Status.NEARLY_SOLVED):
        bounds = replace(bounds, status=budget.spent)
    return replace(bounds, seconds=budget.elapsed)


def _bounds(polynomial: Polynomial, region: Region, pieces: list[Bracket]) -> Bounds:
    def answer(status: Status, message: str) -> Bounds:
        return Bounds(None, status, message, region.variables, 0.0)

    if not (inhabited := [piece for piece in pieces if piece.has_points]):
        absurd = Inequality(polynomial * 0, ">=", Fraction(1))
        if checked_file(region, [absurd], [piece.emptiness or {} for piece in pieces]):
            return answer(Status.INFEASIBLE, "the region is empty")
        return answer(Status.UNDECIDED, "no point of the region was found")
    if any(piece.falls_without_bound() for piece in inhabited):
        return answer(Status.UNBOUNDED, "the objective falls for ever along a ray in the region")
    lower, trees = _common_bound(pieces)
    file = (
        None
        if lower is None
        else checked_file(region, [Inequality(polynomial, ">=", lower)], trees)
    )
    best = min((piece for piece in pieces if piece.has_points), key=Bracket.value)
    upper, point = (exact := best.exact_point()) or best.rough_point()
    if file is None or lower is None:
        bounds = answer(Status.UNDECIDED, "no lower bound was proved")
    else:
        upper = max(upper, lower)
        if exact and upper - lower <= 20 * TIGHT * best.scale():
            bounds = answer(Status.SOLVED, "the bounds meet")
        else:
            bounds = answer(Status.NEARLY_SOLVED, "the lower bound is proved")
        bounds = replace(bounds, _file=file, lower=-_float_above(-lower) + 0.0)
    caveat = "" if exact else "; the upper one is from a point that is feasible only to 1e-9"
    bounds = replace(bounds, upper=_float_above(upper), minimizer=np.array(point, dtype=float))
    return replace(bounds, message=bounds.message + caveat)


def _common_bound(pieces: list[Bracket]) -> tuple[Fraction | None, list[Node]]:
    """One bound for all the pieces. The lowest piece goes first, as it decides the bound."""
    ranked = sorted(pieces, key=lambda p: p.value() if p.has_points else math.inf)
    for _ in range(2 * len(pieces)):
        lower, tree = ranked[0].lower_bound()
        if lower is None or tree is None:
            break
        trees = [tree if piece is ranked[0] else piece.proof_of(lower) for piece in pieces]
        if None not in trees:
            return lower, list(filter(None, trees))
        if not (stubborn := pieces[trees.index(None)]).has_points:
            break
        ranked.insert(0, stubborn)
    return None, []


def _float_above(value: Fraction) -> float:
    """The least float that is not below `value`, both as a binary number and as it prints."""
    result = float(value)
    while min(Fraction(result), Fraction(repr(result))) < value:
        result = math.nextafter(result, math.inf)
    return result
