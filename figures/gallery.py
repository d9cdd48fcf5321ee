"""Draw every kind of picture at a journal's width and at the default size, with contact sheets.

    python figures/gallery.py FOLDER            all of them
    python figures/gallery.py FOLDER ball map   those whose names hold one of these words

The results are kept in FOLDER/results, and reused.
"""

import argparse
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import covering

MODELS = Path(__file__).parents[1] / "models"
ISLAND, TOWERS = MODELS / "island.kml", MODELS / "towers.csv"
SITES = MODELS / "mast_sites.csv"
TORUS = "(x^2 + y^2 + z^2 + 0.84)^2 <= 4(x^2 + y^2)"
SIZES = {"8cm": "8cm", "default": None}
SHEET_COLUMNS, SHEET_ROWS, SHEET_CELL = 3, 2, 660

cover = partial(covering.cover, jobs=1, starts=2, time_limit=10)
check = partial(covering.check, jobs=1, time_limit=60)


def grid(*counts: int) -> np.ndarray:
    """The middles of so many equal boxes along each side of the unit cube."""
    ticks = [(np.arange(count) + 0.5) / count for count in counts]
    return np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, len(counts)).round(6)


def grid_in_ball() -> np.ndarray:
    points = 2.1 * grid(18, 18, 18) - 1.05
    return points[np.argsort(np.linalg.norm(points, axis=1))[:3000]].round(6)


def villages_and_road() -> covering.Region:
    villages = covering.Region(MODELS / "villages.csv", geometry="points", weight="population")
    return villages | MODELS / "road.geojson"


def cloud(count: int, dimension: int) -> covering.Region:
    points = np.random.default_rng(0).normal(size=(count, dimension)).round(4)
    return covering.Region(points, geometry="points")


RESULTS: dict[str, Callable[[], covering.Result]] = {
    "line-3": lambda: cover("0 <= x <= 1 or 1.5 <= x <= 3.2", 3),
    "line-3000": lambda: check("0 <= x <= 1", grid(3000)),
    "line-shapes": lambda: check("0 <= x <= 5", grid(3) * 4, shape="-1<=x<=1 or 2<=x<=3"),
    "heart-3": lambda: cover("heart", 3),
    "heart-3000": lambda: cover("heart", 3000),
    "square-net": lambda: cover("square", 8),
    "square-boxes": lambda: cover("square", 300, time_limit=4),
    "squares-3": lambda: cover("triangle", 3, shape="square", turn=True),
    "squares-3000": lambda: check("square", grid(60, 50), 0.021, shape="square"),
    "far-site": lambda: check("disk", [(0, 0), (0.5, 0), (-2.9, 1), (-70, 9)], 0.9),
    "newton-2": lambda: cover("disk", 2, method="newton"),
    "newton-3": lambda: cover("disk", 3, method="newton"),
    "map-3": lambda: check(ISLAND, TOWERS, "19mi"),
    "map-kept": lambda: cover(ISLAND, radius="19mi", keep=TOWERS),
    "map-3000": lambda: cover(ISLAND, radius="1055m"),
    "ball-3": lambda: cover("ball", 3),
    "ball-3000": lambda: check("ball", grid_in_ball(), 0.16, time_limit=5),
    "cube-3": lambda: cover("cube", 3),
    "cube-14": lambda: cover("cube", 14),
    "cube-3000": lambda: check("cube", grid(15, 20, 10), 0.066, time_limit=5),
    "cube-missed": lambda: check("cube", grid(2, 2, 2), 0.36),
    "cubes-3": lambda: check("ball", grid(3, 1, 1) * 1.6 - 0.8, 2.05, shape="cube"),
    "cubes-3000": lambda: check("ball", grid_in_ball(), 0.12, shape="cube", time_limit=5),
    "ellipsoids-3": lambda: cover("cube", 3, shape="x^2 + y^2 + 4z^2 <= 1"),
    "torus-6": lambda: cover(TORUS, 6, proof=False),
    "sphere-12": lambda: cover("x^2 + y^2 + z^2 = 1", 12, proof=False),
    "curve-5": lambda: cover("x^2 + y^2 = 1 and z = x^2 - y^2", 5, proof=False),
    "masts": lambda: cover(villages_and_road(), radius="25km", sites=SITES),
    "masts-short": lambda: cover(villages_and_road(), radius="12km", sites=SITES),
    "masts-on-land": lambda: cover(villages_and_road(), 5, sites=ISLAND),
    "masts-budget": lambda: cover(villages_and_road() | ISLAND, 3, radius="25km", sites=SITES),
    "cloud-line": lambda: cover(cloud(30, 1), 3, radius=0.3),
    "cloud-plane": lambda: cover(cloud(100_000, 2), 3, radius=1),
    "cloud-space": lambda: cover(cloud(200, 3), 3, radius=1.5),
    **{f"disk-{m}": partial(cover, "disk", m, proof=m != 6) for m in range(1, 10)},
    **{f"island-{m}": partial(cover, ISLAND, m, time_limit=2) for m in range(3, 7)},
}
PANELS = {
    "disks": [f"disk-{m}" for m in range(1, 10)],
    "islands": [f"island-{m}" for m in range(3, 7)],
    "lines": ["line-3", "line-3000"],
    "hearts": ["heart-3", "heart-3000"],
    "solids": ["cube-3", "cube-14", "cube-3000"],
    "newtons": ["newton-2", "newton-3"],
}
PICTURES = {
    "region": "line-3 heart-3 map-3 cube-3 torus-6 curve-5",
    "covering": " ".join(name for name in RESULTS if not name.startswith(("disk", "isl", "newt"))),
    "cells": "line-3 line-3000 heart-3 heart-3000 map-kept map-3000 ball-3 ball-3000 cube-14 "
    "cube-3000 torus-6 curve-5 masts cloud-plane cloud-space",
    "bound": "line-3 heart-3 heart-3000 square-net square-boxes map-kept ball-3 cube-14 masts",
    "history": "newton-3 newtons",
    "panel": "disks islands lines hearts solids",
    "panel-cells": "disks",
    "panel-bound": "disks",
    "radii": "disks islands hearts solids",
}


@cache
def subject_of(name: str, folder: Path) -> Any:
    if name in PANELS:
        return [subject_of(own, folder) for own in PANELS[name]]
    path = folder / "results" / f"{name}.json"
    if not path.exists():
        RESULTS[name]().save(path)
    return covering.load(path)


def draw(picture: str, name: str, folder: Path) -> None:
    subject, kind = subject_of(name, folder), picture.removeprefix("panel-")
    subject = subject.region if kind == "region" else subject
    kind = "covering" if kind in ("region", "panel") else kind
    for label, size in SIZES.items():
        started = time.process_time()
        covering.plot(subject, folder / label / f"{picture}_{name}.png", kind=kind, size=size)
        print(f"{picture:12}{name:14}{label:8}{time.process_time() - started:6.1f} s", flush=True)


def draw_sheets(paths: list[Path], stem: Path) -> None:
    each = SHEET_COLUMNS * SHEET_ROWS
    for start in range(0, len(paths), each):
        sheet = Image.new("RGB", (SHEET_COLUMNS * SHEET_CELL, SHEET_ROWS * SHEET_CELL), "silver")
        for number, path in enumerate(paths[start : start + each]):
            row, column = divmod(number, SHEET_COLUMNS)
            with Image.open(path) as picture:
                picture.thumbnail((SHEET_CELL - 8, SHEET_CELL - 8), Image.Resampling.LANCZOS)
                sheet.paste(picture, (column * SHEET_CELL + 4, row * SHEET_CELL + 4))
        sheet.save(f"{stem}-{start // each + 1:02}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("words", nargs="*", default=[""])
    arguments = parser.parse_args()
    folder = arguments.folder
    for part in ("results", *SIZES):
        (folder / part).mkdir(parents=True, exist_ok=True)
    pairs = [(picture, name) for picture, names in PICTURES.items() for name in names.split()]
    pairs = [pair for pair in pairs if any(word in "_".join(pair) for word in arguments.words)]
    for picture, name in pairs:
        draw(picture, name, folder)
    for label in SIZES:
        paths = [folder / label / f"{picture}_{name}.png" for picture, name in pairs]
        draw_sheets(paths, folder / f"sheet-{label}")


if __name__ == "__main__":
    main()
