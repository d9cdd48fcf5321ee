"""Identities among forms as arrays: a row for each monomial, a column for each unknown entry."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial
from covering.arrays import Bools, Floats, Ints
from covering.errors import BEYOND_FLOATS, InputError
from covering.solvers.packing import unpack
from covering.solvers.sdp.standard import ConeSizes, ConicProgram, by_rows
from covering.sos.modelling.forms import CANCELLED, Form, Number
from covering.sos.modelling.inexact import is_rounded, length
from covering.sos.modelling.statement import Unknown


def lay_out(bases: Sequence[tuple[int, bool]]) -> tuple[ConeSizes, list[slice]]:
    """The cone of some unknown polynomials, and the place of each in its vectors.

    Each is given by the length of its basis, and whether it is free or a sum of squares.
    """
    free = [k for k, (_, is_free) in enumerate(bases) if is_free]
    orders = {k: order for k, (order, is_free) in enumerate(bases) if not is_free}
    scalars = [k for k, order in orders.items() if order == 1]
    matrices = [k for k, order in orders.items() if order > 1]
    places, end = [slice(0)] * len(bases), 0
    for k in free + scalars + matrices:
        size = math.comb(orders[k] + 1, 2) if k in orders else bases[k][0]
        places[k] = slice(end, end + size)
        end += size
    free_size = sum(bases[k][0] for k in free)
    return ConeSizes(free_size, len(scalars), tuple(orders[k] for k in matrices)), places


class ArrayModel:
    """Minimise f(u) with H(u) = 0, where the coefficients u = L y and y lies in `blocks`."""

    def __init__(
        self, unknowns: Sequence[Unknown], identities: Sequence[Form], objective: Form
    ) -> None:
        self.unknowns, self.identities, self.objective = unknowns, identities, objective
        self.blocks, places = lay_out([(len(unknown.basis), unknown.free) for unknown in unknowns])
        self.places = dict(zip(unknowns, places))
        self.coefficients = self._coefficients()
        """L."""
        self.rows: list[dict[Monomial, int]] = []
        """For each identity, the row of each monomial. The objective has the last row of all."""
        self.row_count = 0
        rows = []
        terms: list[tuple[tuple[Monomial, Monomial], Number]] = []
        for form in [*identities, objective or {((), ()): 0}]:
            monomials = dict.fromkeys(monomial for _, monomial in heedful(form))
            self.rows.append({m: self.row_count + k for k, m in enumerate(monomials)})
            rows += [self.rows[-1][monomial] for _, monomial in heedful(form)]
            terms += form.items()
            self.row_count += len(monomials)
        width = max(1, *(len(ids) for (ids, _), _ in terms))
        padding = [(-1,) * (width - count) for count in range(width + 1)]
        # Term k is values[k] times the coefficients factors[k], where -1 stands for the number 1.
        self._rows = np.array(rows)
        self._factors = np.array([ids + padding[len(ids)] for (ids, _), _ in heedful(terms)])
        self._values = np.array([value for _, value in terms], dtype=float)
        if not np.isfinite(self._values).all():
            raise InputError(BEYOND_FLOATS)
        self.is_linear = width == 1

    def _coefficients(self) -> sparse.csr_array:
        parts: list[tuple[Ints, Ints, Floats]] = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        for unknown, place in heedful(self.places.items()):
            rows, columns, values = unknown.coefficients
            parts.append((rows + unknown.first, columns + place.start, values))
        rows, columns, values = map(np.concatenate, zip(*parts))
        count = max((unknown.end for unknown in self.unknowns), default=0)
        return _sparse(rows, columns, values, (count, self.blocks.size))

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
        terms = heedful(ids for form in [*self.identities, self.objective] for ids, _ in form)
        return {tuple(owners[k] for k in ids) for ids in terms if len(ids) > 1}

    def first_product(self) -> str:
        """Its factors, for a message."""
        factors = min([unknown.name for unknown in product] for product in self.products())
        return " and ".join("a multiplier" if name.startswith("#") else name for name in factors)

    @cached_property
    def longest_number(self) -> int:
        """In bits. Beside rounded floats it is 0, since their noise would hide what it sets."""
        every = (value for form in [*self.identities, self.objective] for value in form.values())
        values = [value for value in every if value not in (1, -1)]
        return 0 if any(map(is_rounded, values)) else max(map(length, values), default=0)

    def underflowed_rows(self) -> Ints:
        """Those of H with a coefficient that is too small for a float."""
        return self._rows[(self._values == 0) & (self._rows < self.row_count - 1)]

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
        # A term's slope in one factor is the product of its others.
        others = np.array([np.delete(at, k, axis=1).prod(axis=1) for k in range(at.shape[1])])
        terms, places = np.nonzero(moves)
        slopes = self._values[terms] * others[places, terms]
        return self._program(terms, self._factors[terms, places], slopes, rest)

    def relaxed(self) -> ConicProgram:
        """The convex program in which each product of coefficients is an unknown of its own.

        Those unknowns come first in y. If this program is infeasible, so is the model.
        """
        degrees = (self._factors >= 0).sum(axis=1)
        linear, higher = np.flatnonzero(degrees == 1), np.flatnonzero(degrees > 1)
        rest = self._values * (degrees == 0)
        program = self._program(linear, self._factors[linear, 0], self._values[linear], rest)
        products, columns = np.unique(self._factors[higher], axis=0, return_inverse=True)
        at = (self._rows[higher], columns.ravel())
        lifted = sparse.csr_array((self._values[higher], at), (self.row_count, len(products)))[:-1]
        matrix = sparse.hstack([lifted, program.matrix], format="csr")
        wider = replace(self.blocks, free=self.blocks.free + len(products))
        return ConicProgram(np.zeros(wider.size), matrix, program.right_side, wider)

    def _by_row(self, terms: Floats) -> Floats:
        return np.bincount(self._rows, terms, self.row_count).astype(float, copy=False)

    def _program(self, terms: Ints, columns: Ints, slopes: Floats, rest: Floats) -> ConicProgram:
        """Sums that cancel to rounding error become zero, since pruning trusts every sign."""
        at, shape = (self._rows[terms], columns), (self.row_count, self.coefficients.shape[0])
        matrix = _sparse(*at, slopes, shape) @ self.coefficients
        if not self.is_linear or any(u.basis.mixing is not None for u in self.unknowns):
            sizes = _sparse(*at, np.abs(slopes), shape) @ abs(self.coefficients)
            matrix = sparse.csr_array(matrix * (abs(matrix) > CANCELLED * sizes))
        constants = self._by_row(rest)
        constants[np.abs(constants) <= CANCELLED * self._by_row(np.abs(rest))] = 0.0
        last = slice(matrix.indptr[-2], None)
        costs = np.bincount(matrix.indices[last], matrix.data[last], self.blocks.size).astype(float)
        return ConicProgram(costs, matrix[:-1], -constants[:-1], self.blocks, float(constants[-1]))


def _sparse(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> sparse.csr_array:
    order = np.argsort(rows, kind="stable")
    return by_rows(rows[order], columns[order], values[order], shape)
