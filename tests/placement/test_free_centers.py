"""Centres that stand anywhere, or in a region of sites, against brute force and closed forms."""

import itertools
import math

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

import covering
from covering import Region
from covering.effort import Effort
from covering.placement.geometric import place
from covering.problem import CoveringProblem
from covering.regions.shapes.shape import Shape

GRID = np.array([*itertools.product(range(6), repeat=2)], float)


def least_ball(points):
    """The radius of the smallest ball about them: the best of all their circumscribed ones."""
    radii = []
    for size in range(1, min(len(points), points.shape[1] + 1) + 1):
        for first, *others in itertools.combinations(points, size):
            edges = np.reshape(others, (-1, len(first))) - first
            center = first + np.linalg.pinv(edges) @ (np.square(edges).sum(axis=1) / 2)
            radii.append(np.linalg.norm(points - center, axis=1).max())
    return min(radii)


def least_radii(points, most):
    """For 1 to `most` balls, over all partitions."""
    masks = range(1, 2 ** len(points))
    bits = 2 ** np.arange(len(points))
    alone = {mask: least_ball(points[mask & bits > 0]) for mask in masks}
    best, radii = {0: 0.0} | alone, [alone[masks[-1]]]
    for _ in range(most - 1):
        best = {0: 0.0} | {
            mask: min(max(alone[part], best[mask ^ part]) for part in masks if part & mask == part)
            for mask in masks
        }
        radii.append(best[masks[-1]])
    return radii


def cover(region, *balls, **options):
    if isinstance(region, np.ndarray):
        region = Region(region, geometry="points", planar=True)
    result = covering.cover(region, *balls, jobs=1, **options)
    assert result.proved
    assert "fault" not in result.message
    return result


def line(*vertices):
    return Region(shapely.LineString(vertices), geometry="lines", planar=True)


@pytest.mark.parametrize("dimension", [1, 2, 3, 5, 12])
def test_few_points_get_the_optimum_and_a_bound_that_meets_it(dimension):
    points = np.random.default_rng(dimension).random((7, dimension)).round(4)
    for balls, radius in enumerate(least_radii(points, 3), 1):
        assert cover(points, balls, starts=4).radius == pytest.approx(radius, rel=1e-8)
    result = cover(points, 3, gap=1e-5)
    assert radius * (1 - 1e-5) <= result.lower_radius <= radius * (1 + 1e-12)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_fewest_balls_are_found_and_fewer_are_refuted(dimension):
    points = np.random.default_rng(10 + dimension).random((7, dimension)).round(4)
    radii = least_radii(points, 3)
    for balls, radius in [(3, radii[2] * 1.0001), (3, radii[1] * 0.9999), (2, radii[1] * 1.0001)]:
        result = cover(points, radius=radius)
        assert len(result.centers) == result.lower_balls == balls


def test_each_ball_is_the_least_about_its_points():
    points = np.random.default_rng(0).random((40, 2))
    centers = cover(points, 8, starts=1).centers
    distances = cdist(points, centers)
    for ball in range(8):
        own = distances.argmin(axis=1) == ball
        assert distances[own, ball].max() == pytest.approx(least_ball(points[own]), abs=1e-9)


@pytest.mark.parametrize("offset", [0, 5_000_000.25])
def test_ties_cover(offset):
    assert len(cover(np.array([[0.0, 0], [2, 0]]) + offset, radius=1).centers) == 1
    pairs = cover(GRID + offset, radius=0.5)
    assert len(pairs.centers) == pairs.lower_balls == 18


def test_enough_balls_stand_on_the_points():
    points = np.array([[0.1, 0.7], [0.1, 0.7], [1 / 3, 2e6]])
    result = cover(points, 4)
    assert (len(result.centers), result.radius) == (4, 0)


def test_many_points_in_clusters():
    """Each cluster is a disk of radius 1 with points all round its rim."""
    random = np.random.default_rng(0)
    sizes = random.uniform(0, 1.2, (9, 4000)).clip(max=1)
    places = sizes * np.exp(2j * np.pi * random.random((9, 4000))) + 5 * np.arange(9)[:, None] * 1j
    result = cover(places.reshape(-1, 1).view(float), 9, starts=1)
    assert result.lower_radius <= 1 == pytest.approx(result.radius)
    assert result.gap < 0.02


def test_kept_centers_and_fixed_radii():
    row = np.column_stack([np.arange(11.0), np.zeros(11)])
    assert cover(row, 2, keep=[(0, 0)]).radius == pytest.approx(3)
    assert cover(row, 2, keep=[(0, 0)], radii=[5.5]).radius == pytest.approx(2)
    assert len(cover(row, radius=1, keep=[(0, 0)], radii=[10]).centers) == 1
    result = cover(row, radius=1, keep=[(0, 0)])
    assert len(result.centers) == result.lower_balls == 4


def test_no_starts_only_polish():
    """The start splits the row badly, but each ball is the least about its part."""
    row = Region(np.array([[0.0, 0], [3.5, 0], [5, 0], [6, 0]]), geometry="points", planar=True)
    problem, start = CoveringProblem(row, Shape.ball(2), 2), np.array([[2.1, 0], [6.1, 0]])
    assert place(problem, Effort(start=start, starts=0)).radius_squared == pytest.approx(1.75**2)
    assert place(problem, Effort(start=start)).radius_squared == pytest.approx(1.25**2)


def test_the_seed_fixes_the_answer():
    points = np.random.default_rng(0).random((150, 2))
    first, second = (cover(points, 12, starts=2, seed=5).centers for _ in range(2))
    assert np.array_equal(first, second)


def test_a_segment():
    result = cover(line((0, 0), (3, 4)), 4, starts=2)
    assert result.radius == pytest.approx(5 / 8)
    assert 0.99 * 5 / 8 < result.lower_radius <= 5 / 8
    assert len(cover(line((0, 0), (3, 4)), radius=0.5, starts=2).centers) == 5


def test_a_ring_needs_a_chord_for_each_ball():
    angles = np.linspace(0, 2 * np.pi, 241)
    ring = line(*np.column_stack([np.cos(angles), np.sin(angles)]).round(12))
    assert cover(ring, 8, starts=2).radius == pytest.approx(math.sin(math.pi / 8), rel=2e-4)
    result = cover(ring, radius=0.25, starts=1)
    assert len(result.centers) == result.lower_balls == math.ceil(math.pi / math.asin(0.25))


def test_an_area_with_a_line_and_a_point():
    parts = shapely.box(0, 0, 1, 1), shapely.LineString([(5, 0), (5, 1.4)]), shapely.Point(9, 9)
    result = cover(Region(shapely.GeometryCollection(parts), planar=True), 7, starts=3)
    assert result.radius == pytest.approx(math.sqrt(2) / 4)


@pytest.mark.parametrize(
    ("sites", "radius"),
    [
        ("y <= -1 and x >= -1000", math.hypot(6, 0.5)),
        (shapely.LineString([(-1, -1), (7, -1)]), math.hypot(6, 0.5)),
        (shapely.box(-1e4, -1e4, 1e4, -100), math.hypot(105, 0.5)),
    ],
    ids=["unbounded", "road", "far"],
)
def test_points_from_sites_below_them(sites, radius):
    result = cover(GRID, 3, sites=Region(sites, planar=True), starts=2)
    assert result.radius == pytest.approx(radius, rel=1e-7)
    assert radius * 0.995 < result.lower_radius <= radius


def test_the_middle_of_a_lake_is_reached_from_its_shore():
    result = cover("-1,-1,1,1", 6, sites="x^2 + y^2 >= 0.81", starts=2)
    assert np.linalg.norm(result.centers, axis=1).min() >= 0.9
    assert result.radius == pytest.approx(0.9, rel=1e-6)
    assert 0.89 < result.lower_radius <= 0.9


def test_centers_choose_among_islands():
    """The islands are so small that they are nearly a list, which brute force can search."""
    spots = np.random.default_rng(3).random((9, 2)) * [4, 3]
    islands = shapely.union_all(shapely.box(*spots.T, *(spots + 1e-3).T))
    samples = np.mgrid[0:4:81j, 0:3:61j].reshape(2, -1).T
    distances = cdist(samples, spots)
    best = min(distances[:, own].min(axis=1).max() for own in itertools.combinations(range(9), 4))
    result = cover("0,0,4,3", 4, sites=Region(islands, planar=True), starts=3)
    assert shapely.intersects_xy(islands, result.centers).all()
    assert result.radius == pytest.approx(best, abs=0.03)
    assert result.gap < 0.1


@pytest.mark.parametrize(
    ("shape", "radius"), [("square", 6), ("(x-cx)^2 + 4*(y-cy)^2 - r", math.sqrt(37))], ids=str
)
def test_other_shapes_stand_among_the_sites(shape, radius):
    result = cover("-1,-1,1,1", 1, shape=shape, sites="y >= 2", starts=2)
    assert result.centers[0, 1] >= 2
    assert result.radius == pytest.approx(radius, rel=1e-5)
