"""Wherever the time limit strikes, in building a model or in solving it, the answer is true."""

import itertools
import math
from types import SimpleNamespace

import pytest
import sympy as sp

import covering
from covering import budget
from covering.regions.numeric.extent import extent_of
from covering.regions.region import pieces_of
from covering.sos import SOSProgram
from covering.sos.first_order import jacobian, metric, spg
from covering.sos.modelling import lowering
from covering.sos.newton import solver

x, y = sp.symbols("x y")
LIMITS = [0.5, 3, 10, 30, 100, 300, 1e6]


@pytest.fixture(autouse=True)
def counting_clock(monkeypatch):
    """The limits above count the looks at the clock."""
    monkeypatch.setattr(budget, "time", SimpleNamespace(perf_counter=itertools.count().__next__))


def chain():
    xs = sp.symbols("x:40")
    program = SOSProgram(xs)
    bound = program.unknown("bound")
    program.require_sos(1 + sum((b - a**2) ** 2 + (1 - b) ** 2 for a, b in zip(xs, xs[1:])) - bound)
    return program, bound


def level():
    program = SOSProgram([x, y])
    bound = program.unknown("bound", 0.5)
    program.require_nonnegative(1 - x**2, on=x**2 + y**2 <= bound, degree=10)
    return program, bound


@pytest.mark.parametrize(
    ("stated", "method"), [(chain, "auto"), (level, "auto"), (level, "newton")]
)
def test_a_program_keeps_a_feasible_point_or_none(stated, method):
    program, bound = stated()
    for limit in LIMITS:
        solution = program.solve(maximize=bound, method=method, time_limit=limit)
        assert solution.status in ("time_limit", "solved")
        assert solution.objective is None or solution.objective < 1 + 1e-4
    assert solution.objective == pytest.approx(1, abs=1e-4)


def test_newton_gives_its_answer_from_a_child_process(monkeypatch):
    monkeypatch.setattr(solver, "_QUICK_POINTS", 0)
    program, bound = level()
    solution = program.solve(maximize=bound, method="newton")
    assert solution.objective == pytest.approx(1, abs=1e-4)


def test_the_largest_gram_matrices_are_not_built():
    program = SOSProgram([x, y])
    key = program.require_nonnegative(x + 1, on=[x**2 + y**2 <= 1, y >= 0], degree=94)
    solution = program.solve(time_limit=10)
    assert (solution.status, solution.values, solution.grams) == ("time_limit", {}, {})
    with pytest.raises(covering.InputError, match="no feasible point"):
        solution.moments(key)


def test_all_the_multipliers_of_a_program_count(monkeypatch):
    monkeypatch.setattr(lowering, "_MAX_ENTRIES", 1000)
    program = SOSProgram([x])
    program.require_nonnegative(x, on=[x >= k for k in range(20)], degree=20)
    with pytest.raises(covering.InputError, match="more than 1,000 terms"):
        program.solve()


@pytest.mark.parametrize(
    "options",
    [
        {"method": "newton", "sos_degree": 60},
        {"method": "spg", "sos_degree": 60},
        {"method": "spg", "sos_degree": 60, "paper": True},
        {"method": "spg", "sos_degree": 2, "certificate": "stengle"},
    ],
)
def test_a_large_covering_model_is_not_built(options):
    start = [(math.cos(k) / 2, math.sin(k) / 2) for k in range(7)]
    start = start if "certificate" in options else start[::3]
    extent_of(pieces_of(covering.Region("disk")), 2).sample(1000)  # It would use the limit up.
    result = covering.cover("disk", start=start, time_limit=5, proof=False, jobs=1, **options)
    assert (result.status, result.radius, len(result.centers)) == ("time_limit", None, len(start))


def test_an_outline_of_too_many_corners_is_refused():
    parabola = [(k, k * k / 12_000) for k in range(12_000)]
    with pytest.raises(covering.InputError, match="10,000 corners"):
        covering.cover(parabola, 2, method="newton", jobs=1)


def test_a_covering_by_newton_is_the_same_with_a_child_process(monkeypatch):
    options = {"method": "newton", "sos_degree": 2, "proof": False, "jobs": 1}
    here = covering.cover("disk", 3, **options)
    monkeypatch.setattr(solver, "_QUICK_POINTS", 0)
    assert covering.cover("disk", 3, **options).exact == here.exact


def test_the_feasible_point_of_a_method_outlasts_the_time_limit(monkeypatch):
    solve = solver.solve

    def solve_until_the_limit(program, start, limit):
        solution = solve(program, start, limit)
        limit.seconds = limit.elapsed
        return solution

    monkeypatch.setattr(solver, "solve", solve_until_the_limit)
    program = SOSProgram([x, y])
    bound = program.unknown("bound", 0.5)
    program.require_nonnegative(1 - x**2, on=x**2 + y**2 <= bound, degree=18)
    solution = program.solve(maximize=bound, method="newton")
    assert solution.objective == pytest.approx(1, abs=1e-4)


def test_spg_keeps_its_feasible_point_if_time_ends_within_an_iteration(monkeypatch):
    advance = spg.SpgRun._advance

    def advance_too_late(run, state):
        assert run._incumbent.best
        run._budget.seconds = run._budget.elapsed
        return advance(run, state)

    monkeypatch.setattr(spg.SpgRun, "_advance", advance_too_late)
    monkeypatch.setattr(metric, "_MAX_WHITENED_EQUATIONS", 0)  # As in a large program.
    monkeypatch.setattr(jacobian, "QUICK_ENTRIES", 0)
    program = SOSProgram([x])
    bound = program.unknown("bound", 0.5)
    program.require_sos(x**2 + 1 - bound)
    solution = program.solve(maximize=bound, method="spg")
    assert solution.status == "time_limit"
    assert 0.4 < solution.objective < 1 + 1e-6
