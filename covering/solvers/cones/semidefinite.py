"""The cone of positive semidefinite matrices."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.budget import heed_budget
from covering.kernels.conic.psd import project_blocks, workspace
from covering.solvers.cones.base import Jacobian
from covering.solvers.cones.matrices import MatrixCone
from covering.solvers.packing import pack, triangle, unpack

_ENTRIES_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Semidefinite(MatrixCone):
    """Symmetric matrices without a negative eigenvalue."""

    def project(self, values: Floats) -> Floats:
        packed = np.array(values, dtype=float)
        if packed.shape != (self.size,):  # The kernel does not check its bounds.
            raise ValueError(f"expected {self.size} packed entries, not the shape {packed.shape}")
        heed_budget()
        project_blocks(packed, np.array([0]), np.array([self.order]), workspace(self.order))
        return packed

    def excess(self, values: Floats) -> Floats:
        return -self.project(-values)

    def curvature(self, values: Floats, jacobian: Jacobian) -> Floats:
        """Σ w_ij (qᵢᵀ G_k qⱼ)(qᵢᵀ G_l qⱼ), with the divided differences w of min(λ, 0).

        They vanish unless an eigenvalue is negative, so the work is proportional to the rank of
        the multiplier.
        """
        order, variables = self.order, jacobian.shape[1]
        eigenvalues, vectors = np.linalg.eigh(unpack(values))
        rank = int(np.count_nonzero(eigenvalues < 0))
        negative, others = eigenvalues[:rank, None], eigenvalues[None, rank:]
        roots = np.hstack([np.ones((rank, rank)), np.sqrt(2 * negative / (negative - others))])
        derivatives = self._stacked_derivatives(jacobian)
        total = np.zeros((variables, variables))
        batch = max(1, _ENTRIES_AT_ONCE // (variables * order))
        for first in range(0, rank, batch):
            heed_budget()
            chosen = slice(first, min(rank, first + batch))
            halves = (derivatives @ vectors[:, chosen]).reshape(variables, order, -1)
            turned = halves.transpose(0, 2, 1).reshape(-1, order) @ vectors
            factor = turned.reshape(variables, -1) * roots[chosen].ravel()
            total += factor @ factor.T
        return total

    def pairing(self, values: Floats, multipliers: Floats) -> float:
        """The least ε at which eigenvectors of Ω pair with the eigenvalues of G that are below ε.

        Those eigenvalues count as one eigenspace, as they do in the limit. Each eigenvector of Ω
        must be within an angle ε of it, or have an eigenvalue below ε.
        """
        slacks, directions = np.linalg.eigh(unpack(values))
        weights, normals = np.linalg.eigh(unpack(-multipliers))
        weights[weights < self.order * np.finfo(float).eps * weights[-1]] = 0.0
        # Row k: the sine of the angle to the first k eigenvectors of G.
        squares = np.vstack([(directions.T @ normals) ** 2, np.zeros(self.order)])
        sines = np.sqrt(np.cumsum(squares[::-1], axis=0)[::-1])
        unpaired = np.minimum(sines, weights).max(axis=1)
        return float(np.maximum(unpaired, np.concatenate([[0.0], slacks])).min())

    def jordan(self, values: Floats) -> Floats:
        products = unpack(np.eye(self.size)) @ unpack(values)
        return pack(0.5 * (products + products.swapaxes(1, 2)))

    def _stacked_derivatives(self, jacobian: Jacobian) -> Jacobian:
        """The matrices ∂G/∂x_k, one below the other."""
        if not sparse.issparse(jacobian):
            return unpack(jacobian.T).reshape(-1, self.order)
        entries = jacobian.tocoo()
        rows, columns, weights = (part[entries.row] for part in triangle(self.order))
        halves = np.tile(entries.data / np.where(rows == columns, 2.0, weights), 2)
        offsets = entries.col.astype(np.int64) * self.order
        at = np.concatenate([offsets + rows, offsets + columns]), np.concatenate([columns, rows])
        return sparse.coo_array((halves, at), shape=(jacobian.shape[1] * self.order, self.order))
