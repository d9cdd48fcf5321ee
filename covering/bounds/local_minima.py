"""Local minima of a polynomial on a piece, in floating point. The piece should be of unit size."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import minimize

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.regions.piece import Piece

REACH = 1e6
"""No coordinate goes farther."""
_FEASIBLE = 1e-9


class LocalSearch:
    def __init__(self, objective: Polynomial, piece: Piece) -> None:
        n = objective.dimension
        functions = [objective, *piece.inequalities, *piece.equalities]
        rows = [p for f in functions for p in (f, *map(f.derivative, range(n)))]
        columns = {e: k for k, e in enumerate({e for p in rows for e in p.terms})}
        self._exponents = np.array(list(columns), dtype=np.int64).reshape(-1, n)
        self._powers = np.arange(self._exponents.max(initial=0) + 1)[:, None]
        self._coefficients = np.zeros((len(rows), len(columns)))
        for row, polynomial in zip(self._coefficients, rows):
            row[[columns[e] for e in polynomial.terms]] = polynomial.table[1]
        count = 1 + len(piece.inequalities)
        self._kinds = {"ineq": slice(1, count), "eq": slice(count, len(functions))}
        self._latest: tuple[bytes, Floats] = (b"", np.zeros(0))

    def _jets(self, x: Floats) -> Floats:
        """A row for each function: its value, then its gradient."""
        if self._latest[0] != x.tobytes():
            monomials = (x**self._powers)[self._exponents, np.arange(len(x))].prod(axis=1)
            self._latest = x.tobytes(), (self._coefficients @ monomials).reshape(-1, len(x) + 1)
        return self._latest[1]

    def value(self, x: Floats) -> float:
        return float(self._jets(x)[0, 0])

    def violation(self, x: Floats) -> float:
        values = self._jets(x)[:, 0]
        return max([0.0, *-values[self._kinds["ineq"]], *np.abs(values[self._kinds["eq"]])])

    def descend(self, start: Floats) -> Floats | None:
        """None unless the end is feasible within rounding errors."""

        def functions(rows: slice | int) -> dict[str, Any]:
            return {
                "fun": lambda x: self._jets(x)[rows, 0].copy(),
                "jac": lambda x: self._jets(x)[rows, 1:].copy(),
            }

        kinds = [(kind, rows) for kind, rows in self._kinds.items() if rows.stop > rows.start]
        with np.errstate(all="ignore"):
            end = minimize(
                x0=start.clip(-REACH, REACH),
                method="SLSQP",
                bounds=[(-REACH, REACH)] * len(start),
                constraints=[{"type": kind, **functions(rows)} for kind, rows in kinds],
                options={"ftol": 1e-15, "maxiter": 150},
                **functions(0),
            ).x
            for _ in range(30):
                if not 1e-15 < self.violation(end) < np.inf:
                    break
                end = self._toward_slack(end, 0.0)
            return end if self.violation(end) <= _FEASIBLE and np.isfinite(end).all() else None

    def nudged_inside(self, x: Floats) -> Iterator[Floats]:
        """The point, and then points ever further inside the inequalities that it touches."""
        yield x
        for slack in (1e-12, 1e-9, 1e-6):
            yield self._toward_slack(self._toward_slack(x, slack), slack)

    def _toward_slack(self, x: Floats, slack: float) -> Floats:
        jets = self._jets(x)
        tight = jets[self._kinds["ineq"]]
        tight = tight[tight[:, 0] < slack] - slack * np.eye(1, len(x) + 1)
        rows = np.vstack([tight, jets[self._kinds["eq"]]])
        if not len(rows) or not np.isfinite(rows).all():
            return x
        return x - np.linalg.lstsq(rows[:, 1:], rows[:, 0], rcond=None)[0]
