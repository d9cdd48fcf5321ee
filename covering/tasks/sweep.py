"""Cover one region for each of several counts."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from covering.budget import Progress, Stopwatch
from covering.display import Block, Displayed, Line, Picture, Table
from covering.errors import InputError, flag, within_floats
from covering.files import FilePath
from covering.placement.ground import note_plane_error
from covering.placement.sweeping import Covered, SweepRun
from covering.regions.formats.export import require_format
from covering.regions.notes import note
from covering.regions.region import typeset_region
from covering.tasks.counts import numbered, read_counts
from covering.tasks.cover import SETTINGS, Task, partial_run, read_task, try_to_save
from covering.tasks.mapping import runs_on_own_maps, with_own_maps
from covering.tasks.result import Result, is_quick_to_show, result_of
from covering.tasks.settings import Settings, number_of_balls
from covering.tasks.sweep_table import table_lines, table_of

MOST_PANELS_SHOWN = 24
"""In a notebook. More pictures would be slow to draw, and too small to read."""


class Sweep(Displayed, list[Result]):
    """A list with one result for each count, in rising order. It prints as a table."""

    largest = 0
    """The largest count that was asked for, to which the numbers in the files' names are padded."""

    def save(self, path: FilePath, *, circles: bool = False, gaps: bool = False) -> None:
        """Each result as `Result.save` writes it, with its count in the name: a.json gives
        a-08.json to a-12.json."""
        largest = max((len(result.centers) for result in self), default=0)
        for result in self:
            result.save(numbered(path, len(result.centers), largest), circles=circles, gaps=gaps)

    def __repr__(self) -> str:
        return "\n".join(table_lines(self)) if self else "[]"

    def _blocks(self) -> Iterator[Block]:
        header, *rows = table_of(self)
        yield Line(typeset_region(self[0].region), title="Sweep")
        yield Table(rows, header)
        copies = sum(len(result.centers) for result in self)
        if len(self) <= MOST_PANELS_SHOWN and is_quick_to_show(self[0].region, copies):
            yield Picture(self)


def sweep(
    region: Any,
    counts: Iterable[int] | str | None = None,
    *,
    planar: bool | None = None,
    where: Any = None,
    geometry: str | None = None,
    weight: Any = None,
    save: FilePath | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Sweep:
    """Cover `region` with each of `counts`, such as `range(1, 13)` or "1..12", on all cores.

    The search for each count also starts from the centres of its neighbours. The options are those
    of `cover`, but for `share` and `sizes`. With `radius`, each count covers as much as it can.
    `add` may have the counts of new centres, in place of `counts`. `time_limit` is shared among
    them. With `save`, each result is written once it is finished, with its count in the name.

    Ctrl-C ends the search. The counts that have centres by then are proved and returned.
    """
    for name in options.keys() - {*SETTINGS} | options.keys() & {"balls"}:
        guesses = difflib.get_close_matches(name, {*SETTINGS} - {"balls"})
        advice = f": try {', '.join(guesses)}" if guesses else ""
        raise InputError(f"a sweep has no option {name!r}{advice}")
    given = {name: options.get(name) for name in SETTINGS} | {"balls": counts}
    region_options = {"planar": planar, "where": where, "geometry": geometry, "weight": weight}
    return solve_each(region, given, region_options, save, progress)


@within_floats()
def solve_each(
    region: Any,
    given: Settings,
    region_options: Settings,
    running_copy: FilePath | None,
    progress: Progress | None,
) -> Sweep:
    """`balls` or else `add` has the counts."""
    for name in ("share", "sizes"):
        if given[name] is not None:
            raise InputError(f"{flag(name)} fixes the number of copies, and so takes no range")
    counted = "add" if given["balls"] is None and given["add"] is not None else "balls"
    counts, reading = read_counts(given[counted], least=int(counted == "balls")), Stopwatch()
    task = read_task(region, {**given, counted: counts[-1]}, region_options, reading, progress)
    problem, effort, method = task.problem, task.effort, task.method
    if counted == "add":
        counts = read_counts([len(problem.keep) + count for count in counts])
    number_of_balls(replace(problem, balls=counts[0]), effort)
    if effort.start is not None and not method.can_resume and len(counts) > 1:
        raise InputError(f"{method.name} takes a start for one count only, and so for no range")

    def result(covered: Covered) -> Result:
        stopwatch = Stopwatch()
        stopwatch.seconds = reading.seconds | covered.stopwatch.seconds
        return result_of(covered.outcome, method.name, stopwatch, task.kept)

    def save(covered: Covered) -> None:
        if running_copy is not None:
            count = len(covered.outcome.claim.centers)
            try_to_save(result(covered), numbered(running_copy, count, counts[-1]))

    if running_copy is not None:
        for count in counts:
            require_format(numbered(running_copy, count, counts[-1]), problem.region)
    with effort.workers:
        each = _most_for_each if problem.is_partial else _least_radius_for_each
        found = Sweep(map(result, each(task, counts, reading, save)))
    found.largest = counts[-1]
    if not found:
        raise KeyboardInterrupt
    if len(found) < len(counts):
        note(f"interrupted: {len(counts) - len(found)} of the counts had no centres yet")
    with suppress(KeyboardInterrupt):
        note_plane_error(found[0].claim)
    return found


def _least_radius_for_each(
    task: Task, counts: list[int], reading: Stopwatch, save: Callable[[Covered], None]
) -> Iterator[Covered]:
    with reading.stage("reading"):
        runs = runs_on_own_maps(task.problem, task.effort, counts)
    for problem, effort, own_counts in runs:
        if not task.effort.budget.is_interrupted:
            yield from SweepRun(problem, own_counts, effort, task.method, save).finish()


def _most_for_each(
    task: Task, counts: list[int], reading: Stopwatch, save: Callable[[Covered], None]
) -> Iterator[Covered]:
    with reading.stage("reading"):
        problem, effort = with_own_maps(task.problem, task.effort)
    run = partial_run()(problem, effort, task.method, Stopwatch(), lambda outcome: None)
    with effort.budget:
        for outcome in run.each(counts):
            covered, run.stopwatch = Covered(outcome, run.stopwatch), Stopwatch()
            save(covered)
            yield covered
