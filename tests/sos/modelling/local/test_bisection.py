"""Programs that are convex once their level is fixed."""

import pytest
import sympy as sp

from covering.sos import SOSProgram
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.local.linearization import Linearizer
from covering.status import Status

x, y = sp.symbols("x y")
FALL = 125 * x**2 + 52 * x * y + 7 * y**2 + 18 * x**4 + 4 * x**3 * y
ENERGY = 15 * x**2 + 5 * x * y + 0.6 * y**2
LARGEST_LEVEL = 69.926905
"""The least ENERGY on the curve FALL = 0, away from the origin."""


def level_set(start=1.0, degree=None, unit=1):
    program = SOSProgram([x, y])
    level = program.unknown("level", start)
    program.require_nonnegative(FALL, on=unit * ENERGY <= level, degree=degree)
    return program, level


@pytest.mark.parametrize(
    "options",
    [{}, {"degree": 6}, {"start": 1000}, {"start": 0}, {"start": -5}],
    ids=str,
)
def test_largest_level_set(options):
    program, level = level_set(**options)
    solution = program.solve(maximize=level)
    assert solution.status == "solved"
    assert solution.objective == pytest.approx(LARGEST_LEVEL, rel=1e-6)


def test_a_level_that_only_the_tolerance_lets_pass_is_not_taken():
    """At this degree, convex solves succeed up to 69.9274."""
    program, level = level_set(degree=10)
    assert program.solve(maximize=level).objective == pytest.approx(LARGEST_LEVEL, rel=1e-6)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_a_level_far_from_its_start(unit):
    program, level = level_set(unit=unit)
    solution = program.solve(maximize=level)
    assert solution.status == "solved"
    assert solution.objective / unit == pytest.approx(LARGEST_LEVEL, rel=1e-6)


def test_a_multiplier_of_ones_own_and_an_objective_that_is_not_bare():
    program = SOSProgram([x, y])
    level = program.unknown("level")
    key = program.require_sos(FALL - program.sos("s", 2) * (level - ENERGY))
    solution = program.solve(minimize=100 - level / 2)
    assert solution.status == "solved" and solution.moments(key)
    assert solution.values[level] == pytest.approx(LARGEST_LEVEL, rel=1e-6)


def test_a_stationary_start_that_is_cut_short_is_not_solved(monkeypatch):
    """At the level 0 the set is a point, and the linearised program sees no way up."""
    complete = Linearizer.complete

    def complete_until_the_limit(linearizer, point):
        ending = complete(linearizer, point)
        linearizer.budget.seconds = linearizer.budget.elapsed
        return ending

    monkeypatch.setattr(Linearizer, "complete", complete_until_the_limit)
    program, level = level_set(start=0)
    solution = program.solve(maximize=level)
    assert (solution.status, solution.objective) == ("time_limit", 0)


def test_a_decay_rate_that_is_not_attained():
    """A Jordan block decays at every rate below 1, with ever larger P."""
    program = SOSProgram([x])
    rate, lyapunov = program.unknown("rate", 0.1), program.matrix("P", 2)
    system = sp.Matrix([[-1, 1], [0, -1]])
    program.require_sos(lyapunov - sp.eye(2))
    program.require_sos(-system.T * lyapunov - lyapunov * system - 2 * rate * lyapunov)
    solution = program.solve(maximize=rate)
    assert solution.objective == pytest.approx(1, abs=1e-6 if solution.status == "solved" else 1e-3)


def test_a_second_interval_of_feasible_levels():
    program = SOSProgram([x])
    t = program.unknown("t", 0.5)
    program.require_sos(x**2 - t * (t - 1) * (t - 2.5) * (t - 4))
    solution = program.solve(maximize=t)
    assert solution.status == "solved" and solution.objective == pytest.approx(4, rel=1e-6)


def test_a_second_interval_without_an_end():
    program = SOSProgram([x])
    a = program.unknown("a", 2)
    program.require_sos(a**2 - 1 + x**2)
    assert program.solve(minimize=a).status == "unbounded"


def test_a_nonnegative_level_stays_so():
    program = SOSProgram([x])
    t = program.unknown("t", 3, nonnegative=True)
    program.require_sos(x**2 + t**2)
    solution = program.solve(minimize=t)
    assert (solution.status, solution.objective) == ("solved", 0)


@pytest.mark.parametrize(("hole", "is_passed"), [((5, 8), True), ((5, float("inf")), False)])
def test_an_undecided_level_is_not_taken_for_infeasible(monkeypatch, hole, is_passed):
    complete = Linearizer.complete

    def undecided_in_the_hole(linearizer, point):
        is_in_hole = hole[0] < point[0] < hole[1]
        return Ending.of(Status.STALLED) if is_in_hole else complete(linearizer, point)

    monkeypatch.setattr(Linearizer, "complete", undecided_in_the_hole)
    monkeypatch.setattr(
        "covering.sos.modelling.local.nonconvex._Search._run_local", lambda *_: None
    )
    program, level = level_set()
    solution = program.solve(maximize=level)
    status, objective = ("solved", LARGEST_LEVEL) if is_passed else ("stalled", 5)
    assert solution.status == status and solution.objective == pytest.approx(objective, rel=1e-6)
