"""Programs that once came out wrong or not at all, and random ones with a planted answer."""

import math

import planted_programs
import pytest
import sympy as sp

from covering.sos import SOSProgram

x, y = sp.symbols("x y")
q = x**2 + y**2
MOTZKIN = x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1
ENERGY = 3 * x**2 / 2 - x * y + y**2
U = 100 * (x**4 + y**4)


def along(function, *field):
    return (sp.Matrix([function]).jacobian([x, y]) * sp.Matrix(field))[0]


@pytest.mark.parametrize(
    ("expression", "optimum"),
    [
        (lambda r, free: q**4 * (q - r) + free * U * (U - 1), 0.1),
        (lambda r, free: x**2 * (x**2 - r) + 2 * free * x * (x**3 - x), 1),
        (
            lambda r, free: q * (ENERGY - r) + free * along(ENERGY, -y, x + (x**2 - 1) * y),
            2.3044776,
        ),
        (lambda r, _: (x - 100) ** 2 - r, 0),
        (lambda r, _: (x - 30) ** 4 - r, 0),
        (lambda r, _: ((x / 1000) ** 2 - 1) ** 2 - r, 0),
        (lambda r, _: -r * x**2, 0),
        (lambda r, _: x**2 - 2 * x + y**2 + 1e-17 - r, -1),
        (lambda r, _: x**2 - 2 * x + y**2 - 1e-9 - r, -1),
        (lambda r, _: x**8 - 2 * x**4 + 1e-25 * x - r, -1),
        (lambda r, _: x**2 + sp.sqrt(2) - r, math.sqrt(2)),
        (lambda r, _: x**4 + y**4 - 4 * x * y + 1e-17 * (x**3 + y) - r, -2),
    ],
)
def test_largest_r(expression, optimum):
    program = SOSProgram([x, y])
    r = program.unknown("r")
    program.require_sos(expression(r, program.polynomial("L", 2)))
    solution = program.solve(maximize=r)
    assert solution.status == "solved" and solution.objective == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize(
    ("expression", "status"),
    [
        (lambda a: (a - 2) * x**2, "solved"),
        (lambda _: 100 * (y - x**2) ** 2 + (1 - x) ** 2 + 1, "solved"),
        (lambda _: (1 + q) * MOTZKIN, "solved"),
        (lambda _: (x - y) ** 4, "solved"),
        (lambda _: 0, "solved"),
        (lambda _: (sp.sqrt(2) * x + y) ** 2 - 2 * x**2 - 2 * sp.sqrt(2) * x * y, "solved"),
        (lambda _: sp.Matrix([[x**2 - 2 * x + 2, x], [x, x**2]]), "solved"),
        (lambda _: x**2 - 3 * x + 1, "infeasible"),
        (lambda _: 10**6 * x**2 - sp.Rational(1, 10**6), "infeasible"),
        (lambda _: x + x * y + x * y**2, "infeasible"),
        (lambda _: -1, "infeasible"),
        (lambda _: sp.Matrix([[1, 2 * x], [2 * x, x**2]]), "infeasible"),
    ],
)
def test_feasibility(expression, status):
    program = SOSProgram([x, y])
    program.require_sos(expression(program.unknown("a")))
    assert program.solve().status == status


@pytest.mark.parametrize(
    ("degree", "field", "status"),
    [
        (2, (x, -y), "infeasible"),
        (2, (y, -x - y), "solved"),
        (4, (-y - 3 * x**2 / 2 - x**3 / 2, 3 * x - y), "solved"),
    ],
)
def test_lyapunov_functions(degree, field, status):
    program = SOSProgram([x, y])
    energy = program.polynomial("V", degree)
    program.require_sos(energy - q)
    program.require_sos(-along(energy, *field))
    solution = program.solve()
    assert solution.status == status
    if status == "solved":
        fall = sp.lambdify([x, y], -along(solution.values[energy], *field))
        assert min(fall(a / 3, b / 3) for a in range(-9, 10) for b in range(-9, 10)) > -1e-7


def test_no_lyapunov_function_for_growth():
    program = SOSProgram([x])
    energy = program.polynomial("V", 2)
    program.require_sos(energy - x**2)
    program.require_sos(-energy.diff(x) * x)
    assert program.solve().status == "infeasible"


def test_values_and_integrals_as_objectives():
    program = SOSProgram([x])
    p = program.polynomial("p", 2)
    program.require_sos(p - x**2 - 1)
    assert program.solve(minimize=p.subs(x, 0)).objective == pytest.approx(1, abs=1e-7)
    for area in sp.integrate(p, (x, -1, 1)), sp.Integral(p, (x, -1, 1)):
        assert program.solve(minimize=area).objective == pytest.approx(8 / 3, abs=1e-7)


@pytest.mark.parametrize("method", ["require", "require_sos"])
def test_a_plain_inequality(method):
    program = SOSProgram([x])
    a = program.unknown("a")
    program.require_sos(a + x**2)
    getattr(program, method)(a >= 1)
    assert program.solve(minimize=a).objective == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("has_objective", [False, True])
def test_a_turned_motzkin_polynomial_is_never_solved(has_objective):
    """No shift is a sum of squares, but large ones come within 1e-10, and pruning cannot tell."""
    program = SOSProgram([x, y])
    shift = program.unknown("shift")
    program.require_sos(MOTZKIN.subs({x: x + y, y: x - 2 * y}, simultaneous=True) - shift)
    solution = program.solve(maximize=shift if has_objective else None)
    assert solution.status in ("stalled", "infeasible") and solution.objective is None


def test_planted_answers():
    words = [planted_programs.verdict(seed)[1] for seed in range(160)]
    assert words.count("wrong") == 0 and words.count("right") >= 0.95 * len(words)
