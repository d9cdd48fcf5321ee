"""The tests' catalogue of SOS programs, by `SOSProgram` and by SumOfSquares.py.

    python benchmarks/sos_programs.py [--only WORD ...] [--repeats 2] [--each]

A time is the CPU time to state and solve a program, on one thread and with sympy's cache emptied.
The peer runs with CVXOPT and with QICS, and gets the better time of those that answer right, or of
both if neither does. It is stopped after 2 s. Its multipliers for "nonnegative on" are written out
here, at our degrees.
"""

import argparse
import collections
import functools
import itertools
import math
import runpy
import signal
import statistics
import warnings
from pathlib import Path

import SumOfSquares
import sympy as sp
from measuring import best_time
from sympy.core.cache import clear_cache

from covering.kernels.jit import one_blas_thread
from covering.sos import SOSProgram

TESTS = runpy.run_path(str(Path(__file__).parents[1] / "tests/sos/modelling/test_catalogue.py"))
ACCURACY = 1e-5
PEER_SECONDS = 2.0


class Peer:
    """The methods of `SOSProgram` that the catalogue uses, on SumOfSquares.py."""

    def __init__(self, variables):
        self.variables, self.problem = list(variables), SumOfSquares.SOSProblem()
        self._names = (f"m{k}" for k in itertools.count())

    def unknown(self, name):
        return sp.Symbol(name)

    def polynomial(self, name, degree=None, least_degree=0, basis=None):
        if basis is None:
            basis = sorted(sp.itermonomials(self.variables, degree, least_degree), key=str)
        return sp.Add(*(sp.Symbol(f"{name}_{k}") * term for k, term in enumerate(basis)))

    def matrix(self, name, order, degree):
        entry = functools.cache(lambda i, j: self.polynomial(f"{name}{i}{j}", degree))
        return sp.Matrix(order, order, lambda i, j: entry(min(i, j), max(i, j)))

    def require(self, comparison):
        self.problem.add_constraint(self.problem.sp_to_picos(comparison.gts - comparison.lts) >= 0)

    def require_sos(self, expression):
        if expression.is_Matrix:
            markers = sp.Matrix(sp.symbols(f"{next(self._names)}_:{expression.rows}"))
            expression = (markers.T * expression * markers)[0]
            return self._add(expression, [*markers, *self.variables])
        return self._add(expression, self.variables)

    def _add(self, expression, variables):
        """The peer takes only an even degree, so the terms of an odd one are set to zero first."""
        polynomial = sp.poly(expression, variables)
        if (top := polynomial.total_degree()) % 2:
            terms = polynomial.as_dict()
            for power in [power for power in terms if sum(power) == top]:
                self.problem.add_constraint(self.problem.sp_to_picos(terms.pop(power)) == 0)
            expression = sp.Poly.from_dict(terms, variables).as_expr()
        self.problem.add_sos_constraint(expression, variables)

    def require_nonnegative(self, expression, on, degree=None):
        sides = [c.lhs - c.rhs if isinstance(c, sp.Eq) else c.gts - c.lts for c in on]
        own, *degrees = (sp.poly(e, self.variables).total_degree() for e in (expression, *sides))
        rounding, degree = int(degree is None), degree or max([own, *degrees])
        for comparison, side, used in zip(on, sides, degrees):
            if isinstance(comparison, sp.Eq):
                multiplier = self.polynomial(next(self._names), degree - used)
            else:
                multiplier = self.polynomial(next(self._names), (degree + rounding - used) // 2 * 2)
                self.require_sos(multiplier)
            expression -= multiplier * side
        self.require_sos(expression)

    def solve(self, solver, minimize=None, maximize=None):
        for sense, goal in ("min", minimize), ("max", maximize):
            if goal is not None:
                self.problem.set_objective(sense, self.problem.sp_to_picos(sp.expand(goal)))
        status = self.problem.solve(solver=solver, primals=None).problemStatus
        if status == "feasible":
            return "solved", self.problem.value
        return status, None


def ours(entry):
    clear_cache()
    program = SOSProgram(entry.variables)
    solution = program.solve(**entry.state(program))
    return solution.status, solution.objective


def theirs(entry, solver):
    """None if the peer cannot state the program."""
    clear_cache()
    peer, objective = Peer(entry.variables), None
    signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PEER_SECONDS)
    try:
        objective = entry.state(peer)
        return peer.solve(solver, **objective)
    except TimeoutError:
        return "time limit", None
    except Exception:
        return None if objective is None else ("failed", None)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def give_up(*_):
    raise TimeoutError


def measure(entry, repeats):
    """Our time and whether we are right, then the same for the peer if it can state the program."""

    def timed(work):
        seconds, answer = best_time(work, repeats)
        return answer and (seconds, TESTS["is_right"](entry.answer, *answer, ACCURACY))

    runs = [timed(functools.partial(theirs, entry, solver)) for solver in ("cvxopt", "qics")]
    peer = min(filter(None, runs), key=lambda run: (not run[1], run[0]), default=None)
    return timed(functools.partial(ours, entry)), peer


def row(name, pairs):
    both = [(own, peer) for own, peer in pairs if peer]
    cells = [name, len(pairs), sum(own[1] for own, _ in pairs), len(both)]
    cells.append(sum(peer[1] for _, peer in both))
    if both:
        own, peer = (statistics.geometric_mean(run[0] for run in side) for side in zip(*both))
        cells += [f"{1e3 * own:.1f}", f"{1e3 * peer:.0f}", f"{math.floor(10 * peer / own) / 10}×"]
    return "| " + " | ".join(map(str, cells)) + " |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", default=[""], metavar="WORD")
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--each", action="store_true", help="a row for each program, not each kind")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    groups = collections.defaultdict(list)
    with one_blas_thread():
        measure(next(iter(TESTS["CATALOGUE"].values())), 1)  # Imports are not counted.
        for name, entry in TESTS["CATALOGUE"].items():
            if any(word in name for word in arguments.only):
                group = name if arguments.each else entry.kind
                groups[group].append(measure(entry, arguments.repeats))
    groups["all"] = list(itertools.chain(*groups.values()))
    groups["those that the peer gets right"] = [p for p in groups["all"] if p[1] and p[1][1]]
    print(
        "| kind | programs | ours right | peer states | peer right | ours, ms | peer, ms | ratio |"
    )
    print("| --- " * 8 + "|")
    print("\n".join(itertools.starmap(row, groups.items())))


if __name__ == "__main__":
    main()
