"""How the benchmarks take time and memory."""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")
CHECKOUT = Path(__file__).resolve().parents[1]


def best_time(work: Callable[[], Result], repeats: int = 3) -> tuple[float, Result]:
    """The least processor time of some runs, and the last result."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


def best_times(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """The jobs take turns, so that a busy spell of the machine slows all alike."""
    times = [[best_time(job, 1)[0] for job in jobs] for _ in range(repeats)]
    return [min(column) for column in zip(*times)]


def add_baseline(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--baseline", type=checkout, help="another checkout, in place of the peer")
    parser.add_argument("--one-side", action="store_true", help=argparse.SUPPRESS)


def checkout(name: str) -> Path:
    if not Path(name, "covering", "__init__.py").is_file():
        raise argparse.ArgumentTypeError(f"{name} is not a checkout")
    return Path(name).resolve()


def beside_baseline(
    arguments: argparse.Namespace, jobs: dict[str, Callable[[], object]], rounds: int = 5
) -> None:
    """Print each job's least time in both checkouts. They run this script in turns."""
    if arguments.one_side:
        print(json.dumps(best_times(*jobs.values(), repeats=7)))
        return

    def times_in(side: Path) -> list[float]:
        words = [sys.executable, *sys.argv, "--one-side"]
        return json.loads(subprocess.check_output(words, env=os.environ | {"PYTHONPATH": side}))

    turns = [[times_in(side) for side in (CHECKOUT, arguments.baseline)] for _ in range(rounds)]
    ours, theirs = (map(min, zip(*runs)) for runs in zip(*turns))
    print("| | ms | baseline, ms | share |")
    for name, own, other in zip(jobs, ours, theirs):
        print(f"| {name} | {own * 1e3:.1f} | {other * 1e3:.1f} | {own / other:.0%} |")


def peak_megabytes() -> float:
    """Of this process, so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
