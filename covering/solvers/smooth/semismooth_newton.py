"""Semismooth Newton directions."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from covering.arrays import Bools, Floats
from covering.solvers.smooth.functions import Objective
from covering.solvers.smooth.line_search import Point

_RIDGE = 1e-14
_LONGEST_STEP = 100.0
"""In multiples of 1 + ‖x‖. A flat Hessian must not send a trial to where the functions overflow."""


@dataclass
class Newton:
    """Solves with the generalised Hessian, its eigenvalues made positive where they are not."""

    function: Objective
    flatness: float = 0.5
    patience: int = 10

    def downhill(self, point: Point, free: Bools) -> Floats:
        hessian, scale = self._balanced_hessian(point, free)
        right = -scale * point.gradient[free]
        _, solution, failed = dposv(hessian + _RIDGE * np.eye(len(scale)), right)
        if failed:
            values, vectors = np.linalg.eigh(hessian)
            solution = vectors @ (right @ vectors / np.maximum(np.abs(values), _RIDGE))
        way = np.zeros(len(free))
        way[free] = scale * solution
        return way / max(1.0, np.abs(way).max() / (_LONGEST_STEP * (1.0 + np.abs(point.x).max())))

    def escape(self, point: Point, free: Bools) -> Floats | None:
        hessian, scale = self._balanced_hessian(point, free)
        values, vectors = np.linalg.eigh(hessian)
        if values.min(initial=0.0) > -1e-6:
            return None
        way = np.zeros(len(free))
        way[free] = scale * vectors[:, 0]
        return way / way[np.abs(way).argmax()]

    def _balanced_hessian(self, point: Point, free: Bools) -> tuple[Floats, Floats]:
        """S H S on the free variables, with entries of size at most about 1, and S."""
        hessian = self.function.hessian(point.x)[np.ix_(free, free)]
        hessian = np.nan_to_num(hessian, nan=0.0, posinf=0.0, neginf=0.0)
        diagonal = np.abs(np.diag(hessian))
        scale = 1.0 / np.sqrt(np.where(diagonal > 1e-100, diagonal, 1.0))
        return scale[:, None] * hessian * scale, scale
