"""Programs that would take too much memory, and steps that would take too long."""

import math
import os
import signal
import sys
import time

import numpy as np
import pytest
from scipy import sparse

from covering.budget import Budget
from covering.errors import InputError
from covering.solvers import SemidefiniteProgram, read_sdpa, solve_sdp, write_sdpa
from covering.solvers.sdp import costs, libraries
from covering.solvers.sdp.forking import in_child

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only there are children forked")


def toeplitz(order):
    """Maximise the first band of a semidefinite Toeplitz matrix with a unit diagonal. It is 1."""
    rows, columns = np.triu_indices(order)
    values = np.where(rows == columns, -1, math.sqrt(2))
    matrices = sparse.csr_array((values, (np.arange(len(rows)), columns - rows)))
    return SemidefiniteProgram(-np.eye(order - 1)[0], (order,), matrices)


@pytest.mark.parametrize("method", ["qics", "interior-point"])
def test_bands_that_qics_would_make_dense_are_refused(method):
    with pytest.raises(InputError, match=r"too large .* need 2\d\.\d GB"):
        solve_sdp(toeplitz(1200), method=method, time_limit=2)  # If it is not refused.


def test_another_method_takes_over(monkeypatch):
    monkeypatch.setattr(costs, "MOST_BYTES", 1000)
    result = solve_sdp(toeplitz(12))
    assert result.status == "solved" and len(result.history) > 1
    assert result.objective == pytest.approx(-1, abs=1e-6)


@pytest.mark.parametrize("method", ["clarabel", "qics"])
def test_a_child_finds_the_answer_and_reports(monkeypatch, method):
    solve_sdp(toeplitz(40), method="qics")  # Its parallel loops have then run in the parent.
    monkeypatch.setattr(libraries, "_CLARABEL_ROWS_HERE", 0)
    monkeypatch.setattr(libraries, "_QICS_STEP_SECONDS_HERE", 0)
    stages = []
    apart = solve_sdp(toeplitz(40), method=method, progress=lambda stage, _: stages.append(stage))
    assert apart.status == "solved" and set(stages) == {method}
    assert apart.objective == pytest.approx(-1, abs=1e-6)


@on_linux
def test_a_first_step_is_given_up():
    assert in_child(lambda budget: time.sleep(600), Budget(0.1), "nothing") == "nothing"


@on_linux
def test_ctrl_c_after_a_step_keeps_the_iterate():
    def solve(budget):
        while not budget.spent:
            budget.report("steps", iteration=1)
            time.sleep(0.05)
        return "iterate"

    def press_once(stage, figures):
        if not budget.spent:
            signal.raise_signal(signal.SIGINT)

    with Budget(progress=press_once) as budget:
        assert in_child(solve, budget, "nothing") == "iterate"


@on_linux
def test_a_child_that_dies_or_raises():
    assert in_child(lambda _: os.kill(os.getpid(), signal.SIGKILL), Budget(), 7) == 7
    with pytest.raises(ZeroDivisionError):
        in_child(lambda _: 1 / 0, Budget(), 7)


def test_reading_heeds_the_budget(tmp_path):
    write_sdpa(toeplitz(5), tmp_path / "bands.dat-s")
    programs = []
    with Budget(1e-9).abandoning():
        programs.append(read_sdpa(tmp_path / "bands.dat-s"))
    assert not programs
