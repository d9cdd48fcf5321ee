import math

import numpy as np
import pytest
import sympy as sp

from covering import InputError
from covering.sos import SOSProgram

x, y = sp.symbols("x y")


def largest_coefficient(expression):
    return float(sp.Poly(sp.expand(expression), x, y).max_norm())


@pytest.mark.parametrize("method", ["newton", "spg"])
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


def test_bad_programs():
    program = SOSProgram([x])
    s = program.sos("s", 2)
    for call, cause in [
        (lambda: program.solve(), "no identity"),
        (lambda: program.sos("t", 3), "even"),
        (lambda: program.unknown("s"), "taken"),
        (lambda: program.require_zero(s - y), "y is not among"),
    ]:
        with pytest.raises(InputError, match=cause):
            call()
