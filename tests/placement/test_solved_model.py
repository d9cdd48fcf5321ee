"""A result holds the model and the y that its method solved."""

import pickle

import numpy as np
import pytest
import sympy as sp

import covering
from covering import InputError

ROUNDING = 1e-13
CASES = [
    ("disk", 3, {}),
    ("square", 2, {}),
    ("triangle", 3, {}),
    ("heart", 3, {}),
    ("ball", 2, {}),
    ("0 <= x <= 5", 2, {}),
    ("x^2 + y^2 = 1", 3, {}),
    ("(x - 1000)^2 + 25 y^2 <= 400", 2, {}),
    ("POLYGON((0 0, 2 0, 2 1, 1 1, 1 2, 0 2, 0 0))", 2, {}),
    ("1 <= x^2 + y^2 <= 4", 2, {"sizes": [2, 3]}),
    ("disk", 2, {"certificate": "stengle"}),
    ("triangle", 1, {"shape": "square", "turn": True}),
]


def solved(region, balls, method, **options):
    return covering.cover(region, balls, method=method, starts=1, proof=False, jobs=1, **options)


@pytest.mark.parametrize("method", ["newton", "spg"])
@pytest.mark.parametrize(("region", "balls", "options"), CASES)
def test_the_residuals_are_those_that_were_reported(region, balls, options, method):
    result = solved(region, balls, method, **options)
    model, y = result.model, result.y
    assert result.infeasibility < 1e-8
    assert abs(model.residuals(y)).max() <= result.infeasibility + ROUNDING
    np.testing.assert_allclose(model.project(y), y, atol=1e-9 * abs(y).max())
    assert result.multipliers.shape == (model.sizes.equations,)

    parts = model.unpack(y)
    assert parts.radius_squared == pytest.approx(result.radius_squared, rel=1e-6)
    np.testing.assert_allclose(parts.centers, result.centers, atol=1e-8)
    again = model.vector(parts.radius_squared, parts.centers, result.grams, angles=parts.angles)
    assert abs(model.residuals(again)).max() < 1e-7


def test_the_published_method_leaves_its_model_too():
    result = covering.cover("square", 2, paper=True, sos_degree=2, proof=False, time_limit=0.5)
    assert abs(result.model.residuals(result.y)).max() == pytest.approx(
        result.infeasibility, abs=ROUNDING
    )
    assert result.model.residuals().shape == (15, 1)
    repeated = result.model.solve(max_iterations=2).history
    assert [line.infeasibility for line in repeated] == [
        line.infeasibility for line in result.history[:3]
    ]


@pytest.mark.parametrize("method", ["newton", "spg"])
def test_the_symbols_of_a_results_model_expand_to_its_residuals(method):
    model = solved("x^2 + 9 y^2 <= 1", 2, method, sos_degree=2).model
    y = np.random.default_rng(0).uniform(-1, 1, model.sizes.variables)
    values = dict(zip(model.y, y, strict=True)) | {sp.Symbol("x"): 0.3, sp.Symbol("y"): -0.6}
    identity = model.identities[0].lhs.xreplace(model.multipliers).xreplace(values)
    terms = zip(model.residuals(y)[:15], model.monomials, strict=False)
    assert float(identity) == pytest.approx(sum(h * float(p.xreplace(values)) for h, p in terms))
    with pytest.raises(InputError, match="orthonormal"):
        model.residuals()


@pytest.mark.parametrize("method", ["newton", "spg"])
def test_the_multipliers_are_the_moments_of_the_farthest_points(method):
    """Those of the ellipse are the ends of its long axis."""
    result = solved("4 x^2 + 9 y^2 <= 36", 1, method, sos_degree=2)
    model, (r, cx, cy) = result.model, result.y[:3]
    ends = [{"x": cx + side * r**0.5, "y": cy} for side in (-1, 1)]
    moments = [sum(float(p.subs(end)) for end in ends) / 2 for p in model.monomials[:6]]
    np.testing.assert_allclose(result.multipliers[:6] / result.multipliers[0], moments, atol=0.05)
    slope = result.multipliers @ model.jacobian(result.y)
    assert slope[0] == pytest.approx(-1, abs=0.05)
    assert slope[1:3] == pytest.approx([0, 0], abs=0.1)


def test_a_result_with_a_model_can_be_pickled_and_others_have_none(tmp_path):
    result = solved("disk", 2, "newton")
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).y, result.y)
    result.save(tmp_path / "disk.json")
    for other in (covering.load(tmp_path / "disk.json"), covering.cover("disk", 1, proof=False)):
        assert (other.model, other.y, other.multipliers) == (None, None, None)


def test_a_saved_history_keeps_its_penalties_and_multipliers(tmp_path):
    result = solved("disk", 2, "spg")
    assert {line.penalty for line in result.history} == {None, 20}
    assert result.history[-1].multiplier_norm == pytest.approx(np.linalg.norm(result.multipliers))
    result.save(tmp_path / "disk.json")
    assert covering.load(tmp_path / "disk.json").history == result.history
