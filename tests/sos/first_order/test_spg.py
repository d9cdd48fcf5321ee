"""Programs other than coverings."""

import numpy as np
import pytest

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.budget import Budget
from covering.sos.first_order import spg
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


def test_an_impossible_program_is_not_feasible():
    solution = spg.solve(nonnegative(a - x**4, unknown), np.array([1.0]), Budget())
    assert (solution.feasible, solution.status) == (False, "no_certificate")
