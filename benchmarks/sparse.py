"""Three sparse problems from Wang, Magron, Lasserre and Mai (CS-TSSOS, ACM TOMS 48, 2022).

    python benchmarks/sparse.py [--problems NAME ...] [--sizes N ...] [--dense]

Each run of 20 variables lies in a unit ball. Times are CPU seconds from the text to the checked
proof. Sizes should rise, as the peak memory is that of the process so far.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

from measuring import best_time, peak_megabytes

import covering


def rosenbrock(n: int) -> str:
    return "1 + " + " + ".join(f"100(x{i} - x{i - 1}^2)^2 + (1 - x{i})^2" for i in range(2, n + 1))


def broyden(n: int) -> str:
    x = ["0", *(f"x{i}" for i in range(1, n + 1)), "0"]
    terms = (f"((3 - 2{x[i]}){x[i]} - {x[i - 1]} - 2*{x[i + 1]} + 1)^2" for i in range(1, n + 1))
    return " + ".join(terms)


def wood(n: int) -> str:
    term = (
        "100(x{1} - x{0}^2)^2 + (1 - x{0})^2 + 90(x{3} - x{2}^2)^2 + (1 - x{2})^2"
        " + 10(x{1} + x{3} - 2)^2 + (x{1} - x{3})^2/10"
    )
    return "1 + " + " + ".join(term.format(*range(i, i + 4)) for i in range(1, n - 2, 2))


def balls(n: int) -> str:
    runs = (range(first, min(first + 20, n + 1)) for first in range(1, n + 1, 20))
    return " and ".join(" + ".join(f"x{i}^2" for i in run) + " <= 1" for run in runs)


PROBLEMS = {"Rosenbrock": rosenbrock, "Broyden": broyden, "Wood": wood}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", default=list(PROBLEMS), choices=list(PROBLEMS))
    parser.add_argument("--sizes", nargs="*", type=int, default=[100, 1000])
    parser.add_argument("--dense", action="store_true", help="also compare with it at n = 12")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each dense run")
    arguments = parser.parse_args()
    covering.minimize(rosenbrock(8), balls(8))
    covering.minimize("x^4 - x")
    print("| problem | n | proved lower bound | upper bound | gap | s | file, MB | peak, MB |")
    print("| --- " * 8 + "|")
    for n in arguments.sizes:
        for name in arguments.problems:
            seconds, found = best_time(partial(covering.minimize, PROBLEMS[name](n), balls(n)), 1)
            with tempfile.TemporaryDirectory() as folder:
                found.save(path := Path(folder) / "bound.json")
                size = path.stat().st_size / 1e6
            print(
                f"| {name} | {n} | {found.lower:.5f} | {found.upper:.5f} "
                f"| {1 - found.lower / found.upper:.1e} | {seconds:.1f} | {size:.2f} "
                f"| {peak_megabytes():.0f} |",
                flush=True,
            )
    if arguments.dense:
        print("\n| problem, n = 12 | sparse, s | dense, s | ratio | sparse bound | dense bound |")
        print("| --- " * 6 + "|")
    for name in arguments.problems if arguments.dense else ():
        run = partial(covering.minimize, PROBLEMS[name](12), balls(12), time_limit=arguments.limit)
        quick, sparse = best_time(run, 1)
        with mock.patch("covering.bounds.minimum.pieces.is_sparse", return_value=False):
            slow, dense = best_time(run, 1)
        print(
            f"| {name} | {quick:.2f} | {slow:.1f} | {slow / quick:.0f} "
            f"| {sparse.lower:.6f} | {dense.lower} ({dense.status}) |"
        )


if __name__ == "__main__":
    main()
