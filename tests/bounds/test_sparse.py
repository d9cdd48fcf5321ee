import json

import numpy as np
import pytest
from scipy.optimize import minimize

import covering


def squares(first, last):
    return " + ".join(f"x{k}^2" for k in range(first, last + 1))


def rosenbrock(n):
    return "1 + " + " + ".join(f"100(x{k} - x{k - 1}^2)^2 + (1 - x{k})^2" for k in range(2, n + 1))


def broyden(n):
    x = ["0", *(f"x{k}" for k in range(1, n + 1)), "0"]
    terms = (f"((3 - 2{x[k]}){x[k]} - {x[k - 1]} - 2*{x[k + 1]} + 1)^2" for k in range(1, n + 1))
    return " + ".join(terms)


def wood(n):
    term = (
        "100(x{1} - x{0}^2)^2 + (1 - x{0})^2 + 90(x{3} - x{2}^2)^2 + (1 - x{2})^2"
        " + 10(x{1} + x{3} - 2)^2 + (x{1} - x{3})^2/10"
    )
    return "1 + " + " + ".join(term.format(*range(k, k + 4)) for k in range(1, n - 2, 2))


@pytest.mark.parametrize(
    ("objective", "published"), [(rosenbrock, 97.445152), (broyden, 79.833547), (wood, 1485.7587)]
)
def test_a_hundred_variables(objective, published, tmp_path):
    balls = " and ".join(f"{squares(k, k + 19)} <= 1" for k in range(1, 100, 20))
    bounds = covering.minimize(objective(100), balls)
    assert published * (1 - 2e-4) < bounds.lower < bounds.upper == pytest.approx(published, 1e-6)
    assert bounds.confirmed
    bounds.save(tmp_path / "bound.json")
    assert json.loads((tmp_path / "bound.json").read_text())["format"] == "covering/2"


def test_a_small_sparse_proof_is_in_the_first_format(tmp_path):
    bounds = covering.minimize(broyden(12), f"{squares(1, 12)} <= 1")
    bounds.save(tmp_path / "bound.json")
    assert bounds.status == "solved"
    assert json.loads((tmp_path / "bound.json").read_text())["format"] == "covering/1"


@pytest.mark.parametrize("region", [None, "box", "sphere"])
def test_random_chains_against_local_searches(region):
    random, n = np.random.default_rng(1), 15
    a, b = random.integers(-5, 6, (2, n))
    terms = (f"x{k}^4 + ({a[k]}) x{k} + ({b[k]}) x{k} x{(k + 1) % n}/4" for k in range(n))
    conditions = {
        "box": ", ".join(f"-1 <= x{k} <= 1" for k in range(n)),
        "sphere": ", ".join(f"{squares(k, k + 4)} = 2" for k in range(0, n, 5)),
    }
    on_spheres = {"type": "eq", "fun": lambda x: (x**2).reshape(-1, 5).sum(axis=1) - 2}
    least = min(
        minimize(
            lambda x: (x**4 + a * x + b * x * np.roll(x, -1) / 4).sum(),
            start,
            bounds=[(-1, 1)] * n if region == "box" else None,
            constraints=[on_spheres] * (region == "sphere"),
        ).fun
        for start in -a / 5 + random.standard_normal((3, n)) / 3
    )
    bounds = covering.minimize(" + ".join(terms), conditions.get(region))
    assert bounds.confirmed
    assert bounds.upper - 1e-3 < bounds.lower <= least + 1e-5


@pytest.mark.parametrize(
    ("inequality", "status"),
    [
        (f"{rosenbrock(40)} + (1 - x1)^2 >= 1", "proved"),
        (f"{rosenbrock(40)} > 0.99", "proved"),
        (f"{rosenbrock(40)} >= 1.000001", "refuted"),
        (" + ".join(f"x{k}^4" for k in range(40)) + " >= 0", "proved"),
    ],
    ids=["tight", "strict", "false", "fourth powers"],
)
def test_claims_in_forty_variables(inequality, status):
    assert covering.prove(inequality).status == status
