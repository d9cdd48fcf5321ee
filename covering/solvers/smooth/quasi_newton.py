"""Limited-memory BFGS directions.

SciPy's L-BFGS-B judges steps by the value alone, so it stops where the gradient is still about the
square root of the rounding error. A penalised function needs the line search of `descend`.
"""

from collections import deque

import numpy as np

from covering.arrays import Bools, Floats
from covering.solvers.smooth.line_search import Point

_MEMORY = 20


class QuasiNewton:
    flatness = 0.9
    patience = 50

    def __init__(self) -> None:
        self._latest: Point | None = None
        self._pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)

    def downhill(self, point: Point, free: Bools) -> Floats:
        self._remember(point, free)
        way = np.where(free, -point.gradient, 0.0)
        if not self._pairs:
            return way / max(1.0, np.abs(way).max())
        shares = []
        for step, change, curvature in reversed(self._pairs):
            shares.append(step @ way / curvature)
            way -= shares[-1] * change
        _, change, curvature = self._pairs[-1]
        way *= curvature / (change @ change)
        for (step, change, curvature), share in zip(self._pairs, reversed(shares)):
            way += (share - change @ way / curvature) * step
        return np.where(free, way, 0.0)

    def escape(self, point: Point, free: Bools) -> None:
        return None

    def _remember(self, point: Point, free: Bools) -> None:
        if self._latest is not None:
            step = np.where(free, point.x - self._latest.x, 0.0)
            change = np.where(free, point.gradient - self._latest.gradient, 0.0)
            if (curvature := float(step @ change)) > 0:
                self._pairs.append((step, change, curvature))
        self._latest = point
