"""The finitely many points whose distances decide the covering radius."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from covering.arrays import Bools, Floats, Ints


class Witnesses(NamedTuple):
    """Points of the region, each held at its place by some centres at equal distance.

    When an owner c moves, the distance changes with the gradient weight (c - point) / distance.
    """

    rows: Floats
    """Point, distance and weights side by side, as the kernels want them."""
    owners: Ints

    @property
    def points(self) -> Floats:
        return self.rows[:, : -self.owners.shape[1] - 1]

    @property
    def distances(self) -> Floats:
        return self.rows[:, -self.owners.shape[1] - 1]

    @property
    def weights(self) -> Floats:
        return self.rows[:, -self.owners.shape[1] :]

    @property
    def radius(self) -> float:
        return float(self.distances.max(initial=0.0))

    def select(self, chosen: Ints | Bools) -> Witnesses:
        return Witnesses(self.rows[chosen], self.owners[chosen])

    def joined(self, other: Witnesses) -> Witnesses:
        return Witnesses(np.vstack([self.rows, other.rows]), np.vstack([self.owners, other.owners]))


class Oracle(Protocol):
    """A farthest-point oracle. It is asked about one set of centres after another, and may build
    on its last answer."""

    def __call__(self, centers: Floats, floor: float) -> Witnesses:
        """At least those farther than `floor`. The next call may overwrite them."""
