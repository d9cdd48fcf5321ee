"""What `solve` and `check` share: their options for output and workers, and how they end."""

import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from covering.budget import Stopwatch
from covering.cli import output
from covering.cli.arguments import REGION_HELP, add_coordinates, add_crs, add_json
from covering.errors import InputError
from covering.status import Status

if TYPE_CHECKING:
    from covering.regions.region import Region
    from covering.tasks.result import Result

MOST_CENTERS_SHOWN = 30
MOST_UNSAVED_CENTERS_SHOWN = 200
"""A few screens. A longer list would push the answer out of the terminal's memory."""


def add_shared_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("region", metavar="REGION", help=REGION_HELP)
    add_coordinates(parser)
    add_crs(parser)
    parser.add_argument(
        "--shape",
        metavar="POLYNOMIAL",
        help='cover with sets p <= 0 in place of balls, such as "(x-cx)^2 + 4(y-cy)^2 - r"',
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
        "--circles", action="store_true", help="with the centres, save their circles as polygons"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the result to .png, .svg or .pdf")
    add_json(parser)


def region_of(arguments: Namespace, stopwatch: Stopwatch) -> "Region":
    """The region, once it is sure that everything asked for can be written afterwards.

    The sites decide with it whether the work is on the ground, so they are read into `arguments`.
    """
    from covering.regions.formats.centers import read_sites
    from covering.regions.formats.export import require_circles, require_format
    from covering.regions.formats.reading import File
    from covering.tasks.load import holds_result
    from covering.tasks.settings import coverable, on_ground_if_asked

    given = {
        key: name for key in ("centers", "keep", "start") if (name := vars(arguments).get(key))
    }
    with stopwatch.stage("reading"):
        region = coverable(arguments.region, arguments.planar, arguments.crs)
        sites = {key: read_sites(name, region) for key, name in given.items()}
        region = on_ground_if_asked(region, arguments.radius, *sites.values())
    vars(arguments).update(sites)
    given.pop("start", None)  # A run may continue in place.
    inputs = [os.path.realpath(File.named(n).path) for n in (arguments.region, *given.values())]
    for path in arguments.output:
        require_format(path, region)
        if os.path.realpath(path) in inputs and not holds_result(path):
            raise InputError(f"{path} is an input: choose another name for the result")
    if arguments.circles:
        require_circles(arguments.output, region, is_ball=arguments.shape is None)
    if arguments.plot is not None:
        from covering.plotting.plot import require_drawable

        require_drawable(region, arguments.plot)
    return region


def finish(result: "Result", arguments: Namespace, unsaved: list[str]) -> int:
    """Print the answer even if a file cannot be written, so that the work is not lost."""
    from covering.regions.formats.export import is_export
    from covering.tasks.printing import fields_of, rows_of

    failure = None
    try:
        for path in unsaved:
            result.save(path, circles=arguments.circles and is_export(path))
        if arguments.plot is not None:
            from covering.plotting.plot import plot

            plot(result, arguments.plot)
    except InputError as problem:
        failure = problem
    # Centres that are saved nowhere else are shown, unless they would flood the terminal.
    is_long = len(result.centers) > MOST_UNSAVED_CENTERS_SHOWN
    shown = sys.maxsize
    if sys.stdout.isatty() and (arguments.output or is_long):
        shown = MOST_CENTERS_SHOWN
    lines = [f"{label:<18}{text}" for label, text in rows_of(result, shown)]
    output.answer(fields_of(result), lines, arguments.json)
    if shown < len(result.centers) and not (arguments.output or arguments.json):
        output.note(f"note: all the centres are in {_rescued(result)}; -o chooses another file")
    if failure:
        return output.fail("bad_input", str(failure), as_json=False)
    return int(result.radius is None or result.status in (Status.UNDECIDED, Status.REFUTED))


def _rescued(result: "Result") -> str:
    """Save a result that is too long to show to a new temporary file, so that it is not lost."""
    handle, path = tempfile.mkstemp(prefix="covering-", suffix=".json")
    os.close(handle)
    result.save(path)
    return path


def with_reading(result: "Result", stopwatch: Stopwatch) -> "Result":
    """The result with the time that `region_of` took added to its reading."""
    seconds = stopwatch.seconds["reading"]
    times = {**result.times, "reading": result.times["reading"] + seconds}
    return replace(result, seconds=result.seconds + seconds, times=times)
