"""A covering problem in unit coordinates, as the SOS methods see it, and the way back."""

from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.placement.outcome import Placement
from covering.problem import CoveringProblem
from covering.regions.numeric.extent import extent_of
from covering.regions.piece import Piece
from covering.regions.region import pieces_of
from covering.search.radius.covering_radius import covering_radius
from covering.search.radius.shape_radius import covering_size
from covering.sos.ball_model.coordinates import Coordinates
from covering.sos.ball_model.cuts import with_cuts
from covering.sos.ball_model.plan import Form, Plan, covering_plan
from covering.sos.certificates.positivstellensatz import Certificate, certificate_from
from covering.sos.program import Solution

_SAMPLE = 2000
"""Points for a quick look at the size that centres need."""
_REPAIR_MARGIN = 0.03
"""A repaired r is above what its centres need by this share of what it was short."""
_UNCOVERED = 1e-8
"""An r that is short of what its centres need by a larger share leaves a point uncovered."""


class UnitCovering:
    """Its unknowns are those of the covering model: r, then the centres one after the other."""

    def __init__(self, problem: CoveringProblem, budget: Budget) -> None:
        self._budget = budget
        self.extent = extent_of(pieces_of(problem.region), problem.region.dimension)
        self.shape, self.size_factor = problem.shape.in_frame(self.extent.frame)
        self.balls = problem.balls or 1
        self._fit = cache(lambda piece: Coordinates.fitted(piece, self.extent.points))
        self._sizes: dict[bytes, float] = {}

    def plan(self, certificate: str | Certificate | None, degree: int, form: Form) -> Plan:
        # Where all products have multipliers, each cut would double the model.
        certificate = certificate_from(certificate or "putinar")
        is_plain = form == "paper" or (0, 1) in certificate.products(2)
        return covering_plan(
            self.extent.pieces if is_plain else self._cut_pieces,
            self.shape,
            self.balls,
            certificate=certificate,
            degree=degree,
            form=form,
            radius=self.extent.radius,
            fit=(lambda piece: None) if form == "paper" or self._budget.spent else self._fit,
        )

    @cached_property
    def _cut_pieces(self) -> tuple[Piece, ...]:
        return with_cuts(self.extent, self._budget)

    def centers(self, unknowns: Floats) -> Floats:
        return unknowns[1:].reshape(self.balls, -1)

    def size_on_samples(self, centers: Floats) -> float:
        """A quick lower bound on `size_needed`."""
        return float(self.shape.sizes_needed(self.extent.sample(_SAMPLE).points, centers).max())

    def size_needed(self, centers: Floats) -> float:
        """The r that some point of the region is seen to need; it is all but exact."""
        if not np.isfinite(centers).all():
            return np.inf
        if (key := centers.tobytes()) not in self._sizes:
            self._sizes[key] = (
                covering_radius(self.extent, centers).radius ** 2
                if self.shape.is_ball
                else covering_size(self.extent, self.shape, centers, centers[:0])
            )
        return self._sizes[key]

    def repaired(self, unknowns: Floats) -> Floats | None:
        """A slightly larger r than the centres need, if this one leaves a point uncovered.

        A small residual does not rule that out: Stengle's (p_1 ⋯ p_m)² is tiny on a small gap.
        """
        needed = self.size_needed(self.centers(unknowns))
        shortfall = needed - unknowns[0]
        if np.isfinite(needed) and shortfall <= _UNCOVERED * needed:
            return None
        return np.append(needed + _REPAIR_MARGIN * shortfall, unknowns[1:])

    def placement(self, solution: Solution, plan: Plan, degree: int) -> Placement:
        factor, centers = float(self.size_factor), self.centers(solution.unknowns)
        history = (replace(line, objective=line.objective * factor) for line in solution.history)
        # The solvers check r only within a tolerance.
        size = max(solution.objective, self.size_needed(centers)) if solution.feasible else None
        return Placement(
            solution.status,
            solution.message,
            self.extent.frame.from_unit(centers),
            None if size is None else size * factor,
            replace(solution, history=tuple(history), grams=plan.grams_in_x(solution.grams)),
            degree,
        )
