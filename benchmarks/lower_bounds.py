"""The gaps that lower bounds reach, and what their proofs cost.

    python benchmarks/lower_bounds.py TABLE... [--data FOLDER] [--only disk-7 ...] [--proofs FOLDER]

`targets` asks for a given gap in each row, `further` for the least gap within the time limit, and
`default` shows the effort that every run makes. Outlines are read from FOLDER/polygons, as planar.
"""

import argparse
import csv
import os
import tempfile
import time
import warnings
from pathlib import Path

import covering

OUTLINES = ("poland", "croatia", "south_africa", "vietnam", "japan")
# A row that stands under a gap is left out under the looser ones.
TARGETS = {
    1e-6: {"square": (3, 4, 7), "heart": (3,), "japan": (10,)},
    0.001: {"square": (5, 6, 10), "heart": (7,), "disk": (7,)},
    0.01: {"square": (1, 2, 8, 9), "disk": range(1, 6), "cube": (2, 8)}
    | dict.fromkeys(OUTLINES[:4], (10,)),
    0.05: {"square": range(11, 16), "disk": (6, 8, 9, 10)},
    0.1: dict.fromkeys(("square", *OUTLINES), (30,)),
    0.15: {"square": (100, 1000)},
}
HEADER = """
| region | balls | asked | gap | covering, s | bound, s | check, s | file, kB |
| --- | --- | --- | --- | --- | --- | --- | --- |"""
TABLES = {
    "targets": [(n, m, gap) for gap, rows in TARGETS.items() for n in rows for m in rows[n]],
    "further": [("square", balls, 0.0) for balls in (6, 8, 9, 10)],
    "default": [
        *(("square", balls, None) for balls in (3, 7, 15, 30, 100)),
        *((name, 7, None) for name in ("disk", "heart", "japan")),
        ("cube", 6, None),
        ("x^2 + y^2 + z^2 = 1", 12, None),
    ],
}
with open(Path(__file__).with_name("records.csv"), encoding="utf-8") as table:
    RECORDS = {(r["region"], int(r["balls"])): float(r["radius"]) for r in csv.DictReader(table)}


def row(name: str, balls: int, gap: float | None, arguments: argparse.Namespace) -> str:
    region = name
    if name in OUTLINES:
        region = covering.Region(Path(arguments.data, "polygons", f"{name}.geojson"), planar=True)
    limit = None if gap is None else arguments.time_limit
    result = covering.cover(region, balls, gap=gap, time_limit=limit)
    assert result.lower_radius <= RECORDS.get((name, balls), result.radius), "above a record"
    path = Path(arguments.proofs, f"{name if name.isidentifier() else 'sphere'}-{balls}.json")
    result.save(path)
    started = time.perf_counter()
    covering.verify(path)
    checked, bound = time.perf_counter() - started, result.times["bound"]
    asked = f"{gap:g}" + ", missed" * (result.gap > gap) if gap else ""
    cells = [
        name,
        balls,
        asked,
        f"{result.gap:.2g}",
        f"{result.seconds - bound:.1f}",
        f"{bound:.2f}",
    ]
    cells += [f"{checked:.2f}", f"{path.stat().st_size / 1000:,.0f}"]
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--data", default=os.environ.get("COVERING_DATA"))
    parser.add_argument("--only", nargs="+", metavar="REGION-BALLS")
    parser.add_argument("--proofs", help="keep the result files here")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    covering.cover("square", 12)  # Starts the workers.
    with tempfile.TemporaryDirectory() as scratch:
        arguments.proofs = arguments.proofs or scratch
        for table in arguments.tables:
            print(HEADER)
            for name, balls, gap in TABLES[table]:
                is_chosen = not arguments.only or f"{name}-{balls}" in arguments.only
                if is_chosen and (arguments.data or name not in OUTLINES):
                    print(row(name, balls, gap, arguments), flush=True)


if __name__ == "__main__":
    main()
