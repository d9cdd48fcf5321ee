"""Turn a ray that was found in floats into one that holds exactly, if there is one nearby.

Small diagonal entries are set to zero with their rows, the equations are solved exactly for some of
the entries, and the matrices that result must be semidefinite. Most rays are of this kind.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.linalg.lapack import dpstrf

from covering.algebra.heeding import heedful
from covering.arrays import Bools, Floats
from covering.solvers.packing import triangle
from covering.solvers.sdp.standard import ConeSizes
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.exact.program import KNOWN, exact_terms
from covering.status import Status

_CUTS = (1e-6, 1e-3, 0.0)
"""Shares of the largest entry, in equilibrated units, below which one is taken for zero."""
_MARGIN = 1e-12
"""Of the least eigenvalue of a matrix with a unit diagonal, beyond all rounding."""
_MOST_FILL = 3_000_000
"""Exact operations of an elimination. They take a few seconds."""

_Row = dict[int, Any]
"""Of FLINT's fractions, which are ten times as quick as Python's."""


def holds_exactly(model: ArrayModel, ending: Ending) -> bool:
    """For a model with bases of monomials, which was found infeasible or unbounded."""
    if len(model.underflowed_rows()):
        return False
    if ending.source is None:  # The signs of the data have shown it.
        return True
    reduced, found = ending.source
    scaled, cone = found.scaled, reduced.program.blocks
    assert scaled is not None
    row_of = {row: k for k, row in enumerate([*reduced.rows.tolist(), model.row_count - 1])}
    factors: dict[int, _Row] = defaultdict(dict)
    for (row, number), value in exact_terms(model).items():
        if row in row_of:
            factors[number][row_of[row]] = _rational(value)
    # Each entry of y belongs to one coefficient.
    owners = np.zeros(model.blocks.size, dtype=int)
    for unknown, place in model.places.items():
        owners[place] = unknown.first + unknown.coefficients[0]
    numbers = owners[reduced.columns].tolist()
    if ending.status is Status.UNBOUNDED:
        columns = [factors[number] for number in numbers]
        return _has_primal_ray(columns, len(row_of), cone, found.primal, scaled.primal)
    slack = -reduced.program.combined(found.dual) * scaled.primal
    return _has_dual_ray(factors, numbers, cone, found.dual, scaled.dual, slack)


def _has_primal_ray(
    columns: list[_Row], count: int, cone: ConeSizes, y: Floats, units: Floats
) -> bool:
    """The last of the `count` rows is the objective."""
    # An entry off the diagonal stands twice in its coefficient.
    repeats = np.where(np.equal(*cone.lines), 1, 2)
    for alive in _faces(cone, y / units):
        rows: list[_Row] = [{} for _ in range(count)]
        for k in np.flatnonzero(alive).tolist():
            for row, value in columns[k].items():
                rows[row][k] = int(repeats[k]) * value
        exact = _solution_near(rows[:-1], y / np.sqrt(repeats) * alive, units)
        if exact is not None and _dot(rows[-1], exact) < 0 and _is_in_cone(cone, exact):
            return True
    return False


def _has_dual_ray(
    factors: dict[int, _Row],
    numbers: list[int],
    cone: ConeSizes,
    ray: Floats,
    units: Floats,
    slack: Floats,
) -> bool:
    """`factors` has the column of each coefficient, and `numbers` the coefficient of each entry."""
    slack[: cone.free] = 0.0
    for alive in _faces(cone, slack):
        alive[: cone.free] = False
        vanishing = {numbers[k] for k in np.flatnonzero(~alive).tolist()}
        without_objective = {len(ray): fmpq(1)}
        equations = [without_objective, *(factors[number] for number in sorted(vanishing))]
        exact = _solution_near(equations, np.append(ray, 0.0), np.append(units, 1.0))
        if exact is not None and _dot(factors[KNOWN], exact) < 0:
            entries = {number: -_dot(factors[number], exact) for number in heedful(set(numbers))}
            if _is_in_cone(cone, [entries[number] for number in numbers]):
                return True
    return False


def _faces(cone: ConeSizes, vector: Floats) -> Iterator[Bools]:
    """For each cut that makes a difference, the entries whose row and column it leaves."""
    left, right = cone.lines
    diagonal, seen = vector[left == right], set()
    for cut in _CUTS:
        is_kept = diagonal > cut * np.abs(vector).max(initial=0.0)
        is_kept[: cone.free] = True
        if is_kept.tobytes() not in seen:
            seen.add(is_kept.tobytes())
            yield is_kept[left] & is_kept[right]


def _is_in_cone(cone: ConeSizes, entries: Sequence[Any]) -> bool:
    """The entries are in the order of packing, but without its weights."""
    if any(entry < 0 for entry in entries[cone.free : cone.scalars]):
        return False
    for order, start, end in heedful(zip(cone.orders, cone.starts, cone.starts[1:]), cone.size):
        i, j, _ = triangle(order)
        matrix = np.empty((order, order), dtype=object)
        matrix[i, j] = matrix[j, i] = np.fromiter(entries[start:end], object)
        if not _is_semidefinite(matrix):
            return False
    return True


def _is_semidefinite(matrix: Any) -> bool:
    """By a definite principal block of the matrix's own rank. Equations on a domain lower that."""
    rounded = matrix.astype(float)
    roots = np.sqrt(np.where(np.diag(rounded) > 0, np.diag(rounded), 1.0))
    unit = rounded / np.outer(roots, roots)
    if not np.isfinite(unit).all():
        return False
    _, pivots, rank, _ = dpstrf(unit, tol=_MARGIN)
    block = np.ix_(pivots[:rank] - 1, pivots[:rank] - 1)
    if not np.linalg.eigvalsh(unit[block]).min(initial=1.0) > _MARGIN:
        return False
    return rank == len(matrix) or rank == fmpq_mat(matrix.tolist()).rank()


def _rational(value: Fraction | float) -> Any:
    return fmpq(*value.as_integer_ratio())


def _dot(row: _Row, values: list[Any]) -> Any:
    return sum((value * values[k] for k, value in row.items()), fmpq(0))


def _solution_near(rows: list[_Row], near: Floats, units: Floats) -> list[Any] | None:
    """Of the homogeneous equations, by sparse elimination. None if that fills in too much."""
    pivots: dict[int, _Row] = {}
    turn: dict[int, int] = {}
    work = 0
    for given in sorted(rows, key=len):
        row = dict(given)
        while solved := [k for k in row if k in pivots]:
            pivot = min(solved, key=turn.__getitem__)
            factor = row.pop(pivot)
            for k, value in heedful(pivots[pivot].items()):
                if total := row.pop(k, 0) + factor * value:
                    row[k] = total
            if (work := work + len(row)) > _MOST_FILL:
                return None
        if row:
            pivot = max(row, key=lambda k: abs(float(row[k])) * units[k])
            factor = -1 / row.pop(pivot)
            pivots[pivot], turn[pivot] = {k: factor * value for k, value in row.items()}, len(turn)
    values = list(map(_rational, near.tolist()))
    for pivot, row in heedful(reversed(pivots.items())):
        values[pivot] = _dot(row, values)
    return values
