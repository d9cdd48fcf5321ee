"""Expansions about a point are exact until they are rounded."""

from fractions import Fraction

import numpy as np
import pytest

from covering.algebra.expansion import Expansion, _singular_values_exceed, _terms_of
from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial


@pytest.mark.parametrize("weight", [1, 2**20, 2**55, 2**62, 10**400])
@pytest.mark.parametrize("size", [0, 1, 2**10, Fraction(5, 2), Fraction(0.1), Fraction(1, 10**99)])
def test_the_coefficients_are_those_of_the_composition(weight, size):
    random = np.random.default_rng(0)

    def digit():
        return int(random.integers(-3, 4))

    given = [Polynomial(3, {e: digit() * weight for e in monomials(3, k)}) for k in (4, 0, 1, 3)]
    given += [Polynomial(3, {}), given[0] * Fraction(1, 6)]
    origin = [Fraction(size) * digit() for _ in range(3)]
    terms = _terms_of(tuple(given))
    table = np.zeros((len(given), len(terms.monomials)), object)
    table.put(terms.places, terms.about(origin).tolist())
    images = [x + at for x, at in zip(Polynomial.variables(3), origin)]
    for row, polynomial in zip(table, given):
        found = Polynomial.of(3, dict(zip(terms.monomials, map(int, row))))
        assert found.normalized() == polynomial.compose(images).normalized()
    assert Expansion(given, [], origin).violated.tolist() == [p(origin) < 0 for p in given]


def test_sums_at_the_edge_of_machine_integers_do_not_wrap_around():
    x, y = Polynomial.variables(2)
    for weight in (2**61, 2**62 - 1, 2**62, 2**63 - 1):
        assert not Expansion([(x + y) * weight], [], [Fraction(1)] * 2).violated.any()


def test_no_constraints_are_no_obstacle():
    assert Expansion([], [], [Fraction(1, 3)]).violated.size == 0


@pytest.mark.parametrize("least", [0.5, 1e-3, 1e-6, 1e-9])
def test_the_least_singular_value_is_told_from_its_neighbours(least):
    left, _, right = np.linalg.svd(np.random.default_rng(0).normal(size=(5, 8)), False)
    matrix = left * [1, 1, 1, 0.7, least] @ right
    verdicts = [_singular_values_exceed(matrix, least * f) for f in (0.1, 0.9999, 1.0001, 10)]
    assert verdicts == [True, True, False, False]
