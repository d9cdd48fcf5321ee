from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from covering.sos import SOSProgram
from covering.sos.modelling.exact import evidence, rounds
from covering.sos.modelling.exact.matrices import Exact, is_definite, whitener


def hilbert(order):
    entries = {(i, j): Fraction(1, i + j + 1) for i in range(order) for j in range(order)}
    return Exact.from_entries((order, order), entries)


def test_hilberts_matrix_is_whitened_by_legendres_polynomials():
    order, t = 40, sp.Symbol("t")
    change = whitener(hilbert(order))
    assert (change @ hilbert(order) @ change.transposed).floats() == pytest.approx(
        np.eye(order), abs=1e-14
    )
    last = sp.Poly(sp.legendre(order - 1, 2 * t - 1), t).all_coeffs()[::-1]
    assert change.floats()[-1] == pytest.approx(np.sqrt(2 * order - 1) * np.array(last, float))


@pytest.mark.parametrize(("excess", "expected"), [(1, True), (0, False), (-1, False)])
def test_definiteness_is_decided_however_thin_the_margin(excess, expected):
    """The determinant vanishes if 1 / (H⁻¹)₀₀ = 1 / n² is taken off the first entry."""
    corner = Fraction(-1, 30**2) + Fraction(excess, 10**80)
    assert is_definite(hilbert(30) + Exact.from_entries((30, 30), {(0, 0): corner})) == expected


def test_the_null_space():
    matrix = np.random.default_rng(0).integers(-9, 9, (6, 4)) @ np.eye(4, 7, dtype=int)
    matrix[:, 5] = matrix[:, 0] - 2 * matrix[:, 3]
    exact = Exact(matrix.astype(object), 7)
    assert exact.transposed.independent_rows() == [0, 1, 2, 3]
    assert exact.null_space().shape == (3, 7)
    assert (exact @ exact.null_space().transposed).size() == 0


def test_the_working_program_is_within_the_rounding_that_proofs_allow(monkeypatch):
    seen = []
    monkeypatch.setattr(
        rounds, "Judge", lambda *given: seen.append(given[0]) or evidence.Judge(*given)
    )
    x = sp.Symbol("x")
    program = SOSProgram([x])
    program.require_nonnegative(sp.chebyshevt(40, x) + 1, on=[x >= -1, x <= 1])
    assert program.solve().status == "solved" and len(seen) > 1
    for working in seen:
        matrix = working.conic.matrix
        y = np.random.default_rng(0).standard_normal(matrix.shape[1])
        y = y / np.linalg.norm(y) + matrix[-1]
        assert matrix @ matrix.T == pytest.approx(np.eye(len(matrix)), abs=1e-13)
        exact = working.misses(working.gathered(y, Fraction(1), one=0)).floats().ravel()
        assert np.linalg.norm(exact - matrix @ y) < evidence._ROUNDING / 4 * np.linalg.norm(y)
