"""The points and the lines of a region."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.regions.piece import Point

MAX_POINTS = 1_000_000
_SURE_DIGITS = 15
"""A decimal of so many digits is the one that its float prints as."""


@dataclass(frozen=True, eq=False)
class Marks:
    """Each coordinate counts as the decimal that it prints as.

    A *mark* is a point or a segment. They are numbered through the points, and then through the
    segments of each line in turn.
    """

    points: Floats
    """One a row."""
    lines: tuple[Floats, ...] = ()
    """The vertices of each, two or more."""
    weights: Floats | None = None
    """Of the points, if they were given any."""
    margin: float = 0.0
    """On a map, the true places are within this of the marks. A covering holds all that is."""

    @cached_property
    def segments(self) -> Floats:
        """Both ends of each."""
        pairs = [np.stack([line[:-1], line[1:]], axis=1) for line in self.lines]
        return np.concatenate([np.empty((0, 2, self.points.shape[1])), *pairs])

    @cached_property
    def vertices(self) -> Floats:
        """The points, and then those of the lines."""
        return np.vstack([self.points, *self.lines])

    @cached_property
    def data(self) -> dict[str, Any]:
        """As they stand in a file: whole multiples of one unit."""
        places, whole = _whole_decimals(self.vertices)
        ends = np.cumsum([len(self.points), *map(len, self.lines)]).tolist()
        data: dict[str, Any] = {
            "unit": str(Fraction(1, 10**places)),
            "margin": str(exact(self.margin)),
        }
        data |= {"points": whole[: ends[0]], "lines": [whole[a:b] for a, b in zip(ends, ends[1:])]}
        return data if self.weights is None else data | {"weights": self.weights.tolist()}

    @staticmethod
    def from_data(data: Any, dimension: int) -> Marks:
        """Raises ValueError or TypeError if they are damaged."""
        above, below = Fraction(data["unit"]).as_integer_ratio()

        def floats(rows: Any) -> Floats:
            if any(len(row) != dimension for row in rows):
                raise ValueError
            values = [whole * above / below for row in rows for whole in row]
            return np.array(values, dtype=float).reshape(-1, dimension)

        points, lines = floats(data["points"]), tuple(map(floats, data["lines"]))
        weights = np.array(data["weights"], dtype=float) if "weights" in data else None
        return Marks(points, lines, weights, float(Fraction(data["margin"])))


def _whole_decimals(values: Floats) -> tuple[int, list[list[int]]]:
    """A number of decimal places that is enough for all, and the values in units of the last."""
    largest = np.abs(values).max(initial=0)
    for places in range(_SURE_DIGITS + 1):
        scale = 10.0**places
        if largest * scale >= 10**_SURE_DIGITS:
            break
        if ((whole := np.rint(values * scale)) / scale == values).all():
            return places, whole.astype(np.int64).tolist()
    # No float prints with more than 17 digits.
    places = max(0, 16 - Decimal(repr(float(np.abs(values[values != 0]).min()))).adjusted())
    return places, [[int(Decimal(repr(x)).scaleb(places)) for x in row] for row in values.tolist()]


def exact_along(segment: Floats, share: Fraction) -> Point:
    ends = zip(map(exact, segment[0]), map(exact, segment[1]))
    return tuple(a + share * (b - a) for a, b in ends)
