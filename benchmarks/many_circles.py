"""Circles of a given radius on countries, against a plain hexagonal grid and the area bound.

    python benchmarks/many_circles.py [short] [default] [large] --data FOLDER [--only NAME]

FOLDER holds polygons/, with Natural Earth's 1:110m countries. All runs are in one process.
"""

import argparse
import math
import os
import time
from pathlib import Path

import pyproj
import shapely
from measuring import peak_megabytes

import covering

# The country, the radius in kilometres, and the circles of one plain hexagonal grid on the ground.
CASES = [
    ("poland", 10, 1282),
    ("japan", 8, 2735),
    ("south_africa", 10, 4921),
    ("croatia", 2, 5907),
    ("vietnam", 3, 14_993),
    ("south_africa", 2.5, 75_981),
]
TABLES = {
    "short": [(*case, 1.0) for case in CASES],
    "default": [(*case, None) for case in CASES[:3]],
    "large": [("south_africa", 7.9, None, None), (*CASES[-1], None)],
}
HEADER = "outline | radius, km | limit, s | grid | bound | circles | share of the way | search, s"


def area_bound(path: Path, radius: float) -> float:
    """The area on the ground, over that of a hexagon in the circle."""
    outline = shapely.orient_polygons(
        shapely.segmentize(shapely.from_geojson(path.read_text()), 0.1)
    )
    square_metres = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(outline)[0]
    return square_metres / 1e6 / (math.sqrt(6.75) * radius**2)


def row(path: Path, radius: float, grid: int | None, limit: float | None, proof: bool) -> str:
    started = time.process_time()
    result = covering.cover(path, radius=radius, time_limit=limit, proof=proof, jobs=1)
    assert result.proved == proof and result.radius <= radius
    seconds, bound, count = (
        time.process_time() - started,
        area_bound(path, radius),
        len(result.centers),
    )
    share = f"{(grid - count) / (grid - bound):.0%}" if grid else ""
    cells = [path.stem, radius, limit or "none", f"{grid:,}" if grid else "", f"{bound:,.0f}"]
    cells += [f"{count:,}", share, f"{result.times['search']:.1f}"]
    cells += (
        [f"{result.times['proof']:.1f}", f"{seconds:.0f}", f"{peak_megabytes():.0f}"]
        if proof
        else []
    )
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", default=["short"], metavar="TABLE")
    parser.add_argument("--data", type=Path, default=os.environ.get("COVERING_DATA"))
    parser.add_argument("--only", help="the name of one country")
    arguments = parser.parse_args()
    if arguments.data is None:
        parser.error("give the folder of polygons/ as --data or COVERING_DATA")
    covering.cover("square", radius=0.04, starts=1, jobs=1)  # Compiles or loads the kernels.
    for table in arguments.tables:
        proof = table != "short"
        header = HEADER + " | proof, s | processor s in all | peak MB so far" * proof
        print(f"\n| {header} |\n" + "| --- " * (header.count("|") + 1) + "|")
        for name, *case in TABLES[table]:
            if arguments.only in (None, name):
                path = arguments.data / "polygons" / f"{name}.geojson"
                print(row(path, *case, proof), flush=True)


if __name__ == "__main__":
    main()
