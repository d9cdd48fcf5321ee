"""One start of the search: a first layout or an earlier result, then hops between basins."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.random import Generator

from covering.arrays import Floats
from covering.budget import Budget
from covering.search.local.descent import NOTHING, Layout
from covering.search.multistart import patterns
from covering.search.multistart.problem import SearchProblem
from covering.search.radius.witnesses import Oracle

SOFTNESS_EXPONENTS = -2.3, -0.7
"""A descent begins with a random softness, from 0.005 to 0.2 of the radius."""


@dataclass(frozen=True)
class Start:
    """All that a start depends on, so that its result is the same wherever it runs."""

    balls: int
    seed: int
    descents: int
    parent: Layout | None
    best: float
    """The least radius so far. Only a result near it is worth polishing."""


class Hoppable(Protocol):
    @property
    def kept(self) -> Floats: ...

    def rough_oracle(self, centers: Floats) -> Oracle: ...


def run_start(
    problem: SearchProblem, start: Start, budget: Budget, pause: float = math.inf
) -> Layout:
    """The best layout met. Its radius is an estimate only if it is above `start.best`."""
    random = np.random.default_rng(start.seed)
    best = current = start.parent or Layout(problem.kept, math.inf)
    fresh = 0  # So many descents begin at a new layout, and the rest with a hop.
    if start.parent is None:
        fresh = max(3, start.descents if problem.is_surface else start.descents // 3)
    # A small rise is accepted now and then, to cross from one funnel to the next.
    leeway = random.choice([0.0, 0.02, 0.1]) / start.balls
    # Lattices win at once, so scattered layouts get starts of their own. With many balls they
    # are seldom any good, and such a start begins with a lattice all the same.
    is_scattered = random.random() < 0.6 * min(1, 30 / start.balls)
    is_evened = problem.space is not None and problem.needs_evening(start.balls, random)
    for count in range(start.descents):
        if count < fresh:
            is_lattice = not is_scattered or (count == 0 and start.balls > 60)
            centers, bar = _first_layout(problem, start.balls, is_lattice, random), current.radius
        else:
            centers = hop(problem, current, random)
            bar = current.radius * (1 + leeway * random.exponential())
        softness = 10 ** random.uniform(*SOFTNESS_EXPONENTS)
        if is_evened and (count < fresh or random.random() < 0.7):
            centers, softness = problem.evened(centers, softness, budget), min(softness, 0.015)
        layout = problem.descend(centers, softness, bar, budget)
        current = layout if layout.radius < bar else current
        best = current if current.radius < best.radius * (1 - 1e-6) else best
        if budget.spent or budget.elapsed > pause or best.radius < NOTHING:
            break
    if best is start.parent or best.radius > start.best * (1 + 3e-4):
        return best
    if budget.spent and not problem.is_exact:  # Its descent has ended with a measurement.
        return best
    steps = 20 if start.balls < 200 else 4
    return problem.polish(best.centers, 1e-7, budget, start.best, steps)


def _first_layout(
    problem: SearchProblem, balls: int, is_lattice: bool, random: Generator
) -> Floats:
    points, kept = patterns.bulk_of(problem.sample), problem.kept
    centers = (patterns.lattice if is_lattice else patterns.scattered)(points, balls, random)
    # No lattice fits a curved surface, and most of its best coverings are symmetric.
    symmetric_share = min(0.85 if problem.is_surface else 0.5, 50 / balls)
    if problem.groups and 3 < balls <= 300 and random.random() < symmetric_share:
        middle = problem.single.centers[0]
        centers = patterns.symmetric_layout(centers, points, middle, problem.groups, balls, random)
    centers = patterns.without_nearest(centers, kept)
    centers = patterns.resized(np.vstack([kept, centers]), balls, len(kept), points, random)
    centers = patterns.reaching_outliers(centers, len(kept), problem.sample.points)
    centers[len(kept) :] += 1e-7 * random.normal(size=centers[len(kept) :].shape)
    return centers


def hop(problem: Hoppable, layout: Layout, random: Generator) -> Floats:
    """Disturb a layout at random, about one of its farthest points."""
    centers, radius = layout.centers.copy(), layout.radius
    free, choice = centers[len(problem.kept) :], random.random()
    found = problem.rough_oracle(centers)(centers, 0.0)
    distances = found.distances * random.uniform(0.9, 1, len(found.rows))
    hole = found.points[distances.argmax()]
    gaps = np.linalg.norm(free - hole, axis=1)
    if choice < 0.4:  # Move one centre to the hole.
        # A centre with slack has few witnesses near the radius, or stands close to another.
        strain = np.exp(20 * (found.distances / found.radius - 1))[:, None] * found.weights.clip(0)
        loads = np.bincount(found.owners.ravel(), strain.ravel(), len(centers))[-len(free) :]
        moved = (loads * random.uniform(0.2, 1, len(free))).argmin()
        free[moved if random.random() < 0.7 else random.integers(len(free))] = hole
    elif choice < 0.6:  # Shake all.
        free += radius * random.uniform(0.1, 0.6) * random.normal(size=free.shape)
    elif choice < 0.8:  # Shake those near the hole.
        near = gaps < radius * random.uniform(1.5, 4)
        free[near] += radius * random.uniform(0.4, 1) * random.normal(size=free[near].shape)
    else:  # Slide a row through the hole, or all on one side of it.
        axes = np.linalg.qr(random.normal(size=(free.shape[1],) * 2))[0]
        ahead = (free - hole) @ axes[0]
        patch = np.abs(ahead) < radius * random.uniform(0.8, 3) if choice < 0.9 else ahead > 0
        free[patch] += radius * random.uniform(0.5, 1.5) * axes[-1]
    free += 0.01 * radius * random.normal(size=free.shape)
    return centers
