import json

import clarabel
import numpy as np
import pytest
from scipy import sparse

from covering.cli.main import main
from covering.errors import InputError
from covering.solvers import SemidefiniteProgram, read_sdpa, solve_sdp, write_sdpa
from covering.solvers.packing import pack, unpack

METHODS = ["clarabel", "qics", "augmented-lagrangian"]

# Minimise x + 4y with [[x, 1], [1, y]] ⪰ 0, x ≤ 1 and y ≥ 0: the value is 5, at (1, 1).
PLAIN = """2
2
2 -2
1 4
0 1 1 2 -1
1 1 1 1 1
2 1 2 2 1
0 2 1 1 -1
1 2 1 1 -1
2 2 2 2 1
"""
ORNATE = """" A title, with 3 numbers: 1 2 3
* another comment
  2 = mDIM
  2 nBLOCK
(2, -2) = bLOCKsTRUCT
{+1.0D0,
 4.e+00}

0, 1, 2, 1, -1  * the lower triangle
0 1 1 2 -1
{1,1,1,1,1}
2\t1\t2\t2\t.1E1
0 2 1 1 -1
1 2 1 1 -1
2 2 2 2 1"""


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "program.dat-s").write_bytes(text.encode(encoding))
        return str(tmp_path / "program.dat-s")

    return write


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(PLAIN, "ascii"), (ORNATE, "utf-8-sig"), (ORNATE.replace("\n", "\r\n"), "utf-16")],
)
def test_spellings(file, text, encoding):
    result = solve_sdp(read_sdpa(file(text, encoding)))
    assert result.status == "solved"
    assert (result.objective, result.dual_objective) == pytest.approx((5, 5), abs=1e-5)
    assert result.dual[0] == pytest.approx(np.array([[4, -4], [-4, 4]]), abs=1e-3)
    assert result.dual[1] == pytest.approx([3, 0], abs=1e-3)


@pytest.mark.parametrize(
    "label", [": mdim", " (2 variables)", "; m", "mDIM", " 2 of them", " -- n/a", "\t// größe 3"]
)
def test_any_text_may_follow_the_numbers_of_the_header(file, label):
    labelled = read_sdpa(file(PLAIN.replace("\n", label + "\n", 4)))
    plain = read_sdpa(file(PLAIN))
    assert (labelled.blocks, labelled.costs.tolist()) == ((2, -2), [1, 4])
    assert np.array_equal(labelled.matrices.toarray(), plain.matrices.toarray())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2\n1\n", "ends before the sizes"),
        ("two\n", "line 1: expected the number of variables"),
        ("1\n1\n0\n1\n", "other than 0"),
        ("1\n1\n1000000\n1\n", "more than"),
        ("1\n1\n2\n1\n", "ends before the entries"),
        (PLAIN.replace("1 4\n", "1\n"), "line 5: expected the 2 costs"),
        (PLAIN.replace("1 4\n", ""), "line 4: expected the 2 costs"),
        (PLAIN.replace("1 4\n", "1 4/3\n"), "'4/3'"),
        (PLAIN + "3 1 1 1 1", "line 11: there is no matrix 3"),
        (PLAIN + "1 3 1 1 1", "no block 3"),
        (PLAIN + "1 1 1 3 1", "run from 1 to 2"),
        (PLAIN + "1 2 1 2 1", "diagonal"),
        (PLAIN + "1 1 1 1 7", "given before"),
        (PLAIN + "1 1 1 2 nan", "'nan'"),
        (PLAIN + "1 1 1 2 1e999", "too large"),
        (PLAIN + "1 1 1 2 0,5", "6 numbers"),
        (PLAIN + "1 1 1.5 2 1", "whole"),
    ],
)
def test_faulty_files(file, text, words):
    with pytest.raises(InputError, match=words):
        read_sdpa(file(text))


def test_the_dense_format(file, tmp_path):
    matrices = "{ { {0, -1}, {-1, 0} }\n {-1, 0} }\n{{{1,0},{0,0}} {-1,0}}\n{{{0,0},{0,1}} {0,1}}"
    (tmp_path / "dense.dat").write_text("2\n2\n(2, -2)\n{1, 4}\n" + matrices)
    dense, plain = read_sdpa(tmp_path / "dense.dat"), read_sdpa(file(PLAIN))
    assert np.array_equal(dense.matrices.toarray(), plain.matrices.toarray())


def random_program(seed, order=5, variables=6):
    """Both sides have an interior point, and the data are badly scaled."""
    random = np.random.default_rng(seed)
    matrices = random.normal(size=(variables, order, order))
    matrices += matrices.swapaxes(1, 2)
    matrices *= 10 ** random.uniform(-2, 2, (variables, 1, 1))
    constant = np.tensordot(random.normal(size=variables), matrices, 1) - np.eye(order)
    columns = pack(np.array([constant, *matrices])).T
    return SemidefiniteProgram(np.trace(matrices, axis1=1, axis2=2), (order,), columns)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_against_clarabel_called_directly(seed, method):
    program = random_program(seed)
    rows, columns = np.tril_indices(5)
    entries = unpack(program.matrices.toarray().T)[:, rows, columns].T
    entries[rows != columns] *= np.sqrt(2)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    data = program.costs, sparse.csc_matrix(-entries[:, 1:]), -entries[:, 0]
    cones = [clarabel.PSDTriangleConeT(5)]
    oracle = clarabel.DefaultSolver(sparse.csc_matrix((6, 6)), *data, cones, settings).solve()
    result = solve_sdp(program, method=method)
    assert result.status == "solved" and result.errors.worst <= 1e-7 and result.history
    assert result.objective == pytest.approx(oracle.obj_val, rel=1e-6)


def test_tiny_data_do_not_make_a_wrong_point_solved(file):
    program = read_sdpa(file(PLAIN))
    tiny = SemidefiniteProgram(1e-12 * program.costs, program.blocks, 1e-12 * program.matrices)
    assert solve_sdp(tiny).x == pytest.approx([1, 1], abs=1e-5)


def test_writing_keeps_the_digits(tmp_path):
    program = random_program(0)
    write_sdpa(program, tmp_path / "copy")
    copy = read_sdpa(tmp_path / "copy")
    assert np.array_equal(copy.costs, program.costs)
    assert copy.matrices.toarray() == pytest.approx(program.matrices.toarray(), rel=1e-15)


def test_equations_with_a_free_variable():
    # The greatest t for which x² + 2x + 3 − t is a sum of squares is 2.
    matrix = sparse.csr_array([[1, 1, 0, 0], [0, 0, np.sqrt(2), 0], [0, 0, 0, 1]])
    program = SemidefiniteProgram.from_equations(matrix, [3, 2, 1], [2], [-1, 0, 0, 0], free=1)
    assert solve_sdp(program).dual_objective == pytest.approx(2, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "status", "objective"),
    [
        (PLAIN, "solved", pytest.approx(5, abs=1e-5)),
        (PLAIN.replace("0 2 1 1 -1", "0 2 1 1 1"), "primal_infeasible", None),
        (PLAIN.replace("1 4\n", "1 -4\n"), "dual_infeasible", None),
    ],
)
@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_the_command(file, capsys, text, status, objective, method):
    assert main(["sdp", file(text), "--json", "--method", method]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["status"], answer["objective"]) == (status, objective)


def test_the_command_without_an_answer(file, capsys):
    assert main(["sdp", file(PLAIN), "--time-limit", "1e-9"]) == 1
    assert "time limit" in capsys.readouterr().out
    assert main(["sdp", file("x")]) == 2


@pytest.mark.parametrize("method", METHODS)
def test_a_duality_gap_is_not_called_solved_at_a_wrong_value(file, method):
    # Example 2 of the AKKT paper: the primal value is 0, and the dual one −1.
    text = "2\n1\n3\n1 0\n0 1 3 3 -1\n1 1 1 2 1\n1 1 3 3 1\n2 1 2 2 1\n"
    result = solve_sdp(read_sdpa(file(text)), method=method)
    assert result.status != "solved" or abs(result.objective) < 1e-5


def test_rays_are_scaled_as_documented(file):
    empty = read_sdpa(file(PLAIN.replace("0 2 1 1 -1", "0 2 1 1 1")))
    ray = empty.cone.flatten(solve_sdp(empty).dual)
    assert ray @ empty.matrices == pytest.approx([1, 0, 0], abs=1e-7)
    endless = read_sdpa(file(PLAIN.replace("1 4\n", "1 -4\n")))
    assert solve_sdp(endless).x == pytest.approx([0, 0.25], abs=1e-6)


def test_a_block_too_large_for_clarabel_is_refused_at_once(file):
    with pytest.raises(InputError, match="too large for clarabel"):
        solve_sdp(read_sdpa(file("1\n1\n400\n1\n1 1 1 1 1\n")), method="clarabel")
