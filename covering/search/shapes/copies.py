"""The copies of one problem, in unit coordinates.

A *pose* is a centre and then an angle. The *size* is the scale of a copy whose factor is 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.kernels.shapes.depth import COS, GROWS, SCALE, SIN
from covering.problem import CoveringProblem
from covering.regions.numeric.frame import Frame
from covering.search.shapes.body import Body, body_in


@dataclass(frozen=True, eq=False)
class Copies:
    body: Body
    factors: Floats
    """For each copy its scale at the size 1, or at any size if it is fixed."""
    fixed: int
    """So many of the first have a fixed radius."""
    typical: float
    """The factor, as it was stated, that is 1 here."""

    @staticmethod
    def of(problem: CoveringProblem, frame: Frame, count: int) -> Copies:
        body = body_in(problem.shape, frame)
        fixed = [body.scale(float(radius)) for radius in problem.radii]
        stated = np.array(problem.sizes or [1] * (count - len(fixed)), dtype=float) ** body.growth
        typical = float(np.sqrt(np.mean(stated**2))) if len(stated) else 1.0
        return Copies(body, np.append(fixed, stated / typical), len(fixed), typical)

    def __len__(self) -> int:
        return len(self.factors)

    @property
    def are_unequal(self) -> bool:
        """Among those that are not fixed."""
        return len(set(self.factors[self.fixed :])) > 1

    def size(self, radius: float) -> float:
        return self.body.scale(radius) * self.typical

    def radius(self, size: float) -> float:
        return self.body.radius(size / self.typical)

    def scales(self, size: float) -> Floats:
        return np.append(self.factors[: self.fixed], size * self.factors[self.fixed :])

    def placed(self, poses: Floats, size: float) -> Floats:
        """As the kernels take them."""
        placed = np.pad(poses[:, :-1], ((0, 0), (0, 4)))
        placed[:, COS], placed[:, SIN] = np.cos(poses[:, -1]), np.sin(poses[:, -1])
        placed[:, SCALE], placed[self.fixed :, GROWS] = self.scales(size), 1
        return placed


def poses_of(frame: Frame, centers: Floats, angles: Floats | None) -> Floats:
    """From centres in the region's own plane."""
    return np.column_stack(
        [frame.to_unit(centers), np.zeros(len(centers)) if angles is None else angles]
    )
