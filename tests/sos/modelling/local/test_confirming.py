import pytest
import sympy as sp

from covering.sos import SOSProgram

x = sp.Symbol("x")


def test_a_huge_optimum_is_not_unbounded():
    """a <= b², b <= c², c <= d² and d <= 50, which gives a = 50⁸."""
    program = SOSProgram([x])
    a, b, c, d = (program.unknown(name, nonnegative=True) for name in "abcd")
    for comparison in a <= b**2, b <= c**2, c <= d**2, d <= 50:
        program.require(comparison)
    solution = program.solve(maximize=a)
    assert solution.status != "unbounded" and solution.objective <= 50**8 * (1 + 1e-6)


def test_a_ray_that_only_floats_see_in_a_convex_part():
    """With b = 1, Markov's inequality bounds the slope by 1296."""
    program = SOSProgram([x])
    q, b = program.polynomial("q", 36), program.unknown("b")
    program.require(sp.Eq(b, 1))
    for sign in 1, -1:
        program.require_nonnegative(b**2 + sign * q, on=x**2 <= 1)
    solution = program.solve(maximize=q.diff(x).subs(x, 1), time_limit=3)
    assert solution.status not in ("unbounded", "infeasible")
    assert solution.status != "solved" or solution.objective == pytest.approx(1296)


@pytest.mark.parametrize("method", ["auto", "newton"])
def test_a_level_without_an_end(method):
    program = SOSProgram([x])
    level = program.unknown("level")
    program.require_nonnegative(1 + x**4, on=x**2 <= level)
    assert program.solve(maximize=level, method=method).status == "unbounded"
