import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from covering.budget import Budget
from covering.solvers.lagrangian.loop import Schedule, State, objective_settled, run, step
from covering.solvers.smooth.spg import callable_runner, minimize_spg


def rosenbrock(max_steps, upper=np.inf):
    runner = callable_runner(rosen, rosen_der, lambda x: np.minimum(x, [upper, np.inf]))
    return minimize_spg(runner, np.array([-1.2, 1.0]), 1e-10, max_steps, Budget())


def test_spg_finds_free_and_bounded_minima():
    assert rosenbrock(5000).x == pytest.approx([1, 1])
    bounded = rosenbrock(5000, upper=0.5)
    assert bounded.status == "solved"
    assert bounded.x == pytest.approx([0.5, 0.25])


def test_spg_stops_at_its_limit_with_the_true_measure():
    descent = rosenbrock(21)
    assert (descent.status, descent.steps) == ("iteration_limit", 21)
    assert descent.stationarity == pytest.approx(np.abs(rosen_der(descent.x)).max())


def test_spg_reports_nan():
    runner = callable_runner(lambda x: np.nan, lambda x: x, lambda x: x)
    assert minimize_spg(runner, np.ones(2), 1e-8, 10, Budget()).status == "numerical_error"


class Parabola:
    """Minimise x²/2 with x − 1 = 0. A subproblem's solution is (ρ − λ)/(1 + ρ)."""

    def minimize(self, x, multipliers, penalty, tolerance, max_steps, budget):
        runner = callable_runner(
            lambda x: (x @ x + penalty * np.sum((x - 1 + multipliers / penalty) ** 2)) / 2,
            lambda x: x + multipliers + penalty * (x - 1),
            lambda x: x,
        )
        return minimize_spg(runner, x, tolerance, max_steps, budget)

    def evaluate(self, x):
        return x @ x / 2, x - 1

    def excess(self, values):
        return values


def solve(**choices):
    schedule, budget = Schedule(final_tolerance=1e-12, **choices), Budget()
    start, stop = State(np.zeros(1), np.zeros(1), 2.0, 1e-12), objective_settled(1e-8, 1e-8, 5)
    return run(
        lambda state: step(Parabola(), schedule, state, budget), schedule, start, stop, budget
    )


def test_the_multipliers_converge_at_a_fixed_penalty():
    result = solve()
    assert result.status == "solved"
    assert result.state.multipliers == pytest.approx([-1])
    assert [r.infeasibility for r in result.history[:3]] == pytest.approx([1 / 3, 1 / 9, 1 / 27])
    assert {record.penalty for record in result.history} == {2.0}


def test_the_safeguard_turns_it_into_a_penalty_method():
    result = solve(max_multiplier=0.1, max_iterations=6)
    assert result.status == "iteration_limit"
    last = result.history[-1]
    assert last.penalty >= 200
    assert last.infeasibility == pytest.approx(0.9 / (1 + last.penalty))
