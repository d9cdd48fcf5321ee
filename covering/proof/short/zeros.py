"""Try a claim at simple points. Its zeros there tell which squares an identity can have."""

from functools import lru_cache
from itertools import product

import numpy as np

from covering.arrays import Floats
from covering.proof.constraints import Constraints, is_equality

_SIMPLE_VALUES = (0, 1, -1, 2, 1 / 2, -2, 3, 1 / 3, -1 / 2, 2 / 3, 4, 1 / 4, -3, 3 / 2, -1 / 3, 5)
"""The simplest first. More variables get fewer of them."""
_MOST_POINTS = 2000
"""They take about a millisecond for each polynomial."""
_ROUNDING = 1e-9


def simple_zeros(constraints: Constraints, goal: str) -> Floats | None:
    """Points of the closed set where the goal is 0; None if the claim seems to fail at one."""
    points = _simple_points(constraints[goal].dimension)
    is_inner = np.ones(len(points), dtype=bool)
    for name, constraint in constraints.items():
        if name != goal:
            values = constraint.normalized().values(points)
            holds = np.abs(values) < _ROUNDING if is_equality(name) else values > -_ROUNDING
            is_inner &= is_equality(name) | (values > _ROUNDING)
            points, is_inner = points[holds], is_inner[holds]
    failures = constraints[goal].normalized().values(points)
    # An identity of closed constraints holds on the border too, but one with a multiplier need not.
    if (failures[is_inner] > _ROUNDING).any():
        return None
    return points[np.abs(failures) < _ROUNDING]


@lru_cache(maxsize=16)
def _simple_points(dimension: int) -> Floats:
    """A grid, or a sample of it, and the points whose coordinates are all equal."""
    count = int(_MOST_POINTS ** (1 / dimension))
    if count >= 4:
        grid = np.array(list(product(_SIMPLE_VALUES[:count], repeat=dimension)))
    else:
        grid = np.random.default_rng(0).choice(_SIMPLE_VALUES[:4], (_MOST_POINTS, dimension))
    return np.vstack([np.outer(_SIMPLE_VALUES, np.ones(dimension)), grid])
