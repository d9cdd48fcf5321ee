"""A formula that is slow to locate counts as slow input. The clock here counts the looks at it."""

import itertools
from types import SimpleNamespace

import pytest

import covering
from covering import budget


def test_a_region_that_is_not_located_in_time_is_refused_and_leaves_no_trace(monkeypatch):
    ellipse, options = "x^2 + 4y^2 <= 2.89", {"proof": False, "starts": 1, "jobs": 1}
    with monkeypatch.context() as patch:
        patch.setattr(budget, "time", SimpleNamespace(perf_counter=itertools.count().__next__))
        with pytest.raises(covering.InputError, match="longer to read than the time limit"):
            covering.cover(ellipse, 1, time_limit=10, **options)
    assert covering.cover(ellipse, 1, **options).radius == pytest.approx(1.7)


def test_an_ordinary_region_is_answered_however_short_the_limit(monkeypatch):
    ticks = itertools.count(step=1e-4)
    monkeypatch.setattr(budget, "time", SimpleNamespace(perf_counter=ticks.__next__))
    assert covering.cover("x^2 + 3y^2 <= 1", 2, time_limit=1e-6, jobs=1).proved
