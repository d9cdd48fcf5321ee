"""What a result says of its copies besides their centres, when it is given as a list of centres."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from covering.errors import InputError
from covering.regions.formats.features import Record
from covering.regions.formats.numbers import read_number
from covering.regions.notes import refusing_damage
from covering.regions.sets import PointSet
from covering.regions.shapes.turn import Turn

_ROOT_DIGITS = 15
"""A radius that is no fraction is rounded up to about so many."""


@dataclass(frozen=True)
class SavedCopies:
    radius_squared: Fraction | None
    radii: tuple[Fraction, ...]
    """The fixed ones, of the first copies."""
    sizes: tuple[Fraction, ...]
    turns: tuple[Turn, ...]
    unit: str | None
    has_shape: bool
    """Whether they are not balls."""
    ids: tuple[str, ...] = ()

    @staticmethod
    def of_result(result: Any, region: PointSet) -> SavedCopies:
        claim, problem = result.claim, result.claim.problem
        facts = claim.radius_squared, problem.radii, problem.sizes, claim.turns
        return SavedCopies(*facts, _unit_of(region), not problem.shape.is_ball, result.ids)

    @staticmethod
    def of_file(data: Mapping[str, Any], region: PointSet, count: int) -> SavedCopies:
        with refusing_damage("the list of sizes, radii or turns in this result file"):
            radii, sizes = (tuple(map(read_number, data.get(k) or ())) for k in ("radii", "sizes"))
            turns = tuple(Turn(*map(read_number, turn)) for turn in data.get("turns") or ())
            if len(turns) not in (0, count) or any(cos**2 + sin**2 != 1 for cos, sin in turns):
                raise ValueError
            free = count - len(radii)
            if free < 0 or len(sizes) not in (0, free) or any(x <= 0 for x in radii + sizes):
                raise ValueError
        try:
            square = max(read_number(data.get("radius_squared")), Fraction(0))
        except InputError:  # The centres are of use without it.
            square = None
        has_shape = data.get("shape") is not None
        ids = data["ids"] if isinstance(data.get("ids"), list) else []
        return SavedCopies(
            square, radii, sizes, turns, _unit_of(region), has_shape, tuple(map(str, ids))
        )

    def records(self, count: int) -> tuple[Record, ...]:
        """With the columns of an export that tell the radius and the id."""
        radius = _root(self.radius_squared) if self.radius_squared else None
        scaled = [radius and size * radius for size in self.sizes]
        radii = [*self.radii, *(scaled or [radius] * (count - len(self.radii)))]
        ids = self.ids if len(self.ids) == count else [""] * count
        return tuple(
            Record(("radius", "unit", "id", "proved"), (own, self.unit, id_), f"centre {number}")
            for number, (own, id_) in enumerate(zip(radii, ids), 1)
        )


def _unit_of(region: PointSet) -> str | None:
    return "km" if region.projection else region.system.unit if region.system else None


def _root(square: Fraction) -> Fraction:
    """Exact if it is a fraction, and else rounded up."""
    scaled = square.numerator * square.denominator * 100**_ROOT_DIGITS
    return Fraction(math.isqrt(scaled - 1) + 1, square.denominator * 10**_ROOT_DIGITS)
