"""Programs other than coverings."""

import numpy as np
import pytest

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.budget import Budget
from covering.sos.first_order import metric, spg
from covering.sos.program import Factor, Multiplier, Program, Term

x, a = Polynomial.variables(2)
(unknown,) = Polynomial.variables(1)


def nonnegative(polynomial, objective, *, on=None):
    """Minimise `objective`(a) with `polynomial`(x, a) a sum of squares, modulo `on`."""
    multipliers = [Multiplier("s", monomials(1, 2))]
    terms = [Term((Factor(-polynomial, (0,)),)), Term((), 0)]
    if on is not None:
        multipliers.append(Multiplier("h", monomials(1, 2), free=True))
        terms.append(Term((Factor(on),), 1))
    return Program(1, ("a",), objective, tuple(multipliers), (tuple(terms),))


@pytest.mark.parametrize(
    ("program", "start", "least"),
    [
        (nonnegative(x**4 - x**2 + a, unknown), 1.0, 0.25),
        (nonnegative(x**4 - x**2 + a, unknown), -1.0, 0.25),
        (nonnegative(x**4 - x**2 + a**2, (unknown - 1) ** 2 + 4 * unknown), 1.5, 2.25),
        (nonnegative(a - x, unknown, on=4 * unknown**2 - 1), 2.0, 0.5),
    ],
)
def test_closed_forms(program, start, least):
    solution = spg.solve(program, np.array([start]), Budget())
    assert solution.feasible
    assert solution.objective == pytest.approx(least, abs=1e-6)
    assert np.linalg.eigvalsh(solution.grams[0])[0] > -1e-9


def test_a_model_too_large_for_a_metric_is_still_solved(monkeypatch):
    monkeypatch.setattr(metric, "_MAX_WHITENED_EQUATIONS", 0)
    solution = spg.solve(nonnegative(x**4 - x**2 + a, unknown), np.array([1.0]), Budget())
    assert solution.feasible
    assert solution.objective == pytest.approx(0.25, abs=1e-5)


@pytest.mark.parametrize("least", [-300.0, 2000.0])
def test_a_minimum_far_from_the_start(least):
    solution = spg.solve(nonnegative(x**2 + a - int(least), unknown), np.array([1.0]), Budget())
    assert solution.status == "solved"
    assert solution.objective == pytest.approx(least, rel=1e-6)


def test_an_unbounded_program_is_not_solved():
    solution = spg.solve(nonnegative(x**2 + a, -unknown), np.array([1.0]), Budget())
    assert solution.status in ("stalled", "iteration_limit")
    assert solution.objective < -1000


def test_an_impossible_program_is_not_feasible():
    solution = spg.solve(nonnegative(a - x**4, unknown), np.array([1.0]), Budget())
    assert (solution.feasible, solution.status) == (False, "no_certificate")
