"""Place balls or other shapes by the geometric search."""

import copy
import math
from dataclasses import replace
from functools import partial

from covering.arrays import Floats
from covering.budget import clock
from covering.effort import Effort, Neighbour
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.placement.outcome import Placement
from covering.placement.stretching import Stretching
from covering.problem import CoveringProblem
from covering.regions.formats.centers import MAX_BALLS
from covering.regions.region import without_marks
from covering.search.grid.many import ManyCircles
from covering.search.job import Job, SearchOutcome
from covering.search.local.feasible_sites import distances_to_sites
from covering.search.multistart.fewest import fewest_balls
from covering.search.multistart.generations import Generations
from covering.search.multistart.global_search import GlobalSearch
from covering.search.radius.demand import Demand
from covering.status import Status

MAX_BALLS_BY_DIMENSION = {1: 10_000, 2: MAX_BALLS}
MAX_BALLS_IN_SPACE = 2_000
"""In three or more dimensions."""
MAX_SHAPES, MAX_SHAPES_OFF_THE_PLANE = 2_000, 300
"""Of copies that no linear map makes equal balls."""
FEW_CIRCLES = 200
"""Up to this many circles of a given radius, many starts from scratch beat the thinned grid."""
MANY_CIRCLES = 500
"""A given number above this is placed from a grid: starts from scratch do worse there."""
NEIGHBOUR_TRIES = 2
"""Chance decides where a neighbour gains or loses a ball, so it is adopted this often."""
AT_THE_SITES = 1e-8
"""In unit coordinates. A point that is nearer to the sites counts as one of them."""
HEXAGON = 1.5 * math.sqrt(3)
"""The area that a circle of radius 1 serves in a grid."""
GRID_SHARE = 0.3
"""Of a time limit, for a grid that is only a start."""


def place(problem: CoveringProblem, effort: Effort) -> Placement:
    """The least radius found for the number of balls or, given a radius, the fewest balls.

    The kept centres count among the balls and come first. A start may have any number of centres.
    """
    if effort.starts == 0:
        effort = replace(effort, budget=effort.budget.child())
    with one_blas_thread():
        if problem.has_marks:
            return _place_by_swaps(problem, effort)
        if problem.sites and problem.shape.is_ball and not problem.sizes:
            return _place_among_sites(problem, effort)
        if problem.is_of_equal_balls:
            return _place_balls(problem, effort)
        if stretching := Stretching.of(problem):
            return _place_ellipsoids(stretching, effort)
        return _place_shapes(problem, effort)


def _place_balls(problem: CoveringProblem, effort: Effort) -> Placement:
    dimension = problem.region.dimension
    most = MAX_BALLS_BY_DIMENSION.get(dimension, MAX_BALLS_IN_SPACE)
    counts = _counts(problem, effort, most, f"in {dimension} dimensions")
    job = Job.of(problem, effort)
    counts = range(max(counts.start - job.idle, 1), counts.stop - job.idle)
    if problem.radius is None:
        outcome = _least_radius(job, counts.start)
    else:
        outcome = _fewest(job, float(problem.radius) / float(job.extent.frame.scale), counts)
    return _placement(outcome, effort, *job.restored(outcome.layout))


def _place_among_sites(problem: CoveringProblem, effort: Effort) -> Placement:
    """Descents alone do if the sites hold the region. Otherwise centres must jump between parts."""
    demand = Demand.of(problem)
    if problem.radii or distances_to_sites(problem, demand.sample(1000)).max() > AT_THE_SITES:
        return _place_by_swaps(problem, effort)
    found = _place_balls(problem, effort)
    new = demand.frame.to_unit(found.centers[len(problem.keep) :])
    if distances_to_sites(problem, new).max(initial=0) <= AT_THE_SITES:
        return found
    return _place_by_swaps(problem, replace(effort, start=found.centers))  # A grid met a small gap.


def _with_grid_start(problem: CoveringProblem, effort: Effort) -> Effort:
    """Many circles on an area start from those that cover it alone, and stand anywhere."""
    demand = Demand.of(problem)
    if effort.start is not None or problem.radii or demand.dimension != 2 or not demand.extent:
        return effort
    sides = (demand.extent.upper - demand.extent.lower) * float(demand.extent.frame.scale)
    if (problem.balls or sides.prod() / (HEXAGON * float(problem.radius or 0) ** 2)) <= FEW_CIRCLES:
        return effort
    seconds = effort.budget.seconds and GRID_SHARE * effort.budget.seconds
    brief = Effort(effort.budget.child(seconds), effort.workers, starts=2, seed=effort.seed)
    area = replace(problem, region=without_marks(problem.region), sites=None)
    return replace(effort, start=_place_balls(area, brief).centers)


def _place_by_swaps(problem: CoveringProblem, effort: Effort) -> Placement:
    with clock:  # A search on a plain area need not wait for this.
        from covering.search.marks.fewest import fewest_for_marks
        from covering.search.marks.global_search import MarksSearch
        from covering.search.marks.job import MarksJob

    counts, fixed = (
        _counts(problem, effort, MAX_BALLS, "for points, lines or sites"),
        len(problem.radii),
    )
    job = MarksJob.of(problem, _with_grid_start(problem, effort))
    counts = range(counts.start - fixed, counts.stop - fixed)
    if job.demand.is_empty:
        outcome = SearchOutcome(job.idle_layout(counts.start if problem.balls else 0), True)
    elif problem.radius is None:
        outcome = _searched(MarksSearch(job, counts.start))
    else:
        outcome = fewest_for_marks(job, range(max(counts.start, 1), counts.stop))
    return _placement(outcome, effort, *job.restored(outcome.layout))


def _place_ellipsoids(stretching: Stretching, effort: Effort) -> Placement:
    def restored(centers: Floats, radius: float) -> tuple[Floats, float]:
        return stretching.shape_centers(centers, radius), stretching.shape_radius(radius)

    def on_improvement(centers: Floats, radius: float) -> None:
        if effort.on_improvement is not None:
            effort.on_improvement(*restored(centers, radius))

    def progress(stage: str, figures: dict[str, float]) -> None:
        if "radius" in figures:
            figures = figures | {"radius": stretching.shape_radius(figures["radius"])}
        effort.budget.report(stage, **figures)

    start, missed = (
        p if p is None else stretching.points(p) for p in (effort.start, effort.extra_points)
    )
    budget = copy.copy(effort.budget)
    budget.progress = progress
    stretched = replace(
        effort,
        budget=budget,
        start=start,
        neighbours=tuple(Neighbour(stretching.points(n.centers), None) for n in effort.neighbours),
        extra_points=missed,
        on_improvement=on_improvement,
    )
    place_balls = _place_among_sites if stretching.problem.sites else _place_balls
    balls = place_balls(stretching.problem, stretched)
    centers, radius = restored(balls.centers, math.sqrt(balls.radius_squared or 0))
    return replace(balls, centers=centers, radius_squared=radius**2)


def _place_shapes(problem: CoveringProblem, effort: Effort) -> Placement:
    with clock:  # A search for balls need not wait for this.
        from covering.search.shapes.global_search import ShapeJob, ShapeSearch

    most = MAX_SHAPES if problem.region.dimension == 2 else MAX_SHAPES_OFF_THE_PLANE
    counts = _counts(problem, effort, most, "that are not all equal balls or ellipsoids")
    job = ShapeJob.of(problem, effort)
    if problem.radius is None:
        outcome = _searched(ShapeSearch(job, counts.start))
    else:
        size = job.copies(counts.start + 1).size(float(problem.radius))
        search_for = partial(ShapeSearch, job, is_reported=False)
        outcome = fewest_balls(job, search_for, size, counts, job.grid_within(size, counts))
    centers, radius, angles = job.restored(outcome.layout)
    if radius == math.inf:
        return Placement(
            Status.UNDECIDED, "the search found no covering", centers, None, angles=angles
        )
    return replace(_placement(outcome, effort, centers, radius), angles=angles)


def _placement(outcome: SearchOutcome, effort: Effort, centers: Floats, radius: float) -> Placement:
    if effort.budget.is_interrupted:
        return Placement(Status.INTERRUPTED, "the best found so far", centers, radius**2)
    if not outcome.is_complete:
        message = "the time limit cut the search short, and more time may give a better covering"
        return Placement(Status.TIME_LIMIT, message, centers, radius**2)
    return Placement(Status.SOLVED, "the best that the search found", centers, radius**2)


def _least_radius(job: Job, balls: int) -> SearchOutcome:
    if job.problem.plane is not None and balls > MANY_CIRCLES:
        return ManyCircles(job).least_radius(balls)
    return _searched(GlobalSearch(job, balls))


def _searched(search: Generations) -> SearchOutcome:
    if search.job.start is not None:
        search.adopt(search.job.start)
    for centers in search.job.neighbours * NEIGHBOUR_TRIES:
        if not search.job.budget.spent:
            search.adopt(centers)
    search.run(search.full_starts)
    return SearchOutcome(search.finish(), search.is_complete)


def _fewest(job: Job, radius: float, counts: range) -> SearchOutcome:
    search_for = partial(GlobalSearch, job, is_reported=False)
    if job.problem.plane is None:
        return fewest_balls(job, search_for, radius, counts)
    circles = ManyCircles(job)
    circles.cover(radius, counts)
    if len(circles.best.centers) > FEW_CIRCLES:
        return circles.fewest(counts.start)
    return fewest_balls(job, search_for, radius, counts, circles.best)


def _counts(problem: CoveringProblem, effort: Effort, most: int, which: str) -> range:
    least = problem.balls or max(effort.least_balls, len(problem.keep))
    if least > most:
        raise InputError(f"{least:,} balls are more than the limit of {most:,} {which}")
    return range(least, most + 1)
