"""Put the question of a lower bound for a covering: as one about balls, and on its map."""

from dataclasses import replace
from fractions import Fraction

from covering.algebra.affine import AffineMap
from covering.bounds.radius.copies import Copies, as_balls
from covering.bounds.radius.grid import without_inexact_pieces
from covering.bounds.radius.question import Question
from covering.bounds.radius.search import is_packed
from covering.budget import Budget
from covering.errors import InputError
from covering.placement.stretching import Stretching
from covering.problem import CoveringProblem
from covering.proof.document import Claim
from covering.proof.lower_bound import distortion_at
from covering.regions.atlas import Maps
from covering.regions.region import projection_of
from covering.regions.shapes.ellipsoid import Ellipsoid

_WIDEST = 1.2
"""No map widens a fixed radius by more."""


def question_for(claim: Claim, budget: Budget) -> Question:
    """Raises Unmeasured for a shape whose size is not found."""
    problem, stretch = claim.problem, 1.0
    if projection := projection_of(problem.region):
        problem, stretch = _on_the_map(claim, projection)
    if is_packed(problem):
        return Question(problem, stretch=stretch)
    copies = Copies.of(claim, stretch, budget)
    question = Question(_ball_problem(problem, copies), copies=copies, stretch=stretch)
    return without_inexact_pieces(question, budget)


def _on_the_map(claim: Claim, projection: Maps) -> tuple[CoveringProblem, float]:
    """With the most by which the map lengthens a distance that the bound is about."""
    problem = claim.problem
    largest = max(claim.radius or 0, 0 if problem.sizes else float(problem.radius or 0))
    # No bound has more than three times the radius: see `Trees.attempt` and `write_tree`.
    radius = 3 * largest * float(max(problem.sizes, default=1))
    radius = max(radius, _WIDEST * float(max(problem.radii, default=0)))
    try:
        stretch = 1 + projection.distortion_near(problem.kept_centers, radius)
    except InputError:  # A kept centre is off the map. A bound without any holds too.
        problem, stretch = replace(problem, keep=()), 1 + projection.distortion
    if problem.sites:
        stretch = max(stretch, 1 + distortion_at(problem.sites, projection, largest * stretch))
    return problem, stretch


def _ball_problem(problem: CoveringProblem, copies: Copies | None) -> CoveringProblem:
    """In the coordinates of the bound."""
    if copies is None or copies.axes is None:
        return as_balls(problem)
    origin = (Fraction(0),) * problem.region.dimension
    ellipsoid = Ellipsoid(origin, AffineMap(origin, copies.axes))
    return as_balls(Stretching(problem, ellipsoid, copies.body.growth).problem)
