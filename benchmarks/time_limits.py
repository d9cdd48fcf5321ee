"""Every command on its worst inputs within the stated limits, with a time limit and a memory cap.

    python benchmarks/time_limits.py [--limit SECONDS] [--interrupt] [WORD ...]

A command may take twice the limit plus its start, which is its time on a trifle, and plus the check
of a proof that it found. `solve` runs with --no-proof, as its proof follows the limit. `plot` has
no limit and gets Ctrl-C in its place, as all commands do with --interrupt. Words choose rows.
The exit code is 1 if a row overruns, runs out of memory or ends in a fault.
"""

import argparse
import contextlib
import json
import math
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

MEMORY_CAP = 4 * 10**9
PATIENCE = 2
"""A command is killed at this many times what it is allowed."""
FAULTS = {"internal_error", "out_of_memory", "numerical_error", "killed", "crashed"}
UNLIMITED = {"verify", "plot"}
"""These have no --time-limit."""
VERIFY_SECONDS = 10
"""What docs/proof-format.md allows for a short file."""


def series(term: str, first: int, last: int, joint: str = " + ") -> str:
    """The term for each k, in which j stands for k − 1."""
    return joint.join(term.format(k=k, j=k - 1) for k in range(first, last + 1))


def ball(dimension: int) -> str:
    return series("x{k}^2", 1, dimension) + " <= 1"


def rosenbrock(variables: int) -> str:
    return series("100(x{k} - x{j}^2)^2 + (1 - x{k})^2", 2, variables)


LONG_PRODUCT = "(x+y+z+1)^20*(x-y)^20 + (x y-1)^20"
MANY_PRODUCTS = series("(x+y+z+{k})^20*(x-{k}y)^20", 1, 300)
DEGREE_40 = "(x^2 + y^2 + x/3 + y/5)^20 + (x - y/7)^40 <= 1"
SOLID_DEGREE_20 = "(x^2 + y^2 + z^2 + x/3 + y/5 + z/7)^10 + (x - y + z)^20 <= 1"
DISKS = series("(x - {k})^2 + y^2 <= 0.4", 1, 256, " or ")
MANY_SIDES = series("{k}x + y <= {k}^2", 1, 3000, " and ") + " and x^2 + y^2 <= 9"
LONG_NUMBERS = f"{'7' * 890}e-890 x^4 + {'3' * 890}e-890 y^4 + x y/3"
SUM_OF_DISTANCES = series("abs(x - {k})", 0, 29)
ROOTS = series("sqrt(x^2 + (y - {k})^2 + 1)", 1, 40)
QUOTIENTS = series("1/(x^2 + y^2 + z^2 + {k}x^2y^2 + {k})", 1, 40)
DENSE_QUARTIC = f"({series('x{k}', 1, 13)} + 1)^4 + {series('x{k}^4 - x{k}x{j}', 2, 13)} + x1^4"
NESTED = "sqrt((" * 24 + "x" + " + y)^2 + 1)" * 24
FLAT_RING = (
    series("(x{k}/100)^4 - x{k}x{j}/40000 + x{k}/300", 1, 12) + " + (x0/100)^4 - x0x12/40000"
)
CUBICS = series("x{k}^3 - x{k} x{j} + x{j} = 1", 2, 140, " and ")
MEANS = series("x{k}^7", 1, 7) + " >= 7 " + series("x{k}", 1, 7, "*")
CURVE = "x^39 + 3y^39 + 5 x^7 y^11 + x y/7 = 1 and y >= 0.3"
CUBE_8 = series("-1 <= x{k} <= 1", 1, 8, " and ")
COGWHEEL = "POLYGON(({}))".format(
    ", ".join(
        f"{z.real:.4f} {z.imag:.4f}"
        for z in [(5 + k % 2) * 1j ** (k % 100 / 25) for k in range(101)]
    )
)
SEARCH, NEWTON, SPG = (("--no-proof", "--method", name) for name in ("search", "newton", "spg"))
TURNING = ("--shape", "square", "--turn")

TRIFLES = {
    "solve search": ["disk", "-m", "3", "--starts", "1", *SEARCH],
    "solve shapes": ["disk", "-m", "2", "--starts", "1", *TURNING, *SEARCH],
    "solve newton": ["disk", "-m", "2", "--starts", "1", "--sos-degree", "2", *NEWTON],
    "solve spg": ["disk", "-m", "1", "--starts", "1", "--sos-degree", "2", *SPG],
    "check": ["disk", "--centers", "three.csv", "-o", "three.json"],
    "verify": ["three.json"],
    "plot": ["three.json", "-o", "picture.png"],
    "distance": ["x^2 = 1 and y^2 = 1 and x + y <= 1", "--point", "0.5,0.25", "--tighten"],
    "prove": ["1/(2 + x y) <= 1", "--on", "disk"],
    "minimize": ["x y + x/3", "--on", "disk"],
    "sdp": ["small.dat-s"],
}
WORST = {
    "solve search": {
        "200,000 circles": ["square", "-m", "200000", *SEARCH],
        "a radius for 150,000 circles": ["disk", "--radius", "0.003", *SEARCH],
        "2,000 balls in 3 dimensions": ["ball", "-m", "2000", *SEARCH],
        "2,000 balls in 12 dimensions": [ball(12), "-m", "2000", *SEARCH],
        "256 pieces": [DISKS, "-m", "300", *SEARCH],
        "3,000 constraints": [MANY_SIDES, "-m", "10", *SEARCH],
        "50,000 vertices": ["coast.wkt", "-m", "100", "--planar", *SEARCH],
        "200,000 vertices": ["longest.wkt", "-m", "100", "--planar", *SEARCH],
        "300 long products": [f"{MANY_PRODUCTS} <= 1", "-m", "3", *SEARCH],
    },
    "solve shapes": {
        "2,000 squares": ["disk", "-m", "2000", *TURNING, *SEARCH],
        "a radius for 1,000 squares": ["disk", "--radius", "0.06", *TURNING, *SEARCH],
        "300 cubes": ["ball", "-m", "300", "--shape", "cube", *SEARCH],
        "100 cubes in 8 dimensions": [ball(8), "-m", "100", "--shape", CUBE_8, *SEARCH],
        "100 of degree 40": ["disk", "-m", "100", "--shape", DEGREE_40, "--turn", *SEARCH],
        "100 cogwheels": ["disk", "-m", "100", "--shape", COGWHEEL, "--turn", *SEARCH],
        "over 50,000 vertices": ["coast.wkt", "-m", "100", "--planar", *TURNING, *SEARCH],
    },
    "solve newton": {
        "100 circles": ["disk", "-m", "100", *NEWTON],
        "degree 40": [DEGREE_40, "-m", "5", *NEWTON],
        "the largest model": ["disk", "-m", "3", "--sos-degree", "66", *NEWTON],
        "256 pieces": [DISKS, "-m", "5", *NEWTON],
    },
    "solve spg": {
        "100 circles": ["disk", "-m", "100", *SPG],
        "degree 40": [DEGREE_40, "-m", "5", *SPG],
        "the largest model": ["disk", "-m", "2", "--sos-degree", "62", *SPG],
    },
    "check": {
        "8 dimensions, 30 centres": [ball(8), "--centers", "in8.csv"],
        "12 dimensions, 30 centres": [ball(12), "--centers", "in12.csv"],
        "3,000 centres on the rim": ["disk", "--centers", "rim.csv"],
        "50,000 centres": ["disk", "--centers", "many.csv"],
        "degree 40": [DEGREE_40, "--centers", "three.csv"],
        "degree 20 in 3 dimensions": [SOLID_DEGREE_20, "--centers", "in3.csv"],
        "3,000 constraints": [MANY_SIDES, "--centers", "three.csv"],
        "3,000 of another shape": [
            "disk",
            "--centers",
            "rim.csv",
            "--shape",
            "(x-cx)^4+(y-cy)^4-r",
        ],
        "50,000 vertices": ["coast.wkt", "--planar", "--centers", "rim.csv"],
    },
    "verify": {"a formula that is dear to expand": ["dear.json"]},
    "plot": {
        "200,000 vertices": ["longest.wkt", "--planar", "-o", "picture.png"],
        "256 pieces": [DISKS, "-o", "picture.png"],
        "degree 20 in 3 dimensions": [SOLID_DEGREE_20, "-o", "picture.png"],
    },
    "distance": {
        "degree 20 in 3 variables": [SOLID_DEGREE_20, "--point", "3.1,2.2,1.3", "--tighten"],
        "140 cubic equations": [CUBICS, "--point", ",".join(["0.3"] * 140), "--tighten"],
        "500 variables": [f"{rosenbrock(500)} <= 1", "--point", ",".join(["0.3"] * 500)],
        "3,000 constraints": [MANY_SIDES, "--point", "5,7", "--tighten"],
        "50,000 vertices and a formula": ["coast.toml", "--planar", "--point", "2,2"],
    },
    "prove": {
        "a long product": [f"{LONG_PRODUCT} >= 0"],
        "300 long products": [f"{MANY_PRODUCTS} >= 0"],
        "40 roots": [f"{ROOTS} >= 400"],
        "40 quotients": [f"{QUOTIENTS} <= 4.3"],
        "a denominator of degree 40": [f"1/({LONG_PRODUCT} + 1) <= 1"],
        "roots nested 24 deep": [f"{NESTED} >= 1"],
        "means of 7 numbers": [MEANS, "--on", series("x{k} >= 0", 1, 7, ", ")],
        "false on a curve of degree 39": ["x <= 0.1", "--on", CURVE],
        "a dense quartic in 13 variables": [f"{DENSE_QUARTIC} >= -100"],
        "on 50,000 vertices": ["x^4 + y^4 <= 2", "--on", "coast.wkt", "--planar"],
    },
    "minimize": {
        "30 absolute values": [SUM_OF_DISTANCES],
        "Rosenbrock, 2,000 variables": [rosenbrock(2000)],
        "500 variables in a ball": [rosenbrock(500), "--on", ball(500)],
        "a long product": [LONG_PRODUCT],
        "40 roots": [ROOTS],
        "the least of 400": [f"min({series('(x - {k})^2 + y^2', 1, 400, ', ')})"],
        "numbers of 890 digits": [LONG_NUMBERS, "--on", DEGREE_40],
        "a flat quartic in 13 variables": [FLAT_RING],
        "on 256 pieces": ["(x - 100.5)^4 + x y^3", "--on", DISKS],
        "on 3,000 constraints": ["x^3 + x y", "--on", MANY_SIDES],
    },
    "sdp": {
        "max-cut of order 2,000": ["cut.dat-s"],
        "Toeplitz of order 1,200": ["toeplitz.dat-s"],
        "order 100 by Clarabel": ["medium.dat-s", "--method", "clarabel"],
        "order 2,000 by multipliers": ["cut.dat-s", "--method", "augmented-lagrangian"],
    },
}


def write_inputs() -> None:
    random = np.random.default_rng(0)

    def circle(count: int) -> np.ndarray:
        angles = np.linspace(0, 2 * math.pi, count, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])

    tables = {
        "three": circle(3) / 2,
        "rim": circle(3000),
        "many": random.uniform(-1, 1, (50_000, 2)),
    }
    tables |= {f"in{n}": random.uniform(-0.4, 0.4, (30, n)) for n in (3, 8, 12)}
    for name, rows in tables.items():
        np.savetxt(f"{name}.csv", rows, "%.9f", ",")
    # The longest is refused if reading it takes the whole limit, and then tests nothing else.
    for name, count in (("coast", 50_000), ("longest", 199_999)):
        coast = circle(count) * (1 + 0.1 * np.sin(np.arange(count) / 100))[:, None]
        outline = ", ".join(f"{x:.9f} {y:.9f}" for x, y in [*coast, coast[0]])
        Path(f"{name}.wkt").write_text(f"POLYGON(({outline}))")
    Path("coast.toml").write_text('region = ["coast.wkt", "x y <= 0.3"]\n')

    for name, order in (("small", 40), ("medium", 100), ("cut", 2000)):
        edges = {tuple(sorted(pair)) for pair in random.integers(1, order + 1, (3 * order, 2))}
        diagonal = [(k, k, k) for k in range(1, order + 1)]
        write_sdpa(name, order, [(0, *edge) for edge in sorted(edges)] + diagonal)
    bands = [(k, i, i + k - 1) for k in range(1, 1201) for i in range(1, 1202 - k)]
    write_sdpa("toeplitz", 1200, [(0, 1, 1), *bands])

    # Short to write, but the leaf's chart expands the claim to millions of terms.
    chart = {"origin": ["1/3"] * 6, "axes": [["1/7"] * k for k in range(1, 7)]}
    leaf = {
        **chart,
        "monomials": [[0] * 6],
        "identity": [{"of": ["p0"], "weight": "1", "squares": [[1]]}],
    }
    claim = {"polynomial": [["1", [16] * 6]], "relation": ">=", "bound": "0"}
    space = {
        "variables": list("abcdef"),
        "pieces": [{"inequalities": [], "equalities": [], "rings": []}],
    }
    proof = {
        "format": "covering/1",
        "claim": "inequality",
        "inequalities": [claim],
        "region": space,
    }
    Path("dear.json").write_text(json.dumps(proof | {"proof": {"trees": [leaf]}}))


def write_sdpa(name: str, order: int, ones: list[tuple[int, int, int]]) -> None:
    """One block, as many variables as its order, and a 1 at each (matrix, row, column)."""
    costs = " ".join(["1"] * order)
    entries = "\n".join(f"{matrix} 1 {row} {column} 1" for matrix, row, column in ones)
    Path(f"{name}.dat-s").write_text(f"{order}\n1\n{order}\n{costs}\n{entries}\n")


@dataclass(frozen=True)
class Run:
    status: str
    is_proved: bool
    seconds: float
    """Of the processor, for the whole process."""
    megabytes: float


def run(command: str, words: list[str], most_seconds: float, ctrl_c_at: float = math.inf) -> Run:
    def set_caps() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(most_seconds),) * 2)

    name = command.split()[0]
    alone = ["--jobs", "1"] if name in ("solve", "check") else []
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "covering", name, *words, *alone, "--json"],
            stdout=output,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            preexec_fn=set_caps,
        )
        if ctrl_c_at < math.inf:
            time.sleep(ctrl_c_at)
            os.kill(process.pid, signal.SIGINT)
        _, ending, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(ending)
        output.seek(0)
        text = output.read()
    silence = "killed" if process.returncode == -signal.SIGKILL else "crashed"
    answer = json.loads(text) if text else {"status": silence}
    if answer["status"] in ("bad_input", "internal_error"):
        print(f"{command}: {answer['message']}", file=sys.stderr)
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6
    return Run(answer["status"], answer.get("proved", False), seconds, megabytes)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--limit", type=float, default=2.0)
    parser.add_argument("--interrupt", action="store_true")
    arguments = parser.parse_args()
    write_inputs()
    run("check", TRIFLES["check"], 600)  # Its result is the trifle of verify and plot.
    many_cubes = [*WORST["solve shapes"]["300 cubes"], "--time-limit", "5"]
    run("solve shapes", many_cubes, 600)  # Compiles a descent that no trifle needs.
    print("| command | input | status | seconds | allowed | MB | |\n" + "| --- " * 7 + "|")
    misses = 0
    for command, inputs in WORST.items():
        rows = [n for n in inputs if all(word in f"{command} {n}" for word in arguments.words)]
        if not rows:
            continue
        start = run(command, TRIFLES[command], 600).seconds
        is_interrupted = arguments.interrupt or command == "plot"
        ctrl_c_at = start + arguments.limit if is_interrupted else math.inf
        options = ["--time-limit", str(arguments.limit)]
        if is_interrupted or command in UNLIMITED:
            options = []
        if command in ("check", "prove", "minimize"):
            options += ["-o", "proof.json"]
        for name in rows:
            allowed = start + (VERIFY_SECONDS if command == "verify" else 2 * arguments.limit)
            done = run(command, inputs[name] + options, PATIENCE * allowed, ctrl_c_at)
            if done.is_proved and done.seconds > allowed:
                allowed += run("verify", ["proof.json"], 600).seconds
            is_miss = done.status in FAULTS or done.seconds > allowed
            misses += is_miss
            figures = f"{done.seconds:.1f} | {allowed:.1f} | {done.megabytes:.0f}"
            remark = "**miss** " if is_miss else ""
            print(f"| `{command}` | {name} | {done.status} | {figures} | {remark}|", flush=True)
    return 1 if misses else 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sys.exit(main())
