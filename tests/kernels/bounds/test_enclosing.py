"""The smallest enclosing ball against a general optimiser."""

import numpy as np
import pytest
from scipy.optimize import minimize

from covering.kernels.bounds import enclosing


@pytest.fixture
def plain_python(monkeypatch):
    """These functions have no entry from Python once compiled."""
    for name in ("squared_distance", "_circumcenter_weights", "enclose", "about_triangle"):
        monkeypatch.setattr(enclosing, name, getattr(enclosing, name).py_func)


def least_square(points):
    def room(z):
        return z[0] - ((points - z[1:]) ** 2).sum(axis=1)

    start = np.append(20.0, points.mean(axis=0))
    constraint = {"type": "ineq", "fun": room}
    return minimize(lambda z: z[0], start, constraints=constraint, tol=1e-13).x[0]


@pytest.mark.parametrize("dimension", [1, 2, 3, 5])
def test_the_smallest_ball(dimension, plain_python):
    random = np.random.default_rng(dimension)
    for count in (1, 2, 3, 6, 12):
        scattered = random.normal(size=(count, dimension))
        for points in (scattered, np.sign(scattered)):
            room = np.empty((1, dimension)), np.empty(dimension + 3, int)
            work = np.empty((dimension + 4, dimension + 2))
            square, _ = enclosing.enclose(points, np.arange(count), count, *room, work)
            assert square == pytest.approx(least_square(points), abs=1e-6)


def test_the_ball_about_a_triangle(plain_python):
    for points in np.random.default_rng(0).normal(size=(20, 3, 2)):
        sides = ((points - np.roll(points, 1, axis=0)) ** 2).sum(axis=1)
        assert enclosing.about_triangle(*sides) == pytest.approx(least_square(points), abs=1e-6)
