"""Iterative refinement: restate a conic program about a rough solution, so that it is easy there.

An interior-point method stalls where the matrices become nearly singular. In the basis in which the
rough Y + δI is the identity, and with orthonormal equations, its last digits are the first again.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.solvers.packing import pack, unpack
from covering.solvers.sdp.libraries import Point
from covering.solvers.sdp.standard import Blocks, ConicProgram

MAX_DENSE_WORK = 2e9
"""The restated program is dense. At this many rows² × columns, its SVD takes about a second."""

_RANK_CUTOFF = 1e-15


def can_refine(program: ConicProgram) -> bool:
    rows, columns = program.matrix.shape
    return bool(rows * columns * max(rows, *program.blocks.orders, 1) <= MAX_DENSE_WORK)


class Restated:
    """`program` is the original with y = T z, and with λ measured from the rough one."""

    def __init__(self, original: ConicProgram, rough: Point, shift: float) -> None:
        """`shift` is δ: about how far the rough solution may be from a true one."""
        self._original, (primal, self._dual), blocks = original, rough, original.blocks
        self._scales = np.maximum(primal[: blocks.scalars], 0.0) + shift
        self._scales[: blocks.free] = np.maximum(np.abs(primal[: blocks.free]), 1.0)
        spectra = map(np.linalg.eigh, blocks.matrices(primal))
        self._factors = [vectors * np.sqrt(values.clip(0) + shift) for values, vectors in spectra]

        columns = self._change(original.matrix.toarray(), blocks, adjoint=True)
        left, sizes, right = np.linalg.svd(columns, full_matrices=False)
        kept = sizes > _RANK_CUTOFF * sizes[0]
        self._row_change, self._rows = left[:, kept] / sizes[kept], right[kept]
        slack = self._change(original.costs - self._dual @ original.matrix, blocks, adjoint=True)
        self._unit = float(np.abs(slack).max()) or 1.0
        # The rough point in the new basis, plus its residual: b itself would lose digits.
        center = np.concatenate([primal[: blocks.scalars] / self._scales, *self._centers(shift)])
        right_side = self._rows @ center + self._residual(center) @ self._row_change
        self.program = ConicProgram(
            slack / self._unit, sparse.csr_array(self._rows), right_side, blocks
        )

    def back(self, point: Point) -> Point:
        """A point of the restated program as one of the original, moved onto the equations."""
        z = point[0] + (self._residual(point[0]) @ self._row_change) @ self._rows
        y = self._change(z, self._original.blocks, adjoint=False)
        return y, self._dual + self._unit * (self._row_change @ point[1])

    def _centers(self, shift: float) -> list[Floats]:
        return [pack(np.diag(1 - shift / (factor**2).sum(axis=0))) for factor in self._factors]

    def _residual(self, z: Floats) -> Floats:
        y = self._change(z, self._original.blocks, adjoint=False)
        return self._original.right_side - self._original.matrix @ y

    def _change(self, vectors: Floats, blocks: Blocks, adjoint: bool) -> Floats:
        """T or its adjoint, along the last axis."""
        parts: list[Floats] = [vectors[..., : blocks.scalars] * self._scales]
        for factor, start, end in zip(self._factors, blocks.starts, blocks.starts[1:]):
            outer = factor.T if adjoint else factor
            parts.append(pack(outer @ unpack(vectors[..., start:end]) @ outer.T))
        return np.concatenate(parts, axis=-1)
