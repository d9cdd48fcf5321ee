"""The ways of being outside a shape, against shapely."""

import numpy as np
import pytest
import shapely

from covering import InputError
from covering.regions.shapes.reading import read_shape
from covering.sos.ball_model.ways import ways_outside


def star(random, corners):
    """A polygon about the origin, as a rule not convex."""
    angles = 2 * np.pi * (np.arange(corners) + random.uniform(0, 0.8, corners)) / corners
    points = random.uniform(0.3, 1, (corners, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    return shapely.Polygon(points.round(3))


def in_some_way(shape, points, center, r):
    rows = np.hstack([points, np.tile([*center, r], (len(points), 1))])
    ways = ways_outside(read_shape(shape, ("x", "y")))
    return np.any([np.all([face.values(rows) > 0 for face in way], axis=0) for way in ways], axis=0)


@pytest.mark.parametrize("seed", range(10))
def test_the_ways_hold_exactly_the_points_outside_a_polygon(seed):
    random = np.random.default_rng(seed)
    polygon, center, r = star(random, 5 + seed % 4), random.normal(size=2), random.uniform(0.5, 2)
    offsets = random.uniform(-1.2, 1.2, (2000, 2))
    found = in_some_way(polygon.wkt, center + r * offsets, center, r)
    np.testing.assert_array_equal(found, ~shapely.contains_xy(polygon, *offsets.T))


def test_the_ways_hold_exactly_the_points_outside_curved_parts():
    x, y = (points := np.random.default_rng(0).uniform(-2, 2, (2000, 2))).T
    found = in_some_way("x^2 + y^2 <= 1 and x <= 1/2 or x^2/3 + 9 y^2 <= 1", points, (0, 0), 1)
    inside = (x**2 + y**2 <= 1) & (x <= 0.5) | (x**2 / 3 + 9 * y**2 <= 1)
    np.testing.assert_array_equal(found, ~inside)


def test_an_l_has_its_four_outer_sides_and_its_notch():
    shape = read_shape("POLYGON((0 0, 2 0, 2 1, 1 1, 1 2, 0 2, 0 0))", ("x", "y"))
    assert sorted(map(len, ways_outside(shape))) == [1, 1, 1, 1, 2]


def test_a_jagged_outline_is_refused():
    with pytest.raises(InputError, match="simplify the shape"):
        ways_outside(read_shape(star(np.random.default_rng(0), 80).wkt, ("x", "y")))
