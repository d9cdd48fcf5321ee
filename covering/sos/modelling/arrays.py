"""Identities among forms as arrays: a row for each monomial, a column for each unknown entry."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from covering.arrays import Bools, Floats, Ints
from covering.errors import InputError
from covering.solvers.packing import unpack
from covering.solvers.sdp.standard import ConeSizes, ConicProgram
from covering.sos.modelling.forms import CANCELLED, Form, Number, PackedMonomial
from covering.sos.modelling.statement import Unknown


class ArrayModel:
    """Minimise f(u) with H(u) = 0, where the coefficients u = L y and y lies in `blocks`."""

    def __init__(
        self, unknowns: Sequence[Unknown], identities: Sequence[Form], objective: Form
    ) -> None:
        self.unknowns, self.identities, self.objective = unknowns, identities, objective
        self._lay_out()
        self.rows: list[dict[PackedMonomial, int]] = []
        """For each identity, the row of each monomial. The objective has the last row of all."""
        self.row_count, rows = 0, []
        terms: list[tuple[tuple[tuple[int, ...], PackedMonomial], Number]] = []
        for form in [*identities, objective or {((), 0): 0}]:
            monomials = dict.fromkeys(monomial for _, monomial in form)
            self.rows.append({m: self.row_count + k for k, m in enumerate(monomials)})
            rows += [self.rows[-1][monomial] for _, monomial in form]
            terms += form.items()
            self.row_count += len(monomials)
        width = max(1, *(len(ids) for (ids, _), _ in terms))
        padding = [(-1,) * (width - count) for count in range(width + 1)]
        # Term k is values[k] times the coefficients factors[k], where -1 stands for the number 1.
        self._rows = np.array(rows)
        self._factors = np.array([ids + padding[len(ids)] for (ids, _), _ in terms])
        self._values = _floats([value for _, value in terms])
        self.is_linear = width == 1

    def _lay_out(self) -> None:
        def kind(unknown: Unknown) -> int:
            return 0 if unknown.free else 1 if len(unknown.basis) == 1 else 2

        self.places: dict[Unknown, slice] = {}
        counts = [0, 0, 0]
        parts: list[tuple[Ints, Ints, Floats]] = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        for unknown in sorted(self.unknowns, key=kind):
            first = sum(counts)
            self.places[unknown] = slice(first, first + unknown.size)
            counts[kind(unknown)] += unknown.size
            rows, columns, values = unknown.coefficients
            parts.append((rows + unknown.first, columns + first, values))
        orders = tuple(len(unknown.basis) for unknown in self.unknowns if kind(unknown) == 2)
        self.blocks = ConeSizes(counts[0], counts[1], orders)
        rows, columns, values = map(np.concatenate, zip(*parts))
        shape = (max((unknown.end for unknown in self.unknowns), default=0), sum(counts))
        self.coefficients = sparse.csr_array((values, (rows, columns)), shape)
        """L."""

    def entries(self, unknown: Unknown, y: Floats) -> Floats:
        """The vector g or the matrix G of an unknown."""
        part = y[self.places[unknown]]
        return part if unknown.free else unpack(part)

    def mask(self, unknowns: Sequence[Unknown]) -> Bools:
        """The entries of y that belong to these unknowns."""
        marked = np.zeros(self.blocks.size, dtype=bool)
        for unknown in unknowns:
            marked[self.places[unknown]] = True
        return marked

    def products(self) -> set[tuple[Unknown, ...]]:
        """The unknowns that are multiplied together, with repeats for powers."""
        owners = [unknown for unknown in self.unknowns for _ in unknown.support]
        rows = {ids for form in [*self.identities, self.objective] for ids, _ in form}
        return {tuple(owners[k] for k in ids) for ids in rows if len(ids) > 1}

    def evaluate(self, y: Floats) -> tuple[float, Floats]:
        """f and H."""
        at = np.append(self.coefficients @ y, 1.0)[self._factors]
        sums = self._by_row(self._values * at.prod(axis=1))
        return float(sums[-1]), sums[:-1]

    def linearized(self, y: Floats | None = None, held: Sequence[Unknown] = ()) -> ConicProgram:
        """The first-order model about y, or 0. The `held` unknowns' columns are left empty."""
        y = np.zeros(self.blocks.size) if y is None else y
        at = np.append(self.coefficients @ y, 1.0)[self._factors]
        moves = self._factors >= 0
        for unknown in held:
            moves &= (self._factors < unknown.first) | (self._factors >= unknown.end)
        rest = self._values * at.prod(axis=1) * (1 - moves.sum(axis=1))
        return self._program(*self._slopes(at, moves), rest)

    def derivatives(self, y: Floats) -> Any:
        """The sparse Jacobian of H in the coefficients, with the gradient of f as a last row."""
        at = np.append(self.coefficients @ y, 1.0)[self._factors]
        terms, columns, slopes = self._slopes(at, self._factors >= 0)
        shape = (self.row_count, self.coefficients.shape[0])
        return sparse.coo_array((slopes, (self._rows[terms], columns)), shape)

    def _slopes(self, at: Floats, moves: Bools) -> tuple[Ints, Ints, Floats]:
        """Each term's derivative in each factor that moves: the term, the factor and the value."""
        others = [np.delete(at, k, axis=1).prod(axis=1) for k in range(at.shape[1])]
        terms, places = np.nonzero(moves)
        return (
            terms,
            self._factors[terms, places],
            self._values[terms] * np.array(others)[places, terms],
        )

    def relaxed(self) -> ConicProgram:
        """The convex program in which each product of coefficients is an unknown of its own.

        Those unknowns come first in y. If this program is infeasible, so is the model.
        """
        degrees = (self._factors >= 0).sum(axis=1)
        linear, higher = np.flatnonzero(degrees == 1), np.flatnonzero(degrees > 1)
        rest = self._values * (degrees == 0)
        program = self._program(linear, self._factors[linear, 0], self._values[linear], rest)
        products, columns = np.unique(self._factors[higher], axis=0, return_inverse=True)
        count, blocks, at = len(products), self.blocks, (self._rows[higher], columns.ravel())
        lifted = sparse.csr_array((self._values[higher], at), (self.row_count, count))[:-1]
        matrix = sparse.hstack([lifted, program.matrix], format="csr")
        wider = ConeSizes(blocks.free + count, blocks.nonnegative, blocks.orders)
        return ConicProgram(np.zeros(wider.size), matrix, program.right_side, wider)

    def _by_row(self, terms: Floats) -> Floats:
        return np.bincount(self._rows, terms, self.row_count).astype(float, copy=False)

    def _program(self, terms: Ints, columns: Ints, slopes: Floats, rest: Floats) -> ConicProgram:
        """Sums that cancel to rounding error become zero, since pruning trusts every sign."""
        at, shape = (self._rows[terms], columns), (self.row_count, self.coefficients.shape[0])
        matrix = sparse.csr_array((slopes, at), shape) @ self.coefficients
        if not self.is_linear or any(u.basis.mixing is not None for u in self.unknowns):
            sizes = sparse.csr_array((np.abs(slopes), at), shape) @ abs(self.coefficients)
            matrix = sparse.csr_array(matrix * (abs(matrix) > CANCELLED * sizes))
        constants = self._by_row(rest)
        constants[np.abs(constants) <= CANCELLED * self._by_row(np.abs(rest))] = 0.0
        costs = matrix[[-1]].toarray().ravel()
        return ConicProgram(costs, matrix[:-1], -constants[:-1], self.blocks, float(constants[-1]))


def _floats(values: list[Number]) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except OverflowError:
        array = np.array([np.inf])
    if not np.isfinite(array).all():
        raise InputError("a coefficient of the program is beyond the range of floats")
    return array
