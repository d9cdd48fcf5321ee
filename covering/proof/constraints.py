"""The constraints of a case, under the names that a proof file gives them."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from fractions import Fraction

from covering.algebra.polynomial import Polynomial
from covering.regions.piece import Piece, Point

Constraints = dict[str, Polynomial]
"""By name. A name is the letter of a `Kind` and a number, such as g0."""


class Kind(StrEnum):
    """What a constraint says of its polynomial, and where it comes from."""

    INEQUALITY = "g"  # >= 0, of the region
    EQUALITY = "h"  # == 0, of the region
    STRICT = "p"  # > 0, as where a point is outside a ball or a claim >= fails
    WEAK = "n"  # >= 0, where a claim > fails
    CUT = "q"  # >= 0, of a split on the way down the tree
    WALL = "w"  # >= 0, where one centre is as near as another

    def named(self, polynomials: Iterable[Polynomial], start: int = 0) -> Constraints:
        return {f"{self}{k}": polynomial for k, polynomial in enumerate(polynomials, start)}

    def among(self, constraints: Mapping[str, Polynomial]) -> Constraints:
        return {name: q for name, q in constraints.items() if name.startswith(self)}

    def allows(self, value: Fraction) -> bool:
        if self is Kind.EQUALITY:
            return value == 0
        return value > 0 if self is Kind.STRICT else value >= 0


def kind_of(name: str) -> Kind:
    return Kind(name[0])


def is_equality(name: str) -> bool:
    return name.startswith(Kind.EQUALITY)


def is_strict(name: str) -> bool:
    return name.startswith(Kind.STRICT)


def named_constraints(piece: Piece) -> Constraints:
    return Kind.INEQUALITY.named(piece.inequalities) | Kind.EQUALITY.named(piece.equalities)


def point_constraints(piece: Piece) -> Constraints:
    """What a point of the piece satisfies. A point that only the closure added does not count."""
    strict = (g for g in piece.inequalities if g in piece.strict)
    return named_constraints(piece) | {f"{Kind.STRICT}_{k}": g for k, g in enumerate(strict)}


def satisfies(constraints: Constraints, point: Point) -> bool:
    return all(kind_of(name).allows(q(point)) for name, q in constraints.items())


def lowest_degree(constraints: Mapping[str, Polynomial]) -> int:
    """The least degree of an identity in which each constraint has a place."""
    return max(q.degree + q.degree % 2 for q in constraints.values())


def primitive(polynomial: Polynomial) -> tuple[Fraction, Polynomial]:
    """A positive number, and the rest, whose coefficients are whole and have no common factor."""
    if not polynomial:
        return Fraction(1), polynomial
    normalized = polynomial.normalized()
    rest = normalized * normalized.denominator
    monomial = next(iter(rest.coefficients))
    return polynomial.coefficients[monomial] / rest.coefficients[monomial], rest
