import numpy as np
import pytest

from covering.kernels.conic.batched_psd import batches, project_batches
from covering.kernels.conic.psd import workspace
from covering.solvers.packing import pack


def projected(matrices):
    parts = [pack(matrix) for matrix in matrices]
    starts = np.cumsum([0, *map(len, parts)])
    packed, orders = np.concatenate(parts), np.array([len(matrix) for matrix in matrices])
    project_batches(packed, batches(starts[:-1], orders), workspace(orders.max()))
    return np.split(packed, starts[1:-1])


def assert_projections(matrices, found):
    for matrix, part in zip(matrices, found, strict=True):
        values, vectors = np.linalg.eigh(matrix)
        expected = pack((vectors * values.clip(0)) @ vectors.T)
        np.testing.assert_allclose(part, expected, rtol=0, atol=1e-13 * abs(values).max())


SPECTRA = {
    "spread": lambda random, n: random.standard_normal(n),
    "repeated": lambda random, n: random.integers(-1, 2, n),
    "graded": lambda random, n: random.choice([-1, 1], n) * 10.0 ** random.uniform(-20, 0, n),
    "zero": lambda random, n: np.zeros(n),
}


@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize("spectrum", SPECTRA)
def test_blocks_of_mixed_orders_and_sizes(spectrum, is_turned):
    random, matrices = np.random.default_rng(0), []
    for n in [50, 48, 1, 1, 2, 2, 2, *random.integers(1, 22, 60)]:
        turn = np.linalg.qr(random.standard_normal((n, n)))[0] if is_turned else np.eye(n)
        values = SPECTRA[spectrum](random, n) * 10.0 ** random.integers(-50, 50)
        matrices.append((turn * values) @ turn.T)
    assert_projections(matrices, projected(matrices))


@pytest.mark.parametrize("entry", [np.nan, np.inf])
def test_a_block_that_is_not_finite_stays_so_and_spoils_no_other(entry):
    good = np.array([[1.0, 2.0, 0.0], [2.0, -1.0, 3.0], [0.0, 3.0, 0.5]])
    bad, *others = projected([np.diag([1.0, entry, -1.0]), good, -good])
    assert not np.isfinite(bad).all()
    assert_projections([good, -good], others)
