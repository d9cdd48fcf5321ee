"""What `solve` and `check` share: their options for output and workers, and how they end."""

import os
import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from covering.cli import output
from covering.cli.arguments import REGION_HELP, add_coordinates, add_json
from covering.errors import InputError
from covering.status import Status

if TYPE_CHECKING:
    from covering.regions.region import Region
    from covering.tasks.result import Result

MOST_CENTERS_SHOWN = 30


def add_shared_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("region", metavar="REGION", help=REGION_HELP)
    add_coordinates(parser)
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
        help="save the result with its proof, or the centres to .csv or .geojson; may be repeated",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the result to .png, .svg or .pdf")
    add_json(parser)


def region_of(arguments: Namespace) -> "Region":
    """The region, once it is sure that everything asked for can be written afterwards."""
    from covering.regions.formats.export import require_format
    from covering.tasks.load import holds_result
    from covering.tasks.settings import coverable

    region = coverable(arguments.region, arguments.planar)
    given = (vars(arguments).get(name) for name in ("region", "centers", "keep"))
    inputs = [os.path.realpath(name) for name in given if name]
    for path in arguments.output:
        require_format(path, region)
        if os.path.realpath(path) in inputs and not holds_result(path):
            raise InputError(f"{path} is an input: choose another name for the result")
    if arguments.plot is not None:
        from covering.plotting.plot import require_drawable

        require_drawable(region, arguments.plot)
    return region


def finish(result: "Result", arguments: Namespace, unsaved: list[str]) -> int:
    """Print the answer even if a file cannot be written, so that the work is not lost."""
    from covering.tasks.result import fields_of, rows_of

    failure = None
    try:
        for path in unsaved:
            result.save(path)
        if arguments.plot is not None:
            from covering.plotting.plot import plot

            plot(result, arguments.plot)
    except InputError as problem:
        failure = problem
    shown = MOST_CENTERS_SHOWN if sys.stdout.isatty() and arguments.output else sys.maxsize
    lines = [f"{label:<18}{text}" for label, text in rows_of(result, shown)]
    output.answer(fields_of(result), lines, arguments.json)
    if failure:
        return output.fail("bad_input", str(failure), as_json=False)
    return int(result.radius is None or result.status in (Status.UNDECIDED, Status.REFUTED))
