"""The metric of many groups of equations, against dense linear algebra on differences."""

import numpy as np
import pytest

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.sos.first_order.coupling import Coupling
from covering.sos.first_order.lowering import lower
from covering.sos.first_order.metric import Scaling
from covering.sos.program import Factor, Multiplier, Program, Term

LINKS, UNKNOWNS, PENALTY = 6, 8, 20.0


def chain():
    """Each link has two identities that share a multiplier, in the first unknown and two more."""
    x, y, r, a, b = Polynomial.variables(5)
    multipliers, identities = [], []
    for k in range(LINKS):
        first = len(multipliers)
        multipliers += [Multiplier("s", monomials(2, degree)) for degree in (2, 1, 1)]
        multipliers.append(Multiplier("h", monomials(2, 1), free=True))
        ball = Factor((x - a) ** 2 + (y - a * b) ** 2 - r, (0, k + 1, k + 2))
        identities.append((Term((), first), Term((ball,), first + 1), Term((ball,), first + 3)))
        identities.append((Term((), first + 1), Term((), first + 2), Term(())))
    names, objective = tuple("rabcdefg"), Polynomial.variables(UNKNOWNS)[0]
    return Program(2, names, objective, tuple(multipliers), tuple(identities), (0,))


def differences(function, x):
    steps = 1e-5 * np.eye(len(x))
    return np.column_stack([function(x + step) - function(x - step) for step in steps]) / 2e-5


def test_a_chain_needs_no_more_sweeps_than_one_link():
    lowered = lower(chain(), orthonormal=True)
    coupling = Coupling(lowered)
    found = coupling.derivatives(np.ones(lowered.variables), np.ones(lowered.equations))
    assert len(coupling.groups) == LINKS
    assert len(found.mixed) == 3
    assert found.slopes.shape[1] == 15 + 6


@pytest.mark.parametrize("seed", range(2))
def test_the_equations_become_orthonormal_and_the_unknowns_get_unit_weight(seed):
    random, lowered = np.random.default_rng(seed), lower(chain(), orthonormal=True)
    y = lowered.identity_blocks + random.uniform(0.0, 0.1, lowered.variables)
    multipliers = 0.1 * random.standard_normal(lowered.equations)
    metric = Scaling(lowered, y, PENALTY).at(y, multipliers, 0.01, 1.0, np.ones(UNKNOWNS))
    problem = metric.problem
    np.testing.assert_allclose(problem.to_y(metric.x), y, atol=1e-10)

    jacobian = differences(lambda x: problem.evaluate(x)[1], metric.x)
    effects, rest = np.hsplit(jacobian, [UNKNOWNS])
    np.testing.assert_allclose(rest @ rest.T, np.eye(len(rest)), atol=1e-6)

    change = differences(problem.to_y, metric.x)
    slopes = differences(lambda x: lowered.gradient(problem.to_y(x), multipliers), metric.x)
    mixed, mixing = (change.T @ slopes)[UNKNOWNS:, :UNKNOWNS], change[:UNKNOWNS, :UNKNOWNS]
    stiff = np.eye(len(mixed)) - (1 - 1 / PENALTY) * rest.T @ rest
    weight = mixing.T @ mixing + effects.T @ effects + mixed.T @ stiff @ mixed
    np.testing.assert_allclose(weight, np.eye(UNKNOWNS), atol=1e-6)
