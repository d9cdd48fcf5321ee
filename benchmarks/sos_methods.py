"""The methods newton and spg on many regions and shapes, against the best known radius.

    python benchmarks/sos_methods.py [--rows NAME ...] [--methods newton spg] [--time-limit 30]
                                     [--baseline FOLDER]

Each cell is the share by which a radius exceeds the reference. A method's radius is that of its
own certificate. The start is the best one that k-means gives the methods. A row without a known
radius is compared with a run of the search, which `--references` keeps in a file.
"""

import argparse
import json
import math
import statistics
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from measuring import CHECKOUT, checkout
from sides import Covered, Side

import covering
from covering.budget import Budget
from covering.placement.starts import Starts
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape

SEARCH_SECONDS = 3


class Case(NamedTuple):
    region: str
    balls: int
    radius: float | None = None
    shape: str | None = None
    certificate: str = "putinar"


DISK = {3: math.sqrt(3) / 2, 4: math.sqrt(0.5), 5: 0.6093828641, 6: 0.5559052114, 7: 0.5}
CASES = {
    "astroid": Case("(x^2 + y^2 - 1)^3 + 27 x^2 y^2 <= 0", 4),
    "cardioid": Case("(x^2 + y^2 + 2x)^2 <= 4(x^2 + y^2)", 4),
    "pear": Case("y^2 <= x^3 (1 - x)", 3),
    "needle": Case("x^2 + 10000 y^2 <= 1", 5),
    "spheroid": Case("x^2/4 + y^2 + z^2 <= 1", 4),
    "torus": Case("(x^2 + y^2 + z^2 + 3)^2 <= 16(x^2 + y^2)", 6),
    "solid-heart": Case("(x^2 + 9y^2/4 + z^2 - 1)^3 <= x^2 z^3 + 9 y^2 z^3/80", 4),
    "simplex": Case("x >= 0 and y >= 0 and z >= 0 and x + y + z <= 1", 4),
    "cone": Case("x^2 + y^2 <= z^2 and 0 <= z <= 1", 3),
    "ellipse": Case("x^2/4 + y^2 <= 1", 4),
    "lemniscate": Case("(x^2 + y^2)^2 <= x^2 - y^2", 4),
    "annulus": Case("1 <= x^2 + y^2 <= 4", 5),
    "squircle": Case("x^4 + y^4 <= 1", 5),
    "L": Case("POLYGON ((0 0, 3 0, 3 1, 1 1, 1 2, 0 2, 0 0))", 4),
    "parabola": Case("x^2 <= y <= 1", 4),
    "tilted-needle": Case("(x + y)^2 + 400 (x - y)^2 <= 4", 4),
    "cylinder": Case("x^2 + y^2 <= 1 and 0 <= z <= 3", 4),
    "crescent": Case("x^2 + y^2 <= 1 and (x - 1/2)^2 + y^2 >= 16/25", 5),
    "deltoid": Case("(x^2 + y^2)^2 + 18(x^2 + y^2) - 27 <= 8(x^3 - 3x y^2)", 5),
    "half-ball": Case("x^2 + y^2 + z^2 <= 1 and z >= 0", 5),
    **{f"disk-{m}": Case("disk", m, DISK[m]) for m in (4, 5, 7)},
    **{
        f"far-disk-{m}": Case("(x - 1000)^2 + (y + 70)^2 <= 0.0009", m, 0.03 * DISK[m])
        for m in (4, 5, 7)
    },
    "stengle-disk-3": Case("disk", 3, DISK[3], certificate="stengle"),
    **{f"heart-{m}": Case("heart", m) for m in (3, 7)},
    **{
        f"ellipses-{m}": Case("x^2 + 9y^2 <= 9", m, 3 * radius, "(x - cx)^2 + 9(y - cy)^2 - r")
        for m, radius in DISK.items()
    },
}


def best_start(case: Case) -> tuple[np.ndarray, float]:
    """Its centres, and the radius that they need."""
    region = covering.Region(case.region)
    ball = Shape.ball(region.dimension)
    shape = read_shape(case.shape, region.variables) if case.shape else ball
    problem = UnitCovering(CoveringProblem(region, shape, case.balls), Budget())
    best = Starts(problem, 0, Budget()).minima[0]
    radius = math.sqrt(problem.radius_squared(problem.size_needed(best)))
    return problem.extent.frame.from_unit(best), radius


def call_for(case: Case, method: str, seconds: float) -> dict[str, Any]:
    call = {"region": case.region, "balls": case.balls, "method": method, "shape": case.shape}
    if case.certificate != "putinar":  # Else it would start from Putinar's solution.
        call |= {"certificate": case.certificate, "start": best_start(case)[0].tolist()}
    return call | {"time_limit": seconds}


def cells(runs: list[Covered], reference: float) -> str:
    """Of our run, with how many times as fast it was as the baseline's, if there is one."""
    ours = runs[0]
    text = f"{ours.radius / reference - 1:.0e} | {ours.degree} | {ours.status} | {ours.seconds:.2f}"
    return text + "".join(f" | {theirs.seconds / ours.seconds:.1f}" for theirs in runs[1:])


def summary(method: str, pairs: dict[str, list[Covered]]) -> str:
    ratio = statistics.geometric_mean(b.seconds / a.seconds for a, b in pairs.values())
    excess, name = max((a.radius / b.radius - 1, name) for name, (a, b) in pairs.items())
    solved = [sum(runs[side].status == "solved" for runs in pairs.values()) for side in (0, 1)]
    return (
        f"{method}: {ratio:.2f} times as fast in the geometric mean; the radius is at most "
        f"{excess:.1e} above the baseline's ({name}); {solved[0]} solved, against {solved[1]}"
    )


def main(stack: ExitStack) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", nargs="+", choices=list(CASES), default=list(CASES))
    parser.add_argument(
        "--methods", nargs="+", choices=["newton", "spg"], default=["newton", "spg"]
    )
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--references", type=Path, help="a JSON file of the search's radii")
    parser.add_argument("--baseline", type=checkout, help="another checkout, to take turns with")
    arguments = parser.parse_args()
    kept = arguments.references
    references = json.loads(kept.read_text()) if kept and kept.exists() else {}
    folders = filter(None, [CHECKOUT, arguments.baseline])
    sides = [stack.enter_context(Side(folder, arguments.methods)) for folder in folders]
    runs: dict[str, dict[str, list[Covered]]] = {method: {} for method in arguments.methods}
    heads = ["region", "balls", "reference", "start"]
    for method in arguments.methods:
        heads += [method, "2d", "status", "seconds", *["ratio"] * bool(arguments.baseline)]
    print("| " + " | ".join(heads) + " |\n" + "| --- " * len(heads) + "|")
    for name in arguments.rows:
        case = CASES[name]
        if not case.radius and name not in references:
            found = covering.cover(case.region, case.balls, time_limit=SEARCH_SECONDS, proof=False)
            references[name] = found.radius
            if kept:
                kept.write_text(json.dumps(references))
        reference = case.radius or references[name]
        row = [
            name,
            str(case.balls),
            f"{reference:.7f}",
            f"{best_start(case)[1] / reference - 1:.1%}",
        ]
        for method in arguments.methods:
            call = call_for(case, method, arguments.time_limit)
            runs[method][name] = [side.cover(**call) for side in sides]
            row.append(cells(runs[method][name], reference))
        print("| " + " | ".join(row) + " |", flush=True)
    if arguments.baseline:
        print(*(summary(method, pairs) for method, pairs in runs.items()), sep="\n")


if __name__ == "__main__":
    with ExitStack() as processes:
        main(processes)
