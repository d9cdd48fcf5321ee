import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import covering
from covering.placement import ladder


def newton(region, balls, **options):
    return covering.cover(region, balls, method="newton", proof=False, jobs=1, **options)


@pytest.mark.parametrize("degree", range(2, 20, 2))
def test_three_disks_at_every_degree(degree):
    result = newton("disk", 3, sos_degree=degree)
    assert result.status == "solved"
    assert 0.75 <= result.radius_squared <= 0.75 + 1e-7


@pytest.mark.parametrize(
    ("region", "balls", "radius"),
    [
        ("disk", 5, 0.6093829),
        ("disk", 7, 0.5),
        ("ball", 4, math.sqrt(8) / 3),
        ("x^2 + y^2 = 1", 4, math.sin(math.pi / 4)),
        ("0 <= x <= 1", 4, 1 / 8),
        ("0 <= x <= 4 and 0 <= y <= 1", 4, math.sqrt(0.5)),
        ("triangle", 3, 1 / (2 * math.sqrt(3))),
        ("x^2 + y^2 <= 1 or (x - 5)^2 + y^2 <= 1", 2, 1.0),
        ("x^2/4 + y^2 <= 1", 4, 10 / 11),
        ("(x^2 + y^2 - 1)^3 + 27 x^2 y^2 <= 0", 4, 0.5),  # Each rim passes through a cusp.
        ("0 <= x + y <= 8 and 0 <= x - y <= 0.01", 4, math.hypot(1, 0.005) / math.sqrt(2)),
    ],
)
def test_known_radii(region, balls, radius):
    result = newton(region, balls)
    assert result.status == "solved"
    assert result.radius == pytest.approx(radius, abs=1e-6)


@pytest.mark.parametrize(("balls", "radius_squared"), [(3, 0.635878), (7, 0.288892)])
def test_the_heart(balls, radius_squared):
    result = newton("heart", balls, starts=4)
    assert result.radius_squared <= radius_squared
    assert covering.check("heart", result, jobs=1).radius <= result.radius * (1 + 1e-6)


def test_stengle():
    assert newton("disk", 3, certificate="stengle").radius_squared == pytest.approx(0.75, abs=1e-6)


def test_ellipses_cover_an_ellipse_as_disks_cover_the_disk():
    result = newton("x^2 + 4y^2 <= 1", 3, shape="(x - cx)^2 + 4(y - cy)^2 - r")
    assert result.radius_squared == pytest.approx(0.75, abs=1e-6)


@pytest.mark.parametrize("scale", [1e-3, 1e3])
@pytest.mark.parametrize(
    ("formula", "radius_squared"),
    [("X^2 + Y^2 <= 1", 0.75), ("(X^2 + Y^2 - 1)^3 <= X^2 Y^3", 0.63587739)],
)
def test_position_and_size_do_not_matter(formula, radius_squared, scale):
    moved = formula.replace("X", f"((x - 1000)/{scale})").replace("Y", f"((y - 1000)/{scale})")
    assert newton(moved, 3).radius_squared / scale**2 == pytest.approx(radius_squared, abs=1e-7)


def test_a_rim_through_a_cusp():
    # The circle of radius 5/4 about (0, 1/4) passes through the cusp (0, -1) and (±1, 1).
    result = newton("heart", 1)
    assert result.infeasibility < 1e-8
    assert result.radius == pytest.approx(1.25, rel=1e-6)


def test_a_tilted_shape_off_its_centre_gives_the_disks_radius():
    shape = "(x - cx - 1)^2 + 25(y - cy - x + cx)^2 - r"
    result = newton("x^2 + 25(y - x)^2 <= 1", 4, shape=shape, starts=1)
    assert result.radius_squared == pytest.approx(0.5, abs=1e-6)


def test_a_ladder_that_ends_too_early_does_not_say_solved(monkeypatch):
    # Degree 4 has a local minimum 0.3% above the optimum of 0.5, with the r that its centres need.
    monkeypatch.setattr(ladder, "_LAST_DEGREE", 4)
    result = newton("disk", 7, starts=1)
    assert result.radius > 0.501
    assert result.status == "stalled"


def test_a_given_degree_says_when_it_is_too_low():
    result = newton("x^2 + 100 y^2 <= 1", 5, sos_degree=4, starts=1)
    assert "a higher degree may lower r" in result.message


def test_the_gram_matrices_of_a_thin_region_are_in_its_own_coordinates():
    result = newton("x^2 + 100 y^2 <= 1", 2, sos_degree=2)
    points = np.random.default_rng(0).uniform(-1, 1, (20, 2)) * [1, 0.1]
    x, y = points.T
    z = np.array([x**0, x, y, x * x, x * y, y * y])
    balls = cdist(result.centers, points, "sqeuclidean") - result.radius_squared
    generators = [1, *balls, (1 - x * x) / 100 - y * y]
    terms = [
        q * np.einsum("ip,ij,jp->p", z[: len(gram)], gram, z[: len(gram)])
        for gram, q in zip(result.grams, generators, strict=True)
    ]
    assert np.abs(sum(terms) + 1).max() < 1e-7 * np.abs(terms).max()


def test_a_degree_too_low_says_what_to_try():
    result = newton("disk", 3, shape="(x - cx)^3 + (y - cy)^2 + r + 9", sos_degree=0)
    assert (result.status, result.radius) == ("no_certificate", None)
    assert "try 2" in result.message


def test_a_model_too_large_is_refused():
    with pytest.raises(covering.InputError, match="too large"):
        newton("ball", 4, sos_degree=26)


@pytest.mark.parametrize("seed", range(2))
def test_a_start_that_left_its_valley_is_taken_up_again(seed):
    best = covering.cover("heart", 2, proof=False, jobs=1).radius
    result = newton("heart", 2, seed=seed)
    assert result.status == "solved"
    assert result.radius == pytest.approx(best, rel=1e-4)
