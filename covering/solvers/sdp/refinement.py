"""Iterative refinement: restate a conic program about a rough solution, so that it is easy there.

An interior-point method stalls where the matrices become nearly singular. In the basis in which the
rough Y + δI is the identity, the digits that it could not reach are the first ones.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.solvers.packing import pack, unpack
from covering.solvers.sdp.libraries import Point
from covering.solvers.sdp.standard import ConicProgram

_MAX_ENTRIES = 10_000_000
"""Of the restated matrix, in which a row that touches a block fills it."""
# The rows are also made orthonormal if that is cheap, in rows² × columns, and fills little more in.
_MAX_SVD_WORK, _MAX_SVD_FILL = 2e9, 10
_RANK_CUTOFF = 1e-15


def can_refine(program: ConicProgram) -> bool:
    entries, starts = sparse.coo_array(program.matrix), program.blocks.starts
    block = np.searchsorted(starts, entries.col, side="right")
    touched = np.unique(entries.row.astype(np.int64) * len(starts) + block) % len(starts)
    return bool(np.append(0, np.diff(starts))[touched].sum() <= _MAX_ENTRIES)


class Restated:
    """`program` is the original with y = T z, and with λ measured from the rough one."""

    def __init__(self, original: ConicProgram, rough: Point, shift: float) -> None:
        """`shift` is δ: about how far the rough solution may be from a true one."""
        self._original, blocks = original, original.blocks
        primal, self._dual = rough
        self._scales = np.maximum(primal[: blocks.scalars], 0.0) + shift
        self._scales[: blocks.free] = np.maximum(np.abs(primal[: blocks.free]), 1.0)
        self._factors = []
        parts: list[Floats] = [primal[: blocks.scalars] / self._scales]
        for values, vectors in map(np.linalg.eigh, blocks.matrices(primal)):
            sizes = np.maximum(values, 0.0) + shift
            self._factors.append(vectors * np.sqrt(sizes))
            parts.append(pack(np.diag(1 - shift / sizes)))

        slack = original.costs - self._dual @ original.matrix
        changed = self._changed_rows(sparse.vstack([original.matrix, slack[None, :]], format="csc"))
        matrix, costs = changed[:-1], changed[[-1]].toarray().ravel()
        rows, columns = matrix.shape
        self._is_orthonormal = (
            rows**2 * columns <= _MAX_SVD_WORK and rows * columns <= _MAX_SVD_FILL * matrix.nnz
        )
        if self._is_orthonormal:
            left, sizes, right = np.linalg.svd(matrix.toarray(), full_matrices=False)
            kept = sizes > _RANK_CUTOFF * sizes[0]
            self._row_change, matrix = left[:, kept] / sizes[kept], sparse.csr_array(right[kept])
        else:
            norms = np.sqrt((matrix * matrix).sum(axis=1))
            self._row_change = sparse.diags_array(1 / np.where(norms > 0, norms, 1.0))
            matrix = sparse.csr_array(self._row_change @ matrix)
        # The rough point in the new basis, plus its residual: b itself would lose digits.
        center = np.concatenate(parts)
        right_side = matrix @ center + self._residual(center) @ self._row_change
        self._unit = float(np.abs(costs).max()) or 1.0
        self.program = ConicProgram(costs / self._unit, matrix, right_side, blocks)

    def back(self, point: Point) -> Point:
        """A point of the restated program as one of the original."""
        z, multipliers = point
        if self._is_orthonormal:
            z = z + (self._residual(z) @ self._row_change) @ self.program.matrix
        return self._primal(z), self._dual + self._unit * (self._row_change @ multipliers)

    def _residual(self, z: Floats) -> Floats:
        return self._original.right_side - self._original.matrix @ self._primal(z)

    def _primal(self, z: Floats) -> Floats:
        """T z."""
        blocks = self._original.blocks
        matrices = (pack(f @ matrix @ f.T) for f, matrix in zip(self._factors, blocks.matrices(z)))
        return np.concatenate([z[: blocks.scalars] * self._scales, *matrices])

    def _changed_rows(self, matrix: Any) -> Any:
        """A sparse matrix times T."""
        blocks = self._original.blocks
        scalars = sparse.coo_array(matrix[:, : blocks.scalars])
        parts = [(scalars.row, scalars.col, scalars.data * self._scales[scalars.col])]
        for factor, start, end in zip(self._factors, blocks.starts, blocks.starts[1:]):
            own = sparse.coo_array(matrix[:, start:end])
            rows, places = np.unique(own.row, return_inverse=True)
            table = np.zeros((len(rows), end - start))
            table[places, own.col] = own.data
            values = pack(factor.T @ unpack(table) @ factor).ravel()
            columns = np.tile(np.arange(start, end), len(rows))
            parts.append((rows.repeat(end - start), columns, values))
        rows, columns, values = map(np.concatenate, zip(*parts))
        return sparse.csr_array((values, (rows, columns)), matrix.shape)
