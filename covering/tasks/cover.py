"""Cover a region: place the centres by one of the methods, then prove their radius."""

import inspect
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from covering.budget import Budget, Progress, Stopwatch, clock
from covering.effort import Effort
from covering.errors import InputError, within_floats
from covering.files import FilePath
from covering.placement.ground import note_plane_error
from covering.placement.methods import SEARCH, Method, chosen_method
from covering.placement.outcome import Outcome
from covering.placement.run import CoverRun
from covering.problem import CoveringProblem
from covering.regions.formats.centers import Sites
from covering.regions.formats.export import require_format
from covering.regions.notes import note
from covering.regions.numeric.extent import extent_of
from covering.regions.numeric.stamps import is_unbounded
from covering.regions.region import Region, points_of
from covering.regions.shapes.shape import Copy, Shape
from covering.tasks.copies import for_formulas_if_needed, without_unit_sizes
from covering.tasks.ground import on_ground_if_asked
from covering.tasks.mapping import with_own_maps
from covering.tasks.reading import read_within, time_left
from covering.tasks.result import Result, result_of, write
from covering.tasks.settings import (
    Settings,
    coverable,
    number_of_balls,
    read_effort,
    read_problem,
    with_defaults_from_file,
)
from covering.tasks.sites import read_permitted, read_site_files

if TYPE_CHECKING:
    from covering.placement.partial import PartialRun


def cover(
    region: Any,
    balls: int | None = None,
    *,
    radius: Any = None,
    share: Any = None,
    add: int | None = None,
    method: str | None = None,
    certificate: Any = None,
    sos_degree: int | None = None,
    paper: bool | None = None,
    shape: Any = None,
    turn: bool | None = None,
    sizes: Any = None,
    keep: Any = None,
    radii: Any = None,
    start: Any = None,
    centers_inside: bool | None = None,
    sites: Any = None,
    starts: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    proof: bool | None = None,
    gap: float | str | None = None,
    planar: bool | None = None,
    where: Any = None,
    geometry: str | None = None,
    weight: Any = None,
    save: FilePath | None = None,
    progress: Progress | None = None,
) -> Result:
    """Cover `region` with `balls` equal balls of least radius, or the fewest balls of `radius`.

    With both, cover as much as can be: see `covered_share` of the result.

    A setting left at None comes from the region's TOML file, or else has its default.

    region, planar, where, geometry, weight: whatever `Region` takes.
    radius: a number, or text with a unit such as "500m", which asks for the ground.
    share: with a radius, the fewest balls that cover this much, as 0.95 or "95%".
    add: in place of `balls`, the number of centres beyond the kept ones.
    method: "auto" (the default), "search", "newton" or "spg".
    certificate: "putinar" (the default) or "stengle", for newton and spg.
    sos_degree: the even degree 2d of the balls' multipliers; by default it is raised as needed.
    paper: run spg with the published model, parameters and stopping rules.
    shape: what covers in place of balls: any region, which the radius scales, or a condition in
        x, y, ..., the centre cx, cy, ... and r. A polynomial p means p <= 0.
    turn: let each copy turn about its centre, in the plane.
    sizes: a factor of the radius for each copy that has no fixed radius. It implies `balls`.
    keep: centres that already stand, as rows or a file. They count towards `balls`.
    radii: the fixed radii of the kept centres, as a list or a column such as "range:mi".
    start: centres or a result to continue from.
    centers_inside: keep the new centres in the region.
    sites: new centres stand only at these points, or in this region.
    starts, seed: the number of starts, and their seed (0). Together they fix the answer.
    time_limit: seconds for reading and the search. The proof follows it.
    jobs, scheduler: the number of processes (one a core), or a dask scheduler's address.
    proof: False skips the proof and the lower bound.
    gap: work until the lower bound is this close, as 0.01 or "1%", or until the time limit.
    save: a file for the result, which also holds the best centres while the search runs. If it
        cannot be written once the work has begun, that is a warning, and the result is returned.
    progress: called with the name of a stage and a dictionary of its figures.

    Ctrl-C ends the search, and its best centres are proved. A second Ctrl-C skips the proof.
    """
    arguments = locals()
    settings = {name: arguments[name] for name in SETTINGS}
    reading = {"planar": planar, "where": where, "geometry": geometry, "weight": weight}
    result = solve(region, settings, reading, save, progress)
    if save is not None:
        with Budget():  # It holds a first Ctrl-C off, which would only lose the answer now.
            try_to_save(result, save)
    return result


SETTINGS = [
    name
    for name in inspect.signature(cover).parameters
    if name not in ("region", "planar", "where", "geometry", "weight", "save", "progress")
]
"""What a TOML file may set, and what the command passes on."""


@dataclass(frozen=True)
class Task:
    """What the arguments of `cover` ask for."""

    problem: CoveringProblem
    effort: Effort
    method: Method
    kept: list[Sites]


@within_floats()
def solve(
    region: Any,
    given: Settings,
    region_options: Settings,
    running_copy: FilePath | None,
    progress: Progress | None,
) -> Result:
    """`cover`, but for saving the last result."""
    stopwatch = Stopwatch()
    task = read_task(region, given, region_options, stopwatch, progress)

    def result(outcome: Outcome) -> Result:
        return result_of(outcome, task.method.name, stopwatch, task.kept)

    def save(outcome: Outcome) -> None:
        if running_copy is not None:
            try_to_save(result(outcome), running_copy, is_brief=True)

    if running_copy is not None:
        require_format(running_copy, task.problem.region)
    with stopwatch.stage("reading"):
        problem, effort = with_own_maps(task.problem, task.effort)
    with effort.workers:
        outcome = (partial_run() if problem.is_partial else CoverRun)(
            problem, effort, task.method, stopwatch, save
        ).finish()
    with suppress(KeyboardInterrupt):
        note_plane_error(outcome.claim)
    return result(outcome)


def partial_run() -> "type[PartialRun]":
    with clock:  # Other runs need not wait for its search to load.
        from covering.placement.partial import PartialRun

    return PartialRun


def read_task(
    region: Any,
    given: Settings,
    region_options: Settings,
    stopwatch: Stopwatch,
    progress: Progress | None,
) -> Task:
    reading = Budget(given["time_limit"])
    with stopwatch.stage("reading"), read_within(reading):
        region = coverable(region, **region_options)
        settings = with_defaults_from_file(given, region)
        keep = read_site_files(settings["keep"], region, settings["radii"])
        start = read_site_files(settings["start"], region)
        sites = read_permitted(settings["sites"], region)
        region = on_ground_if_asked(region, settings["radius"], *keep, *start, *sites)
        settings |= {"keep": keep, "start": start, "sites": sites[0] if sites else None}
        problem = read_problem(region, settings)
        needs_newton = _is_unbounded_polynomial(problem.shape)
        if reading.seconds is not None:
            _locate(region)
        settings["time_limit"] = time_left(reading) or settings["time_limit"]
        effort = read_effort(problem, settings, progress)
        problem = without_unit_sizes(replace(problem, balls=number_of_balls(problem, effort)))
        problem = for_formulas_if_needed(problem, settings["method"], effort.options)
        method = chosen_method(settings["method"], problem, effort)
        if needs_newton and method is SEARCH and settings["method"] != SEARCH.name:
            method = _method_for_unbounded(problem, effort)
    return Task(problem, effort, method, keep)


def _locate(region: Region) -> None:
    """Locating a formula can take long, and comes before any centres. Its result is cached."""
    pieces = points_of(region).pieces
    if any(piece.signs for piece in pieces):
        extent_of(pieces, region.dimension).sample(1000)


def _is_unbounded_polynomial(shape: Shape) -> bool:
    """Such as a strip. It is judged by one copy."""
    if not shape.is_single or shape.power != 2 or shape.ellipsoid:
        return False
    copy = Copy((Fraction(0),) * shape.dimension, Fraction(1))
    return is_unbounded(shape.pieces(copy), shape.dimension)


def _method_for_unbounded(problem: CoveringProblem, effort: Effort) -> Method:
    cause = "the shape is unbounded, which the search does not take"
    try:
        method = chosen_method("newton", problem, effort)
    except InputError as refusal:
        raise InputError(f"{cause}, and {refusal}") from None
    note(f"{cause}, so newton places it")
    return method


def try_to_save(result: Result, path: FilePath, *, is_brief: bool = False) -> None:
    try:
        write(result, path, is_brief=is_brief)
    except InputError as failure:  # To raise it would lose the answer too.
        warnings.warn(f"{failure}; the result is not saved there", stacklevel=1)
