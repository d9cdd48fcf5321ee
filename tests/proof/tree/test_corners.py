"""The corner test in floats, against exact values and against the checker's."""

import math
from fractions import Fraction

import numpy as np
import pytest

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.proof import checker
from covering.proof.polytope import homogeneous
from covering.proof.tree.corners import Curve, controls_of
from covering.regions.numeric.frame import Frame


@pytest.mark.parametrize("seed", range(24))
def test_controls_bound_the_polynomial(seed):
    random = np.random.default_rng(seed)
    n, degree, origin = 1 + seed % 3, 1 + seed % 4 + seed // 12, Fraction(10 ** (seed % 7))
    local = Polynomial(
        n, {e: int(random.integers(1, 9)) * (-1) ** e[0] for e in monomials(n, degree)}
    )
    polynomial = local.compose([x - origin for x in Polynomial.variables(n)])
    frame = Frame((origin,) * n, Fraction(1))
    points = random.uniform(-1, 1, (n + 3, n)) * 10.0 ** -(seed % 5) + random.uniform(-1, 1, n)
    vertices = [[origin + Fraction(x) for x in point] for point in points]

    def controls(shift):
        curve = Curve(polynomial - shift, frame, frame.origin)
        scale = max(map(abs, (local - shift).coefficients.values()))
        return controls_of([curve], points)[curve], float(scale)

    def checkers_sign(shift):
        terms = (polynomial - shift).coefficients
        whole = dict(zip(terms, homogeneous(list(terms.values()))))
        return checker.corner_sign(whole, [homogeneous([*vertex, 1]) for vertex in vertices])

    found, scale = controls(0)
    exact = [float(polynomial(vertex)) for vertex in vertices]
    assert found.at_vertices * scale == pytest.approx(exact, abs=1e-9)
    inner = local.values(random.dirichlet(np.ones(len(points)), 200) @ points)
    assert found.values.min() * scale <= inner.min() <= inner.max() <= found.values.max() * scale
    middle = local.values(points.mean(axis=0, keepdims=True))[0]
    assert found.at_middle * scale == pytest.approx(middle, abs=1e-9)

    # Where the verdict changes, floats may hold back, but never pass what the checker fails.
    top = Fraction(found.values.max() * scale)
    assert controls(top + Fraction(1e-9))[0].is_negative
    for exponent in range(-18, -8):
        shift = top - Fraction(math.pow(10, exponent))
        assert not controls(shift)[0].is_negative or checkers_sign(shift) < 0
    assert checkers_sign(top - Fraction(1e-9)) > 0
