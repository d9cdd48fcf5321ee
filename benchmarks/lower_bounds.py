"""The gaps that lower bounds reach, and what their proofs cost.

    python benchmarks/lower_bounds.py TABLE... [--data FOLDER] [--only disk-7 ...] [--proofs FOLDER]

`targets` asks for a given gap in each row, and `default` shows the effort that every run makes.
Their outlines are read from FOLDER/polygons, as planar. `ground` covers outlines with circles of a
given radius. Nets have their own benchmark, optimal.py.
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
    1e-6: {"heart": (3,), "japan": (10,)},
    0.001: {"heart": (7,)},
    0.01: {"cube": (2, 8)} | dict.fromkeys(OUTLINES[:4], (10,)),
    0.1: dict.fromkeys(("square", *OUTLINES), (30,)),
}
HEADER = """
| region | balls | asked | gap | covering, s | bound, s | check, s | file, kB |
| --- | --- | --- | --- | --- | --- | --- | --- |"""
GROUND = [("poland", 10), ("japan", 8), ("south_africa", 2.5)]
GROUND_HEADER = """
| outline | radius, km | circles | at least | covering, s | bound, s | check, s | file, kB |
| --- | --- | --- | --- | --- | --- | --- | --- |"""
TABLES = {
    "targets": [(n, m, gap) for gap, rows in TARGETS.items() for n in rows for m in rows[n]],
    "default": [
        *(("square", balls, None) for balls in (30, 100, 1000)),
        *((name, 7, None) for name in ("heart", "japan")),
        ("cube", 6, None),
        ("x^2 + y^2 + z^2 = 1", 12, None),
    ],
}
with open(Path(__file__).with_name("records.csv"), encoding="utf-8") as table:
    RECORDS = {(r["region"], int(r["balls"])): float(r["radius"]) for r in csv.DictReader(table)}


def size_and_check(result: covering.Result, path: Path) -> list[str]:
    """The last cells of a row: the seconds of the covering, the bound and the check, and the kB."""
    result.save(path)
    started = time.perf_counter()
    covering.verify(path)
    checked, bound = time.perf_counter() - started, result.times["bound"]
    times = [f"{result.seconds - bound:.1f}", f"{bound:.2f}", f"{checked:.2f}"]
    return [*times, f"{path.stat().st_size / 1000:,.0f}"]


def ground_row(name: str, kilometres: float, arguments: argparse.Namespace) -> str:
    result = covering.cover(Path(arguments.data, "polygons", f"{name}.geojson"), radius=kilometres)
    cells = [name, f"{kilometres:g}", f"{len(result.centers):,}", f"{result.lower_balls:,}"]
    cells += size_and_check(result, Path(arguments.proofs, f"{name}-{kilometres:g}km.json"))
    return "| " + " | ".join(cells) + " |"


def row(name: str, balls: int, gap: float | None, arguments: argparse.Namespace) -> str:
    region = name
    if name in OUTLINES:
        region = covering.Region(Path(arguments.data, "polygons", f"{name}.geojson"), planar=True)
    limit = None if gap is None else arguments.time_limit
    result = covering.cover(region, balls, gap=gap, time_limit=limit)
    assert result.lower_radius <= RECORDS.get((name, balls), result.radius), "above a record"
    path = Path(arguments.proofs, f"{name if name.isidentifier() else 'sphere'}-{balls}.json")
    asked = f"{gap:g}" + ", missed" * (result.gap > gap) if gap else ""
    cells = [name, str(balls), asked, f"{result.gap:.2g}", *size_and_check(result, path)]
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="+", choices=[*TABLES, "ground"])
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
            if table == "ground":
                print(GROUND_HEADER)
                for name, kilometres in GROUND:
                    print(ground_row(name, kilometres, arguments), flush=True)
                continue
            print(HEADER)
            for name, balls, gap in TABLES[table]:
                is_chosen = not arguments.only or f"{name}-{balls}" in arguments.only
                if is_chosen and (arguments.data or name not in OUTLINES):
                    print(row(name, balls, gap, arguments), flush=True)


if __name__ == "__main__":
    main()
