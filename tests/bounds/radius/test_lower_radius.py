"""Lower bounds against optima that are known in closed form, records, and better searches."""

import csv
import math
import signal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import covering
from covering.bounds.radius import tree_search
from covering.bounds.radius.grid import snap_all
from covering.bounds.radius.kind import BoundEffort
from covering.bounds.radius.nets import kind as nets
from covering.bounds.radius.question import Question
from covering.bounds.radius.search import BoundSearch
from covering.bounds.radius.volume import fill
from covering.budget import Budget, clock
from covering.parallel import Workers
from covering.placement import geometric
from covering.placement.outcome import Placement
from covering.tasks.printing import rows_of

ROOT = Path(__file__).parents[3]
with open(ROOT / "benchmarks/records.csv", encoding="utf-8") as table:
    RECORDS = {(r["region"], int(r["balls"])): float(r["radius"]) for r in csv.DictReader(table)}


@pytest.fixture(autouse=True)
def without_nets(monkeypatch):
    """They have tests of their own. Here the square and the disk try the other kinds."""
    monkeypatch.setattr(nets, "MOST_BALLS", 0)
    monkeypatch.setattr(nets, "QUICK_BALLS", 0)


def cover(region, balls=None, **options):
    result = covering.cover(region, balls, **{"starts": 4, "jobs": 1, **options})
    assert "our fault" not in result.message
    return result


def kind_of(result):
    data = result.claim.lower_bound().data
    return next(kind for kind in ("tree", "weights", "boxes") if kind in data)


@pytest.mark.parametrize(
    ("region", "balls", "optimum", "gap"),
    [
        ("square", 3, math.sqrt(65) / 16, 1e-6),
        ("square", 4, math.sqrt(2) / 4, 1e-6),
        ("square", 7, 1 / (1 + math.sqrt(7)), 1e-6),
        ("disk", 1, 1, 1e-6),
        ("disk", 3, math.sqrt(3) / 2, 0.005),
        ("(x - 1000)^2 + (y + 7000)^2 <= 1/10^6", 4, math.sqrt(2) / 2000, 0.02),
        ("triangle", 3, 1 / (2 * math.sqrt(3)), 1e-4),
        ("0 <= x <= 1", 5, 0.1, 1e-6),
        ("cube", 2, 0.75, 0.01),
        ("cube", 8, math.sqrt(3) / 4, 0.01),
        ("a^2 + b^2 + c^2 + d^2 <= 1", 2, 1, 0.1),
        ("x^2 + y^2 = 3", 5, math.sqrt(3) * math.sin(math.pi / 5), 0.01),
        ("x^2 + y^2 = 1 and y >= 0", 2, math.sqrt(2) / 2, 0.001),
        ("x^2 + y^2 + z^2 = 2", 4, 4 / 3, 0.2),
        ("3x + 7y = 1 and 0 <= x <= 7", 3, math.sqrt(58) / 6, 0.001),
        ("x^2 + y^2 <= 1 or (x - 9)^2 + y^2 <= 4", 2, 2, 1e-4),
    ],
)
def test_known_optima_lie_between_the_bounds(region, balls, optimum, gap):
    result = cover(region, balls, gap=gap)
    assert optimum * (1 - gap) <= result.lower_radius <= optimum
    assert result.gap == pytest.approx(1 - result.lower_radius / result.radius)
    assert result.gap <= gap


@pytest.mark.parametrize("region", ["disk", "square"])
@pytest.mark.parametrize("balls", [2, 5, 9, 13, 18, 25])
def test_no_default_bound_is_above_a_record(region, balls):
    assert 0.7 < cover(region, balls, starts=1).lower_radius / RECORDS[region, balls] <= 1


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_is_above_another_search_on_a_random_region(seed):
    random = np.random.default_rng(seed)
    turns = np.sort(random.uniform(0, 2 * np.pi, 12))
    star = random.uniform(0.3, 1, (12, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
    a, b, c = random.uniform(-0.9, 0.9, 3).round(2)
    region = shapely.Polygon(star.round(4)).buffer(0)
    region = f"x^4 + y^4 + {a} x^2 y + {b} x y + {c} x <= 1/2" if seed % 2 else region
    balls = int(random.integers(2, 7))
    lower = cover(region, balls, starts=1, gap=0.02).lower_radius
    assert 0.97 < lower / cover(region, balls, starts=12, seed=1, proof=False).radius <= 1


def test_many_balls_in_space_are_bounded_by_volume():
    result = cover("cube", 30, starts=1)
    assert kind_of(result) == "boxes"
    assert result.claim.lower_bound().data["format"] == "covering-lower-bound/1"
    assert result.lower_radius == pytest.approx((40 * math.pi) ** (-1 / 3), rel=1e-5)


def test_weights_beat_the_overlap_on_a_strip():
    """The area of 30 disks that cover it is at least 8 + 0.21 * 8 * 0.4."""
    result = cover("0 <= x <= 8 and 0 <= y <= 1", 30, starts=2, gap=0.12)
    assert kind_of(result) == "weights"
    assert 1.02 * math.sqrt(8.68 / (30 * math.pi)) < result.lower_radius < result.radius


def test_many_balls_on_a_curve():
    result, optimum = cover("x^2 + y^2 = 1", 50, starts=1), math.sin(math.pi / 50)
    assert 0.7 * optimum < result.lower_radius <= optimum


def test_kept_centres_cannot_move():
    """Two at the ends of [0, 1] leave 1 - 2r to the third, so r = 1/4, where free ones need 1/6."""
    result = cover("0 <= x <= 1", 3, keep=[[0], [1]], gap=1e-4)
    assert result.lower_radius == pytest.approx(0.25, rel=1e-4) and result.lower_radius <= 0.25
    alone = cover("square", 1, keep=[(0, 0)])
    assert alone.lower_radius == pytest.approx(math.sqrt(2), rel=1e-6)


def test_centres_inside_get_the_bound_for_free_ones():
    result = cover("1/4 <= x^2 + y^2 <= 1", 1, centers_inside=True)
    assert result.radius == pytest.approx(1.5) and 0.99 < result.lower_radius <= 1


def test_the_fewest_balls():
    result = cover("square", radius=0.31)
    assert (len(result.centers), result.lower_balls) == (6, 6)  # Five need 0.326.
    assert "5 of radius 0.3" in dict(rows_of(result, 0))["fewest balls"]
    assert cover("square", radius=1).lower_balls == 1
    many = cover("square", radius=0.05, starts=1)
    area = 1 + (2 * math.pi / math.sqrt(27) - 1) * 0.9**2  # With the overlap 0.05 inside
    assert math.ceil(area / (math.pi * 0.05**2)) == many.lower_balls < len(many.centers)
    assert cover("square", 4).lower_balls is None


def test_on_the_ground_the_bound_is_below_the_geodesic_optimum():
    """One circle about this box is held by its corners. Its centre is on the middle meridian."""
    box = {"type": "Polygon", "coordinates": [[[0, 40], [20, 40], [20, 55], [0, 55], [0, 40]]]}
    north, earth = np.linspace(45, 50, 50_001), pyproj.Geod(ellps="WGS84")
    reaches = [earth.inv(0 * north + 10, north, 0 * north, 0 * north + y)[2] for y in (40, 55)]
    optimum = np.max(reaches, axis=0).min() / 1000
    result = cover(box, 1)
    assert optimum * (1 - 1.1 * result.region.distortion) < result.lower_radius < optimum
    assert "distortion" in cover(box, 1, gap=1e-4).message


@pytest.mark.parametrize(
    ("region", "options", "reason"),
    [
        ("disk", {"proof": False}, "without a proof"),
        ("0 <= x <= 1", {"shape": "(1 + x^2) (x - cx)^2 - r", "starts": 1}, "not one shape"),
        ("(x^2 + y^2 - 3)^2 = 0", {}, "exact points"),
    ],
)
def test_where_there_is_no_bound_the_message_says_why(region, options, reason):
    result = cover(region, 2, **options)
    assert (result.lower_radius, result.gap) == (None, None) and reason in result.message


@pytest.mark.parametrize(
    ("region", "balls"), [("x^2 = 2", 2), ("x = 1 and y = 2", 1), ("x^3 = x", 5)]
)
def test_single_points_need_no_radius(region, balls):
    result = cover(region, balls)
    assert result.proved and result.radius < 1e-5 and result.lower_radius is None


def test_a_point_off_the_grid_is_done_without():
    """The far point takes one ball, and the bound is that of all four on the disk."""
    result = cover("x^2 + y^2 <= 1 or (x = 5 and y = 1/3)", 4)
    assert 0.65 < result.lower_radius <= math.sqrt(0.5) and result.radius > 0.866


def test_the_count_is_never_below_the_kept_ones(tmp_path):
    result = cover("square", radius=1, keep=[(0.5, 0.5), (0, 0), (1, 1)], save=tmp_path / "a.json")
    assert len(result.centers) == result.lower_balls == 3
    assert covering.load(tmp_path / "a.json").lower_balls == 3
    assert dict(rows_of(result, 0))["fewest balls"] == "at least the 3 kept"
    idle = [(9, k) for k in range(30)]
    assert cover("square", radius=0.31, keep=idle).lower_balls == 30 + 6


@pytest.mark.filterwarnings("ignore:2 of the 2 sites")
def test_kept_sites_out_of_reach_do_not_weaken_a_bound_on_the_ground():
    alone = cover("bbox=10,50,10.3,50.2", 2, gap=1e-3)
    beside = cover("bbox=10,50,10.3,50.2", 4, keep=[(60, 20), (-150, -40)], gap=1e-3)
    assert beside.lower_radius == pytest.approx(alone.lower_radius, rel=1e-3)


def test_a_better_covering_becomes_the_answer(monkeypatch):
    def poor(problem, effort, place=geometric.place):
        row = np.column_stack([(np.arange(4) + 0.5) / 4, np.full(4, 0.5)])
        found = Placement(covering.Status.SOLVED, "a row", row, 17 / 64)
        return found if effort.start is None else place(problem, effort)

    monkeypatch.setattr(geometric, "place", poor)
    result = cover("square", 4)
    assert result.proved and result.radius == pytest.approx(math.sqrt(2) / 4)
    assert result.gap < 1e-6


def test_the_default_effort_repeats_itself():
    first, second = (cover("heart", 5).claim.bounds for _ in range(2))
    assert first == second != ()


def test_ctrl_c_keeps_the_best_bound():
    def press(stage, figures):
        if stage == "lower bound" and figures["trying_gap"] < 0.01 and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    pressed = []
    result = cover("disk", 5, gap=1e-6, progress=press)
    assert result.status == "interrupted" and result.proved and 1e-6 < result.gap < 0.1


def test_the_time_limit_keeps_the_best_bound():
    result = cover("disk", 5, gap=1e-6, time_limit=0.3)
    assert result.status == "time_limit" and result.gap < 0.3 and "time limit" in result.message


@pytest.mark.parametrize(("region", "balls"), [("disk", 3), ("disk", 60), ("x^2 + y^2 = 1", 30)])
def test_no_kind_works_on_after_ctrl_c(region, balls):
    question = Question(cover(region, balls, starts=1, proof=False).claim.problem)
    search, budget = BoundSearch(question, balls), Budget()
    with budget, Workers(1, None) as workers:
        signal.raise_signal(signal.SIGINT)
        search.raise_radius(balls, 1.0, BoundEffort(budget, workers))
        assert not snap_all(question, question.extent.points, budget).placed.any()
    assert not search.drafts and fill(question, 10**9, budget) is None


def test_the_default_effort_ends_with_the_time_limit(monkeypatch):
    """The clock moves on by the whole limit at each tree."""

    def tick(stage, figures):
        if stage == "lower bound":
            trees.append(figures["trying_gap"])
            monkeypatch.setattr(clock, "paused_for", clock.paused_for - 1000)

    trees = []
    result = cover("disk", 5, time_limit=1000, progress=tick)
    assert len(trees) == 1 and 0.01 < result.gap < 0.5


@pytest.mark.parametrize("jobs", [1, 2])
def test_slices_and_workers_join_into_one_tree(jobs, monkeypatch):
    monkeypatch.setattr(tree_search, "SLICE_NODES", 37)
    monkeypatch.setattr(tree_search, "SHARED_FROM_NODES", 0)
    monkeypatch.setattr("covering.parallel.Workers.is_ready", True)
    assert cover("square", 5, gap=0.005, jobs=jobs).gap <= 0.005


def test_a_saved_bound_is_checked_and_loaded(tmp_path):
    result = cover("square", radius=0.31, keep=[("1/3", 0)], save=tmp_path / "a.json")
    loaded = covering.load(tmp_path / "a.json")
    assert (loaded.lower_radius, loaded.lower_balls) == (result.lower_radius, result.lower_balls)
    assert covering.verify(tmp_path / "a.json").count(" No ") == 2
    assert loaded.claim.count_bound().radius >= Fraction("0.31")


@pytest.mark.parametrize("gap", [-0.1, 1, "150%", "tight"])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(covering.InputError, match="gap"):
        cover("square", 2, gap=gap)
