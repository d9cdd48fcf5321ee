"""The fewest balls that the search can make cover the region with a given radius."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.search.job import AnyJob, SearchOutcome
from covering.search.local.descent import Layout
from covering.search.multistart.generations import Generations

TIE = 1e-9
"""A radius this much above the target counts as reaching it: 7 disks of radius 1/2 do cover."""
HURRIED_SURPLUS = 1.3
"""Under a time limit, the first covering is sought with this many times the estimated balls."""
LATEST_SHARE, LATEST_SECONDS = 1.5, 3.0
"""With no covering yet, tries go on until this multiple of the time limit, or at least so long."""


def fewest_balls(
    job: AnyJob,
    search_for: Callable[[int], Generations],
    radius: float,
    counts: range,
    known: Layout | None = None,
) -> SearchOutcome:
    """A layout within `radius`, with a number of balls from `counts`. `known` is one already.

    Quick searches bracket the number. Then each smaller one gets the full effort until one fails.
    The first covering is sought even after the time is up, since there is no answer without it.
    """
    target, budget, start = radius * (1 + TIE), job.budget, job.start
    tried: dict[int, Generations] = {}

    def attempt(balls: int, starts: int | None, near: Floats | None = None) -> float:
        if balls not in tried:
            tried[balls] = search_for(balls)
        search = tried[balls]
        if near is not None:
            search.adopt(near)
        # Until there is a covering, no one number of balls may take much of the time.
        is_urgent = job.effort.is_timed and high not in counts
        search.run(starts, target, budget.remaining / 10 if is_urgent else math.inf)
        if target < search.best.radius < target * (1 + 1e-4):
            search.finish()
        if search.best.radius <= target:
            job.on_improvement(search.best)
        return search.best.radius

    low, high = counts.start - 1, counts.stop  # The most that failed, and the fewest that did not.
    balls = counts.start
    if known is not None:
        balls = len(known.centers)
        if attempt(balls, 0, known.centers) <= target:  # Or else it has missed a thin part.
            high, balls = balls, balls - 1
    if start is not None:
        balls = min(max(len(start), counts.start), high - 1)
    dimension = job.stated.region.dimension
    power, last = float(dimension), None
    while high - low > 1 and not (budget.spent and high in counts):
        reached = attempt(balls, 1, start if last is None else None)
        low, high = (low, balls) if reached <= target else (balls, high)
        if last is not None and max(balls, last[0]) >= 2 * min(balls, last[0]) > 8:
            # The count grows as radius^-dimension, and a curve in the plane has dimension 1.
            # Hurried descents gain less from more balls.
            slope = math.log((last[1] + 1e-300) / (reached + 1e-300)) / math.log(balls / last[0])
            power = float(np.clip(1 / max(slope, 0.01), 1, dimension * (2 if budget.spent else 1)))
        guess = balls * min(reached / radius, 1e9) ** power
        is_hopeless = low >= counts[-1] or (balls >= 200 and guess > 2 * counts.stop)
        is_late = budget.elapsed > max(LATEST_SECONDS, LATEST_SHARE * (budget.seconds or math.inf))
        if high not in counts and (is_hopeless or is_late):
            raise _too_many(guess, counts[-1], is_hurried=bool(budget.spent))
        if high not in counts:
            # Hurried descents need more balls, except on a line, where the first layout is exact.
            is_hurried = budget.spent or job.effort.is_timed
            guess = HURRIED_SURPLUS * guess if is_hurried and dimension > 1 else guess
            guess = min(guess, 12 * balls if is_hurried else 6 * balls)
        last, balls = (balls, reached), min(max(math.ceil(guess), low + 1), high - 1)

    is_complete = False
    while high > counts.start and not budget.spent:
        attempt(high - 1, 0, tried[high].best.centers)
        if attempt(high - 1, tried[high - 1].full_starts) > target:
            is_complete = tried[high - 1].is_complete
            break
        high -= 1
    return SearchOutcome(tried[high].finish(), is_complete or high == counts.start)


def _too_many(guess: float, most: int, is_hurried: bool) -> InputError:
    if is_hurried:
        return InputError(f"this radius needs more time, or more than the limit of {most:,} balls")
    about = f": about {float(f'{guess:.2g}'):,.0f}" if 2 * most < guess < 1e12 else ""
    return InputError(f"this radius needs more than the limit of {most:,} balls{about}")
