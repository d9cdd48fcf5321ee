import numpy as np
import pytest

from covering.kernels.conic.psd import project_blocks, workspace
from covering.solvers.packing import pack, unpack


def spectra(order, random):
    yield random.normal(size=order)
    yield random.choice([-1.0, 0.0, 1.0], order)
    yield random.choice([-1.0, 1.0], order) * 10 ** random.uniform(-18, 0, order)
    yield -random.uniform(size=order) * 1e-100
    yield random.uniform(size=order) * 1e100
    yield np.zeros(order)


@pytest.mark.parametrize("order", [1, 2, 3, 6, 15, 55, 70])
def test_projection_of_matrices_with_known_spectra(order):
    random = np.random.default_rng(order)
    rotation = np.linalg.qr(random.normal(size=(order, order)))[0]
    for vectors in (rotation, np.eye(order)):
        for values in spectra(order, random):
            packed = np.concatenate([[-7.0], pack(vectors * values @ vectors.T), [-7.0]])
            project_blocks(packed, np.array([1]), np.array([order]), workspace(order + 3))
            error = unpack(packed[1:-1]) - vectors * np.maximum(values, 0) @ vectors.T
            assert np.abs(error).max() <= 1e-13 * np.abs(values).max()
            assert packed[0] == packed[-1] == -7


def test_nan_stays_in_its_own_block():
    packed = np.array([np.nan, 1, 1, -2, 0, 3])
    project_blocks(packed, np.array([0, 3]), np.array([2, 2]), workspace(2))
    assert np.isnan(packed[0])
    assert packed[3:] == pytest.approx([0, 0, 3])
