"""Table 1 of Birgin, Gómez, Haeser, Mito and Santos: the unit disk by three disks, r* = 0.75.

Prints the paper's r beside ours by the same method, and by Newton path following.

    python models/table1.py           2d = 4, 6 and 8, with a tenth of the steps: seconds
    python models/table1.py --full    2d = 4 to 18, with the paper's budget: about an hour

Finished rows are kept in a folder, so an interrupted run goes on where it stopped.
"""

import argparse
import json
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from covering.budget import Budget
from covering.effort import Effort
from covering.files import write_atomically
from covering.placement import newton, published
from covering.problem import CoveringProblem
from covering.regions.region import Region
from covering.regions.shapes.shape import Shape
from covering.status import Status

PAPER = {
    4: 0.78433,
    6: 0.77585,
    8: 0.77426,
    10: 0.77119,
    12: 0.77121,
    14: 0.76878,
    16: 0.76767,
    18: 0.76712,
}
QUICK_DEGREES = (4, 6, 8)
QUICK_EFFORT = 0.1


def run(method: str, degree: int, full: bool) -> dict[str, Any]:
    started = time.process_time()
    with Budget() as budget:
        problem = CoveringProblem(Region("disk"), Shape.ball(2), 3)
        effort = Effort(budget, sos_degree=degree)
        if method == "spg":
            found = published.place(problem, effort, 1.0 if full else QUICK_EFFORT)
        else:
            found = newton.place(problem, replace(effort, starts=1))
    if found.status is Status.INTERRUPTED:
        sys.exit("interrupted; the finished rows are kept")
    assert found.solution is not None
    return {
        "r": found.solution.objective if found.solution.feasible else None,
        "status": found.status,
        "residual": found.solution.infeasibility,
        "iterations": len(found.solution.history) - 1,
        "steps": sum(line.inner_steps for line in found.solution.history),
        "seconds": time.process_time() - started,
        "history": [[line.objective, line.infeasibility] for line in found.solution.history],
    }


def row(method: str, degree: int, full: bool, folder: Path) -> dict[str, Any]:
    path = folder / f"{method}{'-full' if full and method == 'spg' else ''}-{degree}.json"
    if not path.exists():
        write_atomically(path, json.dumps(run(method, degree, full)))
    return json.loads(path.read_text())


def radius(found: dict[str, Any], digits: int) -> str:
    return "infeasible" if found["r"] is None else f"{found['r']:.{digits}f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--full", action="store_true", help="all rows, with the paper's budget")
    parser.add_argument("--degrees", type=int, nargs="+", choices=list(PAPER), help="only these")
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path(__file__).parent / "table1-rows",
        help="where finished rows are kept; delete it to start afresh",
    )
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    print("2d    paper     AL+SPG  residual  outer    steps  seconds      Newton  seconds")
    for degree in arguments.degrees or (PAPER if arguments.full else QUICK_DEGREES):
        spg, newton = (row(m, degree, arguments.full, arguments.folder) for m in ("spg", "newton"))
        print(
            f"{degree:2}  {PAPER[degree]:.5f} {radius(spg, 5):>10}  {spg['residual']:8.1e}  "
            f"{spg['iterations']:5}  {spg['steps']:7}  {spg['seconds']:7.1f}  "
            f"{radius(newton, 8):>10}  {newton['seconds']:7.2f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
