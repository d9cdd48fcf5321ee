"""`covering plot`."""

import time
from argparse import ArgumentParser, Namespace
from typing import Any

from covering.cli import output
from covering.cli.arguments import add_coordinates, add_crs, add_json
from covering.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a result file, or any REGION")
    add("-o", "--output", required=True, metavar="PICTURE", help="a .png, .svg or .pdf file")
    add(
        "--kind",
        choices=("covering", "cells", "bound", "history"),
        default="covering",
        help="the balls (default), the cells, the lower bound's points, or the solver's iterations",
    )
    add("--title", help="in place of the usual title")
    add_coordinates(parser)
    add_crs(parser)
    add_json(parser)


def run(arguments: Namespace) -> int:
    from covering.plotting.plot import plot

    started = time.perf_counter()
    with output.progress():
        plot(_subject(arguments), arguments.output, kind=arguments.kind, title=arguments.title)
    fields = {
        "status": "solved",
        "picture": arguments.output,
        "seconds": time.perf_counter() - started,
    }
    output.answer(fields, [], arguments.json)
    return 0


def _subject(arguments: Namespace) -> Any:
    from covering.proof.checker import InvalidProof
    from covering.regions.region import Region
    from covering.tasks.load import holds_result, load

    if not holds_result(arguments.file):
        return Region(arguments.file, planar=arguments.planar, crs=arguments.crs)
    try:
        return load(arguments.file)
    except InvalidProof as problem:
        raise InputError(f"{arguments.file} is not a valid result: {problem}") from None
