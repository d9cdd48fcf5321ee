"""Prove that given centres cover a region, at a given radius or at the least that can be proved."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, heed_budget
from covering.kernels.jit import one_blas_thread
from covering.parallel import Workers
from covering.proof.cell import Node
from covering.proof.chart import up_to_ten_digits
from covering.proof.document import Claim
from covering.proof.finding import Finding
from covering.proof.tree.ellipsoids import Ellipsoids, have_walls
from covering.proof.tree.obstacles import Copies
from covering.proof.tree.trees import Foundation, PendingCells, PendingRemnants
from covering.proof.tree.voronoi import Balls
from covering.regions.numeric.extent import extent_of, frame_of
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Point
from covering.regions.region import pieces_of, points_of
from covering.regions.shapes.shape import Shape

_MARGINS = (4e-8, 8e-7, 1e-5, 9e-5, 1e-3, 1e-2, 1e-1)
"""Relative enlargements of the radius, tried in turn."""
_LINEAR_MARGIN = 1e-10
"""Polygons and polytopes need no solver, so only the estimate's own error counts."""
_SIMPLE_DENOMINATOR = 10_000
"""Polytopes may abut exactly, so a size that is all but such a fraction is tried as that."""
_NEGLIGIBLE = 1e-6
"""Below this share of the radius that spans the region, margins are shares of that radius."""
_MAX_ROUNDS = 25
"""Trees that are tried. Each failure either raises the estimate or takes the next margin."""

CUT_SHORT = "the proof was interrupted"
_NO_RADIUS = "no radius was found at which these copies cover the region"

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
    """For a claim's centres and turns, whatever its radius."""

    def __init__(self, claim: Claim, workers: Workers, budget: Budget) -> None:
        region = claim.problem.region
        extent = extent_of(pieces_of(region), region.dimension)
        self.extent, self.claim, self.shape = extent, claim, claim.problem.shape
        self._has_walls = have_walls(self.shape, claim.turns)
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
            message = f"the {noun_of(self.shape)} miss a point of the region"
            near = np.array([found.witness.near], dtype=float)
            return Attempt(None, None, estimate, found.witness.coordinates, near, message)
        return Attempt(None, None, estimate, None, none, self._why_not(found))

    def least_radius(self, estimator: Estimator) -> Attempt:
        signs = (sign for piece in self.extent.original for sign in piece.signs)
        is_linear = all(sign.polynomial.degree == 1 and sign.relation != "==" for sign in signs)
        is_linear &= self._has_walls or self.shape.degree == 1
        margins = [_LINEAR_MARGIN, *_MARGINS] if is_linear else [*_MARGINS]
        missed = np.empty((0, self.shape.dimension))
        estimate = estimator(missed)
        if is_linear and self.shape.degree == 1 and (simple := self._simple(estimate)):
            attempt = self.at_radius(simple, estimate)
            if attempt.proof is not None:
                return attempt
        for round_number in range(_MAX_ROUNDS):
            if not math.isfinite(estimate):
                return Attempt(None, None, estimate, None, missed, _NO_RADIUS)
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

    def _simple(self, estimate: float) -> Fraction | None:
        """A squared radius within the estimate's error, for which the shape's r is simple."""
        if not math.isfinite(estimate):
            return None
        r = estimate ** (self.shape.power / 2)
        simple = Fraction(r).limit_denominator(_SIMPLE_DENOMINATOR)
        return simple ** (2 // self.shape.power) if abs(simple - r) < r * _LINEAR_MARGIN else None

    def _enlarged(self, estimate: float, margin: float) -> Fraction:
        """The square of a radius of ten digits. Finitely many points may have the radius 0."""
        radius, negligible = math.sqrt(estimate) * (1 + margin), negligible_radius(self.claim)
        if radius < negligible:
            radius += margin * negligible / _NEGLIGIBLE
        return up_to_ten_digits(radius) ** 2

    def _trees(self, radius_squared: Fraction) -> Finding:
        foundations, frame = self.foundations, self.extent.frame
        if foundations is None or not all(foundation.is_bounded for foundation in foundations):
            return Finding()
        with self.budget.abandoning():
            heed_budget()
            claim = replace(self.claim, radius_squared=radius_squared)
            pending: PendingCells | PendingRemnants
            if self._has_walls:
                pending, balls = PendingCells(), _balls_of(claim, frame)
                trees = [foundation.tree_of_balls(pending, balls) for foundation in foundations]
            else:
                pending, copies = PendingRemnants(), Copies(self.shape, claim.copies, frame)
                trees = [foundation.tree_of_copies(pending, copies) for foundation in foundations]
            with one_blas_thread():
                return pending.finish({"trees": trees}, self.workers, self.budget)
        return Finding()

    def _why_not(self, failure: Finding) -> str:
        if self.budget.spent:
            return CUT_SHORT
        if failure.witness:
            return _NO_RADIUS
        if not failure.place:
            return "no proof was found that the region is bounded: add bounds on each variable"
        return undecided_near(failure.place)


def undecided_near(place: Point) -> str:
    text = ", ".join(f"{float(x):.9g}" for x in place)
    return f"neither a proof nor an uncovered point was found near ({text})"


def negligible_radius(claim: Claim) -> float:
    """One at which a copy is a mere speck of the region."""
    problem = claim.problem
    scale = frame_of(points_of(problem.region)).scale
    spanning = float(scale) ** float(1 / (problem.shape.growth or 1))
    return float(_NEGLIGIBLE * spanning / max(problem.sizes, default=1))


def noun_of(shape: Shape) -> str:
    return "balls" if shape.is_ball else "copies"


def _balls_of(claim: Claim, frame: Frame) -> Balls:
    assert claim.radius_squared is not None
    if claim.problem.is_of_equal_balls:
        return Balls(claim.centers, claim.radius_squared, frame)
    return Ellipsoids(claim.problem.shape, claim.copies, frame)
