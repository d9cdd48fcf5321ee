"""Close the holes of a near-covering by moving only the centres in a window around them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from covering.arrays import Floats
from covering.kernels.geometry.relaxation import excess_energy
from covering.search.grid.work import Work
from covering.search.local.descent import Lbfgs
from covering.search.local.feasible_set import FeasibleSet
from covering.search.radius.plane import Plane, PlaneOracle

PATIENCE = 0.3
"""A stage ends when a step gains less than this share of the penalty for one centre."""
MOST_STEPS = 1000


class Window:
    """A disk (x, y, radius), and all centres whose circles reach it. Those in `free` may move."""

    def __init__(
        self, plane: Plane, disk: Floats, centers: Floats, free: slice, work: Work
    ) -> None:
        self._disk, self._centers, self._work = disk, centers, work
        self._oracle = work.counting(PlaneOracle(plane.near(disk[:2], disk[2]), centers))
        self._gradient = np.empty_like(centers)
        self._free, self._slopes = centers[free], self._gradient[free]

    def close(
        self, radius: float, shrinkages: Sequence[float], feasible: FeasibleSet | None
    ) -> bool:
        """Move the free centres in place, and say whether they now cover the window.

        Each stage penalises the distances above the radius less a share of it, so that a covering
        is reached in finitely many steps. A large share converges fast, and a small one succeeds
        where there is little room.
        """
        free, confining = self._free, None
        if not len(free):
            return self._penalty(radius)[0] == 0
        for shrinkage in shrinkages:
            least = self._minimize(radius, radius * (1 - shrinkage), confining)
            # The constraint slows every step, so it waits until a centre has broken it.
            if least <= radius and confining is None and feasible and feasible.excludes(free):
                confining = feasible
                least = self._minimize(radius, radius * (1 - shrinkage), confining)
            if least > radius:
                return False
            if feasible is not None:
                free[:] = feasible.nearest(free)[0]
            if self._penalty(radius)[0] == 0:
                return True
        return False

    def _penalty(self, level: float) -> tuple[float, float, float]:
        rows, owners = self._oracle(self._centers, level)
        return excess_energy(rows, owners, self._centers, level, self._disk, self._gradient)

    def _minimize(self, radius: float, level: float, feasible: FeasibleSet | None) -> float:
        """Minimise the squared excesses over `level`, until no distance is above `radius`.

        Returns the mean of the distances, weighted by their excesses. By duality it approaches
        the basin's least radius from below.
        """
        free, slopes = self._free, self._slopes
        descent, least = Lbfgs(free, scale=0.5, longest=0.3 * radius), math.inf
        for _ in range(MOST_STEPS):
            energy, total, largest = self._penalty(level)
            if feasible is not None:
                outside = free - feasible.nearest(free)[0]
                energy += float(np.square(outside).sum())
                slopes += 2 * outside
                largest = max(largest, level) + 1.5 * float(np.abs(outside).max())
            if largest <= radius:
                return largest
            tolerance = PATIENCE * min(energy, descent.value) / (len(free) + 100)
            if descent.step(energy, slopes, tolerance):
                least = level + 2 * energy / (total + 1e-300)
            if descent.has_settled or self._work.must_stop:
                break
        descent.return_to_best()
        return least
