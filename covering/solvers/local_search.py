"""Local minima under polynomial constraints, in floating point. The variables are of unit size."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import scipy.linalg
from scipy.linalg import blas, lapack

from covering.algebra.monomials import Monomial
from covering.arrays import Bools, Floats
from covering.budget import Budget, clock, heed_budget
from covering.solvers.smooth import line_search
from covering.solvers.smooth.descent import Descent
from covering.solvers.smooth.quasi_newton import QuasiNewton
from covering.status import Status

REACH = 1e6
"""No coordinate goes farther."""
_FEASIBLE = 1e-9
"""How far, to first order, a point that is returned may lie from a constraint."""
_MAX_SLSQP_VARIABLES = 40
"""Each step of SLSQP is cubic in the variables, so larger problems get an augmented Lagrangian."""
_SLSQP_STEPS, _PROJECTION_STEPS, _PENALTY_ROUNDS, _STEPS_IN_A_ROUND = 150, 60, 15, 400
"""A descent only proposes a point, so each loop is cut off."""
_SLACKS = (1e-12, 1e-9, 1e-6)
"""How far a minimiser is moved inside its inequalities, so that it stays there when rounded."""
_ROUGHLY, _FINELY = 1e-4, 1e-11
"""Gradients at which a descent looks where it is, half way, and at which it ends."""
_SAME_BASIN = 1e-3
"""A descent that is then this near to a known minimiser, and no lower, would only find it again."""
_WELL_POSED = 1e-8
"""A square matrix whose reciprocal condition is above this is far from losing rank."""

Terms = Mapping[Monomial, Any]


class SmoothConstraints(Protocol):
    @property
    def is_equality(self) -> Bools: ...
    def values(self, z: Floats, /) -> Floats: ...
    def jacobian(self, z: Floats, /) -> Floats: ...


def slsqp(
    objective: Callable[[Floats], tuple[Any, Floats]],
    constraints: SmoothConstraints,
    start: Floats,
    used: Bools | bool = True,
) -> Floats:
    """Toward a local minimum under the `used` constraints. The end need not be feasible."""
    with clock:
        from scipy.optimize import minimize

    equalities, inequalities = constraints.is_equality & used, ~constraints.is_equality & used
    kinds = [
        {
            "type": kind,
            "fun": lambda z, rows=rows: constraints.values(z)[rows],
            "jac": lambda z, rows=rows: constraints.jacobian(z)[rows],
        }
        for kind, rows in (("eq", equalities), ("ineq", inequalities))
        if rows.any()
    ]
    # SLSQP takes no more equalities than variables.
    if equalities.sum() > len(start):
        return start
    with np.errstate(all="ignore"):
        end = minimize(
            objective,
            start.clip(-REACH, REACH),
            jac=True,
            method="SLSQP",
            bounds=[(-REACH, REACH)] * len(start),
            constraints=kinds,
            callback=lambda z: heed_budget(),
            options={"ftol": 1e-15, "maxiter": _SLSQP_STEPS},
        ).x
    return end if np.isfinite(end).all() else start


class LocalSearch:
    """One objective under inequalities >= 0 and equalities, each given by its terms.

    Each is scaled to a largest coefficient of ±1, the objective without its constant.
    """

    def __init__(
        self, dimension: int, objective: Terms, constraints: Sequence[Terms], equalities: int
    ) -> None:
        """The equalities come last."""
        self.is_equality = np.arange(len(constraints)) >= len(constraints) - equalities
        functions = [{m: c for m, c in objective.items() if m}, *constraints]
        monomials = [m for terms in functions for m in terms]
        width = max([1, *map(len, monomials)])
        # Each term's factors, padded with the index of a 1 that follows the variables.
        padded = [m + (dimension,) * (width - len(m)) for m in monomials]
        self._factors = np.array(padded, dtype=np.int64).reshape(-1, width)
        self._by_place = np.ascontiguousarray(self._factors.T)
        self._rows = np.repeat(np.arange(len(functions)), list(map(len, functions)))
        sizes = [max(map(abs, terms.values()), default=1) for terms in functions]
        weights = (c / size for terms, size in zip(functions, sizes) for c in terms.values())
        self._weights = np.array(list(map(float, weights)))
        self._shape = len(functions), dimension + 1
        self._objective_terms = len(functions[0])
        self._latest: tuple[bytes, Floats, Floats] = (b"", np.zeros(0), np.zeros(0))

    def _terms(self, x: Floats) -> tuple[Floats, Floats]:
        """Each term's value, and its derivative by each of its factors."""
        if self._latest[0] != x.tobytes():
            factors = np.concatenate([x, [1.0]]).take(self._by_place)
            slopes = np.empty(self._factors.shape)
            up_to, onward = factors[0], factors[-1]
            slopes[:, 0] = self._weights
            for place in range(1, len(factors)):  # Several times as quick as cumprod.
                slopes[:, place], up_to = self._weights * up_to, up_to * factors[place]
            for place in reversed(range(len(factors) - 1)):
                slopes[:, place] *= onward
                onward = onward * factors[place]
            self._latest = x.tobytes(), self._weights * up_to, slopes
        return self._latest[1:]

    def _sums(self, terms: Floats) -> Floats:
        return np.bincount(self._rows, terms, self._shape[0]).astype(float)

    def _gradient(self, x: Floats, slopes: Floats) -> Floats:
        """Of the sum of the first terms, from their slopes."""
        factors = self._factors[: len(slopes)].ravel()
        return np.bincount(factors, slopes.ravel(), len(x) + 1)[:-1].astype(float)

    def objective(self, x: Floats) -> tuple[float, Floats]:
        terms, slopes = self._terms(x)
        return self._sums(terms)[0], self._gradient(x, slopes[: self._objective_terms])

    def values(self, x: Floats) -> Floats:
        return self._sums(self._terms(x)[0])[1:]

    def jacobian(self, x: Floats) -> Floats:
        places = (self._rows[:, None] * self._shape[1] + self._factors).ravel()
        flat = np.bincount(places, self._terms(x)[1].ravel(), math.prod(self._shape))
        return flat.reshape(self._shape)[1:, :-1].astype(float)

    def descend(self, start: Floats, budget: Budget, known: Sequence[Floats] = ()) -> Floats | None:
        """None unless the end is feasible within rounding errors. A descent that comes to one of
        the `known` minimisers may end there."""
        with np.errstate(all="ignore"):
            if not len(self.is_equality):
                return self._settled(self._unconstrained(start, budget, known))
            if len(start) > _MAX_SLSQP_VARIABLES:
                return self._settled(self._augmented_lagrangian(start, budget))
            end = self._settled(slsqp(self.objective, self, start))
            if self.is_equality.sum() < 2:
                return end
            end = self._settled(start) if end is None else end
            if end is None or (rows := self._independent(end)).all():
                return end
            further = self._settled(slsqp(self.objective, self, end, rows))
            return end if further is None else min(end, further, key=lambda x: self.objective(x)[0])

    def _independent(self, x: Floats) -> Bools:
        """All but the equalities whose gradients depend on others here, at which SLSQP stops."""
        equalities, kept = np.flatnonzero(self.is_equality), ~self.is_equality
        triangle, order = scipy.linalg.qr(self.jacobian(x)[equalities].T, mode="r", pivoting=True)
        sizes = np.abs(np.diag(triangle))
        kept[equalities[order[: (sizes > 1e-7 * sizes[0]).sum()]]] = True
        return kept

    def _settled(self, end: Floats) -> Floats | None:
        for _ in range(_PROJECTION_STEPS):
            if not 1e-15 < self._distance(end) < np.inf:
                break
            heed_budget()
            end = self._toward_slack(end, 0.0)
        return end if self._distance(end) <= _FEASIBLE and np.isfinite(end).all() else None

    def _distance(self, x: Floats) -> float:
        """To the farthest constraint, to first order. A small value alone would prove little."""
        values, noise = self.values(x), 2.0**-50 * self._sums(np.abs(self._terms(x)[0]))[1:]
        misses = np.where(self.is_equality, np.abs(values), -values) - noise
        slopes = np.linalg.norm(self.jacobian(x), axis=1).clip(1e-300)
        return float((misses / slopes).max(initial=0.0))

    def _unconstrained(self, x: Floats, budget: Budget, known: Sequence[Floats]) -> Floats:
        function, directions = _Penalized(self), _CompactQuasiNewton()
        rough = _minimized(function, directions, x, _ROUGHLY, budget)
        for end in known:
            if np.abs(rough.x - end).max() < _SAME_BASIN and self.objective(end)[0] <= rough.value:
                return end
        if rough.status != Status.SOLVED:
            return rough.x
        return _minimized(function, directions, rough.x, _FINELY, budget).x

    def _augmented_lagrangian(self, x: Floats, budget: Budget) -> Floats:
        function = _Penalized(self)
        for _ in range(_PENALTY_ROUNDS):
            x = _minimized(function, _CompactQuasiNewton(), x, _FINELY, budget).x
            if function.update(x) < 1e-10 or budget.spent:
                break
        return x

    def nudged_inside(self, x: Floats) -> Iterator[Floats]:
        """The point, and then points ever further inside the inequalities that it touches."""
        yield x
        if self.is_equality.all():
            return
        for slack in _SLACKS:
            with np.errstate(all="ignore"):
                inside = self._toward_slack(self._toward_slack(x, slack), slack)
            if np.isfinite(inside).all():
                yield inside

    def _toward_slack(self, x: Floats, slack: float) -> Floats:
        misses = self.values(x) - np.where(self.is_equality, 0.0, slack)
        active = self.is_equality | (misses < 0)
        rows = np.column_stack([self.jacobian(x), misses])[active]
        if not len(rows) or not np.isfinite(rows).all():
            return x
        return x - least_squares(rows[:, :-1], rows[:, -1])


class _CompactQuasiNewton(QuasiNewton):
    """The same directions, with each loop of the recursion as one triangular system. In few
    variables, the time goes into the number of numpy's calls."""

    def downhill(self, point: line_search.Point, free: Bools) -> Floats:
        self._remember(point, free)
        way = np.where(free, -point.gradient, 0.0)
        if not self._pairs:
            return way / max(1.0, np.abs(way).max())
        steps, changes, curvatures = map(np.array, zip(*self._pairs))
        products = (changes @ steps.T).T
        shares = blas.dtrsv(products, steps @ way)
        way = (way - shares @ changes) * (curvatures[-1] / (changes[-1] @ changes[-1]))
        way += blas.dtrsv(products, curvatures * shares - changes @ way, trans=1) @ steps
        return np.where(free, way, 0.0)


class _Penalized:
    """The augmented Lagrangian. Without constraints it is the objective."""

    def __init__(self, search: LocalSearch) -> None:
        self._search, self._penalty, self._change = search, 1.0, math.inf
        self._multipliers: Floats = np.zeros(len(search.is_equality))

    def _shifted(self, x: Floats) -> Floats:
        shifted = self._multipliers - self._penalty * self._search.values(x)
        return np.where(self._search.is_equality, shifted, shifted.clip(0))

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        if not len(self._multipliers):
            return self._search.objective(x)
        search, shifted = self._search, self._shifted(x)
        (terms, slopes), shares = search._terms(x), np.append(1.0, -shifted)[search._rows, None]
        value = search._sums(terms)[0] + shifted @ shifted / (2 * self._penalty)
        return value, search._gradient(x, slopes * shares)

    def hessian(self, x: Floats) -> Floats:
        raise NotImplementedError("the quasi-Newton method never asks for it")

    def update(self, x: Floats) -> float:
        """Move the multipliers, and return how far the constraints are from settling."""
        shifted = self._shifted(x)
        change = float(np.abs(shifted - self._multipliers).max(initial=0.0)) / self._penalty
        if change > self._change / 10:
            self._penalty *= 10
        self._multipliers, self._change = shifted, change
        return change


def _minimized(
    function: _Penalized, directions: QuasiNewton, x: Floats, tolerance: float, budget: Budget
) -> Descent:
    box = np.full(len(x), -REACH), np.full(len(x), REACH)
    return line_search.descend(function, directions, box, x, tolerance, _STEPS_IN_A_ROUND, budget)


def least_squares(matrix: Floats, right: Floats) -> Floats:
    if 0 < len(matrix) == matrix.shape[1]:  # Elimination is several times as quick.
        factors, _, solution, is_singular = lapack.dgesv(matrix, right)
        size = np.abs(matrix).sum(axis=0).max()
        if not is_singular and size < math.inf and lapack.dgecon(factors, size)[0] > _WELL_POSED:
            return solution
    return scipy.linalg.lstsq(matrix, right, lapack_driver="gelsy", check_finite=False)[0]
