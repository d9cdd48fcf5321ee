"""Centres at listed sites, with their lower bounds, against brute force."""

import math
from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.optimize import milp
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import covering
from covering.effort import Effort
from covering.placement.listed import place

NONE = np.empty((0, 2))
GRID = np.array([(x, y) for x in range(7) for y in range(7)], float)
DRAWN = {
    "line": "LINESTRING(0 0, 1 0.2, 0.3 1, 0.9 0.9)",
    "area": "POLYGON((0 0, 1 0, 1 0.4, 0.4 0.5, 0.3 1, 0 1, 0 0))",
    "mixture": "GEOMETRYCOLLECTION(POLYGON((0 0, 0.5 0, 0 0.5, 0 0)), LINESTRING(0.2 1, 1 0.6), "
    "POINT(1 0))",
}
STEP = 0.004
"""Of the points that stand for a line or an area in the brute force."""


def cover(region, *count, **options):
    if isinstance(region, np.ndarray):
        region = covering.Region(region, geometry="points", planar=True)
    result = covering.cover(region, *count, jobs=1, **options)
    assert result.proved and "fault" not in result.message
    return result


def least_radius(points, sites, count, kept=NONE):
    distances = cdist(points, sites)
    from_kept = cdist(points, kept).min(axis=1) if len(kept) else np.full(len(points), np.inf)
    return min(
        np.minimum(from_kept, distances[:, own].min(axis=1, initial=np.inf)).max(initial=0)
        for own in map(list, combinations(range(len(sites)), count))
    )


def fewest(points, sites, radius):
    ones, reach = np.ones(len(sites)), (cdist(points, sites) <= radius).astype(float)
    return round(milp(ones, integrality=ones, constraints=(reach, 1, np.inf)).fun)


def dense(text):
    shape = shapely.from_wkt(text)
    grid = np.mgrid[0:1:STEP, 0:1:STEP].reshape(2, -1).T
    inside = [grid[shapely.contains_xy(part, *grid.T)] for part in shapely.get_parts(shape)]
    return np.vstack([shapely.get_coordinates(shapely.segmentize(shape, STEP)), *inside])


def are_different_sites(centers, sites):
    distances, own = KDTree(sites).query(centers)
    return not distances.any() and len(set(own)) == len(own)


@pytest.mark.parametrize("seed", range(12))
def test_points_get_the_least_radius_and_a_bound_that_meets_it(seed):
    random, dimension, count = np.random.default_rng(seed), [2, 3, 1, 6][seed % 4], 1 + seed // 3
    points, sites, kept = (random.random((k, dimension)).round(4) for k in (40, 12, seed % 3))
    result = cover(points, count + len(kept), sites=sites, keep=kept if len(kept) else None)
    assert result.radius == pytest.approx(least_radius(points, sites, count, kept), rel=1e-9)
    assert result.gap == 0 and (result.centers[: len(kept)] == kept).all()
    assert are_different_sites(result.centers[len(kept) :], sites)


@pytest.mark.parametrize("seed", range(4))
def test_the_fewest_for_points(seed):
    random = np.random.default_rng(seed)
    points, sites = random.random((150, 2)), random.random((120, 2))
    result = cover(points, radius=0.2, sites=sites)
    assert len(result.centers) == result.lower_balls == fewest(points, sites, 0.2)


def test_a_gap_that_only_branching_closes():
    points = np.random.default_rng(0).random((200, 2))
    result = cover(points, 10, sites=points, gap=0)
    assert result.gap == 0 and len(result.claim.lower_bound().data["packing"]) > 1
    assert fewest(points, points, result.radius * (1 - 1e-8)) > 10


@pytest.mark.parametrize("name", DRAWN)
@pytest.mark.parametrize("seed", range(2))
def test_lines_and_areas(name, seed):
    sites = np.random.default_rng(seed).random((9, 2)).round(3)
    region, points = covering.Region(DRAWN[name], planar=True), dense(DRAWN[name])
    result, least = cover(region, 3, sites=sites), least_radius(points, sites, 3)
    assert least - 1e-9 <= result.radius <= least + STEP and result.gap < 1e-5
    assert least_radius(points, sites, 2) > least + 2 * STEP
    counted = cover(region, radius=round(least + 1.5 * STEP, 4), sites=sites)
    assert len(counted.centers) == counted.lower_balls == 3


def test_the_disk_from_the_sites_of_its_best_covering():
    angles = np.arange(12) * math.pi / 6
    ring = math.sqrt(0.75) * np.column_stack([np.cos(angles), np.sin(angles)])
    result = cover("disk", 7, sites=np.vstack([ring, [(0, 0), (0.2, 0.1)]]))
    assert result.radius == pytest.approx(0.5, abs=1e-6) and result.gap < 1e-5


@pytest.mark.parametrize("shift", [0, 5_000_000.25])
def test_a_distance_that_equals_the_radius_covers(shift):
    points = (GRID / 10 + shift).round(2)
    result = cover(points, radius=0.1, sites=points)
    assert len(result.centers) == result.lower_balls == 12  # The domination number of the grid


@pytest.mark.parametrize("count", [3, 4, 6])
@pytest.mark.filterwarnings("ignore:.*far from the region")
def test_spare_balls_take_other_sites_before_any_is_repeated(count):
    sites = np.array([(0, 0), (0, 0), (1, 0), (9, 9), (5, 5)], float)
    result = cover(sites[:3], count, sites=sites)
    assert result.radius == 0 and len(result.centers) == count
    assert len(np.unique(result.centers, axis=0)) == min(count, 4)


def test_spare_balls_serve_the_points_that_they_can_help():
    points = np.array([(0, 0), (3, 0), (6, 0), (100, 0)], float)
    sites = np.array([(0, 0), (0, 0.1), (3, 0), (3, 0.1), (6, 0), (6, 0.1), (50, 0)])
    result = cover(points, 4, sites=sites)
    assert result.radius == 50 and sorted(result.centers[:, 0]) == [0, 3, 6, 50]


def test_kept_centres_that_suffice_get_no_other():
    result = cover(GRID, radius=5, sites=GRID, keep=[(3.5, 3)])
    assert result.centers.tolist() == [[3.5, 3]]


def test_fixed_radii_leave_the_rest_to_the_sites():
    left = GRID[np.hypot(*GRID.T) > 5]
    result = cover(GRID, 3, sites=GRID[::2], keep=[(0, 0)], radii=[5])
    assert result.radius == pytest.approx(least_radius(left, GRID[::2], 2)) and result.gap < 1e-9
    counted = cover(GRID, radius=6, sites=GRID, keep=[(0, 0)], radii=[5])
    assert len(counted.centers) == counted.lower_balls == 2


@pytest.mark.parametrize("given", [2, 4, 9])
def test_a_start_of_any_size_is_polished(given):
    start = GRID[np.random.default_rng(0).permutation(49)[:given]] + 0.1
    problem, heard = cover(GRID, 4, sites=GRID).claim.problem, []
    effort = Effort(starts=0, start=start, on_improvement=lambda *best: heard.append(best))
    placed = place(problem, effort)
    assert len(placed.centers) == 4 and are_different_sites(placed.centers, GRID)
    assert given != 4 or placed.radius_squared <= cdist(GRID, start.round()).min(axis=1).max() ** 2
    assert heard[-1][1] ** 2 == pytest.approx(placed.radius_squared)
    for centers, radius in heard:
        assert len(centers) == 4 and cdist(GRID, centers).min(axis=1).max() <= radius + 1e-12


def test_the_seed_fixes_the_answer():
    points = np.random.default_rng(1).random((400, 2))
    first, second = (cover(points, 25, sites=points, seed=3, starts=1) for _ in range(2))
    assert (first.centers == second.centers).all() and first.gap == second.gap


def test_many_points_and_sites():
    """Two circles cover the unit square with no radius below √5 / 4."""
    random = np.random.default_rng(0)
    points, sites = random.random((40_000, 2)).round(6), random.random((6_000, 2)).round(6)
    result = cover(points, 2, sites=sites, starts=1)
    assert result.radius == pytest.approx(KDTree(result.centers).query(points)[0].max())
    assert result.radius == pytest.approx(math.sqrt(5) / 4, rel=0.02) and result.gap < 0.05
