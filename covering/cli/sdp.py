"""`covering sdp`: solve a semidefinite program from an SDPA file."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from covering.budget import Budget
from covering.cli import output
from covering.cli.arguments import add_json
from covering.status import Status

_ANSWERS = {
    Status.SOLVED: "Solved.",
    Status.PRIMAL_INFEASIBLE: "The primal is infeasible: no x makes the matrix semidefinite.",
    Status.DUAL_INFEASIBLE: "The dual is infeasible: the primal is unbounded, or infeasible too.",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="SDPA's sparse format, or dense if named .dat")
    parser.add_argument(
        "--method",
        choices=["auto", "interior-point", "clarabel", "qics", "augmented-lagrangian"],
        default="auto",
        help="auto takes the interior-point library that suits the sizes",
    )
    parser.add_argument(
        "--tolerance", type=float, default=1e-7, help="for the relative errors (default: 1e-7)"
    )
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="stop then, with the best iterate"
    )
    add_json(parser)


def run(arguments: Namespace) -> int:
    from covering.solvers import read_sdpa, solve_sdp

    program = None
    with Budget(arguments.time_limit) as budget, budget.abandoning():
        program = read_sdpa(arguments.file)
    if program is None or budget.spent:
        message = f"{str(budget.spent).replace('_', ' ')}, while the file was being read"
        fields = {"status": budget.spent, "message": message, "seconds": budget.elapsed}
        output.answer(fields, [f"No answer: {message}."], arguments.json)
        return 1
    with output.progress() as progress:
        result = solve_sdp(
            program,
            method=arguments.method,
            tolerance=arguments.tolerance,
            time_limit=arguments.time_limit and budget.remaining,
            progress=progress,
        )
    status, errors = result.status, asdict(result.errors)
    fields = {
        "status": status,
        "objective": result.objective,
        "dual_objective": result.dual_objective,
        "errors": errors,
        "x": result.x,
        "seconds": result.seconds,
    }
    lines = [_ANSWERS.get(status, f"Short of the tolerance: {status.replace('_', ' ')}.")]
    if status not in (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE):
        lines += [
            f"objective       {result.objective:.9g}",
            f"dual objective  {result.dual_objective:.9g}",
            "errors          " + ", ".join(f"{name} {size:.0e}" for name, size in errors.items()),
        ]
    output.answer(fields, lines, arguments.json)
    return 0 if status in _ANSWERS else 1
