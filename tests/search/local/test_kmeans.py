import numpy as np
import pytest
from scipy.cluster.vq import kmeans2

from covering.search.local.kmeans import kmeans


def test_the_power_zero_is_lloyds_method():
    points = np.random.default_rng(0).random((300, 3))
    expected = kmeans2(points, points[:5], iter=4, minit="matrix")[0]
    assert kmeans(points, points[:5], [0] * 4) == pytest.approx(expected)


def test_high_powers_approach_the_smallest_enclosing_ball():
    crowd_and_outlier = np.append(np.linspace(0, 0.1, 50), 1)[:, None]
    center = kmeans(crowd_and_outlier, [[0.2]], np.linspace(1, 100, 300))
    assert center[0, 0] == pytest.approx(0.5, abs=0.005)
