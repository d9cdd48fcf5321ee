"""Lower and upper bounds. A box is no cone, but the methods need only its projection."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from covering.arrays import Floats
from covering.errors import InputError
from covering.solvers.cones.separable import Separable

_MOST_BOUNDS_PRINTED = 8


@dataclass(frozen=True, eq=False, init=False)
class Box(Separable):
    """lower ≤ v ≤ upper. A bound may be infinite, and a number is repeated to fit the other."""

    lower: Floats
    upper: Floats

    def __init__(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        try:
            low, high = np.array(np.broadcast_arrays(np.atleast_1d(lower), upper), dtype=float)
        except (TypeError, ValueError):
            raise InputError("the bounds of a box must be numbers, as many of each") from None
        if low.ndim != 1 or not np.all((low <= high) & (low < np.inf) & (high > -np.inf)):
            raise InputError("a box needs vectors with lower <= upper and room for a finite point")
        for name, value in ("lower", low), ("upper", high), ("size", len(low)):
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        with np.printoptions(threshold=_MOST_BOUNDS_PRINTED):
            return f"Box(lower={self.lower!r}, upper={self.upper!r})"

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return self.lower, self.upper

    def scaled(self, factors: Floats) -> "Box":
        return Box(factors * self.lower, factors * self.upper)
