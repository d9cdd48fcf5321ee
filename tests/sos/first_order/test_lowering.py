"""Any program, in both bases, against the values of its identities at points."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial, monomial_values
from covering.budget import Budget
from covering.sos.first_order.bases import BallBasis
from covering.sos.first_order.lowering import lower
from covering.sos.first_order.metric import Scaling
from covering.sos.program import Factor, Multiplier, Program, Term


def random_polynomial(random, dimension, degree):
    exponents = monomials(dimension, degree)
    chosen = random.choice(len(exponents), 4)
    return Polynomial(dimension, {exponents[k]: int(random.integers(1, 4)) for k in chosen})


def random_program(random, n, whole_degrees):
    def multiplier(free):
        basis = monomials(n, int(random.integers(3)))
        return Multiplier("s", basis if whole_degrees else basis[::-2], free)

    def factor():
        unknowns = tuple(random.permutation(3)[: random.integers(3)].tolist())
        return Factor(random_polynomial(random, n + len(unknowns), 2), unknowns)

    pool = [factor() for _ in range(4)]
    identities = tuple(
        tuple(
            Term(tuple(pool[k] for k in random.integers(4, size=random.integers(4))), index)
            for index in (0, 1, 2, 0, None, None)
        )
        for _ in range(2)
    )
    multipliers = (multiplier(False), multiplier(True), multiplier(False))
    return Program(
        n, ("a", "b", "c"), random_polynomial(random, 3, 3), multipliers, identities, (1,)
    )


def value_of(term, program, unknowns, grams, points):
    value = np.ones(len(points))
    for factor in term.factors:
        own = np.tile(unknowns[list(factor.unknowns)], (len(points), 1))
        value *= factor.polynomial.values(np.hstack([points, own]))
    if term.multiplier is None:
        return value
    z = monomial_values(np.array(program.multipliers[term.multiplier].basis), points)
    gram = grams[term.multiplier]
    return value * (z @ gram if gram.ndim == 1 else np.einsum("pi,ij,pj->p", z, gram, z))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("orthonormal", [False, True])
def test_residuals_are_the_identities(seed, orthonormal):
    random, n = np.random.default_rng(seed), 1 + seed % 3
    program = random_program(random, n, whole_degrees=seed < 4)
    lowered = lower(program, orthonormal)
    y, points = random.standard_normal(lowered.variables), random.uniform(-0.6, 0.6, (9, n))
    objective, residuals = lowered.evaluate(y)
    assert objective == pytest.approx(program.objective.values(y[None, :3])[0])
    for terms, support in zip(program.identities, lowered.supports):
        own, residuals = np.split(residuals, [len(support)])
        found = monomial_values(support, points) @ lowered.basis.to_monomials(len(own)) @ own
        expected = sum(value_of(t, program, y[:3], lowered.grams(y), points) for t in terms)
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-8)

    direction, t = random.standard_normal(len(y)), 1e-6
    ahead, behind = (lowered.evaluate(y + s * direction)[1] for s in (t, -t))
    np.testing.assert_allclose(
        lowered.jacobian(y) @ direction, (ahead - behind) / (2 * t), atol=1e-5
    )


def test_the_ball_basis_is_orthonormal_on_the_disk():
    squares, weights = leggauss(8)
    radii, angles = np.sqrt((squares + 1) / 2), np.arange(30) * 2 * np.pi / 30
    points = np.array([[r * np.cos(a), r * np.sin(a)] for r in radii for a in angles])
    exponents = np.array(monomials(2, 12))
    values = monomial_values(exponents, points) @ BallBasis(2, 12).to_monomials(len(exponents))
    gram = values.T @ (values * np.repeat(weights / 60, 30)[:, None])
    np.testing.assert_allclose(gram, np.eye(len(exponents)), atol=1e-9)


def test_the_kernels_gradient_in_a_metric_matches_differences():
    random = np.random.default_rng(3)
    lowered = lower(random_program(random, 2, True), orthonormal=True)
    y = np.abs(random.standard_normal(lowered.variables))
    for start, order in zip(*lowered.blocks):
        y[start + np.flatnonzero(np.equal(*np.triu_indices(order)))] += 10
    plain = random.standard_normal(lowered.equations)
    metric = Scaling(lowered, y, 20.0).at(y, 1e-3 * plain, 0.1, 1.0, np.ones(3))
    problem = replace(metric.problem, proximal_weight=0.0)
    np.testing.assert_allclose(
        problem.plain_multipliers(metric.multipliers), 1e-3 * plain, atol=1e-9
    )
    multipliers = random.standard_normal(lowered.equations)
    np.testing.assert_allclose(problem.to_y(metric.x), y, atol=1e-9)

    def lagrangian(x):
        objective, residuals = problem.evaluate(x)
        return objective + multipliers @ residuals + 1.5 * residuals @ residuals

    # From the interior, with a gradient too small to reach the boundary, SPG's measure is ‖∇‖∞.
    small = 1e-9
    differences = [
        lagrangian(metric.x + e) - lagrangian(metric.x - e) for e in 1e-5 * np.eye(len(y))
    ]
    tiny = replace(problem, objective_weight=small)
    descent = tiny.minimize(metric.x, small * multipliers, 3 * small, np.inf, 0, Budget())
    assert descent.value == pytest.approx(small * lagrangian(metric.x))
    assert descent.stationarity == pytest.approx(small * np.abs(differences).max() / 2e-5, rel=1e-4)
