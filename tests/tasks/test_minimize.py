import json
import math
import signal

import numpy as np
import pytest

import covering
from covering.cli.main import main

MOTZKIN = "x^4 y^2 + x^2 y^4 - 3 x^2 y^2 + 1"
GOLDSTEIN_PRICE = (
    "(1 + (x + y + 1)^2 (19 - 14x + 3x^2 - 14y + 6xy + 3y^2))"
    "(30 + (2x - 3y)^2 (18 - 32x + 12x^2 + 48y - 36xy + 27y^2))"
)
ROOT_HALF = math.sqrt(0.5)


@pytest.mark.parametrize(
    ("objective", "region", "least", "where"),
    [
        (MOTZKIN, None, 0, (1, 1)),
        ("-1 - x", "x^2 = 1", -2, (1,)),
        ("x + y^2 + z", "ball", -math.sqrt(2), (ROOT_HALF, 0, ROOT_HALF)),
        ("x^2 + xy + y^2 + x + 9", None, 26 / 3, (2 / 3, 1 / 3)),
        ("((x/1000)^2 - 1)^2", None, 0, (1000,)),
        ("100 (y - x^2)^2 + (1 - x)^2", None, 0, (1, 1)),
        ("(x - 1234.5)^2 + (y + 99)^2 + 3", None, 3, (1234.5, 99)),
        ("4x^2 - 2.1x^4 + x^6/3 + xy - 4y^2 + 4y^4", None, -1.0316284534899, (0.089842, 0.712656)),
        ("(x^2 - 2)^2", None, 0, (math.sqrt(2),)),
        ("x + y", "xy >= 1 and x >= 0", 2, (1, 1)),
        ("y", "x^2 + y^2 <= 1 or (x - 3)^2 + (y + 1)^2 <= 1", -2, (3, 2)),
        ("x", "x^2 <= -1e-18 or 5 <= x <= 6", 5, (5,)),
        ("x", "(x >= 1e-12 and x <= 0) or 5 <= x <= 6", 5, (5,)),
        ("x - y^2", "POLYGON((0 0, 2 0, 1 0.5, 0 2))", -4, (0, 2)),
    ],
)
def test_known_minima(objective, region, least, where, tmp_path):
    bounds = covering.minimize(objective, region)
    assert (bounds.status, bounds.proved) == ("solved", True)
    assert least - 1e-6 <= bounds.lower <= least <= bounds.upper + 1e-12 <= least + 1e-9
    assert np.abs(bounds.minimizer) == pytest.approx(where, abs=1e-5)
    bounds.save(tmp_path / "bound.json")
    assert "satisfies" in covering.verify(tmp_path / "bound.json")


@pytest.mark.parametrize("seed", range(5))
def test_polynomials_with_many_local_minima(seed):
    coefficients = np.r_[1, np.random.default_rng(seed).integers(-20, 21, 8)]
    roots = np.roots(np.polyder(coefficients))
    least = np.polyval(coefficients, roots[np.isreal(roots)].real).min()
    bounds = covering.minimize(" + ".join(f"{c} x^{8 - k}" for k, c in enumerate(coefficients)))
    assert bounds.lower <= least + 1e-12 * abs(least)
    assert (bounds.lower, bounds.upper) == pytest.approx((least, least), rel=1e-5, abs=1e-5)


def falling_product(count):
    coefficients = np.poly(np.arange(1, count + 1) - (count + 1) / 2)
    least = np.polyval(coefficients, np.roots(np.polyder(coefficients)).real).min()
    return "".join(f"(x - {k})" for k in range(1, count + 1)), None, least


@pytest.mark.parametrize(
    ("objective", "region", "least"),
    [
        (GOLDSTEIN_PRICE, "-10 <= x <= 10 and -10 <= y <= 10", 3),
        (GOLDSTEIN_PRICE, None, 3),
        falling_product(6),
        falling_product(10),
        ("x^2 + y^2", "x(y - 1) = 0, y(y - 1) = 0, x^2 + y^2 >= 1e-10", 1),
        ("1e-6 (x - 5e5)^4 + 1e-9", None, 1e-9),
        ("x + y + z", "x^2 + y^2 = 3 and y^2 + z^2 = 3", -math.sqrt(15)),
        ("x + 1/x", "x > 0", 2),
        ("x + 2/x", "x > 0", math.sqrt(8)),
        ("|x - 1| + |x + y| + y^2", None, 3 / 4),
        ("sqrt(x^2 + 1) - x/2", None, math.sqrt(3) / 2),
        ("max(x^2, 1 - x)", None, (3 - math.sqrt(5)) / 2),
    ],
)
def test_the_bounds_meet_beside_the_answer(objective, region, least):
    bounds, doubt = covering.minimize(objective, region), 1e-12 * abs(least)
    assert (bounds.status, bounds.confirmed) == ("solved", True)
    assert bounds.lower - doubt <= least <= bounds.upper + doubt
    assert bounds.upper - bounds.lower <= 1e-6 * abs(least)


def test_a_fixed_degree_gets_the_best_bound_of_its_relaxation():
    # (x + y + z)² >= 0 gives −3/2, and the vectors at 120° show that degree 2 gives no more.
    bounds = covering.minimize("xy + yz + zx", "x^2 = 1, y^2 = 1, z^2 = 1", sos_degree=2)
    assert (bounds.status, bounds.lower, bounds.upper) == ("stalled", pytest.approx(-1.5), -1)


def test_a_gap_counts_beside_the_answer_and_not_the_coefficients():
    signs = "x^2 = 1, y^2 = 1, z^2 = 1, w^2 <= 1"
    bounds = covering.minimize("xy + yz + zx + 1e9 w^2", signs, sos_degree=2)
    assert (bounds.status, bounds.upper) == ("stalled", -1)


def test_a_point_that_cannot_be_shown_to_exist_is_marked():
    bounds = covering.minimize("x", "x^2 = 2 and x^3 = 2x")
    assert (bounds.status, bounds.confirmed) == ("nearly_solved", False)
    assert "unconfirmed" in bounds.message
    assert bounds.lower <= -math.sqrt(2) == pytest.approx(bounds.upper)


def test_an_interrupt_keeps_the_bound_in_hand():
    stages = []

    def interrupt_at_a_higher_degree(stage, figures):
        stages.append(stage)
        if "bounding" in stages and figures.get("degree") == 4:
            signal.raise_signal(signal.SIGINT)

    objective, signs = "xy + yz + zx + x/100", "x^2 = 2, y^2 = 2, z^2 = 2"
    bounds = covering.minimize(objective, signs, progress=interrupt_at_a_higher_degree)
    assert bounds.status == "interrupted"
    assert bounds.lower < bounds.upper == pytest.approx(-2 - math.sqrt(2) / 100)


def test_no_bound_is_made_up():
    bounds = covering.minimize(MOTZKIN, certificate="putinar")
    assert (bounds.status, bounds.lower, bounds.upper) == ("undecided", None, 0)
    with pytest.raises(covering.InputError, match="no proof"):
        bounds.save("unwritten.json")


@pytest.mark.parametrize(
    ("objective", "region", "status"),
    [
        ("x", None, "unbounded"),
        ("x^3 + y^2", "y >= 1", "unbounded"),
        ("x", "x^2 <= -1", "infeasible"),
    ],
)
def test_no_minimum(objective, region, status):
    bounds = covering.minimize(objective, region)
    assert (bounds.status, bounds.lower, bounds.proved) == (status, None, False)


def test_the_command(capsys):
    assert main(["minimize", "-x - y", "--on", "disk", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["proved"] is True
    assert answer["lower"] <= -math.sqrt(2) <= answer["upper"] + 1e-15
    assert answer["minimizer"] == pytest.approx([ROOT_HALF, ROOT_HALF])
    assert main(["minimize", "x", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["lower"] is None
