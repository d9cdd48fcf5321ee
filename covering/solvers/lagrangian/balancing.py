"""Weights that let one penalty serve constraints written in very different units."""

from __future__ import annotations

import numpy as np

from covering.arrays import Floats
from covering.solvers.cones.base import joined
from covering.solvers.lagrangian.loop import largest
from covering.solvers.smooth.functions import Map, Stack

_TOLERATED_RATIO = 1e3
_MAX_WEIGHT = 1e8


class Balanced:
    """Constraints, the gentle ones magnified if some are far steeper than others at x."""

    def __init__(self, maps: list[Map], x: Floats) -> None:
        self._maps = maps
        sizes = np.array([_steepness(part, x) for part in maps])
        steepest = sizes.max(initial=0.0)
        ratios = np.divide(steepest, sizes, out=np.ones(len(maps)), where=sizes > 0)
        needed = ratios.max(initial=1.0) > _TOLERATED_RATIO
        self._weights = np.minimum(ratios, _MAX_WEIGHT) if needed else np.ones(len(maps))
        self.stack = Stack.of([part.scaled(w) for part, w in zip(maps, self._weights)])
        self.unit = steepest if needed else 1.0
        """The common steepness. A first penalty must be divided by its square."""

    def flatten(self, multipliers: dict[Map, Floats]) -> Floats:
        """The stack's multipliers, from those of the constraints as they were written."""
        return joined(multipliers[part] / w for part, w in zip(self._maps, self._weights))

    def restore(self, multipliers: Floats) -> dict[Map, Floats]:
        parts = zip(self._maps, self._weights, self.stack.by_map(multipliers).values())
        return {part: weight * rows for part, weight, rows in parts}


def _steepness(part: Map, x: Floats) -> float:
    """The slope at x. The value stands in for it near a point where the slope vanishes."""
    return max(float(abs(part.jacobian(x)).max()), largest(part.values(x)) / (1.0 + largest(x)))
