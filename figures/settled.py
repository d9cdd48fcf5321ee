"""Draw the settled coverings with their nets, and print their radii for docs/settled.md.

    python benchmarks/optimal.py further --proofs FOLDER
    python figures/settled.py FOLDER

Each file is checked again as it is read.
"""

import argparse
import math
from fractions import Fraction
from pathlib import Path

from PIL import Image

import covering

HERE = Path(__file__).parent
COUNTS = {"square": 20, "triangle": 21, "disk": 20}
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
    results = [covering.load(folder / f"{name}-{m}.json") for m in range(1, COUNTS[name] + 1)]
    path = HERE / f"settled_{name}.png"
    covering.plot(results, path, kind="bound", title="", size="19cm", dpi=160)
    Image.open(path).convert("RGB").quantize(COLORS).save(path, optimize=True)
    return list(map(radius_text, results))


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
