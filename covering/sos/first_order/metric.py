"""Changes of variables and of equations that make a lowered program well conditioned for SPG.

Each keeps the feasible set a product of semidefinite cones, so the projection stays the same.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from covering.arrays import Floats
from covering.solvers.packing import pack, unpack
from covering.sos.first_order.circuits import followed_by
from covering.sos.first_order.lowering import Lowered
from covering.sos.first_order.subproblem import CircuitProblem

_MAX_WHITENED_EQUATIONS = 1500
_MAX_DENSE_ENTRIES = 10**7
_EIGENVALUE_FLOOR = 0.03
_UNKNOWN_WEIGHT = 0.5
_RIDGE = 1e-6


@dataclass(frozen=True)
class Metric:
    """`problem` is the program in variables x and equations W H = 0, and `x` is the given y."""

    problem: CircuitProblem
    x: Floats
    whitening: sparse.csr_array
    """W, which is lower triangular."""

    def multipliers_in(self, multipliers: Floats) -> Floats:
        """The multipliers of W H for those of H."""
        return spsolve_triangular(self.whitening.T.tocsr(), multipliers, lower=False)


def generator_scales(lowered: Lowered, y: Floats) -> Floats:
    """For each multiplier, the size at which its term is as large as the terms without one."""
    squares = (lowered.jacobian(y) ** 2).sum(axis=0)
    fixed = np.linalg.norm(lowered.evaluate(y)[1]) or 1.0
    scales = np.ones(lowered.variables)
    for start, stop in zip(lowered.starts, lowered.starts[1:]):
        if stop > start:
            scales[start:stop] = fixed / (np.sqrt(squares[start:stop].mean()) or 1.0)
    return scales


def metric_at(lowered: Lowered, scales: Floats, y: Floats) -> Metric:
    """Stretch each Gram matrix along its large eigenvalues, then make the equations orthonormal.

    Near the least radius the eigenvalues spread over many decades. In X = R⁻¹ G R⁻¹, with
    R = (G + floor · I)^(1/4), the large ones can grow quickly while the small ones stay resolved.
    """
    unknowns = len(lowered.program.unknowns)
    jacobian = lowered.jacobian(y)
    if _can_whiten(lowered):
        x, roots, normal = _stretch(lowered, jacobian.toarray() * scales, y / scales)
        whitening = _inverse_root(normal)
    else:
        x, roots = y / scales, np.zeros(0)
        whitening = sparse.eye_array(lowered.equations, format="csr") / abs(jacobian * scales).max()

    effects = np.linalg.norm(whitening @ jacobian[:, :unknowns].toarray(), axis=0)
    # An unknown with hardly any effect here, such as the centre of an idle ball, must not leap.
    effects = np.maximum(effects, effects.max(initial=0.0) / 100 or 1.0)
    scales = np.concatenate([_UNKNOWN_WEIGHT / effects, scales[unknowns:]])
    x[:unknowns] = y[:unknowns] / scales[:unknowns]

    outputs = sparse.block_diag([sparse.eye_array(1), whitening], format="csr")
    whitened = replace(lowered, circuit=followed_by(lowered.circuit, len(y), outputs))
    problem = CircuitProblem(whitened, scales, np.zeros(len(y), dtype=bool), roots=roots)
    return Metric(problem, x, whitening)


def _stretch(lowered: Lowered, jacobian: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """x in the stretched variables, the matrices R, and J Jᵀ over the multipliers there."""
    unknowns = len(lowered.program.unknowns)
    roots, normal = [np.zeros(0)], np.zeros((lowered.equations, lowered.equations))
    is_free = np.arange(len(x)) >= unknowns
    for start, order in zip(*lowered.blocks):
        if start < unknowns:
            roots.append(np.ones(1))
            continue
        block = slice(start, start + order * (order + 1) // 2)
        values, vectors = np.linalg.eigh(unpack(x[block]))
        stretches = (np.maximum(values, 0.0) + _EIGENVALUE_FLOOR) ** 0.25
        root = (vectors * stretches) @ vectors.T
        roots.append(root.ravel())
        x[block] = pack((vectors * (values / stretches**2)) @ vectors.T)
        rows = np.flatnonzero(jacobian[:, block].any(axis=1))
        stretched = pack(root @ unpack(jacobian[rows, block]) @ root)
        normal[np.ix_(rows, rows)] += stretched @ stretched.T
        is_free[block] = False
    free = jacobian[:, is_free]
    return x, np.concatenate(roots), normal + free @ free.T


def _can_whiten(lowered: Lowered) -> bool:
    entries = lowered.equations * lowered.variables
    return lowered.equations <= _MAX_WHITENED_EQUATIONS and entries <= _MAX_DENSE_ENTRIES


def _inverse_root(normal: Floats) -> sparse.csr_array:
    """A lower triangular W with W (K + ridge) Wᵀ = I."""
    ridge = _RIDGE * (np.median(np.diag(normal)) or np.trace(normal) or 1.0)
    factor = np.linalg.cholesky(normal + ridge * np.eye(len(normal)))
    return sparse.csr_array(scipy.linalg.solve_triangular(factor, np.eye(len(normal)), lower=True))
