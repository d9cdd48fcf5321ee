import math

import numpy as np
import pytest
import sympy as sp

from covering import InputError
from covering.sos import SOSProgram

x, y = sp.symbols("x y")


def size(expression):
    entries = expression if isinstance(expression, sp.MatrixBase) else [expression]
    return max(sp.Poly(sp.N(entry), x, y).max_norm() for entry in entries)


def test_moments_give_the_minimiser_and_squares_the_certificate():
    program = SOSProgram([x, y])
    bound, polynomial = program.unknown("bound"), x**2 + x * y + y**2 + x + 9
    square = program.require_sos(polynomial - bound)
    solution = program.solve(maximize=bound)
    moments = solution.moments(square)
    assert [moments[m] for m in (1, x, y, x * y)] == pytest.approx([1, -2 / 3, 1 / 3, -2 / 9], 1e-4)
    squares = solution.squares(square)
    assert len(squares) == 2
    assert size(sum(h**2 for h in squares) - polynomial + sp.Rational(26, 3)) < 1e-6
    assert solution.value(sp.sqrt(3 * bound)) == pytest.approx(math.sqrt(26))
    assert size(solution.values[square] - solution.value(polynomial - bound)) == 0


def test_symmetry_splits_the_gram_matrix_and_zeroes_the_odd_moments():
    program = SOSProgram([x])
    bound = program.unknown("bound")
    square = program.require_sos(x**4 - 8 * x**2 - bound)
    solution = program.solve(maximize=bound)
    assert solution.moments(square) == pytest.approx({1: 1, x: 0, x**2: 4, x**3: 0, x**4: 16}, 1e-4)
    basis, gram = solution.grams[square]
    assert list(basis) == [1, x, x**2] and gram[0, 1] == gram[1, 2] == 0


def test_multipliers_add_up_on_each_piece():
    program = SOSProgram([x, y])
    bound = program.unknown("bound")
    region = (x**2 + y**2 <= 1) | (sp.Eq(y, 0) & ((x - 3) ** 2 <= 1))
    requirement = program.require_nonnegative(bound - x - y, on=region)
    solution = program.solve(minimize=bound)
    assert solution.objective == pytest.approx(4, abs=1e-6)
    assert solution.moments(requirement)[x] == pytest.approx(4, abs=1e-5)
    for piece in 0, 1:
        terms = solution.multipliers(requirement, piece).items()
        assert size(sum(generator * factor for generator, factor in terms) - 4 + x + y) < 1e-6


def test_a_matrix_has_columns_for_squares_and_matrices_for_moments():
    program = SOSProgram([x])
    shift = program.unknown("shift")
    matrix = sp.Matrix([[x**2 + 2, 1], [1, x**2 + 2]]) - shift * sp.eye(2)
    requirement = program.require_sos(matrix)
    solution = program.solve(maximize=shift)
    assert solution.objective == pytest.approx(1, abs=1e-7)
    total = sum((h * h.T for h in solution.squares(requirement)), sp.zeros(2))
    assert size(total - solution.value(matrix)) < 1e-6
    assert solution.moments(requirement)[1] == pytest.approx(np.array([[1, -1], [-1, 1]]) / 2, 1e-5)


def test_the_moment_of_a_plain_requirement_is_its_multiplier():
    program = SOSProgram([x])
    a, b = program.unknown("a"), program.unknown("b")
    floor, link = program.require(a >= 1), program.require_zero(sp.Matrix([0, b - 2 * a]))
    solution = program.solve(minimize=a + 3 * b)
    assert solution.moments(floor)[1] == pytest.approx(7, abs=1e-5)
    assert solution.moments(link)[1] == pytest.approx(np.array([[0], [3]]), abs=1e-5)


def test_a_basis_of_ones_own():
    program = SOSProgram([x, y])
    square = program.sos("s", basis=[x - y, x * y + 0.1])
    target = (x - y) ** 2 + (x - y + x * y + 0.1) ** 2
    program.require_zero(square - target)
    basis, gram = program.solve().grams[square]
    assert size(basis - sp.Matrix([x - y, x * y + 0.1])) == 0
    assert gram == pytest.approx(np.array([[2, 1], [1, 1]]), abs=1e-7)
    program.require_sos(x**2 + y**2, basis=[x, 1])
    assert program.solve().status == "infeasible"


def test_a_solution_without_a_point_says_so():
    program = SOSProgram([x])
    square = program.require_sos(x)
    solution = program.solve()
    assert (solution.objective, solution.values, solution.grams) == (None, {}, {})
    for read in solution.value, solution.squares, solution.moments, solution.multipliers:
        with pytest.raises(InputError, match="the status is infeasible"):
            read(square)
