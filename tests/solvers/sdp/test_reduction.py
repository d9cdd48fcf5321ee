from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from covering.budget import Budget
from covering.solvers.packing import pack
from covering.solvers.sdp.augmented import solve_augmented
from covering.solvers.sdp.interior import solve_conic
from covering.solvers.sdp.reduction import reduce
from covering.solvers.sdp.standard import ConeSizes, ConicProgram


def patterned_program(seed):
    """Sparse equations on two matrices, with a fixed trace and a feasible diagonal point."""
    random, blocks = np.random.default_rng(seed), ConeSizes(0, 2, (5, 4))
    diagonal = np.equal(*blocks.lines).astype(float)
    rows = random.normal(size=(6, blocks.size)) * (random.random((6, blocks.size)) < 0.04)
    rows = np.vstack([rows, diagonal])
    costs = random.normal(size=blocks.size) * (random.random(blocks.size) < 0.1)
    return ConicProgram(costs, sparse.csr_array(rows), rows @ diagonal, blocks)


@pytest.mark.parametrize("seed", range(8))
def test_splitting_keeps_the_optimum(seed):
    program = patterned_program(seed)
    reduced = reduce(program)
    assert reduced.program.blocks.size < program.blocks.size
    point = reduced.primal(solve_conic(reduced.program, Budget()).primal)
    whole = solve_augmented(program, Budget(), 1e-7)[0].primal
    assert program.costs @ point == pytest.approx(program.costs @ whole, abs=1e-5)
    assert program.matrix @ point == pytest.approx(program.right_side, abs=1e-6)
    assert program.blocks.project(point) == pytest.approx(point, abs=1e-12)


def test_a_zero_on_the_diagonal_removes_its_row_and_column():
    rows = pack(np.array([np.diag([1.0, 0.0]), [[0.0, 1.0], [1.0, 0.0]], np.diag([0.0, 1.0])]))
    program = ConicProgram(
        np.zeros(3), sparse.csr_array(rows), np.eye(3)[2], ConeSizes(orders=(2,))
    )
    assert reduce(program).program.blocks == ConeSizes(nonnegative=1)
    assert reduce(replace(program, right_side=np.array([0, 1e-9, 1]))) is None
