"""Evenly spaced points of a region, from which a lower bound takes those that it needs."""

import itertools

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.sampling import outline_points, spread

TRIALS_PER_POINT = 12
"""A lattice is made coarser if it would have more points than this for each one wanted."""
BATCH = 20_000
"""Trials between two looks at the budget."""


def spaced_points(extent: Extent, spacing: float, finer: int, most: int, budget: Budget) -> Floats:
    """At most `most` points, `spacing` apart, and `finer` times closer on a plane boundary."""
    locator, found = extent.locator, []
    boxes = [(piece, box) for piece, box in enumerate(extent.boxes) if box is not None]
    for piece, (lower, upper) in boxes:
        steps, lattice = _lattice(lower, upper, spacing, most * TRIALS_PER_POINT)
        inner, edge = _moved_in(extent, piece, lattice, steps, budget)
        if locator.dimension == 2 and finer > 1 and len(edge):
            shifts = np.array([*itertools.product(np.arange(finer) / finer - 0.5, repeat=2)])
            trials = (edge[:, None] + shifts * steps).reshape(-1, 2)
            edge = np.vstack([edge, _moved_in(extent, piece, trials, steps, budget)[1]])
        gap = steps.max() / (finer if locator.dimension == 2 else 1)
        if rings := locator.rings[piece]:
            length = sum(np.linalg.norm(np.diff(ring, axis=0), axis=1).sum() for ring in rings)
            edge = np.vstack([edge, outline_points(locator, piece, int(length / gap) + 1)])
        found += [_thinned(np.vstack([extent.landmarks[piece], edge]), gap / 1.5), inner]
    points = np.vstack(found)
    # A lattice misses most of a thin region, or of one in many dimensions.
    if len(points) < most // 20:
        points = np.vstack([points, _thinned(extent.points, spacing)])
    return points[spread(points, most)]


def _lattice(lower: Floats, upper: Floats, spacing: float, most: int) -> tuple[Floats, Floats]:
    """The steps and points of a lattice through a box's corners and middle, and one step beyond."""
    widths = np.maximum(upper - lower, 1e-9)
    while True:
        counts = 2 * np.ceil(widths / spacing / 2)
        if np.prod(counts + 3) <= most or counts.max() == 2:
            break
        spacing *= 1.1
    steps = widths / counts
    if np.prod(counts + 3) > most:
        places = np.random.default_rng(0).integers(-1, 4, (most, len(steps)))
    else:
        axes = np.meshgrid(*(np.arange(-1, count + 2) for count in counts))
        places = np.stack(axes, axis=-1).reshape(-1, len(steps))
    return steps, lower + places * steps


def _moved_in(
    extent: Extent, piece: int, trials: Floats, steps: Floats, budget: Budget
) -> tuple[Floats, Floats]:
    """The trials that lie in the piece, and its nearest points to those that lie just outside."""
    moved = np.full_like(trials, np.nan)
    for first in range(0, len(trials), BATCH):
        batch = slice(first, first + BATCH)
        moved[batch] = extent.locator.pull_in(trials[batch], piece, patience=12)
        if budget.spent:
            break
    is_found = extent.locator.in_outline(moved, piece)
    distances = np.linalg.norm(moved - trials, axis=1)
    is_near = distances <= 1.01 * np.linalg.norm(steps)
    return moved[is_found & (distances == 0)], moved[is_found & (distances > 0) & is_near]


def _thinned(points: Floats, gap: float) -> Floats:
    """The outermost point in each cell of a grid, so that corners stay."""
    points = points[np.argsort(-(points**2).sum(axis=1), kind="stable")]
    return points[np.sort(np.unique(np.round(points / gap), axis=0, return_index=True)[1])]
