import runpy
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy import sparse

from covering.errors import InputError
from covering.solvers import (
    Box,
    Constraint,
    Copositive,
    Nonnegative,
    Problem,
    Product,
    SecondOrder,
    Semidefinite,
    Zero,
    random_copositive_constraint,
    solve,
)
from covering.solvers.cones.copositive import simplex_grid

CONES = [
    Zero(3),
    Nonnegative(4),
    Box([-1, 0, -np.inf], [0.5, np.inf, 0]),
    SecondOrder(1),
    SecondOrder(3),
    Semidefinite(5),
    Copositive(3, 4),
    Product(SecondOrder(3), Semidefinite(2), Zero()),
]


@pytest.mark.parametrize("cone", CONES, ids=str)
def test_projections_obey_the_obtuse_angle_rule(cone):
    points = np.random.default_rng(0).normal(size=(30, cone.size))
    nearest = np.array([cone.project(point) for point in points])
    for point, foot in zip(points, nearest):
        assert ((nearest - foot) @ (point - foot)).max() < 1e-12
        assert cone.excess(point) == pytest.approx(point - foot, abs=1e-12)
        assert cone.pairing(foot, point - foot) < 1e-12


@pytest.mark.parametrize("cone", CONES, ids=str)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_curvature_is_the_derivative_of_the_excess(cone, form):
    random = np.random.default_rng(1)
    for _ in range(8):
        point, jacobian = random.normal(size=cone.size), random.normal(size=(cone.size, 3))
        changes = [cone.excess(point + d) - cone.excess(point - d) for d in 1e-7 * jacobian.T]
        expected = np.array(changes) @ jacobian / 2e-7
        assert cone.curvature(point, form(jacobian)) == pytest.approx(expected, abs=1e-5)


def test_the_grids_have_the_published_sizes():
    assert len(simplex_grid(3, 15)) == 901
    assert len(simplex_grid(5, 7)) == 1816
    assert simplex_grid(5, 7).sum(axis=1) == pytest.approx(1)


def test_rounding_errors_leave_a_matrix_on_the_copositive_boundary():
    cone, random = Copositive(5), np.random.default_rng(0)
    horn = cone.flatten(np.array([np.roll([1.0, -1, 1, 1, -1], k) for k in range(5)]))
    for noise in np.geomspace(1e-16, 1e-12, 100):
        assert np.linalg.norm(cone.excess(horn + noise * random.standard_normal(15))) < 1e-10


def test_a_wrong_least_squares_answer_is_caught(monkeypatch):
    cone, values = Copositive(3), np.random.default_rng(0).standard_normal(6)
    expected = cone.excess(values)
    assert np.linalg.norm(expected) > 0.1
    monkeypatch.setattr("scipy.optimize.nnls", lambda a, b, maxiter: (np.ones(a.shape[1]), 0.0))
    assert cone.excess(values) == pytest.approx(expected, abs=1e-9)


def test_horns_matrix_is_copositive_and_a_dented_one_is_not():
    horn = np.array([np.roll([1.0, -1, 1, 1, -1], k) for k in range(5)])
    cone = Copositive(5)
    assert np.linalg.norm(cone.excess(cone.flatten(horn))) < 1e-12
    assert np.linalg.norm(cone.excess(cone.flatten(horn - 0.01))) > 0.01


def test_a_refined_cone_gives_the_stability_number_of_the_pentagon():
    # Motzkin and Straus: α is the least t with t (I + A) − 11ᵀ copositive.
    t = sp.Symbol("t")
    closed = sp.Matrix([np.roll([1, 1, 0, 0, 1], k).tolist() for k in range(5)])
    cone = Copositive(5, level=2, batch=10)
    result = solve(Problem(t, [Constraint(t * closed - sp.ones(5), cone)]))
    assert result.status == "solved"
    assert result.objective == pytest.approx(2, abs=1e-6)
    assert len(result.history) > (len(simplex_grid(5, 2)) - 15) / 10
    assert "outer approximation" in result.approximation
    assert result.approximation in result.message


def test_an_oversized_grid_is_refused():
    with pytest.raises(InputError, match="too large"):
        Copositive(12, level=30)


def test_the_generator_separates_its_two_points():
    constraint, inside = random_copositive_constraint([1, 2, 3], Copositive(4), seed=5)
    assert 0 < np.linalg.eigvalsh(constraint.function(inside)).min() < 1
    assert -1 < np.linalg.eigvalsh(constraint.function(np.array([1, 2, 3]))).max() < 0


def test_the_script_for_table_2(tmp_path, monkeypatch, capsys):
    script = Path(__file__).parents[3] / "models" / "copositive.py"
    picture = tmp_path / "profile.png"
    monkeypatch.setattr("sys.argv", ["", "--only", "cq", "LY", "--plot", str(picture)])
    names = runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out.count("4 of 4 solved") == 2
    assert picture.stat().st_size > 0
    for objective, minimizer in names["OBJECTIVES"].values():
        point = dict(zip(names["X"], minimizer))
        for symbol, value in point.items():
            for moved in (value - 1e-3, value + 1e-3):
                assert objective.subs(point | {symbol: moved}) > objective.subs(point)
