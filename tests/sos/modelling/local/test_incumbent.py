"""A feasible point, once found, is never lost."""

import signal

import numpy as np
import pytest
import sympy as sp

from covering import InputError
from covering.sos import SOSProgram
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.local import nonconvex
from covering.sos.modelling.local.linearization import Linearizer
from covering.status import Status

x = sp.Symbol("x")


def level():
    program = SOSProgram([x])
    t = program.unknown("t", 0.25)
    program.require_nonnegative(1 - x**2, on=x**2 <= t)
    return program, t


def two_groups():
    program, t = level()
    program.require(program.unknown("a", 2) * program.unknown("b") >= t)
    return program, t


def no_groups():
    program, t = level()
    program.require(program.unknown("a", 2) ** 2 >= t)
    return program, t


PROGRAMS = [level, two_groups, no_groups]
"""Each is feasible at its start, where t = 1/4, and up to t = 1."""


@pytest.mark.parametrize("stated", PROGRAMS)
@pytest.mark.parametrize("error", [np.linalg.LinAlgError, MemoryError, InputError])
def test_everything_fails_after_the_start(monkeypatch, stated, error):
    def fail(*_, **__):
        raise error("too large")

    complete = Linearizer.complete

    def complete_once(linearizer, point):
        ending = complete(linearizer, point)
        monkeypatch.setattr(type(linearizer.model), "linearized", fail)
        return ending

    monkeypatch.setattr(Linearizer, "complete", complete_once)
    monkeypatch.setattr(nonconvex, "run_own_method", fail)
    program, t = stated()
    solution = program.solve(maximize=t)
    assert (solution.status, solution.objective) == ("stalled", 0.25)


@pytest.mark.parametrize("stated", PROGRAMS)
def test_the_test_of_points_rejects_them_all(monkeypatch, stated):
    monkeypatch.setattr(Linearizer, "assess", lambda *_: Ending.of(Status.STALLED))
    program, t = stated()
    assert 0.25 <= program.solve(maximize=t).objective <= 1 + 1e-6


def test_a_worse_stationary_point_does_not_replace_the_start(monkeypatch):
    def worse(linearizer, point):
        return Ending(Status.SOLVED, "", 0 * point, infeasibility=0.0)

    monkeypatch.setattr(Linearizer, "assess", worse)
    program, t = no_groups()
    assert program.solve(maximize=t).objective >= 0.25


@pytest.mark.parametrize(("stated", "stage"), [(level, "bisection"), (two_groups, "alternation")])
def test_ctrl_c(stated, stage):
    def interrupt(name, _):
        if name == stage:
            signal.raise_signal(signal.SIGINT)

    program, t = stated()
    solution = program.solve(maximize=t, progress=interrupt)
    assert solution.status == "interrupted" and 0.25 <= solution.objective <= 1
