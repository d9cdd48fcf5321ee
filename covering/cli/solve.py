"""`covering solve`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from functools import partial

from covering.cli import output, results, sweeping
from covering.errors import InputError
from covering.placement.methods import method_names
from covering.tasks.counts import read_counts


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-m",
        "--balls",
        type=_count_or_counts,
        metavar="N",
        help="the number of balls, kept ones included; or several, as 1..12 or 4,8,12",
    )
    add(
        "--add",
        type=partial(_count_or_counts, least=0),
        metavar="N",
        help="in place of -m: the number of centres beyond the kept ones; or several",
    )
    add(
        "--radius",
        metavar="R",
        help="the fewest balls of this radius, such as 0.3 or 2km; with -m, as much as they cover",
    )
    add("--share", metavar="S", help="with --radius: cover only this much, as 0.95 or 95%%")
    add("--method", choices=method_names(), help="default: auto")
    add("--certificate", choices=("putinar", "stengle"), help="for spg and newton")
    add("--sos-degree", type=int, metavar="2d", help="the even degree of the balls' multipliers")
    add("--paper", action="store_const", const=True, help="spg as published")
    add("--keep", action="append", metavar="FILE", help="centres that stand; may be repeated")
    add("--start", action="append", metavar="FILE", help="centres or a result to continue from")
    add("--centers-inside", action="store_const", const=True, help="keep new centres in the region")
    add("--sites", metavar="FILE", help="new centres stand only at these points, or in this region")
    add("--starts", type=int, metavar="N", help="the number of starts")
    add("--seed", type=int, metavar="S", help="default: 0")
    add("--time-limit", type=float, metavar="SECONDS", help="for the search; the proof follows it")
    add("--gap", metavar="G", help="work until the lower bound is this close, as 0.01 or 1%%")
    add(
        "--no-proof",
        action="store_const",
        const=False,
        dest="proof",
        help="skip the proof and the lower bound",
    )
    results.add_shared_arguments(parser)


def _count_or_counts(text: str, least: int = 1) -> int | list[int]:
    with suppress(ValueError):
        return int(text)
    try:
        return read_counts(text, least)
    except InputError as problem:
        raise ArgumentTypeError(str(problem)) from None


def run(arguments: Namespace) -> int:
    if isinstance(arguments.balls, list) or isinstance(arguments.add, list):
        return sweeping.run(arguments)
    region = results.region_of(arguments)

    from covering.tasks.cover import SETTINGS, solve

    settings = {name: getattr(arguments, name) for name in SETTINGS}
    running_copy = arguments.output[0] if arguments.output else None
    with output.progress() as progress:
        result = solve(region, settings, {}, running_copy, progress)
    return results.finish(result, arguments)
