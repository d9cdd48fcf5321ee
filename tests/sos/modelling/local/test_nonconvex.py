import math

import pytest
import sympy as sp

from covering import InputError
from covering.sos import SOSProgram
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.local import nonconvex
from covering.status import Status

x, y = sp.symbols("x y")


def test_a_square_is_a_sum_of_squares_for_every_a():
    program = SOSProgram([x])
    a = program.unknown("a")
    program.require_sos((a + x**2) ** 2)
    assert program.solve(minimize=a).status == "unbounded"


@pytest.mark.parametrize(("system", "rate"), [([[-1, 2], [-3, -4]], 2.5), ([[1, 0], [1, -3]], -1)])
def test_decay_rate(system, rate):
    program = SOSProgram([x])
    t, lyapunov, system = program.unknown("t"), program.matrix("P", 2), sp.Matrix(system)
    program.require_sos(lyapunov - sp.eye(2))
    program.require_sos(-system.T * lyapunov - lyapunov * system - 2 * t * lyapunov)
    solution = program.solve(maximize=t)
    assert solution.status == "solved" and solution.objective == pytest.approx(rate, abs=1e-5)


def test_an_equation_among_the_unknowns_leaves_no_interior():
    program = SOSProgram([x])
    a, b = program.unknown("a", -3), program.unknown("b")
    program.require(sp.Eq(a * b, 1))
    program.require_sos(x**2 + a - 0.1)
    solution = program.solve(minimize=a + 4 * b)
    assert solution.status == "solved" and solution.objective == pytest.approx(4, abs=1e-5)


def test_a_least_squares_objective_that_reaches_zero():
    program = SOSProgram([x])
    a = program.unknown("a", 5)
    program.require_sos(x**2 + a + 2)
    solution = program.solve(minimize=(a - 1) ** 2)
    assert solution.status == "solved" and solution.values[a] == pytest.approx(1, abs=1e-4)


def test_an_unknown_in_the_region():
    """The flow of ẋ = x³ − x lowers x² for as long as x² <= 1."""
    program = SOSProgram([x])
    level = program.unknown("level", 0.1)
    program.require_nonnegative(x**2 - x**4, on=x**2 <= level)
    assert program.solve(maximize=level).objective == pytest.approx(1, abs=1e-5)


def test_a_product_of_unknown_polynomials():
    program = SOSProgram([x])
    root = program.polynomial("root", 1, start=x + 1)
    program.require_zero(root**2 - (4 * x**2 + 4 * sp.sqrt(3) * x + 3))
    assert program.solve().value(root.subs(x, 1)) == pytest.approx(2 + math.sqrt(3), abs=1e-5)
    with pytest.raises(InputError, match="root and root are multiplied"):
        program.solve(method="clarabel")


def test_infeasible_only_if_the_convex_relaxation_is():
    program = SOSProgram([x, y])
    a, b = program.unknown("a"), program.unknown("b")
    program.require_sos(a * b * y**2 + x**2 - 3 * x + 1)
    assert program.solve().status == "infeasible"


@pytest.mark.parametrize("method", ["newton", "auto"])
def test_a_method_is_not_taken_at_its_word(monkeypatch, method):
    """Here both call a feasible point solved that is 3 above the least."""

    def boast(_, lowered, start, budget):
        point = nonconvex.Linearizer(lowered.model, budget).complete(0 * start + 2).point
        return Ending(Status.SOLVED, "", point)

    monkeypatch.setattr(nonconvex, "run_own_method", boast)
    program = SOSProgram([x])
    a = program.unknown("a", 2)
    program.require_sos(a**2 - 1 + x**2)
    solution = program.solve(minimize=a**2, method=method)
    expected = ("solved", 1) if method == "auto" else ("stalled", 4)
    assert solution.status == expected[0]
    assert solution.objective == pytest.approx(expected[1], abs=1e-5)
