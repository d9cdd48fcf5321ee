import numpy as np
import pytest
import sympy as sp

from covering.solvers import Box, Constraint, Problem, Semidefinite, residuals

x, y = sp.symbols("x y")


@pytest.mark.parametrize("k", [10.0, 1e3, 1e5])
def test_the_papers_sequence_for_example_1(examples, k):
    found = residuals(examples[1], [-1 / k], [[[k, -1], [-1, 1 / k]]])
    assert found.stationarity < 1e-12
    assert found.infeasibility == pytest.approx(1 / k**2, rel=0.02)
    assert found.trace == pytest.approx(1 / k)
    assert found.worst("akkt") < 2 / k**2


@pytest.mark.parametrize("k", [1e2, 1e4])
def test_example_3_separates_the_conditions(examples, k):
    found = residuals(examples[3], [1 / k, 1], [np.diag([2 * k, k**2, k**2])])
    assert found.worst("akkt") < 2 / k
    assert found.trace == pytest.approx(1)


def test_no_multiplier_makes_example_3_a_trace_point(examples):
    assert residuals(examples[3], [0, 1]).worst("trace-akkt") == pytest.approx(1)


def test_a_zero_trace_does_not_pair_eigenvectors():
    problem = Problem(x, [Constraint(sp.diag(x, 1), Semidefinite(2))])
    tilted = residuals(problem, [-1], [np.full((2, 2), 5.0)])
    assert tilted.trace == pytest.approx(0)
    assert tilted.pairing == pytest.approx(np.sqrt(0.5))
    assert tilted.projected_trace == pytest.approx(5)
    assert residuals(problem, [0], [np.diag([1.0, 0])]).worst("akkt") == 0


def test_a_multiplier_of_the_wrong_sign_is_not_accepted():
    found = residuals(Problem(-x, [x >= 0]), [0], [-1])
    assert found.stationarity == 0
    assert found.worst() == pytest.approx(1)


def test_a_multiplier_must_press_against_its_own_side_of_a_box():
    problem = Problem(x, [Constraint(x, Box(1, 4))])
    assert residuals(problem, [1], [1]).worst() == 0
    wrong = residuals(problem, [4], [1])
    assert (wrong.trace, wrong.pairing) == (3, 1)


def test_multipliers_are_found_for_anybodys_point():
    problem = Problem(x + y, [x**2 + y**2 <= 2, x <= 7])
    assert residuals(problem, [-1, -1]).worst() < 1e-9
    assert residuals(problem, [1, 1]).worst() > 0.5
