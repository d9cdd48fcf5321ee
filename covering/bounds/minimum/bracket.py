"""Bounds on a minimum, and when they count as meeting."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from covering.algebra.expansion import Expansion
from covering.algebra.polynomial import Polynomial
from covering.proof.cell import Node
from covering.proof.chart import power_of_ten_below
from covering.proof.witness import Witness
from covering.regions.piece import Piece, Point

MEETING = Fraction(1, 10**6)
"""The bounds meet when they differ by at most this share of the answer."""
_NEAR_ZERO = Fraction(1, 10**9)
"""An answer of 0 has no size. Bounds about it meet within this, times the variation if below 1."""
_LOOSENESS = (1, 8, 10**3, 10**5, 10**7, 10**9, 10**12, 10**15)
"""Multiples of the gap that is aimed at. The first two let the bounds meet."""
_SLACKS = (Fraction(1, 10**14), Fraction(1, 10**11), Fraction(1, 10**8), Fraction(1, 10**5))


@dataclass(frozen=True)
class LowPoint:
    value: Fraction
    place: Point
    is_confirmed: bool
    """Whether the piece surely has a point at or beside `place` whose value is not above this."""


@dataclass(frozen=True)
class Bracket:
    """What is known of the minimum on one piece."""

    point: LowPoint | None = None
    lower: Fraction | None = None
    tree: Node | None = None
    """The proof of `lower`; or, where that is None, that the piece is empty."""
    variation: Fraction = Fraction(1)
    """The size of the objective's coefficients about its lowest point."""
    is_unbounded: bool = False


def meet(lower: Fraction, upper: Fraction, variation: Fraction, looser: float = 1) -> bool:
    allowed = MEETING * min(max(lower, -lower), max(upper, -upper))
    if lower <= 0 <= upper:
        allowed = _NEAR_ZERO * min(Fraction(1), variation)
    return upper - lower <= looser * allowed


def bounds_below(value: Fraction, variation: Fraction) -> list[Fraction]:
    """Short decimals to try as lower bounds, the tightest first."""
    floor = _NEAR_ZERO * min(Fraction(1), variation) / 10
    aim = MEETING * abs(value) / 10 if not 0 <= value <= floor else floor
    gaps = [aim * looseness for looseness in _LOOSENESS]
    if gaps[-1] < variation:
        gaps.append(variation)
    gaps = [gap for gap in gaps if gap <= 1000 * max(variation, abs(value))]
    steps = [power_of_ten_below(float(gap)) / 10 for gap in gaps]
    return [math.floor((value - gap) / step) * step for gap, step in zip(gaps, steps)]


def ceilings_above(value: Fraction, variation: Fraction) -> list[Fraction]:
    """Values that an exact point near the minimiser might stay under, the tightest first."""
    sizes = sorted({abs(value) or variation, max(abs(value), variation)})
    return sorted(value + slack * size for slack in _SLACKS for size in sizes)


def low_point(polynomial: Polynomial, found: Witness, ceiling: Fraction) -> LowPoint:
    is_rational = found.coordinates == found.near
    return LowPoint(polynomial(found.near) if is_rational else ceiling, found.near, True)


def point_beside(
    polynomial: Polynomial, piece: Piece, places: Iterable[Point], ceiling: Fraction, scale: float
) -> LowPoint | None:
    """Where curved equalities leave no exact point, one may still be shown to exist close by."""
    for place in places if piece.equalities and not piece.strict else ():
        expansion = Expansion([*piece.inequalities, ceiling - polynomial], piece.equalities, place)
        if any(expansion.at_scale(scale * r).surely_has_point() for r in (1e-14, 1e-12, 1e-10)):
            return LowPoint(ceiling, place, True)
    return None
