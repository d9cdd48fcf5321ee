"""Bounds on a minimum, and when they count as meeting."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from covering.algebra.expansion import Expansion
from covering.algebra.polynomial import Polynomial
from covering.budget import heed_budget
from covering.proof.cell import Node
from covering.proof.chart import power_of_ten_below
from covering.proof.constraints import point_constraints
from covering.proof.witness import witness_near
from covering.regions.piece import Piece, Point

MEETING = Fraction(1, 10**6)
"""The bounds meet when they differ by at most this share of the answer."""
_NEAR_ZERO = Fraction(1, 10**9)
"""An answer of 0 has no size. Bounds about it meet within this, times the variation if below 1."""
_LOOSENESS = (1, 8, 10**3, 10**5, 10**7, 10**9, 10**12, 10**15)
"""Multiples of the gap that is aimed at. The first two let the bounds meet."""
_SLACKS = (Fraction(1, 10**14), Fraction(1, 10**11), Fraction(1, 10**8), Fraction(1, 10**5))
"""Shares of the minimum's size by which an exact point may be higher than the minimiser."""


@dataclass(frozen=True)
class LowPoint:
    value: Fraction
    place: Point
    is_confirmed: bool
    """Whether the piece surely has a point at or beside `place` whose value is not above this."""


@dataclass(frozen=True)
class Bracket:
    """What is known of the minimum on one piece or more."""

    point: LowPoint | None = None
    lower: Fraction | None = None
    trees: Sequence[Node] = ()
    """For each piece, the proof of `lower`; or, where that is None, that the piece is empty."""
    variation: Fraction = Fraction(1)
    """The size of the objective's coefficients about its lowest point."""
    is_unbounded: bool = False

    def meets(self, looser: float = 1) -> bool:
        """Whether the gap is within `looser` times one at which the bounds meet."""
        if self.point is None or self.lower is None:
            return False
        lower, upper = self.lower, max(self.lower, self.point.value)
        allowed = MEETING * min(abs(lower), abs(upper))
        if lower <= 0 <= upper:
            allowed = _NEAR_ZERO * min(Fraction(1), self.variation)
        return upper - lower <= looser * allowed


def bounds_below(value: Fraction, variation: Fraction) -> list[Fraction]:
    """Short decimals to try as lower bounds, the tightest first."""
    floor = _NEAR_ZERO * min(Fraction(1), variation) / 10
    aim = floor if 0 <= value <= floor else MEETING * abs(value) / 10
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


def confirmed_point(
    polynomial: Polynomial,
    piece: Piece,
    places: Sequence[Point],
    ceilings: Sequence[Fraction],
    scales: Sequence[float],
    finest: float,
) -> LowPoint | None:
    """A point of the piece within `scales` of the places, under the first ceiling that has one.

    Where curved equalities leave no exact point, one may still be shown to exist close by.
    """
    for ceiling in ceilings:
        room = ceiling - polynomial
        if found := witness_near(point_constraints(piece) | {"p0": room}, places, scales):
            is_rational = found.coordinates == found.near
            return LowPoint(polynomial(found.near) if is_rational else ceiling, found.near, True)
        if not piece.equalities or piece.strict:
            continue
        for place in places:
            heed_budget()
            about = Expansion([*piece.inequalities, room], piece.equalities, place)
            if any(about.at_scale(finest * r).surely_has_point() for r in (1e-14, 1e-12, 1e-10)):
                return LowPoint(ceiling, place, True)
    return None
