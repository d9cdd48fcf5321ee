"""Linear conic programs in standard form, as arrays."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from covering.arrays import Floats, Ints
from covering.solvers.packing import pack, triangle, unpack


@dataclass(frozen=True)
class ConeSizes:
    """The cone K of vectors with `free` entries, `nonnegative` ones, then packed PSD matrices."""

    free: int = 0
    nonnegative: int = 0
    orders: tuple[int, ...] = ()

    @property
    def scalars(self) -> int:
        return self.free + self.nonnegative

    @functools.cached_property
    def starts(self) -> Ints:
        """Where each matrix begins, and where the last one ends."""
        return np.cumsum([self.scalars, *(n * (n + 1) // 2 for n in self.orders)])

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    @functools.cached_property
    def lines(self) -> tuple[Ints, Ints]:
        """Each entry's row and column, when all blocks stand on the diagonal of one matrix."""
        rows: list[Ints] = [np.arange(self.scalars)]
        columns, first = rows.copy(), self.scalars
        for order in self.orders:
            rows.append(first + triangle(order)[0])
            columns.append(first + triangle(order)[1])
            first += order
        return np.concatenate(rows), np.concatenate(columns)

    @property
    def line_count(self) -> int:
        return self.scalars + sum(self.orders)

    def matrices(self, point: Floats) -> list[Floats]:
        return [unpack(point[a:b]) for a, b in zip(self.starts, self.starts[1:])]

    def project(self, point: Floats) -> Floats:
        """The nearest point of K. Matrices that are semidefinite already keep every bit."""
        nearest = point.copy()
        nearest[self.free : self.scalars] = np.maximum(point[self.free : self.scalars], 0.0)
        for places in self.places_by_order():
            values, vectors = np.linalg.eigh(unpack(point[places]))
            negative = vectors * np.minimum(values, 0.0)[:, None, :]
            nearest[places] -= pack(negative @ vectors.swapaxes(1, 2))
        return nearest

    def project_dual(self, point: Floats) -> Floats:
        """The nearest point of the dual cone, which is zero in the free entries."""
        nearest = self.project(point)
        nearest[: self.free] = 0.0
        return nearest

    def places_by_order(self) -> Iterator[Ints]:
        """For each order, a table with the packed places of one such matrix in each row."""
        orders = np.array(self.orders)
        for n in set(self.orders):
            yield self.starts[:-1][orders == n, None] + np.arange(math.comb(n + 1, 2))


@dataclass(frozen=True, eq=False)
class ConicProgram:
    """Primal: min cᵀy + offset with A y = b, y ∈ K. Dual: max bᵀλ + offset with c − Aᵀλ ∈ K*."""

    costs: Floats
    """c."""
    matrix: Any
    """A, a sparse array."""
    right_side: Floats
    """b."""
    blocks: ConeSizes
    offset: float = 0.0
    units_matter: bool = False
    """Whether the residuals must be small in these units too, not only in equilibrated ones."""

    @functools.cached_property
    def entries(self) -> tuple[Ints, Ints, Floats]:
        """The rows, columns and values of A, row by row."""
        matrix = self.matrix.tocsr()
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        return rows, matrix.indices, matrix.data

    def combined(self, multipliers: Floats) -> Floats:
        """Aᵀλ."""
        rows, columns, values = self.entries
        return np.bincount(columns, multipliers[rows] * values, len(self.costs)).astype(float)


def by_rows(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> Any:
    """A sparse matrix from entries in rising rows. SciPy's general way is far slower."""
    starts = np.searchsorted(rows, np.arange(shape[0] + 1))
    matrix = sparse.csr_array((values, columns, starts), shape, copy=True)
    matrix.sum_duplicates()
    return matrix
