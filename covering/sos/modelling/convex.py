"""Solve a program that is linear in its unknowns."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.monomials import Monomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.sdp.balancing import equilibrate
from covering.solvers.sdp.interior import solve_conic
from covering.solvers.sdp.optimality import ConicSolution, Errors
from covering.solvers.sdp.reduction import Reduced, reduce
from covering.solvers.sdp.standard import ConicProgram
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.exact.matrices import Exact
from covering.sos.modelling.forms import Number
from covering.sos.modelling.statement import Unknown, polynomials_of, table_of
from covering.status import NEARLY, Status

TOLERANCE = Errors(primal=1e-8, dual=1e-6, gap=1e-6)
"""Without an interior point, rounding the data moves the optimum by about 1e-7 already."""
_FEASIBILITY_TOLERANCE = replace(TOLERANCE, primal=1e-9)
"""Without an objective, the residual is the whole test."""
# On the edge of infeasibility the residual of ever larger points tends to zero. Their mark is a
# size far above the data's, and a duality gap that stays above 1%.
_SUSPECT_SIZE = 30.0
_CREDIBLE_GAP = 1e-2

UNCANCELLED = "some term of an identity can cancel against nothing"
MESSAGES = {
    Status.SOLVED: "the residuals and the duality gap are within the tolerance",
    Status.NEARLY_SOLVED: "the errors came down to {error:.0e}, short of the tolerance",
    Status.STALLED: "the errors stay at {error:.0e}, which decides nothing; the program may lie"
    " on the edge between feasible and infeasible",
    Status.INFEASIBLE: "no certificate of these degrees exists",
    Status.UNBOUNDED: "the program is feasible, and its objective has no bound",
    Status.TIME_LIMIT: "ran out of time; raise the time limit",
    Status.INTERRUPTED: "interrupted",
}


@dataclass(frozen=True)
class Squares:
    """A part zᵀ G z of a sum of squares. z has the `rows` as its coefficients over `monomials`."""

    unknown: Unknown
    monomials: tuple[Monomial, ...]
    rows: Exact
    gram: Exact

    def weights(self) -> Exact:
        """z as combinations of the unknown's own basis."""
        basis = self.unknown.basis
        return table_of(polynomials_of(self.rows, self.monomials), basis.monomials[: len(basis)])


@dataclass(frozen=True)
class ExactPoint:
    """A point to more digits than floats have, which the monomials of a high degree need."""

    coefficients: list[Fraction]
    objective: Fraction
    squares: list[Squares]
    multipliers: list[Fraction] | None = None


@dataclass(frozen=True)
class Ending:
    """How a method ended on a model."""

    status: Status
    message: str
    point: Floats | None = None
    """y, if it is feasible."""
    multipliers: Floats | None = None
    """For each row, or NaN where pruning left none."""
    infeasibility: float = math.inf
    exact: ExactPoint | None = None
    """`point` and `multipliers` before they were rounded."""
    ray: Sequence[Number] | None = None
    """λ, if the program is infeasible and its signs alone do not show that."""
    source: tuple[Reduced, ConicSolution] | None = None
    """Of a ray that was found in floats."""
    dual_infeasibility: float = 0.0
    escape: Floats | None = None
    """With products of unknowns, the y at which the objective was seen to fall without bound."""

    @classmethod
    def of(cls, status: Status, error: float = math.inf) -> Ending:
        return cls(status, MESSAGES[status].format(error=error))

    @classmethod
    def escaping(cls, y: Floats | None) -> Ending:
        return replace(cls.of(Status.UNBOUNDED), escape=y)

    @property
    def is_decided(self) -> bool:
        return self.status in (Status.SOLVED, Status.INFEASIBLE, Status.UNBOUNDED)

    def coefficients(self, model: ArrayModel) -> Sequence[Number]:
        return self.exact.coefficients if self.exact else (model.coefficients @ self.point).tolist()

    def objective(self, model: ArrayModel) -> float:
        """Infinite without a point."""
        if self.exact:
            return float(self.exact.objective)
        return math.inf if self.point is None else model.evaluate(self.point)[0]

    def moments(self, rows: Mapping[Monomial, int]) -> dict[Monomial, Fraction]:
        """The multipliers of an identity's rows, as far as they have any, or else the ray's."""
        if self.multipliers is None:
            return {m: Fraction(self.ray[row]) for m, row in rows.items()} if self.ray else {}
        values: Any = (self.exact and self.exact.multipliers) or self.multipliers
        known = np.isfinite(self.multipliers)
        return {m: Fraction(values[row]) for m, row in rows.items() if known[row]}

    def with_multipliers_times(self, factor: float) -> Ending:
        assert self.multipliers is not None
        exact = self.exact
        if exact and exact.multipliers:
            exact = replace(exact, multipliers=[Fraction(factor) * m for m in exact.multipliers])
        return replace(self, multipliers=factor * self.multipliers, exact=exact)

    def within(self, budget: Budget) -> Ending:
        """An undecided ending says so if the budget cut it short."""
        spent = None if self.is_decided else budget.spent
        return self if spent is None else replace(self, status=spent, message=MESSAGES[spent])


def solve_convex(program: ConicProgram, budget: Budget, library: str = "auto") -> Ending:
    """Solved, infeasible or unbounded, each on evidence that `assess` has checked; or why not."""
    reduced = reduce(program)
    if reduced is None:
        return Ending(Status.INFEASIBLE, UNCANCELLED)
    tolerance = TOLERANCE if program.costs.any() else _FEASIBILITY_TOLERANCE
    found = solve_conic(reduced.program, budget, tolerance, library)
    if found.status is Status.PRIMAL_INFEASIBLE:
        ray = np.nan_to_num(reduced.dual(found.dual)).tolist()
        return replace(Ending.of(Status.INFEASIBLE), ray=ray, source=(reduced, found))
    if found.status is Status.DUAL_INFEASIBLE:
        # A ray makes the program unbounded only if there is a point to start from.
        start = solve_convex(without_costs(program), budget, library)
        if start.status is Status.SOLVED:
            ending = Ending.of(Status.UNBOUNDED)
            return replace(ending, source=(reduced, found), infeasibility=start.infeasibility)
        return start if start.point is None else Ending.of(Status.STALLED, start.infeasibility)
    errors = found.errors
    ending = Ending.of(found.status, errors.worst)
    ending = replace(ending, infeasibility=errors.primal, dual_infeasibility=errors.dual)
    if errors.primal > NEARLY * tolerance.primal:
        return ending
    if found.status is Status.STALLED and errors.gap > _CREDIBLE_GAP:
        return ending
    if found.size > _SUSPECT_SIZE and not budget.spent:
        doubt = _doubt_of_feasibility(reduced.program, budget, library)
        if doubt > _CREDIBLE_GAP:
            return Ending.of(budget.spent or Status.STALLED, doubt)
    return replace(ending, point=reduced.primal(found.primal), multipliers=reduced.dual(found.dual))


def _doubt_of_feasibility(program: ConicProgram, budget: Budget, library: str) -> float:
    """The relative error of the least trace. It stays large if nothing is feasible."""
    scaled = equilibrate(without_costs(program)).program
    trace = np.equal(*program.blocks.lines).astype(float)
    trace[: program.blocks.free] = 0.0
    tolerance = replace(TOLERANCE, dual=_CREDIBLE_GAP, gap=_CREDIBLE_GAP)
    least = solve_conic(replace(scaled, costs=trace, offset=1.0), budget, tolerance, library)
    return math.inf if least.status is Status.PRIMAL_INFEASIBLE else least.errors.gap


def without_costs(program: ConicProgram) -> ConicProgram:
    return replace(program, costs=np.zeros(len(program.costs)), offset=0.0)
