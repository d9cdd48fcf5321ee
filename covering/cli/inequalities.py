"""What `covering prove` and `covering minimize` share. `covering distance` reads as they do."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from covering.budget import Budget
from covering.cli import output
from covering.cli.arguments import REGION_HELP, add_coordinates, add_json, add_where, region_options
from covering.errors import InputError
from covering.files import require_writable
from covering.tasks.reading import read_within


def add_shared_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--on", metavar="REGION", help=f"{REGION_HELP}; by default, all of space")
    parser.add_argument(
        "--certificate", choices=("putinar", "stengle"), help="allow only this certificate"
    )
    parser.add_argument(
        "--sos-degree", type=int, metavar="D", help="the identity's total degree (default: rising)"
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS")
    parser.add_argument("-o", "--output", metavar="FILE", help="save the proof")
    add_coordinates(parser)
    add_where(parser)
    add_json(parser)


def region_and_time_left(text: str | None, arguments: Namespace) -> tuple[Any, float | None]:
    from covering.regions.region import area_of

    if text is None and arguments.where:
        raise InputError("--where picks the features of a region's file: give that with --on")
    budget = Budget(arguments.time_limit)
    with read_within(budget):
        region = None if text is None else area_of(text, **region_options(arguments))
    # All of the reading counts, as the task may add overtime.
    return region, budget.seconds and max(budget.remaining, 1e-9)


def solve(task: Callable[..., Any], arguments: Namespace) -> tuple[Any, dict[str, Any]]:
    """Run the task and save its proof. Returns the result, and the fields that both print."""
    from covering.regions.formats.reading import File
    from covering.tasks.question import keeping_strict_constraints

    if arguments.output:
        require_writable(arguments.output)
        source = arguments.on and os.path.realpath(File.named(arguments.on).path.expanduser())
        if source == os.path.realpath(os.path.expanduser(arguments.output)):
            raise InputError(f"{arguments.output} is an input: choose another name for the proof")
    with keeping_strict_constraints():
        region, seconds = region_and_time_left(arguments.on, arguments)
    with output.progress() as progress:
        result = task(
            arguments.formula,
            region,
            certificate=arguments.certificate,
            sos_degree=arguments.sos_degree,
            time_limit=seconds,
            progress=progress,
        )
    if arguments.output and result.proved:
        result.save(arguments.output)
    elif arguments.output:
        output.note(f"note: there is no proof, so {arguments.output} was not written")
    names = ("status", "message", "proved", "variables", "seconds")
    return result, {name: getattr(result, name) for name in names}
