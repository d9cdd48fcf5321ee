"""Experiments with a model: its layout, projection and Hessian, and the paper's method steered."""

import os
import pickle
import signal

import numpy as np
import pytest
from scipy import optimize
from scipy.spatial.distance import cdist

import covering
from covering import InputError
from covering.sos import CoveringModel

MODELS = {
    "putinar": lambda: CoveringModel("heart", 3, sos_degree=2),
    "stengle": lambda: CoveringModel("disk", 2, certificate="stengle", sos_degree=2),
    "attained": lambda: CoveringModel("square", 3, form="attained", sos_degree=2),
    "equality": lambda: CoveringModel("x^2 + y^2 = 1", 2, sos_degree=2),
    "turning": lambda: CoveringModel("disk", 1, shape="square", turn=True, sos_degree=2),
    "sizes": lambda: CoveringModel("ball", 2, sizes=[1, 2], sos_degree=2),
    "of a result": lambda: (
        covering.cover("x^2 + 25 y^2 <= 9", 2, method="newton", proof=False, starts=1).model
    ),
}
QUICK = {"steps_per_subproblem": 50}


@pytest.fixture(params=MODELS, scope="module")
def model(request):
    return MODELS[request.param]()


def random_y(model, seed=0):
    y = np.random.default_rng(seed).uniform(-1, 1, model.sizes.variables)
    y[0] = abs(y[0])
    return y


def test_the_lagrangian_follows_its_taylor_series_to_third_order(model):
    y, direction = random_y(model), random_y(model, 1)
    multipliers = np.random.default_rng(2).standard_normal(model.sizes.equations)
    slope = multipliers @ model.jacobian(y) @ direction
    hessian = model.hessian(y, multipliers)
    assert (hessian != hessian.T).nnz == 0
    curvature = direction @ hessian @ direction

    def remainder(t):
        change = multipliers @ (model.residuals(y + t * direction) - model.residuals(y))
        return abs(change - t * slope - t * t / 2 * curvature)

    assert remainder(2e-3) / remainder(1e-3) == pytest.approx(8, rel=0.1)


def test_the_hessian_is_the_derivative_of_the_jacobian(model):
    y, direction = random_y(model), 1e-6 * random_y(model, 1)
    multipliers = np.random.default_rng(2).standard_normal(model.sizes.equations)
    change = multipliers @ (model.jacobian(y + direction) - model.jacobian(y - direction)) / 2
    found = model.hessian(y, multipliers) @ direction
    np.testing.assert_allclose(found, change, atol=1e-6 * abs(change).max())


def test_changing_a_jacobian_leaves_the_next_one_alone(model):
    y = random_y(model)
    expected = model.jacobian(y).toarray()
    model.jacobian(np.zeros_like(y)).eliminate_zeros()
    np.testing.assert_array_equal(model.jacobian(y).toarray(), expected)


def test_unpack_undoes_vector(model):
    y = random_y(model)
    parts = model.unpack(y)
    np.testing.assert_allclose(model.vector(*parts, angles=parts.angles), y, atol=1e-9)


def test_projection_drops_negative_eigenvalues_and_keeps_the_rest():
    model = MODELS["equality"]()
    y = random_y(model)
    y[0] = -1
    before, after = model.unpack(y), model.unpack(model.project(y))
    assert after.radius_squared == 0
    np.testing.assert_array_equal(after.centers, before.centers)
    assert {gram.ndim for gram in before.grams} == {1, 2}
    for gram, projected in zip(before.grams, after.grams, strict=True):
        if gram.ndim == 2:
            values, vectors = np.linalg.eigh(gram)
            gram = (vectors * values.clip(0)) @ vectors.T
        np.testing.assert_allclose(projected, gram, atol=1e-12)


def test_the_start_is_the_papers_in_the_regions_own_units():
    model = CoveringModel("(x - 1)^2 + y^2 <= 4", 4, sos_degree=2)
    y = model.start()
    r, centers, grams = model.unpack(y)
    assert r == pytest.approx(4)
    np.testing.assert_allclose(centers, [(2, 0), (1, 1), (0, 0), (1, -1)], atol=1e-12)
    assert abs(model.residuals(y)).max() < 1e-6
    assert min(np.linalg.eigvalsh(gram)[0] for gram in grams) > -1e-12

    own = model.unpack(model.start(9, centers / 2))
    assert own.radius_squared == 9
    np.testing.assert_array_equal(own.centers, centers / 2)


def test_scipy_solves_a_model_through_the_public_interface():
    """The least disk about an ellipse has its long half-axis, 2, as the radius."""
    model = CoveringModel("(x - 1)^2 + 4 y^2 <= 4", 1, form="attained", sos_degree=0)
    start = model.start(9, [(0.5, 0.3)])
    slope = np.eye(len(start))[0]

    def eigenvalues(y):
        return np.concatenate([np.linalg.eigvalsh(gram) for gram in model.unpack(y).grams])

    found = optimize.minimize(
        lambda y: y[0],
        start,
        jac=lambda y: slope,
        method="SLSQP",
        constraints=[
            {"type": "eq", "fun": model.residuals, "jac": lambda y: model.jacobian(y).toarray()},
            {"type": "ineq", "fun": eigenvalues},
        ],
        options={"maxiter": 300, "ftol": 1e-9},
    )
    r, centers, _ = model.unpack(found.x)
    assert r == pytest.approx(4, abs=1e-3)
    np.testing.assert_allclose(centers, [(1, 0)], atol=2e-2)


def test_solve_by_default_is_the_published_run():
    model = CoveringModel("disk", 3, sos_degree=2)
    published = covering.cover("disk", 3, paper=True, sos_degree=2, proof=False, time_limit=1)
    for start in (None, model.start()):
        run = model.solve(start, max_iterations=3)
        assert run.history == published.history[:4]
    assert [line.penalty for line in run.history[:2]] == [None, 2]
    assert run.y[2] == 0
    assert run.status == "iteration_limit"


def test_the_attained_model_is_solved_to_the_optimum():
    model = CoveringModel("disk", 3, form="attained")
    run = model.solve()
    assert run.status == "solved"
    assert run.objective == run.y[0] == pytest.approx(0.75, abs=1e-7)
    assert abs(model.residuals(run.y)).max() == pytest.approx(run.infeasibility, abs=1e-14)
    gradient = np.eye(len(run.y))[0] + run.multipliers @ model.jacobian(run.y)
    np.testing.assert_allclose(gradient[:7], 0, atol=1e-6)
    assert run.history[-1].multiplier_norm == pytest.approx(np.linalg.norm(run.multipliers))


def test_a_frozen_radius_is_not_called_solved():
    run = CoveringModel("disk", 3, sos_degree=2).solve(penalty=1e9, **QUICK)
    assert run.objective > 0.8
    assert run.status == "stalled"


def test_an_iteration_follows_the_papers_algorithm():
    model = CoveringModel("heart", 2, sos_degree=2)
    first = np.random.default_rng(0).standard_normal(model.sizes.equations) / 100
    seen = []
    settings = {"penalty": 7, "penalty_growth": 3, "required_decrease": 0.5, **QUICK}
    model.solve(multipliers=first, callback=seen.append, max_iterations=6, **settings)
    multipliers, penalty, before = first, 7, np.inf
    for run in seen:
        residuals = model.residuals(run.y)
        assert run.status is None
        assert run.history[-1].penalty == penalty
        assert run.history[-1].inner_steps <= 50
        np.testing.assert_allclose(run.multipliers, multipliers + penalty * residuals, atol=1e-9)
        penalty *= 1 if abs(residuals).max() <= 0.5 * before else 3
        multipliers, before = run.multipliers, abs(residuals).max()
        assert run.penalty == penalty
    assert len(seen) == 6
    assert penalty > 7


def test_a_resumed_run_takes_the_very_same_steps():
    settings = {"penalty": 5, "penalty_growth": 1.5, **QUICK}
    whole = MODELS["putinar"]().solve(max_iterations=9, **settings)
    half = MODELS["putinar"]().solve(max_iterations=4, **settings)
    resumed = MODELS["putinar"]().solve(pickle.loads(pickle.dumps(half)), max_iterations=5)
    assert resumed.history == whole.history
    np.testing.assert_array_equal(resumed.y, whole.y)

    steered = MODELS["putinar"]().solve(half, penalty=123, max_iterations=1)
    assert steered.history[-1].penalty == 123
    with pytest.raises(InputError, match="another model"):
        MODELS["attained"]().solve(half)


def test_a_start_keeps_its_radius_and_fixed_entries_stay():
    model = CoveringModel("disk", 2, sos_degree=2, form="attained")
    start = model.vector(3, [(0.5, 0.25), (-0.25, 0)])
    run = model.solve(start, fixed=[1, 2, 3, 4])
    assert run.history[0].objective == 3
    np.testing.assert_array_equal(run.y[1:5], start[1:5])
    angles = np.linspace(0, 2 * np.pi, 100_000)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    needed = cdist(rim, start[1:5].reshape(2, 2), "sqeuclidean").min(axis=1).max()
    assert run.objective == pytest.approx(needed, rel=1e-4)


def stop_iteration(run):
    raise StopIteration


@pytest.mark.parametrize(
    ("callback", "iterations", "status"),
    [
        (lambda run: len(run.history) == 3, 2, "interrupted"),
        (lambda run: run.y[0] < 100, 1, "interrupted"),
        (stop_iteration, 1, "interrupted"),
        (lambda run: os.kill(os.getpid(), signal.SIGINT), 1, "interrupted"),
        (lambda run: ["a line that was drawn"], 4, "iteration_limit"),
    ],
)
def test_how_a_callback_ends_a_run(callback, iterations, status):
    run = CoveringModel("disk", 3, sos_degree=2).solve(callback=callback, max_iterations=4, **QUICK)
    assert (len(run.history) - 1, run.status) == (iterations, status)


def test_limits_end_a_run():
    model = CoveringModel("disk", 3, sos_degree=2)
    assert model.solve(time_limit=1e-3).status == "time_limit"
    assert sum(line.inner_steps for line in model.solve(max_steps=77).history[1:]) == 77
    huge = np.full(model.sizes.equations, 1e300)
    assert model.solve(multipliers=huge, penalty=1e300, max_iterations=3).status != "solved"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"start": [1, 2]}, "the start must have shape"),
        ({"multipliers": [1]}, "the multipliers must have shape"),
        ({"penalty": 0}, "penalty must"),
        ({"penalty_growth": 0.5}, "at least 1"),
        ({"required_decrease": 2}, "required_decrease"),
        ({"tolerance": "small"}, "tolerance"),
        ({"steps_per_subproblem": 0}, "steps_per_subproblem"),
        ({"steps_per_subproblem": lambda penalty: None}, "gave None"),
        ({"fixed": [7]}, "from 0 to 6"),
        ({"max_iterations": 0.5}, "max_iterations"),
        ({"time_limit": -1}, "time limit"),
        ({"callback": 3}, "callback"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        CoveringModel("disk", 3, sos_degree=0).solve(**settings)


def test_a_notebook_shows_the_identity_and_the_sizes(model):
    shown = "\n".join(block.markdown() for block in model._blocks())
    assert "s_{0" in shown
    assert f"| {model.sizes.variables:,} | {model.sizes.equations:,} |" in shown


def test_a_notebook_shows_a_run():
    run = CoveringModel("disk", 1, form="attained", sos_degree=0).solve()
    assert "**solved**" in run._repr_markdown_()
    assert repr(run).startswith("<ModelRun solved: r = 1 ")
