"""`covering distance`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from covering.cli import output
from covering.cli.arguments import REGION_HELP, add_coordinates, add_json, add_where
from covering.cli.inequalities import region_and_time_left


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("region", metavar="REGION", help=f"{REGION_HELP}; it may be unbounded")
    parser.add_argument(
        "--point", required=True, metavar="X", help='such as "1,2", in the order of the variables'
    )
    parser.add_argument(
        "--tighten", action="store_true", help="narrow a gap by the sum-of-squares hierarchy"
    )
    parser.add_argument(
        "--sos-degree", type=int, metavar="D", help="tighten at this total degree (default: rising)"
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS")
    add_coordinates(parser)
    add_where(parser)
    add_json(parser)


def run(arguments: Namespace) -> int:
    from covering.regions.region import projection_of
    from covering.tasks.distance import distance

    region, seconds = region_and_time_left(arguments.region, arguments)
    with output.progress() as progress:
        found = distance(
            region,
            arguments.point,
            tighten=arguments.tighten,
            sos_degree=arguments.sos_degree,
            time_limit=seconds,
            progress=progress,
        )
    unit = " km" if projection_of(region) else ""
    names = ("longitude", "latitude") if unit else found.variables
    lines = [f"{found.status}: {found.message}", f"lower bound  {found.lower!r}{unit}"]
    if found.nearest is not None:
        place = ", ".join(map("{} = {:.12g}".format, names, found.nearest))
        lines.append(f"upper bound  {found.upper!r}{unit}, at {place}")
    output.answer(asdict(found), lines, arguments.json)
    return int(found.nearest is None)
