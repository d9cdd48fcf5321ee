"""Turn a ray that was found in floats into one that holds exactly, if there is one nearby.

Small diagonal entries are set to zero with their rows, the equations are solved exactly for some of
the entries, and what is left must be positive definite. Most rays of small programs are so.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from covering.algebra.heeding import heedful
from covering.arrays import Bools, Floats
from covering.solvers.packing import unpack
from covering.solvers.sdp.standard import ConeSizes
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.exact.matrices import Rational
from covering.sos.modelling.exact.program import KNOWN, exact_terms
from covering.status import Status

_CUTS = (1e-6, 1e-3, 0.0)
"""Shares of the largest entry, in equilibrated units, below which one is taken for zero."""
_MARGIN = 1e-12
"""Of the least eigenvalue of a matrix with a unit diagonal, beyond all rounding."""
_MOST_FILL = 200_000
"""Exact operations of an elimination. They take about a second."""

_Row = dict[int, Rational]


def holds_exactly(model: ArrayModel, ending: Ending) -> bool:
    """For a model with bases of monomials, which was found infeasible or unbounded."""
    if len(model.underflowed_rows()):
        return False
    if ending.source is None:  # The signs of the data have shown it.
        return True
    reduced, found = ending.source
    scaled, cone = found.scaled, reduced.program.blocks
    assert scaled is not None
    row_of = {row: k for k, row in enumerate(reduced.rows.tolist())}
    row_of[model.row_count - 1] = len(row_of)
    factors: dict[int, _Row] = defaultdict(dict)
    for (row, number), value in exact_terms(model).items():
        if row in row_of:
            factors[number][row_of[row]] = value
    # Each entry of y belongs to one coefficient. Off the diagonal, it stands there twice.
    numbers = np.zeros(model.blocks.size, dtype=int)
    for unknown, place in model.places.items():
        numbers[place] = unknown.first + unknown.coefficients[0]
    columns = [factors[number] for number in numbers[reduced.columns].tolist()]
    if ending.status is Status.UNBOUNDED:
        return _is_primal_ray(columns, len(row_of), cone, found.primal, scaled.primal)
    ray = np.append(found.dual, 0.0)
    slack = -reduced.program.combined(found.dual) * scaled.primal
    return _is_dual_ray(columns, factors[KNOWN], cone, ray, np.append(scaled.dual, 1.0), slack)


def _is_primal_ray(
    columns: list[_Row], count: int, cone: ConeSizes, y: Floats, units: Floats
) -> bool:
    """In terms of Gram entries, which are doubled off the diagonal as they enter a coefficient."""
    weights = np.where(np.equal(*cone.lines), 1.0, np.sqrt(2.0))
    for alive in _faces(cone, y / units):
        rows: list[_Row] = [{} for _ in range(count)]
        for k in np.flatnonzero(alive).tolist():
            for row, value in columns[k].items():
                rows[row][k] = value
        exact = _solution_near(rows[:-1], y * weights * alive, units)
        if exact is None or _dot(rows[-1], exact) >= 0:
            continue
        if _is_definite(cone, np.array(exact, dtype=float) / weights, alive):
            return True
    return False


def _is_dual_ray(
    columns: list[_Row], known: _Row, cone: ConeSizes, ray: Floats, units: Floats, slack: Floats
) -> bool:
    weights = np.where(np.equal(*cone.lines), 1.0, np.sqrt(2.0))
    slack[: cone.free] = 0.0
    for alive in _faces(cone, slack):
        alive[: cone.free] = False
        equations = {id(columns[k]): columns[k] for k in np.flatnonzero(~alive).tolist()}
        exact = _solution_near([{len(ray) - 1: 1}, *equations.values()], ray, units)
        if exact is not None and _dot(known, exact) < 0:
            entries = {id(column): column for column in columns}
            values = {key: -float(_dot(column, exact)) for key, column in heedful(entries.items())}
            if _is_definite(cone, np.array([values[id(c)] for c in columns]) * weights, alive):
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


def _is_definite(cone: ConeSizes, vector: Floats, alive: Bools) -> bool:
    """In the lines that are alive. The entries are correctly rounded, and the others are zero."""
    left, right = cone.lines
    is_signed = alive & (left == right) & (left >= cone.free)
    if not (vector[is_signed] > 0).all():
        return False
    roots = np.sqrt(np.where(is_signed, vector, 1.0)[left == right])
    unit = np.where(alive, vector / roots[left] / roots[right], left == right)
    stacks = (unpack(unit[places]) for places in cone.places_by_order())
    return np.isfinite(unit).all() and all(np.linalg.eigvalsh(s).min() > _MARGIN for s in stacks)


def _dot(row: _Row, values: list[Fraction]) -> Fraction:
    return sum((value * values[k] for k, value in row.items() if values[k]), Fraction(0))


def _solution_near(rows: list[_Row], near: Floats, units: Floats) -> list[Fraction] | None:
    """Of the homogeneous equations, by sparse elimination. None if that fills in too much."""
    pivots: dict[int, _Row] = {}
    rank: dict[int, int] = {}
    work = 0
    for row in heedful(sorted(rows, key=len)):
        row = dict(row)
        while solved := row.keys() & pivots.keys():
            pivot = min(solved, key=rank.__getitem__)
            factor = row.pop(pivot)
            for k, value in pivots[pivot].items():
                if total := row.pop(k, 0) + factor * value:
                    row[k] = total
            if (work := work + len(pivots[pivot])) > _MOST_FILL:
                return None
        if row:
            pivot = max(row, key=lambda k: abs(float(row[k])) * units[k])
            factor = -1 / Fraction(row.pop(pivot))
            pivots[pivot], rank[pivot] = {k: factor * value for k, value in row.items()}, len(rank)
    values = list(map(Fraction, near.tolist()))
    for pivot, row in reversed(pivots.items()):
        values[pivot] = _dot(row, values)
    return values
