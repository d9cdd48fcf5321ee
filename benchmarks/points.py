"""Centres that stand anywhere, for lists of points: placed, proved and bounded.

    python benchmarks/points.py [u1060] [usa13509] [tenth] [million] --data FOLDER [--balls M ...]

FOLDER holds tsplib/. Each row runs in a process of its own, so that its memory is its own.
The radius is compared with the published one for centres among the points, or else with that of
centres put on the farthest point in turn.
"""

import argparse
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measuring import peak_megabytes

import covering


class Case(NamedTuple):
    balls: int
    published: float | None = None
    gap: str | None = None
    time_limit: float | None = None


U1060 = {10: 2273.08, 30: 1207.77, 50: 904.92}
TABLES = {
    "u1060": [Case(*row, *effort) for effort in ((), ("3%", 60)) for row in U1060.items()],
    "usa13509": [Case(100)],
    "tenth": [Case(10), Case(100), Case(1000)],
    "million": [Case(10), Case(100), Case(1000)],
}
RANDOM_POINTS = {"tenth": 100_000, "million": 1_000_000}
HEADER = (
    "points | balls | asked | radius | share of the other | gap "
    "| search, s | proof, s | bound, s | all, s | MB"
)


def points_of(name: str, folder: Path) -> np.ndarray:
    if name in RANDOM_POINTS:
        return np.random.default_rng(0).random((RANDOM_POINTS[name], 2))
    text = (folder / "tsplib" / f"{name}.tsp").read_text()
    words = text.split("NODE_COORD_SECTION")[1].split("EOF")[0].split()
    return np.array(words, float).reshape(-1, 3)[:, 1:]


def farthest_first_radius(points: np.ndarray, balls: int) -> float:
    places, gaps = points @ np.array([1, 1j]), np.full(len(points), np.inf)
    for _ in range(balls):
        gaps = np.minimum(gaps, np.abs(places - places[gaps.argmax()]))
    return float(gaps.max())


def row(name: str, case: Case, folder: Path, jobs: int | None) -> str:
    points = points_of(name, folder)
    covering.cover(covering.Region(points[:200], geometry="points"), 5, jobs=1)  # Loads kernels.
    started = time.perf_counter()
    region = covering.Region(points, geometry="points")
    result = covering.cover(region, case.balls, gap=case.gap, time_limit=case.time_limit, jobs=jobs)
    seconds, megabytes = time.perf_counter() - started, peak_megabytes()
    assert result.proved
    other = case.published or farthest_first_radius(points, case.balls)
    asked = f"gap {case.gap} in {case.time_limit} s" if case.gap else ""
    cells = [name, case.balls, asked, f"{result.radius:.6g}", f"{result.radius / other:.1%}"]
    cells.append("none" if result.gap is None else f"{result.gap:.2%}")
    cells += [f"{result.times.get(stage, 0):.1f}" for stage in ("search", "proof", "bound")]
    return " | ".join(map(str, [*cells, f"{seconds:.1f}", f"{megabytes:.0f}"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)}; by default all")
    parser.add_argument("--data", type=Path, default=os.environ.get("COVERING_DATA", "data"))
    parser.add_argument("--balls", type=int, nargs="+", help="only the rows with so many")
    parser.add_argument("--jobs", type=int, help="by default, as in `cover`")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"there is no table {unknown.pop()}")
    print(f"| {HEADER} |\n|{' --- |' * len(HEADER.split('|'))}")
    for name in arguments.tables or TABLES:
        for case in TABLES[name]:
            if case.balls in (arguments.balls or [case.balls]):
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    line = pool.submit(row, name, case, arguments.data, arguments.jobs).result()
                print(f"| {line} |", flush=True)


if __name__ == "__main__":
    main()
