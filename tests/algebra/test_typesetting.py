"""A typeset formula keeps its form, and means what was typed."""

import random
import re

import pytest
import sympy as sp

from covering.algebra.formulas import read_claim
from covering.algebra.typesetting.formulas import typeset
from covering.display import Math
from covering.errors import InputError

x, y = sp.symbols("x y")
HEART = r"$\left(x^{2} + y^{2} - 1\right)^{3} \le x^{2} y^{3}$"


def shown(formula, variables=()):
    parts = typeset(formula, variables)
    line = "".join(f"${part.latex}$" if isinstance(part, Math) else part for part in parts)
    return line.replace(r"\displaystyle ", "")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(x^2 + y^2 - 1)^3 <= x^2 y^3", HEART),
        ("(x²+y²−1)**3 ≤ x²*y³", HEART),
        ((x**2 + y**2 - 1) ** 3 <= x**2 * y**3, HEART),
        ("1 >= y + x + 0.50 - x", r"$1 \ge y + x + 0.50 - x$"),
        ("0 <= x1 < 2.5e-3", r"$0 \le x_{1} < 2.5 \times 10^{-3}$"),
        ("a, b, c > 0", "$a$, $b$, $c > 0$"),
        ("x > 0 || ~(y = 1 & x != 2)", r"$x > 0$ or not ($y = 1$ and $x \ne 2$)"),
        ("|x| <= 1 | y > 0", r"$\left\lvert x\right\rvert \le 1$ or $y > 0$"),
        ("-(a + b)/(2c)", r"$-\frac{a + b}{2 c}$"),
        ("1/2x * 3", r"$\frac{1}{2} x \cdot 3$"),
        ("sqrt(x)^(2/3)", r"$\left(\sqrt{x}\right)^{\frac{2}{3}}$"),
        ("min(alpha,1) speed", r"$\min\left(\alpha, 1\right) \, \mathit{speed}$"),
        (sp.Symbol("s_1[2, 0]"), "$s_{1,2, 0}$"),
        ((0.1 + 0.2) * x, "$0.30000000000000004 x$"),
        ((x > 0) & ((y > 1) | (y < 0)), "$x > 0$ and ($y > 1$ or $y < 0$)"),
        (sp.Symbol("xabs") + sp.Symbol(r"\beta_1"), r"$\beta_{1} + \mathit{xabs}$"),
    ],
)
def test_formulas_keep_their_form(formula, expected):
    assert shown(formula) == expected


@pytest.mark.parametrize("name", ["a$b", r"\href{u}{v}", "a|b", "<b>", "x+1", "%"])
def test_a_name_is_never_latex(name):
    for formula in (sp.Symbol(name) <= 1, sp.Function(name)(x), sp.IndexedBase(sp.Symbol(name))[0]):
        (text,) = typeset(formula)
        assert isinstance(text, str) and name in text


def test_text_is_never_run(tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    assert typeset(code) == (code,)
    assert typeset([x, code]) == ("a formula that cannot be shown",)
    assert not list(tmp_path.iterdir())


def test_long_formulas_break_and_vast_ones_are_described():
    text = " + ".join(f"(x - {k})^2" for k in range(30)) + " <= 1"
    assert sum(isinstance(part, Math) for part in typeset(text)) > 3
    assert read_claim(as_text(shown(text)), "x") == read_claim(text, "x")
    assert typeset("x + " * 1000 + "1") == ("a formula of 4,001 characters",)
    vast = x
    for _ in range(60):  # Its tree has 2^60 leaves.
        vast = sp.Add(vast, sp.Mul(y, vast, evaluate=False), evaluate=False)
    assert typeset(vast) == ("a formula too long to show",)


def as_text(latex):
    """Read LaTeX as a person would. Every group gets brackets of its own."""
    for pattern, plain in [
        (r"\$|\\displaystyle|\\,|\{\}(?= [-+])", " "),
        (r"\\left(\\lvert|\\vert)", " abs("),
        (r"\\right(\\rvert|\\vert)", ")"),
        (r"\\left|\\right", ""),
        (r"\\cdot|\\times", "*"),
        (r"\\sqrt\[3\]", " cbrt"),
        (r"\\(sqrt|min|max)", r" \1"),
        (r"\\le", "<="),
        (r"\\ge", ">="),
    ]:
        latex = re.sub(pattern, plain, latex)
    inner = r"\{([^{}]*)\}"
    while "{" in latex:
        latex = re.sub(rf"\\frac{inner}{inner}", r"((\1)/(\2))", latex)
        # A group is reduced only if it is no half of a fraction.
        latex = re.sub(rf"(?<!\\frac)(?<!\}}){inner}", r"(\1)", latex)
    return latex


def random_sum(rng, depth):
    def factor():
        if depth == 0 or rng.random() < 0.4:
            return rng.choice(["x", "y", "xy", "2", "0.25", "3e1", "x^2", "y²", "2^-1", "-x"])
        form = rng.choice(
            ["({})", "[{}]", "({})^2", "-({})", "|{}|", "abs({})", "sqrt({})", "max({}, x)"]
        )
        return form.format(random_sum(rng, depth - 1))

    operators = [" + ", " - ", "*", " ", "/", " / "]
    return "".join(factor() + rng.choice(operators) for _ in range(rng.randrange(3))) + factor()


def test_random_formulas_mean_what_was_typed():
    rng, compared = random.Random(0), 0
    for _ in range(500):
        form = rng.choice(["{} <= {}", "0 < {} ≤ {}", "{} >= 1 | not ({} > 0 & x < y)"])
        text = form.format(random_sum(rng, 2), random_sum(rng, 1))
        try:
            meant = read_claim(text, "xy")
        except InputError:
            continue
        assert any(isinstance(part, Math) for part in typeset(text, "xy")), text
        assert read_claim(as_text(shown(text, "xy")), "xy") == meant, text
        compared += 1
    assert compared > 150
