"""Logarithms of determinants as objectives, against closed forms."""

import math

import pytest
import sympy as sp

from covering import InputError
from covering.sos import SOSProgram

x, y = sp.symbols("x y")


def ellipsoid_about(region, variables=(x, y), **options):
    program = SOSProgram(variables)
    P, z = program.matrix("P", len(variables)), sp.Matrix(variables)
    return program, P, program.require_nonnegative(1 - (z.T * P * z)[0], on=region, **options)


def simplex():
    program = SOSProgram([x])
    a, b, c = map(program.unknown, "abc")
    program.require(c >= 0)
    program.require(a + b + c <= 1)
    return program, a, b, c


def assert_solved(solution, value):
    assert solution.status == "solved", solution
    assert solution.objective == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize("size", [1, sp.Rational(1, 10**4), 10**4])
@pytest.mark.parametrize("determinant", [sp.det, sp.Determinant])
def test_the_ellipse_about_a_squircle_at_any_size(size, determinant):
    program, P, _ = ellipsoid_about(x**4 + y**4 <= size**4)
    solution = program.solve(maximize=sp.log(determinant(P)))
    assert_solved(solution, -math.log(2) - 4 * math.log(size))


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_the_ellipsoid_about_a_box(n):
    xs = sp.symbols(f"x:{n}")
    program, P, _ = ellipsoid_about([v**2 <= 100**k for k, v in enumerate(xs)], xs, degree=2)
    solution = program.solve(minimize=-sp.log(P.det() if n < 5 else sp.Determinant(P)))
    assert_solved(solution, sum(math.log(n * 100**k) for k in range(n)))


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_the_ellipsoid_about_a_simplex(n):
    program = SOSProgram([x])
    A, b = program.matrix("A", n), sp.Matrix([program.unknown(f"b{k}") for k in range(n)])
    for corner in [sp.zeros(n, 1), *(sp.eye(n).col(k) for k in range(n))]:
        image = A * corner + b
        program.require_sos(sp.Matrix(sp.BlockMatrix([[sp.eye(n), image], [image.T, sp.eye(1)]])))
    solution = program.solve(maximize=2 * sp.log(sp.Determinant(A)))
    assert_solved(solution, (n + 1) * math.log(n + 1) - n * math.log(n))


def test_a_thin_slanted_ellipse():
    program, P, _ = ellipsoid_about([(x + y) ** 2 <= 1, 10**6 * (x - y) ** 2 <= 1], degree=2)
    assert_solved(program.solve(maximize=sp.log(P.det())), math.log(10**6))


def test_the_solution_is_that_of_the_users_program():
    program, P, inside = ellipsoid_about(x**4 + y**4 <= 1)
    before, goal = repr(program), 3 * sp.log(5 * P.det()) + 1
    solution = program.solve(maximize=goal)
    assert_solved(solution, 3 * math.log(5 / 2) + 1)
    assert solution.value(goal) == pytest.approx(solution.objective)
    assert set(solution.values) == set(P) and set(solution.grams) == {inside}
    # With 1 + ε in place of 1, the determinant grows by (1 + ε)².
    assert solution.moments(inside)[1] == pytest.approx(6, rel=1e-4)
    assert "#log" not in solution._repr_html_() + program._repr_html_()
    assert repr(program) == before
    assert_solved(program.solve(maximize=P.trace()), math.sqrt(2))


@pytest.mark.parametrize("weights", [(1, 1), (2, 3), (0.3, 0.7), (sp.Rational(1, 7), 1), (1, 100)])
def test_weights_are_the_shares_of_a_budget(weights):
    program, a, b, _ = simplex()
    p, q = (float(weight / max(weights)) for weight in weights)
    solution = program.solve(
        maximize=(weights[0] * sp.log(a) + weights[1] * sp.log(b)) / max(weights)
    )
    assert_solved(solution, p * math.log(p / (p + q)) + q * math.log(q / (p + q)))


def test_products_of_affine_factors():
    program, a, b, c = simplex()
    assert_solved(program.solve(maximize=sp.log(sp.diag(a, b, c).det())), -math.log(27))
    assert_solved(program.solve(maximize=sp.log(sp.expand(a * (b + c)))), -math.log(4))
    assert_solved(program.solve(maximize=sp.log(sp.expand(a * (1 - a)))), -math.log(4))
    assert_solved(program.solve(maximize=sp.log(sp.sqrt(a * b))), -math.log(2))


def test_blocks_and_required_matrices_are_recognised():
    program = SOSProgram([x])
    P = program.matrix("P", 3, sos=True)
    program.require(P.trace() <= 1)
    assert_solved(program.solve(maximize=sp.log(P[1:, 1:].det())), -math.log(4))
    program.require_sos(rest := 0.7 * sp.eye(3) - P)
    solution = program.solve(maximize=sp.log(rest.det()) + sp.log(P.det()))
    assert_solved(solution, 3 * math.log((0.7 - 1 / 3) / 3))


def test_the_required_sign_of_a_matrix_counts():
    program = SOSProgram([x])
    P = program.matrix("P", 2)
    program.require_sos(-P)
    program.require(P.trace() >= -4)
    assert_solved(program.solve(maximize=sp.log((-P).det())), math.log(4))


def test_products_of_unknowns_in_the_requirements():
    program = SOSProgram([x])
    a, b = program.unknown("a", 0.3), program.unknown("b", 0.5)
    program.require(a**2 + b**2 <= 1)
    assert_solved(program.solve(maximize=sp.log(a) + sp.log(b)), -math.log(2))


@pytest.mark.parametrize("flat", [(1, 0), (1, 1), (3, -7)])
def test_a_matrix_that_is_always_singular_is_not_solved(flat):
    program, P, _ = ellipsoid_about(x**2 + y**2 <= 1)
    program.require((sp.Matrix([flat]) * P * sp.Matrix(flat))[0] <= 0)
    assert program.solve(maximize=sp.log(P.det())).status in ("stalled", "infeasible")


def test_programs_without_an_optimum():
    program = SOSProgram([x])
    P = program.matrix("P", 2, sos=True)
    assert program.solve(maximize=sp.log(P.det())).status == "unbounded"
    program.require(P[0, 0] <= 1)
    assert program.solve(maximize=sp.log(P.det())).status in ("stalled", "unbounded")
    program.require(P[0, 0] <= -1)
    assert program.solve(maximize=sp.log(P.det())).status == "infeasible"


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        (lambda a, b, c: -sp.log(a), "concave"),
        (lambda a, b, c: sp.log(a / b), "concave"),
        (lambda a, b, c: sp.log(a) - b, "by a requirement"),
        (lambda a, b, c: sp.log(a) * sp.log(b), "constant weights"),
        (lambda a, b, c: sp.log(a * b - c**2), "sp.Determinant"),
        (lambda a, b, c: sp.log(0.3 * a * b - 2.5 * c**2), "sp.Determinant"),
        (lambda a, b, c: sp.log(a + x), "depends on the variables"),
        (lambda a, b, c: sp.log(sp.expand((1 - a) * (1 - b))), "sum of logarithms"),
        (lambda a, b, c: sp.log(a) + sp.pi * sp.log(b), "rational"),
        (lambda a, b, c: sp.log(sp.Determinant(sp.Matrix([[a, c], [0, b]]))), "not symmetric"),
        (lambda a, b, c: sp.log(sp.Determinant(sp.diag(a * c, b))), "products of unknowns"),
    ],
)
def test_refusals_say_what_to_write(goal, words):
    program, *unknowns = simplex()
    with pytest.raises(InputError, match=words):
        program.solve(maximize=goal(*unknowns))
