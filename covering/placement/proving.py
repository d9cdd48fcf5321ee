"""Prove that centres cover a region, from the search's estimate of the radius that they need."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.budget import Budget, collector_paused
from covering.parallel import Workers
from covering.placement.outcome import Outcome, meets_radius
from covering.placement.witness import typed_witness
from covering.proof.checker import InvalidProof
from covering.proof.document import Claim
from covering.proof.tree.covering import CUT_SHORT, Attempt, Prover
from covering.proof.witness import Witness
from covering.regions.formats.centers import exact_points
from covering.regions.geography import Projection
from covering.regions.numeric.extent import extent_of
from covering.regions.region import pieces_of, projection_of
from covering.search.radius.covering_radius import covering_radius
from covering.search.radius.shape_radius import covering_size
from covering.status import Status

_TIE = 1e-9
"""An estimate within this share of the radius asked for may be exactly that radius."""
_ONLY_THE_CLOSED_SET = (
    "the balls miss a point of the closed region, where < is read as <= and a difference keeps "
    "its border, but none was found in the set as it was given"
)
_ESTIMATE_SECONDS = 1.0
"""The estimate gets this long however short the limit, as it is worth having without a proof."""
_MOST_SUSPECTS = 50
"""The farthest points on the map whose distances are measured again on the ground."""


def with_proof(found: Outcome, workers: Workers, budget: Budget) -> tuple[Outcome, Floats]:
    """`found` with the least radius that is proved, and the points that its method missed."""
    claim, asked = replace(found.claim, radius_squared=None), found.claim.problem.radius
    checked, missed = attempt_proof(claim, workers, budget)
    if asked is not None and not meets_radius(checked) and not budget.spent:
        is_tie = (checked.unproved_radius or 0) <= asked * (1 + _TIE)
        tight = replace(claim, radius_squared=asked**2)
        if is_tie and (second := attempt_proof(tight, workers, budget)[0]).proved:
            checked = second
    reached, message = found.radius, found.message
    if checked.proved:
        if reached is None:
            message += "; the radius is the one proved for its last centres"
        return replace(found, claim=checked.claim, message=message), missed
    if reached is not None:
        # What the prover saw may be worse than what the method vouched for.
        radius = max(reached, checked.unproved_radius or 0)
        claim = replace(claim, radius_squared=exact(radius) ** 2)
    message += f"; not proved: {checked.message}"
    return replace(found, claim=claim, status=checked.status, message=message), missed


def prove_covering(claim: Claim, workers: Workers, budget: Budget) -> Attempt:
    """At the claim's radius, or if it has none, at the least one that can be proved."""
    region, shape, centers = claim.problem.region, claim.problem.shape, claim.centers
    extent = extent_of(pieces_of(region), region.dimension)
    frame = extent.frame
    unit_shape, factor = shape.in_frame(frame)
    unit_centers = frame.exact_to_unit(centers)

    def estimate(points: Floats) -> float:
        if shape.is_ball:
            return covering_radius(extent, unit_centers, points).radius ** 2 * float(factor)
        return covering_size(extent, unit_shape, unit_centers, points) * float(factor)

    first = estimate(unit_centers[:0])  # Before the proof, which may use up the time.
    prover = Prover(extent, shape, centers, workers, budget)
    if claim.radius_squared is None:
        return prover.least_radius(lambda points: estimate(points) if len(points) else first)
    return prover.at_radius(claim.radius_squared, first)


@collector_paused()
def attempt_proof(claim: Claim, workers: Workers, budget: Budget) -> tuple[Outcome, Floats]:
    """Prove a claim, at the least radius if it has none. Also give points that samples missed."""
    attempt = Attempt(None, None, math.nan, None, np.empty((0, len(claim.centers[0]))), CUT_SHORT)
    with budget.child(max(budget.remaining, _ESTIMATE_SECONDS)).abandoning():
        attempt = prove_covering(claim, workers, budget)
    estimate = math.sqrt(max(attempt.estimate, 0)) if math.isfinite(attempt.estimate) else None
    status = budget.spent or Status.UNDECIDED
    outcome = Outcome(claim, status, attempt.message, unproved_radius=estimate)
    if attempt.proof is not None:
        budget.report("checking the proof")
        try:
            proved = replace(claim, radius_squared=attempt.radius_squared).proved_by(attempt.proof)
            message = "the checker accepted the proof"
            outcome = replace(outcome, claim=proved, status=Status.PROVED, message=message)
        except InvalidProof as problem:
            outcome = replace(outcome, message=f"the checker refused the proof: {problem}")
    elif attempt.witness is not None and claim.radius_squared is not None:
        if projection := projection_of(claim.problem.region):
            return _refuted_on_the_ground(outcome, claim, projection), attempt.missed
        found = Witness(attempt.witness, tuple(map(Fraction, attempt.missed[-1].tolist())))
        if (witness := typed_witness(claim, found, budget)) is None:
            return replace(outcome, message=_ONLY_THE_CLOSED_SET), attempt.missed
        near, point = tuple(map(float, witness.near)), witness.coordinates
        outcome = replace(outcome, status=Status.REFUTED, witness=near, exact_witness=point)
    return outcome, attempt.missed


def _refuted_on_the_ground(outcome: Outcome, claim: Claim, projection: Projection) -> Outcome:
    """The map lengthens distances, so a point that is missed there may yet be covered."""
    extent = extent_of(pieces_of(claim.problem.region), 2)
    centers = np.array(claim.centers, dtype=float)
    farthest = covering_radius(extent, extent.frame.to_unit(centers)).points[:_MOST_SUSPECTS]
    suspects = projection.nearest_inside(extent.frame.from_unit(farthest))
    gaps = np.array([projection.ground_distances(point, centers).min() for point in suspects])
    if gaps.max() ** 2 <= (claim.radius_squared or 0):
        message = "the balls miss a point on the map, but by less than the map's distortion"
        return replace(outcome, message=message)
    (point,) = exact_points(projection.to_degrees(suspects[[gaps.argmax()]]))
    rounded = tuple(map(float, point))
    return replace(outcome, status=Status.REFUTED, witness=rounded, exact_witness=point)
