"""SDPA files of SOS programs, read back and solved against closed forms."""

import math
import re

import pytest
import sympy as sp

from covering import InputError
from covering.solvers import read_sdpa, solve_sdp
from covering.sos import SOSProgram

x, y = sp.symbols("x y")


@pytest.fixture
def written(tmp_path):
    def solve(program, **goal):
        path = tmp_path / "program.dat-s"
        program.write_sdpa(path, **goal)
        return path.read_text().splitlines()[0], solve_sdp(read_sdpa(path))

    return solve


def bound_on_a_disk():
    program = SOSProgram([x, y])
    bound = program.unknown("bound")
    program.require_nonnegative(x + y - bound, on=x**2 + y**2 <= 2)
    return program, bound


def test_a_maximum_is_the_files_value(written):
    program, bound = bound_on_a_disk()
    comment, answer = written(program, maximize=3 * bound + 10)
    assert comment.startswith("*") and comment.endswith("maximum is v")
    assert answer.status == "solved" and answer.objective == pytest.approx(4, abs=1e-6)


def test_a_minimum_is_minus_the_files_value(written):
    program, bound = bound_on_a_disk()
    comment, answer = written(program, minimize=5 - bound)
    assert comment.endswith("minimum is -v")
    assert answer.status == "solved" and answer.objective == pytest.approx(-7, abs=1e-6)


@pytest.mark.parametrize(("direction", "sign"), [("maximize", 1), ("minimize", -1)])
def test_the_comment_gives_a_logarithm(written, direction, sign):
    program = SOSProgram([x, y])
    P, z = program.matrix("P", 2), sp.Matrix([x, y])
    program.require_nonnegative(1 - (z.T * P * z)[0], on=x**4 + y**4 <= 1)
    comment, answer = written(program, **{direction: sign * (3 * sp.log(P.det()) + 1)})
    a, b = map(float, re.search(r"is (\S+) (\S+) \* log\(v\)", comment).groups())
    optimum = a + b * math.log(answer.objective)
    assert optimum == pytest.approx(sign * (1 - 3 * math.log(2)), abs=1e-5)


@pytest.mark.parametrize(
    ("polynomial", "status"),
    [
        (x**4 + y**4 - x * y + 1, "solved"),
        (sp.Integer(0), "solved"),
        (x**2 - 3 * x + 1, "dual_infeasible"),
        (x**3, "dual_infeasible"),
        (x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1, "dual_infeasible"),
    ],
)
def test_programs_without_an_objective(written, polynomial, status):
    program = SOSProgram([x, y])
    program.require_sos(polynomial)
    _, answer = written(program)
    assert answer.status == status
    assert status != "solved" or answer.objective == pytest.approx(0, abs=1e-6)


def test_an_unbounded_program(written):
    program, bound = bound_on_a_disk()
    assert written(program, minimize=bound)[1].status == "primal_infeasible"


def test_products_are_refused_by_name(tmp_path):
    program, bound = bound_on_a_disk()
    program.require(bound * program.unknown("rate") <= 1)
    with pytest.raises(InputError, match="bound and rate are multiplied"):
        program.write_sdpa(tmp_path / "program.dat-s")
    assert not list(tmp_path.iterdir())
