import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar

from covering.kernels.geometry.relaxation import soft_maximum
from covering.search.local.minimax import LinearModel, Rows


def test_the_smoothed_radius_and_its_gradient():
    random = np.random.default_rng(0)
    points, centers = random.random((50, 2)), random.random((4, 2))
    owners, gradient, mass = random.integers(4, size=(50, 1)), np.empty((4, 2)), 0.7

    def by_definition(centers):
        distances = np.linalg.norm(points - centers[owners[:, 0]], axis=1)
        energy = lambda level: level + np.square((distances - level).clip(0)).sum() / (2 * mass)  # noqa: E731
        return minimize_scalar(energy, (0, 1), tol=1e-12).fun, distances

    expected, distances = by_definition(centers)
    rows = np.column_stack([points, distances, np.ones(50)])
    assert soft_maximum(rows, owners, centers, mass, 0.0, gradient)[0] == pytest.approx(expected)
    move = 1e-6 * random.normal(size=(4, 2))
    change = by_definition(centers + move)[0] - by_definition(centers - move)[0]
    assert change / 2 == pytest.approx((gradient * move).sum(), rel=1e-5)


@pytest.mark.parametrize("balls", [4, 34])
def test_the_proximal_step_against_slsqp(balls):
    random, reach = np.random.default_rng(balls), 0.5

    def random_rows(values):
        shape = (len(values), 3)
        return Rows(values, random.normal(size=(*shape, 2)), random.integers(balls, size=shape))

    def at(rows, step):
        return rows.values + (rows.slopes * step.reshape(-1, 2)[rows.owners]).sum(axis=(1, 2))

    distances, limits = random_rows(random.uniform(0.9, 1, balls)), random_rows(np.full(3, -0.01))
    step, largest = LinearModel(distances, limits, balls, kept=1).solve(reach, 0.01)
    oracle = minimize(
        lambda z: z[0] + z[1:] @ z[1:] / (2 * reach),
        np.r_[1.0, np.zeros(2 * balls)],
        bounds=[(None, None), (0, 0), (0, 0), *[(None, None)] * (2 * balls - 2)],
        constraints={
            "type": "ineq",
            "fun": lambda z: np.r_[z[0] - at(distances, z[1:]), -at(limits, z[1:])],
        },
        tol=1e-10,
    )
    assert not step[0].any() and at(limits, step).max() < 1e-10
    assert largest == pytest.approx(at(distances, step).max())
    top, value = distances.values.max(), largest + np.square(step).sum() / (2 * reach)
    assert top - value == pytest.approx(top - oracle.fun, rel=0.05)
