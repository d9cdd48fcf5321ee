"""Place balls by the geometric search."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.budget import Budget
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.placement.method import Placement, Request
from covering.regions.formats.centers import MAX_BALLS
from covering.regions.geography import EDGE_TOLERANCE
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.numeric.frame import Frame
from covering.regions.region import pieces_of, projection_of
from covering.search.grid.many import ManyCircles
from covering.search.job import Job, SearchOutcome
from covering.search.local.descent import Layout
from covering.search.multistart.fewest import fewest_balls
from covering.search.multistart.global_search import GlobalSearch
from covering.search.multistart.problem import SearchProblem
from covering.status import Status

MAX_BALLS_BY_DIMENSION = {1: 10_000, 2: MAX_BALLS}
MAX_BALLS_IN_SPACE = 2_000
"""In three or more dimensions."""
FARTHEST_CENTER = 1e6
"""Of a given centre from the region, in multiples of the region's size."""
MAP_MARGIN = 4
"""In multiples of the map's tolerance: how far its outline can be outside the true one."""
FEW_CIRCLES = 200
"""Up to this many circles of a given radius, many starts from scratch beat the thinned grid."""
MANY_CIRCLES = 500
"""A given number above this is placed from a grid: starts from scratch do worse there."""
SECONDS_PER_CENTER = 1e-4
"""Between two reports of an improvement. Making centres exact takes a tenth of that."""


def place(request: Request) -> Placement:
    """The least radius found for the number of balls or, given a radius, the fewest balls.

    The kept centres count among the balls and come first. A start may have any number of centres.
    """
    kept = 0 if request.keep is None else len(request.keep)
    counts = _ball_counts(request.region.dimension, request.balls or max(1, kept))
    with one_blas_thread():
        job, restoring = _job(request)
        if request.radius is None:
            outcome = _least_radius(job, counts.start)
        else:
            outcome = _fewest(job, request.radius / float(job.extent.frame.scale), counts)
    centers, radius = restoring.restored(outcome.layout)
    if job.budget.spent == Status.INTERRUPTED:
        return Placement(Status.INTERRUPTED, "the best found so far", centers, radius**2)
    if not outcome.is_complete:
        message = "the time limit cut the search short, and more time may give a better covering"
        return Placement(Status.TIME_LIMIT, message, centers, radius**2)
    return Placement(Status.SOLVED, "the best that the search found", centers, radius**2)


def _least_radius(job: Job, balls: int) -> SearchOutcome:
    if job.problem.plane is not None and balls > MANY_CIRCLES:
        return ManyCircles(job).least_radius(balls)
    search = GlobalSearch(job, balls, job.on_improvement)
    if job.start is not None:
        search.adopt(job.start)
    search.run(search.effort)
    return SearchOutcome(search.finish(), search.is_complete)


def _fewest(job: Job, radius: float, counts: range) -> SearchOutcome:
    if job.problem.plane is None:
        return fewest_balls(job, radius, counts)
    circles = ManyCircles(job)
    circles.cover(radius, counts)
    if len(circles.best.centers) > FEW_CIRCLES:
        return circles.fewest(counts.start)
    return fewest_balls(job, radius, counts, circles.best)


class _Restoring:
    """The way back from a layout in unit coordinates to the user's centres and radius."""

    def __init__(self, request: Request, frame: Frame, problem: SearchProblem) -> None:
        self._request, self._frame, self._problem = request, frame, problem
        self._reported_at = request.budget.elapsed

    def restored(self, layout: Layout) -> tuple[Floats, float]:
        keep, feasible = self._request.keep, self._problem.feasible
        free = layout.centers[len(self._problem.kept) :]
        inside = free if feasible is None else feasible.well_inside(free)
        radius = layout.radius + np.abs(inside - free).sum(axis=1).max(initial=0)
        centers = self._frame.from_unit(inside)
        centers = centers if keep is None else np.vstack([keep, centers])
        return centers, float(radius * float(self._frame.scale))

    def report(self, layout: Layout) -> None:
        """Pass an improvement on, unless so many centres were passed on only a moment ago."""
        request, balls = self._request, len(layout.centers)
        is_due = request.budget.elapsed - self._reported_at > SECONDS_PER_CENTER * balls
        if request.on_improvement is not None and (is_due or balls <= FEW_CIRCLES):
            request.on_improvement(*self.restored(layout))
            self._reported_at = request.budget.elapsed


def _ball_counts(dimension: int, least: int) -> range:
    most = MAX_BALLS_BY_DIMENSION.get(dimension, MAX_BALLS_IN_SPACE)
    if least > most:
        raise InputError(
            f"{least:,} balls are more than the limit of {most:,} in {dimension} dimensions"
        )
    return range(least, most + 1)


def _job(request: Request) -> tuple[Job, _Restoring]:
    region, budget = request.region, request.budget
    if request.starts == 0 and budget.spent != Status.INTERRUPTED:
        budget = Budget(progress=budget.progress)
    extent = extent_of(pieces_of(region), region.dimension)
    keep = np.empty((0, region.dimension)) if request.keep is None else request.keep
    kept, start, extra = _unit_centers(extent, keep), None, None
    problem = SearchProblem.of(extent, kept, _inset(request, extent.frame))
    if request.start is not None:
        start = _unit_centers(extent, request.start)
        start = np.vstack([kept, start[KDTree(kept).query(start)[0] > 1e-7]])
    if request.extra_points is not None and len(request.extra_points):
        extra = extent.frame.to_unit(np.asarray(request.extra_points, dtype=float))
        problem = problem.with_points(extent, extra)
    restoring = _Restoring(request, extent.frame, problem)
    starts, seed, workers = request.starts, request.seed, request.workers
    is_timed = starts is None and budget.seconds is not None and not request.may_end_early
    job = Job(
        extent, problem, start, starts, seed, extra, workers, budget, is_timed, restoring.report
    )
    return job, restoring


def _inset(request: Request, frame: Frame) -> float | None:
    """How far inside an outline the centres stand, if they must, in unit coordinates.

    The outline on a map has a margin. A centre in it would be moved onto the true outline after
    the search, and could then break a given radius.
    """
    if not request.centers_inside:
        return None
    if request.radius is None or (projection := projection_of(request.region)) is None:
        return 0.0
    return MAP_MARGIN * max(EDGE_TOLERANCE * projection.reach, 1e-6) / float(frame.scale)


def _unit_centers(extent: Extent, centers: Floats) -> Floats:
    centers, n = np.asarray(centers, dtype=float), len(extent.frame.origin)
    if centers.ndim != 2 or centers.shape[1] != n:
        raise InputError(f"each centre needs {n} coordinates")
    unit = extent.frame.to_unit(centers)
    if not (np.abs(unit) < FARTHEST_CENTER).all():
        raise InputError("a given centre is not a finite point near the region")
    return unit
