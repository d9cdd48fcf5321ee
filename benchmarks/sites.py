"""Centres among the points of TSPLIB files, against the published radii.

    python benchmarks/sites.py [published] [exact] [small] [large] --data FOLDER [--only u1060:10]

FOLDER holds tsplib/. A time is that of the whole call, with the proof and the lower bound.
"""

import argparse
import os
import time
from pathlib import Path

import numpy as np
from measuring import peak_megabytes

import covering

# The best radii known to the SmartLab Challenge 2020, with real distances.
PUBLISHED = {
    "u1060": {10: 2273.08, 30: 1207.77, 50: 904.92, 100: 570.01, 150: 447.01},
    "rl1323": {10: 3077.30, 50: 1187.27, 100: 789.70},
    "u1817": {50: 184.91, 100: 126.99, 150: 91.60},
}
# Each row has the points, the number of centres, and the gap that is asked for.
TABLES = {
    "published": [(name, count, None) for name, radii in PUBLISHED.items() for count in radii],
    "exact": [("u1060", 10, 0), ("rl1323", 10, 0)],
    "small": [("200", count, None) for count in (5, 10, 20)],
    "large": [("100000", 100, None), ("1000000", 100, None)],
}
MOST_SITES = 100_000
HEADER = "points | centres | published | radius | ratio | proved gap | search, s | all, s | MB"


def points_of(name: str, folder: Path) -> np.ndarray:
    """Of a file, or so many at random in the unit square."""
    if name.isdigit():
        return np.random.default_rng(0).random((int(name), 2)).round(9)
    text = (folder / "tsplib" / f"{name}.tsp").read_text()
    numbers = text.partition("NODE_COORD_SECTION")[2].partition("EOF")[0].split()
    return np.array(numbers, float).reshape(-1, 3)[:, 1:]


def row(name: str, count: int, gap: float | None, arguments: argparse.Namespace) -> str:
    points, started = points_of(name, arguments.data), time.perf_counter()
    region, sites = covering.Region(points, geometry="points"), points[:MOST_SITES]
    effort = {"gap": gap, "time_limit": arguments.time_limit, "seed": arguments.seed}
    result = covering.cover(region, count, sites=sites, jobs=1, **effort)
    seconds, published = time.perf_counter() - started, PUBLISHED.get(name, {}).get(count)
    assert result.proved
    cells = [name, count, f"{published:.2f}" if published else "", f"{result.radius:.6g}"]
    cells += [f"{result.radius / published:.4f}" if published else ""]
    cells += ["none" if result.gap is None else f"{100 * result.gap:.2g}%"]
    cells += [f"{result.times['search']:.2f}", f"{seconds:.2f}", f"{peak_megabytes():.0f}"]
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", default=["published", "exact"], metavar="TABLE")
    parser.add_argument("--data", type=Path, default=os.environ.get("COVERING_DATA"))
    parser.add_argument("--only", action="append", help="such as u1060 or u1060:10; repeatable")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    row("300", 12, None, arguments)  # Loads the kernels and the libraries.
    for table in arguments.tables:
        print(f"\n{table}\n\n| {HEADER} |\n{'| --- ' * (HEADER.count('|') + 1)}|")
        for name, count, gap in TABLES[table]:
            if not arguments.only or {name, f"{name}:{count}"} & set(arguments.only):
                print(row(name, count, gap, arguments), flush=True)


if __name__ == "__main__":
    main()
