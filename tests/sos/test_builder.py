import math

import numpy as np
import pytest
import sympy as sp

from covering import InputError, Region
from covering.sos import SOSProgram

x, y = sp.symbols("x y")


def largest_coefficient(expression):
    return float(sp.Poly(sp.expand(expression), x, y).max_norm())


@pytest.mark.parametrize("method", ["auto", "clarabel", "qics", "newton", "spg"])
def test_lower_bound_of_a_quadratic(method):
    program = SOSProgram([x, y])
    bound = program.unknown("bound")
    square = program.require_sos(x**2 + x * y + y**2 + x + 9 - bound)
    solution = program.solve(maximize=bound, method=method)
    assert solution.objective == pytest.approx(26 / 3, abs=1e-5)
    z, gram = solution.grams[square]
    assert np.linalg.eigvalsh(gram).min() > -1e-9
    difference = (z.T * gram * z)[0] - (x**2 + x * y + y**2 + x + 9 - solution.values[bound])
    assert largest_coefficient(difference) < 1e-7


@pytest.mark.parametrize("scale", [1, 10**3, 10**5])
def test_a_start_far_from_any_certificate(scale):
    program = SOSProgram([x, y])
    bound, square = program.unknown("bound"), program.sos("s", 2)
    # On the disk the least value is at (1, 0).
    objective = scale * (x**4 + y**4 + y**2 - 30 * x)
    program.require_sos(objective - bound - square * (1 - x**2 - y**2))
    solution = program.solve(maximize=bound)
    assert solution.objective == pytest.approx(-29 * scale, rel=1e-6)


def test_infeasible_start_and_an_equality():
    program = SOSProgram([x, y])
    bound, free = program.unknown("bound", 50), program.polynomial("t", 0)
    square = program.sos("s", 2)
    identity = x + y - bound - square - free * (x**2 + y**2 - 1)
    program.require_zero(identity)
    solution = program.solve(maximize=bound)
    assert solution.status == "solved"
    assert solution.objective == pytest.approx(-math.sqrt(2), abs=1e-7)
    assert largest_coefficient(identity.subs(solution.values)) < 1e-7


def test_unknowns_that_enter_polynomially():
    """The smallest disk about the upper half of the ellipse x²/4 + y² <= 1 has radius 2."""
    program = SOSProgram([x, y])
    a, b, radius = program.unknown("a", 0.3), program.unknown("b", 0.4), program.unknown("R", 5)
    s, t = program.sos("s", 0), program.sos("t", 0)
    program.require_sos(radius**2 - (x - a) ** 2 - (y - b) ** 2 - s * (4 - x**2 - 4 * y**2) - t * y)
    solution = program.solve(minimize=radius**2)
    assert solution.objective == pytest.approx(4, abs=1e-6)
    assert solution.values[a] == pytest.approx(0, abs=1e-4)


def test_a_multiplier_shared_by_two_identities():
    """Between x² and x² + 1 - c lies a polynomial exactly while c <= 1."""
    program = SOSProgram([x])
    c, between = program.unknown("c", 0), program.polynomial("p", 2)
    program.require_sos(between - x**2)
    program.require_sos(2 * x**2 + 1 - c - between)
    assert program.solve(maximize=c).objective == pytest.approx(1, abs=1e-7)


def test_no_shift_of_motzkin_is_a_sum_of_squares():
    program = SOSProgram([x, y])
    bound = program.unknown("bound")
    program.require_sos(x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1 - bound)
    solution = program.solve(maximize=bound)
    assert (solution.status, solution.objective) == ("infeasible", None)


def test_bases_shrink_to_half_the_newton_polytope():
    program = SOSProgram([x, y])
    square = program.require_sos(x**4 * y**2 + x**2 * y**4 + x**2 * y**2 + 1)
    assert set(program.solve().grams[square][0]) == {1, x * y, x**2 * y, x * y**2}


def test_program_without_an_interior():
    program = SOSProgram([x, y])
    bound = program.unknown("bound", -1)
    program.require_sos((x - y) ** 2 + 2 - bound)
    assert program.solve(maximize=bound).objective == pytest.approx(2, abs=1e-4)


def test_unbounded_program():
    program = SOSProgram([x])
    c = program.unknown("c")
    program.require_sos(x**2 + c)
    assert program.solve(maximize=c).status == "unbounded"


@pytest.mark.parametrize(
    ("region", "largest"),
    [
        ("disk", math.sqrt(2)),
        ("x^2 + y^2 <= 2 and x <= 0", math.sqrt(2)),
        (Region("POLYGON ((0 0, 2 0, 2 1, 1 1, 1 3, 0 3, 0 0))"), 4),
        ([x**2 <= sp.pi, sp.Eq(y, 0)], math.sqrt(math.pi)),
        (~((x**2 > 1) | (y**2 > 4)), 3),
    ],
)
def test_regions(region, largest):
    program = SOSProgram([x, y])
    bound = program.unknown("bound")
    program.require_nonnegative(x + y <= bound, on=region)
    assert program.solve(minimize=bound).objective == pytest.approx(largest, abs=1e-6)


@pytest.mark.parametrize(
    ("certificate", "status"), [("putinar", "infeasible"), ("stengle", "solved")]
)
def test_a_product_of_constraints_needs_stengle(certificate, status):
    program = SOSProgram([x, y])
    program.require_nonnegative(x * y, on=[x >= 0, y >= 0], degree=4, certificate=certificate)
    assert program.solve().status == status


def test_a_matrix_on_an_interval():
    program = SOSProgram([x])
    a = program.unknown("a")
    program.require_nonnegative(sp.Matrix([[a, x], [x, 1]]), on=[x >= -1, x <= 2])
    assert program.solve(minimize=a).objective == pytest.approx(4, abs=1e-6)


def test_an_unknown_sos_matrix():
    program = SOSProgram([x])
    matrix = program.matrix("S", 2, 2, sos=True)
    program.require_zero(sp.Matrix([matrix[0, 1] - 2 * x, matrix[1, 1] - 1]))
    assert program.solve(minimize=matrix[0, 0].subs(x, 3)).objective == pytest.approx(36, abs=1e-5)


def test_declared_signs_are_part_of_the_region():
    u = sp.Symbol("u", nonnegative=True)
    program = SOSProgram([u])
    bound = program.unknown("bound")
    program.require_nonnegative(u**3 + u - bound, on=[u >= 0, u**2 <= 1])  # The first is True.
    assert program.solve(maximize=bound).objective == pytest.approx(0, abs=1e-6)


def test_a_returned_square_can_be_used_again():
    program = SOSProgram([x])
    a = program.unknown("a")
    square = program.require_sos(x**2 + a)
    program.require(square.subs(x, 1) <= 3)
    assert program.solve(maximize=a).objective == pytest.approx(2, abs=1e-6)


def test_time_limit_and_progress():
    program = SOSProgram([x, y])
    bound, stages = program.unknown("bound"), set()
    program.require_sos(x**4 + y**4 - x * y - x - bound)
    assert program.solve(maximize=bound, time_limit=1e-9).status == "time_limit"
    program.solve(maximize=bound, progress=lambda stage, _: stages.add(stage))
    assert stages == {"clarabel"}


def test_bad_programs():
    program, many = SOSProgram([x]), SOSProgram(sp.symbols("u:30"))
    s, a = program.sos("s", 2), program.unknown("a")
    for call, cause in [
        (lambda: program.solve(), "no identity"),
        (lambda: program.sos("t", 3), "even"),
        (lambda: program.unknown("s"), "taken"),
        (lambda: program.require_zero(s - y), "y is not among"),
        (lambda: program.require_sos(sp.sin(x) + s), r"not a polynomial.*sin\(x\)"),
        (lambda: program.require_sos(x / a), "not a polynomial.*1/a"),
        (lambda: program.require_sos(sp.sqrt(s)), "not a polynomial.*sqrt"),
        (lambda: program.require_sos(sp.Function("f")(x)), r"not a polynomial.*f\(x\)"),
        (lambda: program.require_sos(sp.I * x), "I is not a real number"),
        (lambda: program.require_sos(x + sp.oo), "not a real number"),
        (lambda: program.require_sos(x ** (10**9)), "degree is above"),
        (lambda: program.require_sos(sp.Matrix([[1, x], [0, 1]])), "not symmetric"),
        (lambda: program.require_sos([["print(1)"]]), "table of numbers"),
        (lambda: program.require_sos(SOSProgram([x]).sos("s", 4)), "another program"),
        (lambda: program.require(a == 1), "write Eq"),
        (lambda: program.require(a > 1), "strict"),
        (lambda: program.require(a >= x), "depends on the variables"),
        (lambda: program.require_nonnegative(s, on=sp.Symbol("x", real=True) ** 2 >= 0), "True"),
        (lambda: program.require_nonnegative(s, on=x), "made of comparisons"),
        (lambda: program.polynomial("p", 1, start=x**2), "cannot have"),
        (lambda: program.polynomial("p", basis=[a]), "without unknowns"),
        (lambda: program.solve(minimize=s), "depends on the variables"),
        (lambda: many.sos("s", 10), "more than 1,200"),
    ]:
        with pytest.raises(InputError, match=cause):
            call()
