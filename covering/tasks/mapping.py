"""Lay a region's far territories out anew, once it is known how large the circles can be."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from covering.arrays import Floats
from covering.effort import Effort
from covering.errors import InputError
from covering.problem import CoveringProblem
from covering.regions.atlas import FAR_KM, Atlas, Maps, carried, maps_for
from covering.regions.formats.centers import exact_points
from covering.regions.geography import LONGEST_KM, Projection
from covering.regions.ground import Ground
from covering.regions.marks import along_edges, as_geometries
from covering.regions.permitted import Permitted
from covering.regions.piece import Point
from covering.regions.region import on_maps, projection_of
from covering.regions.territories import in_space, territories

_CELLS_A_SIDE = 48
"""Of each part's box. The radius is overestimated by two cells, which costs only room."""
_SPARE_CENTERS = 200
"""Beyond one for each part. More would shrink only the room between the maps."""
_SITE_STEP = 0.05
"""Degrees between the places on the border of a region of sites that are tried."""
_MEAN_DIAMETER_KM = 12_742


def on_own_maps(
    problem: CoveringProblem, centers: tuple[Point, ...]
) -> tuple[CoveringProblem, tuple[Point, ...]]:
    """The problem and the centres that stand, on maps that no circle of the answer will join.

    A wrong estimate of the radius could cost the proof or a part of the bound, but not their truth.
    """
    old = projection_of(problem.region)
    if old is None:
        return problem, centers
    is_atlas = isinstance(old, Atlas)
    # The region of an earlier result may have far parts on one map.
    if not is_atlas and (_is_compact(old) or len(territories(old.ground, FAR_KM)) == 1):
        return problem, centers
    degrees = old.to_degrees(np.array(centers, dtype=float).reshape(-1, 2))
    fixed, sizes = np.array(problem.radii, dtype=float), problem.sizes or (1,)
    sites = problem.sites
    permitted = sites.ground if sites else None
    if problem.radius is None:
        count = max((problem.balls or 0) - len(centers), 0)
        parts = (old if is_atlas else maps_for(old.ground)).maps
        radius, new = _radius_that_covers(parts, degrees, fixed, count, permitted)
        radius /= float(min(sizes))
    else:
        radius, new = float(problem.radius), None
    largest = min(max(radius * float(max(sizes)), fixed.max(initial=0)), LONGEST_KM)
    maps = maps_for(old.ground, largest)
    if not (is_atlas or isinstance(maps, Atlas)):
        return problem, centers
    if isinstance(maps, Atlas) and new is not None:
        _require_a_center_each(maps, np.vstack([degrees, new]))
    moved = carried(centers, old, maps)
    region = on_maps(problem.region, maps)
    if sites and permitted:
        sites = Permitted.on_maps(permitted, maps, sites.names)
    return replace(problem, region=region, keep=moved[: len(problem.keep)], sites=sites), moved


def _is_compact(own: Maps) -> bool:
    """Then no parts are far apart, which spares finding the places of a million points."""
    return all(2 * part.reach < FAR_KM for part in own.maps)


def with_own_maps(problem: CoveringProblem, effort: Effort) -> tuple[CoveringProblem, Effort]:
    """`on_own_maps` for a search, whose start moves too."""
    laid, _ = on_own_maps(problem, problem.keep)
    old, new = projection_of(problem.region), projection_of(laid.region)
    if old and new and new is not old and effort.start is not None:
        start = np.array(carried(exact_points(effort.start), old, new), dtype=float)
        effort = replace(effort, start=start)
    return laid, effort


def runs_on_own_maps(
    problem: CoveringProblem, effort: Effort, counts: Sequence[int]
) -> list[tuple[CoveringProblem, Effort, list[int]]]:
    """Rising counts, in runs that share their maps. Each run has its share of a time limit."""

    @cache
    def laid_out(index: int) -> tuple[CoveringProblem, Effort]:
        return with_own_maps(replace(problem, balls=counts[index]), effort)

    def number_of_maps(index: int) -> int:
        maps = projection_of(laid_out(index)[0].region)
        return len(maps.maps) if maps else 1

    runs, first, seconds = [], 0, effort.budget.seconds
    while first < len(counts):
        # More circles are smaller, and so never join more parts.
        end = bisect_right(range(len(counts)), number_of_maps(first), first + 1, key=number_of_maps)
        own_problem, own_effort = laid_out(first)
        if seconds is not None and end - first < len(counts):
            share = effort.budget.child(seconds * (end - first) / len(counts))
            own_effort = replace(own_effort, budget=share)
        runs.append((own_problem, own_effort, list(counts[first:end])))
        first = end
    return runs


def _require_a_center_each(atlas: Atlas, degrees: Floats) -> None:
    served = [own for own, _ in atlas.by_map(atlas.to_km(degrees)) if not own.is_blank]
    if len(served) < len(atlas.maps):
        raise InputError(
            f"the region is too wide for one map, and each of its {len(atlas.maps):,} far-apart "
            "parts needs a centre of its own: give more centres, or a radius"
        )


def _radius_that_covers(
    parts: Sequence[Projection], standing: Floats, fixed: Floats, count: int, sites: Ground | None
) -> tuple[float, Floats]:
    """A radius at which the standing centres and `count` new ones cover, and the new ones.

    Each goes to the farthest place, which at most doubles the least radius; or to the site that is
    nearest to it, which at most trebles it. The first standing centres have the `fixed` radii.
    """
    from scipy.spatial import KDTree

    samples = [_samples(part) for part in parts]
    degrees = np.vstack([places for places, _ in samples])
    slack = np.concatenate([np.full(len(places), cell) for places, cell in samples])
    points, centers = in_space(degrees), in_space(standing)
    gaps = np.full(len(points), np.inf)
    if len(centers) > len(fixed):
        gaps = _arcs(KDTree(centers[len(fixed) :]).query(points)[0]) + slack
    if len(fixed):
        tree = KDTree(points)
        for center, radius in zip(centers, fixed):
            near = np.array(tree.query_ball_point(center, radius), dtype=int)
            reach = _arcs(np.linalg.norm(points[near] - center, axis=1)) + slack[near]
            gaps[near[reach <= radius]] = 0
    places = degrees if sites is None else _nearest_sites(degrees, sites)
    stands, new = in_space(places), []
    least = _arcs(np.linalg.norm(points - stands, axis=1)) + slack
    for _ in range(min(count, len(parts) + _SPARE_CENTERS)):
        new.append(farthest := int(np.where(gaps > least, gaps, 0).argmax()))
        gaps = np.minimum(gaps, _arcs(np.linalg.norm(points - stands[farthest], axis=1)) + slack)
    return float(gaps.max()), places[new]


def _nearest_sites(degrees: Floats, sites: Ground) -> Floats:
    """For each place, a permitted one that is about the nearest."""
    from scipy.spatial import KDTree

    border = sites.border(_SITE_STEP)
    nearest = border[KDTree(in_space(border)).query(in_space(degrees))[1]]
    return np.where(shapely.intersects_xy(sites.outline, degrees)[:, None], degrees, nearest)


def _arcs(chords: Floats) -> Floats:
    return _MEAN_DIAMETER_KM * np.arcsin(np.minimum(chords / _MEAN_DIAMETER_KM, 1))


def _samples(part: Projection) -> tuple[Floats, float]:
    """Places of its region, and about how many kilometres any other is from the nearest."""
    area, marks = part.mapped_outline(), part.marks
    left, lower, right, upper = part.box if marks else area.bounds
    step = max(right - left, upper - lower) / _CELLS_A_SIDE
    grid = np.mgrid[left:right:step, lower:upper:step].reshape(2, -1).T
    edges = [area, *as_geometries(marks.lines if marks else ())]
    found = [along_edges(edges, step)[0]]
    found += [grid[shapely.contains_xy(area, *grid.T)], *([marks.points] if marks else [])]
    every = np.vstack(found)
    one_a_cell = np.unique(np.floor(every / step) @ [1, 1j], return_index=True)[1]
    return part.to_degrees(every[one_a_cell]), 2 * step
