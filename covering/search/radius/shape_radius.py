"""The size at which shapes other than balls cover a region. An estimate, from climbing samples."""

import numpy as np

from covering.arrays import Floats
from covering.budget import heed_budget
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.sampling import spread
from covering.regions.shapes.shape import Shape

_GENERATIONS, _TRIALS, _KEPT = 45, 24, 5


def covering_size(extent: Extent, shape: Shape, centers: Floats, extra_points: Floats) -> float:
    """In unit coordinates. Each start breeds trial points spread like its best few so far."""
    locator, n = extent.locator, shape.dimension
    points = np.vstack([extent.sample(2000).points, *extent.landmarks])
    needed = shape.sizes_needed(points, centers)
    leaders = points[np.argsort(-needed)[: max(40, len(points) // 15)]]
    apart = leaders[spread(leaders, min(6 * len(centers), 60))]
    starts = np.vstack([leaders[:1], apart, extra_points])
    best = np.repeat(starts[:, None], _KEPT, axis=1)
    sizes = np.full(best.shape[:2], -np.inf)
    random, reach = np.random.default_rng(0), 0.05
    for _ in range(_GENERATIONS):
        heed_budget()
        mixtures = random.standard_normal((len(starts), _TRIALS, _KEPT)) * 0.7
        trials = best[:, :1] + mixtures @ (best - best[:, :1])
        trials[:, 1:] += reach * random.standard_normal(trials[:, 1:].shape)
        trials, reach = trials.reshape(-1, n), reach * 0.6
        inside = np.full_like(trials, np.nan)
        for piece in range(len(extent.original)):
            moved = locator.pull_in(trials, piece) if locator.degrees[piece] else trials
            gap, least = (np.linalg.norm(p - trials, axis=1) for p in (moved, inside))
            nearer = locator.in_outline(moved, piece) & ~(gap >= least)
            inside[nearer] = moved[nearer]
        found = ~np.isnan(inside[:, 0])
        values = np.full(len(trials), -np.inf)
        if found.any():
            trials[found], values[found] = inside[found], shape.sizes_needed(inside[found], centers)
        best = np.hstack([best, trials.reshape(len(starts), -1, n)])
        sizes = np.hstack([sizes, values.reshape(len(starts), -1)])
        order = np.argsort(-sizes, axis=1, kind="stable")[:, :_KEPT]
        best = np.take_along_axis(best, order[..., None], 1)
        sizes = np.take_along_axis(sizes, order, 1)
    return float(max(sizes.max(), needed.max()))
