"""The fewest balls that the search can make cover the region with a given radius."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.search.local.descent import Layout
from covering.search.multistart.global_search import GlobalSearch, Job

TIE = 1e-9
"""A radius this much above the target counts as reaching it: 7 disks of radius 1/2 do cover."""


def fewest_balls(
    job: Job,
    radius: float,
    counts: range,
    start: Floats | None,
    starts: int | None,
    on_improvement: Callable[[Layout], None],
) -> Layout:
    """A layout within `radius`, with a number of balls from `counts`.

    Quick searches bracket the number. Then each smaller one gets `starts` starts until one fails.
    The first covering is sought whatever the budget says, since there is no answer without it.
    """
    target, budget = radius * (1 + TIE), job.budget
    tried: dict[int, GlobalSearch] = {}

    def attempt(balls: int, effort: int | None, near: Floats | None = None) -> float:
        if balls not in tried:
            tried[balls] = GlobalSearch(job, balls, lambda layout: None)
        search = tried[balls]
        if near is not None:
            search.adopt(near)
        search.run(effort, target)
        if target < search.best.radius < target * (1 + 1e-4):
            search.finish()
        if search.best.radius <= target:
            on_improvement(search.best)
        return search.best.radius

    low, high = counts.start - 1, counts.stop  # The most that failed, and the fewest that did not.
    balls = counts.start if start is None else min(max(len(start), counts.start), counts[-1])
    power, last = float(job.extent.locator.dimension), None
    while high - low > 1 and not (budget.spent and high in counts):
        reached = attempt(balls, 1, start if last is None else None)
        low, high = (low, balls) if reached <= target else (balls, high)
        if last is not None and max(balls, last[0]) >= 2 * min(balls, last[0]) > 8:
            # The count grows as radius^-dimension, and a curve in the plane has dimension 1.
            slope = math.log((last[1] + 1e-300) / (reached + 1e-300)) / math.log(balls / last[0])
            power = float(np.clip(1 / max(slope, 0.01), 1, job.extent.locator.dimension))
        guess = balls * min(reached / radius, 1e9) ** power
        if high not in counts and (low >= counts[-1] or (balls >= 200 and guess > 2 * counts.stop)):
            raise InputError(f"this radius needs more than the limit of {counts[-1]:,} balls")
        if high not in counts:
            guess = min(guess * (1.05 if budget.spent else 1.0), 6 * balls)
        last, balls = (balls, reached), min(max(math.ceil(guess), low + 1), high - 1)

    while high > counts.start and not budget.spent:
        attempt(high - 1, 0, tried[high].best.centers)
        if attempt(high - 1, tried[high - 1].effort(starts)) > target:
            break
        high -= 1
    return tried[high].finish()
