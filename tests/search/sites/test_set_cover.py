"""The parts of a set cover, against brute force and HiGHS."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from covering.bounds.radius.sites.branching import Branching
from covering.budget import Budget
from covering.search.sites.exact import solve_exactly
from covering.search.sites.reach import reach_matrix
from covering.search.sites.relaxation import Relaxation
from covering.search.sites.swapping import Swapping
from covering.search.sites.table import Table


def random_matrices(count=40):
    for seed in range(count):
        random = np.random.default_rng(seed)
        matrix = random.random((random.integers(1, 30), random.integers(1, 13))) < 0.25
        matrix[np.arange(len(matrix)), random.integers(matrix.shape[1], size=len(matrix))] = True
        yield matrix


def fewest(matrix):
    columns = range(matrix.shape[1])
    choices = (own for count in columns for own in combinations(columns, count + 1))
    return len(next(own for own in choices if matrix[:, own].any(axis=1).all()))


def test_needed_columns_are_those_within_no_other():
    for matrix in random_matrices():
        sets = [set(np.flatnonzero(column)) for column in matrix.T]
        needed = [
            k
            for k, own in enumerate(sets)
            if own and own not in sets[:k] and not any(own < other for other in sets)
        ]
        assert Table(matrix).needed_columns(Budget()).tolist() == needed


def test_a_reduced_table_needs_as_many_columns():
    for matrix in random_matrices():
        table, rows, columns = Table(matrix).reduced(Budget())
        assert (table.matrix.toarray() == matrix[np.ix_(rows, columns)]).all()
        assert fewest(table.matrix.toarray()) == fewest(matrix)


def test_swaps_find_a_least_cover_from_any_start():
    for matrix in random_matrices():
        count, every = fewest(matrix), np.arange(matrix.shape[1])
        for start in (every[:0], every):
            swapping = Swapping(Table(matrix), np.random.default_rng(0), start)
            assert swapping.cover(count - 1, 1e4, Budget()) is None
            found = swapping.cover(count, 1e6, Budget())
            assert len(found) == count and matrix[:, found].any(axis=1).all()


def test_swaps_end_after_any_amount_of_work():
    swapping = Swapping(Table(np.eye(3)), np.random.default_rng(0))
    assert all(swapping.cover(2, work, Budget()) is None for work in (-1, 0, 0.5, 100.5))


def test_highs_and_branching_decide_as_brute_force_does():
    for matrix in random_matrices():
        table, count = Table(matrix), fewest(matrix)
        assert solve_exactly(table, count - 1, 100, Budget()).is_refuted
        assert matrix[:, solve_exactly(table, count, 100, Budget()).columns].any(axis=1).all()
        too_few, enough = (
            Branching(table, k, table.width, matrix.sum(axis=1)) for k in (count - 1, count)
        )
        assert too_few.refutes(1e9, Budget()) and not enough.refutes(1e9, Budget())
        assert len(enough.cover) == count and matrix[:, enough.cover].any(axis=1).all()


def test_the_relaxation_brackets_the_linear_program():
    points = np.random.default_rng(0).random((200, 2))
    matrix = cdist(points, points) < 0.15
    least = linprog(np.ones(200), -matrix.astype(float), -np.ones(200)).fun
    relaxation = Relaxation(Table(matrix))
    for _ in range(12):
        relaxation.improve()
    assert (relaxation.weights @ matrix).max() <= 1 + 1e-12
    assert (
        0.999 * least < relaxation.lower <= least + 1e-9 <= relaxation.upper + 2e-9 < 1.01 * least
    )


@pytest.mark.parametrize("radius", [0.0, 0.02, 0.5])
def test_reach_by_tree_and_by_blocks(radius):
    points = np.random.default_rng(0).random((1200, 2))
    matrix = reach_matrix(points, KDTree(points[:1000]), radius)
    assert (matrix.toarray() == (cdist(points, points[:1000]) <= radius)).all()
