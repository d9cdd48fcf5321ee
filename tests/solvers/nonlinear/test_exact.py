import numpy as np
import pytest
import sympy as sp

from covering.errors import InputError
from covering.solvers import (
    Box,
    Constraint,
    Copositive,
    ExactLagrangian,
    Problem,
    SecondOrder,
    Semidefinite,
    Settings,
    solve,
)

x, y = sp.symbols("x y")
MATRIX = sp.Matrix([[x * y, x - 1], [x - 1, sp.cos(y)]])


def test_the_value_is_the_papers_formula():
    point, multiplier, c, zeta1, zeta2 = {x: -0.4, y: 0.9}, np.array([[2, 1], [1, -1.0]]), 3, 0.7, 2
    g, *partials = (
        np.array(m.subs(point), float) for m in (MATRIX, MATRIX.diff(x), MATRIX.diff(y))
    )

    def positive_part(matrix):
        values, vectors = np.linalg.eigh(matrix)
        return vectors * np.maximum(values, 0) @ vectors.T

    def jordan(matrix):
        return (g @ matrix + matrix @ g) / 2

    gradient = [d - np.sum(p * multiplier) for d, p in zip((-0.8, 3), partials)]
    defect = np.tensordot(gradient, partials, 1) - zeta1**2 * jordan(jordan(multiplier))
    defect -= zeta2**2 * np.sum(positive_part(-g) ** 2) / 2 * multiplier
    shifted = np.sum(positive_part(multiplier - c * g) ** 2) - np.sum(multiplier**2)
    expected = 0.16 + 2.7 + shifted / (2 * c) + np.sum(defect**2)

    problem = Problem(x**2 + 3 * y, [Constraint(MATRIX, Semidefinite(2))])
    value = ExactLagrangian(problem, c, zeta1, zeta2).value(point, [multiplier])
    assert value == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_passes_a_taylor_test(seed):
    constraints = [
        Constraint(MATRIX, Semidefinite(2)),
        Constraint([x * y, y**2, x], SecondOrder(3)),
        Constraint([x**2, x + y**3], Box([0.2, -np.inf], [0.5, 0])),
        x * y >= 1,
        sp.Eq(x**3, y),
    ]
    function = ExactLagrangian(Problem(sp.exp(x) * y, constraints), 2.0, 0.5, 1.5)
    random = np.random.default_rng(seed)

    def draw():
        square = random.normal(size=(2, 2))
        return [
            random.normal(size=2),
            square + square.T,
            *map(random.standard_normal, (3, 2, 1, 1)),
        ]

    def along(t):
        moved = [a + t * b for a, b in zip(point, way)]
        return function.value(moved[0], moved[1:])

    point, way = draw(), draw()
    in_x, in_multipliers = function.gradient(point[0], point[1:])
    slope = sum(np.sum(a * b) for a, b in zip([in_x, *in_multipliers], way))
    assert slope == pytest.approx((along(1e-6) - along(-1e-6)) / 2e-6, rel=1e-6)


def test_the_estimate_is_the_multiplier_at_a_solution():
    problem = Problem(x + y, [Constraint([[x, 1], [1, y]], Semidefinite(2))])
    function = ExactLagrangian(problem)
    (estimate,) = function.multiplier_estimate([1, 1])
    assert estimate == pytest.approx(np.array([[1, -1], [-1, 1]]))
    assert function.value([1, 1], [estimate]) == pytest.approx(2)


def test_a_small_penalty_is_raised_and_stays_finite():
    problem = Problem(-(x**2) - y, [x**2 + y**2 <= 1])
    result = solve(problem, [2, 2], Settings(method="exact", penalty=1e-3))
    assert result.status == "solved"
    assert result.objective == pytest.approx(-1.25)
    assert 1e-3 < result.history[-1].penalty < 1e6


def test_the_copositive_cone_is_refused():
    with pytest.raises(InputError, match="not defined for Copositive"):
        solve(Problem(x, [Constraint(MATRIX, Copositive(2))]), None, Settings(method="exact"))
