"""Long formulas heed the budget, short ones are always read, and oversized ones are refused."""

import signal
from fractions import Fraction
from functools import reduce

import pytest
import sympy as sp

from covering.algebra import monomials
from covering.algebra.definitions import factored, names_with
from covering.algebra.formulas import names_in, read_claim, read_condition, read_function
from covering.algebra.polynomial import Polynomial
from covering.budget import Budget
from covering.errors import InputError

x, y, z = sp.symbols("x y z")


def joined(term, count, between=" + "):
    return between.join(term.format(k=k, next=k + 1) for k in range(count))


def is_finished(work, budget):
    with budget.abandoning():
        work()
        return True
    return False


def read(formula):
    return read_condition(formula, names_in(formula))


LONG = {
    "powers": "(x+y+z+1)^20*(x-y)^20 + (x y-1)^20 >= 0",
    "powers in sympy": (x + y + z + 1) ** 20 * (x - y) ** 20 >= 1,
    "many small steps": "x" + " * 1" * 2000 + " >= 0",
    "many comparisons": joined("x + {k} y > 0", 2000, " and "),
    "a list": "x, " * 2000 + "x > 0",
    "cases": joined("|x - {k} y|", 16) + " <= 1",
}


@pytest.mark.parametrize("name", LONG)
def test_a_long_formula_is_abandoned_when_time_is_up(name):
    assert not is_finished(lambda: read(LONG[name]), Budget(1e-9))


def test_ctrl_c_ends_an_expansion():
    with Budget() as budget:
        signal.raise_signal(signal.SIGINT)
        assert not is_finished(lambda: read(LONG["powers"]), budget)


@pytest.mark.parametrize("formula", ["(x^2+y^2-1)^3 <= x^2 y^3", "|x| + |y| <= 1", 1 / x >= y])
def test_a_short_formula_is_read_even_so(formula):
    assert is_finished(lambda: read(formula), Budget(1e-9))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer signal")
def test_factoring_is_abandoned_inside_sympy():
    hard, _ = read_function("(x+y+z+1)^20*(x-y)^20 + 1", "xyz")
    assert not is_finished(lambda: factored(hard), Budget(0.2))
    assert signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (joined("|x - {k} y|", 30) + " <= 1", "100,000 cases"),
        (f"max({joined('x + {k} y', 1001, ', ')}) >= 1", "1,000 arguments"),
        (joined("x/(1e800 + {k})", 200) + " >= 0", "common denominator"),
        (f"({joined('x{k}/(1e200 + {k})', 400)})^2 >= 1", "2,000,000,000 digits"),
        ("x >= 1e900^3000", "900 digits"),
    ],
    ids=["cases", "arguments", "a sum", "a product", "a power"],
)
def test_refusals(formula, cause):
    with pytest.raises(InputError, match=cause):
        read(formula)


def test_all_the_terms_of_a_formula_count(monkeypatch):
    monkeypatch.setattr(monomials, "MAX_TERMS", 1000)
    read("(x + y + 1)^10 >= 0")
    with pytest.raises(InputError, match="more than 1,000 terms"):
        read(joined("(x + y + {next})^10", 20) + " >= 0")
    axes = Polynomial.variables(12)
    with pytest.raises(InputError, match="more than 1,000 terms"):
        reduce(Polynomial.__mul__, axes).compose([u + 1 for u in axes])


def test_a_chain_in_two_thousand_variables():
    formula = joined("100(x{next} - x{k}^2)^2 + (1 - x{next})^2", 1999)
    chain, _ = read_function(formula, names_in(formula))
    assert (chain([1] * 2000), chain([2] * 2000)) == (0, 1999 * 401)


def test_a_denominator_in_too_many_variables_for_sympy():
    formula = f"1/({joined('x{k}^2', 1200)} + 1) <= 1"
    _, (reciprocal,) = read_claim(formula, names_in(formula))
    assert reciprocal.arguments[0]([1] * 1200 + [0]) == 1201


def test_shared_parts_of_an_expression_are_read_once():
    """As a tree, this has 2^40 leaves."""
    with sp.evaluate(False):
        doubled = reduce(lambda part, _: 2 * part + (-1) * part + y, range(40), x)
    assert names_in(doubled) == ("x", "y")
    assert read_function(doubled, "xy")[0]([Fraction(1, 2), 1]) == Fraction(81, 2)


def test_deep_nesting_in_sympy_is_refused():
    with sp.evaluate(False):
        deep = reduce(lambda part, _: 2 * part + y, range(3000), x)
    with pytest.raises(InputError, match="nested too deeply"):
        read_function(deep, "xy")


def test_the_equation_of_a_long_maximum_is_refused():
    """Its product has 2^40 terms."""
    formula = f"max({joined('x{k}', 40, ', ')})"
    _, (maximum,) = read_function(formula, names_in(formula))
    with pytest.raises(InputError, match="200,000 terms"):
        maximum.constraints()


def test_names_of_nested_definitions_stay_short():
    formula = reduce(lambda inside, _: f"abs(({inside} + y)^5)", range(20), "x")
    assert max(map(len, names_with("xy", read_function(formula, "xy")[1]))) < 300


def test_many_short_fractions_may_add_up_to_a_long_one():
    squares = sp.Add(*((x - sp.Rational(1, k)) ** 2 for k in range(1, 1200)))
    assert read_function(squares, "x")[0]([0]) == sum(Fraction(1, k * k) for k in range(1, 1200))
    with pytest.raises(InputError, match="4000 digits"):
        read_function(sp.Add(*((x - sp.Rational(1, 10**400 + k)) ** 2 for k in range(9))), "x")
