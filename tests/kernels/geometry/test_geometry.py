import numpy as np
import pytest
from scipy.optimize import linprog, nnls
from scipy.spatial import Delaunay

from covering.kernels.geometry import delaunay, polyhedron
from covering.kernels.jit import kernel


@kernel
def project(rows, count, point, active, work):
    return polyhedron.project(rows, count, point, active, work)


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_projection_meets_the_optimality_conditions(n):
    random = np.random.default_rng(n)
    for _ in range(40):
        rows = random.normal(size=(2 * n + 2, n + 1))
        rows[:, :n] /= np.linalg.norm(rows[:, :n], axis=1, keepdims=True)
        rows[:, n] += 1
        rows[1] = -rows[0]  # An equality.
        target = 30 * random.normal(size=n)
        point, work = target.copy(), np.empty((2 * n + 4, n + 1))
        held = project(rows, len(rows), point, np.empty(n + 1, np.int64), work)
        oracle = linprog(np.zeros(n), rows[:, :n], rows[:, n], bounds=(None, None))
        assert (held >= 0) == oracle.success
        if oracle.success:
            slack = rows[:, n] - rows[:, :n] @ point
            assert slack.min() > -1e-10
            assert nnls(rows[slack < 1e-9, :n].T, target - point)[1] < 1e-9


def test_the_triangulation_follows_moving_points():
    random = np.random.default_rng(0)
    xy = np.vstack([random.random((60, 2)), [[-9, -8], [9, -7], [0.1, 9]]])
    mesh, count = np.zeros((2 * len(xy), delaunay.COLUMNS), np.int64), 0
    for shake in [0.0, *[1e-3] * 20, 0.2, 1e-2]:
        xy[:-3] += shake * random.normal(size=(60, 2))
        count = delaunay.triangulate(xy, random.permutation(60), mesh, count)
        assert set(map(frozenset, mesh[:count, :3])) == set(map(frozenset, Delaunay(xy).simplices))
