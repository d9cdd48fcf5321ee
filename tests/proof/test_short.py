"""The search for one short identity. The checker and sympy judge what it finds."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import covering
from covering.algebra.formulas import read_polynomial
from covering.budget import Budget
from covering.proof.short.roots import completed_squares, sparsest
from covering.proof.short.search import ShortSearch
from covering.regions.piece import Piece


def document_of(claim, on=None):
    return json.loads(covering.prove(claim, on)._proof_file())


def rows(array):
    return {tuple(row) for row in array.astype(int).tolist()}


def test_roots_that_vanish_at_a_point():
    assert rows(sparsest(np.array([[1.0, 2, 0]]))) == {(2, -1, 0), (0, 0, 1)}
    assert rows(sparsest(np.eye(2))) == set()


def test_completing_the_square():
    gram = np.array([[9.0, -12], [-12, 17]])  # (3x − 4y)² + y²
    assert {(3, -4), (0, 1)} <= rows(completed_squares(gram, np.eye(2)))


@pytest.mark.parametrize("seed", range(8))
def test_a_hidden_sum_of_small_squares_is_found_again(seed):
    x, y, z = sp.symbols("x y z")
    roots = np.random.default_rng(seed).integers(-3, 4, (2, 4)).tolist()
    claim = sum((a * x + b * y + c * z + d) ** 2 for a, b, c, d in roots).expand()
    (leaf,) = covering.prove(claim >= 0).leaves()
    assert len(leaf.multipliers) <= 4 and leaf.identity.expand() == 0
    assert leaf.coordinates == {v: sp.Symbol(f"u_{v}") for v in claim.free_symbols}


@pytest.mark.parametrize(
    ("claim", "on", "version"),
    [
        ("a^3 + b^3 >= a^2 b + a b^2", "a, b > 0", 1),
        ("a^2 + b^2 > 0", "a, b > 0", 2),
        ("a^2 b + b^2 c + c^2 a >= 3 a b c", "a, b, c > 0", 2),
    ],
)
def test_the_newer_format_is_only_for_proofs_that_need_strict_signs(claim, on, version):
    assert document_of(claim, on)["format"] == f"covering/{version}"


def test_a_symmetric_claim_has_a_leaf_for_each_order():
    schur = "a(a - b)(a - c) + b(b - a)(b - c) + c(c - a)(c - b) >= 0"
    leaves = covering.prove(schur, "a, b, c >= 0").leaves()
    assert len(leaves) == 6 and all(len(leaf.multipliers) <= 5 for leaf in leaves)


@pytest.mark.parametrize(
    ("claim", "on"),
    [("x^4 + y^4 + 1 >= 2.83 x y", None), ("x^2 > 0", None), ("a b > 0", "a > 0 and b >= 0")],
)
def test_a_claim_that_barely_fails_is_still_refuted(claim, on):
    assert covering.prove(claim, on).status == "refuted"


def test_a_named_certificate_is_kept_to():
    motzkin = "x^4 y^2 + x^2 y^4 + 1 >= 3 x^2 y^2"
    assert covering.prove(motzkin).proved
    assert not covering.prove(motzkin, certificate="putinar", sos_degree=6).proved


def test_the_search_ends_with_its_budget_and_with_its_work():
    failing = {"p0": -read_polynomial("(x - y)^2", "xy")}
    assert ShortSearch(Budget()).tree(Piece(), failing)
    assert ShortSearch(Budget(), work=10**9).tree(Piece(), failing) is None
    found, spent = "abandoned", Budget(1e-9)
    with spent.abandoning():
        found = ShortSearch(spent).tree(Piece(), failing)
    assert found == "abandoned"


def test_a_rational_minimum_is_proved_exactly():
    document = json.loads(covering.minimize("x^4 - 4x")._proof_file())
    assert Fraction(document["inequalities"][0]["bound"]) == -3
    assert len(document["proof"]["trees"][0]["identity"]) == 3
