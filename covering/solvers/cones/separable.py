"""What the sets that bound each entry separately have in common."""

from abc import abstractmethod

import numpy as np

from covering.arrays import Floats
from covering.solvers.cones.base import Cone, Jacobian, dense


class Separable(Cone):
    """A product of intervals."""

    @property
    @abstractmethod
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper end of each interval."""

    def project(self, values: Floats) -> Floats:
        lower, upper = self.bounds
        return np.minimum(np.maximum(values, lower), upper)

    def excess(self, values: Floats) -> Floats:
        return values - self.project(values)

    def curvature(self, values: Floats, jacobian: Jacobian) -> Floats:
        lower, upper = self.bounds
        active = jacobian[np.flatnonzero((values <= lower) | (values >= upper))]
        return dense(active.T @ active)

    def nearest_multipliers(self, multipliers: Floats) -> Floats:
        return np.where(np.isfinite(self._faces(multipliers)), multipliers, 0.0)

    def slacks(self, values: Floats, multipliers: Floats) -> Floats:
        faces = self._faces(multipliers)
        return values - np.where(np.isfinite(faces), faces, self.project(np.zeros(self.size)))

    def pairing(self, values: Floats, multipliers: Floats) -> float:
        room = np.where(multipliers > 0, 1.0, -1.0) * (self._faces(multipliers) - values)
        return float(np.minimum(room, np.abs(multipliers)).max(initial=0.0))

    def shared_sizes(self, sizes: Floats) -> Floats:
        return sizes

    def jordan(self, values: Floats) -> Floats:
        return np.diag(self._distance(values)[0])

    def jordan_derivative(self, values: Floats, multipliers: Floats) -> Floats:
        return np.diag(self._distance(values)[1] * multipliers)

    def _faces(self, multipliers: Floats) -> Floats:
        """The bound that each multiplier presses against."""
        lower, upper = self.bounds
        return np.where(multipliers > 0, upper, lower)

    def _distance(self, values: Floats) -> tuple[Floats, Floats]:
        """A smooth function that is 0 on the bounds and has slope ±1 there, and its derivative."""
        lower, upper = self.bounds
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        above = np.where(has_lower, values - lower, 1.0)
        below = np.where(has_upper, upper - values, 1.0)
        width = np.where(has_lower & has_upper, upper - lower, 1.0)
        weight = np.divide(1.0, width, out=np.zeros(self.size), where=width > 0)
        slope = np.where(has_lower, below, 0.0) - np.where(has_upper, above, 0.0)
        return weight * above * below, weight * slope
