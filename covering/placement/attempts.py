"""Put a proof together from those for a region's pieces, for its marks and for the sites."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.budget import Budget
from covering.parallel import Workers
from covering.placement.estimating import estimator_of
from covering.proof.document import Claim
from covering.proof.marks import MarksProver, site_entries
from covering.proof.tree.covering import Attempt, Prover
from covering.regions.marks import Marks
from covering.regions.region import marks_of, pieces_of, without_marks
from covering.search.shapes.body import is_nested


def prove_covering(claim: Claim, workers: Workers, budget: Budget) -> Attempt:
    """At the claim's radius, or if it has none, at the least one that can be proved."""
    if marks := marks_of(claim.problem.region):
        attempt = _prove_with_marks(claim, marks, workers, budget)
    else:
        attempt = _prove_pieces(claim, workers, budget)
    if attempt.proof is None or claim.problem.sites is None:
        return attempt
    return replace(attempt, proof=attempt.proof | {"sites": site_entries(claim)})


def has_least_radius(claim: Claim) -> bool:
    """Whether there is one radius that the centres need, with all larger ones covering too."""
    return claim.problem.shape.is_ball or is_nested(claim.problem.shape)


def of_pieces(claim: Claim) -> Claim | None:
    """The same claim without the region's marks, if any pieces are left."""
    problem = replace(claim.problem, region=without_marks(claim.problem.region))
    return replace(claim, problem=problem) if pieces_of(problem.region) else None


def _prove_pieces(claim: Claim, workers: Workers, budget: Budget) -> Attempt:
    if claim.radius_squared is not None and not has_least_radius(claim):
        return Prover(claim, workers, budget).at_radius(claim.radius_squared, math.nan)
    estimate = estimator_of(claim)
    # Before the proof, which may use up the time.
    first = estimate(np.empty((0, claim.problem.region.dimension)))
    prover = Prover(claim, workers, budget)
    if claim.radius_squared is None:
        return prover.least_radius(lambda points: estimate(points) if len(points) else first)
    return prover.at_radius(claim.radius_squared, first)


def _prove_with_marks(claim: Claim, marks: Marks, workers: Workers, budget: Budget) -> Attempt:
    prover = MarksProver(claim, marks)
    needed = prover.least_square()
    attempt = _prove_beside_marks(claim, needed, workers, budget)
    attempt = replace(attempt, estimate=max(attempt.estimate, float(needed)))
    if (square := attempt.radius_squared or claim.radius_squared) is None and attempt.proof is None:
        return attempt
    found = prover.at_radius(square or Fraction(0))
    if isinstance(found, tuple):
        message, missed = "the balls miss a point of the region", np.array([found], dtype=float)
        return Attempt(None, None, attempt.estimate, found, missed, message)
    return (
        attempt
        if attempt.proof is None
        else replace(attempt, proof=attempt.proof | {"marks": found})
    )


def _prove_beside_marks(
    claim: Claim, needed: Fraction, workers: Workers, budget: Budget
) -> Attempt:
    """The pieces. Unless the claim has a radius, its square is at least the one that marks need."""
    square = needed if claim.radius_squared is None else claim.radius_squared
    if (area := of_pieces(claim)) is None:
        none = np.empty((0, claim.problem.region.dimension))
        return Attempt({"trees": []}, square, 0.0, None, none, "proved")
    attempt = _prove_pieces(area, workers, budget)
    if attempt.radius_squared is None or attempt.radius_squared >= square:
        return attempt
    return _prove_pieces(replace(area, radius_squared=square), workers, budget)
