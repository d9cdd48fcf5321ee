"""The methods newton and spg on many regions and shapes, against the best known radius.

    python benchmarks/sos_methods.py [--rows NAME ...] [--methods newton spg] [--time-limit 30]

Each cell is the share by which a radius exceeds the reference. A method's radius is that of its
own certificate. The start is the best one that k-means gives the methods. A row without a known
radius is compared with a run of the search, which `--references` keeps in a file.
"""

import argparse
import json
import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measuring import best_time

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


def cells(case: Case, method: str, seconds: float, reference: float) -> str:
    options = {"method": method, "shape": case.shape, "time_limit": seconds, "proof": False}
    if case.certificate != "putinar":  # Else it would start from Putinar's solution.
        options |= {"certificate": case.certificate, "start": best_start(case)[0]}
    taken, result = best_time(partial(covering.cover, case.region, case.balls, **options), 1)
    excess = math.sqrt(result.radius_squared or math.nan) / reference - 1
    return f"{excess:.0e} | {result.sos_degree} | {result.status} | {taken:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", nargs="+", choices=list(CASES), default=list(CASES))
    parser.add_argument(
        "--methods", nargs="+", choices=["newton", "spg"], default=["newton", "spg"]
    )
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--references", type=Path, help="a JSON file of the search's radii")
    arguments = parser.parse_args()
    kept = arguments.references
    references = json.loads(kept.read_text()) if kept and kept.exists() else {}
    for method in arguments.methods:  # Loads the kernels.
        covering.cover("disk", 1, method=method, sos_degree=2, proof=False)
    heads = ["region", "balls", "reference", "start"]
    heads += [head for method in arguments.methods for head in (method, "2d", "status", "seconds")]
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
        row += [
            cells(case, method, arguments.time_limit, reference) for method in arguments.methods
        ]
        print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
