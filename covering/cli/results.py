"""What `solve` and `check` share: their options for output and workers, and how they end."""

import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from covering.budget import Budget
from covering.cli import output
from covering.cli.arguments import (
    REGION_HELP,
    add_coordinates,
    add_crs,
    add_json,
    add_weight,
    add_where,
    region_options,
)
from covering.errors import InputError
from covering.status import Status
from covering.tasks.reading import read_within, time_left

if TYPE_CHECKING:
    from covering.regions.region import Region
    from covering.tasks.result import Result

MOST_CENTERS_SHOWN = 30
MOST_UNSAVED_CENTERS_SHOWN = 200
"""A few screens. A longer list would push the answer out of the terminal's memory."""
NO_ANSWER = (Status.UNDECIDED, Status.REFUTED, Status.INFEASIBLE)


def add_shared_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("region", metavar="REGION", help=REGION_HELP)
    add_coordinates(parser)
    add_crs(parser)
    add_where(parser)
    add_weight(parser)
    parser.add_argument(
        "--shape",
        help="in place of balls: any region, such as square, or a condition in the centre and r, "
        'such as "(x-cx)^2 + 4(y-cy)^2 <= r"',
    )
    parser.add_argument(
        "--turn", action="store_const", const=True, help="let each copy turn, in the plane"
    )
    parser.add_argument(
        "--sizes", metavar="1,1,2", help="a factor of the radius for each copy with no fixed radius"
    )
    parser.add_argument(
        "--radii",
        metavar="COLUMN",
        help="the column with each given or kept centre's own radius; COLUMN:mi names a unit",
    )
    parser.add_argument("--jobs", type=int, metavar="J", help="processes (default: one a core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this dask cluster")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="save the result with its proof, or the centres to .csv, .geojson, .kml, .kmz, .gpkg, "
        ".shp or .zip; may be repeated",
    )
    parser.add_argument(
        "--circles", action="store_true", help="with the centres, save their circles or shapes"
    )
    parser.add_argument(
        "--gaps", action="store_true", help="with the centres, save what is left uncovered"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the result to .png, .svg or .pdf")
    add_json(parser)


def region_of(
    arguments: Namespace, files_of: Callable[[str], list[str]] = lambda name: [name]
) -> "Region":
    """The region, once it is sure that everything asked for can be written afterwards.

    The sites decide with it whether the work is on the ground, so they are read into `arguments`.
    So are the time that this took and the time that is left. `files_of` gives the files that one
    `-o` stands for.
    """
    from covering.regions.formats.export import (
        gap_files,
        require_circles,
        require_format,
        require_gaps,
    )
    from covering.regions.formats.reading import File
    from covering.regions.region import settings_of
    from covering.tasks.ground import on_ground_if_asked
    from covering.tasks.load import holds_result
    from covering.tasks.settings import coverable
    from covering.tasks.sites import read_permitted, read_site_files

    given = {key: vars(arguments).get(key) or [] for key in ("centers", "keep", "start")}
    reading = Budget(arguments.time_limit)
    with read_within(reading):
        region = coverable(arguments.region, **region_options(arguments))
        kept_radii = arguments.radii or settings_of(region).get("radii")
        radii = {"centers": arguments.radii, "keep": kept_radii}
        sites = {
            key: read_site_files(names, region, radii.get(key)) if names else []
            for key, names in given.items()
        }
        offered = read_permitted(vars(arguments).get("sites"), region)
        region = on_ground_if_asked(region, arguments.radius, *chain(*sites.values()), *offered)
    arguments.reading_seconds = reading.elapsed
    arguments.time_limit = time_left(reading)
    vars(arguments).update({key: files or None for key, files in sites.items()})
    sites_file, arguments.sites = vars(arguments).get("sites"), offered[0] if offered else None
    # The start is left out, so that a run may continue in place.
    names = arguments.region, *given["centers"], *given["keep"], arguments.shape, sites_file
    inputs = [os.path.realpath(File.named(name).path) for name in names if name]
    for path in chain(*map(files_of, arguments.output)):
        require_format(path, region)
        for file in [path, *(gap_files(path) if arguments.gaps else ())]:
            if os.path.realpath(file) in inputs and not holds_result(file):
                raise InputError(f"{file} is an input: choose another name for the result")
    if arguments.circles:
        require_circles(arguments.output, region)
    if arguments.gaps:
        require_gaps(arguments.output, region)
    if arguments.plot is not None:
        from covering.plotting.plot import require_drawable

        require_drawable(region, arguments.plot)
    return region


def finish(result: "Result", arguments: Namespace) -> int:
    """Save the answer wherever that can be done, print it in any case, and then draw it."""
    earlier = arguments.reading_seconds
    times = {**result.times, "reading": result.times["reading"] + earlier}
    result = replace(result, seconds=result.seconds + earlier, times=times)
    with Budget():  # It holds a first Ctrl-C off, which would only lose the answer now.
        failures = save_all(result, arguments.output, arguments)
        is_saved = len(failures) < len(arguments.output)
        try:
            _print(result, arguments, is_saved)
        finally:
            if failures and not is_saved:
                rescue(result, "the result is")
    code = int(result.radius is None or result.status in NO_ANSWER)
    return draw_and_end(result, arguments, failures, code)


def draw_and_end(subject: Any, arguments: Namespace, failures: list[str], code: int) -> int:
    """The exit code, after the picture and word of the files that could not be written."""
    if arguments.plot is not None:
        from covering.plotting.plot import plot

        try:
            plot(subject, arguments.plot)
        except InputError as problem:
            failures.append(str(problem))
        except KeyboardInterrupt:  # Standard output has its one answer already.
            code = output.fail("interrupted", "interrupted while drawing", as_json=False)
    for cause in failures:
        code = output.fail("bad_input", cause, as_json=False)
    return code


def save_all(result: "Result", paths: list[str], arguments: Namespace) -> list[str]:
    """Gives the cause for each file that cannot be written."""
    from covering.regions.formats.export import is_export

    causes = []
    for path in paths:
        try:
            layers = {"circles": arguments.circles, "gaps": arguments.gaps}
            result.save(path, **(layers if is_export(path) else {}))
        except InputError as problem:
            causes.append(str(problem))
    return causes


def _print(result: "Result", arguments: Namespace, is_saved: bool) -> None:
    """Centres that are saved nowhere else are shown, unless they would flood the terminal."""
    from covering.tasks.printing import fields_of, rows_of

    count = len(result.claim.centers)
    is_cut = sys.stdout.isatty() and (is_saved or count > MOST_UNSAVED_CENTERS_SHOWN)
    rows = [] if arguments.json else rows_of(result, MOST_CENTERS_SHOWN if is_cut else count)
    output.answer(fields_of(result), [f"{label:<18}{text}" for label, text in rows], arguments.json)
    if is_cut and not (arguments.output or arguments.json):
        rescue(result, "all the centres are")


def rescue(result: "Result", subject: str) -> None:
    """Save a result to a new temporary file, so that it is not lost."""
    with suppress(OSError, InputError):
        handle, path = tempfile.mkstemp(prefix="covering-", suffix=".json")
        os.close(handle)
        result.save(path)
        output.note(f"note: {subject} in {path}; -o chooses another file")
