"""Draw the settled coverings with their nets, and print their radii for docs/settled.md.

    python benchmarks/optimal.py further --proofs FOLDER
    python figures/settled.py FOLDER

Each file is checked again as it is read.
"""

import argparse
import math
from fractions import Fraction
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import covering

HERE = Path(__file__).parent
COUNTS = {"square": 20, "triangle": 21, "disk": 20}
COLUMNS = {"square": 5, "triangle": 7, "disk": 5}
PLACES = 30
COLORS = 128
"""A palette makes the files a third as large."""


def radius_text(result: covering.Result) -> str:
    """Both bounds, or the decimal places to which both round."""
    lower, square = result.claim.lower_bound().radius, result.exact[1]
    nearest = round(lower * 10**PLACES)
    if square < Fraction(2 * nearest + 1, 2 * 10**PLACES) ** 2:
        return f"0.{nearest:0{PLACES}}"
    low, high = math.floor(result.lower_radius * 1e7), math.ceil(result.radius * 1e7)
    return f"{low / 1e7:.7f} to {high / 1e7:.7f}"


def draw(name: str, folder: Path) -> list[str]:
    columns, texts = COLUMNS[name], []
    rows = math.ceil(COUNTS[name] / columns)
    figure = Figure((10, 10.4 * rows / columns), layout="constrained")
    for balls, axes in enumerate(figure.subplots(rows, columns).flat, 1):
        result = covering.load(folder / f"{name}-{balls}.json")
        covering.plot(result, kind="bound", title=str(balls), ax=axes)
        axes.get_legend().remove()
        axes.set_axis_off()
        for line in axes.lines:
            line.set_markersize(3)
        for lines in axes.collections:
            lines.set_linewidth(0.6 * lines.get_linewidth()[0])
        texts.append(radius_text(result))
    figure.savefig(path := HERE / f"settled_{name}.png", dpi=120)
    Image.open(path).convert("RGB").quantize(COLORS).save(path, optimize=True)
    return texts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    texts = {name: draw(name, folder) for name in COUNTS}
    print("| balls | " + " | ".join(COUNTS) + " |\n" + "| --- " * 4 + "|")
    for row in range(max(COUNTS.values())):
        cells = [own[row] if row < len(own) else "" for own in texts.values()]
        print(f"| {row + 1} | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main()
