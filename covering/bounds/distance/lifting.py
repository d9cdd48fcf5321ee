"""Polynomial constraints on the unit ball as quadratic ones, with some monomials as variables.

The monomials w are closed under division, and each monomial of a constraint is a product of two.
A quadratic system stays as it is. Any other gains what is redundant but tightens the dual bound:

- w_a w_b = w_c w_d whenever the two products are the same monomial;
- each equality times a monomial, and each inequality times a square, where that stays quadratic;
- w_a² >= Σ_j (z_j w_a)², which holds on the ball. The objective has no term in the new variables,
  and these make the Lagrangian strictly convex in them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy import sparse

from covering.algebra.expansion import Local
from covering.algebra.monomials import Monomial, times
from covering.budget import heed_budget
from covering.solvers.barrier.quadrics import Quadrics

MAX_LIFTED_VARIABLES, MAX_CONSTRAINTS, _MAX_HESSIAN_ENTRIES = 150, 2500, 30_000_000
"""Past these the dual is skipped: each Newton step builds and factorises a dense Hessian."""
_MAX_MULTIPLES = 300
"""Redundant multiples of the constraints that are added, those of the lowest degree first."""

_Pair = tuple[int, int]


class _Row(NamedTuple):
    """A quadratic constraint on the monomials, and the multiplier that it starts with."""

    terms: dict[_Pair, float]
    is_inequality: bool
    start: float = 0.0


def quadratic_equivalent(local: Local) -> Quadrics | None:
    """None if it would be too large."""
    quadrics = _lifted(local) if local.degrees.max() > 2 else _as_it_is(local)
    if quadrics is None or len(quadrics.start) > MAX_CONSTRAINTS:
        return None
    return quadrics if quadrics.hessian_entries <= _MAX_HESSIAN_ENTRIES else None


def _as_it_is(local: Local) -> Quadrics:
    padded = [(-1,) * (2 - len(monomial)) + monomial for monomial in local.monomials]
    left, right = 1 + np.array(padded).T  # In the basis 1, z_0, z_1, ...
    n, table = local.dimension, local.coefficients
    places = np.flatnonzero(table != 0)  # scipy's own conversion takes several times as long.
    starts = np.searchsorted(places, np.arange(len(table) + 1) * table.shape[1])
    rows = sparse.csr_array((table.take(places), places % table.shape[1], starts), table.shape)
    return Quadrics(n, n + 1, left, right, rows, ~local.is_equality, np.zeros(rows.shape[0]), 2.0)


def _lifted(local: Local) -> Quadrics | None:
    basis = _basis(local.monomials, local.dimension)
    if basis is None:
        return None
    splittings: dict[Monomial, list[_Pair]] = defaultdict(list)
    for (a, left), (b, right) in combinations_with_replacement(enumerate(basis), 2):
        splittings[times(left, right)].append((a, b))

    if math.comb(len(basis) + 1, 2) - len(splittings) > MAX_CONSTRAINTS:
        return None  # The relations among the monomials are too many by themselves.
    multiples: list[tuple[int, _Row]] = []
    for coefficients, is_equality in zip(local.coefficients, local.is_equality):
        heed_budget()
        terms = [(local.monomials[k], coefficients[k]) for k in np.flatnonzero(coefficients)[::-1]]
        for factor in splittings if is_equality else (times(m, m) for m in basis):
            if all(times(factor, monomial) in splittings for monomial, _ in terms):
                row = {splittings[times(factor, monomial)][-1]: value for monomial, value in terms}
                multiples.append((len(factor), _Row(row, not is_equality)))
    multiples.sort(key=lambda multiple: multiple[0])
    rows = [row for _, row in multiples[: len(local.coefficients) + _MAX_MULTIPLES]]

    for a, monomial in enumerate(basis):
        children = (times(monomial, (axis,)) for axis in range(local.dimension))
        squares = {(b, b): -1.0 for b in (basis.index(m) for m in children if m in basis)}
        if monomial and squares:
            rows.append(_Row({(a, a): 1.0} | squares, True, start=0.7 ** len(monomial)))
    for *others, chosen in splittings.values():
        rows += [_Row({other: 1.0, chosen: -1.0}, is_inequality=False) for other in others]
    return _quadrics(rows, local.dimension, len(basis), reach=1.0 + len(basis[-1]))


def _quadrics(rows: Sequence[_Row], dimension: int, order: int, reach: float) -> Quadrics:
    pairs = np.array([pair for row in rows for pair in row.terms])
    codes, columns = np.unique(pairs[:, 0] * order + pairs[:, 1], return_inverse=True)
    values = [value for row in rows for value in row.terms.values()]
    starts = np.cumsum([0, *(len(row.terms) for row in rows)])
    matrix = sparse.csr_array((values, columns, starts), shape=(len(rows), len(codes)))
    signed, start = np.array([r.is_inequality for r in rows]), np.array([r.start for r in rows])
    return Quadrics(dimension, order, codes // order, codes % order, matrix, signed, start, reach)


def _basis(monomials: Sequence[Monomial], dimension: int) -> list[Monomial] | None:
    """1, the variables, and few more monomials, lowest degree first. None if they are too many."""
    basis: set[Monomial] = {(), *((axis,) for axis in range(dimension))}
    limit = len(basis) + MAX_LIFTED_VARIABLES
    for monomial in sorted(monomials, key=len, reverse=True):
        heed_budget()
        if any(_quotient(monomial, known) in basis for known in basis):
            continue
        # Alternate factors share each power evenly, and so a square has its root.
        for half in (monomial[::2], monomial[1::2]):
            basis.update(_divisors(half))
        if len(basis) > limit:
            return None
    return sorted(basis, key=lambda monomial: (len(monomial), monomial))


def _quotient(monomial: Monomial, divisor: Monomial) -> Monomial | None:
    rest = list(monomial)
    for axis in divisor:
        if axis not in rest:
            return None
        rest.remove(axis)
    return tuple(rest)


def _divisors(monomial: Monomial) -> Iterable[Monomial]:
    divisors: list[Monomial] = [()]
    for axis, power in Counter(monomial).items():
        divisors = [known + (axis,) * k for known in divisors for k in range(power + 1)]
    return divisors
