"""Formulas as people type them, held to sympy's own expansion."""

from fractions import Fraction

import pytest
import sympy as sp

from covering.algebra.formulas import names_in, read_condition, read_polynomial
from covering.algebra.symbolic import to_sympy
from covering.errors import InputError

x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2 + y**2", x**2 + y**2),
        ("2x + 3 y", 2 * x + 3 * y),
        ("x y", x * y),
        ("xy", x * y),
        ("2xy^2", 2 * x * y**2),
        ("x²y³", x**2 * y**3),
        ("x¹⁰", x**10),
        ("x − 1", x - 1),
        ("1e-3 x", x / 1000),
        ("1e−3", sp.Rational(1, 1000)),
        ("0.1x + .5", x / 10 + sp.Rational(1, 2)),
        ("-x^2", -(x**2)),
        ("2^-1 x", x / 2),
        ("2^3^2", 512),
        ("x/2/3", x / 6),
        ("x - -y", x + y),
        ("(x+1)(y-1)", (x + 1) * (y - 1)),
        ("x(y+1)", x * (y + 1)),
        ("[x + {y - 1}]^2", (x + y - 1) ** 2),
        ("3 × x · y ÷ 2", 3 * x * y / 2),
        ("x^{2}", x**2),
        ("\ufeff x\u00a0+\ty\n", x + y),
        ("（x＋1）", x + 1),
    ],
)
def test_polynomials(text, expected):
    assert to_sympy(read_polynomial(text, ["x", "y"]), [x, y]) == sp.expand(expected)


def holds(condition, point):
    tests = {">=": lambda v: v >= 0, ">": lambda v: v > 0, "==": lambda v: v == 0}
    return any(
        all(tests[sign.relation](sign.polynomial(point)) for sign in clause)
        for clause in condition.clauses
    )


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        ("0 <= x <= 1", lambda a, b: 0 <= a <= 1),
        ("0 ≤ x ≤ y ≤ 1", lambda a, b: 0 <= a <= b <= 1),
        ("x = y", lambda a, b: a == b),
        ("x == y", lambda a, b: a == b),
        ("x != y", lambda a, b: a != b),
        ("x >= y =< 1", lambda a, b: a >= b <= 1),
        ("x < y", lambda a, b: a < b),
        ("x ≥ 0, y ≥ 0", lambda a, b: a >= 0 and b >= 0),
        ("x >= 0 or y >= 0 AND x >= y", lambda a, b: a >= 0 or (b >= 0 and a >= b)),
        ("(x >= 0 | y >= 0) & x <= y", lambda a, b: (a >= 0 or b >= 0) and a <= b),
        ("not (x >= 0 and y = 0)", lambda a, b: not (a >= 0 and b == 0)),
        ("not not x > 0", lambda a, b: a > 0),
        ("1 > 2 or x <= 0", lambda a, b: a <= 0),
        ((x >= 0) & ~((y > 0) | sp.Eq(x, 1)), lambda a, b: a >= 0 and not (b > 0 or a == 1)),
        (sp.Symbol("x", positive=True) + 0.5 * y <= 1, lambda a, b: 0 < a <= 1 - b / 2),
        (x**2.0 <= y, lambda a, b: a * a <= b),
        ("x > 0 || y > 0", lambda a, b: a > 0 or b > 0),
        ("x, y > 0", lambda a, b: a > 0 and b > 0),
        ("0 < x, y", lambda a, b: a > 0 and b > 0),
        ("0 < x, y, x <= 1", lambda a, b: 0 < a <= 1 and 0 < b <= 1),
        ("0 <= x, y >= 1", lambda a, b: a >= 0 and b >= 1),
        ("x,y>=0, x+y=1", lambda a, b: a >= 0 and b >= 0 and a + b == 1),
        ("|x| + 2|y| <= 1", lambda a, b: abs(a) + 2 * abs(b) <= 1),
        ("||x| - |y|| > 1/2", lambda a, b: abs(abs(a) - abs(b)) > 0.5),
        ("|x||y| = 1/2 | x > 1", lambda a, b: abs(a * b) == 0.5 or a > 1),
        ("max(x^2,1) <= 2 min(x, y, 1)", lambda a, b: max(a * a, 1) <= 2 * min(a, b, 1)),
        ("1/x + y/(x - y) >= 1", lambda a, b: a not in (0, b) and 1 / a + b / (a - b) >= 1),
        ("1/(1 + 1/x) < y", lambda a, b: a not in (0, -1) and 1 / (1 + 1 / a) < b),
        ("x^-2 > y", lambda a, b: a != 0 and a**-2 > b),
        ("√x + √y <= 2", lambda a, b: min(a, b) >= 0 and a**0.5 + b**0.5 <= 2),
        ("y sqrt(x) >= x - 1", lambda a, b: a >= 0 and b * a**0.5 >= a - 1),
        ("y sqrt(x) > x - 1", lambda a, b: a >= 0 and b * a**0.5 > a - 1),
        ("sqrt(x) = -y", lambda a, b: b <= 0 and a == b * b),
        ("x < 0 or x^0.5 > 1", lambda a, b: a < 0 or a > 1),
        ("cbrt(x) >= y", lambda a, b: a >= b**3),
        (sp.Abs(x) + sp.Max(x, y) <= sp.sqrt(2), lambda a, b: abs(a) + max(a, b) <= 2**0.5),
    ],
)
def test_conditions(formula, truth):
    condition = read_condition(formula, ["x", "y"])
    grid = [Fraction(k, 2) for k in range(-3, 4)]
    assert all(holds(condition, (a, b)) == truth(a, b) for a in grid for b in grid)


def test_a_denominator_of_one_sign_leaves_no_stray_piece():
    assert len(read_condition("1/((x - 1)^2 + y^2) <= 1", "xy").clauses) == 1
    assert len(read_condition("x, y > 0 and 1/(x + y) + 1/x <= 1", "xy").clauses) == 1


def test_indexed_symbols_and_quadratic_forms():
    X = sp.IndexedBase("X")
    form = sp.Matrix([X[0], X[1]]).T * sp.Matrix([X[1], X[0]])
    assert read_polynomial(form, names_in(form)).text(names_in(form)) == "2*X[0]*X[1]"


@pytest.mark.parametrize("text", ["1/x", "sqrt(x)", "|x|", "x^0.5", "max(x, 1)"])
def test_where_only_a_polynomial_will_do(text):
    with pytest.raises(InputError, match="not a polynomial"):
        read_polynomial(text, ["x"])


def test_variables_come_in_natural_order():
    assert names_in("x10 + x2 + x1 <= 1") == ("x1", "x2", "x10")
    assert names_in("z + y", x) == ("x", "y", "z")


def test_names_that_sympy_reserves_are_ordinary():
    assert names_in("S + N + E + I + gamma") == ("E", "I", "N", "S", "gamma")


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("x^2 + <= 1", "column 7: x^2 + ▶<= 1"),
        ("(x + 1 <= 2", "never closed"),
        ("x + 1) <= 2", "unexpected ')'"),
        ("", "expected a number"),
        ("x + y", "expected a comparison"),
        ("sin(x) <= 1", "sin is a function"),
        ("√xy <= 1", "in brackets"),
        ("1/xy <= 1", "whole divisor"),
        ("|x <= 1", "never closed"),
        ("sqrt(x, y) <= 1", "one argument"),
        ("x <= sqrt(-2)", "not real"),
        ("x, y", "after this list"),
        ("x^0.123 <= 1", "whole number"),
        ("2^x <= 1", "whole number"),
        ("x <= pi", "write pi as a decimal"),
        ("x <= 0,5", "with a point"),
        ("x 2 <= 1", "operator is missing"),
        ("x/0 <= 1", "division by zero"),
        ("x <= 9^9^9", "limit"),
        ("(x+y+z)^500 <= 1", "limit"),
        ("x <= 1e99999", "digits"),
        ("(" * 999 + "x" + ")" * 999 + " <= 1", "nesting"),
        (" and ".join(f"(x >= {k} or y >= {k})" for k in range(12)), "256 pieces"),
        (sp.sin(x) <= 1, "not a polynomial"),
        (x <= sp.pi, "rational"),
        (sp.Symbol("x", nonnegative=True) >= 0, "assumptions"),
        (sp.Symbol("x", integer=True) <= 1, "declared integer"),
        (sp.Dummy("x") <= sp.Dummy("x"), "two different symbols"),
        (sp.Matrix([x, y]), "not a matrix"),
        (x**2 == 1, "Eq(a, b)"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_cause_in_one_line(formula, cause):
    with pytest.raises(InputError) as refusal:
        read_condition(formula, names_in(formula))
    assert cause in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_text_is_never_run(tmp_path):
    trace = tmp_path / "ran"
    with pytest.raises(InputError):
        read_condition(f"__import__('pathlib').Path({str(trace)!r}).touch() <= x", ["x"])
    assert not trace.exists()
