import math

import pytest

import covering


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
    ],
)
def test_known_radii(region, balls, radius):
    assert newton(region, balls).radius == pytest.approx(radius, abs=1e-6)


@pytest.mark.parametrize(("balls", "radius_squared"), [(3, 0.635878), (7, 0.288892)])
def test_the_heart(balls, radius_squared):
    result = newton("heart", balls)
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


def test_a_breakdown_at_a_cusp_leaves_a_feasible_iterate():
    # The circle of radius 5/4 about (0, 1/4) passes through the cusp (0, -1) and (±1, 1).
    result = newton("heart", 1)
    assert result.infeasibility < 1e-8
    assert result.radius == pytest.approx(1.25, rel=1e-4)


def test_a_degree_too_low_says_what_to_try():
    result = newton("disk", 3, shape="(x - cx)^3 + (y - cy)^2 + r + 9", sos_degree=0)
    assert (result.status, result.radius) == ("no_certificate", None)
    assert "try 2" in result.message


def test_a_model_too_large_is_refused():
    with pytest.raises(covering.InputError, match="too large"):
        newton("ball", 4, sos_degree=26)
