"""A linear model with its exact numbers: pruned, split, and rid of its free unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial
from covering.solvers.sdp.reduction import Reduced, reduce
from covering.solvers.sdp.standard import ConicProgram
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.exact.matrices import Exact, Rational, contents
from covering.sos.modelling.exact.products import product_table
from covering.sos.modelling.statement import Unknown, products_of

KNOWN = -1
"""Stands for the number 1 among the unknown coefficients."""

Terms = dict[tuple[int, int], Rational]
"""For a row of the model and a coefficient, the factor of that coefficient there."""


@dataclass(frozen=True, eq=False)
class Block:
    """A sum of squares of the polynomials that have the rows of `span` over `monomials`."""

    unknown: Unknown
    monomials: tuple[Monomial, ...]
    span: Exact

    @cached_property
    def coefficients(self) -> list[int]:
        """The model's numbers for them, in the order of the products of `monomials`."""
        numbers = {m: k for k, m in enumerate(self.unknown.support, self.unknown.first)}
        return [numbers[monomial] for monomial in products_of(self.monomials)[0]]


def exact_terms(model: ArrayModel) -> Terms:
    return {
        (rows[monomial], ids[0] if ids else KNOWN): (
            Fraction(value) if isinstance(value, float) else value
        )
        for form, rows in zip([*model.identities, model.objective], model.rows)
        for (ids, monomial), value in heedful(form.items())
    }


def reduce_exactly(model: ArrayModel) -> Reduced | None:
    """`reduce` looks at signs alone, so it is given the true signs, which no float can lose."""
    terms, count = exact_terms(model), model.coefficients.shape[0]
    rows, columns = np.array(list(terms), dtype=int).reshape(-1, 2).T
    signs = [1.0 if value > 0 else -1.0 for value in terms.values()]
    shape = (model.row_count, count + 1)
    by_coefficient = sparse.csr_array((signs, (rows, columns % (count + 1))), shape)
    matrix = by_coefficient[:, :-1] @ model.coefficients
    if mixed := [unknown for unknown in model.unknowns if unknown.basis.span is not None]:
        matrix = sparse.lil_array(matrix)
        for unknown in mixed:
            span, monomials = unknown.basis.rows, unknown.basis.monomials
            entries = span.transposed if unknown.free else product_table(monomials, span)
            own = _part(terms, range(model.row_count), range(unknown.first, unknown.end))
            table = (own @ entries).numerators
            matrix[:, model.places[unknown]] = 1.0 * (table > 0) - 1.0 * (table < 0)
    matrix = sparse.csr_array(matrix)
    costs, known = matrix[[-1]].toarray().ravel(), by_coefficient[:-1, [-1]].toarray().ravel()
    return reduce(ConicProgram(costs, matrix[:-1], -known, model.blocks))


class ExactProgram:
    """Equations in the coefficients of the blocks alone. After them comes the objective.

    The row `equations[k]` · (coefficients, 1) is the sum of the model's `rows`, each times its
    entry of `combination[k]`.
    """

    def __init__(self, model: ArrayModel, reduced: Reduced) -> None:
        self.model, self.reduced = model, reduced
        terms = exact_terms(model)
        self.blocks = _blocks(model, reduced)
        own = [k for block in self.blocks for k in block.coefficients]
        self._numbers = [*dict.fromkeys(own), KNOWN]
        place = {number: k for k, number in enumerate(self._numbers)}
        self.columns = [[place[k] for k in block.coefficients] for block in self.blocks]
        """For each block, those of its coefficients in `equations`."""
        self._free_numbers, self._free_span = _free_part(model, reduced)

        # The first rows that will do give the free unknowns. Short ones keep the numbers small.
        lengths = np.bincount([row for row, _ in terms], minlength=model.row_count)
        has_block = {row for row, number in terms if number in place and number != KNOWN}
        order = sorted(reduced.rows.tolist(), key=lambda row: (row in has_block, lengths[row]))
        self.rows = [*order, model.row_count - 1]
        self._rest = _part(terms, self.rows, self._numbers)
        self._free = _part(terms, self.rows, self._free_numbers) @ self._free_span
        combination = self._free.transposed.null_space()
        self.has_free_ray = not combination.numerators[:, -1].any()
        """Whether free unknowns alone can lower the objective, which is then left out."""
        if self.has_free_ray:
            zeros = Exact(np.zeros((len(self.rows), 1), dtype=object))
            combination = Exact.beside([combination.transposed, zeros]).transposed
        whole = (combination @ self._rest).numerators
        divisors = contents(whole)
        self.equations = Exact(whole // divisors[:, None])
        self._combination = combination
        self._row_factors = [Fraction(self._rest.denominator, divisor) for divisor in divisors]

    @property
    def objective_factor(self) -> Fraction:
        """The last of `equations` is this times the objective."""
        return int(self._combination.numerators[-1, -1]) * self._row_factors[-1]

    def multipliers(self, weights: Sequence[Fraction]) -> list[Fraction]:
        """A combination of `equations`, as one of all the model's rows."""
        factors = Exact.column([w * factor for w, factor in zip(weights, self._row_factors)])
        own = dict(zip(self.rows, (self._combination.transposed @ factors).fractions()))
        return [own.get(row, Fraction(0)) for row in range(self.model.row_count)]

    def gathered(self, parts: Sequence[Exact], one: Rational = 1) -> Exact:
        """The column that `equations` multiply, from each block's coefficients."""
        joined = Exact.beside([*(part.transposed for part in parts), Exact.column([one])])
        total = np.zeros(len(self._numbers), dtype=object)
        places = [k for columns in self.columns for k in columns]
        np.add.at(total, [*places, -1], joined.numerators[0])
        return Exact(total[:, None], joined.denominator)

    def coefficients(self, gathered: Exact) -> list[Fraction]:
        """All of the model's: those of the blocks, and the free ones that go with them."""
        rows = self._free[:-1].independent_rows()
        columns = self._free[rows].transposed.independent_rows()
        free = self._free[np.ix_(rows, columns)].solve(self._rest[rows] @ gathered * -1)
        found = dict(zip(self._numbers, gathered.fractions()))
        found.update(zip(self._free_numbers, (self._free_span[:, columns] @ free).fractions()))
        return [found.get(k, Fraction(0)) for k in range(self.model.coefficients.shape[0])]


def _part(terms: Terms, rows: Sequence[int], numbers: Sequence[int]) -> Exact:
    row_of, column_of = ({key: k for k, key in enumerate(keys)} for keys in (rows, numbers))
    entries = {
        (row_of[row], column_of[number]): value
        for (row, number), value in heedful(terms.items())
        if row in row_of and number in column_of
    }
    return Exact.from_entries((len(rows), len(numbers)), entries)


def _blocks(model: ArrayModel, reduced: Reduced) -> list[Block]:
    """Those that the reduction has left, with its nonnegative numbers as blocks of order 1."""
    cone, line_of = reduced.program.blocks, model.blocks.lines[0]
    owners = {
        line_of[place.start] + k: (unknown, k)
        for unknown, place in model.places.items()
        for k in range(len(unknown.basis))
    }
    ends = [*range(cone.free, cone.scalars), *cone.starts]
    blocks = []
    for start, end in zip(ends, ends[1:]):
        lines = np.unique(line_of[reduced.columns[start:end]])
        unknown = owners[lines[0]][0]
        span = unknown.basis.rows[[owners[line][1] for line in lines]]
        used = np.flatnonzero((span.numerators != 0).any(axis=0))
        monomials = tuple(unknown.basis.monomials[k] for k in used)
        blocks.append(Block(unknown, monomials, span[:, used]))
    return blocks


def _free_part(model: ArrayModel, reduced: Reduced) -> tuple[list[int], Exact]:
    """The numbers of the free unknowns' coefficients, and these in the free entries of y."""
    kept = {column: k for k, column in enumerate(reduced.columns[: reduced.program.blocks.free])}
    terms: Terms = {}
    for unknown in heedful(u for u in model.unknowns if u.free):
        span, start = unknown.basis.span, model.places[unknown].start
        if span is None:
            terms.update({(start + k, unknown.first + k): 1 for k in range(unknown.size)})
            continue
        for (k, j), value in zip(np.ndindex(span.shape), span.fractions()):
            terms[start + k, unknown.first + j] = value
    numbers = sorted({number for column, number in terms if column in kept})
    return numbers, _part(terms, list(kept), numbers).transposed
