"""The last digits of a local minimum, by proximal steps on the covering radius itself."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.search.local.descent import NOTHING, Layout
from covering.search.local.feasible_set import FeasibleSet
from covering.search.local.minimax import LinearModel, Rows
from covering.search.radius.witnesses import Oracle, Witnesses

MOST_PRODUCTS = 10**7
"""Of pairs of slopes in a linear model. It bounds the memory in high dimensions."""


Survey = Callable[[Floats, float], tuple[float, Rows]]
"""From centres and a floor to their radius, and the rows of the witnesses above about the floor."""


def polish(
    oracle: Oracle,
    centers: Floats,
    kept: int,
    feasible: FeasibleSet | None,
    tolerance: float,
    budget: Budget,
    bar: float = math.inf,
    steps: int = 20,
) -> Layout:
    """`proximal_descent` for balls."""

    def survey(trial: Floats, floor: float) -> tuple[float, Rows]:
        found = oracle(trial, floor)
        found = found if found.radius > floor else oracle(trial, 0.0)
        return found.radius, _linearized(found, trial)

    return proximal_descent(survey, centers, kept, feasible, tolerance, budget, bar, steps)


def proximal_descent(
    survey: Survey,
    centers: Floats,
    kept: int,
    feasible: FeasibleSet | None,
    tolerance: float,
    budget: Budget,
    bar: float = math.inf,
    steps: int = 20,
) -> Layout:
    """Minimise the radius itself by proximal steps, until they promise less than `tolerance` of
    it or show that it will stay above `bar`. A centre may have an angle after its coordinates."""
    balls, width = centers.shape
    n = width if feasible is None else feasible.dimension

    def visit(trial: Floats, floor: float) -> tuple[Layout, Rows]:
        if feasible is not None:
            trial = trial.copy()
            trial[kept:, :n] = feasible.nearest(trial[kept:, :n])[0]
        radius, rows = survey(trial, max(floor, 0.0))
        return Layout(trial, radius), rows

    def model_at(layout: Layout, rows: Rows) -> LinearModel:
        if feasible is None:
            return LinearModel(rows, None, balls, kept)
        limits = feasible.limits(layout.centers[:, :n].copy(), kept, 0.2 * layout.radius)
        slopes = np.pad(limits.slopes, ((0, 0), (0, 0), (0, width - n)))
        return LinearModel(rows, replace(limits, slopes=slopes), balls, kept)

    def corrected(trial: Floats, expected: float, allowed: float) -> tuple[Layout, Rows]:
        """A straight step leaves a curved valley. If that costs too much, a second leads back."""
        layout, rows = visit(trial, 0.7 * expected)
        if (excess := layout.radius - expected) <= allowed:
            return layout, rows
        move = model_at(layout, rows).solve(min(reach, 5 * balls * excess), excess)[0]
        return visit(trial + move, 0.7 * expected)

    best, rows = visit(centers, 0.0)
    if not steps or kept == balls or budget.spent:
        return best
    model = model_at(best, rows)
    reach, promised, small = 0.1 * best.radius * balls, 0.01 * best.radius, 0
    trail = [best]
    for step in range(steps):
        radius = best.radius
        if radius < NOTHING or budget.spent or not model.is_affordable:
            break
        move, expected = model.solve(reach, max(promised, 1e-6 * radius))
        promised = radius - expected
        small = small + 1 if promised < tolerance * radius else 0
        if small > 1 or promised <= 0 or (step > 1 and radius - 15 * promised > bar):
            break
        trial, rows = corrected(best.centers + move, expected, 0.4 * promised)
        reach *= min(max(0.5 / max((trial.radius - expected) / promised, 1e-3), 0.2), 4)
        if trial.radius >= radius:
            continue
        best = trial
        trail.append(best)
        # Steps zigzag down a narrow valley, so their sum points along it.
        while len(trail) > 3 and promised > 0.1 * (trail[-3].radius - best.radius):
            trial, ahead = corrected(2 * best.centers - trail[-3].centers, best.radius, 0.0)
            if trial.radius >= best.radius or budget.spent:
                break
            best, rows, promised = trial, ahead, promised * 2
        trail[-1] = best
        model = model_at(best, rows)
    return best


def _linearized(witnesses: Witnesses, centers: Floats) -> Rows:
    """The witnesses that may come to matter. A negative weight means a farther one nearby."""
    distances = witnesses.distances
    matters = (distances > 0.7 * witnesses.radius) & (witnesses.weights.min(axis=1) > -0.02)
    matters[distances.argmax()] = True
    chosen = np.flatnonzero(matters)
    n = centers.shape[1]
    most = min(200 + 5 * centers.size * n, MOST_PRODUCTS // (n * (n + 1)) ** 2)
    if len(chosen) > most:
        chosen = chosen[np.argsort(-distances[chosen])[:most]]
    found = witnesses.select(chosen)
    slopes = centers[found.owners] - found.points[:, None]
    slopes *= (found.weights / (found.distances[:, None] + 1e-300))[:, :, None]
    return Rows(found.distances, slopes, found.owners)
