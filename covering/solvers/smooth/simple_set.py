"""The kept constraints that a projection enforces: cones and bounds on the variables themselves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from covering.arrays import Floats, Ints
from covering.solvers.cones.separable import Separable
from covering.solvers.smooth.functions import Map


@dataclass(frozen=True)
class _Piece:
    """A constraint slopes · x[columns] + offsets ∈ cone."""

    map: Map
    columns: Ints
    slopes: Floats
    offsets: Floats


class SimpleSet:
    """The set D. In the coordinates y = `scale` · x its projection is that of each cone."""

    def __init__(self, count: int) -> None:
        self.lower, self.upper = np.full(count, -np.inf), np.full(count, np.inf)
        self.scale = np.ones(count)
        self._bounds: list[_Piece] = []
        self._cones: list[_Piece] = []
        self._in_cone = np.zeros(count, dtype=bool)

    @property
    def is_box(self) -> bool:
        return not self._cones

    def admit(self, part: Map, cones_too: bool) -> bool:
        """Take a constraint in, if the whole set still has an easy projection."""
        if part.slope is None or part.cone.approximation:
            return False
        slope = sparse.csr_array(part.slope)
        columns = slope.indices
        if np.any(np.diff(slope.indptr) != 1) or len(np.unique(columns)) < len(columns):
            return False
        if self._in_cone[columns].any():
            return False
        piece = _Piece(part, columns, slope.data, part.values(np.zeros(len(self.scale))))
        if isinstance(part.cone, Separable):
            return self._admit_bounds(piece, part.cone)
        if not cones_too or np.isfinite([self.lower[columns], self.upper[columns]]).any():
            return False
        self._in_cone[columns], self.scale[columns] = True, np.abs(piece.slopes)
        self._cones.append(piece)
        return True

    def _admit_bounds(self, piece: _Piece, cone: Separable) -> bool:
        """Refuses a second bound on one side of a variable: only one could get the multiplier."""
        new = np.sort((np.array(cone.bounds) - piece.offsets) / piece.slopes, axis=0)
        old = np.array([self.lower[piece.columns], self.upper[piece.columns]])
        lower, upper = np.maximum(new[0], old[0]), np.minimum(new[1], old[1])
        if np.any(np.isfinite(new) & np.isfinite(old)) or np.any(lower > upper):
            return False
        self.lower[piece.columns], self.upper[piece.columns] = lower, upper
        self._bounds.append(piece)
        return True

    def project(self, y: Floats) -> Floats:
        projected = np.clip(y, self.lower, self.upper)
        for piece in self._cones:
            signs = np.sign(piece.slopes)
            nearest = piece.map.cone.project(signs * y[piece.columns] + piece.offsets)
            projected[piece.columns] = signs * (nearest - piece.offsets)
        return projected

    def nearest(self, x: Floats) -> Floats:
        return self.project(self.scale * x) / self.scale

    def multipliers(self, x: Floats, gradient: Floats) -> dict[Map, Floats]:
        """Each constraint's multiplier: the part of the gradient that its projection blocks."""
        found = {}
        for piece in self._bounds + self._cones:
            values = piece.slopes * x[piece.columns] + piece.offsets
            descended = values - gradient[piece.columns] / piece.slopes
            found[piece.map] = piece.map.cone.excess(descended)
        return found
