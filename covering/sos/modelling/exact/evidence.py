"""What an iterate shows about the exact program: a feasible point, a dual bound, or a ray.

The rows of a working program are orthonormal, and each number in it is within rounding of the exact
one. So an exact solution of the equations lies within the residual plus that rounding of any point.
If the matrices have eigenvalues above that distance, it is in the cone: a proof.

A solution on the boundary of the cone has no such margin. It counts once a tiny multiple of the
identity, in the first basis, would give it one.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.solvers.packing import unpack
from covering.solvers.sdp.homogeneous import Iterate
from covering.sos.modelling.exact.matrices import Exact, is_definite
from covering.sos.modelling.exact.working import Working

_ROUNDING = 1e-14
"""Of a product with A, relative to the norms. A test holds it to a quarter of this."""
_SIZE_POWER = 8
"""Where nothing is feasible, ever larger points may have ever smaller errors. The error then falls
like a low power of the size, so it must be below this power."""


@dataclass(frozen=True)
class Sample:
    """A point y or λ of a working program, with the worst that its objective may be."""

    working: Working
    vector: Floats
    objective: Fraction


@dataclass(frozen=True)
class Evidence:
    point: Sample | None = None
    bound: Sample | None = None
    has_primal_ray: bool = False
    dual_ray: Floats | None = None


class Judge:
    """`depth` is the number of bits to which a solution on the boundary must be in the cone."""

    def __init__(self, working: Working, first: Working, depth: int) -> None:
        self._working, self._first, self._depth = working, first, depth
        self._a, self._b = working.conic.matrix, working.conic.right_side
        self._c = working.conic.costs

    def with_margin(self, iterate: Iterate) -> Evidence:
        y, multipliers = (part / iterate.tau for part in iterate.feasible)
        point = None
        if not self._b.any():  # Then zero is optimal, unless there is a ray.
            point = self._point(np.zeros(len(y)))
        elif self._is_inside(y, self._primal_error(y)):
            point = self._point(y)
        if not self._c.any():
            multipliers = np.zeros(len(multipliers))
        bound = self._bound(multipliers) if self._is_inside(*self._slack(multipliers)) else None

        primal_ray, dual_ray = iterate.rays
        error = self._primal_error(primal_ray, tau=0)
        has_primal_ray = self._fall(primal_ray) > 0 and self._is_inside(primal_ray, error)
        has_dual_ray = self._rise(dual_ray) > 0 and self._is_inside(*self._slack(dual_ray, tau=0))
        return Evidence(point, bound, has_primal_ray, dual_ray if has_dual_ray else None)

    def on_boundary(self, iterate: Iterate) -> Evidence:
        """Lengths are compared in the first basis, in units of the first program's data."""
        y, multipliers = iterate.primal / iterate.tau, iterate.dual / iterate.tau
        primal_unit = self._working.primal_unit / self._first.primal_unit
        dual_unit = self._working.dual_unit / (self._first.dual_unit or 1)
        size = max(Fraction(1), self._trace(y) * primal_unit)
        allowed = self._allowed(size) / primal_unit
        is_feasible = self._primal_is_near(y, self._primal_error(y), allowed)
        # The bound then holds for all points up to 2^depth times the size of this one.
        is_bound = dual_unit > 0 and self._slack_is_near(
            *self._slack(multipliers), 1 / (2**self._depth * size * dual_unit)
        )

        has_primal_ray = False
        if (fall := Fraction(self._fall(y)) * dual_unit) > 0:
            allowed = fall * self._allowed(self._trace(y) / fall)
            has_primal_ray = self._primal_is_near(y, self._primal_error(y, tau=0), allowed)
        # This says that any solution would be 2^depth times the size of the data.
        rise = Fraction(self._rise(multipliers)) * primal_unit
        is_ray = rise > 0 and self._slack_is_near(
            *self._slack(multipliers, tau=0), rise / 2**self._depth
        )
        return Evidence(
            self._point(y) if is_feasible else None,
            self._bound(multipliers) if is_bound else None,
            has_primal_ray,
            multipliers if is_ray else None,
        )

    def _allowed(self, size: Fraction) -> Fraction:
        return 1 / max(Fraction(2**self._depth), size**_SIZE_POWER)

    def _primal_error(self, y: Floats, tau: int = 1) -> float:
        """How far the nearest exact solution of A y = τ b may be."""
        miss = _norm(self._a @ y - tau * self._b)
        return miss + _ROUNDING * (miss + _norm(y) + tau * _norm(self._b))

    def _slack(self, multipliers: Floats, tau: int = 1) -> tuple[Floats, float]:
        """τ c − Aᵀλ, and how far the exact one may be."""
        error = _ROUNDING * (_norm(multipliers) + tau * _norm(self._c))
        return tau * self._c - multipliers @ self._a, error

    def _fall(self, ray: Floats) -> float:
        return -float(self._c @ ray) - _norm(self._c) * self._primal_error(ray, tau=0)

    def _rise(self, ray: Floats) -> float:
        return float(self._b @ ray) - _ROUNDING * _norm(self._b) * _norm(ray)

    def _point(self, y: Floats) -> Sample:
        value = float(self._c @ y) + _ROUNDING * _norm(self._c) * _norm(y)
        return Sample(self._working, y, self._objective(value))

    def _bound(self, multipliers: Floats) -> Sample:
        return Sample(self._working, multipliers, self._objective(self._rise(multipliers)))

    def _objective(self, value: float) -> Fraction:
        working = self._working
        return working.offset + working.primal_unit * working.dual_unit * Fraction(value)

    def _is_inside(self, vector: Floats, error: float) -> bool:
        stacks = (unpack(vector[places]) for places in self._working.conic.blocks.places_by_order())
        return all(np.linalg.eigvalsh(stack).min() >= error for stack in stacks)

    def _lowered(self, vector: Floats, error: float) -> list[tuple[Exact, Exact]]:
        """Each matrix less `error` times the identity, with the change to its first basis."""
        pairs = zip(self._working.matrices(vector), self._working.bases)
        return [(m + _identity(m) * Fraction(-error), basis.change) for m, basis in pairs]

    def _trace(self, y: Floats) -> Fraction:
        return sum(((u @ m @ u.transposed).trace() for m, u in self._lowered(y, 0.0)), Fraction(0))

    def _primal_is_near(self, y: Floats, error: float, allowed: Fraction) -> bool:
        pairs = self._lowered(y, error)
        return all(is_definite(u @ m @ u.transposed + _identity(m) * allowed) for m, u in pairs)

    def _slack_is_near(self, slack: Floats, error: float, allowed: Fraction) -> bool:
        pairs = self._lowered(slack, error)
        return all(is_definite(m + u.transposed @ u * allowed) for m, u in pairs)


def _identity(matrix: Exact) -> Exact:
    return Exact.identity(matrix.shape[0])


def _norm(vector: Floats) -> float:
    return float(np.linalg.norm(vector))
