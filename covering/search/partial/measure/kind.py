"""What area, lines and points have in common when they are measured."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints


class Balls(NamedTuple):
    """In the region's plane. On a map they stand for the circles on the ground."""

    centers: Floats
    radii: Floats

    def beside(self, centers: Floats, radius: float) -> Balls:
        radii = np.append(self.radii, np.full(len(centers), radius))
        return Balls(np.vstack([self.centers, centers]), radii)


class Service(NamedTuple):
    """A point is served by the nearest of the centres whose balls hold it."""

    amounts: Floats
    """For each centre."""
    slopes: Floats
    """Of the sum of the amounts, by the coordinates of each centre."""


class Cells(NamedTuple):
    """Small parts of a region, each with one point that stands for it."""

    points: Floats
    weights: Floats
    slack: Floats
    """A ball that covers any of a cell has the cell's point within its radius and this."""


class Kind(ABC):
    name: str
    """What is measured: "area", "length", "volume", "points" or "weight"."""
    total: float
    is_finite = False
    """Whether its cells are its very points, however many are asked for."""
    error = 0.0
    """About how far a share of its cells can be off, if they are only a sample."""

    @abstractmethod
    def served(self, balls: Balls) -> Service: ...

    @abstractmethod
    def cells(self, radius: float, beyond: Balls, detail: float = 1.0) -> Cells:
        """Of what these balls leave, fine enough for further balls of the radius.

        `detail` asks for so many times as many.
        """

    def cells_between(self, sites: Floats, radius: float, beyond: Balls) -> Cells | None:
        """Cells that no circle about a site cuts, if they are few enough."""
        return None

    def most_in_ball(self, radius: float) -> float:
        return self.total


def rounds_by_radius(radii: Floats) -> Iterator[Ints]:
    """All balls, and then again without the smallest, and so on.

    A point outside the ball of its nearest centre is outside the smallest balls too. So it is
    served in the first round in which that ball holds it.
    """
    for least in np.unique(radii):
        yield np.flatnonzero(radii >= least)


def ball_volume(dimension: int, radius: float) -> float:
    return (math.sqrt(math.pi) * radius) ** dimension / math.gamma(dimension / 2 + 1)
