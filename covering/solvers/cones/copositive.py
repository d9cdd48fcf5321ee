"""The copositive cone, approximated from outside on Yıldırım's grids of the simplex."""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from covering.arrays import Floats
from covering.errors import InputError
from covering.solvers.cones.base import Cone, Jacobian, check_count
from covering.solvers.cones.matrices import MatrixCone
from covering.solvers.packing import pack

_DEFAULT_POINTS, _DEFAULT_STAGES = 2500, 8
_FINEST_DEFAULT_LEVEL = 67
"""The last at which a grid of order 2 has at most the default number of points."""
_MAX_ENTRIES = 5_000_000
_ROUNDING = 1e-14


@functools.lru_cache(maxsize=8)
def simplex_grid(order: int, level: int) -> Floats:
    """δ: the points of the unit simplex with a denominator from 2 to level + 2, coarsest first."""
    points: dict[tuple[float, ...], None] = {}
    for denominator in range(2, level + 3):
        for bars in itertools.combinations(range(denominator + order - 1), order - 1):
            fences = itertools.pairwise((-1, *bars, denominator + order - 1))
            points[tuple((right - left - 1) / denominator for left, right in fences)] = None
    return np.array(list(points))


def _points_at_most(order: int, level: int) -> int:
    return math.comb(level + 2 + order, order)


@functools.lru_cache(maxsize=8)
def _normals(order: int, level: int) -> Floats:
    """The packed matrices −d dᵀ, of unit length, which generate the polar cone."""
    grid = simplex_grid(order, level)
    units = grid / np.linalg.norm(grid, axis=1, keepdims=True)
    return -pack(units[:, :, None] * units[:, None, :])


@dataclass(frozen=True)
class Copositive(MatrixCone):
    """Symmetric Y with dᵀ Y d ≥ 0 for all d ≥ 0, imposed only at the points d of a grid."""

    level: int | None = None
    """r_max. By default the finest grid of up to about 2,500 points."""
    batch: int | None = None
    """ζ: the points added in each iteration to those of level 0. By default an eighth of all."""
    refine: bool = True
    """If false, every iteration uses the whole grid."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.level is None:
            levels = range(_FINEST_DEFAULT_LEVEL + 1)
            fitting = (r for r in levels if _points_at_most(self.order, r) <= _DEFAULT_POINTS)
            object.__setattr__(self, "level", max(fitting, default=0))
        check_count("the level of a copositive grid", self.level, 0)
        if self.batch is not None:
            check_count("the batch of a copositive grid", self.batch)
        if _points_at_most(self.order, self.level or 0) * self.size > _MAX_ENTRIES:
            raise InputError(
                f"the copositive grid of order {self.order} and level {self.level} is too large:"
                f" its matrices would hold more than {_MAX_ENTRIES:,} numbers"
            )

    @property
    def _generators(self) -> Floats:
        return _normals(self.order, self.level)

    def _face(self, values: Floats) -> tuple[Floats, Floats]:
        """The generators that make up the projection onto the polar cone, and their weights."""
        from scipy.optimize import lsq_linear, nnls

        generators, length = self._generators, np.linalg.norm(values)
        if not np.isfinite(length):
            return generators[:1], np.full(1, np.nan)
        if (generators @ values).max() <= _ROUNDING * length:
            return generators[:0], np.zeros(0)
        unit = values / length
        weights = nnls(generators.T, unit, maxiter=100 * len(generators))[0]
        # nnls can return nonsense, without a word, when its gradient is all rounding error.
        gradient = generators @ (unit - weights @ generators)
        if max(gradient.max(), np.abs(gradient[weights > 0]).max(initial=0)) > 1e-9:
            weights = lsq_linear(generators.T, unit, (0, np.inf), method="bvls", tol=_ROUNDING).x
        return generators[weights > 0], length * weights[weights > 0]

    def excess(self, values: Floats) -> Floats:
        generators, weights = self._face(values)
        return weights @ generators

    def curvature(self, values: Floats, jacobian: Jacobian) -> Floats:
        generators, _ = self._face(values)
        span = scipy.linalg.orth(generators.T) if len(generators) else generators.T
        factor = jacobian.T @ span
        return factor @ factor.T

    def stage(self, iteration: int) -> Cone:
        total = len(self._generators)
        points = self.size + iteration * (self.batch or math.ceil(total / _DEFAULT_STAGES))
        if points >= total or not self.refine:
            return self
        return _Coarse(self.order, self.level, points=points)

    @property
    def approximation(self) -> str:
        return (
            f"copositivity is imposed only at {len(self._generators)} points of the simplex"
            f" (an outer approximation, grid level {self.level})"
        )


@dataclass(frozen=True)
class _Coarse(Copositive):
    """An early stage, which has only the first `points` points of the grid."""

    points: int = 0

    @property
    def _generators(self) -> Floats:
        return super()._generators[: self.points]
