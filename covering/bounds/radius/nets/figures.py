"""The two figures that have nets: where their searches begin, and how a file states them."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.kernels.nets.state import Settings, State, new_state
from covering.proof import checker
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Point

NEARLY_SYMMETRIC = 1e-14
"""A symmetry may change squared distances by so much, as it does for a triangle typed in floats."""
FIRST_RING = 0.8
"""The balls on a disk's circle start this far from its middle."""


@dataclass(frozen=True)
class Polygon:
    """Its corners are anticlockwise, and `inside` shows that it lies in the region."""

    corners: tuple[Point, ...]
    inside: Any

    form = "polygon"
    largest_radius = math.inf

    @cached_property
    def frame(self) -> Frame:
        """The search's coordinates. The checker's have the same origin."""
        lower, upper = (tuple(map(end, zip(*self.corners))) for end in (min, max))
        middle = tuple((low + high) / 2 for low, high in zip(lower, upper))
        return Frame(middle, max(high - at for high, at in zip(upper, middle)))

    @cached_property
    def _generators(self) -> dict[str, int | None]:
        """Of its symmetries, as the file gives them."""
        points, count = self.frame.exact_to_unit(self.corners), len(self.corners)
        squares = ((points[:, None] - points) ** 2).sum(axis=2)

        def is_symmetry(shift: int, sign: int) -> bool:
            images = (shift + sign * np.arange(count) + (sign < 0)) % count
            return np.abs(squares[images][:, images] - squares).max() <= NEARLY_SYMMETRIC

        rotation = next(k for k in range(1, count + 1) if count % k == 0 and is_symmetry(k, 1))
        mirror = next((shift for shift in range(rotation) if is_symmetry(shift, -1)), None)
        return {"rotation": rotation, "mirror": mirror}

    @property
    def _symmetries(self) -> list[list[int]]:
        """A shift and a sign for each. The first changes nothing."""
        return checker.read_symmetries(self._generators, len(self.corners))

    def lost_radius(self, radius: Fraction) -> Fraction:
        """What symmetries that are not quite exact take from a bound."""
        return 2 * checker.distortion(self.corners, self._symmetries) / radius

    def beginnings(self, balls: int, level: float, stops_at: float) -> list[tuple[State, Settings]]:
        points = self.frame.exact_to_unit(self.corners)
        state = new_state(len(points), balls, False, level)
        state.sides[0] = np.stack([points, np.roll(points, -1, axis=0), points], axis=1)
        symmetries = np.array(self._symmetries[1:], np.int64).reshape(-1, 2)
        return [(state, Settings(False, points.max(axis=0), symmetries, 0, stops_at))]

    def members(self, level: float, trees: list[Any]) -> dict[str, Any]:
        corners = [list(map(str, corner)) for corner in self.corners]
        return {"corners": corners, "inside": self.inside, **self._generators, "tree": trees[0]}


@dataclass(frozen=True)
class Disk:
    """Its frame is its centre and its radius. It lies in this piece of the region."""

    frame: Frame
    piece: int

    form = "disk"
    largest_radius = 1 - 1e-9
    """A ball as large as the disk may hold half of its circle."""

    def lost_radius(self, radius: Fraction) -> Fraction:
        return Fraction(0)

    def beginnings(self, balls: int, level: float, stops_at: float) -> list[tuple[State, Settings]]:
        """One for each number of cells on the circle."""
        step, found = 2 * _half_step(level), []
        settings = Settings(True, np.ones(2), np.empty((0, 2), np.int64), step, stops_at)
        for count in range(max(3, math.ceil(checker.TURN / step)), balls + 1):
            state = new_state(count, balls, True, level)
            state.arcs[0] = checker.first_arcs(count, step)
            state.positions[0, :count] = _ring(count)
            found.append((state, settings))
        return found

    def members(self, level: float, trees: list[Any]) -> dict[str, Any]:
        place = {"center": list(map(str, self.frame.origin)), "radius": str(self.frame.scale)}
        return place | {"piece": self.piece, "half_step": _half_step(level), "trees": trees}


Figure = Polygon | Disk


def _half_step(radius: float) -> int:
    """More than half the angle of the circle that one ball can hold."""
    return math.ceil(math.asin(radius) / (2 * math.pi) * checker.TURN) + 1


def _ring(count: int) -> Floats:
    angles = (np.arange(count) + 0.5) * 2 * np.pi / count
    return FIRST_RING * np.column_stack([np.cos(angles), np.sin(angles)])
