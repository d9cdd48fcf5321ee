"""Families of SOS programs with closed forms, at every tenth degree and in three bases.

    python benchmarks/high_degree.py [--only WORD ...] [--degrees 10 ...] [--interval LOW HIGH]

A time is the CPU time to state and solve a program, with sympy's cache emptied and the basis given.
An error is relative to the closed form. With --interval, each family is moved there from [−1, 1].
"""

import argparse
import functools
import math
import time

import numpy as np
import sympy as sp
from sympy.core.cache import clear_cache

from covering.sos import SOSProgram

x = sp.Symbol("x")
ACCURACY = 1e-6


class Line:
    """An interval, with the variable u that runs from −1 to 1 over it."""

    def __init__(self, low=-1, high=1):
        self.low, self.high = sp.Rational(low), sp.Rational(high)
        self.radius = (self.high - self.low) / 2
        self.u = (x - (self.low + self.high) / 2) / self.radius
        self.region = [x >= self.low, x <= self.high]

    def at(self, u):
        return self.low + (u + 1) * self.radius

    def integral(self, polynomial):
        return sp.integrate(polynomial, (x, self.low, self.high)) / self.radius


def _family_of(polynomial):
    return lambda line, count: [polynomial(k, x).xreplace({x: line.u}) for k in range(count)]


BASES = {
    "monomials": lambda line, count: [x**k for k in range(count)],
    "Chebyshev": _family_of(sp.chebyshevt),
    "Legendre": _family_of(sp.legendre),
}


def within_one(program, line, basis):
    q = program.polynomial("q", basis=basis)
    program.require_nonnegative(1 - q, on=line.region)
    program.require_nonnegative(1 + q, on=line.region)
    return q


def markov(program, line, basis):
    """The steepest end of a polynomial that stays within 1."""
    slope = within_one(program, line, basis).diff(x).subs(x, line.high) * line.radius
    return {"maximize": slope}, (len(basis) - 1) ** 2


def chebyshev_growth(program, line, basis):
    """The largest value of such a polynomial outside the interval."""
    q = within_one(program, line, basis)
    return {"maximize": q.subs(x, line.at(2))}, math.cosh((len(basis) - 1) * math.acosh(2))


def chebyshev_deviation(program, line, basis):
    """The least deviation from zero of a monic polynomial."""
    n, bound = len(basis) - 1, program.unknown("bound")
    monic = line.u**n + program.polynomial("q", basis=basis[:-1])
    program.require_nonnegative(bound - monic, on=line.region)
    program.require_nonnegative(bound + monic, on=line.region)
    return {"minimize": bound}, 2.0 ** (1 - n)


def gauss(program, line, basis):
    """The least mean of a density that is a sum of squares: the first node of Gauss's rule."""
    density = program.sos("s", basis=basis[: len(basis) // 2 + 1])
    program.require(sp.Eq(line.integral(density), 1))
    node = np.polynomial.legendre.leggauss(len(basis) // 2 + 1)[0][0]
    return {"minimize": line.integral(line.u * density)}, node


def christoffel(program, line, basis):
    """The least integral of a nonnegative polynomial that is 1 at an end: Radau's weight there."""
    q = program.polynomial("q", basis=basis)
    program.require_nonnegative(q, on=line.region)
    program.require(sp.Eq(q.subs(x, line.high), 1))
    return {"minimize": line.integral(q)}, 2 / (len(basis) // 2 + 1) ** 2


FAMILIES = {
    "Markov": markov,
    "Chebyshev's growth": chebyshev_growth,
    "Chebyshev's deviation": chebyshev_deviation,
    "Gauss": gauss,
    "Christoffel": christoffel,
}


@functools.cache
def basis_of(name, line, degree):
    return BASES[name](line, degree + 1)


def run(family, basis_name, degree, line):
    """The status, the relative error and the seconds."""
    basis = basis_of(basis_name, line, degree)
    clear_cache()
    started = time.process_time()
    program = SOSProgram([x])
    goal, optimum = FAMILIES[family](program, line, basis)
    solution = program.solve(**goal)
    error = math.inf if solution.objective is None else abs(solution.objective / optimum - 1)
    return solution.status, error, time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", default=[""], metavar="WORD")
    parser.add_argument("--bases", nargs="+", default=list(BASES), choices=BASES)
    parser.add_argument("--degrees", nargs="+", type=int, default=range(10, 101, 10))
    parser.add_argument("--interval", nargs=2, default=(-1, 1), metavar=("LOW", "HIGH"))
    parser.add_argument("--each", action="store_true", help="print every run")
    arguments = parser.parse_args()
    line = Line(*arguments.interval)
    print("| family | right | wrong | largest error | longest, s |\n" + "| --- " * 5 + "|")
    for family in (name for name in FAMILIES if any(word in name for word in arguments.only)):
        runs = []
        for degree in arguments.degrees:
            for basis in arguments.bases:
                runs.append(run(family, basis, degree, line))
                if arguments.each:
                    print(family, basis, degree, *runs[-1], flush=True)
        right = [error for status, error, _ in runs if status == "solved" and error <= ACCURACY]
        decided = sum(status in ("solved", "infeasible", "unbounded") for status, _, _ in runs)
        cells = [family, f"{len(right)} of {len(runs)}", decided - len(right)]
        cells += [f"{max(right, default=math.nan):.0e}", f"{max(run[2] for run in runs):.1f}"]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
