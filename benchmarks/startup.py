"""The time of a whole command, with an empty kernel cache and with a full one, in two checkouts.

    python benchmarks/startup.py BASELINE ["solve heart -m 7" ...] [--first N] [--later N]

BASELINE is the folder of another checkout. The two take turns, and each time is a median. Python's
bytecode is written beforehand, as an installation does. CPU time includes all processes.
"""

import argparse
import compileall
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import CHECKOUT, checkout


def run(side: Path, command: str, cache: Path) -> tuple[float, float]:
    """Seconds on the wall clock, and of CPU time."""
    environment = os.environ | {"PYTHONPATH": str(side), "NUMBA_CACHE_DIR": str(cache)}
    words = [sys.executable, "-P", "-m", "covering", *shlex.split(command)]
    started, before = time.perf_counter(), os.times()
    subprocess.run(words, env=environment, check=True, capture_output=True)
    wall, after = time.perf_counter() - started, os.times()
    cpu = after.children_user + after.children_system
    return wall, cpu - before.children_user - before.children_system


def compare(baseline: Path, command: str, kind: str, caches: list[Path]) -> None:
    """One run of each side for each of the caches, in which they keep their kernels apart."""
    turns = [[run(side, command, cache) for side in (CHECKOUT, baseline)] for cache in caches]
    (wall, cpu), (old_wall, old_cpu) = (map(statistics.median, zip(*runs)) for runs in zip(*turns))
    print(
        f"| `{command}` | {kind} | {wall:.2f} | {old_wall:.2f} | {wall / old_wall:.0%} "
        f"| {cpu:.2f} | {old_cpu:.2f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("baseline", type=checkout)
    parser.add_argument("commands", nargs="*", default=["solve heart -m 7", "solve square -m 3"])
    parser.add_argument("--first", type=int, default=3, help="runs with an empty cache")
    parser.add_argument("--later", type=int, default=11, help="runs with a full one")
    arguments = parser.parse_args()
    if min(arguments.first, arguments.later) < 1:
        parser.error("each kind of run is needed at least once")
    for side in (CHECKOUT, arguments.baseline):
        compileall.compile_dir(side / "covering", quiet=1)
    print("| command | run | s | baseline, s | share | CPU, s | baseline's CPU, s |")
    for command in arguments.commands:
        with tempfile.TemporaryDirectory() as folder:
            caches = [Path(folder, str(number)) for number in range(arguments.first)]
            compare(arguments.baseline, command, "first", caches)
            compare(arguments.baseline, command, "later", caches[:1] * arguments.later)


if __name__ == "__main__":
    main()
