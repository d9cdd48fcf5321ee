import pytest
import sympy as sp

from covering.sos import SOSProgram
from covering.sos.modelling import lowering, methods, sparse


def chained_rosenbrock(xs):
    return 1 + sp.Add(*(100 * (b - a**2) ** 2 + (1 - b) ** 2 for a, b in zip(xs, xs[1:])))


def test_a_program_far_too_large_for_a_dense_certificate():
    xs = sp.symbols("x:60")
    program = SOSProgram(xs)
    bound = program.unknown("bound")
    square = program.require_sos(chained_rosenbrock(xs) - bound)
    solution = program.solve(maximize=bound)
    assert solution.status == "solved" and solution.objective == pytest.approx(1, abs=1e-6)
    assert solution.moments(square)[xs[30]] == pytest.approx(1, abs=1e-4)


@pytest.fixture
def pentagon(monkeypatch):
    """Max-cut's bound with only the edges' own terms, as if it were large: that loses something."""
    monkeypatch.setattr(sparse, "_LARGE_ORDER", 1)
    monkeypatch.setattr(methods, "LEVELS", methods.LEVELS[:1])
    xs = sp.symbols("x:5")
    program = SOSProgram(xs)
    bound = program.unknown("bound")
    cut = sum((1 - xs[k] * xs[k - 1]) / 2 for k in range(5))
    program.require_nonnegative(bound - cut, on=[sp.Eq(x**2, 1) for x in xs], degree=4)
    return program, bound


def test_what_sparsity_loses_is_won_back(pentagon):
    program, bound = pentagon
    solution = program.solve(minimize=bound)
    assert solution.status == "solved" and solution.objective == pytest.approx(4, abs=1e-6)
    program.require(bound <= 4.1)
    assert program.solve().status == "solved"


def test_without_room_for_the_dense_certificate_nothing_false_is_said(pentagon, monkeypatch):
    monkeypatch.setattr(lowering, "MAX_GRAM_ORDER", 15)
    program, bound = pentagon
    solution = program.solve(minimize=bound)
    assert solution.status == "stalled" and "sparse" in solution.message
    assert solution.objective > 4.5
    program.require(bound <= 4.1)
    assert program.solve().status == "no_certificate"
