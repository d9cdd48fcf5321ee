"""Estimates of how often rings cross or overlap. The work on them can grow as the square of their
number, in single calls to GEOS that no limit on vertices keeps short."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from covering.errors import InputError

_MOST_CROSSINGS = 200_000
_MOST_OVERLAPS = 5_000_000
"""Pairs of rings whose boxes meet."""
_SAMPLED = 1000
"""Outlines with no more vertices than this cannot be crowded."""


def is_crowded(polygons: Sequence[Any]) -> bool:
    if shapely.get_num_coordinates(polygons).sum() <= _SAMPLED:
        return False
    rings = shapely.get_rings(shapely.get_parts(polygons))
    return _overlaps(rings) > _MOST_OVERLAPS or crossings(rings, _SAMPLED)[1] > _MOST_CROSSINGS


def require_uncrowded(polygons: Sequence[Any]) -> None:
    if is_crowded(polygons):
        raise InputError(
            f"the outline's edges cross more than about {_MOST_CROSSINGS:,} times, or thousands of "
            "its rings lie around one another: simplify it"
        )


def crossings(rings: Sequence[Any], sampled: int) -> tuple[int, float]:
    """Those among a sample of the edges, and the estimate for all of them."""
    vertices, owners = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(owners[:-1] == owners[1:])
    chosen = np.random.default_rng(0).permutation(starts)[:sampled]
    edges = shapely.linestrings(np.stack([vertices[chosen], vertices[chosen + 1]], axis=1))
    seen = shapely.STRtree(edges).query(edges, predicate="crosses").shape[1] // 2
    return seen, seen * (len(starts) / len(chosen)) ** 2


def _overlaps(rings: Any) -> float:
    chosen = np.random.default_rng(0).permutation(rings)[:_SAMPLED]
    seen = (shapely.STRtree(chosen).query(chosen).shape[1] - len(chosen)) / 2
    return seen * (len(rings) / len(chosen)) ** 2
