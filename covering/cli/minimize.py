"""`covering minimize`."""

from argparse import ArgumentParser, Namespace

from covering.cli import inequalities, output


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("formula", metavar="OBJECTIVE", help='such as "x + y"')
    inequalities.add_shared_arguments(parser)


def run(arguments: Namespace) -> int:
    from covering.tasks.minimize import minimize

    bounds, fields = inequalities.solve(minimize, arguments)
    fields |= {"lower": bounds.lower, "upper": bounds.upper, "minimizer": bounds.minimizer}
    fields["confirmed"] = bounds.confirmed
    lines = [f"{bounds.status}: {bounds.message}"]
    if bounds.proved:
        lines.append(f"lower bound  {bounds.lower!r}, proved")
    if bounds.minimizer is not None:
        place = ", ".join(map("{} = {:.12g}".format, bounds.variables, bounds.minimizer))
        lines.append(f"upper bound  {bounds.upper!r}, at {place}")
    output.answer(fields, lines, arguments.json)
    return int(not bounds.proved)
