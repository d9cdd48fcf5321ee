"""SDPLIB by `solve_sdp`, and with --peers by other solvers at equal accuracy.

    python benchmarks/sdplib.py [FOLDER] [--only NAME ...] [--peers] [--seconds 10]

FOLDER, by default $COVERING_DATA/sdplib, holds NAME.dat-s files and optimal_values.csv. Times are
CPU seconds on one thread. With --peers, each solver's own tolerance is tightened until its answer
passes one test: the DIMACS errors are within 1e-5, and so is the relative error of the objective
(or it has all the published digits). Clarabel, called directly, gets the better of its runs with
and without chordal decomposition, where the blocks are small enough to do without.
"""

import argparse
import csv
import functools
import os
import time
from decimal import Decimal
from pathlib import Path

import clarabel
import numpy as np
import scs
from measuring import best_time
from scipy import sparse

from covering.kernels.jit import one_blas_thread
from covering.solvers import read_sdpa, solve_sdp
from covering.solvers.sdp.solve import sdp_errors

ACCURACY = 1e-5
LARGEST_WHOLE_BLOCK = 60
TOLERANCES = (1e-5, 1e-6, 1e-7, 1e-8, 1e-9)


def ours(program, tolerance, seconds, method="auto"):
    result = solve_sdp(program, method=method, tolerance=tolerance, time_limit=seconds)
    return result.status.replace("_", " "), result.x, program.cone.flatten(result.dual)


def conic_form(program, order):
    """A x + s = b with s in the cone, its rows in the given order."""
    return sparse.csc_matrix(-program.slopes[order]), -program.constant[order]


def with_scs(program, tolerance, seconds):
    blocks = np.array(program.blocks)
    order = np.argsort(blocks[program.positions()[0]] > 0, kind="stable")  # Diagonal ones first.
    matrix, right = conic_form(program, order)
    answer = scs.solve(
        {"A": matrix, "b": right, "c": program.costs},
        {"l": int(-blocks[blocks < 0].sum()), "s": blocks[blocks > 0].tolist()},
        eps_abs=tolerance,
        eps_rel=tolerance,
        max_iters=10**9,
        time_limit_secs=seconds,
        verbose=False,
    )
    names = {"infeasible": "primal infeasible", "unbounded": "dual infeasible"}
    status = answer["info"]["status"]
    return names.get(status, status), answer["x"], answer["y"][np.argsort(order)]


def with_clarabel(program, tolerance, seconds, chordal=True):
    blocks, rows, columns, _ = program.positions()
    order = np.lexsort((rows, columns, blocks))
    cones = [
        clarabel.PSDTriangleConeT(n) if n > 0 else clarabel.NonnegativeConeT(-n)
        for n in program.blocks
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, seconds, 1
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    settings.chordal_decomposition_enable = chordal
    square = sparse.csc_matrix((len(program.costs),) * 2)
    data = program.costs, *conic_form(program, order)
    answer = clarabel.DefaultSolver(square, *data, cones, settings).solve()
    status = str(answer.status).removeprefix("Almost").replace("Infeasible", " infeasible").lower()
    return status, np.array(answer.x), np.array(answer.z)[np.argsort(order)]


def half_digit(published):
    return 0.5 * 10.0 ** Decimal(published).as_tuple().exponent


def has_the_digits(published, result):
    if "infeasible" in published:
        return result.status.replace("_", " ") == published
    return abs(result.objective - float(published)) <= half_digit(published)


def is_accurate(program, published, status, x, dual):
    if "infeasible" in published:
        return status == published
    value = float(published)
    allowed = max(ACCURACY * abs(value), min(half_digit(published), 10 * ACCURACY * abs(value)))
    close = abs(program.costs @ x - value) <= allowed
    return close and sdp_errors(program, x, dual).worst <= ACCURACY


def time_to_accuracy(solver, program, published, seconds):
    """The CPU seconds of the first accurate run, or None."""
    for tolerance in TOLERANCES:
        work, wall = functools.partial(solver, program, tolerance, seconds), time.perf_counter()
        spent, answer = best_time(work, 1)
        if is_accurate(program, published, *answer):
            return spent if spent > 0.5 else best_time(work)[0]
        if time.perf_counter() - wall >= seconds:
            break
    return None


def comparison(program, published, seconds):
    augmented = functools.partial(ours, method="augmented-lagrangian")
    solvers = ours, augmented, with_scs, with_clarabel
    with one_blas_thread():
        times = [time_to_accuracy(solver, program, published, seconds) for solver in solvers]
        if max(program.blocks) <= LARGEST_WHOLE_BLOCK:
            whole = functools.partial(with_clarabel, chordal=False)
            other = time_to_accuracy(whole, program, published, seconds)
            times[-1] = min(filter(None, [times[-1], other]), default=None)
    cells = ["not reached" if spent is None else f"{spent:.2g}" for spent in times]
    for k in range(1, len(times)):
        cells[k] += f" ({times[k] / times[0]:.2g}×)" if times[k] and times[0] else ""
    return cells


def defaults(program, published):
    seconds, result = best_time(functools.partial(solve_sdp, program), 1)
    digits = "yes" if has_the_digits(published, result) else "no"
    return [published, f"{result.objective:.9g}", digits, result.status, f"{seconds:.2g}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    default = Path(os.environ.get("COVERING_DATA", "."), "sdplib")
    parser.add_argument("folder", nargs="?", type=Path, default=default)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--peers", action="store_true", help="compare times at equal accuracy")
    parser.add_argument("--seconds", type=float, default=10.0, help="the limit on each run")
    arguments = parser.parse_args()
    index = arguments.folder / "optimal_values.csv"
    if not index.is_file():
        parser.error(f"{index} does not exist: name the folder, or set COVERING_DATA")

    heads = ["published", "objective", "all digits", "status", "s"]
    if arguments.peers:
        heads = ["default", "augmented Lagrangian", "SCS", "Clarabel alone"]
    print("| problem | " + " | ".join(heads) + " |\n" + "| --- " * (len(heads) + 1) + "|")
    for row in csv.DictReader(index.read_text().splitlines()):
        name, published = row["problem"], row["optimal_value"]
        if arguments.only and name not in arguments.only:
            continue
        program = read_sdpa(arguments.folder / f"{name}.dat-s")
        if arguments.peers:
            cells = comparison(program, published, arguments.seconds)
        else:
            cells = defaults(program, published)
        print("| " + " | ".join([name, *cells]) + " |", flush=True)


if __name__ == "__main__":
    main()
