"""Changes of variables and of equations that make a subproblem well conditioned for SPG.

Near a minimum the eigenvalues of a Gram matrix X, and those of the Lagrangian's gradient S along
it, spread over many decades. Nesterov and Todd's scaling X = R X̃ R, taken at a smoothed pair with
X S = μ I, gives them all the same size. The feasible set stays a product of semidefinite cones, so
the projection stays the same. In the new variables a step of length √μ changes each eigenvalue by
about its own size, and the objective by about μ.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from covering.arrays import Floats, Ints
from covering.kernels.conic.batched_psd import batches, project_batches
from covering.kernels.conic.circuit import Skyline
from covering.kernels.conic.psd import workspace
from covering.kernels.conic.stretching import stretch_blocks
from covering.kernels.conic.whitening import RIDGE, cholesky, normal_matrix, whiten
from covering.sos.first_order.coupling import Coupling, coupled_runs
from covering.sos.first_order.lowering import Lowered
from covering.sos.first_order.subproblem import CircuitProblem, skyline

# Coupled equations past these sizes are too costly to make orthonormal, and go without a metric.
_MAX_WHITENED_EQUATIONS = 1500
_MAX_DENSE_ENTRIES = 3 * 10**7
_LARGEST_FLOOR = 0.01
"""Eigenvalues below √μ count as that large, up to this. With a higher floor one step can wipe out
a multiplier at a corner of the region, and the iterates stay infeasible for good."""


@dataclass(frozen=True)
class Metric:
    """`problem` is the program in new variables and equations, and the rest is an iterate there."""

    problem: CircuitProblem
    x: Floats
    multipliers: Floats
    mixing: Floats
    """The matrix that takes the new unknowns to the old."""


class Scaling:
    """What all the metrics of one run share, found at its start y."""

    def __init__(self, lowered: Lowered, y: Floats, penalty: float) -> None:
        self._lowered, self._penalty = lowered, penalty
        program = lowered.program
        self._count, self._lengths = len(program.unknowns), np.diff(lowered.starts)
        self._free = [k for k, multiplier in enumerate(program.multipliers) if multiplier.free]
        starts, orders = (table[len(program.nonnegative) :] for table in lowered.blocks)
        self._grams = starts, orders
        self._batches = batches(*lowered.blocks)
        self._space = workspace(int(lowered.blocks[1].max(initial=1)))
        self._coupling = Coupling(lowered) if _can_be_whitened(lowered) else None
        heights = [group.height for group in self._coupling.groups] if self._coupling else None
        self._pattern = _lower_triangles(heights or [1] * lowered.equations)
        fixed = np.linalg.norm(lowered.evaluate(y)[1]) or 1.0
        slopes = np.sqrt(self._squared_slopes(y) / np.maximum(self._lengths, 1))
        self._sizes = fixed / np.where(slopes > 0, slopes, 1.0)
        """At which each multiplier's term is as large as the terms without a multiplier."""
        self._entry_sizes = self._by_entry(self._sizes)

    def at(
        self, y: Floats, multipliers: Floats, mu: float, size: float, stiffness: Floats
    ) -> Metric:
        """μ is relative to `size`, that of the objective. `stiffness` is the least weight of each
        unknown in the proximal term."""
        lowered, count = self._lowered, self._count
        floor, step = min(math.sqrt(mu), _LARGEST_FLOOR), math.sqrt(mu * size)
        x, stretches = y / self._entry_sizes, np.full(len(self._sizes), floor / step)
        signed = list(lowered.program.nonnegative)
        if self._coupling is None:
            roots: Floats = np.zeros(0)
            inverse, new, weight = self._plain_equations(y, multipliers, self._sizes * stretches)
        else:
            for k in self._free:
                own = x[lowered.starts[k] : lowered.starts[k + 1]]
                stretches[k] = max(floor, math.sqrt(own @ own)) / step
            slopes = lowered.gradient(y, multipliers) * self._entry_sizes * (floor / step) ** 2
            project_batches(slopes, self._batches, self._space)
            roots = stretch_blocks(x, slopes, floor, *self._grams, self._space)
            scales = self._sizes * stretches
            inverse, new, weight = self._whitened(self._coupling, y, multipliers, scales, roots)
            # The kernel takes a nonnegative unknown for a block of order 1.
            roots = np.concatenate([np.ones(len(signed)), roots])
        by_entry = self._by_entry(stretches)
        mixing = _inverse_root(weight + np.diag(stiffness), signed)
        x /= by_entry
        x[:count] = np.linalg.solve(mixing, y[:count])
        problem = CircuitProblem(
            lowered,
            self._entry_sizes * by_entry,
            np.zeros(len(y), dtype=bool),
            roots=roots,
            mixing=skyline(mixing),
            whitening=Skyline(inverse, *self._pattern),
            proximal_weight=1.0,
            batches=self._batches,
        )
        return Metric(problem, x, new, mixing)

    def _by_entry(self, values: Floats) -> Floats:
        """From one for each multiplier to one for each entry of y, with 1 for the unknowns."""
        return np.concatenate([np.ones(self._count), np.repeat(values, self._lengths)])

    def _squared_slopes(self, y: Floats) -> Floats:
        """The squared norm of the Jacobian by each multiplier."""
        lowered, coupling = self._lowered, self._coupling
        if coupling is None:
            owners = np.repeat(np.arange(len(self._lengths)), self._lengths)
            squares = (lowered.jacobian(y) ** 2).sum(axis=0)[self._count :]
            return np.bincount(owners, squares, len(self._lengths)).astype(float)
        slopes, _, mixed = coupling.derivatives(y, np.zeros(lowered.equations))
        roots = np.concatenate([np.zeros(0), *(np.eye(n).ravel() for n in self._grams[1])])
        ones, traces = np.ones(len(self._lengths)), np.zeros(len(self._lengths))
        for group in coupling.groups:
            normal_matrix(group, coupling.forms, roots, ones, slopes, mixed, traces)
        return traces

    def _whitened(
        self, coupling: Coupling, y: Floats, multipliers: Floats, scales: Floats, roots: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The entries of a W that makes the equations orthonormal, the multipliers of W H, and a
        weight for the unknowns. `scales` has one entry for each multiplier."""
        slopes, effects, mixed = coupling.derivatives(y, multipliers)
        starts, traces = self._pattern[0], np.empty_like(scales)
        inverse, new, weight = np.empty(starts[-1]), multipliers.copy(), np.zeros([self._count] * 2)
        for group in coupling.groups:
            normal = normal_matrix(group, coupling.forms, roots, scales, slopes, mixed, traces)
            own = inverse[starts[group.first] :]
            whiten(group, normal, effects, self._penalty, new, own, weight)
        return inverse, new, weight

    def _plain_equations(
        self, y: Floats, multipliers: Floats, scales: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """As `_whitened`, with each equation only divided by the length of its gradient."""
        jacobian, count = self._lowered.jacobian(y), self._count
        lengths = np.sqrt(jacobian[:, count:] ** 2 @ self._by_entry(scales)[count:] ** 2)
        lengths = np.maximum(lengths, math.sqrt(RIDGE) * (lengths.max() or 1.0))
        effects = jacobian[:, :count].toarray() / lengths[:, None]
        return 1 / lengths, lengths * multipliers, effects.T @ effects


def _can_be_whitened(lowered: Lowered) -> bool:
    runs = coupled_runs(lowered.program)
    widest = max((sum(len(lowered.supports[k]) for k in run) for run in runs), default=0)
    return widest <= _MAX_WHITENED_EQUATIONS and widest * lowered.variables <= _MAX_DENSE_ENTRIES


def _lower_triangles(orders: list[int]) -> tuple[Ints, Ints]:
    """The `starts` and `firsts` of a skyline that has these along its diagonal."""
    firsts = np.repeat(np.cumsum(orders, dtype=np.int64) - orders, orders)
    return np.append(0, np.cumsum(np.arange(len(firsts)) - firsts + 1)), firsts


def _inverse_root(weight: Floats, signed: list[int]) -> Floats:
    """A matrix T with Tᵀ `weight` T near I, which only scales the entries at `signed`."""
    count = len(weight)
    order = [k for k in range(count) if k not in signed] + signed
    places, free = np.ix_(order, order), count - len(signed)
    factor = cholesky(weight[places], count)
    if len(signed) > 1:
        factor[free:, free:] = np.diag(np.linalg.norm(factor[free:, free:], axis=1))
    mixing = np.empty_like(weight)
    mixing[places] = lapack.dtrtri(factor.T)[0]
    return mixing
