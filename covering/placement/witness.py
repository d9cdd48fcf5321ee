"""An uncovered point of the region as it was typed. The prover sees only its closed pieces."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.polynomial import Polynomial
from covering.arrays import Bools, Floats
from covering.bounds.radius.grid import snap_all
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.proof.constraints import Kind, point_constraints, satisfies
from covering.proof.document import Claim
from covering.proof.refutation import is_as_typed
from covering.proof.witness import Witness, witness_near
from covering.regions.numeric.sampling import spread
from covering.regions.piece import Point
from covering.regions.region import pieces_of, without_marks
from covering.regions.shapes.shape import Part
from covering.search.radius.covering_radius import covering_radius

SUSPECTS = 40
"""Of the farthest points, and as many of the other samples that seem to be uncovered."""
SCALES = (1e-3, 1e-8)
"""In unit coordinates, how near to a suspect a simple point is sought."""


def typed_witness(claim: Claim, found: Witness, budget: Budget) -> Witness | None:
    """`found`, or another if it may be a point that only closing the region added."""
    region, shape, size = claim.problem.region, claim.problem.shape, claim.radius_squared
    if is_as_typed(region, found.coordinates):
        return found
    assert size is not None
    region = without_marks(region)
    question = Question(replace(claim.problem, region=region))
    extent, frame = question.extent, question.extent.frame
    suspects = [frame.exact_to_unit([found.near])]
    samples, copies = extent.points, [shape.placed(copy) for copy in claim.copies]
    if claim.problem.is_of_equal_balls:
        centers = frame.exact_to_unit(claim.centers)
        suspects.append(covering_radius(extent, centers).points[:SUSPECTS])
        samples = samples[KDTree(centers).query(samples)[0] ** 2 > float(size / frame.scale**2)]
    else:
        samples = samples[_seem_missed(copies, frame.from_unit(samples))]
    suspects.append(samples[spread(samples, SUSPECTS)])
    snapped = snap_all(question, np.vstack(suspects), budget)
    pieces = [point_constraints(piece) for piece in pieces_of(region)]
    for cell in snapped.cells[snapped.placed].tolist():
        if budget.spent:
            break
        place = tuple(at + snapped.grid.unit * k for at, k in zip(frame.origin, cell))
        outside = Kind.STRICT.named(_missed_face(part, place) for parts in copies for part in parts)
        for constraints in (piece | outside for piece in pieces):
            tried = [witness_near(constraints, [place], [s * float(frame.scale)]) for s in SCALES]
            if satisfies(constraints, place):  # The simpler points may all lie on a border.
                tried.append(Witness(place, place))
            for witness in filter(None, tried):
                if is_as_typed(region, witness.coordinates):
                    return witness
    return None


def _missed_face(part: Part, place: Point) -> Polynomial:
    """One that is positive there, if there is one."""
    return next((face for face in part[:-1] if face(place) > 0), part[-1])


def _seem_missed(copies: Sequence[Sequence[Part]], points: Floats) -> Bools:
    is_missed = np.ones(len(points), bool)
    for part in chain(*copies):
        is_missed &= np.any([face.values(points) > 0 for face in part], axis=0)
    return is_missed
