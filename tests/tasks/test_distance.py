import importlib.util
import json
import math
from pathlib import Path

import numpy as np
import pyproj
import pytest
from scipy.optimize import minimize

import covering
from covering import InputError, Region
from covering.cli.main import main

SCRIPT = importlib.util.spec_from_file_location(
    "distances", Path(__file__).parents[2] / "models/distances.py"
)
paper = importlib.util.module_from_spec(SCRIPT)
SCRIPT.loader.exec_module(paper)


def bifurcation_solutions():
    """On the circle z1² + z2² = ρ², by eliminating z3 by hand."""
    square = 0.265625
    rho, a = square**0.5, np.polynomial.Polynomial([0, 1])
    solutions = [(0, s * rho, 0) for s in (1, -1)] + [(s * rho, 0, -2.5 * rho**8) for s in (1, -1)]
    b = square - a  # a = z1², b = z2²
    z3 = a**3 - a * b
    for root in (5 * a**4 - 6 * a**2 * b + b**2 + 2 * z3).roots():
        if not root.imag and 0 < root.real < square:
            x, y = root.real**0.5, b(root.real) ** 0.5
            solutions += [(s * x, t * y, z3(root.real)) for s in (1, -1) for t in (1, -1)]
    return np.array(solutions)


@pytest.mark.parametrize(
    ("region", "point", "expected", "nearest"),
    [
        ("disk", (3, 4), 4, (0.6, 0.8)),
        ("x^2 + y^2 = 1", (0.3, 0.4), 0.5, (0.6, 0.8)),
        ("x y >= 1", (-0.5, -0.5), 0.5**0.5, (-1, -1)),
        ("x + y = 1 and 2x + 2y = 2", (2, 2), 4.5**0.5, (0.5, 0.5)),
        ("cube", (2, 3, 0.5), 5**0.5, (1, 1, 0.5)),
        ("x^2 + y^2 <= 0", (3, 4), 5, (0, 0)),
        ("x^4 + y^4 <= 2", (3, 3), 8**0.5, (1, 1)),
        ("y = x^3", (4, 0), 10**0.5, (1, 1)),
        ("x <= -3 or (x - 5)^2 + y^2 <= 1", (1, 0), 3, (4, 0)),
        ("(x - 1e9)^2 + y^2 <= 1e-12", ("1000000000.000003", 0), 2e-6, (1e9, 0)),
        ("x^2 + y^2 <= 1e40", (0, 3e20), 2e20, (0, 1e20)),
        ("disk", (1e9, 0), 1e9 - 1, (1, 0)),
        ([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)], (1.5, 2), 0.5, (1, 2)),
        ("heart", (0.1, 0.2), 0, (0.1, 0.2)),
    ],
)
def test_closed_forms(region, point, expected, nearest):
    found = covering.distance(region, point)
    assert found.status == "solved"
    assert expected * (1 - 1e-6) <= found.lower <= expected <= found.upper <= expected * (1 + 1e-6)
    np.testing.assert_allclose(found.nearest, nearest, atol=1e-4 * expected)


def test_a_circle_from_its_centre_has_many_nearest_points():
    found = covering.distance("x^2 + y^2 = 4", [0, 0])
    assert found.status == "solved"
    assert np.linalg.norm(found.nearest) == pytest.approx(2)


def test_the_hundred_variable_system():
    region = Region(" and ".join(paper.big_system()))
    for coordinate, published in ((0, 1.019348), (2.5, 23.980652)):
        found = covering.distance(region, [coordinate] * 100)
        assert (found.status, found.lower) == ("solved", pytest.approx(published, rel=1e-6))
        np.testing.assert_allclose(found.nearest, 2411**0.5 - 49)


@pytest.mark.parametrize(
    ("equations", "coordinate", "bound", "attained"),
    [
        (8, 1, 13.366627, True),
        (8, 0, 15.342828, False),
        (9, 1, 13.570853, False),
        (9, 0, 15.361022, False),
    ],
)
def test_the_robot(equations, coordinate, bound, attained):
    found = covering.distance(Region(*paper.ROBOT[:equations]), [coordinate] * 9)
    assert found.lower == pytest.approx(bound, rel=1e-6)
    assert found.status == ("solved" if attained else "stalled")


def test_the_chemistry_system_as_the_paper_solved_it():
    found = covering.distance(Region(*paper.lifted_chemistry(False)), paper.CHEMISTRY_POINT)
    assert (found.status, found.lower) == ("solved", pytest.approx(21.307277, rel=1e-6))


def test_the_small_terms_of_the_chemistry_system_move_it_away():
    # x1² = 5e-8 x5 and its like force x5, x6, x7 >= 0. The paper's point has x6 < 0.
    u = np.array(paper.CHEMISTRY_POINT, dtype=float)
    found = covering.distance(Region(*paper.lifted_chemistry(True)), u)
    assert 21.307277 * 1.01 < found.lower <= found.upper
    x = found.nearest
    assert min(x[4:7]) >= 0
    assert x[1] ** 2 == pytest.approx(1.006932e-7 * x[5], rel=1e-4, abs=1e-20)
    assert np.linalg.norm(x - u) == pytest.approx(found.upper)


@pytest.mark.parametrize(
    "point", [(1, 1, 0), (10, -10, 1), (0, 0, 0), (0.3, 0.42, -0.01), (0, 0.2, 2)]
)
def test_the_bifurcation_bound_stays_below_the_true_distance(point):
    true = np.linalg.norm(bifurcation_solutions() - point, axis=1).min()
    found = covering.distance(Region(*paper.BIFURCATION), point)
    assert 0.9 * true < found.lower <= true <= found.upper


def test_exclusion_encloses_all_solutions_of_the_bifurcation_system():
    solutions = bifurcation_solutions()
    found = covering.enclose(Region(*paper.BIFURCATION), -2, 2, width=0.07)
    assert (found.status, len(solutions), len(found.clusters)) == ("solved", 12, 12)
    for x in solutions:
        assert ((found.boxes[:, 0] <= x) & (x <= found.boxes[:, 1])).all(axis=1).any()
        assert np.abs(found.solutions - x).max(axis=1).min() < 1e-9
    assert (found.boxes[:, 1] - found.boxes[:, 0]).max() <= 0.07


def test_an_enclosure_that_is_cut_short_still_holds_the_curve():
    found = covering.enclose("x^2 + y^2 = 1 or x = y", "-2,-2", (2, 2), max_boxes=60)
    assert found.status == "iteration_limit"
    angles = np.linspace(0, 7, 200)
    for x in [*np.column_stack([np.cos(angles), np.sin(angles)]), (1.9, 1.9)]:
        assert ((found.boxes[:, 0] <= x) & (x <= found.boxes[:, 1])).all(axis=1).any()


def test_boxes_that_all_touch_form_one_cluster():
    ball = " + ".join(f"x{k}^2" for k in range(12)) + " <= 100"
    found = covering.enclose(ball, -1, 1, width=1)
    assert (len(found.boxes), found.clusters.tolist()) == (2**12, [[[-1] * 12, [1] * 12]])


def test_a_box_without_solutions():
    assert covering.enclose("x^2 + y^2 = 1 and x + y = 1.42", -3, 3).boxes.shape == (0, 2, 2)


@pytest.mark.parametrize("seed", range(12))
def test_bounds_bracket_a_brute_force_distance(seed):
    random, degree = np.random.default_rng(seed), 2 + seed % 4
    axis = np.linspace(-3, 3, 401)
    x, y = np.meshgrid(axis, axis)
    inside, conditions = np.ones(x.shape, dtype=bool), []
    for _ in range(1 + seed % 3):
        coefficients = np.triu(random.integers(-4, 5, (degree + 1,) * 2))[:, ::-1]
        coefficients[0, 0] = 1
        inside &= np.polynomial.polynomial.polyval2d(x, y, coefficients) > 0
        terms = (f"({c}) x^{i} y^{j}" for (i, j), c in np.ndenumerate(coefficients))
        conditions.append(" + ".join(terms) + " >= 0")
    outside = np.flatnonzero(~inside)
    point = [x.flat[(k := random.choice(outside))], y.flat[k]]
    sampled = np.hypot(x - point[0], y - point[1])[inside].min()
    found = covering.distance(Region(*conditions), point)
    assert found.lower <= found.upper <= sampled + 1e-9


def test_the_hierarchy_closes_a_gap():
    # The corners of a square, with the origin's nearest corner cut off.
    region, point = "x^2 = 1 and y^2 = 1 and x + y <= 1", (0.5, 0.25)
    true = math.hypot(0.5, 1.25)
    assert covering.distance(region, point).lower < 0.99 * true
    found = covering.distance(region, point, tighten=True)
    assert found.status == "solved"
    assert true * (1 - 1e-6) <= found.lower <= true


def test_an_empty_set_gets_no_upper_bound():
    found = covering.distance("x^2 + y^2 <= 1 and x >= 2", (0, 0))
    assert (found.status, found.upper, found.nearest) == ("undecided", None, None)


def test_longitude_and_latitude():
    ring = [[10, 50], [12, 50], [12, 52], [10, 52], [10, 50]]
    found = covering.distance({"type": "Polygon", "coordinates": [ring]}, (40, 45))
    earth = pyproj.Geod(ellps="WGS84")
    edge = minimize(lambda t: earth.inv(40, 45, 12, t[0])[2] / 1000, [51], bounds=[(50, 52)])
    assert found.status == "solved"
    assert found.lower <= edge.fun == pytest.approx(found.upper, rel=1e-6)


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ("1,2,3", "3 coordinates"),
        ("1,a", "not a number"),
        ((1, math.nan), "finite"),
        ({"x": 1}, "x, y"),
    ],
)
def test_bad_points(point, words):
    with pytest.raises(InputError, match=words):
        covering.distance("disk", point)


def test_the_command(capsys):
    assert main(["distance", "y >= x^2", "--point", "-1,-1/2", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    x = np.roots([2, 0, 2, 1])[-1].real  # Where the normal passes through the point.
    assert answer["status"] == "solved"
    assert answer["nearest"] == pytest.approx([x, x * x], abs=1e-5)
    assert answer["lower"] <= math.hypot(x + 1, x * x + 0.5) <= answer["upper"]


def test_a_near_miss_is_not_a_point_even_from_afar():
    assert covering.distance("x^2 + 1 = 0", 1e12).nearest is None


def test_disks_that_touch_in_one_point():
    found = covering.distance("x^2 + y^2 <= 1 and (x - 2)^2 + y^2 <= 1", (1, 1))
    assert 1 - 1e-5 < found.lower <= 1 <= found.upper < 1 + 1e-9


def test_the_upper_bound_belongs_to_a_point_of_the_region():
    found = covering.distance("x^2 + y^2 <= 1 and (x - 2)^2 + y^2 <= 1", (1, 2))
    assert (found.confirmed, found.nearest.tolist()) == (True, [1, 0])
    assert found.lower <= 2 <= found.upper < 2 + 1e-12
    missed = covering.distance("x^2 + y^2 <= 1 and (x - 2)^2 + y^2 <= 1 - 1e-30", (1, 2))
    assert not missed.confirmed
    assert missed.upper is None or "unconfirmed" in missed.message


@pytest.mark.parametrize("gap", ["0.000000001", "0.00000000000000000001"])
def test_a_point_just_outside_an_outline(gap):
    square = "POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))"
    found = covering.distance(square, ("1" + gap[1:], 0.5), tighten=True)
    assert found.status == "solved"
    assert found.lower <= float(gap) <= found.upper


def test_tightening_past_the_size_limit_keeps_the_bounds():
    region, point = "x^2 = 1 and y^2 = 1 and x + y <= 1", (0.5, 0.25)
    plain, tightened = (
        covering.distance(region, point),
        covering.distance(region, point, sos_degree=100),
    )
    assert plain.lower <= tightened.lower <= math.hypot(0.5, 1.25) <= tightened.upper <= plain.upper


def test_coefficients_beyond_the_range_of_floats():
    found = covering.distance("x^4 = 1e-360", 3e-90)
    assert found.lower <= 2e-90 <= found.upper < 2.000001e-90
