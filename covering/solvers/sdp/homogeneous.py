"""An interior-point method for dense programs, whose every iterate can be looked at.

It follows the central path of the homogeneous self-dual embedding, with Nesterov and Todd's scaling
and Mehrotra's corrector. The libraries do the same, but hand out neither the scaling nor an iterate
that is still well inside the cone, and `sos/modelling/exact` goes on from those.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, solve_triangular

from covering.arrays import Floats
from covering.solvers.packing import pack, unpack
from covering.solvers.sdp.standard import ConicProgram

_MOST_STEPS = 70
_TO_BOUNDARY = 0.95
_LEAST_STEP = 1e-3
_MOST_SPREAD = 1e15
_LEAST_COMPLEMENTARITY = 1e-22
"""For a path on which the scaling never spreads, as with a single number."""


@dataclass(frozen=True)
class Iterate:
    """Nearly A y = τ b and s = τ c − Aᵀλ, with y and s inside the cone. As τ → 0 they are rays."""

    primal: Floats
    dual: Floats
    tau: float
    factors: list[Floats]
    """For each matrix, the R with R⁻¹ Y R⁻ᵀ = Rᵀ S R."""
    size: float
    """About the eigenvalues of those scaled matrices."""
    spread: float
    """The condition of that scaling, by which it magnifies the rounding of the data."""
    feasible: tuple[Floats, Floats]
    """The nearest y and λ, in that scaling, for which the equations hold. They may be outside."""
    rays: tuple[Floats, Floats]
    """Likewise for τ = 0."""


def central_path(program: ConicProgram) -> Iterator[Iterate]:
    """From the identity, until floats give out. A has independent rows, and the cone no scalars."""
    point = _Point(program)
    with suppress(np.linalg.LinAlgError):
        for _ in range(_MOST_STEPS):
            system = _NewtonSystem(point)
            yield (iterate := system.iterate())
            if iterate.spread > _MOST_SPREAD or point.complementarity < _LEAST_COMPLEMENTARITY:
                return
            predictor = system.direction(0.0)
            centering = (1 - min(1.0, point.room(predictor))) ** 3
            direction = system.direction(centering, predictor)
            length = min(1.0, _TO_BOUNDARY * point.room(direction))
            if not length > _LEAST_STEP:
                return
            point.advance(direction, length)


@dataclass(frozen=True)
class _Direction:
    primal: Floats
    slack: Floats
    dual: Floats
    tau: float
    kappa: float


class _Point:
    """Y = R V Rᵀ and S = R⁻ᵀ V R⁻¹ for a diagonal V. Matrices of one order are stacked."""

    def __init__(self, program: ConicProgram) -> None:
        self.program = program
        self.places = list(program.blocks.places_by_order())
        shapes = [matrices.shape for matrices in self.unpacked(program.costs)]
        self.factors = [np.broadcast_to(np.eye(shape[-1]), shape) for shape in shapes]
        self.diagonals = [np.ones(shape[:-1]) for shape in shapes]
        self.dual = np.zeros(len(program.right_side))
        self.tau = self.kappa = 1.0
        self.rows = self.unpacked(program.matrix)

    def unpacked(self, vectors: Floats) -> list[Floats]:
        return [unpack(vectors[..., places]) for places in self.places]

    def packed(self, stacks: list[Floats]) -> Floats:
        vectors = np.empty((*stacks[0].shape[:-3], self.program.blocks.size))
        for places, matrices in zip(self.places, stacks):
            vectors[..., places] = pack(matrices)
        return vectors

    def scaled(self, stacks: list[Floats]) -> Floats:
        """Rᵀ S R, for slacks and the rows of A."""
        return self.packed([_t(r) @ s @ r for r, s in zip(self.factors, stacks)])

    def unscaled(self, vector: Floats) -> Floats:
        """R Y Rᵀ."""
        return self.packed([r @ y @ _t(r) for r, y in zip(self.factors, self.unpacked(vector))])

    @property
    def center(self) -> Floats:
        """V."""
        return self.packed(list(map(_diagonal_matrices, self.diagonals)))

    @property
    def complementarity(self) -> float:
        total = sum(float((v**2).sum()) for v in self.diagonals) + self.tau * self.kappa
        return total / (self.program.blocks.line_count + 1)

    @property
    def spread(self) -> float:
        sizes = np.concatenate([np.linalg.svd(r, compute_uv=False).ravel() for r in self.factors])
        return float(sizes.max() / sizes.min()) ** 2

    def room(self, direction: _Direction) -> float:
        """The longest step that stays in the cone."""
        falls = [1e-300, -direction.tau / self.tau, -direction.kappa / self.kappa]
        both = self.unpacked(np.array([direction.primal, direction.slack]))
        for v, changes in zip(self.diagonals, both):
            relative = changes / np.sqrt(v[:, :, None] * v[:, None, :])
            falls.append(-np.linalg.eigvalsh(relative).min())
        return 1 / float(np.max(falls))

    def advance(self, direction: _Direction, length: float) -> None:
        ends = self.center + length * np.array([direction.primal, direction.slack])
        for k, both in enumerate(self.unpacked(ends)):
            primal_root, slack_root = np.linalg.cholesky(both)
            _, values, turn = np.linalg.svd(_t(slack_root) @ primal_root)
            self.factors[k] = self.factors[k] @ primal_root @ _t(turn) / np.sqrt(values)[:, None, :]
            self.diagonals[k] = values
        self.dual = self.dual + length * direction.dual
        self.tau += length * direction.tau
        self.kappa += length * direction.kappa


class _NewtonSystem:
    """In the point's scaling. It is solved by a QR factorisation, which squares no condition."""

    def __init__(self, point: _Point) -> None:
        self._point, program = point, point.program
        self._center, self._b = point.center, program.right_side
        rows = point.scaled(point.rows)
        self._q, self._r = qr(rows.T, mode="economic", check_finite=False)
        self._costs = point.scaled(point.unpacked(program.costs))
        self._primal_miss = rows @ self._center - point.tau * self._b
        slack = point.tau * program.costs - point.dual @ program.matrix
        self._dual_miss = point.scaled(point.unpacked(slack)) - self._center
        self._gap_miss = self._costs @ self._center - self._b @ point.dual + point.kappa
        self._per_tau = self._nearest(-self._costs, self._b)

    def _nearest(self, start: Floats, right_side: Floats) -> tuple[Floats, Floats]:
        """The y = start + Aᵀλ with A y = right_side, and that λ."""
        wanted = solve_triangular(self._r, right_side, trans="T", check_finite=False)
        move = wanted - start @ self._q
        return start + self._q @ move, solve_triangular(self._r, move, check_finite=False)

    def iterate(self) -> Iterate:
        point, zero = self._point, np.zeros(len(self._b))
        primal = self._nearest(self._center, point.tau * self._b)[0]
        dual = point.dual - self._nearest(self._dual_miss, zero)[1]
        primal_ray, dual_ray = self._nearest(self._center, zero)
        firsts = np.concatenate([places[:, 0] for places in point.places])
        factors = [factor for stack in point.factors for factor in stack]
        return Iterate(
            point.unscaled(self._center),
            point.dual,
            point.tau,
            [factors[k] for k in np.argsort(firsts)],
            math.sqrt(point.complementarity),
            point.spread,
            (point.unscaled(primal), dual),
            (point.unscaled(primal_ray), dual_ray),
        )

    def direction(self, centering: float, predictor: _Direction | None = None) -> _Direction:
        """Towards the point of the path where all misses are `centering` times what they are."""
        point, share = self._point, 1 - centering
        target = centering * point.complementarity
        sums = [_diagonal_matrices(target / v - v) for v in point.diagonals]
        product = target - point.tau * point.kappa
        if predictor is not None:
            product -= predictor.tau * predictor.kappa
            pairs = point.unpacked(np.array([predictor.primal, predictor.slack]))
            for total, v, (dy, ds) in zip(sums, point.diagonals, pairs):
                total -= (dy @ ds + ds @ dy) / (v[:, :, None] + v[:, None, :])
        both = point.packed(sums)
        primal, dual = self._nearest(both - share * self._dual_miss, -share * self._primal_miss)
        primal_slope, dual_slope = self._per_tau
        gap = self._costs @ primal - self._b @ dual + product / point.tau + share * self._gap_miss
        tau = float(gap / (primal_slope @ primal_slope + point.kappa / point.tau))
        primal = primal + tau * primal_slope
        kappa = (product - point.kappa * tau) / point.tau
        return _Direction(primal, both - primal, dual + tau * dual_slope, tau, kappa)


def _t(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def _diagonal_matrices(diagonals: Floats) -> Floats:
    return diagonals[:, :, None] * np.eye(diagonals.shape[1])
