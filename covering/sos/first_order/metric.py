"""Changes of variables and of equations that make a subproblem well conditioned for SPG.

Near a minimum the eigenvalues of a Gram matrix X, and those of the Lagrangian's gradient S along
it, spread over many decades. Nesterov and Todd's scaling X = R X̃ R, taken at a smoothed pair with
X S = μ I, gives them all the same size. The feasible set stays a product of semidefinite cones, so
the projection stays the same. In the new variables a step of length √μ changes each eigenvalue by
about its own size, and the objective by about μ.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from covering.arrays import Floats
from covering.solvers.packing import pack, unpack
from covering.sos.first_order.lowering import Lowered
from covering.sos.first_order.subproblem import CircuitProblem, skyline

# Coupled equations past these sizes are too costly to make orthonormal, and go without a metric.
_MAX_WHITENED_EQUATIONS = 1500
_MAX_DENSE_ENTRIES = 3 * 10**7
_LARGEST_FLOOR = 0.01
"""Eigenvalues below √μ count as that large, up to this. With a higher floor one step can wipe out
a multiplier at a corner of the region, and the iterates stay infeasible for good."""
_RIDGE = 1e-14
"""A share of a matrix's largest entry, just above its rounding errors."""
_DIFFERENCE = 1e-6
"""The step of the finite differences that give the mixed second derivatives."""
_GROWTH = 0.9
"""R² grows like this power of a large eigenvalue. At 1, the large ones move so freely that their
products with the unknowns make subproblems stiff."""


@dataclass(frozen=True)
class Metric:
    """`problem` is the program in new variables and equations, and the rest is an iterate there."""

    problem: CircuitProblem
    x: Floats
    multipliers: Floats


@dataclass(frozen=True)
class _Block:
    """A multiplier."""

    span: slice
    """Its place in y."""
    rows: slice
    """From the first to the last equation that it enters."""
    is_gram: bool
    scale: float
    """The size at which its term is as large as the terms without a multiplier."""


class Scaling:
    """What all the metrics of one run share, found at its start y."""

    def __init__(self, lowered: Lowered, y: Floats, penalty: float) -> None:
        self._lowered, self._penalty = lowered, penalty
        self._blocks = list(_blocks(lowered, y))
        self._groups = _coupled_rows(lowered.equations, self._blocks)
        widest = max(group.stop - group.start for group in self._groups)
        self._is_plain = (
            widest > _MAX_WHITENED_EQUATIONS or widest * lowered.variables > _MAX_DENSE_ENTRIES
        )

    def at(
        self, y: Floats, multipliers: Floats, mu: float, size: float, stiffness: Floats
    ) -> Metric:
        """μ is relative to `size`, that of the objective. `stiffness` is the least weight of each
        unknown in the proximal term."""
        lowered, count = self._lowered, len(stiffness)
        gradient = lowered.gradient(y, multipliers)
        x, scales, roots = self._stretched(y, gradient, mu, size)
        if self._is_plain:
            factors, inverses, weight = self._plain_equations(y, scales, count)
        else:
            steps = _DIFFERENCE * np.eye(count, len(y))
            mixed = np.array([lowered.gradient(y + step, multipliers) - gradient for step in steps])
            mixed /= _DIFFERENCE
            parts = [self._whitened(group, y, scales, roots, mixed) for group in self._groups]
            factors, inverses, weights = zip(*parts)
            weight = np.sum(weights, axis=0)
        signed = list(lowered.program.nonnegative)
        mixing = _inverse_root(weight + np.diag(stiffness), signed)
        x[:count] = np.linalg.solve(mixing, y[:count])
        # The kernel takes a nonnegative unknown for a block of order 1.
        flat_roots = [np.ones(len(signed) if roots else 0), *(r.ravel() for r in roots.values())]
        problem = CircuitProblem(
            lowered,
            scales,
            np.zeros(len(y), dtype=bool),
            roots=np.concatenate(flat_roots),
            mixing=skyline([mixing]),
            whitening=skyline(inverses, is_lower=True),
            proximal_weight=1.0,
        )
        pieces = np.split(multipliers, np.cumsum([len(factor) for factor in factors])[:-1])
        return Metric(problem, x, np.concatenate(list(map(np.matmul, pieces, factors))))

    def _stretched(
        self, y: Floats, gradient: Floats, mu: float, size: float
    ) -> tuple[Floats, Floats, dict[int, Floats]]:
        """The multipliers' new variables, their scales, and R by the start of each Gram matrix."""
        x, scales = y.copy(), np.ones(len(y))
        roots = {}
        floor = min(math.sqrt(mu), _LARGEST_FLOOR)
        for block in self._blocks:
            own, length = y[block.span] / block.scale, floor
            if block.is_gram and not self._is_plain:
                slope = gradient[block.span] * block.scale * floor**2 / (mu * size)
                roots[block.span.start], own = _nesterov_todd(unpack(own), unpack(slope), floor)
            elif not self._is_plain:
                length = max(floor, float(np.linalg.norm(own)))
            stretch = length / math.sqrt(mu * size)
            x[block.span], scales[block.span] = own / stretch, block.scale * stretch
        return x, scales, roots

    def _whitened(
        self, group: slice, y: Floats, scales: Floats, roots: dict[int, Floats], mixed: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """For a group of equations: L with L Lᵀ = J Jᵀ, its inverse, and a weight for the unknowns.

        J is the Jacobian by the multipliers' new variables, and `mixed` holds the Lagrangian's
        second derivatives by an unknown and by an entry of y.
        """
        count, gradients = len(mixed), self._lowered.gradients(y, group)
        products = np.zeros((count + gradients.shape[1],) * 2)
        for block in self._blocks:
            if group.start <= block.rows.start < group.stop:
                rows = slice(block.rows.start - group.start, block.rows.stop - group.start)
                both = np.vstack([mixed[:, block.span], gradients[block.span, rows].T])
                if block.is_gram:
                    both = _congruent(both, roots[block.span.start])
                own = scales[block.span.start] ** 2 * (both @ both.T)
                rows = slice(count + rows.start, count + rows.stop)
                products[:count, :count] += own[:count, :count]
                products[rows, :count] += own[count:, :count]
                products[rows, rows] += own[count:, count:]
        factor = _cholesky(products[count:, count:])
        inverse = lapack.dtrtri(factor, lower=1)[0]
        effects, seen = inverse @ gradients[:count].T, inverse @ products[count:, :count]
        # H is bilinear, so a subproblem is convex only if the unknowns' weight outdoes the mixed
        # derivatives. The penalty takes care of most of the part that the equations see.
        unseen = products[:count, :count] - (1 - 1 / self._penalty) * seen.T @ seen
        return factor, inverse, effects.T @ effects + unseen

    def _plain_equations(
        self, y: Floats, scales: Floats, count: int
    ) -> tuple[Sequence[Floats], Sequence[Floats], Floats]:
        """As `_whitened`, with each equation only divided by the length of its gradient."""
        jacobian = self._lowered.jacobian(y)
        lengths = np.sqrt(jacobian[:, count:] ** 2 @ scales[count:] ** 2)
        lengths = np.maximum(lengths, math.sqrt(_RIDGE) * (lengths.max() or 1.0))[:, None]
        effects = jacobian[:, :count].toarray() / lengths
        return list(lengths[:, None]), list(1 / lengths[:, None]), effects.T @ effects


def _congruent(packed: Floats, root: Floats) -> Floats:
    """R A R for each packed row A."""
    order = len(root)
    half = (unpack(packed).reshape(-1, order) @ root).reshape(-1, order, order)
    return pack(root @ half)


def _nesterov_todd(gram: Floats, slope: Floats, floor: float) -> tuple[Floats, Floats]:
    """R, and R⁻¹ X R⁻¹ packed.

    R² is about the positive matrix with floor · (R² − R⁻²) = X − S₊, as in the smoothing of Chen,
    Harker, Kanzow and Smale: large where X is, and small where S is.
    """
    values, vectors = np.linalg.eigh(slope)
    values, vectors = np.linalg.eigh(gram - (vectors * values.clip(0)) @ vectors.T)
    stretches = np.exp(np.arcsinh(values / (2 * floor)) * np.where(values > 0, _GROWTH, 1.0) / 2)
    inverse = (vectors / stretches) @ vectors.T
    return (vectors * stretches) @ vectors.T, pack(inverse @ gram @ inverse)


def _blocks(lowered: Lowered, y: Floats) -> Iterator[_Block]:
    squares = (lowered.jacobian(y) ** 2).sum(axis=0)
    fixed = np.linalg.norm(lowered.evaluate(y)[1]) or 1.0
    pattern = lowered.derivative.pattern.tocsc()
    starts = lowered.starts.tolist()
    for multiplier, start, stop in zip(lowered.program.multipliers, starts, starts[1:]):
        rows = pattern.indices[pattern.indptr[start] : pattern.indptr[stop]].tolist() or [0]
        if stop > start:
            scale = float(fixed / (np.sqrt(squares[start:stop].mean()) or 1.0))
            entered = slice(min(rows), max(rows) + 1)
            yield _Block(slice(start, stop), entered, not multiplier.free, scale)


def _coupled_rows(equations: int, blocks: Sequence[_Block]) -> list[slice]:
    """Runs of equations that share no multiplier with other runs."""
    is_first = np.ones(equations + 1, dtype=bool)
    for block in blocks:
        is_first[block.rows.start + 1 : block.rows.stop] = False
    firsts = np.flatnonzero(is_first).tolist()
    return list(map(slice, firsts, firsts[1:]))


def _cholesky(normal: Floats) -> Floats:
    """The lower factor, with the least ridge that dependent equations need."""
    ridge = _RIDGE * (normal.max() or 1.0)
    while True:
        factor, failed = lapack.dpotrf(normal + ridge * np.eye(len(normal)), lower=1)
        if not failed or not math.isfinite(ridge):
            return factor
        ridge *= 100


def _inverse_root(weight: Floats, signed: list[int]) -> Floats:
    """A matrix T with Tᵀ `weight` T near I, which only scales the entries at `signed`."""
    weight = weight + _RIDGE * np.abs(weight).max() * np.eye(len(weight))
    free = np.setdiff1d(np.arange(len(weight)), signed)
    values, vectors = np.linalg.eigh(weight[np.ix_(free, free)])
    root = vectors / np.sqrt(np.abs(values))
    mixing = np.eye(len(weight))
    mixing[np.ix_(free, free)] = root
    mixing[free[:, None], signed] = -root @ (root.T @ weight[free][:, signed])
    columns = mixing[:, signed]
    mixing[:, signed] /= np.sqrt(np.abs((columns * (weight @ columns)).sum(axis=0)))
    return mixing
