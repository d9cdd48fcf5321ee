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
        ("a^3(a - b)(a - c) + b^3(b - a)(b - c) + c^3(c - a)(c - b) >= 0", "a, b, c >= 0"),
        ("(a^2+b^2+c^2+d^2+e^2)^2 >= 4(a^2b^2 + b^2c^2 + c^2d^2 + d^2e^2 + e^2a^2)", None),
        ("a^2 b + b^2 c + c^2 a <= 4/27", "a, b, c >= 0, a + b + c = 1"),
        ("a + b + c >= 3", "a, b, c > 0, abc = 1"),
        ("x > 0", "x > 0, x + y = 1"),
        ("x + y >= 2", "1/x + 1/y <= 2 and x, y > 0"),
        (sp.IndexedBase("X")[0] ** 2.0 + 1 >= sp.IndexedBase("X")[0], None),
        (sp.Symbol("x", positive=True) ** 3 + 2 >= 3 * sp.Symbol("x", positive=True), None),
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


FUNCTIONS = [
    ("x + 1/x >= 2", "x > 0", "x > 0} satisfies x + (1/(x)) - 2 >= 0, and every quotient"),
    ("a/(b + c) + b/(c + a) + c/(a + b) >= 3/2", "a, b, c > 0", "a*(1/(b + c)) + b*(1/(a + c))"),
    ("(a + b)/2 >= sqrt(ab)", "a, b >= 0", "1/2*a + 1/2*b - sqrt(a*b) >= 0"),
    ("abs(x + y) <= abs(x) + abs(y)", None, "- abs(x + y) + abs(x) + abs(y) >= 0"),
    ("max(x, y, 0) >= min(x, y)", None, "max(x, y, 0) - min(x, y) >= 0"),
    ("a + b + c >= 3 cbrt(abc)", "a, b, c >= 0", "- 3*root(a*b*c, 3) >= 0"),
    ("1/x <= -x/4", "-2 <= x < 0", "(1/(x))"),
    ("1/(x^2 - x + 1) <= 4/3", None, "(1/(x^2 - x + 1))"),
    ("1/sqrt(1 + 1/x) <= 1", "x > 0", "(1/(sqrt((1/(x)) + 1)))"),
    ("|x - y| <= 2", "POLYGON((0 0, 2 0, 1 0.5, 0 2))", "abs(x - y)"),
    ("x + y <= sqrt(2)", "disk", "sqrt(2)"),
]


@pytest.mark.parametrize(("inequality", "region", "printed"), FUNCTIONS)
def test_quotients_roots_and_cases(inequality, region, printed, tmp_path):
    verdict = covering.prove(inequality, region)
    verdict.save(tmp_path / "proof.json")
    assert printed in covering.verify(tmp_path / "proof.json")
    assert all(leaf.identity is not None for leaf in verdict.leaves()[:2])


@pytest.mark.parametrize(
    ("inequality", "region"),
    [
        (x + 1 / x >= sp.Rational(2000001, 10**6), x > 0),
        (x + 9 / x > 6, x > 0),
        (1 / x + 1 / y >= 4 / (x + y), (x > 0) & (y < 0) & (x + y > 0)),
        (sp.sqrt(x) + sp.sqrt(y) <= sp.Rational(19999, 10**4), sp.Eq(x + y, 2) & (x > 0) & (y > 0)),
        (sp.Abs(x - 3) + sp.Max(x, y) > 3, y <= 7),
        (sp.sqrt(x**2 + 1) - x / 2 >= sp.Rational(866026, 10**6), x <= 100),
    ],
)
def test_false_claims_with_functions(inequality, region):
    verdict = covering.prove(inequality, region)
    point = dict(zip(sp.symbols(verdict.variables), map(sp.S, verdict.exact_witness)))
    assert (region.subs(point), inequality.subs(point)) == (sp.true, sp.false)


@pytest.mark.parametrize(
    ("inequality", "region", "cause"),
    [
        ("a/(b + c) >= 0", "a, b, c >= 0", "denominator b [+] c can vanish, as at a = .*, b = 0"),
        ("x/x >= 1", None, "denominator x can vanish"),
        ("1/(x^2 - 2) <= 5", None, "can vanish, as at x = -?sqrt"),
        ("sqrt(x - 1) >= 0", "x >= 0", "x - 1 under a root can be negative"),
        (sp.Symbol("x", nonnegative=True) ** 3 >= 0, "-1 <= x <= 1", "assumptions"),
        (sp.Dummy("x") >= 0, sp.Dummy("x") >= 0, "two different symbols"),
        (sp.Ge(sp.ImmutableMatrix([x, y]), 0, evaluate=False), None, "not a matrix"),
    ],
)
def test_a_question_that_has_no_answer(inequality, region, cause):
    with pytest.raises(covering.InputError, match=cause):
        covering.prove(inequality, region)


def test_the_signs_of_sympy_symbols_narrow_a_region():
    u, v = sp.symbols("x y", nonnegative=True)
    assert covering.distance(covering.Region(u**2 + v**2 <= 1), (-1, -1)).upper > 1.414
    with pytest.raises(covering.InputError, match="assumptions"):
        covering.Region(u**2 + v**2 <= 1, u >= 0, v >= 0)


@pytest.mark.parametrize(
    ("inequality", "region", "version"),
    [
        ("x^3 + 1 >= x", "x > 0", 1),
        ("x^2 + y^2 >= 1/2", "x + y = 1", 1),
        ("x >= 0", "|x - 1| <= 1", 1),
        ("x > 0", "x > 0", 2),
        ("|x| >= x", None, 2),
    ],
)
def test_the_second_format_is_written_only_where_it_is_needed(
    inequality, region, version, tmp_path
):
    covering.prove(inequality, region).save(tmp_path / "proof.json")
    assert json.loads((tmp_path / "proof.json").read_text())["format"] == f"covering/{version}"


def test_a_proof_that_the_checker_refuses_is_our_fault(monkeypatch):
    monkeypatch.setattr("covering.proof.tree.cones._size", lambda polynomial: 1)
    verdict = covering.prove("3.0001x + 1 >= 0", "x >= 0")  # It has no short identity.
    assert (verdict.status, verdict.proved) == ("numerical_error", False)
    assert "a fault in covering" in verdict.message


def test_a_claim_past_the_size_limit_says_so():
    dense = "(" + " + ".join(f"x{k}" for k in range(15)) + ")^4 + x1^2 >= x1 x2 - x2^2"
    assert "too large" in covering.prove(dense).message


@pytest.mark.parametrize("command", ["prove", "minimize"])
def test_the_proof_never_replaces_the_region(command, tmp_path, capsys):
    (path := tmp_path / "region.txt").write_text("x^2 <= 1")
    formula = "x + 1 >= 0" if command == "prove" else "x"
    assert main([command, formula, "--on", str(path), "-o", str(path)]) == 2
    assert "is an input" in capsys.readouterr().err
    assert path.read_text() == "x^2 <= 1"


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
