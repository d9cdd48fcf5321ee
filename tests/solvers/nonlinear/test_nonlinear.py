import numpy as np
import pytest
import sympy as sp
from scipy import sparse

from covering.errors import InputError
from covering.solvers import (
    Box,
    Constraint,
    Nonnegative,
    Problem,
    Product,
    SecondOrder,
    Semidefinite,
    Settings,
    Zero,
    residuals,
    solve,
)

x, y, z = sp.symbols("x y z")
METHODS = ["newton", "quasi-newton", "spg"]


@pytest.mark.parametrize(
    "settings",
    [
        *(Settings(subproblem=method) for method in METHODS),
        Settings(method="exact"),
        Settings(stopping="akkt"),
        Settings(stopping="r-agp", proximal=False),
    ],
)
def test_published_programs(case, settings):
    result = solve(case.problem, case.start, settings)
    assert result.status == "solved"
    assert result.objective == pytest.approx(case.value, abs=1e-6)
    assert result.x == pytest.approx(case.minimizer, abs=1e-4)
    again = residuals(case.problem, result.x, result.multipliers)
    assert again.worst(settings.stopping) <= settings.tolerance


@pytest.mark.parametrize("number", [1, 2])
def test_residuals_vanish_while_missing_multipliers_grow(examples, number):
    result = solve(examples[number])
    assert result.status == "solved"
    assert abs(result.objective) < 1e-6
    assert result.residuals.worst("akkt") < 1e-7
    assert result.history[-1].multiplier_norm > 1e5 * result.history[0].multiplier_norm


def test_the_akkt_point_of_example_3_is_left(examples):
    result = solve(examples[3], [0, 1])
    assert result.status == "unbounded"


def test_a_feasible_set_without_interior(examples):
    result = solve(examples[4], [1])
    assert result.status == "solved"
    assert abs(result.objective) < 1e-6


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kept", [False, True])
def test_nearest_semidefinite_matrix(method, kept):
    target = np.array([[1.0, 2, -1], [2, -1, 0.5], [-1, 0.5, 0]])
    table = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])
    problem = Problem(
        lambda v: np.sum((v[table] - target) ** 2) / 2,
        [Constraint.on_variables(table, Semidefinite(3), kept=kept)],
        gradient=lambda v: np.bincount(table.ravel(), (v[table] - target).ravel()),
    )
    result = solve(problem, np.zeros(6), Settings(subproblem=method))
    values, vectors = np.linalg.eigh(target)
    nearest = vectors * np.maximum(values, 0) @ vectors.T
    assert result.status == "solved"
    assert result.x[table] == pytest.approx(nearest, abs=1e-6)
    assert result.multipliers[0] == pytest.approx(nearest - target, abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_kept_bounds_are_never_crossed(method):
    def entropy(v):
        assert v.min() >= 0.05
        return v @ np.log(v) + 5 * v[0]

    floor = Constraint.on_variables([0, 1, 2], Box([0.05] * 3, 1))
    total = Constraint(lambda v: v.sum() - 1, Zero())
    gradient = lambda v: np.log(v) + 1 + [5, 0, 0]  # noqa: E731
    problem = Problem(entropy, [total, floor], gradient=gradient)
    result = solve(problem, [-1, 2, 0.3], Settings(subproblem=method))
    assert result.status == "solved"
    assert result.x == pytest.approx([0.05, 0.475, 0.475], abs=1e-6)
    assert result.multipliers[1] == pytest.approx([5 + np.log(0.05 / 0.475), 0, 0], abs=1e-5)


def test_a_nonlinear_kept_constraint_holds_after_every_subproblem():
    problem = Problem(x + y, [Constraint(x**2 + y**2 <= 1, kept=True), x - y >= 1.2])
    first = solve(problem, [3, 3], Settings(max_iterations=1))
    assert first.status == "iteration_limit"
    assert first.x @ first.x <= 1 + 1e-7
    result = solve(problem, [3, 3])
    assert result.status == "solved"
    assert result.objective == pytest.approx(-np.sqrt(2 - 1.2**2), abs=1e-6)


def test_overlapping_kept_bounds():
    bounds = [Constraint(relation, kept=True) for relation in (x >= 0, 2 * x >= 2, x <= 5)]
    result = solve(Problem(x, bounds))
    assert result.status == "solved"
    assert np.ravel(result.multipliers) == pytest.approx([0, 0.5, 0], abs=1e-6)


@pytest.mark.parametrize("method", ["standard", "exact"])
@pytest.mark.parametrize("symbolic", [True, False])
def test_a_product_of_cones(method, symbolic):
    def parts(v):
        return [[v[2], v[0], v[1]], v[2] - 2, [[v[2], v[0]], [v[0], v[2]]], [v[0], v[1]]]

    cone = Product(SecondOrder(3), Zero(), Semidefinite(2), Box([-1, -9], 9))
    if symbolic:
        problem = Problem(x + y, [Constraint(parts([x, y, z]), cone)])
    else:
        problem = Problem(lambda v: v[0] + v[1], [Constraint(parts, cone)])
    result = solve(problem, [0, 0, 2], Settings(method=method))
    assert result.status == "solved"
    assert result.x == pytest.approx([-1, -np.sqrt(3), 2], abs=1e-6)
    assert [np.shape(part) for part in result.multipliers[0]] == [(3,), (1,), (2, 2), (2,)]


def test_a_large_sparse_problem():
    target = np.sin(np.arange(3000.0))
    identity = sparse.eye_array(len(target))
    problem = Problem(
        lambda v: (v - target) @ (v - target),
        [Constraint(lambda v: v, Nonnegative(len(target)), jacobian=lambda v: identity)],
        gradient=lambda v: 2 * (v - target),
    )
    result = solve(problem, np.zeros(len(target)))
    assert result.status == "solved"
    assert result.x == pytest.approx(np.maximum(target, 0), abs=1e-6)


@pytest.mark.parametrize("method", ["standard", "exact"])
def test_infeasible_ends_where_the_infeasibility_is_stationary(method):
    result = solve(Problem(x + y, [x**2 + y**2 <= 1, x >= 2]), None, Settings(method=method))
    assert result.status == "infeasible"
    # The derivative of (x² − 1)² + (2 − x)² is 4x³ − 2x − 4.
    assert result.x == pytest.approx([max(np.roots([4, 0, -2, -4]).real), 0], abs=1e-4)


def test_kept_constraints_can_make_a_problem_infeasible():
    for kept in (x <= 1, x**2 <= 1):
        result = solve(Problem(x, [Constraint(kept, kept=True), x >= 2]))
        assert result.status == "infeasible"
        assert result.x == pytest.approx([1])
    both = [Constraint(relation, kept=True) for relation in (x <= 1, x >= 2)]
    assert solve(Problem(x, both)).status == "infeasible"


def test_a_weak_penalty_is_not_taken_for_unboundedness():
    result = solve(Problem(-(x**5) - x, [x <= 1]), [3], Settings(penalty=1e-3))
    assert result.status == "solved"
    assert result.x == pytest.approx([1])
    assert solve(Problem(x - y, [x >= 0])).status == "unbounded"


def test_a_wrong_gradient_is_not_called_solved():
    problem = Problem(lambda v: v @ v, gradient=lambda v: np.ones(2))
    assert solve(problem, [1, -3]).status in ("stalled", "iteration_limit")


def test_warm_start_and_limits(case):
    result = solve(case.problem, case.start)
    assert len(solve(case.problem, result.x, multipliers=result.multipliers).history) <= 2
    assert solve(case.problem, case.start, time_limit=1e-9).status == "time_limit"


def test_a_step_outside_the_domain_is_taken_back():
    result = solve(Problem(x - sp.log(x) + abs(y - 1) ** 3), {x: 30, y: 1})
    assert result.status == "solved"
    assert result.x == pytest.approx([1, 1])


def test_variables_are_in_natural_order_and_their_names_are_not_code():
    names = sp.Symbol("x10"), sp.Symbol("x2"), sp.Symbol("y) or exit(")
    result = solve(Problem(sum((symbol - k) ** 2 for k, symbol in enumerate(names))))
    assert result.x == pytest.approx([1, 0, 2], abs=1e-6)


@pytest.mark.parametrize(
    ("function", "cone", "jacobian", "words"),
    [
        (lambda v: [np.nan, 1], Nonnegative(2), None, "NaN"),
        (lambda v: v if v[0] > 0.9 else v * np.nan, Nonnegative(2), None, "NaN"),
        (lambda v: v, Nonnegative(2), lambda v: np.full((2, 2), np.nan), "derivative .* NaN"),
        (lambda v: v, Nonnegative(3), None, r"shape \(2,\), not \(3,\)"),
        (lambda v: v, Nonnegative(2), lambda v: np.eye(3), r"derivative .* shape \(3, 3\)"),
        (lambda v: None, Zero(), None, "not an array"),
        (lambda v: 1j * v, Zero(2), None, "real numbers"),
        (lambda v: [[1, v[0]], [0, 1]], Semidefinite(2), None, "not symmetric"),
        (lambda v: v, None, None, "needs Constraint"),
        (sp.Matrix([[1, x], [y, 1]]), Semidefinite(2), None, "not symmetric"),
        (sp.Matrix([[1, x], [x, 1]]), Semidefinite(3), None, "shape"),
        (x, Semidefinite, None, "cone of"),
        (z >= 0, None, None, "symbol z"),
        (x == y, None, None, "sympy.Eq"),
        ("__import__('os')", Zero(), None, "str"),
        (sp.Function("f")(x) >= 0, None, None, "explicit"),
    ],
)
def test_a_faulty_constraint_is_named(function, cone, jacobian, words):
    faulty = Constraint(function, cone, name="roof", jacobian=jacobian)
    with pytest.raises(InputError, match=words) as error:
        solve(Problem(x**2 + y**2, [x >= -5, faulty], variables=[x, y]), [1, 1])
    assert "constraint 'roof'" in str(error.value)


@pytest.mark.parametrize(
    "call",
    [
        lambda: solve(Problem(lambda v: v @ v)),
        lambda: solve(Problem(lambda v: v), [1, 2]),
        lambda: solve(Problem(x**2), [1, 2]),
        lambda: solve(Problem(x**2), [np.nan]),
        lambda: solve(Problem(x, [x >= 0]), multipliers=[1, 2]),
        lambda: solve(Problem(x, [Constraint.on_variables([1], Zero())])),
        lambda: solve(Problem(x, [Constraint(x >= 0, kept=True)]), None, Settings(method="exact")),
        lambda: Problem(x, x >= 0),
        lambda: Problem(x + sp.Symbol("x", real=True)),
        lambda: Settings(tolerance=0),
        lambda: Settings(stopping="kkt"),
        lambda: Box(1, 0),
        lambda: Semidefinite(0),
    ],
)
def test_bad_input(call):
    with pytest.raises(InputError):
        call()


def test_other_starts_are_tried_before_a_problem_is_called_infeasible():
    """The decay rate of a linear system is the least distance of its eigenvalues from the axis."""
    t = sp.Symbol("t")
    lyapunov, system = sp.Matrix([[x, y], [y, z]]), sp.Matrix([[-1, 2], [-3, -4]])
    decay = -system.T * lyapunov - lyapunov * system - 2 * t * lyapunov
    constraints = [Constraint(matrix, Semidefinite(2)) for matrix in (lyapunov - sp.eye(2), decay)]
    result = solve(Problem(-t, constraints))
    assert result.status == "solved" and result.objective == pytest.approx(-2.5, abs=1e-6)


@pytest.mark.parametrize(
    ("objective", "constraint", "least"),
    [
        (x**2, x**2 >= 4, 4),
        (x**2 + y**2, x * y >= 1, 2),
        (x + y, sp.Eq(x**2 + y**2, 2), -2),
        (x**2 + y**2 + z**2, sp.Eq(x * y * z, -1), 3),
        (x**2 + y**2, sp.Eq(x**2 - y**2, 1), 1),
    ],
)
def test_a_start_where_the_constraint_is_flat(objective, constraint, least):
    assert solve(Problem(objective, [constraint])).objective == pytest.approx(least, abs=1e-6)


def test_declared_signs_are_constraints():
    a, b = sp.Symbol("a", nonnegative=True), sp.Symbol("b", negative=True)
    problem = Problem((a + 1) ** 2 + (b - 2) ** 2, [a >= 0])  # sympy makes that True.
    result = solve(problem)
    assert result.objective == pytest.approx(5, abs=1e-6) and len(result.multipliers) == 1
    assert solve(problem, result.x, multipliers=result.multipliers).status == "solved"
    for faulty, cause in [(a < 0, "contradicts"), (sp.Symbol("n", integer=True) >= 1, "integer")]:
        with pytest.raises(InputError, match=cause):
            solve(Problem(a, [faulty]))
