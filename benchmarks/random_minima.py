"""Random polynomials of one and two variables up to degree 12, moved and scaled.

    python benchmarks/random_minima.py [--count N] [--first SEED]

The reference is the minimum of the polynomial before it is moved: by root finding in one variable,
and by descents from the lowest points of a grid in two. Every third problem is on a box.
"""

import argparse
import time
from fractions import Fraction

import numpy as np
from numpy.polynomial import polynomial as npp
from scipy.optimize import minimize

import covering


def problem(seed: int) -> tuple[str, str | None, float]:
    """The objective, the region and the minimum."""
    random = np.random.default_rng(seed)
    n, degree, is_boxed = 1 + seed % 2, 2 * int(random.integers(1, 7)), seed % 3 == 0
    table = np.zeros((degree + 1,) * 2, dtype=int)
    for i, j in np.ndindex(degree + 1, degree + 1 if n == 2 else 1):
        table[i, j] = random.integers(-9, 10) if i + j < degree else 0
    table[degree, 0] = random.integers(1, 10)
    table[0, degree] = random.integers(1, 10) * (n - 1)

    def magnitude() -> str:
        return f"{10 ** random.uniform(-3, 3):.2g}"

    shifts = [random.choice([-1, 1]) * Fraction(magnitude()) for _ in range(2)]
    u, v = (f"(({name} - ({at}))/{magnitude()})" for name, at in zip("xy", shifts))
    terms = (f"({c}) {u}^{i}" + f" {v}^{j}" * (n - 1) for (i, j), c in np.ndenumerate(table) if c)
    factor = magnitude()
    region = " and ".join(f"-2 <= {w} <= 2" for w in (u, v)[:n]) if is_boxed else None
    return f"{factor} ({' + '.join(terms)})", region, float(factor) * least(table, n, is_boxed)


def least(table: np.ndarray, n: int, is_boxed: bool) -> float:
    if n == 1:
        places = npp.polyroots(npp.polyder(table[:, 0])).real
        return npp.polyval(
            np.r_[places.clip(-2, 2), -2, 2] if is_boxed else places, table[:, 0]
        ).min()
    reach = 2 if is_boxed else 100
    axis = np.sinh(np.linspace(-1, 1, 401) * np.arcsinh(reach))
    values = npp.polygrid2d(axis, axis, table)
    slopes = [npp.polyder(table, axis=k) for k in range(2)]
    size = abs(values.min()) or 1.0
    ends = (
        minimize(
            lambda p: npp.polyval2d(*p, table) / size,
            axis[list(np.unravel_index(k, values.shape))],
            jac=lambda p: np.array([npp.polyval2d(*p, slope) for slope in slopes]) / size,
            bounds=[(-reach, reach)] * 2,
            tol=1e-15,
        )
        for k in np.argsort(values, axis=None)[:40:4]
    )
    return min(end.fun for end in ends) * size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0)
    arguments = parser.parse_args()
    rows = []
    for seed in range(arguments.first, arguments.first + arguments.count):
        objective, region, minimum = problem(seed)
        started = time.process_time()
        found = covering.minimize(objective, region, time_limit=20)
        seconds, doubt = time.process_time() - started, 1e-10 * abs(minimum)
        encloses = found.proved and found.lower - doubt <= minimum <= found.upper + doubt
        rows.append((encloses, found.status == "solved", seconds))
        if not all(rows[-1]) or seconds > 3:
            print(f"seed {seed}: {found}, minimum {minimum}, {seconds:.1f} s", flush=True)
    encloses, meets, times = np.array(rows).T
    print("| problems | bounds enclose the minimum | meet to 1e-6 | median, s | longest, s |")
    print("| --- " * 5 + "|")
    print(
        f"| {len(rows)} | {encloses.sum():.0f} | {meets.sum():.0f} "
        f"| {np.median(times):.2f} | {times.max():.1f} |"
    )


if __name__ == "__main__":
    main()
