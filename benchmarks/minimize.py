"""A dense quartic in 6 variables: `covering.minimize` against SumOfSquares.py.

    python benchmarks/minimize.py [--baseline OTHER_CHECKOUT]

Both start from the same sympy expression. Ours ends with a checked proof and a minimiser.
"""

import argparse
from functools import partial

import numpy as np
import sympy as sp
from measuring import add_baseline, beside_baseline, best_times
from threadpoolctl import threadpool_limits

import covering
from covering.algebra.monomials import monomials
from covering.algebra.sampling import interpolation_points

try:
    from covering.proof.leaf import identity
except ImportError:  # A baseline may have it here.
    from covering.proof import identity

VARIABLES = sp.symbols("x1:7")


def dense_quartic(seed: int) -> sp.Expr:
    """All 210 monomials. The fourth powers dominate, so that there is a minimum."""
    random, terms = np.random.default_rng(seed), []
    for exponent in monomials(len(VARIABLES), 4):
        digit = int(random.choice([-1, 1]) * random.integers(1, 10))
        coefficient = sp.Rational(digit, 100 if sum(exponent) == 4 else 10) + 2 * (4 in exponent)
        terms.append(coefficient * sp.prod(x**p for x, p in zip(VARIABLES, exponent)))
    return sp.Add(*terms)


def ours(quartic: sp.Expr) -> float:
    for cached in (interpolation_points, identity._grid):
        cached.cache_clear()
    return covering.minimize(quartic).lower


def theirs(quartic: sp.Expr) -> float:
    from SumOfSquares import poly_opt_prob  # A comparison with a baseline does without it.

    sp.core.cache.clear_cache()
    problem = poly_opt_prob(list(VARIABLES), quartic)
    problem.solve(solver="cvxopt")
    return problem.value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_baseline(parser)
    arguments = parser.parse_args()
    covering.minimize("x^4 - x")
    if arguments.baseline:
        beside_baseline(arguments, {f"seed {k}": partial(ours, dense_quartic(k)) for k in range(3)})
        return
    print("| seed | ours, s | SumOfSquares.py, s | ratio | our bound | its bound |")
    for seed in range(3):
        quartic = dense_quartic(seed)
        lower, value = ours(quartic), theirs(quartic)
        mine, peer = best_times(partial(ours, quartic), partial(theirs, quartic), repeats=9)
        print(
            f"| {seed} | {mine:.3f} | {peer:.2f} | {peer / mine:.1f} | {lower:.7f} | {value:.7f} |"
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
