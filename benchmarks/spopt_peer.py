"""Our p-centre and our budget against spopt's PCenter and MCLP, side by side on random points.

    python benchmarks/spopt_peer.py [--points N] [--seeds N] [--peer-limit SECONDS] [--only PART]

The sites are the points. Each side's time is on the wall clock, from the coordinates to the answer:
ours has the proof and the lower bound, and spopt's the distances and its model. spopt runs on CBC
and on HiGHS, and the faster counts. A run of its that the limit ends counts as that long.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import pulp
from scipy.spatial.distance import cdist
from spopt.locate import MCLP, PCenter

import covering

CENTER_COUNTS = (5, 10, 20)
BUDGETS = ((5, 0.1), (5, 0.2), (10, 0.15), (15, 0.12), (25, 0.08))
"""A count and a radius, in the unit square."""
LEAST_RATIO = 10
SAME = 1e-9


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    answer = work(*arguments, **options)
    return time.perf_counter() - started, answer


def ours(points: np.ndarray, count: int, weights: Any = None, radius: Any = None) -> Any:
    region = covering.Region(points, geometry="points", weight=weights)
    return covering.cover(region, count, radius=radius, sites=points, jobs=1)


def back_ends(limit: float) -> Iterator[Any]:
    yield pulp.PULP_CBC_CMD(msg=False, timeLimit=limit)
    yield pulp.HiGHS(msg=False, timeLimit=limit)


def chosen_by(model: Any, solver: Any) -> list[int]:
    """None at all, if the solver ends without an answer."""
    try:
        model.solve(solver, results=False)
    except RuntimeError:
        return []
    return [site for site, variable in enumerate(model.fac_vars) if (variable.value() or 0) > 0.5]


def their_radius(points: np.ndarray, count: int, solver: Any) -> float:
    distances = cdist(points, points)
    sites = chosen_by(PCenter.from_cost_matrix(distances, count), solver)
    return float(distances[:, sites].min(axis=1, initial=np.inf).max())


def their_share(
    points: np.ndarray, count: int, weights: np.ndarray, radius: float, solver: Any
) -> float:
    sites = chosen_by(MCLP.from_cost_matrix(cdist(points, points), weights, radius, count), solver)
    return share_of(points[sites], points, weights, radius)


def share_of(centers: np.ndarray, points: np.ndarray, weights: np.ndarray, radius: float) -> float:
    return float((cdist(centers, points) <= radius).any(axis=0) @ weights / weights.sum())


def compare_centers(samples: list[np.ndarray], limit: float) -> bool:
    print("| seed | balls | radius | gap | s | spopt's radius | CBC, s | HiGHS, s | ratio |")
    is_met = True
    for (seed, points), count in product(enumerate(samples), CENTER_COUNTS):
        seconds, result = timed(ours, points, count)
        times, radii = zip(*(timed(their_radius, points, count, own) for own in back_ends(limit)))
        ratio = min(*times, limit) / seconds
        is_met &= result.proved and ratio >= LEAST_RATIO and result.radius <= min(radii) + SAME
        print(
            f"| {seed} | {count} | {result.radius:.6f} | {result.gap:.2%} | {seconds:.2f} "
            f"| {min(radii):.6f} | {times[0]:.1f} | {times[1]:.1f} | {ratio:.0f} |",
            flush=True,
        )
    return is_met


def compare_budgets(samples: list[np.ndarray], limit: float) -> bool:
    print("| balls | radius | weights | less | the same | more | s | spopt, s |")
    is_met = True
    for (count, radius), is_weighed in product(BUDGETS, (False, True)):
        leads, seconds, theirs = [], 0.0, 0.0
        for seed, points in enumerate(samples):
            random = np.random.default_rng([seed, 1])
            weights = random.lognormal(size=len(points)) if is_weighed else np.ones(len(points))
            own, result = timed(ours, points, count, weights, radius)
            question = points, count, weights, radius
            times, shares = zip(*(timed(their_share, *question, end) for end in back_ends(limit)))
            leads.append(share_of(result.centers, points, weights, radius) - max(shares))
            seconds, theirs = seconds + own, theirs + min(times)
        less, more = sum(lead < -SAME for lead in leads), sum(lead > SAME for lead in leads)
        is_met &= not less
        print(
            f"| {count} | {radius} | {'log-normal' if is_weighed else 'equal'} | {less} "
            f"| {len(leads) - less - more} | {more} | {seconds:.2f} | {theirs:.2f} |",
            flush=True,
        )
    return is_met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-limit", type=float, default=60.0)
    parser.add_argument("--only", choices=("centers", "budgets"))
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", category=DeprecationWarning)
    seeds = range(arguments.seeds)
    samples = [np.random.default_rng(seed).random((arguments.points, 2)) for seed in seeds]
    other = np.random.default_rng(len(seeds)).random((100, 2))
    ours(other, 8), ours(other, 8, None, 0.15)  # The kernels are loaded.
    parts = {"centers": compare_centers, "budgets": compare_budgets}
    for name, compare in parts.items():
        if arguments.only in (None, name):
            is_met = compare(samples, arguments.peer_limit)
            print(f"{name}: the target is {'met' if is_met else 'MISSED'}\n")


if __name__ == "__main__":
    main()
