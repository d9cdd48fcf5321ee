"""`covering plot`."""

import time
from argparse import ArgumentParser, Namespace
from typing import Any

from covering.cli import output
from covering.cli.arguments import (
    add_coordinates,
    add_crs,
    add_json,
    add_weight,
    add_where,
    region_options,
)
from covering.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="one or several result files, or any REGION")
    add("-o", "--output", required=True, metavar="PICTURE", help="a .png, .svg, .pdf or .eps file")
    add(
        "--kind",
        choices=("covering", "cells", "bound", "history", "radii"),
        default="covering",
        help="the balls (default), the cells, the lower bound's points, the solver's iterations, "
        "or the radii of several results against their counts",
    )
    add("--title", help="in place of the usual title")
    add("--size", help="the width, as 8cm or 3.3in, or with the height, as 8x6cm")
    add("--colors", "--colours", help="sand (default), sky or grey; or region=wheat,copies=navy")
    add("--dpi", type=float, help="pixels an inch (default: 300 with --size, else 150)")
    add_coordinates(parser)
    add_crs(parser)
    add_where(parser)
    add_weight(parser)
    add_json(parser)


def run(arguments: Namespace) -> int:
    from covering.plotting.plot import plot

    started = time.perf_counter()
    options = {name: vars(arguments)[name] for name in ("kind", "title", "size", "colors", "dpi")}
    with output.progress():
        plot(_subject(arguments), arguments.output, **options)
    fields = {
        "status": "solved",
        "picture": arguments.output,
        "seconds": time.perf_counter() - started,
    }
    output.answer(fields, [], arguments.json)
    return 0


def _subject(arguments: Namespace) -> Any:
    from covering.regions.region import Region
    from covering.tasks.load import holds_result

    first, *others = arguments.files
    if arguments.where and (others or holds_result(first)):
        raise InputError("--where picks the features of one region's file, and not of results")
    for option in ("geometry", "weight"):
        if vars(arguments)[option] and (others or holds_result(first)):
            raise InputError(f"--{option} is for one region's file, and not for results")
    if others:
        return list(map(_result_in, arguments.files))
    if holds_result(first):
        return _result_in(first)
    return Region(first, **region_options(arguments))


def _result_in(path: str) -> Any:
    from covering.proof.checker import InvalidProof
    from covering.tasks.load import holds_result, load

    if not holds_result(path):
        raise InputError(f"{path} is not a result file: only results can be drawn together")
    try:
        return load(path)
    except InvalidProof as problem:
        raise InputError(f"{path} is not a valid result: {problem}") from None
