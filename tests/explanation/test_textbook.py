"""Thirty textbook inequalities. The list was fixed before any search was tuned on it."""

import re
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy as sp

import covering
from covering.algebra.definitions import values_at
from covering.algebra.formulas import read_claim

TRIANGLE = "a + b > c and b + c > a and c + a > b and a, b, c > 0"
TEXTBOOK = {
    "squares and products": ("x^2 + y^2 + z^2 >= xy + yz + zx", None),
    "AM-GM in 2": ("(a + b)/2 >= sqrt(a b)", "a, b >= 0"),
    "AM-GM in 3": ("a^3 + b^3 + c^3 >= 3 a b c", "a, b, c >= 0"),
    "AM-GM in 4": ("a^4 + b^4 + c^4 + d^4 >= 4 a b c d", None),
    "AM-GM with a cube root": ("(a + b + c)/3 >= cbrt(a b c)", "a, b, c >= 0"),
    "AM-GM with product 1": ("a + b + c >= 3", "a, b, c > 0 and a b c = 1"),
    "AM-HM": ("(a + b + c)(1/a + 1/b + 1/c) >= 9", "a, b, c > 0"),
    "Cauchy-Schwarz in 2": ("(a^2 + b^2)(x^2 + y^2) >= (a x + b y)^2", None),
    "Cauchy-Schwarz in 3": ("(a^2 + b^2 + c^2)(x^2 + y^2 + z^2) >= (a x + b y + c z)^2", None),
    "Engel's form": ("x^2/a + y^2/b >= (x + y)^2/(a + b)", "a, b > 0"),
    "Schur of degree 3": (
        "a(a - b)(a - c) + b(b - a)(b - c) + c(c - a)(c - b) >= 0",
        "a, b, c >= 0",
    ),
    "Schur of degree 4": (
        "a^2 (a - b)(a - c) + b^2 (b - a)(b - c) + c^2 (c - a)(c - b) >= 0",
        "a, b, c >= 0",
    ),
    "Nesbitt": ("a/(b + c) + b/(c + a) + c/(a + b) >= 3/2", "a, b, c > 0"),
    "Motzkin": ("x^4 y^2 + x^2 y^4 + 1 >= 3 x^2 y^2", None),
    "Bernoulli": ("(1 + x)^5 >= 1 + 5x", "x >= -1"),
    "QM-AM": ("sqrt((a^2 + b^2 + c^2)/3) >= (a + b + c)/3", "a, b, c >= 0"),
    "cubic mean": ("(a^3 + b^3)/2 >= ((a + b)/2)^3", "a, b >= 0"),
    "triangle inequality": ("abs(x + y) <= abs(x) + abs(y)", None),
    "Minkowski": ("sqrt(a^2 + b^2) + sqrt(x^2 + y^2) >= sqrt((a + x)^2 + (b + y)^2)", None),
    "Cesaro": ("(a + b)(b + c)(c + a) >= 8 a b c", "a, b, c >= 0"),
    "Padoa": ("a b c >= (a + b - c)(b + c - a)(c + a - b)", TRIANGLE),
    "sides of a triangle": ("a^2 + b^2 + c^2 < 2(a b + b c + c a)", TRIANGLE),
    "Chebyshev": ("3(a x + b y + c z) >= (a + b + c)(x + y + z)", "a >= b >= c and x >= y >= z"),
    "squares with sum 1": ("a^2 + b^2 + c^2 >= 1/3", "a + b + c = 1"),
    "products on a sphere": ("xy + yz + zx >= -1/2", "x^2 + y^2 + z^2 = 1"),
    "IMO 1984": ("xy + yz + zx - 2xyz <= 7/27", "x, y, z >= 0 and x + y + z = 1"),
    "Weierstrass": ("(1 - a)(1 - b)(1 - c) >= 1 - a - b - c", "0 <= a, b, c <= 1"),
    "a positive quartic": ("x^4 - x + 1/2 > 0", None),
    "concave root": ("sqrt(a) + sqrt(b) <= sqrt(2(a + b))", "a, b >= 0"),
    "Vasile": ("(a^2 + b^2 + c^2)^2 >= 3(a^3 b + b^3 c + c^3 a)", None),
}


@cache
def explained(name):
    return covering.explain(covering.prove(*TEXTBOOK[name]))


def is_short(text):
    lines = text.splitlines()
    denominators = map(int, re.findall(r"/(\d+)", text))
    return len(lines) <= 6 and max(map(len, lines)) <= 100 and max(denominators, default=1) < 100


def test_most_take_six_lines_with_denominators_below_100():
    assert len(TEXTBOOK) == 30
    assert sum(is_short(explained(name)) for name in TEXTBOOK) >= 24


@pytest.mark.parametrize("name", TEXTBOOK)
def test_every_printed_identity_expands(name, reader):
    identities = reader(explained(name)).identities
    assert identities and all(identity.holds for identity in identities)


@pytest.mark.parametrize("name", TEXTBOOK)
def test_f_is_what_was_claimed(name, reader):
    f = reader(explained(name)).letters["f"]
    symbols = sorted(f.free_symbols, key=str)
    condition, definitions = read_claim(TEXTBOOK[name][0], list(map(str, symbols)))
    claimed = next(iter(condition.clauses[0])).polynomial
    point = [Fraction(k * k + 2, 7) for k in range(len(symbols))]
    value, _ = values_at(definitions, point, claimed.dimension).range_of(claimed)
    assert float(f.subs(dict(zip(symbols, point)))) == pytest.approx(float(value))


@pytest.mark.parametrize("name", [k for k, (_, on) in TEXTBOOK.items() if " = " not in (on or "")])
def test_the_terms_have_the_sign_that_is_said(name, reader):
    """Falling values between 1 and 2 lie in these regions, and their halves in the unit cube."""
    text, scale = explained(name), 0.5 if name == "Weierstrass" else 1
    read = reader(text)
    for identity in read.identities:
        terms = outer_terms(identity.text)
        for term in terms[:-1] if "the last term is 0" in text.replace("\n", " ") else terms:
            for values in np.sort(np.random.default_rng(0).uniform(1, 2, (5, 7))) * scale:
                point = dict(zip(sp.symbols("z y x d c b a", real=True), values))
                assert read.value(term).subs(point) > -1e-12


def outer_terms(text):
    terms, depth = [""], 0
    for part in re.split(r" (?=[-+] )", text):
        terms[-1] += part
        depth += part.count("(") - part.count(")")
        terms += [""] * (depth == 0)
    return terms[:-1]


def test_the_first_example_reads_as_in_a_book():
    last = explained("squares and products").splitlines()[-1]
    assert last.strip() == "f = 1/2*(x - y)^2 + 1/2*(x - z)^2 + 1/2*(y - z)^2"
