"""One start of the search for marks: a descent, and then swaps at ever smaller radii."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from covering.arrays import Floats
from covering.budget import Budget
from covering.search.local.descent import NOTHING, Layout
from covering.search.marks.oracle import nearest_of
from covering.search.marks.problem import MarksProblem
from covering.search.marks.swapping import Swapping
from covering.search.multistart import patterns
from covering.search.multistart.hopping import SOFTNESS_EXPONENTS, Start, hop

FIRST_GAINS = 0.03, 0.01, 0.003
"""The share of the radius that a start first tries to save is one of these."""
LEAST_GAIN, LEAST_GAIN_ON_LINES = 1e-8, 1e-3
"""Lines and areas have no last point to add, and their last digits come from polishing."""
WORK_PER_BALL, LEAST_WORK, MOST_WORK = 8000, 40_000, 6_000_000
"""For the swaps of one start, in the measure of `Swapping`."""
MANY_POINTS, WORK_POWER = 50_000, 0.6
"""Beyond so many points, the work grows with this power of their number."""
PATIENCE = 1 / 8
"""The share of that work after which a gain is given up for a smaller one."""
DENSE = 60
"""With more points than this for each ball, they are much like an area, and lattices pay."""
GREEDY_BALLS, GREEDY_TRIES = 40, 12
"""From so many balls on, a start also tries so many radii for a greedy covering. Swaps would take
too long to share the balls out between dense and sparse parts."""
MOST_SPARSE, MOST_DENSE = 300, 5000
"""With more balls than these, a descent takes long, and ends above a greedy covering."""
WORTH_POLISHING = 1.03
"""A layout is polished if its radius is within this factor of the best."""


def run_start(
    problem: MarksProblem, start: Start, budget: Budget, pause: float = math.inf
) -> Layout:
    random = np.random.default_rng(start.seed)
    best = start.parent or Layout(problem.kept, math.inf)
    if start.parent is None and start.balls >= GREEDY_BALLS:
        best = greedy_layout(problem, start.balls, random, budget)
    is_left_to_swaps = start.balls > (MOST_DENSE if is_dense(problem, start.balls) else MOST_SPARSE)
    for count in range(0 if is_left_to_swaps else start.descents):
        if best.radius < math.inf and (budget.spent or budget.elapsed > pause):
            return best
        softness = 10 ** random.uniform(*SOFTNESS_EXPONENTS)
        if start.parent is not None or count > start.descents // 2:
            layout = problem.descend(hop(problem, best, random), softness, budget)
        else:
            centers = first_layout(problem, start.balls, count == 0, random)
            layout = problem.descend(centers, softness, budget)
        if layout.radius < WORTH_POLISHING * best.radius:
            layout = problem.polish(layout, 1e-4, budget, 8, best.radius)
        best = min(best, layout, key=lambda one: one.radius)
    if budget.spent or budget.elapsed > pause or best.radius < NOTHING:
        return best
    lower = swapped(problem, best, random, budget)
    if lower.radius < WORTH_POLISHING * start.best:
        lower = problem.tightened(lower.centers, 3, budget)
        lower = problem.polish(lower, 1e-7, budget, 20, start.best)
    return min(best, lower, key=lambda one: one.radius)


def is_dense(problem: MarksProblem, balls: int) -> bool:
    demand = problem.demand
    return demand.extent is not None or len(demand.points) > DENSE * balls


def first_layout(problem: MarksProblem, balls: int, is_first: bool, random: Generator) -> Floats:
    points, kept = problem.rough, problem.kept
    is_lattice = is_dense(problem, balls) and (is_first or random.random() > 20 / balls)
    is_lattice &= balls > 2 ** points.shape[1]
    centers = (patterns.lattice if is_lattice else patterns.scattered)(points, balls, random)
    centers = np.vstack([kept, patterns.without_nearest(centers, kept)])
    centers = patterns.resized(centers, balls, len(kept), points, random)
    return patterns.reaching_outliers(centers, len(kept), points)


def greedy_layout(problem: MarksProblem, balls: int, random: Generator, budget: Budget) -> Layout:
    """By bisection on the radius at which so many balls cover the rough points."""
    points, kept = problem.rough, problem.kept
    swapping, best = Swapping(problem, points, 0, random, budget), points[:1]
    low, high, radius = 0.0, math.inf, random.uniform(0.5, 1) * balls ** (-1 / points.shape[1])
    for _ in range(GREEDY_TRIES):
        centers = swapping.completed(kept, radius, balls)
        if len(centers) and nearest_of(points, centers)[0].max() <= radius:
            best, high = centers[len(kept) :], radius
        else:
            low = radius
        radius = min((low + high) / 2, 2 * radius)
        if budget.spent and high < math.inf:
            break
    centers = patterns.resized(np.vstack([kept, best]), balls, len(kept), points, random)
    return problem.tightened(problem.permitted(centers), 3, budget)


def work_for(problem: MarksProblem, balls: int) -> float:
    growth = max(len(problem.vertices.points) / MANY_POINTS, 1) ** WORK_POWER
    return float(growth * np.clip(WORK_PER_BALL * balls, LEAST_WORK, MOST_WORK))


def swapped(problem: MarksProblem, layout: Layout, random: Generator, budget: Budget) -> Layout:
    """The best layout that swaps reach from this one."""
    work = work_for(problem, len(layout.centers))
    swapping = Swapping.near(layout, problem, work, random, budget)
    is_finite = problem.demand.is_finite
    least = LEAST_GAIN if is_finite else LEAST_GAIN_ON_LINES
    centers, gain = layout.centers, random.choice(FIRST_GAINS)
    while not swapping.is_over and layout.radius > NOTHING:
        slack = 0.0 if is_finite else gain / 2
        found = swapping.reach(centers, layout.radius * (1 - gain + slack), PATIENCE * work, slack)
        centers = found.centers
        if found.radius < layout.radius:
            layout = found
        else:
            gain = gain / 4 if gain > 4 * LEAST_GAIN_ON_LINES else least
    return layout
