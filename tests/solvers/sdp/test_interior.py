import numpy as np
import pytest
from scipy import sparse

from covering.budget import Budget
from covering.solvers.packing import pack
from covering.solvers.sdp.interior import LIBRARIES, solve_conic
from covering.solvers.sdp.standard import ConeSizes, ConicProgram


def least_eigenvalue(matrix, sign=1.0):
    """Maximise a free t with matrix − t I = X ⪰ 0, beside a nonnegative entry equal to `sign`."""
    order, entries = len(matrix), pack(matrix)
    top = np.column_stack([pack(np.eye(order)), np.zeros(len(entries)), np.eye(len(entries))])
    rows = np.vstack([top, np.eye(top.shape[1])[1]])
    costs = -np.eye(top.shape[1])[0]
    blocks = ConeSizes(free=1, nonnegative=1, orders=(order,))
    return ConicProgram(costs, sparse.csr_array(rows), np.append(entries, sign), blocks)


@pytest.mark.parametrize("library", LIBRARIES)
def test_both_libraries_read_the_same_layout(library):
    matrix = np.random.default_rng(0).normal(size=(5, 5))
    matrix += matrix.T
    program = least_eigenvalue(matrix)
    solution = solve_conic(program, Budget(), library=library)
    values, vectors = np.linalg.eigh(matrix)
    assert solution.status == "solved"
    assert solution.primal[:2] == pytest.approx([values[0], 1], abs=1e-6)
    (slack,) = program.blocks.matrices(solution.primal)
    assert slack == pytest.approx(matrix - values[0] * np.eye(5), abs=1e-6)
    assert -solution.dual[:-1] == pytest.approx(pack(np.outer(*[vectors[:, 0]] * 2)), abs=1e-4)


@pytest.mark.parametrize("library", LIBRARIES)
def test_an_infeasible_program_gets_a_ray(library):
    program = least_eigenvalue(np.eye(4), sign=-1.0)
    solution = solve_conic(program, Budget(), library=library)
    assert solution.status == "primal_infeasible"
    assert program.right_side @ solution.dual == pytest.approx(1)
