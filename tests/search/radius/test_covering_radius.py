import math

import numpy as np
import pytest
import shapely

from covering.budget import Budget
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, pieces_of
from covering.search.radius.covering_radius import covering_radius, exact_oracle
from covering.search.radius.plane import Plane, PlaneOracle

COMB = shapely.from_wkt(
    "MULTIPOLYGON (((0 0, 5 0, 5 3, 4 3, 4 1, 3 1, 3 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1)),"
    "((6 0, 7 0, 6 4, 6 0)), ((1.4 1.4, 1.6 1.4, 1.5 1.6, 1.4 1.4)))"
)


def extent(description):
    region = Region(description)
    return extent_of(pieces_of(region), region.dimension)


def radius(description, centers, extra_points=None):
    found = extent(description)
    unit = found.frame.to_unit(np.array(centers, dtype=float))
    extra = None if extra_points is None else found.frame.to_unit(np.array(extra_points))
    return covering_radius(found, unit, extra).radius * float(found.frame.scale)


def radius_by_shapely(polygon, centers):
    sites = shapely.points(np.unique(centers, axis=0))
    box = shapely.box(-20, -20, 20, 20)
    cells = shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=box, ordered=True).geoms
    corners = (shapely.points(shapely.get_coordinates(cell & polygon)) for cell in cells)
    return max(shapely.distance(site, own).max(initial=0) for site, own in zip(sites, corners))


@pytest.mark.parametrize(
    ("description", "centers", "expected"),
    [
        ("disk", [[0.3, 0.4]], 1.5),
        ("disk", [[0, 0], [0, 0], [9, 9]], 1),
        ("heart", [[0, 0.3]], 1.3),
        ("(1 - x^2 - y^2)^3 >= 27 x^2 y^2", [[0, 0]], 1),
        ("square", [[0, 0], [0, 1], [1, 0], [1, 1]], math.sqrt(0.5)),
        ("x^2 + y^2 = 1", [[1, 0], [-1, 0]], math.sqrt(2)),
        ("y^2 = x^2 (x - 1) and x <= 2", [[2, 1], [2, -1]], math.sqrt(5)),
        ("0 <= x <= 1", [[0.1], [0.8]], 0.35),
        ("x^2 + y^2 + z^2 = 1", [*np.eye(3), *-np.eye(3)], math.sqrt(2 - 2 / math.sqrt(3))),
        ("a^2 + b^2 + c^2 + d^2 <= 1", [*np.eye(4) / 2, *-np.eye(4) / 2], math.sqrt(3) / 2),
    ],
)
def test_closed_forms(description, centers, expected):
    assert radius(description, centers) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("balls", [2, 5, 40])
def test_outlines_agree_with_shapely(balls):
    random = np.random.default_rng(balls)
    for trial in range(8):
        centers = random.uniform([-1, -1], [8, 5], (balls, 2))
        centers = centers.round() if trial % 2 else centers  # Ties, and walls along edges.
        expected = radius_by_shapely(COMB, centers)
        assert radius(Region(COMB, planar=True), centers) == pytest.approx(expected, abs=1e-11)


def test_an_outline_with_polynomials():
    outline, centers = Region(COMB, planar=True), [[1, 1], [3, 2], [6, 1]]
    cut = COMB & shapely.Polygon([(-9, -9), (15, -9), (-9, 15)])
    expected = radius_by_shapely(cut, centers)
    assert radius(outline & Region("x + y <= 6"), centers) == pytest.approx(expected, abs=1e-11)
    assert radius(outline & Region("x^2 + y^2 <= 4"), [[-0.1, -1]]) == pytest.approx(2 + 1.01**0.5)
    assert radius(outline | Region("x^2 + y^2 <= -1"), [[0, 0]]) == pytest.approx(52**0.5)


@pytest.mark.parametrize("description", ["heart", "1 <= x^2 + y^2 <= 2 or x^2 + 9 y^2 = 4"])
def test_the_traced_boundary_agrees_with_the_climb(description):
    found, random = extent(description), np.random.default_rng(0)
    plane = Plane.of(found)
    for balls in (1, 3, 10, 60):
        centers = random.uniform(-0.8, 0.8, (balls, 2))
        traced = PlaneOracle(plane, centers)(centers, 0.0).radius
        assert traced == pytest.approx(covering_radius(found, centers).radius, abs=1e-7)


@pytest.mark.parametrize("description", ["disk", "cube", "x^2 + y^2 + z^2 = 1", COMB])
def test_the_weights_give_the_derivative(description):
    found = extent(Region(description, planar=True) if description is COMB else description)
    random = np.random.default_rng(1)
    for _ in range(4):
        centers = random.uniform(-0.7, 0.7, (9, len(found.lower)))
        oracle, move = (
            exact_oracle(found, centers, None, Budget()),
            1e-6 * random.normal(size=centers.shape),
        )
        ahead, behind = oracle(centers + move, 0.0).radius, oracle(centers - move, 0.0).radius
        witnesses = oracle(centers, 0.0)
        for k in np.flatnonzero(witnesses.distances > witnesses.radius - 1e-12):
            owners = witnesses.owners[k]
            slopes = ((centers[owners] - witnesses.points[k]) * move[owners]).sum(axis=1)
            expected = witnesses.weights[k] @ slopes / witnesses.radius
            assert (ahead - behind) / 2 == pytest.approx(expected, abs=1e-11)
