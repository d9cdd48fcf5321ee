"""`SOSProgram.solve` on its largest allowed programs, with a time limit and a memory cap.

    python benchmarks/sos_time_limits.py [WORD ...]

Words choose rows. The exit code is 1 if a solve takes more than twice the limit. Seconds are
by the wall clock, without imports and compiling, as for the limit itself.
"""

import multiprocessing
import resource
import sys

import sympy as sp
from measuring import peak_megabytes
from time_limits import MEMORY_CAP

from covering.budget import clock
from covering.sos import SOSProgram

LIMIT = 2.0
x, y, bound = sp.symbols("x y bound")
XS = sp.symbols("x:2000")


def dense(program: SOSProgram) -> None:
    program.require_sos((x + y + 1) ** 94 + x**94 + y**94 - bound)


def multipliers(program: SOSProgram) -> None:
    program.require_nonnegative(x - bound, on=[x**2 + y**2 <= 1, x >= 0, x <= y], degree=94)


def chain(program: SOSProgram) -> None:
    links = (100 * (b - a**2) ** 2 + (1 - b) ** 2 for a, b in zip(XS, XS[1:]))
    program.require_sos(sp.Add(*links) - bound)


def matrix(program: SOSProgram) -> None:
    entries = sp.Matrix(150, 150, lambda i, j: i * j % 7)
    program.require_sos(entries + (x**2 + 99 - bound) * sp.eye(150))


def exact(program: SOSProgram) -> None:
    program.require_sos(
        sp.chebyshevt(34, x) + sp.chebyshevt(34, y) + (x + y + 1) ** 33 / 3**33 - bound
    )


def product(program: SOSProgram) -> None:
    program.require_sos(program.polynomial("p", 30) * program.polynomial("q", 30) - bound)


def level(program: SOSProgram) -> None:
    program.require_nonnegative(1 - x**2, on=x**2 + y**2 <= bound, degree=60)


ROWS = {
    "a Gram matrix of order 1,176": ([x, y], dense, "auto"),
    "four such matrices": ([x, y], multipliers, "auto"),
    "a chain in 2,000 variables": (XS, chain, "auto"),
    "a matrix of order 150": ([x], matrix, "auto"),
    "the largest exact program": ([x, y], exact, "auto"),
    "a product of two unknowns of degree 30": ([x, y], product, "auto"),
    "a level at degree 60": ([x, y], level, "auto"),
    "the level by newton": ([x, y], level, "newton"),
    "the level by spg": ([x, y], level, "spg"),
}


def run(name: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    variables, state, method = ROWS[name]
    program = SOSProgram(variables)
    program.unknown("bound")
    state(program)
    started = clock()
    status = program.solve(maximize=bound, method=method, time_limit=LIMIT).status
    seconds = clock() - started
    print(f"| {name} | {status} | {seconds:.1f} | {peak_megabytes():.0f} |", flush=True)
    sys.exit(1 if seconds > 2 * LIMIT else 0)


def main() -> int:
    print("| program | status | seconds | MB |\n" + "| --- " * 4 + "|", flush=True)
    misses = 0
    for name in ROWS:
        if all(word in name for word in sys.argv[1:]):
            process = multiprocessing.Process(target=run, args=(name,))
            process.start()
            process.join()
            misses += process.exitcode != 0
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
