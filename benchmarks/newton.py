"""Three disks over the disk: Newton's whole solve, against one SDP at fixed centres.

    python benchmarks/newton.py [--degrees 10 14 18] [--peers QICS Clarabel SCS] [--runs 3]

Newton's time includes its starts, the solve at 2d = 2 that the high degree starts from, building
both models and choosing their sample points. The peers get the optimal centres and r = 0.7501, and
are timed without building their model. Newton and a peer take turns, for the same number of runs.
"""

import argparse
import math
from fractions import Fraction
from functools import partial

from margin_program import MarginProgram
from measuring import best_time, peak_megabytes
from threadpoolctl import threadpool_limits

import covering
from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial, exact
from covering.algebra.sampling import interpolation_points
from covering.regions.shapes.shape import Shape


def fixed_center_program(degree: int) -> MarginProgram:
    one, ball = Polynomial.constant(2, 1), Shape.ball(2)
    angles = (2 * math.pi * k / 3 for k in range(3))
    centers = [(exact(math.cos(a) / 2), exact(math.sin(a) / 2)) for a in angles]
    generators = [-ball.at((0, 0), 1), *(ball.at(c, Fraction(7501, 10000)) for c in centers)]
    blocks = [(q, monomials(2, degree // 2)) for q in generators]
    return MarginProgram([(one, monomials(2, degree // 2 + 1)), *blocks], one)


def whole_solve(degree: int) -> covering.Result:
    interpolation_points.cache_clear()
    return covering.cover("disk", 3, method="newton", sos_degree=degree, proof=False, jobs=1)


def compare(degree: int, peer: str, runs: int) -> str:
    """One row of the table, with the least time of each side."""
    program = fixed_center_program(degree)
    solve = {"QICS": program.qics, "Clarabel": program.clarabel, "SCS": partial(program.scs, 10)}
    ours = theirs = math.inf
    for _ in range(runs):
        seconds, result = best_time(partial(whole_solve, degree), 1)
        peer_seconds, answer = best_time(solve[peer], 1)
        ours, theirs = min(ours, seconds), min(theirs, peer_seconds)
    return (
        f"| {degree} | {peer} | {theirs:.2f} | {ours:.3f} | {theirs / ours:.1f} | "
        f"{answer.status}, {answer.residual:.0e} | "
        f"{result.radius_squared - 0.75:.0e}, {result.infeasibility:.0e} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--degrees", type=int, nargs="+", default=[10, 14, 18])
    parser.add_argument("--peers", nargs="+", choices=["QICS", "Clarabel", "SCS"], default=["QICS"])
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    whole_solve(max(arguments.degrees))
    print(f"Newton's peak memory: {peak_megabytes():.0f} MB\n")
    fixed_center_program(2).qics()
    print(
        "| 2d | peer | its seconds | Newton's seconds | ratio | its outcome and residual "
        "| Newton's r − 0.75 and residual |\n" + "| --- " * 7 + "|"
    )
    for peer in arguments.peers:
        for degree in arguments.degrees:
            print(compare(degree, peer, arguments.runs), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
