"""Draw the manual's coverings, and the radius per iteration behind Table 1.

    python figures/draw.py           the iterations at 2d = 4, 6 and 8, with a tenth of the steps
    python figures/draw.py --full    those at 2d = 4 to 16, with the paper's budget

The iterations come from models/table1.py, and rows that it has finished are reused.
"""

import argparse
import itertools
import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

import covering

HERE = Path(__file__).parent
MODELS = HERE.parent / "models"
TABLE = MODELS / "table1.py"
OPTIMUM = 0.75
TORUS = "(x^2 + y^2 + z^2 + 0.84)^2 <= 4(x^2 + y^2)"

plot = partial(covering.plot, size="8cm", dpi=220)


def draw_coverings(folder: Path) -> None:
    for name, balls in (("disk", 3), ("heart", 3), ("heart", 7)):
        result = covering.cover(name, balls, gap=0.001)
        print(result)
        plot(result, folder / f"{name}_{balls}.png")
    plot(result, folder / "heart_7_cells.png", kind="cells")
    plot(result, folder / "heart_7_bound.png", kind="bound")
    plot(covering.cover("square", 8), folder / "square_8_net.png", kind="bound")
    squares = covering.cover("square", 13, shape="square", turn=True)
    print(squares)
    plot(squares, folder / "squares_13.png")
    torus = covering.cover(TORUS, 6)
    plot(torus, folder / "torus_6.png", title="")
    plot(torus, folder / "torus_6_cells.png", kind="cells", title="")


def draw_masts(path: Path) -> None:
    """The fewest masts for the island's villages and its road, and the best three."""
    villages = covering.Region(MODELS / "villages.csv", geometry="points", weight="population")
    region, sites = villages | MODELS / "road.geojson", MODELS / "mast_sites.csv"
    figure = Figure((7, 4.4), layout="constrained")
    for axes, balls in zip(figure.subplots(1, 2), (None, 3)):
        covering.plot(covering.cover(region, balls, radius="25km", sites=sites), ax=axes)
    figure.savefig(path, dpi=200)


def histories(full: bool, rows: Path) -> dict[int, np.ndarray]:
    degrees = range(4, 17 if full else 9, 2)
    options = ["--folder", rows, "--degrees", *map(str, degrees), *["--full"] * full]
    subprocess.run([sys.executable, TABLE, *options], check=True)
    paths = {degree: rows / f"spg{'-full' * full}-{degree}.json" for degree in degrees}
    return {d: np.array(json.loads(path.read_text())["history"]) for d, path in paths.items()}


def draw_iterations(runs: dict[int, np.ndarray], full: bool, path: Path) -> None:
    """Figure 1 of the paper, with the infeasibility below it."""
    figure = Figure((7, 6), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    colors = colormaps["viridis"](np.linspace(0.8, 0, len(runs)))
    dashes = itertools.cycle(["-", "--", "-.", ":"])
    for (degree, history), color, dash in zip(runs.items(), colors, dashes):
        upper.plot(history[:, 0], dash, color=color, label=f"2d = {degree}")
        lower.semilogy(history[:, 1], dash, color=color)
    upper.axhline(OPTIMUM, color="black", linewidth=0.8)
    upper.annotate("optimum", (0, OPTIMUM), (0, 3), textcoords="offset points")
    upper.set(ylim=(0.74, 0.84), ylabel="radius squared")
    steps = "" if full else ", a tenth of the steps"
    upper.set_title(f"The disk by 3 disks: the published model and method{steps}", fontsize=11)
    upper.legend(ncols=2)
    lower.set(xlabel="outer iteration", ylabel="infeasibility")
    figure.savefig(path, dpi=150)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--full", action="store_true", help="use the paper's budget")
    parser.add_argument("--rows", type=Path, default=TABLE.with_name("table1-rows"))
    arguments = parser.parse_args()
    draw_coverings(HERE)
    draw_masts(HERE / "island_masts.png")
    runs = histories(arguments.full, arguments.rows)
    draw_iterations(runs, arguments.full, HERE / "radius_per_iteration.png")


if __name__ == "__main__":
    main()
