"""SDPLIB by `solve_sdp`, SCS and Clarabel, at equal accuracy.

    python benchmarks/sdplib.py [FOLDER] [--only NAME ...] [--seconds 10]

FOLDER, by default $COVERING_DATA/sdplib, holds NAME.dat-s files and optimal_values.csv. Each
solver's own tolerance is tightened until its answer passes one test: the DIMACS errors are within
1e-5, and so is the relative error of the objective (or it has all the published digits). The table
gives the CPU seconds of that run, on one thread. Clarabel gets the better of its runs with and
without chordal decomposition, where the blocks are small enough to do without.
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


def ours(program, tolerance, seconds):
    result = solve_sdp(program, tolerance=tolerance, time_limit=seconds)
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


def is_accurate(program, published, status, x, dual):
    if "infeasible" in published:
        return status == published
    value, half_digit = float(published), 0.5 * 10.0 ** Decimal(published).as_tuple().exponent
    allowed = max(ACCURACY * abs(value), min(half_digit, 10 * ACCURACY * abs(value)))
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


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    default = Path(os.environ.get("COVERING_DATA", "."), "sdplib")
    parser.add_argument("folder", nargs="?", type=Path, default=default)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--seconds", type=float, default=10.0, help="the limit on each run")
    arguments = parser.parse_args()
    index = arguments.folder / "optimal_values.csv"
    if not index.is_file():
        parser.error(f"{index} does not exist: name the folder, or set COVERING_DATA")

    print("| problem | published | objective | status | ours, s | SCS, s | Clarabel, s |")
    print("| --- " * 7 + "|")
    for row in csv.DictReader(index.read_text().splitlines()):
        name, published = row["problem"], row["optimal_value"]
        if arguments.only and name not in arguments.only:
            continue
        program = read_sdpa(arguments.folder / f"{name}.dat-s")
        result = solve_sdp(program)
        with one_blas_thread():
            times = [
                time_to_accuracy(solver, program, published, arguments.seconds)
                for solver in (ours, with_scs, with_clarabel)
            ]
            if max(program.blocks) <= LARGEST_WHOLE_BLOCK:
                whole = functools.partial(with_clarabel, chordal=False)
                other = time_to_accuracy(whole, program, published, arguments.seconds)
                times[2] = min(filter(None, [times[2], other]), default=None)
        cells = ["not reached" if spent is None else f"{spent:.2g}" for spent in times]
        for k in (1, 2):
            cells[k] += f" ({times[k] / times[0]:.2g}×)" if times[k] and times[0] else ""
        cells = [name, published, f"{result.objective:.8g}", result.status, *cells]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
