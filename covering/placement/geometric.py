"""Place balls by the geometric search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.budget import Budget
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.parallel import Workers
from covering.placement.method import Placement, Request
from covering.regions.formats.centers import MAX_BALLS
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.region import Region, pieces_of
from covering.search.local.descent import Layout
from covering.search.multistart.fewest import fewest_balls
from covering.search.multistart.global_search import GlobalSearch, Job
from covering.search.multistart.problem import SearchProblem
from covering.status import Status

MAX_BALLS_IN_SPACE = 2_000
"""In three or more dimensions."""
FARTHEST_CENTER = 1e6
"""Of a given centre from the region, in multiples of the region's size."""


def place(request: Request) -> Placement:
    """The least radius found for the number of balls or, given a radius, the fewest balls.

    The kept centres count among the balls and come first. A start may have any number of centres.
    """
    region, balls, radius, keep = request.region, request.balls, request.radius, request.keep
    centers_inside, extra_points, seed = request.centers_inside, request.extra_points, request.seed
    start, starts, on_improvement = request.start, request.starts, request.on_improvement
    workers, budget = request.workers, request.budget
    n = region.dimension
    keep = np.empty((0, n)) if keep is None else np.array(keep, dtype=float)
    counts = _ball_counts(n, balls or max(1, len(keep)))
    if starts == 0 and budget.spent != Status.INTERRUPTED:
        budget = Budget(progress=budget.progress)

    with one_blas_thread():
        job = _job(region, keep, centers_inside, seed, extra_points, workers, budget)
        frame, kept = job.extent.frame, job.problem.kept
        if start is not None:
            start = _unit_centers(job.extent, start)
            start = np.vstack([kept, start[KDTree(kept).query(start)[0] > 1e-7]])

        def restored(layout: Layout) -> tuple[Floats, float]:
            free, feasible = layout.centers[len(kept) :], job.problem.feasible
            free = free if feasible is None else feasible.well_inside(free)
            moved = np.abs(free - layout.centers[len(kept) :]).sum(axis=1).max(initial=0)
            size = (layout.radius + moved) * float(frame.scale)
            return np.vstack([keep, frame.from_unit(free)]), float(size)

        def improved(layout: Layout) -> None:
            if on_improvement is not None:
                on_improvement(*restored(layout))

        if radius is None:
            search = GlobalSearch(job, counts.start, improved)
            if start is not None:
                search.adopt(start)
            search.run(search.effort(starts))
            layout = search.finish()
        else:
            layout = fewest_balls(job, radius / float(frame.scale), counts, start, starts, improved)
    centers, size = restored(layout)
    if budget.spent == Status.INTERRUPTED:
        return Placement(Status.INTERRUPTED, "the best found so far", centers, size**2)
    return Placement(Status.SOLVED, "the best that the search found", centers, size**2)


def _ball_counts(dimension: int, least: int) -> range:
    most = MAX_BALLS if dimension < 3 else MAX_BALLS_IN_SPACE
    if least > most:
        raise InputError(
            f"{least:,} balls are more than the limit of {most:,} in {dimension} dimensions"
        )
    return range(least, most + 1)


def _job(
    region: Region,
    keep: Floats,
    centers_inside: bool,
    seed: int,
    extra_points: Floats | None,
    workers: Workers,
    budget: Budget,
) -> Job:
    extent = extent_of(pieces_of(region), region.dimension)
    problem = SearchProblem.of(extent, _unit_centers(extent, keep), centers_inside)
    job = Job(extent, problem, seed, None, workers, budget)
    if extra_points is None or not len(extra_points):
        return job
    points = extent.frame.to_unit(np.asarray(extra_points, dtype=float))
    return replace(job, problem=problem.with_points(extent, points), extra_points=points)


def _unit_centers(extent: Extent, centers: Floats) -> Floats:
    centers, n = np.asarray(centers, dtype=float), len(extent.frame.origin)
    if centers.ndim != 2 or centers.shape[1] != n:
        raise InputError(f"each centre needs {n} coordinates")
    unit = extent.frame.to_unit(centers)
    if not (np.abs(unit) < FARTHEST_CENTER).all():
        raise InputError("a given centre is not a finite point near the region")
    return unit
