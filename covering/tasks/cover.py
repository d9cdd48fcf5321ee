"""Cover a region: place the centres by one of the methods, then prove their radius."""

from dataclasses import replace
from typing import Any

import numpy as np

from covering.budget import Budget, Progress, Stopwatch
from covering.errors import InputError
from covering.files import FilePath
from covering.parallel import Workers
from covering.placement.ground import note_plane_error
from covering.placement.method import Request
from covering.placement.outcome import Outcome
from covering.placement.run import CoverRun, Goal
from covering.regions.formats.centers import read_centers, read_sites
from covering.regions.formats.export import require_format
from covering.regions.region import Region
from covering.tasks.result import Result, claim_of, result_of
from covering.tasks.settings import (
    CoverSettings,
    coverable,
    on_ground_if_asked,
    read_gap,
    read_radius,
    read_shape,
)


def cover(
    region: Any,
    balls: int | None = None,
    *,
    radius: Any = None,
    method: str | None = None,
    certificate: Any = None,
    sos_degree: int | None = None,
    paper: bool | None = None,
    shape: Any = None,
    keep: Any = None,
    start: Any = None,
    centers_inside: bool | None = None,
    starts: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    proof: bool | None = None,
    gap: float | str | None = None,
    planar: bool | None = None,
    save: FilePath | None = None,
    progress: Progress | None = None,
) -> Result:
    """Cover `region` with `balls` equal balls of least radius, or the fewest balls of `radius`.

    A setting left at None comes from the region's TOML file, or else has its default.

    region, planar: whatever `Region` takes.
    radius: a number, or text with a unit such as "500m", which asks for the ground.
    method: "auto" (the default), "search", "newton" or "spg".
    certificate: "putinar" (the default) or "stengle", for newton and spg.
    sos_degree: the even degree 2d of the balls' multipliers; by default it is raised as needed.
    paper: run spg with the published model, parameters and stopping rules.
    shape: a polynomial p in x, y, ..., cx, cy, ... and r. Cover with sets p <= 0, not balls.
    keep: centres that already stand, as rows or a file. They count towards `balls`.
    start: centres or a result to continue from.
    centers_inside: keep the new centres in the region.
    starts, seed: the number of starts, and their seed (0). Together they fix the answer.
    time_limit: seconds for the search. The proof follows it.
    jobs, scheduler: the number of processes (one a core), or a dask scheduler's address.
    proof: False skips the proof and the lower bound.
    gap: work until the lower bound is this close, as 0.01 or "1%", or until the time limit.
    save: a file for the result, which also holds the best centres while the search runs.
    progress: called with the name of a stage and a dictionary of its figures.

    Ctrl-C ends the search, and its best centres are proved. A second Ctrl-C skips the proof.
    """
    given = {
        "balls": balls,
        "radius": radius,
        "method": method,
        "certificate": certificate,
        "sos_degree": sos_degree,
        "paper": paper,
        "shape": shape,
        "keep": keep,
        "start": start,
        "centers_inside": centers_inside,
        "starts": starts,
        "seed": seed,
        "time_limit": time_limit,
        "jobs": jobs,
        "scheduler": scheduler,
        "proof": proof,
        "gap": gap,
    }
    stopwatch = Stopwatch()
    with stopwatch.stage("reading"):
        region = coverable(region, planar)
        settings = CoverSettings.of(region, given)
        keep, start = (
            read_sites(own, region) if own is not None else None
            for own in (settings.keep, settings.start)
        )
        region = on_ground_if_asked(region, settings.radius, keep, start)
        request, goal = _read(region, replace(settings, keep=keep, start=start), progress)

    def result(outcome: Outcome) -> Result:
        names = keep.names if keep else ()
        return result_of(outcome, goal.method, stopwatch, len(goal.kept), names)

    if save is not None:
        require_format(save, region)
        goal = replace(goal, save=lambda outcome: result(outcome).save(save))
    with request.workers:
        answer = result(CoverRun(request, goal, stopwatch).finish())
    if save is not None:
        answer.save(save)
    note_plane_error(claim_of(answer))
    return answer


def _read(
    region: Region, settings: CoverSettings, progress: Progress | None
) -> tuple[Request, Goal]:
    """Read the files and numbers that the settings name, and see that they fit together."""
    shape = read_shape(settings.shape, region)
    method = settings.chosen_method(shape)
    radius = None if settings.radius is None else read_radius(settings.radius)
    kept = () if settings.keep is None else read_centers(settings.keep, region)
    start, balls = None, settings.balls
    if settings.start is not None:
        start = np.array(read_centers(settings.start, region), dtype=float)
        balls = balls or (None if radius else len(start))
        if method != "search" and len(start) != balls:
            raise InputError(f"--start holds {len(start)} centres, not {balls}")
    if balls is not None and balls < len(kept):
        raise InputError(
            f"the number of balls includes the {len(kept)} that are kept, so it cannot be {balls}"
        )
    request = Request(
        region,
        shape,
        balls,
        radius=None if radius is None else float(radius),
        keep=np.array(kept, dtype=float) if kept else None,
        start=start,
        centers_inside=settings.centers_inside,
        starts=settings.starts,
        seed=settings.seed,
        certificate=settings.certificate or "putinar",
        sos_degree=settings.sos_degree,
        paper=settings.paper,
        workers=Workers(settings.jobs, settings.scheduler),
        budget=Budget(settings.time_limit, progress),
    )
    return request, Goal(method, kept, radius, settings.proof, read_gap(settings.gap))
