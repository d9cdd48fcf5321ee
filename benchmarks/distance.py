"""The distance to the 100-variable system, beside the same bound through cvxpy with Clarabel.

    python benchmarks/distance.py [--variables N] [--shor] [--baseline OTHER_CHECKOUT]

Ours runs from a `Region` to both bounds and the nearest point. The peer runs from its arrays to the
lower bound, posed as the Lagrangian dual, whose arrow pattern Clarabel exploits, or as Shor's
relaxation, which is far slower. With a baseline, the peer need not be installed.
"""

import argparse
import math
from functools import partial

import numpy as np
from measuring import add_baseline, beside_baseline, best_time, best_times

import covering
from covering.algebra.expansion import _terms_of
from covering.arrays import Floats
from covering.kernels.jit import one_blas_thread


def lagrangian_dual(u: Floats) -> float:
    """The largest t with |x − u|² + Σ λ_i (x_i² + Σ x − 2 x_i − 10) − t >= 0 for all x."""
    import cvxpy as cp

    n = len(u)
    multipliers, t = cp.Variable(n), cp.Variable()
    border = cp.reshape(cp.sum(multipliers) / 2 - multipliers - u, (n, 1), order="F")
    corner = cp.reshape(u @ u - 10 * cp.sum(multipliers) - t, (1, 1), order="F")
    matrix = cp.bmat([[cp.diag(1 + multipliers), border], [border.T, corner]])
    return cp.Problem(cp.Maximize(t), [matrix >> 0]).solve(solver=cp.CLARABEL, max_threads=1)


def shor(u: Floats) -> float:
    import cvxpy as cp

    n = len(u)
    moments = cp.Variable((n + 1, n + 1), PSD=True)
    x, squares = moments[0, 1:], cp.diag(moments)[1:]
    constraints = [moments[0, 0] == 1, squares + cp.sum(x) - 2 * x == 10]
    objective = cp.Minimize(cp.sum(squares) - 2 * u @ x + u @ u)
    return cp.Problem(objective, constraints).solve(solver=cp.CLARABEL, max_threads=1)


def first_call(region: covering.Region, u: Floats) -> object:
    _terms_of.cache_clear()
    return covering.distance(region, u)


def compare(region: covering.Region, u: Floats, with_shor: bool) -> None:
    later_call, dual = partial(covering.distance, region, u), partial(lagrangian_dual, u)
    jobs = partial(first_call, region, u), later_call, dual
    first, later, dual_seconds = best_times(*jobs, repeats=15)
    found, peers = later_call(), {"Lagrangian dual": (dual_seconds, dual())}
    if with_shor:
        peers["Shor"] = best_time(partial(shor, u), 1)
    print(
        f"from ({u[0]:g}, ...): [{found.lower:.8f}, {found.upper:.8f}] in {later * 1e3:.1f} ms, "
        f"or {first * 1e3:.1f} ms with the region's arrays still to be built"
    )
    for name, (seconds, square) in peers.items():
        print(
            f"  {name:16} {math.sqrt(square):.8f} in {seconds * 1e3:.0f} ms: "
            f"{seconds / later:.1f} and {seconds / first:.1f} times as long"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--variables", type=int, default=100)
    parser.add_argument("--shor", action="store_true", help="also time the slower formulation")
    add_baseline(parser)
    arguments = parser.parse_args()
    n = arguments.variables
    total = " + ".join(f"x{k}" for k in range(1, n + 1))
    equations = [f"x{i}^2 + {total} - 2 x{i} = 10" for i in range(1, n + 1)]
    seconds, region = best_time(lambda: covering.Region(*equations), 1)
    points = [np.full(n, coordinate) for coordinate in (0.0, 2.5)]
    if arguments.baseline:
        calls = {"first": first_call, "later": covering.distance}
        jobs = {
            f"a {name} call from ({u[0]:g}, ...)": partial(call, region, u)
            for u in points
            for name, call in calls.items()
        }
        beside_baseline(arguments, jobs)
        return
    print(f"parsing the {n} equations: {seconds * 1e3:.0f} ms")
    with one_blas_thread():
        for u in points:
            compare(region, u, arguments.shor)


if __name__ == "__main__":
    main()
