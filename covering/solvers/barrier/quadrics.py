"""Quadratic constraints q_i(w) = wᵀ Q_i w on w = (1, z, ...), and the traces for a barrier."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from covering.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Quadrics:
    """q_i(w) = Σ_e coefficients[i, e] · w[left[e]] · w[right[e]], with left <= right.

    The objective is |z|², where z is the `dimension` entries of w after its leading 1.
    """

    dimension: int
    order: int
    """The length of w."""
    left: Ints
    right: Ints
    coefficients: sparse.csr_array
    is_inequality: Bools
    """Of each q_i: whether it is >= 0, rather than = 0."""
    start: Floats
    """Multipliers λ >= 0 at which |z|² − Σ λ_i q_i is strictly convex in w after its leading 1."""
    reach: float
    """An upper bound on |w|² where |z| <= 1."""

    @cached_property
    def _quadratic(self) -> tuple[Ints, Ints, Floats | sparse.csr_array]:
        """The products that do not involve the leading 1, indexed without it."""
        chosen = np.flatnonzero(self.left > 0)
        part = self.coefficients[:, chosen]
        is_small = part.shape[0] * part.shape[1] < 20_000 + 10 * part.nnz
        return self.left[chosen] - 1, self.right[chosen] - 1, part.toarray() if is_small else part

    @cached_property
    def stack(self) -> sparse.csr_array:
        """The symmetric Q_i, one below the other."""
        entries = self.coefficients.tocoo()
        left, right = self.left[entries.col], self.right[entries.col]
        first = entries.row * self.order
        places = np.concatenate([first + left, first + right]), np.concatenate([right, left])
        shape = (len(self.start) * self.order, self.order)
        return sparse.csr_array((np.tile(entries.data / 2, 2), places), shape=shape)

    @cached_property
    def _columns(self) -> sparse.csr_array:
        return self.coefficients.T.tocsr()

    def lagrangian(self, multipliers: Floats) -> Floats:
        """The symmetric matrix of |z|² − Σ λ_i q_i."""
        half = np.zeros((self.order, self.order))
        half[self.left, self.right] = self._columns @ multipliers / -2
        axes = np.arange(1, self.dimension + 1)
        half[axes, axes] += 0.5
        return half + half.T

    def rounding(self, multipliers: Floats) -> float:
        """A bound on the norm of the error in `lagrangian`, with that of the coefficients."""
        roundings = np.diff(self._columns.indptr) + 8
        return 2.0**-52 * float(np.linalg.norm(roundings * (self._sizes @ np.abs(multipliers))))

    @cached_property
    def _sizes(self) -> sparse.csr_array:
        return abs(self._columns)

    def traces(self, matrix: Floats) -> Floats:
        """tr(Y A_i) for each i, where A_i is Q_i without its first row and column."""
        left, right, coefficients = self._quadratic
        return coefficients @ matrix[left, right]

    @property
    def hessian_entries(self) -> int:
        """The size of the largest array in `double_traces`."""
        count, products = len(self.start), int((self.left > 0).sum())
        return max(count**2, min(products**2, count * self.order**2))

    def double_traces(self, matrix: Floats) -> Floats:
        """tr(Y A_i Y A_j) for all i and j, by whichever way needs less memory."""
        left, right, coefficients = self._quadratic
        count = len(self.start)
        if len(left) ** 2 <= count * self.order**2:
            lefts, rights = matrix[left], matrix[right]
            crossed = lefts.take(right, axis=1)
            pairs = lefts.take(left, axis=1) * rights.take(right, axis=1) + crossed * crossed.T
            return coefficients @ (coefficients @ pairs).T / 2
        padded = self.stack @ np.pad(matrix, (1, 0))
        products = padded.reshape(count, self.order, self.order)[:, 1:, 1:]
        return products.reshape(count, -1) @ products.transpose(0, 2, 1).reshape(count, -1).T
