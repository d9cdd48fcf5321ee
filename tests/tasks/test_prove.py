import json
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import covering
from covering.cli.main import main

BOX = "1 - x^2 >= 0 and 1 - y^2 >= 0"
CYCLIC = "x^4 y^2 + y^4 z^2 + z^4 x^2 - 3 x^2 y^2 z^2 >= 0"
x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    ("inequality", "region"),
    [
        (CYCLIC, None),
        ("1 >= 0", None),
        ("0 >= 0", None),
        ("(x - y)^4 >= 0", None),
        ("(x^3 - 2)^2 >= 0", None),
        ("(x - y)^2 + 1 > 0", None),
        ("100 (y - x^2)^2 + (1 - x)^2 >= 0", None),
        ("x^4 + y^4 + z^4 + w^4 >= 4 x y z w", None),
        ("11/10 - x^2 >= 0", "-1 <= x <= 1"),
        ("(1 - x^2)(1 - y^2) >= 0", BOX),
        ("x^3 + y^3 + z^3 >= 3xyz", "x >= 0 and y >= 0 and z >= 0"),
        ("x >= 0", "x^3 >= 0"),
        ("x >= 5", "x^2 <= -1"),
        ("-1.4142136 <= x + y <= 1.4142136", "x^2 + y^2 = 1"),
        ("x + y <= 2", "POLYGON((0 0, 2 0, 1 0.5, 0 2))"),
        ("x^2 >= 1", "x >= 1 or x <= -1"),
    ],
)
def test_true_inequalities(inequality, region, tmp_path):
    verdict = covering.prove(inequality, region)
    assert (verdict.status, verdict.proved) == ("proved", True)
    verdict.save(tmp_path / "proof.json")
    assert "satisfies" in covering.verify(tmp_path / "proof.json")


@pytest.mark.parametrize(
    ("inequality", "region"),
    [
        (x**2 + 2 * x * y + (1 - sp.Rational(1, 10**12)) * y**2 >= 0, sp.true),
        ((2 * x - 3 * y) ** 2 >= y**2 / 10**20, sp.true),
        (x + x * y + x * y**2 >= 0, sp.true),
        (1 + x >= 0, sp.true),
        (x**2 > 0, sp.true),
        (x**2 >= x**4 / 10**30 - 1, sp.true),
        (x * y >= 0, x**2 + y**2 <= 1),
        (x + y <= sp.Rational(14142135, 10**7), sp.Eq(x**2 + y**2, 1)),
        (x + y <= 2, sp.Eq(x**2 + y**2, 3)),
    ],
)
def test_false_inequalities(inequality, region):
    verdict = covering.prove(inequality, None if region is sp.true else region)
    assert (verdict.status, verdict.proved) == ("refuted", False)
    point = dict(zip(sp.symbols(verdict.variables), map(sp.S, verdict.exact_witness)))
    assert sp.simplify(region.subs(point)) is sp.true
    assert inequality.subs(point) is sp.false


@pytest.mark.parametrize(
    ("inequality", "region", "options", "status"),
    [
        (CYCLIC, None, {"certificate": "putinar"}, "undecided"),
        ("(1 - x^2)(1 - y^2) >= 0", BOX, {"certificate": "putinar"}, "undecided"),
        ("(1 - x^2)(1 - y^2) >= 0", BOX, {"certificate": "stengle"}, "proved"),
        ("1.1 >= x^2", "-1 <= x <= 1", {"certificate": "putinar", "sos_degree": 2}, "undecided"),
        ("1.1 >= x^2", "-1 <= x <= 1", {"certificate": "putinar"}, "proved"),
    ],
)
def test_what_each_certificate_can_do(inequality, region, options, status):
    assert covering.prove(inequality, region, **options).status == status


@pytest.mark.parametrize("seed", range(5))
def test_a_hair_decides(seed):
    """Two random squares with a common zero, raised or lowered by 1e-15."""
    a, b, c, d = map(int, np.random.default_rng(seed).integers(-3, 4, 4))
    squares = (x**2 - a**2 + c * (y - b)) ** 2 + (y - b + d * (x - a)) ** 2
    assert covering.prove(squares >= 0).status == "proved"
    assert covering.prove(squares >= sp.Rational(1, 10**15)).status == "refuted"


@pytest.mark.parametrize(
    ("inequality", "options", "cause"),
    [
        ("x >= 0 or x <= 0", {}, "'or'"),
        ("x + y", {}, "comparison"),
        ("⅓x >= ⅔x", {}, "unexpected character"),
        ("x >= 1 => x^2 >= 1", {}, "implication"),
        ("e^2 - 2e+1 >= 0", {}, "also a variable"),
        ("0 <= x, y <= 1", {}, "its own bounds"),
        ("x^2 >= 0", {"sos_degree": 3}, "even"),
        ("x^2 >= 0", {"certificate": "polya"}, "putinar or stengle"),
    ],
)
def test_refusals(inequality, options, cause):
    with pytest.raises(covering.InputError, match=cause):
        covering.prove(inequality, **options)


@pytest.mark.parametrize(
    ("inequality", "region", "status"),
    [
        ("x_1 y_2 >= x_2*y_1", None, "refuted"),
        ("x_1y_2 = y_2*x_1", None, "proved"),
        ("ab >= 0", "a >= 0 and b >= 0", "proved"),
        (x >= sp.Float("1.00000000000000000001", 30), "x >= 1", "refuted"),
    ],
)
def test_the_question_is_read_as_it_was_meant(inequality, region, status):
    assert covering.prove(inequality, region).status == status


@pytest.mark.filterwarnings("ignore:regions are closed")
def test_strict_regions():
    circle = covering.Region("x^2 + y^2 <= 1") - "x^2 + y^2 < 1"
    assert covering.prove("x >= 5", circle).status == "refuted"
    assert covering.prove("x^2 + y^2 >= 1", circle).status == "proved"
    assert covering.prove("x > 0", "x > 0").status == "proved"


def test_the_command(tmp_path, capsys):
    path = str(tmp_path / "proof.json")
    assert main(["prove", "x*y >= 0", "--on", "square", "-o", path]) == 0
    assert main(["verify", path]) == 0
    capsys.readouterr()
    assert main(["prove", "x*y >= 0", "--on", "disk", "--json"]) == 1
    answer = json.loads(capsys.readouterr().out)
    a, b = map(Fraction, answer["exact_witness"])
    assert answer["status"] == "refuted"
    assert answer["witness"] == [float(a), float(b)]
    assert a * b < 0 <= 1 - a * a - b * b
