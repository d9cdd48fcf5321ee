"""Lower bounds on random regions with slivers, spikes and specks, in the plane and on the ground.

    python benchmarks/slivers.py [--count 200] [--first 0] [--verbose]

Each region must get a lower bound that survives saving and loading, and that is not above the
radius of its own covering or of a second search. The tests run the first few.
"""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj
import shapely
from shapely import affinity

import covering
from covering.regions.region import projection_of

KINDS = ("plane", "ground", "plane", "ground", "formula")
BALLS = (1, 2, 2, 3, 4, 5, 7, 12, 25, 60)


def thin_part(random: np.random.Generator, least_power: int) -> shapely.Polygon:
    """A spike out of the middle, a sliver or a speck, from 10^least_power to 0.01 wide."""
    width, length = 10 ** random.uniform(least_power, -2), random.uniform(1, 5)
    kind = random.choice(["spike", "sliver", "speck"])
    if kind == "spike":
        part = shapely.Polygon([(0, 0), (length, 0), (0, width)])
    elif kind == "sliver":
        part = shapely.Polygon([(1.5, 0), (1.5, length), (1.5 + width, length / 3)])
    else:
        part = shapely.Polygon([(length, 0), (length + width, 0), (length, width)])
    return affinity.rotate(part, random.uniform(0, 360), origin=(0, 0))


def outline(random: np.random.Generator) -> shapely.Geometry:
    """Some thin parts, mostly about a star."""
    parts = [thin_part(random, -13) for _ in range(random.integers(1, 5))]
    if random.random() < 0.85:
        turns = (np.arange(9) + random.random(9)) * 2 * np.pi / 9
        spokes = np.column_stack([np.cos(turns), np.sin(turns)])
        parts.append(shapely.Polygon(random.uniform(0.3, 1, (9, 1)) * spokes))
    else:  # On the ground, a region of nothing but specks below a millimetre counts as points.
        parts.append(thin_part(random, -5))
    return shapely.union_all(parts)


def formula(random: np.random.Generator) -> str:
    """A disk with a wedge, a cusp, a thin ring or a tiny disk."""

    def part() -> str:
        width, length = f"1e-{random.integers(2, 9)}", random.integers(2, 6)
        a, b = random.uniform(-1, 1, 2).round(3)
        along, across = f"(x + {a} y)", f"(y - {a} x + {b})"
        choices = [
            f"0 <= {across} <= {width} ({length} - {along}) and {along} >= 0",
            f"{across}^2 <= ({length} - {along})^3 / 1000 and {along} >= 0",
            f"1 <= (x - {length})^2 + (y + {b})^2 <= 1 + {width}",
            f"(x + {length})^2 + (y + {a})^2 <= ({width})^2",
        ]
        return f"({random.choice(choices)})"

    parts = ["x^2 + y^2 <= 1", *(part() for _ in range(random.integers(1, 3)))]
    return f"({' or '.join(parts)}) and -9 <= x <= 9 and -9 <= y <= 9"


def region_of(kind: str, random: np.random.Generator) -> covering.Region:
    if kind == "formula":
        return covering.Region(formula(random))
    if kind == "plane":
        return covering.Region(outline(random))
    size, east, north = (
        10 ** random.uniform(-3, 0),
        random.uniform(-170, 170),
        random.uniform(-70, 70),
    )
    degrees = affinity.affine_transform(outline(random), [size, 0, 0, size, east, north])
    return covering.Region(degrees, planar=False)


def ground_radius(result: covering.Result) -> float:
    """The geodesic kilometres that the centres need for the outline's vertices."""
    vertices = shapely.get_coordinates(projection_of(result.region).outline)
    starts, ends = np.broadcast_arrays(vertices[:, None], result.centers)
    metres = pyproj.Geod(ellps="WGS84").inv(*starts.reshape(-1, 2).T, *ends.reshape(-1, 2).T)[2]
    return metres.reshape(len(vertices), -1).min(axis=1).max() / 1000


class Row(NamedTuple):
    kind: str
    balls: int
    gap: float | None
    seconds: float
    """Of the bound's stage."""
    fault: str


def row(seed: int, folder: Path) -> Row:
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    balls = int(random.choice(BALLS))
    with warnings.catch_warnings(action="ignore"):  # Thin parts are often repaired, with a note.
        region = region_of(kind, random)
        result = covering.cover(region, balls, starts=2, jobs=1, save=folder / "result.json")
        rival = covering.cover(region, balls, starts=3, seed=1, jobs=1, proof=False)
        loaded = covering.load(folder / "result.json")
    fault = ""
    if result.lower_radius is None or "our fault" in result.message:
        fault = result.message
    elif result.lower_radius > min(result.radius, rival.radius):
        fault = "the bound is above a covering"
    elif kind == "ground" and ground_radius(result) > result.radius:
        fault = "the covering misses a vertex"
    elif loaded.lower_radius != result.lower_radius:
        fault = "the saved bound is another"
    return Row(kind, balls, result.gap, result.times.get("bound", 0.0), fault)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--verbose", action="store_true")
    arguments = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.first, arguments.first + arguments.count):
            rows.append(row(seed, Path(folder)))
            if rows[-1].fault or arguments.verbose:
                print(seed, rows[-1], flush=True)
    print("| regions | count | sound bounds | median gap | worst gap | longest bound, s |")
    print("| --- | --- | --- | --- | --- | --- |")
    for kind in dict.fromkeys(own.kind for own in rows):
        chosen = [own for own in rows if own.kind == kind]
        gaps = [1.0 if own.gap is None else own.gap for own in chosen]
        sound = sum(not own.fault for own in chosen)
        figures = f"{np.median(gaps):.2g} | {max(gaps):.2g} | {max(r.seconds for r in chosen):.1f}"
        print(f"| {kind} | {len(chosen)} | {sound} | {figures} |")
    sys.exit(any(own.fault for own in rows))


if __name__ == "__main__":
    main()
