"""The witnesses in three dimensions, against closed forms, Qhull and finite differences."""

import math

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import covering
from covering.budget import Budget
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, pieces_of
from covering.search.multistart.problem import SearchProblem
from covering.search.radius.covering_radius import covering_radius
from covering.search.radius.space import Space, SpaceOracle

SPHERE = "x^2 + y^2 + z^2 = 1"
REGIONS = [
    "cube",
    "(x^2 + y^2 + z^2 + 3)^2 = 16 (x^2 + y^2)",
    "x^2 + y^2 + z^2 = 4 and (x - 1)^2 + y^2 = 1",
    "1 <= x^2 + y^2 + z^2 <= 2 and z >= 0 or (x - 2)^2 + 4 y^2 + z^2 = 1",
]


def space_of(description):
    extent = extent_of(pieces_of(Region(description)), 3)
    sample = extent.sample(4000)
    return extent, Space.of(extent.locator, sample, len(sample.points))


def test_on_the_sphere_they_are_the_normals_of_the_convex_hull():
    centers = np.random.default_rng(0).normal(size=(80, 3))
    centers /= np.linalg.norm(centers, axis=1, keepdims=True)
    found = SpaceOracle(space_of(SPHERE)[1], centers)(centers, 0.0)
    normals = ConvexHull(centers).equations[:, :3]
    assert np.sort(found.points, axis=0) == pytest.approx(np.sort(normals, axis=0), abs=1e-11)


@pytest.mark.parametrize("description", REGIONS)
def test_the_radius_and_its_derivative_while_the_centres_move(description):
    (extent, space), random = space_of(description), np.random.default_rng(1)
    centers = random.choice(space.sample.points, 30) + 0.02 * random.normal(size=(30, 3))
    oracle = SpaceOracle(space, centers)
    for _ in range(3):
        centers = centers + 0.05 * random.normal(size=centers.shape)
        move = 1e-5 * random.normal(size=centers.shape)
        ahead, behind = (covering_radius(extent, centers + m).radius for m in (move, -move))
        found = oracle(centers, 0.0)
        top = found.distances.argmax()
        owners = found.owners[top]
        slopes = ((centers[owners] - found.points[top]) * move[owners]).sum(axis=1)
        assert found.radius == pytest.approx((ahead + behind) / 2, abs=1e-6)
        assert found.weights[top] @ slopes / found.radius == pytest.approx(
            (ahead - behind) / 2, abs=2e-8
        )


def test_a_surface_without_a_change_of_sign_is_left_to_the_samples():
    assert space_of("(x^2 + y^2 + z^2 - 1)^2 <= 0")[1] is None


def test_a_moved_and_scaled_sphere_gets_the_icosahedron():
    sphere = "(x - 300)^2 + (y + 7)^2 + z^2 = 25"
    result = covering.cover(sphere, 12, starts=2, proof=False, jobs=1)
    assert result.radius == pytest.approx(5 * math.sqrt((10 - 2 * math.sqrt(5)) / 15), rel=1e-8)


def test_the_sphere_has_the_turns_of_the_regular_solids():
    problem = SearchProblem.of(space_of(SPHERE)[0], np.empty((0, 3)), None, Budget())
    assert problem.single.radius == pytest.approx(1, abs=1e-6)
    assert {12, 24, 60} <= set(map(len, problem.groups))
