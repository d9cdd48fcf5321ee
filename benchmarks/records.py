"""Proved radii of the search against the best known ones, a Voronoi iteration and closed forms.

    python benchmarks/records.py TABLE... [--only NAME] [--data FOLDER] [--proofs FOLDER] [--full]

The best known radii are in records.csv beside this file. Only `outlines` needs --data.
Each row runs with a short time limit first, and with longer ones only after a miss; `--full` uses
the longest alone. The reference decides only whether to run again: the search never sees it.
"""

import argparse
import csv
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import covering

# The best of 20 s of random starts of a Voronoi iteration that moves each centre to the centre of
# its cell's smallest enclosing circle, for 10 and for 30 disks.
VORONOI_ITERATION = {
    "poland": (1.4440060, 0.8123399),
    "croatia": (0.6547071, 0.3460005),
    "south_africa": (2.4660122, 1.3900911),
    "vietnam": (1.3035140, 0.7182821),
    "japan": (1.6385726, 0.8956253),
}
RECORDS = Path(__file__).with_name("records.csv")
# The formula, and its radius.
SPHERES = {
    "sphere": ("x^2 + y^2 + z^2 = 1", 1),
    "moved sphere": ("(x - 300)^2 + (y + 7)^2 + (z - 0.1)^2 = 7.29", 2.7),
}
CLOSED_FORMS = [
    ("ball", 4, math.sqrt(8) / 3),
    ("ball", 6, math.sqrt(2 / 3)),
    ("cube", 2, 3 / 4),
    ("cube", 8, math.sqrt(3) / 4),
    *(("x^2 + y^2 = 1", m, math.sin(math.pi / m)) for m in (2, 3, 5, 12)),
    *(("0 <= x <= 1", m, 1 / (2 * m)) for m in (1, 4, 25)),
    ("triangle", 3, 1 / (2 * math.sqrt(3))),
]


@dataclass(frozen=True)
class Row:
    name: str
    balls: int
    reference: float
    allowed: float
    """The relative excess that still counts as a hit."""
    limits: tuple[float | None, ...]
    """None stands for the default settings."""
    region: Path | str | None = None
    """An outline's file or a formula, unless the name is one that the package knows."""


def rows_of(table: str, data: Path) -> Iterator[Row]:
    if table == "others":
        yield from (Row(*case, 1e-5, (None,)) for case in CLOSED_FORMS)
    elif table == "outlines":
        for name, radii in VORONOI_ITERATION.items():
            path = data / "polygons" / f"{name}.geojson"
            yield from (Row(name, m, r, 0.0, (5, 20), path) for m, r in zip((10, 30), radii))
    else:
        for record in csv.DictReader(RECORDS.read_text().splitlines()):
            name, balls, radius = record["region"], int(record["balls"]), float(record["radius"])
            if name == "sphere":
                for label, (formula, size) in SPHERES.items() if table == "sphere" else ():
                    yield Row(label, balls, size * radius, 1e-3, (15, 60), formula)
            elif table == "few" and balls <= 12:
                yield Row(name, balls, radius, 1e-6, (None, 60))
            elif table == "dozens" and 12 < balls < 40:
                yield Row(name, balls, radius, 1e-6, (3, 10, 60))
            elif table == "many" and balls >= 40:
                yield Row(name, balls, radius, 5e-3, (15, 120))


def run(row: Row, is_full: bool, proofs: Path | None) -> bool:
    is_outline = isinstance(row.region, Path)
    region = covering.Region(row.region, planar=True) if is_outline else row.region or row.name
    for limit in row.limits[-1:] if is_full else row.limits:
        result = covering.cover(region, row.balls, method="search", time_limit=limit)
        excess = (result.radius or math.inf) / row.reference - 1
        if is_hit := result.proved and excess <= row.allowed:
            break
    verdict = "not proved" if not result.proved else "hit" if is_hit else "MISS"
    if is_hit and excess < -1e-7 and not is_outline:
        verdict = "below"
        if proofs is not None and excess < -(1e-6 if row.region else 1e-3):
            result.save(proofs / f"{row.name}-{row.balls}.json")
    print(
        f"| {row.name} | {row.balls} | {result.radius:.9f} | {row.reference:.9f} | {excess:+.1e} "
        f"| {limit or 'default'} | {result.seconds:.1f} | {verdict} |",
        flush=True,
    )
    return is_hit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    tables = "few (up to 12 balls), dozens, many (40 to 100), sphere, outlines, others"
    parser.add_argument("tables", nargs="*", default=["few"], metavar="TABLE", help=tables)
    parser.add_argument("--only", help="a region's name, such as disk, or disk:27 for one row")
    parser.add_argument("--data", type=Path, default=os.environ.get("COVERING_DATA"))
    parser.add_argument("--proofs", type=Path, help="keep those that are clearly below a record")
    parser.add_argument("--full", action="store_true")
    arguments = parser.parse_args()
    if arguments.data is None and "outlines" in arguments.tables:
        parser.error("give the folder of polygons/ as --data or COVERING_DATA")
    if arguments.proofs is not None:
        arguments.proofs.mkdir(parents=True, exist_ok=True)
    covering.cover("disk", 3, method="search", starts=1)  # Compiles or loads the kernels.
    for table in arguments.tables:
        print("\n| region | balls | proved radius | reference | excess | limit | seconds | |")
        print("| --- " * 8 + "|")
        rows = [
            row
            for row in rows_of(table, arguments.data)
            if arguments.only in (None, row.name, f"{row.name}:{row.balls}")
        ]
        hits = [run(row, arguments.full, arguments.proofs) for row in rows]
        print(f"\n{table}: {sum(hits)} of {len(hits)} reached")


if __name__ == "__main__":
    main()
