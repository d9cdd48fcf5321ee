"""A sweep beside single runs of the same counts, with proofs and lower bounds.

    python benchmarks/sweep.py [REGION [COUNTS]] [--seeds N]

Each side has a new process and all cores. Times are on the wall clock, from the first call to the
last result, so they include loading the kernels and starting the workers.
"""

import argparse
import json
import subprocess
import sys
import time

import covering
from covering.tasks.counts import read_counts

SAME_RADIUS = 1e-6
"""A proof adds up to this share to a radius."""


def work(side: str, region: str, counts: str, seed: int) -> None:
    cover, sweep = covering.cover, covering.sweep
    started = time.perf_counter()
    if side == "sweep":
        results = list(sweep(region, counts, seed=seed))
    else:
        results = [cover(region, count, seed=seed) for count in read_counts(counts)]
    seconds = time.perf_counter() - started
    assert all(result.proved for result in results)
    print(json.dumps([seconds, [result.radius for result in results]]))


def measured(side: str, region: str, counts: str, seed: int) -> tuple[float, list[float]]:
    command = [sys.executable, __file__, region, counts, "--side", side, "--seeds", str(seed)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("region", nargs="?", default="heart")
    parser.add_argument("counts", nargs="?", default="1..12")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--side", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    region, counts = arguments.region, arguments.counts
    if arguments.side:
        work(arguments.side, region, counts, arguments.seeds)
        return
    print("seed  singles    sweep  ratio  largest excess  counts that differ")
    for seed in range(arguments.seeds):
        alone, singles = measured("singles", region, counts, seed)
        together, swept = measured("sweep", region, counts, seed)
        excess = {m: a / b - 1 for m, a, b in zip(read_counts(counts), swept, singles)}
        differing = [f"{m}: {e:+.1e}" for m, e in excess.items() if abs(e) > SAME_RADIUS]
        print(
            f"{seed:4}  {alone:5.1f} s  {together:5.1f} s  {together / alone:5.2f}  "
            f"{max(excess.values()):14.1e}  {', '.join(differing) or 'none'}",
            flush=True,
        )


if __name__ == "__main__":
    main()
