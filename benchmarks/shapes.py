"""Many copies of other shapes, placed and proved, against as many equal balls in the same run.

    python benchmarks/shapes.py [--data FOLDER] [--jobs N] [sizes] [newton]

`sizes` needs FOLDER, with the countries in polygons/. `newton` compares that with the search.
"""

import argparse
import os
from pathlib import Path

import covering

UNEQUAL = [1 + k % 5 / 4 for k in range(100)]
THREE_OVER_THE_DISK = {
    "squares": {"shape": "square"},
    "turning squares": {"shape": "square", "turn": True},
    "turning ellipses": {"shape": "x^2 + 4y^2 <= 1", "turn": True},
    "unequal disks": {"sizes": [1, 1.1, 1.2]},
}


def sizes(data: Path, jobs: int) -> None:
    poland, japan = (data / "polygons" / f"{name}.geojson" for name in ("poland", "japan"))
    cases = [
        ("unequal disks over Poland", poland, 100, {"sizes": UNEQUAL}),
        ("unequal disks over Japan", japan, 100, {"sizes": UNEQUAL}),
        ("squares over the disk", "disk", 100, {"shape": "square"}),
        ("squares over the heart", "heart", 100, {"shape": "square"}),
        ("ellipses over the disk", "disk", 30, {"shape": "x^2 + 4y^2 <= 1"}),
        ("ellipsoids over the ball", "ball", 20, {"shape": "x^2 + 4y^2 + 2z^2 <= 1"}),
        ("cubes over the ball", "ball", 20, {"shape": "cube"}),
    ]
    print("| copies | proved radius | gap | seconds | against equal balls |\n" + "| --- " * 5 + "|")
    for name, region, count, options in cases:
        covering.cover(region, 2, starts=1, shape=options.get("shape"))  # Loads the kernels.
        shapes, balls = (covering.cover(region, count, jobs=jobs, **own) for own in (options, {}))
        radius = f"{shapes.radius:.7f}" if shapes.proved else "not proved"
        times = f"{shapes.seconds:.1f} | {shapes.seconds / balls.seconds:.1f} times"
        print(f"| {count} {name} | {radius} | {shapes.gap:.0%} | {times} |", flush=True)


def newton(jobs: int) -> None:
    print(
        "| three over the disk | search | newton | excess | seconds of each |\n"
        + "| --- " * 5
        + "|"
    )
    for name, options in THREE_OVER_THE_DISK.items():
        found, solved = (
            covering.cover("disk", 3, method=method, jobs=jobs, **options)
            for method in ("search", "newton")
        )
        assert found.proved and solved.proved
        radii = (
            f"{found.radius:.9f} | {solved.radius:.9f} | {solved.radius / found.radius - 1:+.0e}"
        )
        print(f"| {name} | {radii} | {found.seconds:.1f}, {solved.seconds:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", default=["sizes", "newton"])
    parser.add_argument("--data", type=Path, default=os.environ.get("COVERING_DATA"))
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    if "sizes" in arguments.tables:
        if arguments.data is None:
            parser.error("give the folder of polygons/ as --data or COVERING_DATA")
        sizes(arguments.data, arguments.jobs)
    if "newton" in arguments.tables:
        newton(arguments.jobs)


if __name__ == "__main__":
    main()
