"""Turns of the plane with rational cosine and sine."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

_TANGENT_STEP = Fraction(1, 10**12)
"""Rounding a turn moves a corner a hundred times less than the least margin of a proof."""


class Turn(NamedTuple):
    """Anticlockwise, with cos² + sin² = 1 exactly."""

    cos: Fraction
    sin: Fraction

    @staticmethod
    def by(angle: float) -> Turn:
        """Whole quarter turns, which come out exact, and (1 − t², 2t)/(1 + t²) for the rest."""
        quarters = round(angle / (math.pi / 2))
        rest = angle - quarters * math.pi / 2
        t = round(Fraction(math.tan(rest / 2)) / _TANGENT_STEP) * _TANGENT_STEP
        cos, sin = (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)
        for _ in range(quarters % 4):
            cos, sin = -sin, cos
        return Turn(cos, sin)

    @property
    def angle(self) -> float:
        return math.atan2(self.sin, self.cos)


UNTURNED = Turn(Fraction(1), Fraction(0))
