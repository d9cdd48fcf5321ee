"""The fewest balls of a given radius about points and lines."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.numeric.sampling import spread
from covering.search.job import SearchOutcome
from covering.search.local.descent import NOTHING, Layout
from covering.search.marks.global_search import MarksSearch
from covering.search.marks.job import MarksJob
from covering.search.marks.problem import MarksProblem
from covering.search.marks.starts import first_layout, is_dense, work_for
from covering.search.marks.swapping import Swapping
from covering.search.multistart import patterns
from covering.search.multistart.fewest import TIE, fewest_balls

FEW_BALLS = 100
"""Up to so many, each smaller number gets a search for its least radius."""
SHEDDING_STARTS = 3
"""Doing with fewer balls gets the work of so many starts."""
SAMPLES_PER_RADIUS, MOST_SAMPLES = 50, 1_000_000
"""Along the lines, for the first covering."""
AREA_SAMPLES_PER_BALL, MOST_AREA_SAMPLES = 60, 2**17
SLACK = 0.01
"""The share of the radius that swaps leave for what lies between the samples of a line or area."""
COMPLETIONS = 40
"""If so many rounds of adding balls leave points missed, the sites hardly reach them."""
MOST_APART = 2000
"""Of such points, so many at a time get a ball at their nearest site."""
LATTICES, MOST_IN_LATTICE = 3, 5000


def fewest_for_marks(job: MarksJob, counts: range) -> SearchOutcome:
    """A greedy covering sheds balls by swaps. A small one then gets the full search."""
    demand, random = job.demand, np.random.default_rng(job.effort.seed)
    asked = float(job.stated.radius or 0) / float(demand.frame.scale)
    radius = max(asked - demand.margin, 0) + (0 if demand.margin else demand.rounding)
    problem, reach = job.problem.for_balls(1, job.budget), radius * (1 + TIE) + NOTHING
    centers = demand.kept if job.start is None else problem.permitted(job.start)
    centers = _first_covering(job, problem, centers, reach, counts[-1], random)
    problem = job.problem.for_balls(len(centers), job.budget)
    centers = patterns.resized(centers, max(len(centers), counts.start), 0, problem.rough, random)
    best = problem.measure(problem.permitted(centers))
    if best.radius > reach:
        return SearchOutcome(_settled(job, best), True)
    job.on_improvement(best)
    if job.effort.starts == 0:
        return SearchOutcome(_settled(job, best), True)
    if FEW_BALLS < len(centers) <= MOST_IN_LATTICE and is_dense(problem, len(centers)):
        best = _from_lattices(job, problem, best, reach, counts.start, random)
    best = _shed(job, problem, best, reach, counts.start, random)
    if len(best.centers) > FEW_BALLS:
        return SearchOutcome(_settled(job, best), job.effort.is_timed or not job.budget.spent)
    search_for = partial(MarksSearch, job, is_reported=False)
    return fewest_balls(replace(job, start=None), search_for, radius + NOTHING, counts, best)


def _settled(job: MarksJob, layout: Layout) -> Layout:
    search = MarksSearch(job, len(layout.centers), is_reported=False)
    search.adopt(layout.centers)
    return search.finish()


def _first_covering(
    job: MarksJob,
    problem: MarksProblem,
    centers: Floats,
    radius: float,
    most: int,
    random: Generator,
) -> Floats:
    """These centres, and more wherever they miss a point."""
    points, aim = _sample(problem, radius), radius if job.demand.is_finite else radius * (1 - SLACK)
    if len(centers):
        points = points[KDTree(centers).query(points)[0] > radius]
    for _ in range(COMPLETIONS):
        swapping = Swapping(problem, points, 0, random, job.budget)
        more = (
            problem.permitted(swapping.completed(centers, aim, most + 1))
            if len(points)
            else centers
        )
        if len(more) == len(centers) and len(points):  # The sites reach them barely, or not at all.
            apart = patterns.apart(points[spread(points, MOST_APART)], radius)
            more = problem.permitted(np.vstack([centers, apart]))
            if len(centers) and KDTree(centers).query(more)[0].max() < NOTHING:
                break
        if len(centers := more) > most:
            raise InputError(f"this radius needs more than the limit of {most:,} balls")
        if not len(points := problem.beyond(centers, radius).points):
            break
    return centers


def _sample(problem: MarksProblem, radius: float) -> Floats:
    """All the points, and enough of the lines and the area for balls of this radius."""
    demand, found = problem.demand, [problem.vertices.points]
    if len(demand.segments):
        length = np.linalg.norm(np.diff(demand.segments, axis=1), axis=2).sum()
        count = math.ceil(min(SAMPLES_PER_RADIUS * length / radius, MOST_SAMPLES))
        found.append(replace(demand, points=demand.points[:0], extent=None).sample(count + 1))
    if extent := demand.extent:
        sides = (extent.upper - extent.lower) * float(extent.frame.scale / demand.frame.scale)
        balls = np.prod(1 + np.minimum(sides / (1.5 * radius), MOST_AREA_SAMPLES))
        count = int(np.clip(AREA_SAMPLES_PER_BALL * balls, 1000, MOST_AREA_SAMPLES - 1))
        points = extent.sample(2 ** count.bit_length()).points
        found.append(extent.frame.transfer(points, demand.frame))
    return np.vstack(found)


def _from_lattices(
    job: MarksJob, problem: MarksProblem, best: Layout, radius: float, least: int, random: Generator
) -> Layout:
    """Descend from lattices of ever fitter size, and add balls for what they miss."""
    balls = len(best.centers)
    for _ in range(LATTICES):
        if job.budget.spent:
            break
        found = problem.descend(first_layout(problem, balls, True, random), 0.01, job.budget)
        if found.radius > radius:
            more = _first_covering(job, problem, found.centers, radius, 10 * balls + 100, random)
        covering = found if found.radius <= radius else problem.measure(more)
        if covering.radius <= radius and len(covering.centers) < len(best.centers):
            job.on_improvement(best := covering)
        fitting = math.ceil(balls * (found.radius / radius) ** job.demand.dimension)
        balls = max(fitting, least, len(problem.kept) + 1)
        if balls >= len(best.centers):
            break
    return best


def _shed(
    job: MarksJob, problem: MarksProblem, best: Layout, radius: float, least: int, random: Generator
) -> Layout:
    """Take balls away while swaps close the holes: many at a time, as long as that is easy."""
    balls, kept, effort = len(best.centers), len(problem.kept), job.effort
    usual = SHEDDING_STARTS * work_for(problem, balls) * effort.start_share
    work = math.inf if effort.is_timed and balls > 2 * FEW_BALLS else usual
    swapping = Swapping.near(best, problem, work, random, job.budget)
    slack, taken = 0.0 if job.demand.is_finite else SLACK, 1 + balls // 50
    while len(best.centers) > max(least, kept + 1) and not swapping.is_over:
        balls = max(len(best.centers) - taken, least, kept + 1)
        fewer = patterns.resized(best.centers, balls, kept, problem.rough, random)
        found = swapping.reach(fewer, radius, usual / 10 if taken > 1 else usual, slack)
        if found.radius <= radius:
            job.on_improvement(best := found)
        else:
            taken = max(taken // 3, 1)
        job.budget.report("search", balls=len(best.centers))
    return best
