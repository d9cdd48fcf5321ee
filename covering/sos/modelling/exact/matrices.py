"""Rational matrices, multiplied by FLINT, and changes of basis that make them fit for floats."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat, nmod_mat

from covering.algebra.heeding import heedful
from covering.arrays import Floats
from covering.budget import heed_budget

Rational = int | Fraction

_PRIME = 4_301_756_923_480_617_301
"""Ranks are taken modulo this. It would have to divide every largest minor to mislead."""
_PRODUCTS_AT_ONCE = 30_000_000
"""Of numbers of a few hundred bits. They take about half a second."""
_SHIFT = 2.0**-50
"""Times the order, it exceeds the rounding of a matrix with a diagonal near 1."""
_STEP_BITS = 32
"""A shifted Cholesky factor has a condition of about 2²³, so this many bits of it matter."""
_GUARD_BITS = 6
"""For the sum of the roundings along a row."""
_WELL_CONDITIONED = 0.05
"""From this least eigenvalue up, one more factorisation ends at rounding error."""


@dataclass(frozen=True, eq=False)
class Exact:
    """Whole `numerators`, in a NumPy table of objects, over one positive denominator."""

    numerators: Any
    denominator: int = 1

    @classmethod
    def from_entries(
        cls, shape: tuple[int, int], entries: Mapping[tuple[int, int], Rational]
    ) -> Exact:
        denominator = math.lcm(*{value.denominator for value in entries.values()})
        numerators = np.zeros(shape, dtype=object)
        for place, value in entries.items():
            numerators[place] = value.numerator * (denominator // value.denominator)
        return cls(numerators, denominator)

    @classmethod
    def column(cls, values: Sequence[Rational]) -> Exact:
        return cls.from_entries((len(values), 1), {(k, 0): v for k, v in enumerate(values)})

    @classmethod
    def identity(cls, order: int) -> Exact:
        return cls(np.eye(order, dtype=object))

    @classmethod
    def near(cls, table: Floats, bits: int = 62) -> Exact:
        """Each row rounded to so many bits of its largest entry."""
        powers = np.frexp(np.abs(table).max(axis=1, initial=0.0))[1] - bits
        whole = np.rint(np.ldexp(table, -powers[:, None])).astype(np.int64)
        return cls(whole.astype(object)).times_powers_of_two(powers.tolist())

    @classmethod
    def beside(cls, parts: Sequence[Exact]) -> Exact:
        common = math.lcm(*(part.denominator for part in parts))
        return cls(np.hstack([part._over(common) for part in parts]), common)

    @property
    def shape(self) -> tuple[int, int]:
        return self.numerators.shape

    @property
    def transposed(self) -> Exact:
        return Exact(self.numerators.T, self.denominator)

    def __getitem__(self, places: Any) -> Exact:
        return Exact(self.numerators[places], self.denominator)

    def __matmul__(self, other: Exact) -> Exact:
        left = _flint(self.numerators)
        parts = [_table(left * part) for part in other._columns_for(self.shape[0])]
        return Exact(np.hstack(parts), self.denominator * other.denominator)

    def row_products(self) -> Exact:
        """M Mᵀ."""
        parts = (part * part.transpose() for part in self._columns_for(self.shape[0]))
        return Exact(_table(reduce(add, parts)), self.denominator**2)

    def _columns_for(self, rows: int) -> Iterator[Any]:
        """In parts whose products with so many rows are short, since FLINT cannot be stopped."""
        count = 1 + rows * self.numerators.size // _PRODUCTS_AT_ONCE
        for part in np.array_split(self.numerators, count, axis=1):
            heed_budget()
            yield _flint(part)

    def __add__(self, other: Exact) -> Exact:
        common = math.lcm(self.denominator, other.denominator)
        return Exact(self._over(common) + other._over(common), common)

    def __mul__(self, factor: Rational) -> Exact:
        return Exact(self.numerators * factor.numerator, self.denominator * factor.denominator)

    def _over(self, denominator: int) -> Any:
        factor = denominator // self.denominator
        return self.numerators if factor == 1 else self.numerators * fmpz(factor)

    def times_powers_of_two(self, powers: Sequence[int]) -> Exact:
        """With row k times 2^powers[k]."""
        least = min([0, *powers])
        factors = np.array([1 << (power - least) for power in powers], dtype=object)
        return Exact(self.numerators * factors[:, None], self.denominator << -least)

    def floats(self) -> Floats:
        """Each entry correctly rounded."""
        below = self.denominator
        values = (int(above) / below for above in heedful(self.numerators.flat))
        return np.fromiter(values, float, self.numerators.size).reshape(self.shape)

    def fractions(self) -> list[Fraction]:
        """The entries, row by row."""
        return [Fraction(int(above), self.denominator) for above in self.numerators.flat]

    def size(self) -> Fraction:
        """The largest entry's."""
        return Fraction(int(np.abs(self.numerators).max(initial=0)), self.denominator)

    def trace(self) -> Fraction:
        return Fraction(int(self.numerators.trace()), self.denominator)

    def independent_rows(self) -> list[int]:
        """Those that are no combination of earlier ones."""
        echelon, rank = nmod_mat(_flint(self.numerators.T), _PRIME).rref()
        pivots = [-1]
        for row in range(rank):
            later = range(pivots[-1] + 1, echelon.ncols())
            pivots.append(next(column for column in later if echelon[row, column]))
        return pivots[1:]

    def echelon(self) -> tuple[Exact, list[int]]:
        """The reduced row echelon form without its rows of zeros, and the columns of its pivots."""
        heed_budget()
        form, denominator, rank = _flint(self.numerators).rref()
        table = _table(form)[:rank] * (1 if denominator > 0 else -1)
        pivots = [int(np.flatnonzero(row)[0]) for row in table]
        return Exact(table, abs(int(denominator))), pivots

    def null_space(self) -> Exact:
        """Whole rows v with M v = 0: one for each column without a pivot, and positive there."""
        form, pivots = self.echelon()
        others = sorted(set(range(self.shape[1])).difference(pivots))
        rows = np.zeros((len(others), self.shape[1]), dtype=object)
        rows[np.arange(len(others)), others] = form.denominator
        rows[:, pivots] = -form.numerators[:, others].T
        return Exact(rows // contents(rows)[:, None])

    def solve(self, right: Exact) -> Exact:
        """M⁻¹ times `right`."""
        if not right.numerators.size:
            return right
        heed_budget()
        above, below = _flint(self.numerators).solve(_flint(right.numerators)).numer_denom()
        return Exact(_table(above) * self.denominator, int(below) * right.denominator)


def contents(table: Any) -> Any:
    """For each row of whole numbers, their greatest common divisor, or 1 if all are zero."""
    return np.array([math.gcd(*map(int, row)) or 1 for row in table], dtype=object)


def whitener(gram: Exact, bits: int = 56, guess: Exact | None = None) -> Exact | None:
    """A lower triangular L with L G Lᵀ = I to `bits`. None unless G is positive definite.

    Each Cholesky factorisation in floats takes up to 45 bits off the condition of the exact rest,
    so no precision has to be chosen. A `guess` is the L of a similar definite matrix, as G must be.
    """
    if not gram.shape[0]:
        return gram
    change, units = guess, _unit_powers(gram)
    if guess is not None:
        gram = guess @ gram @ guess.transposed
    while (step := _whitening_step(gram, bits)) is not None:
        factor, is_last = step
        if change is None and not is_last and len(gram.independent_rows()) < gram.shape[0]:
            return None
        change = factor if change is None else factor @ change
        if is_last:
            return _on_grid(change, [power - bits - _GUARD_BITS for power in units])
        gram = factor @ gram @ factor.transposed
    return None


def _unit_powers(gram: Exact) -> list[int]:
    """The powers of two that bring the diagonal near 1."""
    top = gram.denominator.bit_length()
    return [(top - entry.bit_length()) // 2 for entry in gram.numerators.diagonal()]


def _whitening_step(gram: Exact, bits: int) -> tuple[Exact, bool] | None:
    """An inverse Cholesky factor, and whether it finishes the work. None shows indefiniteness."""
    if not all(entry > 0 for entry in gram.numerators.diagonal()):
        return None
    powers, order = _unit_powers(gram), gram.shape[0]
    try:
        rounded = gram.times_powers_of_two(powers).transposed.times_powers_of_two(powers).floats()
        is_last = bool(np.linalg.eigvalsh(rounded)[0] > _WELL_CONDITIONED)
        root = np.linalg.cholesky(rounded + (0 if is_last else order * _SHIFT) * np.eye(order))
    except (OverflowError, np.linalg.LinAlgError):
        return None
    inverse = Exact.near(np.tril(np.linalg.inv(root)), bits if is_last else _STEP_BITS)
    return inverse.transposed.times_powers_of_two(powers).transposed, is_last


def _on_grid(matrix: Exact, powers: Sequence[int]) -> Exact:
    """With column k rounded down to multiples of 2^powers[k], which shortens the numbers."""
    in_steps = matrix.transposed.times_powers_of_two([-power for power in powers])
    whole = Exact(in_steps.numerators // fmpz(in_steps.denominator))
    return whole.times_powers_of_two(powers).transposed


def is_definite(matrix: Exact) -> bool:
    return whitener(matrix) is not None


def objects(entries: Iterable[Any], shape: tuple[int, ...]) -> Any:
    return np.fromiter(entries, object, math.prod(shape)).reshape(shape)


def _flint(table: Any) -> Any:
    return fmpz_mat(table.shape[0], table.shape[1], table.ravel().tolist())


def _table(matrix: Any) -> Any:
    return objects(matrix.entries(), (matrix.nrows(), matrix.ncols()))
