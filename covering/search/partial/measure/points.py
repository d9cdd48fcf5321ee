"""Points, counted or weighed."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.search.partial.measure.kind import Balls, Cells, Kind, Service, rounds_by_radius
from covering.search.partial.measure.space import Space


class Points(Kind):
    is_finite = True

    def __init__(self, space: Space, points: Floats, weights: Floats | None) -> None:
        self.space, self.points = space, points
        self.name = "points" if weights is None else "weight"
        self.weights = np.ones(len(points)) if weights is None else weights
        self.total = float(self.weights.sum())

    @cached_property
    def _places(self) -> Floats:
        return self.space.places(self.points)

    def owners(self, balls: Balls) -> Ints:
        """The centre that serves each point, or -1."""
        owners, left = np.full(len(self.points), -1), np.arange(len(self.points))
        centers = self.space.places(balls.centers)
        reach = 2 * float(self.space.reach(balls.radii).max(initial=0)) + 1e-150
        for among in rounds_by_radius(balls.radii):
            nearest = KDTree(centers[among]).query(self._places[left], distance_upper_bound=reach)[
                1
            ]
            left, nearest = left[nearest < len(among)], among[nearest[nearest < len(among)]]
            is_held = self.space.are_within(
                self._places[left], centers[nearest], balls.radii[nearest]
            )
            owners[left[is_held]] = nearest[is_held]
            if not len(left := left[~is_held]):
                break
        return owners

    def counts(self, balls: Balls) -> Any:
        """How many each centre serves, whatever they weigh."""
        return np.bincount(self.owners(balls) + 1, minlength=len(balls.radii) + 1)[1:]

    def served(self, balls: Balls) -> Service:
        amounts = np.bincount(self.owners(balls) + 1, self.weights, len(balls.radii) + 1)
        return Service(amounts[1:].astype(float), np.zeros_like(balls.centers))

    def cells(self, radius: float, beyond: Balls, detail: float = 1.0) -> Cells:
        is_left = (self.owners(beyond) < 0) & (self.weights > 0)
        return Cells(self.points[is_left], self.weights[is_left], np.zeros(is_left.sum()))

    def cells_between(self, sites: Floats, radius: float, beyond: Balls) -> Cells | None:
        return self.cells(radius, beyond)
