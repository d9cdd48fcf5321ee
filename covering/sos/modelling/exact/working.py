"""An exact program in given bases, with orthonormal equations. Only that is rounded to floats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.solvers.sdp.homogeneous import Iterate
from covering.solvers.sdp.standard import ConeSizes, ConicProgram
from covering.sos.modelling.exact.matrices import Exact, Rational, whitener
from covering.sos.modelling.exact.products import Products, squares_coefficients
from covering.sos.modelling.exact.program import ExactProgram
from covering.sos.modelling.inexact import log2

DATA_SIZE = Fraction(1, 1024)
"""Of b and c. A path that starts this far beyond the solution becomes strictly feasible."""
_FACTOR_BITS = 36
"""Of a change of basis, whose condition is below 2²⁰. Any invertible one would be valid."""
_BITS_PER_CORRECTION = 45


@dataclass(frozen=True, eq=False)
class Basis:
    """A block is `weight` · zᵀ Y z, for the polynomials z with `rows` over its monomials."""

    rows: Exact
    weight: Fraction
    change: Exact
    """The U for which U Y Uᵀ is the same polynomial in the first basis."""

    def scaled_by(self, factor: Floats) -> Basis:
        """The basis in which R Y Rᵀ becomes Y."""
        turn = Exact.near(factor.T, _FACTOR_BITS)
        return Basis(turn @ self.rows, self.weight, self.change @ turn.transposed)


class Working:
    """The rows of A and c are orthogonal to each other, and those of A have length 1.

    A point y of `conic` stands for the matrices `primal_unit` · y, and has the objective
    `offset` + `primal_unit` · `dual_unit` · cᵀy.
    """

    def __init__(
        self,
        program: ExactProgram,
        bases: Sequence[Basis],
        has_costs: bool,
        earlier: Working | None = None,
        growth: Fraction | None = None,
    ) -> None:
        """`earlier` is the same in similar bases, and saves work.

        The units are `growth` times its own, or else those that give b and c a small size.
        """
        self.program, self.bases, self._has_costs = program, bases, has_costs
        tables: dict[Exact, Products] = {}
        parts = []
        for k, (block, basis, columns) in enumerate(zip(program.blocks, bases, program.columns)):
            if basis.rows not in tables:
                guess = earlier._products[k].change if earlier else None
                tables[basis.rows] = Products.of(block.monomials, basis.rows, guess)
            parts.append(program.equations[:, columns] @ tables[basis.rows].outer * basis.weight)
        self._products: list[Products] = [tables[basis.rows] for basis in bases]
        known, last = program.equations[:, -1:], program.equations.shape[0] - 1
        slopes = Exact.beside([known[:, :0], *parts])
        # No change of basis alters which rows are independent.
        self._rows: list[int] = (
            earlier._rows if earlier else (slopes if has_costs else slopes[:-1]).independent_rows()
        )
        self.contradiction = (
            None if earlier else _contradiction(slopes[:-1], known[:-1], self._rows)
        )
        """The weights of the equations in a sum that says 0 = 1, if there is one."""
        self._has_objective = has_costs and bool(program.equations[-1:, :-1].size())
        self._objective_slopes, self._slopes = slopes[-1:], slopes[self._rows]
        change = whitener(self._slopes.row_products(), guess=earlier._change if earlier else None)
        assert change is not None
        self._change: Exact = change

        ends = np.cumsum([part.shape[1] for part in parts], dtype=int)
        mixes = np.split((change @ self._slopes).floats(), ends, axis=1)
        inner = (mix @ products.inner for mix, products in zip(mixes, self._products))
        matrix = np.hstack([mixes[-1], *inner])
        constants = change @ known[self._rows]
        count = len(self._rows) - (last in self._rows)
        right_side = constants[:count] * -1
        self.primal_unit: Fraction = _power_of_two(right_side.size() or 1) / DATA_SIZE
        if earlier and growth:
            self.primal_unit = _power_of_two(earlier.primal_unit * growth)
        self.dual_unit: Fraction = Fraction(0)
        self.offset, self._cost_size = Fraction(0), DATA_SIZE
        costs = np.zeros(matrix.shape[1])
        if last in self._rows:
            factor = change[-1:, -1:].trace() * program.objective_factor
            if earlier and growth:
                self._cost_size = _power_of_two(1 / (factor * earlier.dual_unit * growth))
            self.dual_unit = 1 / factor / self._cost_size
            self.offset = constants[-1:].trace() / factor
            costs = float(self._cost_size) * matrix[-1]
        b = (right_side * (1 / self.primal_unit)).floats().ravel()
        cone = ConeSizes(orders=tuple(basis.rows.shape[0] for basis in bases))
        self.conic = ConicProgram(costs, matrix[:count], b, cone)

    def about(self, iterate: Iterate, *, from_afar: bool) -> Working:
        """The program whose path starts at this iterate, or else far beyond it.

        From afar, a point drifts out wherever it can do so at no cost.
        """
        bases = [basis.scaled_by(factor) for basis, factor in zip(self.bases, iterate.factors)]
        growth = None if from_afar else Fraction(iterate.size / iterate.tau)
        return Working(self.program, bases, self._has_costs, self, growth)

    def matrices(self, vector: Floats) -> list[Exact]:
        """The blocks of a packed vector, to more bits than it has."""
        matrices = self.conic.blocks.matrices(vector)
        return [
            Exact.near(m.reshape(1, -1))[0, np.arange(m.size).reshape(m.shape)] for m in matrices
        ]

    def coefficients(self, point: Floats, bits: int) -> list[Fraction]:
        """All of the model's, at a point that is corrected until the equations hold to `bits`."""
        total = self.gathered(point, self.primal_unit, one=1)
        for _ in range(bits // _BITS_PER_CORRECTION):
            miss = self.misses(total)
            if size := miss.size():
                unit = _power_of_two(size)
                correction = (miss * (1 / unit)).floats().ravel() @ self.conic.matrix
                total += self.gathered(-correction, unit, one=0)
        return self.program.coefficients(total)

    def misses(self, gathered: Exact) -> Exact:
        """The exact residuals of the orthonormal equations."""
        count = len(self.conic.right_side)
        return self._change[:count, :count] @ (
            self.program.equations[self._rows[:count]] @ gathered
        )

    def gathered(self, vector: Floats, unit: Fraction, one: int) -> Exact:
        """The blocks' coefficients at `unit` times a point, and then the number `one`."""
        parts = [
            squares_coefficients(block.monomials, basis.rows, gram) * (unit * basis.weight)
            for block, basis, gram in zip(self.program.blocks, self.bases, self.matrices(vector))
        ]
        return self.program.gathered(parts, one)

    def multipliers(self, dual: Floats) -> list[Fraction]:
        """The model's λ, for a dual point."""
        if self.dual_unit:
            own = Exact.near(np.append(dual, -float(self._cost_size))[None, :]) * self.dual_unit
            return self._as_multipliers(own @ self._change)
        if not self._has_objective:
            return [Fraction(0)] * self.program.model.row_count
        # The objective is a combination of the equations.
        own = self._objective_slopes @ (self._change @ self._slopes).transposed @ self._change
        factor = 1 / self.program.objective_factor
        return self._as_multipliers(own * factor, objective=-factor)

    def ray(self, dual: Floats) -> list[Fraction]:
        """The model's λ, for a dual ray."""
        return self._as_multipliers(Exact.near(dual[None, :]) @ self._change[: len(dual)])

    def _as_multipliers(self, weights: Exact, objective: Fraction = Fraction(0)) -> list[Fraction]:
        count = self.program.equations.shape[0]
        own = {count - 1: objective} | dict(zip(self._rows, weights.fractions()))
        return self.program.multipliers([own.get(row, Fraction(0)) for row in range(count)])


def _power_of_two(size: Rational) -> Fraction:
    return Fraction(2) ** log2(size)


def _contradiction(slopes: Exact, known: Exact, independent: list[int]) -> list[Fraction] | None:
    if len(independent) > slopes.shape[0]:
        return None
    rows = Exact.beside([slopes, known]).independent_rows()
    if set(rows) <= set(independent):
        return None
    weights = slopes[rows].transposed.null_space()
    own = dict(zip(rows, (weights * -(weights @ known[rows]).trace()).fractions()))
    return [own.get(row, Fraction(0)) for row in range(slopes.shape[0] + 1)]
