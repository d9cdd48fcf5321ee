"""The radius that given centres need, in floating point. The prover starts from it."""

import numpy as np

from covering.arrays import Floats
from covering.budget import clock
from covering.placement.stretching import Stretching
from covering.proof.document import Claim
from covering.proof.tree.covering import Estimator
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.numeric.frame import floats_of
from covering.regions.region import Region, pieces_of
from covering.search.radius.covering_radius import covering_radius


def estimator_of(claim: Claim) -> Estimator:
    problem, extent = claim.problem, _extent(claim.problem.region)
    if problem.is_of_equal_balls:
        centers, factor = extent.frame.exact_to_unit(claim.centers), float(extent.frame.scale**2)
        return lambda points: covering_radius(extent, centers, points).radius ** 2 * factor
    stretching = Stretching.of(problem)
    if stretching and not any(stretching.ellipsoid.middle):
        return _of_stretched(claim, stretching)
    with clock:  # Balls need not wait for this.
        from covering.search.shapes.measuring import needed_radius

    angles = np.array([turn.angle for turn in claim.turns]) if claim.turns else None

    def estimate(points: Floats) -> float:
        extra = extent.frame.from_unit(points) if len(points) else None
        return needed_radius(problem, floats_of(claim.centers), angles, extra) ** 2

    return estimate


def _of_stretched(claim: Claim, stretching: Stretching) -> Estimator:
    frame, balls = _extent(claim.problem.region).frame, stretching.problem
    stretched = _extent(balls.region).frame
    of_balls = estimator_of(Claim(balls, tuple(map(stretching.exact_point, claim.centers)), None))

    def estimate(points: Floats) -> float:
        square = of_balls(stretched.to_unit(stretching.points(frame.from_unit(points))))
        return stretching.shape_radius(square**0.5) ** 2

    return estimate


def _extent(region: Region) -> Extent:
    return extent_of(pieces_of(region), region.dimension)
