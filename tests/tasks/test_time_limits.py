"""Wherever a limit strikes, the answer is true. The clock here counts how often it is read."""

import itertools
import math
import signal
import statistics
import threading
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
import sympy as sp

import covering
from covering import budget
from covering.solvers.local_search import LocalSearch

LONG_PRODUCT = "(x+y+z+1)^20*(x-y)^20 + (x y-1)^20"
CHAIN = " + ".join(f"(x{k} - x{k - 1})^2 + (x{k}^2 - 1)^2" for k in range(1, 12)) + " + 1"
LIMITS = [0.01, 0.3, 1, 2, 4, 8, 16, 40, 1e4]


def interrupted(function, calls):
    def after_ctrl_c(*arguments):
        calls.append(arguments)
        signal.raise_signal(signal.SIGINT)
        return function(*arguments)

    return after_ctrl_c


@pytest.fixture
def ticking(monkeypatch):
    """Every look at the clock takes a tenth of a second."""
    ticks = itertools.count()
    monkeypatch.setattr(budget, "time", SimpleNamespace(perf_counter=lambda: next(ticks) / 10))


@pytest.mark.parametrize(
    ("objective", "region", "least"),
    [
        ("x + y^2 + z", "ball", -math.sqrt(2)),
        ("y", "x^2 + y^2 <= 1 or (x - 3)^2 + (y + 1)^2 <= 1", -2),
        ("x - y^2", "POLYGON((0 0, 2 0, 1 0.5, 0 2))", -4),
        ("x + 2/x", "x > 0", math.sqrt(8)),
        (CHAIN, None, 1),
    ],
    ids=["one piece", "two pieces", "an outline", "a quotient", "sparse"],
)
def test_minimize_keeps_true_bounds(objective, region, least, ticking):
    answers = [covering.minimize(objective, region, time_limit=limit) for limit in LIMITS]
    for bounds in answers:
        assert bounds.status in ("time_limit", "solved")
        assert bounds.lower is None or (bounds.proved and bounds.lower <= least)
        assert bounds.upper is None or bounds.upper >= least - 1e-9
    assert (answers[0].status, answers[-1].status) == ("time_limit", "solved")


@pytest.mark.parametrize(
    ("claim", "region", "truth"),
    [
        ("a/(b + c) + b/(c + a) + c/(a + b) >= 3/2", "a, b, c > 0", "proved"),
        ("x^4 y^2 + x^2 y^4 + 1 >= 3x^2 y^2", None, "proved"),
        ("x + y <= 1.41421", "x^2 + y^2 = 1", "refuted"),
    ],
)
def test_prove_is_right_or_says_why_not(claim, region, truth, ticking):
    answers = [covering.prove(claim, region, time_limit=limit) for limit in LIMITS]
    assert all(v.status == truth or v.message.endswith("(time limit)") for v in answers)
    assert (answers[0].status, answers[-1].status) == ("undecided", truth)


def test_distance_keeps_true_bounds(ticking):
    corners = "x^2 = 1 and y^2 = 1 and x + y <= 1 or x >= 7"
    for limit in LIMITS:
        found = covering.distance(corners, (0.5, 0.25), tighten=True, time_limit=limit)
        assert found.lower <= math.hypot(0.5, 1.25) <= (found.upper or math.inf)
    assert found.status == "solved"


def test_enclose_loses_no_solution(ticking):
    for limit in LIMITS:
        found = covering.enclose("x^2 + y^2 = 2 and y = x^3", -2, 3, width=0.1, time_limit=limit)
        for x in ((1, 1), (-1, -1)):
            assert ((found.boxes[:, 0] <= x) & (x <= found.boxes[:, 1])).all(axis=1).any()
    assert found.status == "solved"


def test_check_proves_the_radius_or_nothing(ticking):
    for limit in LIMITS:
        result = covering.check("disk", [(0.5, 0), (-0.5, 0)], jobs=1, time_limit=limit)
        assert result.status == ("proved" if result.proved else "time_limit")
        assert not result.proved or result.radius == pytest.approx(math.sqrt(1.25), rel=1e-6)
        assert str(result)
    assert result.proved


def test_a_polytope_in_eight_dimensions_is_given_up_midway(ticking):
    ball = " + ".join(f"x{k}^2" for k in range(8)) + " <= 1"
    centers = np.random.default_rng(0).uniform(-0.4, 0.4, (30, 8)).round(3)
    result = covering.check(ball, centers, jobs=1, time_limit=300)
    assert (result.status, result.proved) == ("time_limit", False)


def test_a_long_product_gets_to_its_descents_and_stops_at_ctrl_c(monkeypatch):
    starts = []
    monkeypatch.setattr(LocalSearch, "descend", interrupted(LocalSearch.descend, starts))
    verdict = covering.prove(f"{LONG_PRODUCT} >= 0")
    assert verdict.status == "undecided" and verdict.message.endswith("(interrupted)")
    assert len(starts) == 1


@pytest.mark.parametrize("count", [7, 30])
def test_a_sum_of_distances_is_least_at_the_median(count):
    least = sum(abs(statistics.median(range(count)) - k) for k in range(count))
    bounds = covering.minimize(" + ".join(f"abs(x - {k})" for k in range(count)))
    assert (bounds.status, bounds.lower, bounds.upper) == ("solved", least, least)


def test_ctrl_c_is_heard_while_an_algebraic_point_is_sought(monkeypatch):
    """Along the line that is searched, the top coefficients are below the range of floats."""
    monkeypatch.setattr(sp, "real_roots", interrupted(sp.real_roots, []))
    verdict = covering.prove("x <= 0.1", "x^39 + 3y^39 + 5 x^7 y^11 + x y/7 = 1 and y >= 0.3")
    assert verdict.message.endswith("(interrupted)")


def test_ctrl_c_leaves_the_other_pieces_alone():
    stages = []

    def interrupt_once(stage, figures):
        if not stages:
            signal.raise_signal(signal.SIGINT)
        stages.append(stage)

    disks = " or ".join(f"(x - {3 * k})^2 + y^2 <= 1" for k in range(100))
    bounds = covering.minimize("x + y", disks, progress=interrupt_once)
    assert (bounds.status, bounds.lower) == ("interrupted", None)
    assert bounds.upper == pytest.approx(-math.sqrt(2))
    assert len(stages) < 10


def test_a_long_triangulation_is_not_waited_for(monkeypatch):
    may_end = threading.Event()

    def endless(area):
        signal.raise_signal(signal.SIGINT)
        may_end.wait()

    monkeypatch.setattr(shapely, "constrained_delaunay_triangles", endless)
    angles = np.linspace(0, 2 * np.pi, 6000, endpoint=False)
    flower = np.column_stack([np.cos(angles), np.sin(angles)]) * (2 + np.sin(9 * angles))[:, None]
    found = covering.distance(covering.Region(flower, planar=True) & "x y <= 1", (9, 9))
    may_end.set()
    assert (found.status, found.lower, found.upper) == ("interrupted", 0, None)
