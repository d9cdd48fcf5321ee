"""A covering problem in unit coordinates, as the SOS methods see it, and the way back."""

from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.placement.method import Placement
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, pieces_of
from covering.regions.shape import Shape
from covering.search.radius.covering_radius import covering_radius
from covering.sos.ball_model.plan import Form, Plan, covering_plan
from covering.sos.certificates.positivstellensatz import Certificate
from covering.sos.program import Solution

_SHAPE_SAMPLES = 4000


class UnitCovering:
    """Its unknowns are those of the covering model: r, then the centres one after the other."""

    def __init__(self, region: Region, shape: Shape, balls: int) -> None:
        self.extent = extent_of(pieces_of(region), region.dimension)
        self.shape, self.size_factor = shape.in_frame(self.extent.frame)
        self.balls = balls
        self._radii: dict[bytes, float] = {}

    def plan(self, certificate: str | Certificate, degree: int, form: Form) -> Plan:
        return covering_plan(
            self.extent.pieces,
            self.shape,
            self.balls,
            certificate=certificate,
            degree=degree,
            form=form,
            radius=self.extent.radius,
        )

    def centers(self, unknowns: Floats) -> Floats:
        return unknowns[1:].reshape(self.balls, -1)

    def size_needed(self, centers: Floats) -> float:
        """The r that some point of the region is seen to need; for balls it is all but exact."""
        if not np.isfinite(centers).all():
            return np.inf
        if self.shape.is_ball:
            if (key := centers.tobytes()) not in self._radii:
                self._radii[key] = covering_radius(self.extent, centers).radius
            return self._radii[key] ** 2
        points = self.extent.sample(_SHAPE_SAMPLES).points
        return float(self.shape.sizes_needed(points, centers).max())

    def placement(self, solution: Solution, degree: int) -> Placement:
        factor = float(self.size_factor)
        history = (replace(line, objective=line.objective * factor) for line in solution.history)
        return Placement(
            solution.status,
            solution.message,
            self.extent.frame.from_unit(self.centers(solution.unknowns)),
            solution.objective * factor if solution.feasible else None,
            replace(solution, history=tuple(history)),
            degree,
        )
