"""Place balls by the geometric search."""

from dataclasses import replace

from covering.effort import Effort
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.placement.outcome import Placement
from covering.problem import CoveringProblem
from covering.regions.formats.centers import MAX_BALLS
from covering.search.grid.many import ManyCircles
from covering.search.job import Job, SearchOutcome
from covering.search.multistart.fewest import fewest_balls
from covering.search.multistart.global_search import GlobalSearch
from covering.status import Status

MAX_BALLS_BY_DIMENSION = {1: 10_000, 2: MAX_BALLS}
MAX_BALLS_IN_SPACE = 2_000
"""In three or more dimensions."""
FEW_CIRCLES = 200
"""Up to this many circles of a given radius, many starts from scratch beat the thinned grid."""
MANY_CIRCLES = 500
"""A given number above this is placed from a grid: starts from scratch do worse there."""


def place(problem: CoveringProblem, effort: Effort) -> Placement:
    """The least radius found for the number of balls or, given a radius, the fewest balls.

    The kept centres count among the balls and come first. A start may have any number of centres.
    """
    least = problem.balls or max(effort.least_balls, len(problem.keep))
    counts = _ball_counts(problem.region.dimension, least)
    if effort.starts == 0:
        effort = replace(effort, budget=effort.budget.child())
    with one_blas_thread():
        job = Job.of(problem, effort)
        counts = range(max(counts.start - job.idle, 1), counts.stop - job.idle)
        if problem.radius is None:
            outcome = _least_radius(job, counts.start)
        else:
            outcome = _fewest(job, float(problem.radius) / float(job.extent.frame.scale), counts)
    centers, radius = job.restored(outcome.layout)
    if effort.budget.is_interrupted:
        return Placement(Status.INTERRUPTED, "the best found so far", centers, radius**2)
    if not outcome.is_complete:
        message = "the time limit cut the search short, and more time may give a better covering"
        return Placement(Status.TIME_LIMIT, message, centers, radius**2)
    return Placement(Status.SOLVED, "the best that the search found", centers, radius**2)


def _least_radius(job: Job, balls: int) -> SearchOutcome:
    if job.problem.plane is not None and balls > MANY_CIRCLES:
        return ManyCircles(job).least_radius(balls)
    search = GlobalSearch(job, balls)
    if job.start is not None:
        search.adopt(job.start)
    search.run(search.full_starts)
    return SearchOutcome(search.finish(), search.is_complete)


def _fewest(job: Job, radius: float, counts: range) -> SearchOutcome:
    if job.problem.plane is None:
        return fewest_balls(job, radius, counts)
    circles = ManyCircles(job)
    circles.cover(radius, counts)
    if len(circles.best.centers) > FEW_CIRCLES:
        return circles.fewest(counts.start)
    return fewest_balls(job, radius, counts, circles.best)


def _ball_counts(dimension: int, least: int) -> range:
    most = MAX_BALLS_BY_DIMENSION.get(dimension, MAX_BALLS_IN_SPACE)
    if least > most:
        raise InputError(
            f"{least:,} balls are more than the limit of {most:,} in {dimension} dimensions"
        )
    return range(least, most + 1)
