"""Problems with known minima, in other units and with functions that are not defined everywhere."""

import math

import numpy as np
import pytest
import sympy as sp

from covering.solvers import (
    Constraint,
    Nonnegative,
    Problem,
    SecondOrder,
    Semidefinite,
    Settings,
    Zero,
    solve,
)

x, y, z = VARIABLES = sp.symbols("x y z")
METHODS = {
    "newton": Settings(),
    "quasi-newton": Settings(subproblem="quasi-newton"),
    "spg": Settings(subproblem="spg"),
    "exact": Settings(method="exact"),
    "akkt": Settings(stopping="akkt"),
    "r-agp": Settings(stopping="r-agp"),
}
# The objective, the constraints, a start and the minimum. Each has no other local minimum.
KNOWN = {
    "bowl": ((x - 1) ** 2 + (x + y - 3) ** 2 + (z + 2) ** 4, [], (0, 0, 0), 0),
    "barrier": (-sp.log(x) - sp.log(2 - x) + y - sp.log(y), [], (1e-6, 7), 1),
    "valley": (100 * (y - x**2) ** 2 + (1 - x) ** 2, [], (-1.2, 1), 0),
    "linear": (-x - 2 * y, [([x, y, 4 - x - y, 3 - y], Nonnegative(4))], (0, 0), -7),
    "corner": (x + y + (z - 1) ** 2, [([x], Nonnegative()), ([y], Nonnegative())], (1, 2, 3), 0),
    "disk": (x + y, [([2 - x**2 - y**2], Nonnegative())], (0.5, 0), -2),
    "plane": (x**2 + y**2 + z**2, [([x + 2 * y + 2 * z - 9], Zero())], (0, 0, 0), 9),
    "cone": (z, [([z, x - 3, y - 4], SecondOrder(3)), ([-x, -y], Nonnegative(2))], (1, 1, 1), 5),
    "matrix": (x + 4 * y, [([[x, 1], [1, y]], Semidefinite(2))], (3, 3), 4),
    "entropy": (
        x * sp.log(x) + y * sp.log(y),
        [([x + y - 1], Zero())],
        (0.1, 2),
        -math.log(2),
    ),
}


def rescaled(name, seed, decades=10):
    """The problem in random units, its start, and the unit of its objective."""
    objective, constraints, start, _ = KNOWN[name]
    random = np.random.default_rng([seed, list(KNOWN).index(name)])

    def draw(count):
        return 10 ** random.uniform(-decades, decades, count)

    variables, units, (weight,) = VARIABLES[: len(start)], draw(len(start)), draw(1)
    change = {variable: variable / unit for variable, unit in zip(variables, units)}
    stated = []
    for entries, cone in constraints:
        factors = draw(len(entries) if isinstance(cone, Nonnegative) else 1) * np.ones(len(entries))
        matrix = sp.diag(*factors.tolist()) * sp.Matrix(entries).subs(change, simultaneous=True)
        stated.append(Constraint(matrix, cone))
    objective = weight * objective.subs(change, simultaneous=True)
    return Problem(objective, stated, variables=variables), units * start, weight


def as_callables(problem):
    def compiled(function):
        return sp.lambdify([problem.variables], function)

    constraints = [Constraint(compiled(c.function), c.cone) for c in problem.constraints]
    return Problem(compiled(problem.objective), constraints)


@pytest.mark.parametrize("method", METHODS)
def test_a_variable_that_has_far_to_go(method):
    result = solve(Problem(-sp.log(x) - sp.log(10**10 - x)), [3], METHODS[method])
    assert result.status == "solved"
    assert result.objective == pytest.approx(-2 * math.log(5e9), abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_an_objective_that_is_undefined_beyond_a_penalised_bound(method):
    problem = Problem(sp.sqrt(y), [y >= 0, y >= (2 * x) ** 3, y >= (1 - x) ** 3])
    result = solve(problem, [1.234, 5.678], METHODS[method])
    assert result.status == "solved"
    assert result.objective == pytest.approx(math.sqrt(8 / 27), abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", KNOWN)
def test_the_minimum_is_found_in_any_units(name, seed):
    problem, start, weight = rescaled(name, seed)
    result = solve(as_callables(problem) if seed % 2 else problem, start)
    assert result.status == "solved"
    assert result.objective / weight == pytest.approx(KNOWN[name][-1], abs=1e-5)


@pytest.mark.parametrize("method", [method for method in METHODS if method != "newton"])
@pytest.mark.parametrize("name", ["valley", "corner", "disk", "plane", "matrix"])
def test_every_method_finds_it(name, method):
    problem, start, weight = rescaled(name, seed=4)
    result = solve(problem, start, METHODS[method])
    assert result.status == "solved"
    assert result.objective / weight == pytest.approx(KNOWN[name][-1], abs=1e-5)


def log_determinant(v):
    return 2 * np.log(np.diag(np.linalg.cholesky([[v[0], v[1]], [v[1], v[2]]]))).sum()


@pytest.mark.parametrize(
    ("problem", "start", "least"),
    [
        (Problem(-x / 1e10, [x <= 1e10]), [0], -1),
        (Problem(x / 1e10, [x / 1e10 >= 1]), [0], 1),
        (Problem((x - 5) ** 2, [1e-10 * x <= 1e-10]), [0], 16),
        (Problem(x + 1e-9 * y, [x >= 1, y >= 0, y <= 1]), [0, 0], 1),
        (Problem(x**4 + y**10), [1, 1], 0),
        (Problem(y ** sp.Rational(3, 2) + y + (x - 1) ** 2, [y >= 0]), [3, 2], 0),
        (Problem(x + y, [sp.sqrt(x) + sp.sqrt(y) >= 2]), [9, 0.01], 2),
        (Problem(lambda v: v[0] - math.log(v[0])), [30], 1),
        (Problem(lambda v: v[0] + v[2] - log_determinant(v)), [9, 8, 9], 2),
        (Problem(lambda v: -math.log(1e9 * v[0]) - math.log(2 - 1e9 * v[0])), [3e-10], 0),
    ],
)
def test_gentle_slopes_and_edges_of_domains(problem, start, least):
    result = solve(problem, start)
    assert result.status == "solved" and result.residuals.infeasibility <= 1e-7
    assert result.objective == pytest.approx(least, abs=1e-6)


def test_a_valley_that_is_narrower_than_rounding_is_not_solved_on_the_way():
    result = solve(Problem(1e-9 * KNOWN["valley"][0].subs({x: 5e9 * x, y: 5e9 * y})), [1, 1])
    assert result.status != "solved" or result.objective < 1e-14


def test_an_objective_that_falls_for_ever_is_not_solved():
    assert solve(Problem(-sp.log(x)), [1]).status in ("stalled", "unbounded")
