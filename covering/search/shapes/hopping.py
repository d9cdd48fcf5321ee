"""One start of the search for shapes: a first layout or an earlier result, then hops."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.search.local.descent import Layout
from covering.search.multistart import patterns
from covering.search.multistart.hopping import Start
from covering.search.shapes.descent import Descender
from covering.search.shapes.hops import Hop, shakes
from covering.search.shapes.polishing import Polisher
from covering.search.shapes.problem import ShapeProblem

FRESH_SHARE = 1 / 3
"""Of the descents of a start without a parent, so many begin from nothing."""
LATTICE_SHARE = 0.5
"""Of those starts, so many draw their first layouts from lattices."""
LEEWAYS = (0.0, 0.02, 0.1)
"""A start accepts hops that cost about one of these shares of the size, divided by the count."""
SOFTNESS_FOR_AREAS, SOFTNESS_FOR_SAMPLES = (-2.5, -1.0), (-2.0, 0.0)
"""A descent's first softness is drawn between these powers of ten."""
SAME_SIZE = 1e-5
"""Sizes that differ by less than this share count as one local minimum."""
ESTIMATE_ERROR = 5e-3
"""Of a size that comes from stand-in polygons."""


def run_start(
    problem: ShapeProblem, start: Start, budget: Budget, pause: float = math.inf
) -> Layout:
    """The best layout met. Its radius is an estimate only if it is no less than `start.best`."""
    descender = Descender(problem, budget)
    first = start.parent
    if first is not None and not problem.is_faithful:  # So that estimates meet an estimate.
        first = descender.descend(first, descender.least_softness, math.inf)
    best = _hopped(problem, descender, first, start, budget, pause)
    if best is first and start.parent is not None:
        return start.parent
    error = -SAME_SIZE if problem.is_faithful else ESTIMATE_ERROR
    if problem.areas and start.best * (1 + error) < best.radius < math.inf:
        return Layout(best.centers, max(best.radius, start.best))
    return Polisher(problem, budget).settled(best, start.best)


def _hopped(
    problem: ShapeProblem,
    descender: Descender,
    first: Layout | None,
    start: Start,
    budget: Budget,
    pause: float,
) -> Layout:
    random = np.random.default_rng(start.seed)
    best = current = first or Layout(problem.kept, math.inf)
    fresh = 0 if first else math.ceil(FRESH_SHARE * start.descents)
    leeway = random.choice(LEEWAYS) / len(problem.copies)
    is_lattice = random.random() < LATTICE_SHARE
    powers = SOFTNESS_FOR_AREAS if problem.areas else SOFTNESS_FOR_SAMPLES
    for count in range(start.descents):
        bar = current.radius * (1 - SAME_SIZE)
        if count < fresh or current.radius == math.inf:
            trial = first_layout(problem, is_lattice, random)
        else:
            trial = Hop(problem, descender, current, random).taken()
            bar *= 1 + leeway * random.exponential()
        layout = descender.descend(trial, 10 ** random.uniform(*powers), bar)
        current = layout if layout.radius < bar else current
        best = current if current.radius < best.radius * (1 - SAME_SIZE) else best
        if budget.spent or budget.elapsed > pause:
            break
    return best if best.radius < math.inf else trial


def first_layout(problem: ShapeProblem, is_lattice: bool, random: Generator) -> Layout:
    count, points = len(problem.copies), problem.bulk
    if is_lattice:
        poses = problem.lattices.poses(points, count, problem.turns, random)
    else:
        centers = patterns.scattered(points, count, random)
        angles = random.uniform(0, math.tau, len(centers)) * problem.turns
        poses = np.column_stack([centers, angles])
    return _around_kept(problem, poses, random)


def plain_grid(problem: ShapeProblem, random: Generator) -> Layout:
    points, count = random.permutation(problem.terrain.sample.points), len(problem.copies)
    poses = problem.lattices.plain_grid(points, count, problem.turns, random)
    return _around_kept(problem, poses, random)


def _around_kept(problem: ShapeProblem, poses: Floats, random: Generator) -> Layout:
    """Each kept copy takes the place of the nearest of these."""
    if len(problem.kept):
        poses = np.delete(poses, _nearest(poses, problem.kept[:, :-1]), axis=0)
    return fitted(problem, np.vstack([problem.kept, random.permutation(poses)]), random)


def fitted(problem: ShapeProblem, poses: Floats, random: Generator) -> Layout:
    """With the problem's number of copies, a little shaken, and at the guessed size."""
    kept, count = len(problem.kept), len(problem.copies)
    if len(poses) != count:
        centers = patterns.resized(poses[:, :-1], count, kept, problem.bulk, random)
        angles = poses[_nearest(poses, centers), -1] if len(poses) else np.zeros(count)
        poses = np.column_stack([centers, angles])
    free = poses[kept:] + 1e-4 * shakes(problem, count - kept, problem.size, random)
    return Layout(np.vstack([problem.kept, free]), problem.size)


def _nearest(poses: Floats, points: Floats) -> Ints:
    return np.asarray(KDTree(poses[:, :-1]).query(points)[1])
