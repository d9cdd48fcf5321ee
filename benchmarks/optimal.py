"""How far nets settle the least radius, and what their proofs cost.

    python benchmarks/optimal.py TABLE... [--only square-17 ...] [--proofs FOLDER]

`default` has no options, `minute` and `polygons` have a time limit of 60 s, and `further` asks for
thirty digits on a polygon and 1e-6 on the disk, within an hour. A row that misses its gap says so.
"""

import argparse
import csv
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import shapely

import covering

POLYGONS, POLYGON_BALLS = 20, 12
TRIANGLE = "0 <= y <= {0} x and y <= {0} (1 - x)".format(
    "1.73205080756887729352744634150587236694281"
)
"""The named triangle has √3 to 17 digits, which is too few for thirty of the radius."""
SETTLED = {"square": 1e-8, "triangle": 1e-8, "disk": 1e-6}
DIGITS = SETTLED | {"square": 1e-30, "triangle": 1e-30}
TABLES = {
    "default": {"square": range(1, 14), "triangle": range(1, 14), "disk": range(1, 14)},
    "minute": {"square": range(11, 19), "triangle": range(12, 19), "disk": range(10, 17)},
    "polygons": {f"polygon{seed}": [POLYGON_BALLS] for seed in range(POLYGONS)},
    "further": {"square": range(1, 22), "triangle": range(1, 22), "disk": range(1, 21)},
}
HEADER = """
| region | balls | radius | gap | nets left | all, s | bound, s | check, s | file, kB |
| --- | --- | --- | --- | --- | --- | --- | --- | --- |"""
with open(Path(__file__).with_name("records.csv"), encoding="utf-8") as table:
    RECORDS = {(r["region"], int(r["balls"])): float(r["radius"]) for r in csv.DictReader(table)}


def random_polygon(seed: int) -> covering.Region:
    """The hull of points in the unit square, with 3 to 8 sides in turn."""
    source, sides = np.random.default_rng(seed), 3 + seed % 6
    while True:
        hull = shapely.multipoints(source.uniform(0, 1, (2 * sides - 3, 2)).round(4)).convex_hull
        if len(hull.exterior.coords) == sides + 1:
            return covering.Region(hull, planar=True)


def solved(table: str, name: str, balls: int) -> tuple[covering.Result, float]:
    """With the gap that it should reach."""
    if table == "polygons":
        region = random_polygon(int(name.removeprefix("polygon")))
        return covering.cover(region, balls, time_limit=60), SETTLED["square"]
    if table == "further":
        region = TRIANGLE if name == "triangle" else name
        return covering.cover(region, balls, gap=DIGITS[name], time_limit=3600), DIGITS[name]
    return covering.cover(name, balls, time_limit=60 if table == "minute" else None), SETTLED[name]


def row(table: str, name: str, balls: int, folder: str) -> str:
    result, gap = solved(table, name, balls)
    assert result.lower_radius <= RECORDS.get((name, balls), result.radius), "above a record"
    result.save(path := Path(folder, f"{name}-{balls}.json"))
    started = time.perf_counter()
    statement = covering.verify(path)
    checked = time.perf_counter() - started
    cells = [
        name,
        balls,
        result.radius,
        f"{result.gap:.2g}" + ", missed" * (result.gap > gap),
        statement.partition("All its nets but ")[2].partition(" ")[0],
        f"{result.seconds:.1f}",
        f"{result.times['bound']:.2f}",
        f"{checked:.2f}",
        f"{path.stat().st_size / 1000:,.0f}",
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--only", nargs="+", metavar="REGION-BALLS")
    parser.add_argument("--proofs", help="keep the result files here")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    covering.cover("square", 12)  # Loads the kernels, and starts the workers.
    with tempfile.TemporaryDirectory() as scratch:
        for table in arguments.tables:
            print(HEADER)
            for name, counts in TABLES[table].items():
                for balls in counts:
                    if not arguments.only or f"{name}-{balls}" in arguments.only:
                        print(row(table, name, balls, arguments.proofs or scratch), flush=True)


if __name__ == "__main__":
    main()
