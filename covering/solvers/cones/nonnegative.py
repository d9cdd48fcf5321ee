"""The cone of inequalities."""

from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.solvers.cones.base import check_count
from covering.solvers.cones.separable import Separable


@dataclass(frozen=True)
class Nonnegative(Separable):
    """Every entry is at least zero."""

    size: int = 1

    def __post_init__(self) -> None:
        check_count("the size of a cone", self.size)

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(self.size), np.full(self.size, np.inf)

    def excess(self, values: Floats) -> Floats:
        return np.minimum(values, 0.0)
