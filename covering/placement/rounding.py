"""From a method's centres in floating point to a claim about exact ones."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.budget import collector_paused
from covering.placement.outcome import Outcome, Placement
from covering.problem import CoveringProblem
from covering.proof.document import Claim
from covering.proof.on_marks import on_marks
from covering.regions.formats.centers import exact_points
from covering.regions.marks import Marks
from covering.regions.numeric.extent import extent_of
from covering.regions.piece import Point
from covering.regions.region import marks_of, pieces_of, projection_of
from covering.regions.shapes.turn import Turn
from covering.search.shapes.body import body_in

CENTER_DIGITS = 11
"""Digits kept below a copy's reach. More would lengthen the proof, and part copies that abut."""
LARGEST_WHOLE = 1e15
"""Floats hold every whole number up to this."""
NO_RADIUS = 1e-14
"""Of the largest coordinate. With a smaller radius, each point has a centre of its own."""


def unproved_outcome(problem: CoveringProblem, placement: Placement) -> Outcome:
    """The placement with exact centres: the kept ones as given, and the others rounded."""
    new, square = placement.centers[len(problem.keep) :], placement.radius_squared
    if not np.isfinite(new).all():
        new, square = np.zeros_like(new), None
    if square is not None:
        square = max(square, 0.0)
    centers = problem.keep + _exact_centers(problem, new, square)
    turns = () if placement.angles is None else placement.angles[len(problem.keep) :].tolist()
    exact_turns = problem.angles + tuple(map(Turn.by, turns))
    outcome = Outcome(
        Claim(problem, centers, _exact_square(problem, square), turns=exact_turns),
        placement.status,
        placement.message,
        unproved_radius=None if square is None else math.sqrt(square),
        sos_degree=placement.sos_degree,
    )
    if (solution := placement.solution) is None:
        return outcome
    figures = ("infeasibility", "stationarity", "history", "grams")
    fields = {name: getattr(solution, name) for name in figures}
    return replace(outcome, solved=placement.solved, **fields)


def _exact_square(problem: CoveringProblem, square: float | None) -> Fraction | None:
    """A shape that is scaled needs a radius that is a fraction itself."""
    if square is None:
        return None
    return exact(square) if problem.shape.power == 2 else exact(math.sqrt(square)) ** 2


@collector_paused()
def _exact_centers(
    problem: CoveringProblem, centers: Floats, radius_squared: float | None
) -> tuple[Point, ...]:
    if problem.sites:
        return _onto_marks(centers, problem.sites.places.marks)
    marks, radius = marks_of(problem.region), math.sqrt(radius_squared or 0)
    if marks and _is_no_radius(radius, marks):
        return _onto_marks(centers, marks)
    if problem.centers_inside:  # Rounding could move them out.
        projection = projection_of(problem.region)
        return exact_points(projection.nearest_inside(centers) if projection else centers)
    if not (radius_squared and problem.shape.growth):
        return exact_points(centers)
    places = CENTER_DIGITS - math.floor(math.log10(_least_reach(problem, radius_squared**0.5)))
    scaled = np.rint(centers * 10.0**places)
    if places < 0 or np.abs(scaled).max(initial=0) >= LARGEST_WHOLE:
        return exact_points([[round(x, places) for x in center] for center in centers.tolist()])
    below = 10**places
    return tuple(tuple(Fraction(k, below) for k in row) for row in scaled.astype(int).tolist())


def stands_on_all(outcome: Outcome) -> bool:
    """Whether each of the region's points has a centre of its own."""
    marks, radius = marks_of(outcome.region), outcome.unproved_radius
    return marks is not None and radius is not None and _is_no_radius(radius, marks)


def _is_no_radius(radius: float, marks: Marks) -> bool:
    """Whether only rounding and a map's margin keep it from 0."""
    return bool(radius <= 2 * marks.margin + NO_RADIUS * np.abs(marks.vertices).max())


def _onto_marks(centers: Floats, marks: Marks | None) -> tuple[Point, ...]:
    """Those that all but stand on a mark are moved onto it. The others stay as they are."""
    found = on_marks(marks, centers) if marks else [None] * len(centers)
    return tuple(own[1] if own else center for own, center in zip(found, exact_points(centers)))


def _least_reach(problem: CoveringProblem, radius: float) -> float:
    """About how far the smallest new copy extends from its centre."""
    radius *= float(min(problem.sizes, default=1))
    if problem.shape.is_ball:
        return radius
    frame = extent_of(pieces_of(problem.region), problem.region.dimension).frame
    return body_in(problem.shape, frame).scale(radius) * float(frame.scale)
