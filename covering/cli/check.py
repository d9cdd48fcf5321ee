"""`covering check`."""

from argparse import ArgumentParser, Namespace

from covering.cli import output, results


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--centers",
        "--centres",
        action="append",
        required=True,
        metavar="FILE",
        help="a table, a spreadsheet, JSON, points in a GIS format, or a result; may be repeated",
    )
    parser.add_argument(
        "--radius",
        metavar="R",
        help="prove this radius, or name an uncovered point; may have a unit, as in 2km",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for the proof")
    results.add_shared_arguments(parser)


def run(arguments: Namespace) -> int:
    region = results.region_of(arguments)

    from covering.tasks.check import check

    with output.progress() as progress:
        result = check(
            region,
            arguments.centers,
            arguments.radius,
            shape=arguments.shape,
            turn=arguments.turn,
            sizes=arguments.sizes,
            radii=arguments.radii,
            time_limit=arguments.time_limit,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            progress=progress,
        )
    return results.finish(result, arguments) or int(not result.proved)
