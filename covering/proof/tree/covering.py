"""Prove that given centres cover a region, at a given radius or at the least that can be proved."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, heed_budget
from covering.kernels.jit import one_blas_thread
from covering.parallel import Workers
from covering.proof.cell import Node
from covering.proof.chart import power_of_ten_below
from covering.proof.constraints import Kind
from covering.proof.finding import Finding
from covering.proof.tree.trees import Foundation, PendingCells
from covering.proof.tree.voronoi import Balls
from covering.regions.numeric.extent import Extent
from covering.regions.piece import Point
from covering.regions.shapes.shape import Shape

_MARGINS = (4e-8, 8e-7, 1e-5, 9e-5, 1e-3, 1e-2, 1e-1)
"""Relative enlargements of the radius, tried in turn."""
_LINEAR_MARGIN = 1e-10
"""Polygons and polytopes need no solver, so only the estimate's own error counts."""
_MAX_ROUNDS = 25
"""Trees that are tried. Each failure either raises the estimate or takes the next margin."""

CUT_SHORT = "the proof was interrupted"

Estimator = Callable[[Floats], float]
"""The squared covering radius, given further points of the region in unit coordinates."""


@dataclass(frozen=True)
class Attempt:
    proof: Node | None
    radius_squared: Fraction | None
    """The one that `proof` is for."""
    estimate: float
    """The true squared covering radius, as computed."""
    witness: tuple[Fraction | str, ...] | None
    """An exact uncovered point, if a radius was given."""
    missed: Floats
    """Points of the region that lie farther out than the first estimate, or the witness."""
    message: str


class Prover:
    def __init__(
        self,
        extent: Extent,
        shape: Shape,
        centers: Sequence[Point],
        workers: Workers,
        budget: Budget,
    ) -> None:
        self.extent, self.shape, self.centers = extent, shape, centers
        self.workers, self.budget = workers, budget
        self.foundations: list[Foundation] | None = None
        with one_blas_thread(), budget.abandoning():
            pieces = enumerate(extent.original)
            self.foundations = [Foundation(piece, k, extent, budget) for k, piece in pieces]

    def at_radius(self, radius_squared: Fraction, estimate: float) -> Attempt:
        found, none = self._trees(radius_squared), np.empty((0, self.shape.dimension))
        if found.is_proved:
            return Attempt(found.tree, radius_squared, estimate, None, none, "proved")
        if found.witness:
            message = "the balls miss a point of the region"
            near = np.array([found.witness.near], dtype=float)
            return Attempt(None, None, estimate, found.witness.coordinates, near, message)
        return Attempt(None, None, estimate, None, none, self._why_not(found))

    def least_radius(self, estimator: Estimator) -> Attempt:
        signs = (sign for piece in self.extent.original for sign in piece.signs)
        is_linear = all(sign.polynomial.degree == 1 and sign.relation != "==" for sign in signs)
        margins = [_LINEAR_MARGIN, *_MARGINS] if is_linear and self.shape.is_ball else [*_MARGINS]
        missed = np.empty((0, self.shape.dimension))
        estimate = estimator(missed)
        for round_number in range(_MAX_ROUNDS):
            radius_squared = self._enlarged(estimate, margins[0])
            found = self._trees(radius_squared)
            if found.is_proved:
                return Attempt(found.tree, radius_squared, estimate, None, missed, "proved")
            if self.budget.spent or not found.place:
                break
            suspects = np.vstack([missed, np.array(found.place, dtype=float)])
            climbed = estimator(self.extent.frame.to_unit(suspects))
            is_farther = climbed > estimate * (1 + margins[0]) or found.witness
            if is_farther:
                missed = suspects
                estimate = max(climbed, float(radius_squared) if found.witness else 0.0)
            # A witness that the estimate cannot climb from must not make the radius creep.
            if not is_farther or (round_number > 2 and climbed < radius_squared):
                del margins[0]
                if not margins:
                    break
        return Attempt(None, None, estimate, None, missed, self._why_not(found))

    def _enlarged(self, estimate: float, margin: float) -> Fraction:
        """The square of a radius of ten digits. Finitely many points may have the radius 0."""
        scale = math.sqrt(self.shape.in_frame(self.extent.frame)[1])
        radius = math.sqrt(estimate) * (1 + margin)
        if radius < 1e-6 * scale:
            radius += margin * scale
        step = power_of_ten_below(radius) / 10**9
        return (math.ceil(Fraction(radius) / step) * step) ** 2

    def _trees(self, radius_squared: Fraction) -> Finding:
        foundations, pending = self.foundations, PendingCells()
        if foundations is None or not all(foundation.is_bounded for foundation in foundations):
            return Finding()
        with self.budget.abandoning():
            heed_budget()
            if self.shape.is_ball:
                balls = Balls(self.centers, radius_squared, self.extent.frame)
                trees = [foundation.tree_of_balls(pending, balls) for foundation in foundations]
            else:
                shapes = Kind.STRICT.named(self.shape.at(c, radius_squared) for c in self.centers)
                trees = [foundation.tree(pending, shapes) for foundation in foundations]
            with one_blas_thread():
                return pending.finish({"trees": trees}, self.workers, self.budget)
        return Finding()

    def _why_not(self, failure: Finding) -> str:
        if self.budget.spent:
            return CUT_SHORT
        if not failure.place:
            return "no proof was found that the region is bounded: add bounds on each variable"
        place = ", ".join(f"{float(x):.9g}" for x in failure.place)
        return f"neither a proof nor an uncovered point was found near ({place})"
