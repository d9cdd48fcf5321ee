"""Bracket the minimum of a function on a region: a proved bound below, a point above."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.formulas import read_function
from covering.algebra.typesetting.formulas import typeset
from covering.arrays import Floats
from covering.bounds.inequality.decide import domain_trees
from covering.bounds.minimum.bracket import Bracket
from covering.bounds.minimum.pieces import find_minimum
from covering.budget import Budget, Progress
from covering.display import Line, Row
from covering.errors import within_floats
from covering.kernels.jit import one_blas_thread
from covering.proof.checker import InvalidProof
from covering.proof.statement import Inequality, proof_file
from covering.regions.region import pieces_of
from covering.sos.certificates.positivstellensatz import Certificate
from covering.status import NEARLY, Status
from covering.tasks.answer import Answer, domain_row, located, upper_bound
from covering.tasks.question import OUR_FAULT, UNCONFIRMED, Provable, advice, read_means, region_for
from covering.tasks.reading import read_within


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Provable, Answer):
    status: Status
    """solved if the bounds meet; nearly_solved or stalled if a gap remains; or another cause."""
    message: str
    variables: tuple[str, ...]
    seconds: float
    lower: float | None = None
    """Proved, and rounded down."""
    upper: float | None = None
    """The value at `minimizer`, rounded up."""
    minimizer: Floats | None = None
    """The lowest point that was found."""
    confirmed: bool = False
    """Whether `upper` surely holds: the region has a point at `minimizer`, or right beside it."""

    def __repr__(self) -> str:
        return f"<Bounds {self.status}: lower {self.lower}, upper {self.upper}>"

    def _headline(self) -> Line:
        return Line(f"{self.status}: {self.message}", title="Minimum")

    def _findings(self) -> Iterator[Row]:
        is_bounded = self.proved and self.lower is not None
        yield "lower bound", f"{self.lower!r}, proved" if is_bounded else "none"
        if self.minimizer is not None:
            yield "upper bound", upper_bound(repr(self.upper), self.confirmed)
            yield "lowest point found", located(self.variables, self.minimizer)


@within_floats()
def minimize(
    objective: Any,
    on: Any = None,
    *,
    certificate: str | Certificate | None = None,
    sos_degree: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """Bound the least value of `objective` on the region `on`. The options are those of `prove`."""
    means, budget = read_means(certificate, sos_degree), Budget(time_limit, progress)
    with read_within(budget):
        region = region_for(objective, on)
        polynomial, definitions = read_function(objective, region.variables)
    pieces, file, fault = pieces_of(region), None, None
    with budget, one_blas_thread():
        domains = [domain_trees(definitions, region.variables, piece, budget) for piece in pieces]
        found = find_minimum(polynomial, definitions, pieces, means, budget)
        doubt = next((doubt for _, doubt in domains if doubt), None)
        if len(found.trees) == len(pieces) and not doubt:
            claim = Inequality(polynomial * 0, ">=", Fraction(1))  # True on an empty region.
            if found.lower is not None:
                claim = Inequality(polynomial, ">=", found.lower)
            trees = [tree for own, (more, _) in zip(found.trees, domains) for tree in (own, *more)]
            try:
                file = proof_file(region, [claim], definitions, trees)
            except InvalidProof as problem:
                fault = OUR_FAULT.format(problem)
    status, message = _outcome(found, file is not None, doubt)
    if fault:
        status, message = Status.NUMERICAL_ERROR, fault
    if budget.spent and status in (Status.UNDECIDED, Status.NEARLY_SOLVED, Status.STALLED):
        status = budget.spent
    elif status in (Status.UNDECIDED, Status.STALLED):
        message += advice([polynomial], region, means)
    bounds = Bounds(None, status, message, region.variables, budget.elapsed)
    if file and found.lower is not None:
        bounds = replace(bounds, _file=file, lower=-_float_above(-found.lower) + 0.0)
    if point := found.point:
        upper = _float_above(point.value if found.lower is None else max(point.value, found.lower))
        bounds = replace(
            bounds,
            message=message if point.is_confirmed else message + UNCONFIRMED,
            upper=upper,
            minimizer=np.array(point.place, dtype=float),
            confirmed=point.is_confirmed,
        )
    return bounds._to([("minimise", typeset(objective, region.variables)), domain_row(region, on)])


def _outcome(found: Bracket, is_proved: bool, doubt: str | None) -> tuple[Status, str]:
    if found.is_unbounded:
        return Status.UNBOUNDED, "the objective falls for ever along a ray in the region"
    if not is_proved:
        missing = "no lower bound was proved" if found.point else "no point of the region was found"
        return Status.UNDECIDED, doubt or missing
    if found.lower is None:
        return Status.INFEASIBLE, "the region is empty"
    if found.meets() and found.point and found.point.is_confirmed:
        return Status.SOLVED, "the bounds meet"
    if found.meets(looser=NEARLY):
        return Status.NEARLY_SOLVED, "the lower bound is proved, and the bounds nearly meet"
    return Status.STALLED, "the lower bound is proved, but a gap remains"


def _float_above(value: Fraction) -> float:
    """The least float that is not below `value`, both as a binary number and as it prints."""
    result = float(value)
    while min(Fraction(result), Fraction(repr(result))) < value:
        result = math.nextafter(result, math.inf)
    return result
