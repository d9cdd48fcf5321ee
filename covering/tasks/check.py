"""Prove the covering radius of given centres, or find a point that they miss."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from covering.budget import Budget, Progress, Stopwatch
from covering.errors import InputError, within_floats
from covering.parallel import Workers
from covering.placement.ground import note_plane_error
from covering.placement.proving import attempt_proof
from covering.problem import CoveringProblem
from covering.proof.document import Claim
from covering.regions.formats.centers import Sites
from covering.regions.notes import note
from covering.regions.region import Region, settings_of
from covering.tasks.copies import (
    for_formulas_if_needed,
    read_turns,
    sized_for_check,
    turns_of,
    without_unit_sizes,
)
from covering.tasks.ground import on_ground_if_asked, typed_unit
from covering.tasks.mapping import on_own_maps
from covering.tasks.reading import read_within, time_left
from covering.tasks.result import Result, result_of
from covering.tasks.settings import coverable, read_problem
from covering.tasks.sites import centers_of, read_site_files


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
    where: Any = None,
    geometry: str | None = None,
    weight: Any = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """The proved covering radius of `centers`: rows of numbers, a file, or a result.

    With `radius`, prove that radius or name an uncovered point. Decimals and fractions count
    exactly as they are written. A proof that `time_limit` cuts short ends with that status.

    radii: each centre's own radius, as a list or a column. Exactly these are proved or refuted.
    angles: with `turn`, in radians. By default they are a result's, a column `angle`, or 0.

    A result keeps its sizes and fixed radii. The other arguments are those of `cover`.
    """
    stopwatch, reading = Stopwatch(), Budget(time_limit)
    with stopwatch.stage("reading"), read_within(reading):
        region = coverable(region, planar=planar, where=where, geometry=geometry, weight=weight)
        if not (sites := read_site_files(centers, region, radii)):
            raise InputError("there are no centres")
        region = on_ground_if_asked(region, radius, *sites)
        settings = {"radius": radius, "shape": shape, "turn": turn, "sizes": sizes}
        problem = replace(read_problem(region, settings), unit=typed_unit(radius, sites, region))
        claim = _claim(problem, sites, angles)
        if shape is None:
            _note_unused_shape(region, sites)
    budget = Budget(time_left(reading), progress)
    with Workers(jobs, scheduler) as workers, stopwatch.stage("proof"), budget:
        outcome, _ = attempt_proof(claim, workers, budget)
    with suppress(KeyboardInterrupt):
        note_plane_error(outcome.claim)
    return result_of(outcome, "check", stopwatch, sites)


def _claim(problem: CoveringProblem, sites: list[Sites], angles: Any) -> Claim:
    centers = centers_of(sites, problem.region)
    problem = without_unit_sizes(sized_for_check(problem, sites, centers))
    if angles is not None and problem.turn:
        turns = read_turns(angles, len(centers))
    else:
        turns = turns_of(sites, problem.shape, turn=problem.turn)
        if angles is not None:
            note("the angles are not used without --turn and a shape that can turn")
    problem = replace(problem, angles=turns[: len(problem.keep)])
    if not problem.shape.is_ball:
        problem = for_formulas_if_needed(problem)
    problem, centers = on_own_maps(problem, centers)
    square = None if problem.radius is None else problem.radius**2
    return Claim(problem, centers, square, turns=turns)


def _note_unused_shape(region: Region, sites: list[Sites]) -> None:
    if "shape" in settings_of(region) or any(own.saved and own.saved.has_shape for own in sites):
        note("the centres are checked as those of balls: for another shape, give it with --shape")
