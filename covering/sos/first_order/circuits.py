"""Assembles the arrays of the circuit kernels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats, Ints
from covering.kernels.conic.circuit import Circuit

QUICK_ENTRIES = 10_000
"""Work on fewer takes milliseconds, and is finished whatever the budget."""


@dataclass(frozen=True)
class Entries:
    """Row `rows[k]` gains `weights[k]` times slot `slots[k]`, and times slot `factor` if given."""

    rows: Ints
    slots: Ints
    weights: Floats
    factor: int | None = None


class CircuitBuilder:
    """A circuit in the making. Slot `one` follows the variables and holds 1."""

    def __init__(self, variables: int) -> None:
        self.one = variables
        self._rows = 0
        self._entries: list[tuple[int, Entries]] = []
        self._products: dict[tuple[int, ...], int] = {(): self.one}

    def append(self, count: int, entries: Sequence[Entries]) -> int:
        """Add `count` rows. Returns the slot of the first."""
        self._entries += [(self._rows, part) for part in entries]
        self._rows += count
        return self.one + 1 + self._rows - count

    def polynomial(self, polynomial: Polynomial, variables: Sequence[int]) -> Entries:
        """The entries of one row that is a polynomial in the slots `variables`."""
        slots = [self._product(tuple(variables[k] for k in m)) for m in polynomial.coefficients]
        weights = np.array([float(value) for value in polynomial.coefficients.values()])
        return Entries(np.zeros(len(slots), np.int64), np.array(slots, np.int64), weights)

    def _product(self, slots: tuple[int, ...]) -> int:
        if len(slots) == 1:
            return slots[0]
        if slots not in self._products:
            rest = self._product(slots[1:])
            entries = Entries(np.array([0]), np.array([rest]), np.ones(1), slots[0])
            self._products[slots] = self.append(1, [entries])
        return self._products[slots]

    def finish(self) -> Circuit:
        linear_starts, _, linear_slots, linear_weights = self._table(products=False)
        return Circuit(linear_starts, linear_slots, linear_weights, *self._table(products=True))

    def _table(self, products: bool) -> tuple[Ints, Ints, Ints, Floats]:
        chosen = [(at, part) for at, part in self._entries if (part.factor is not None) == products]
        none = np.zeros(0, np.int64)
        rows = np.concatenate([none, *(first + part.rows for first, part in chosen)])
        factors = np.concatenate([none, *(np.full(len(p.rows), p.factor or 0) for _, p in chosen)])
        slots = np.concatenate([none, *(part.slots for _, part in chosen)])
        weights = np.concatenate([np.zeros(0), *(part.weights for _, part in chosen)])
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(self._rows + 1)).astype(np.uint64)
        left, right = factors[order].astype(np.uint32), slots[order].astype(np.uint32)
        return starts, left, right, weights[order]
