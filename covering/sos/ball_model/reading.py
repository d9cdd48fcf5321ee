"""Check what a user gives to a `CoveringModel`."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.formats.numbers import read_number
from covering.regions.shapes.turn import UNTURNED, Turn
from covering.solvers.cones.base import check_count


def read_sizes(sizes: Any, balls: int) -> tuple[Fraction, ...]:
    if sizes is None:
        return ()
    if isinstance(sizes, str) or not isinstance(sizes, Iterable):
        raise InputError("sizes must be a list of numbers")
    factors = tuple(map(read_number, sizes))
    if len(factors) != balls or min(factors) <= 0:
        raise InputError(f"sizes must be {balls} positive numbers, one for each copy")
    return factors


def read_turns(turn: Any, balls: int, dimension: int) -> tuple[Turn, ...]:
    if turn is False or turn is None:
        return ()
    if dimension != 2:
        raise InputError(
            f"copies turn only in the plane, and the region has {dimension} dimensions"
        )
    if turn is True:
        return (UNTURNED,) * balls
    return tuple(map(Turn.by, read_array(turn, (balls,), "the angles of turn").tolist()))


def read_array(values: Any, shape: tuple[int, ...], name: str) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be numbers of shape {shape}") from None
    if array.squeeze().shape != np.empty(shape).squeeze().shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite")
    return array.reshape(shape)


def read_growth(growth: Any) -> float:
    if not (isinstance(growth, Real) and 1 <= float(growth) < math.inf):
        raise InputError(f"penalty_growth must be a number, at least 1, not {growth!r}")
    return float(growth)


def read_steps(steps: Any) -> Callable[[float], int]:
    """The limit on a subproblem's steps, as a function of the penalty."""
    if not callable(steps):
        check_count("steps_per_subproblem", steps)
    return partial(_steps_at, steps)


def _steps_at(steps: Any, penalty: float) -> int:
    count = steps(penalty) if callable(steps) else steps
    if not (isinstance(count, Real) and 1 <= float(count) < math.inf):
        raise InputError(f"steps_per_subproblem gave {count!r} for the penalty {penalty:g}")
    return int(float(count))


def read_fixed(fixed: Any, unknowns: int) -> list[int]:
    """A projection moves all entries of a Gram matrix, so only r and the poses can be held."""
    places = list(fixed) if isinstance(fixed, Iterable) else [fixed]
    for place in places:
        if (
            isinstance(place, bool)
            or not isinstance(place, Integral)
            or place not in range(unknowns)
        ):
            raise InputError(
                f"fixed lists places in y from 0 to {unknowns - 1}, those of r and the centres, "
                f"not {place!r}"
            )
    return [int(place) for place in places]
