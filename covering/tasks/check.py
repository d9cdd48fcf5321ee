"""Prove the covering radius of given centres, or find a point that they miss."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from covering.budget import Budget, Progress, Stopwatch
from covering.errors import InputError, within_floats
from covering.parallel import Workers
from covering.placement.ground import note_plane_error
from covering.placement.proving import attempt_proof
from covering.proof.document import Claim
from covering.tasks.copies import read_radii, read_turns
from covering.tasks.ground import on_ground_if_asked
from covering.tasks.reading import read_within, time_left
from covering.tasks.result import Result, result_of
from covering.tasks.settings import coverable, read_problem
from covering.tasks.sites import centers_of, names_of, read_site_files


@within_floats()
def check(
    region: Any,
    centers: Any,
    radius: Any = None,
    *,
    shape: Any = None,
    turn: bool | None = None,
    angles: Any = None,
    sizes: Any = None,
    radii: Any = None,
    planar: bool | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """The proved covering radius of `centers`: rows of numbers, a file, or a result.

    With `radius`, prove that radius or name an uncovered point. Decimals and fractions count
    exactly as they are written. A proof that `time_limit` cuts short ends with that status. The
    other arguments are those of `cover`.
    """
    stopwatch, reading = Stopwatch(), Budget(time_limit)
    with stopwatch.stage("reading"), read_within(reading):
        region = coverable(region, planar)
        sites = read_site_files(centers, region)
        if not sites:
            raise InputError("there are no centres")
        region = on_ground_if_asked(region, radius, *sites)
        problem = read_problem(
            region, {"radius": radius, "shape": shape, "turn": turn, "sizes": sizes}
        )
        points = centers_of(sites, region)
        if fixed := read_radii(radii, len(points), region):
            largest = max(fixed)
            problem = replace(problem, radius=largest, sizes=tuple(r / largest for r in fixed))
        turns = read_turns(angles, len(points)) if problem.turn else ()
        square = None if problem.radius is None else problem.radius**2
        claim = Claim(problem, points, square, turns=turns)
    budget = Budget(time_left(reading), progress)
    with Workers(jobs, scheduler) as workers, stopwatch.stage("proof"), budget:
        outcome, _ = attempt_proof(claim, workers, budget)
    with suppress(KeyboardInterrupt):
        note_plane_error(outcome.claim)
    return result_of(outcome, "check", stopwatch, names_of(sites))
