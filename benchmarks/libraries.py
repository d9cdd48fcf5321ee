"""Clarabel against QICS on blocks of several sizes, with the one that `auto` takes.

    python benchmarks/libraries.py

Each block is the lower bound of a random dense polynomial. Times are CPU seconds on one thread.
"""

import functools
import math
import random

import sympy as sp
from measuring import best_time

from covering.algebra.monomials import monomials
from covering.sos import SOSProgram

SHAPES = [(2, 4, 1), (4, 4, 1), (5, 4, 1), (6, 4, 1), (4, 6, 1), (8, 4, 1), (2, 4, 30), (5, 4, 10)]
"""Variables, degree and blocks."""


def lower_bounds(dimension, degree, blocks):
    draw, xs = random.Random(0), sp.symbols(f"x:{dimension}")
    program = SOSProgram(xs)
    bounds = [program.unknown(f"bound{k}") for k in range(blocks)]
    for bound in bounds:
        terms = {power: draw.uniform(-1, 1) for power in monomials(dimension, degree - 1)}
        top = sum(x**2 for x in xs) ** (degree // 2)
        program.require_sos(top + sp.Poly(terms, xs).as_expr() - bound)
    return functools.partial(program.solve, maximize=sum(bounds))


def first_choice(solve):
    stages = []
    solve(progress=lambda stage, _: stages.append(stage))
    return stages[0]


def main():
    print("| blocks | order | equations | Clarabel, s | QICS, s | auto takes |")
    print("| --- " * 6 + "|")
    for n, degree, blocks in SHAPES:
        solve = lower_bounds(n, degree, blocks)
        runs = [best_time(functools.partial(solve, method=m), 2) for m in ("clarabel", "qics")]
        assert all(solution.status == "solved" for _, solution in runs)
        sizes = blocks, math.comb(n + degree // 2, n), blocks * math.comb(n + degree, n)
        cells = [*sizes, *(f"{seconds:.2g}" for seconds, _ in runs), first_choice(solve)]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
