"""Programs at high degree, in orthogonal bases, and far from the origin."""

import math
import signal

import high_degree
import numpy as np
import planted_programs
import pytest
import sympy as sp
from numpy.polynomial import hermite_e, laguerre, legendre
from scipy.special import roots_jacobi

from covering.solvers import read_sdpa, solve_sdp
from covering.sos import SOSProgram
from covering.sos.modelling.exact import rounds

x, y = sp.symbols("x y")
UNIT = [x >= -1, x <= 1]
FAR = (x - 100000) / 100


def chebyshev(count):
    return [sp.chebyshevt(k, x) for k in range(count)]


def least_mean(low=-1, high=1, **basis):
    program = SOSProgram([x])
    density = program.sos("s", **basis)
    program.require(sp.Eq(sp.integrate(density, (x, low, high)), 1))
    return density, program.solve(minimize=sp.integrate(x * density, (x, low, high)))


def least(polynomial, **options):
    program = SOSProgram([x, y])
    bound = program.unknown("bound")
    key = program.require_nonnegative(polynomial - bound, **options)
    return key, program.solve(maximize=bound)


def status_of(polynomial, **options):
    program = SOSProgram([x, y])
    program.require_nonnegative(polynomial, **options)
    return program.solve().status


def within_one(degree):
    program = SOSProgram([x])
    return program, high_degree.within_one(program, high_degree.Line(), chebyshev(degree + 1))


def is_solved(solution, optimum, tolerance=1e-6):
    expected = pytest.approx(optimum, rel=tolerance, abs=1e-9)
    return solution.status == "solved" and solution.objective == expected


@pytest.mark.parametrize(
    ("basis", "optimum"),
    [
        (chebyshev(19), -0.9924068),
        ([sp.legendre(k, x) for k in range(26)], -0.9958857),
        ([sp.sqrt(2 * k + 1) * sp.legendre(k, x) for k in range(26)], -0.9958857),
        ([*chebyshev(19), x**3 + 1], -0.9924068),
    ],
)
def test_the_least_mean_of_a_density(basis, optimum):
    assert is_solved(least_mean(basis=basis)[1], optimum)


def test_markovs_inequality():
    program, q = within_one(36)
    solution = program.solve(maximize=q.diff(x).subs(x, 1))
    assert is_solved(solution, 1296)
    for place in 0.3, 0.99:
        expected = math.cos(36 * math.acos(place))
        assert solution.value(q.subs(x, place)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("region", [None, [x >= 99900, x <= 100200]])
def test_a_quartic_far_from_the_origin(region):
    key, solution = least(sp.expand(FAR**4 - FAR), on=region)
    assert is_solved(solution, -0.4724704)
    assert solution.moments(key)[x] == pytest.approx(100000 + 100 * 4 ** (-1 / 3), abs=0.05)
    certificate = sum(g * s for g, s in solution.multipliers(key).items())
    assert float(certificate.subs(x, 100100)) == pytest.approx(0.4724704, abs=1e-6)


@pytest.mark.parametrize("half", [sp.Rational(1, 2), 0.5])
def test_a_step_from_above(half):
    program = SOSProgram([x])
    q = program.polynomial("q", 50)
    program.require_nonnegative(q, on=UNIT)
    program.require_nonnegative(q - 1, on=[x >= 0, x <= half])
    solution = program.solve(minimize=sp.integrate(q, (x, -2 * half, 1)))
    assert is_solved(solution, 0.60467, 1e-5)


@pytest.mark.parametrize("family", high_degree.FAMILIES)
@pytest.mark.parametrize("basis", high_degree.BASES)
@pytest.mark.parametrize("interval", [(-1, 1), ("999999", "1000001.5")])
def test_families_with_closed_forms(family, basis, interval):
    status, error, _ = high_degree.run(family, basis, 24, high_degree.Line(*interval))
    assert status == "solved" and error < 1e-6


@pytest.mark.parametrize(
    ("moment", "rule"),
    [
        (lambda k: 0 if k % 2 else sp.factorial2(k - 1), hermite_e.hermegauss),
        (sp.factorial, laguerre.laggauss),
    ],
)
def test_weights_without_an_interval(moment, rule):
    def mean(polynomial):
        return sum(c * moment(k) for (k,), c in sp.Poly(sp.expand(polynomial), x).terms())

    program = SOSProgram([x])
    density = program.polynomial("q", 40)
    program.require_sos(density)
    program.require(sp.Eq(mean(density), 1))
    assert is_solved(program.solve(minimize=mean(x * density)), rule(21)[0][0])


def test_a_solution_is_shown_in_the_stated_basis_and_to_enough_digits():
    basis = chebyshev(21)
    density, solution = least_mean(basis=basis)
    z, gram = solution.grams[density]
    assert list(z) == basis
    at = np.cos(np.arange(21) * math.acos(0.9))
    value = solution.value(density.subs(x, 0.9))
    assert at @ gram @ at == pytest.approx(value, rel=1e-6)
    roots = [float(h.subs(x, sp.Rational(9, 10))) for h in solution.squares(density)]
    assert sum(h**2 for h in roots) == pytest.approx(value, rel=1e-4)
    assert solution.value(sp.Integral(density, (x, -1, 1))) == pytest.approx(1, abs=1e-12)


def test_without_a_stated_basis_the_gram_matrix_gets_one_that_suits_floats():
    density, solution = least_mean(1000, 1002, degree=30)
    assert is_solved(solution, 1001 + legendre.leggauss(16)[0][0], 1e-9)
    z, gram = solution.grams[density]
    at = np.array(z.subs(x, 1000), dtype=float).ravel()
    assert at @ gram @ at == pytest.approx(solution.value(density.subs(x, 1000)), rel=1e-9)


@pytest.mark.parametrize(
    ("polynomial", "status"),
    [
        (sp.chebyshevt(30, x) + 1, "solved"),
        (sp.chebyshevt(30, x) + 1 - sp.Rational(1, 10**12), "infeasible"),
        (sp.expand((x - 10**5) ** 4 - 1), "infeasible"),
        (sp.expand((x**2 - 10**10) ** 2 - 1), "infeasible"),
        (sp.expand((x - sp.sqrt(2)) ** 4), "solved"),
        (sp.expand((x - 10 * math.pi) ** 4), "solved"),
    ],
)
def test_thin_margins(polynomial, status):
    assert status_of(polynomial) == status


def test_margins_that_only_long_numbers_show():
    assert is_solved(least((x - y) ** 2 + y**2 / 10**12 - 2 * y / 10**6)[1], -1)
    program = SOSProgram([x, y])
    a = program.unknown("a")
    program.require_sos(y**2 + a * ((x - y) ** 2 - y**2 / 10**12))
    assert is_solved(program.solve(maximize=a), 1e12)


@pytest.mark.parametrize(("percent", "status"), [(99, "solved"), (101, "infeasible")])
def test_chebyshevs_growth_decides_feasibility(percent, status):
    program, q = within_one(30)
    program.require(100 * q.subs(x, 3) >= percent * sp.chebyshevt(30, 3))
    assert program.solve().status == status


def test_a_bound_on_one_side_leaves_the_slope_unbounded():
    program = SOSProgram([x])
    q = program.polynomial("q", basis=chebyshev(37))
    program.require_nonnegative(1 + q, on=UNIT)
    assert program.solve(maximize=q.diff(x).subs(x, 1)).status == "unbounded"


def test_a_ray_on_a_sphere_is_singular_and_yet_exact(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_ENTRIES", 0)
    ellipse = sp.Eq(x**2 + sp.Rational(7, 3) * (y - x / 5) ** 2, 1)
    assert status_of(x**3 * y + x - y**2 + sp.Rational(1, 2), on=ellipse) == "infeasible"


def test_a_duality_gap_is_not_solved():
    """Only a = 0 is feasible, and points with a = −1 come ever nearer."""
    program = SOSProgram([x])
    a, b = program.unknown("a"), program.unknown("b")
    turn = sp.Matrix([[1, 2, sp.Rational(1, 3000001)], [3, 1, 1], [1, -1, 2]])
    program.require_sos(turn * sp.Matrix([[0, a, 0], [a, b, 0], [0, 0, a + 1]]) * turn.T)
    solution = program.solve(minimize=a)
    assert solution.status == "stalled" or is_solved(solution, 0)


def test_equations_alone():
    program = SOSProgram([x])
    q = program.polynomial("q", 30)
    program.require(sp.Eq(q.subs(x, 2), 1))
    assert program.solve(maximize=q.subs(x, 0)).status == "unbounded"
    program.require_zero(q.diff(x) - sp.chebyshevt(30, x).diff(x))
    assert is_solved(program.solve(maximize=q.subs(x, 1)), float(2 - sp.chebyshevt(30, 2)))
    program.require(sp.Eq(q.subs(x, 1), 0))
    assert program.solve().status == "infeasible"


def test_a_matrix_far_from_the_origin():
    program = SOSProgram([x])
    a, wave = program.unknown("a"), sp.chebyshevt(15, x - 1000)
    program.require_nonnegative(sp.Matrix([[a, wave], [wave, 1]]), on=[x >= 999, x <= 1001])
    assert is_solved(program.solve(minimize=a), 1)


def test_a_basis_that_spans_no_set_of_monomials():
    """Densities that vanish at 1 have Jacobi's weight (1 − x)²."""
    _, solution = least_mean(basis=[(1 - x) * wave for wave in chebyshev(20)])
    assert is_solved(solution, roots_jacobi(20, 2, 0)[0][0])


def test_integrals_that_were_rounded_decide_nothing():
    _, solution = least_mean(-0.3, 0.3, degree=60)
    assert solution.status == "stalled" and "exact numbers" in solution.message


def test_without_room_for_the_exact_program_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_ENTRIES", 0)
    assert least_mean(basis=chebyshev(19))[1].status == "stalled"


def test_an_interrupt_keeps_the_feasible_point():
    program, q = within_one(24)

    def interrupt(stage, figures):
        if figures["iteration"] == 12:
            signal.raise_signal(signal.SIGINT)

    solution = program.solve(maximize=q.diff(x).subs(x, 1), progress=interrupt)
    assert solution.status == "interrupted" and solution.objective <= 24**2


def test_a_written_program_is_well_conditioned(tmp_path):
    program = SOSProgram([x])
    line = high_degree.Line(1000, 1002)
    goal, optimum = high_degree.markov(program, line, [x**k for k in range(23)])
    program.write_sdpa(tmp_path / "markov.dat-s", **goal)
    answer = solve_sdp(read_sdpa(tmp_path / "markov.dat-s"))
    assert answer.objective == pytest.approx(optimum, rel=1e-5)


def test_planted_answers_far_from_the_origin():
    words = [planted_programs.verdict(seed, is_moved=True)[1] for seed in range(24)]
    assert words == ["right"] * len(words)


def test_noise_in_rounded_floats_sends_no_program_to_the_exact_method():
    program, stages = SOSProgram([x, y]), set()
    program.require_sos(math.pi * x**4 + math.e * y**4 + 1.234567890123456e-16 * x**3 * y + 1)
    assert program.solve(progress=lambda stage, _: stages.add(stage)).status == "solved"
    assert stages == {"clarabel"}
