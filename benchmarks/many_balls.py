"""The methods newton and spg with up to a hundred balls.

    python benchmarks/many_balls.py shaken [--method M] [--balls 25 30 100] [--seeds N]
    python benchmarks/many_balls.py own [--balls 20 30] [--seeds N]

`shaken` starts from the search's centres, each moved by 2% of the radius in a random direction.
`own` uses the method's own starts. The reference is the record where there is one, and for `shaken`
always the search's radius. `--baseline FOLDER` runs another checkout too, for the first seed.
"""

import argparse
import csv
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from measuring import CHECKOUT, checkout
from sides import Covered, Side

import covering

SHAKE = 0.02
BALLS = {"shaken": [25, 30, 100], "own": [20, 30]}
TIME_LIMITS = {"shaken": 60, "own": 30}


def records() -> dict[tuple[str, int], float]:
    with Path(__file__).with_name("records.csv").open() as file:
        return {(r["region"], int(r["balls"])): float(r["radius"]) for r in csv.DictReader(file)}


def shaken(found: covering.Result, seed: int) -> list[list[float]]:
    directions = np.random.default_rng(seed).standard_normal(found.centers.shape)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return (found.centers + SHAKE * found.radius * directions).tolist()


def cells(runs: list[Covered], reference: float) -> str:
    """The worst radius, all statuses, the median and the longest time, and the peak memory."""
    excess = max(run.radius for run in runs) / reference - 1
    statuses = ", ".join(sorted({run.status for run in runs}))
    seconds = [run.seconds for run in runs]
    times = f"{np.median(seconds):.1f} | {max(seconds):.1f}"
    return f"{excess:.1e} | {statuses} | {times} | {runs[-1].megabytes:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("starts", choices=list(BALLS))
    parser.add_argument("--method", choices=["newton", "spg"], default="newton")
    parser.add_argument("--regions", nargs="+", default=["disk", "square", "heart"])
    parser.add_argument("--balls", type=int, nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--baseline", type=checkout)
    arguments = parser.parse_args()
    starts, method = arguments.starts, arguments.method
    heads = "excess | status | median, s | longest, s | MB"
    print(f"| region | balls | reference | {heads} |" + f" {heads} |" * bool(arguments.baseline))
    with ExitStack() as stack:
        folders = filter(None, [CHECKOUT, arguments.baseline])
        ours, *others = (stack.enter_context(Side(folder, [method])) for folder in folders)
        for balls in arguments.balls or BALLS[starts]:
            for region in arguments.regions:
                reference = records().get((region, balls)) if starts == "own" else None
                found = None if reference else covering.cover(region, balls, proof=False)
                reference = reference or found.radius
                common = {"region": region, "balls": balls, "method": method}
                calls = [
                    common
                    | {"time_limit": TIME_LIMITS[starts]}
                    | ({"seed": seed} if starts == "own" else {"start": shaken(found, seed)})
                    for seed in range(arguments.seeds)
                ]
                row = [cells([ours.cover(**call) for call in calls], reference)]
                row += [cells([other.cover(**calls[0])], reference) for other in others]
                print(f"| {region} | {balls} | {reference:.7f} | {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
