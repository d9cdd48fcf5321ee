"""Give the prover the search's estimate of the radius."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.parallel import Workers
from covering.proof.tree.covering import Attempt, Prover
from covering.regions.numeric.extent import extent_of
from covering.regions.piece import Point
from covering.regions.region import Region, pieces_of
from covering.regions.shape import Shape
from covering.search.radius.covering_radius import covering_radius
from covering.search.radius.shape_radius import covering_size


def prove_covering(
    region: Region,
    shape: Shape,
    centers: Sequence[Point],
    *,
    radius_squared: Fraction | None = None,
    workers: Workers,
    budget: Budget,
) -> Attempt:
    """At the given radius, or else at the least one that can be proved."""
    extent = extent_of(pieces_of(region), region.dimension)
    frame = extent.frame
    unit_shape, factor = shape.in_frame(frame)
    moved = [[(x - at) / frame.scale for x, at in zip(center, frame.origin)] for center in centers]
    unit_centers = np.array(moved, dtype=float)

    def estimate(points: Floats) -> float:
        if shape.is_ball:
            return covering_radius(extent, unit_centers, points).radius ** 2 * float(factor)
        return covering_size(extent, unit_shape, unit_centers, points) * float(factor)

    prover = Prover(extent, shape, centers, workers, budget)
    if radius_squared is None:
        return prover.least_radius(estimate)
    return prover.at_radius(radius_squared, estimate(unit_centers[:0]))
