"""Maximise logarithms of determinants, as a statement with a linear objective.

det M ≥ Π Lᵢᵢ for a triangular L with [[M, L], [Lᵀ, diag L]] ⪰ 0, and some L gives equality. So the
logarithms rise with the geometric mean of all the Lᵢᵢ, which blocks of order 2 bound from below.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.sos.modelling import forms
from covering.sos.modelling.convex import TOLERANCE, Ending
from covering.sos.modelling.determinants import Entries, Logarithms
from covering.sos.modelling.forms import Form, Number
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.methods import solve_statement
from covering.sos.modelling.statement import Domain, Requirement, Statement, Unknown, UnknownBasis
from covering.status import Status, status_at

_MOST_SOLVES = 3
"""One finds the size of the matrices. Another is spare, for when that was only noise."""
_LEAST_MEAN = 0.25
"""The solvers' gap is relative to the mean plus at most 1, so it says little of a smaller mean."""
_NEGLIGIBLE_SHARE = 1e-2
"""A correlation below this changes the condition of a matrix by a few percent."""
_NOT_DEFINITE = "no feasible point was found at which the matrices in the logarithms are definite"
_UNSETTLED = "the logarithm did not settle; its matrix may be singular at every feasible point"


class Answer(NamedTuple):
    lowered: LoweredStatement | None
    ending: Ending
    minimized: float | None = None
    """Minus the logarithms, at the ending's point."""


def with_mean_as_objective(statement: Statement, logarithms: Logarithms) -> Statement:
    """Maximise the t for which Σ count · log det M = degree · log t."""
    hidden = _Hidden(statement)
    leaves = [
        (entry, count)
        for matrix, count in zip(logarithms.matrices, logarithms.counts)
        for entry in hidden.factor_diagonal(matrix)
    ]
    objective = forms.scaled(hidden.geometric_mean(leaves), -1)
    unknowns, requirements = tuple(hidden.unknowns), tuple(hidden.requirements)
    return replace(statement, unknowns=unknowns, requirements=requirements, objective=objective)


def solve_logarithms(
    statement: Statement, logarithms: Logarithms, method: str, budget: Budget
) -> Answer:
    """Solve again, in the units in which the last matrices are I, until the logarithm is sure."""
    best = None
    for _ in range(_MOST_SOLVES):
        restated = with_mean_as_objective(statement, logarithms)
        lowered, ending = solve_statement(restated, method, budget)
        if lowered is None or ending.point is None:
            if ending.status is Status.INFEASIBLE:
                message = f"{ending.message}, with the matrices in the logarithms semidefinite"
                ending = replace(ending, message=message)
            best = best or Answer(lowered, ending)
            break
        coefficients = lowered.move.stated_coefficients(ending.coefficients(lowered.model))
        try:
            roots = [np.linalg.cholesky(_at(m, coefficients)) for m in logarithms.matrices]
        except np.linalg.LinAlgError:
            best = best or Answer(lowered, Ending(Status.STALLED, _NOT_DEFINITE))
            break
        total = sum(
            2 * c * np.log(np.diag(root)).sum() for c, root in zip(logarithms.counts, roots)
        )
        value = float(logarithms.constant + logarithms.factor * total)
        ending = _judged(lowered, ending, logarithms, total)
        if best is None or best.ending.status is not Status.NEARLY_SOLVED or ending.is_decided:
            best = Answer(lowered, ending, -value)
        if ending.is_decided or budget.spent:
            break
        logarithms = _in_units_of(roots, logarithms)
    assert best is not None
    return best._replace(ending=best.ending.within(budget))


def _judged(
    lowered: LoweredStatement, ending: Ending, logarithms: Logarithms, total: float
) -> Ending:
    """With the status and the multipliers of the logarithms. `total` is Σ count · log det M."""
    assert ending.point is not None
    model, degree = lowered.model, logarithms.degree
    mean = math.exp(total / degree)
    bounds = [-ending.objective(model)]
    if ending.multipliers is not None:
        if model.is_linear and ending.exact is None:  # An exact one has a proved gap.
            bounds.append(-np.nansum(ending.multipliers * model.linearized().right_side))
        ending = ending.with_multipliers_times(logarithms.factor * degree / mean)
    if ending.status not in (Status.SOLVED, Status.NEARLY_SOLVED):
        return ending
    if mean < _LEAST_MEAN:
        return replace(ending, status=Status.STALLED, message=_UNSETTLED)
    error = degree / max(logarithms.counts) * max(abs(bound / mean - 1) for bound in bounds)
    status = status_at(error / TOLERANCE.gap)
    if status is Status.SOLVED:
        return ending
    return replace(ending, status=status, message=f"the logarithm may be off by {error:.0e}")


def _at(matrix: Entries, coefficients: Sequence[Number]) -> Floats:
    rows = [[sum(forms.substituted(e, coefficients).values()) for e in row] for row in matrix]
    return np.array(rows, dtype=float)


def _in_units_of(roots: Sequence[Floats], logarithms: Logarithms) -> Logarithms:
    """The same objective, with each M as T M Tᵀ for a rational T near the inverse of its root."""
    constant, matrices = logarithms.constant, []
    for root, count, matrix in zip(roots, logarithms.counts, logarithms.matrices):
        inverse = np.tril(np.linalg.inv(root))
        # Entries that are only the solver's noise would spoil the sparsity and the scaling.
        shares = np.abs(inverse) * np.linalg.norm(root, axis=1)
        inverse[np.tril(shares < _NEGLIGIBLE_SHARE, -1)] = 0.0
        change = [list(map(Fraction, row)) for row in inverse.tolist()]
        matrices.append(_times_transpose(change, _times_transpose(change, matrix)))
        constant -= 2 * logarithms.factor * count * np.log(np.diag(inverse)).sum()
    return replace(logarithms, constant=constant, matrices=tuple(matrices))


def _times_transpose(left: list[list[Fraction]], right: Entries) -> Entries:
    return [
        [forms.total(forms.scaled(e, a) for a, e in zip(row, other) if a) for other in right]
        for row in left
    ]


class _Hidden:
    """A statement's unknowns and requirements, and more under names that no user can give."""

    def __init__(self, statement: Statement) -> None:
        self.unknowns, self.requirements = list(statement.unknowns), list(statement.requirements)

    def factor_diagonal(self, matrix: Entries) -> list[Form]:
        """Numbers whose product can rise to det M, and no higher."""
        n = len(matrix)
        if n == 1:
            return matrix[0]
        factor = {(i, j): self._number() for i in range(n) for j in range(i + 1)}
        upper = {(i, j): matrix[i][j] for i in range(n) for j in range(i, n)}
        upper |= {(i, n + j): entry for (i, j), entry in factor.items()}
        upper |= {(n + i, n + i): factor[i, i] for i in range(n)}
        self._require_semidefinite(upper, 2 * n)
        return [factor[i, i] for i in range(n)]

    def geometric_mean(self, leaves: list[tuple[Form, int]]) -> Form:
        """A number that can rise to the geometric mean of the forms, each repeated by its count.

        The mean itself fills the list up to a power of two. The list is then halved again and
        again, until a part holds copies of one form.
        """
        mean = self._number()
        entries = [*(form for form, _ in leaves), mean]
        ends = list(accumulate(count for _, count in leaves))

        def halve(start: int, length: int, middle: Form) -> Form:
            left, right = (part(first, length // 2) for first in (start, start + length // 2))
            self._require_semidefinite({(0, 0): left, (0, 1): middle, (1, 1): right}, 2)
            return middle

        def part(start: int, length: int) -> Form:
            first, last = bisect_right(ends, start), bisect_right(ends, start + length - 1)
            return entries[first] if first == last else halve(start, length, self._number())

        return halve(0, max(2, 1 << (ends[-1] - 1).bit_length()), mean)

    def _number(self) -> Form:
        first = self.unknowns[-1].end if self.unknowns else 0
        name = f"#log{len(self.unknowns)}"
        self.unknowns.append(Unknown(name, UnknownBasis(((),)), True, first, np.zeros(1)))
        return self.unknowns[-1].form

    def _require_semidefinite(self, upper: dict[tuple[int, int], Form], order: int) -> None:
        form: Form = {
            (ids, forms.marked((), place)): value if place[0] == place[1] else 2 * value
            for place, entry in upper.items()
            for (ids, _), value in entry.items()
        }
        name = f"#log{len(self.requirements)}"
        self.requirements.append(Requirement(name, form, (order, order), (Domain(),)))
