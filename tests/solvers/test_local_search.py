"""The short cuts of the local search agree with the long ways."""

import numpy as np
import pytest

from covering.budget import Budget
from covering.solvers.local_search import LocalSearch, _CompactQuasiNewton, least_squares
from covering.solvers.smooth.line_search import Point
from covering.solvers.smooth.quasi_newton import QuasiNewton

TWO_WELLS = {(0, 0, 0, 0): 1, (0, 0): -2, (0,): 0.1, (1, 1): 1, (0, 1): 0.3}


def test_compact_directions_are_those_of_the_recursion():
    random, plain, compact = np.random.default_rng(0), QuasiNewton(), _CompactQuasiNewton()
    for x in random.normal(size=(30, 4)):
        point, free = Point(x, 0.0, x**3 + x), random.random(4) < 0.9
        assert compact.downhill(point, free) == pytest.approx(plain.downhill(point, free))


def test_a_descent_ends_at_a_known_minimiser_only_in_its_basin():
    search = LocalSearch(2, TWO_WELLS, [], 0)
    known = search.descend(np.array([1.2, 0.0]), Budget())
    assert search.descend(np.array([0.8, 0.3]), Budget(), [known]) is known
    other = search.descend(np.array([-1.2, 0.0]), Budget(), [known])
    assert other[0] < 0 and np.abs(search.objective(other)[1]).max() < 1e-10


@pytest.mark.parametrize("corner", [5.0, 4.0])
def test_square_systems_get_the_shortest_solution(corner):
    matrix, right = np.array([[1.0, 2.0], [2.0, corner]]), np.array([1.0, 2.0])
    assert least_squares(matrix, right) == pytest.approx(np.linalg.pinv(matrix, 1e-12) @ right)
