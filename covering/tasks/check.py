"""Prove the covering radius of given centres, or find a point that they miss."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.parallel import Workers
from covering.placement.proving import prove_covering
from covering.proof.checker import InvalidProof
from covering.proof.claim import Claim
from covering.regions.formats.centers import exact_points, read_centers
from covering.regions.geography import Projection
from covering.regions.numeric.extent import extent_of
from covering.regions.region import pieces_of, projection_of
from covering.search.radius.covering_radius import covering_radius
from covering.status import Status
from covering.tasks.result import Result
from covering.tasks.settings import coverable, read_radius, read_shape

_MOST_SUSPECTS = 50


def check(
    region: Any,
    centers: Any,
    radius: Any = None,
    *,
    shape: Any = None,
    planar: bool | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """The proved covering radius of `centers`: rows of numbers, a file, or a result.

    With `radius`, prove that radius or name an uncovered point. Decimals and fractions count
    exactly as they are written. The other arguments are those of `cover`.
    """
    region = coverable(region, planar)
    square = None if radius is None else read_radius(radius) ** 2
    claim = Claim(region, read_shape(shape, region), read_centers(centers, region), square)
    with Workers(jobs, scheduler) as workers, Budget(progress=progress) as budget:
        result, _ = attempt_proof(claim, workers, budget)
    return replace(result, seconds=budget.elapsed)


def attempt_proof(claim: Claim, workers: Workers, budget: Budget) -> tuple[Result, Floats]:
    """Prove a claim, at the least radius if it has none. Also gives points that samples missed."""
    attempt = prove_covering(
        claim.region,
        claim.shape,
        claim.centers,
        radius_squared=claim.radius_squared,
        workers=workers,
        budget=budget,
    )
    estimate = math.sqrt(max(attempt.estimate, 0)) if math.isfinite(attempt.estimate) else None
    status = budget.spent or Status.UNDECIDED
    result = Result(claim, status, attempt.message, "check", unproved_radius=estimate)
    if attempt.proof is not None:
        budget.report("checking the proof")
        try:
            proved = replace(claim, radius_squared=attempt.radius_squared).proved_by(attempt.proof)
            message = "the checker accepted the proof"
            result = replace(result, _claim=proved, status=Status.PROVED, message=message)
        except InvalidProof as problem:
            result = replace(result, message=f"the checker refused the proof: {problem}")
    elif attempt.witness is not None and claim.radius_squared is not None:
        if projection := projection_of(claim.region):
            return _refuted_on_the_ground(result, claim, projection), attempt.missed
        near, exact = tuple(attempt.missed[-1].tolist()), attempt.witness
        result = replace(result, status=Status.REFUTED, witness=near, exact_witness=exact)
    return result, attempt.missed


def _refuted_on_the_ground(result: Result, claim: Claim, projection: Projection) -> Result:
    """The map lengthens distances, so a point that is missed there may yet be covered."""
    extent, centers = extent_of(pieces_of(claim.region), 2), np.array(claim.centers, dtype=float)
    farthest = covering_radius(extent, extent.frame.to_unit(centers)).points[:_MOST_SUSPECTS]
    suspects = projection.nearest_inside(extent.frame.from_unit(farthest))
    gaps = np.array([projection.ground_distances(point, centers).min() for point in suspects])
    if gaps.max() ** 2 <= (claim.radius_squared or 0):
        message = "the balls miss a point on the map, but by less than the map's distortion"
        return replace(result, message=message)
    (point,) = exact_points(projection.to_degrees(suspects[[gaps.argmax()]]))
    rounded = tuple(map(float, point))
    return replace(result, status=Status.REFUTED, witness=rounded, exact_witness=point)
