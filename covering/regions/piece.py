"""The parts that a region is the union of."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from covering.algebra.conditions import Sign
from covering.algebra.polynomial import Polynomial

Point = tuple[Fraction, ...]
Ring = tuple[Point, ...]


@dataclass(frozen=True)
class Piece:
    """The points with every inequality >= 0 and every equality == 0, inside the outline if any.

    `rings` is a valid planar outline: open rings, shells anticlockwise and holes clockwise.
    """

    inequalities: tuple[Polynomial, ...] = ()
    equalities: tuple[Polynomial, ...] = ()
    rings: tuple[Ring, ...] = ()
    strict: frozenset[Polynomial] = frozenset()
    """The inequalities that were given as > 0. Coverings are of the closed piece all the same."""

    def __hash__(self) -> int:
        """By each ring's first vertex: hashing all of a long outline takes a tenth of a second."""
        return hash((self.inequalities, self.equalities, tuple(ring[:1] for ring in self.rings)))

    @staticmethod
    def closure_of(clause: Sequence[Sign]) -> Piece:
        """Each > is relaxed to >=."""
        return Piece(
            tuple(dict.fromkeys(sign.polynomial for sign in clause if sign.relation != "==")),
            tuple(sign.polynomial for sign in clause if sign.relation == "=="),
            strict=frozenset(sign.polynomial for sign in clause if sign.relation == ">"),
        )

    @property
    def signs(self) -> tuple[Sign, ...]:
        inequalities = (Sign(polynomial, ">=") for polynomial in self.inequalities)
        return (*inequalities, *(Sign(polynomial, "==") for polynomial in self.equalities))

    def map_polynomials(self, change: Callable[[Polynomial], Polynomial]) -> Piece:
        return replace(
            self,
            inequalities=tuple(map(change, self.inequalities)),
            equalities=tuple(map(change, self.equalities)),
            strict=frozenset(map(change, self.strict)),
        )
