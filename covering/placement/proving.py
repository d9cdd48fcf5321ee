"""Prove that centres cover a region, from the search's estimate of the radius that they need."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.budget import Budget, collector_paused
from covering.parallel import Workers
from covering.placement.attempts import has_least_radius, of_pieces, prove_covering
from covering.placement.outcome import Outcome, meets_radius
from covering.placement.rounding import stands_on_all
from covering.placement.witness import typed_witness
from covering.problem import CoveringProblem
from covering.proof.checker import InvalidProof
from covering.proof.document import Claim
from covering.proof.marks import MarksProver
from covering.proof.refutation import refuting_point
from covering.proof.tree.covering import (
    CUT_SHORT,
    Attempt,
    Prover,
    negligible_radius,
    noun_of,
    undecided_near,
)
from covering.proof.witness import Witness
from covering.regions.atlas import Atlas, Maps
from covering.regions.formats.centers import exact_points
from covering.regions.numeric.extent import extent_of
from covering.regions.region import marks_of, pieces_of, projection_of
from covering.search.job import MAP_MARGINS
from covering.search.radius.covering_radius import covering_radius
from covering.status import Status

_TIE = 1e-9
"""An estimate within this share of the radius asked for may be exactly that radius."""
_ONLY_THE_CLOSED_SET = (
    "the {} miss a point of the closed region, where < is read as <= and a difference keeps "
    "its border, but none was found in the set as it was given"
)
_ESTIMATE_SECONDS = 1.0
"""The estimate gets this long however short the limit, as it is worth having without a proof."""
_MOST_SUSPECTS = 50
"""The farthest points on the map whose distances are measured again on the ground."""
_LACK_SHARES = (Fraction(1, 2), Fraction(9, 10), Fraction(999, 1000))
"""Of what the squared radius lacks, added to it so that only the deepest holes are left."""
_CLEARLY_MORE = 1e-4
"""A proved radius this share above the method's own shows that one of the two fell short."""


def with_proof(found: Outcome, workers: Workers, budget: Budget) -> tuple[Outcome, Floats]:
    """`found` with the least radius that is proved, and the points that its method missed."""
    claim, asked = replace(found.claim, radius_squared=None), found.claim.problem.radius
    if asked is not None and stands_on_all(found):  # A radius of 0 would be of no use to anyone.
        found = replace(found, claim=replace(claim, radius_squared=asked**2))
        checked, missed = attempt_proof(found.claim, workers, budget)
    else:
        checked, missed = _at_least_radius(found.claim, workers, budget)
    if asked is not None and not meets_radius(checked) and not budget.spent:
        is_tie = (checked.unproved_radius or 0) <= asked * (1 + _TIE)
        tight = replace(claim, radius_squared=asked**2)
        if is_tie and (second := attempt_proof(tight, workers, budget)[0]).proved:
            checked = second
    reached, message = found.radius, found.message
    if checked.proved:
        if reached is None:
            message += "; the radius is the one proved for its last centres"
        return _owning_up(replace(found, claim=checked.claim, message=message), reached), missed
    if reached is not None:
        # What the prover saw may be worse than what the method vouched for.
        radius = max(reached, checked.unproved_radius or 0)
        claim = replace(claim, radius_squared=exact(radius) ** 2)
    message += f"; not proved: {checked.message}"
    return replace(found, claim=claim, status=checked.status, message=message), missed


def _at_least_radius(claim: Claim, workers: Workers, budget: Budget) -> tuple[Outcome, Floats]:
    """Where a larger copy may uncover something, the method's own radius is tried first."""
    free = replace(claim, radius_squared=None)
    if claim.radius_squared is None or has_least_radius(claim):
        return attempt_proof(free, workers, budget)
    checked, missed = attempt_proof(claim, workers, budget)
    if checked.proved or budget.spent:
        return checked, missed
    checked, more = attempt_proof(free, workers, budget)
    return checked, np.vstack([missed, more])


def _owning_up(proved: Outcome, reached: float | None) -> Outcome:
    """With a remark if the radius is clearly above the one that the method reached."""
    radius, marks = proved.radius or 0, marks_of(proved.region)
    if reached is None or radius <= reached * (1 + _CLEARLY_MORE) + (marks.margin if marks else 0):
        return proved
    if radius <= negligible_radius(proved.claim):
        return proved
    message = f"{proved.message}; the proved radius is above the {reached:.7g} that was found"
    if reached:
        message += f", by {100 * (radius / reached - 1):.2g}%"
    if radius <= reached + _cost_of_the_margin(proved.claim.problem):
        return replace(proved, message=f"{message}, as centres were moved out of the map's margin")
    is_solved = proved.status in (Status.SOLVED, Status.NEARLY_SOLVED)
    return replace(proved, message=message, status=Status.STALLED if is_solved else proved.status)


def _cost_of_the_margin(problem: CoveringProblem) -> float:
    """On the ground, centres that must stand inside are moved onto the true outline."""
    if not (problem.centers_inside and (projection := projection_of(problem.region))):
        return 0.0
    return MAP_MARGINS * projection.margin / float(min(problem.sizes, default=1))


@collector_paused()
def attempt_proof(claim: Claim, workers: Workers, budget: Budget) -> tuple[Outcome, Floats]:
    """Prove a claim, at the least radius if it has none. Also give points that samples missed."""
    attempt = Attempt(None, None, math.nan, None, np.empty((0, len(claim.centers[0]))), CUT_SHORT)
    with budget.child(max(budget.remaining, _ESTIMATE_SECONDS)).abandoning():
        attempt = prove_covering(claim, workers, budget)
    estimate = math.sqrt(max(attempt.estimate, 0)) if math.isfinite(attempt.estimate) else None
    if estimate and not _holds_on_the_ground(claim, estimate):
        estimate = None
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
        found = Witness(attempt.witness, tuple(map(Fraction, attempt.missed[-1].tolist())))
        if projection := projection_of(claim.problem.region):
            suspects = _farthest_points(claim, attempt, workers, budget)
            return _refuted_on_the_ground(outcome, suspects, projection), attempt.missed
        if (witness := typed_witness(claim, found, budget)) is None:
            message = _ONLY_THE_CLOSED_SET.format(noun_of(claim.problem.shape))
            return replace(outcome, message=message), attempt.missed
        # It was sought only outside the copies that seemed to reach it.
        is_sure = claim.problem.is_of_equal_balls and not marks_of(claim.problem.region)
        if not (is_sure or refuting_point(claim, witness.coordinates)):
            return replace(outcome, message=undecided_near(witness.near)), attempt.missed
        near, point = tuple(map(float, witness.near)), witness.coordinates
        outcome = replace(outcome, status=Status.REFUTED, witness=near, exact_witness=point)
    return outcome, attempt.missed


def _holds_on_the_ground(claim: Claim, estimate: float) -> bool:
    """An estimate of the radius means nothing if it was measured from one map to another."""
    if not isinstance(projection_of(claim.problem.region), Atlas):
        return True
    return replace(claim, radius_squared=exact(estimate) ** 2).keeps_to_its_maps


def _farthest_points(claim: Claim, refuted: Attempt, workers: Workers, budget: Budget) -> Floats:
    """Points of a map that circles miss by much. Unequal ones still miss them when enlarged."""
    if marks := marks_of(claim.problem.region):
        area, square = of_pieces(claim), claim.radius_squared or Fraction(0)
        of_marks = MarksProver(claim, marks).suspects(square)
        return (
            np.vstack([of_marks, _farthest_points(area, refuted, workers, budget)])
            if area
            else of_marks
        )
    if claim.problem.is_of_equal_balls:
        extent = extent_of(pieces_of(claim.problem.region), 2)
        centers = extent.frame.to_unit(np.array(claim.centers, dtype=float))
        return extent.frame.from_unit(covering_radius(extent, centers).points[:_MOST_SUSPECTS])
    points, square = [refuted.missed], claim.radius_squared or Fraction(0)
    if square < refuted.estimate < math.inf:
        prover, lack = Prover(claim, workers, budget), exact(refuted.estimate) - square
        points += [prover.at_radius(square + share * lack, 0.0).missed for share in _LACK_SHARES]
    return np.vstack(points)


def _refuted_on_the_ground(outcome: Outcome, suspects: Floats, projection: Maps) -> Outcome:
    """The map lengthens distances, so a point that is missed there may yet be covered."""
    claim, suspects = outcome.claim, projection.nearest_place(suspects)
    centers = np.array(claim.centers, dtype=float)
    radii = np.sqrt([float(copy.radius_squared) for copy in claim.copies])
    gaps = np.array([(projection.ground_distances(p, centers) - radii).min() for p in suspects])
    if gaps.max() <= 0:
        message = "the balls miss a point on the map, but by less than the map's distortion"
        return replace(outcome, message=message)
    (point,) = exact_points(projection.to_degrees(suspects[[gaps.argmax()]]))
    rounded = tuple(map(float, point))
    return replace(outcome, status=Status.REFUTED, witness=rounded, exact_witness=point)
