"""`cover` from end to end, on coverings whose radius is known in closed form."""

import math
import signal
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import covering
from covering import InputError, Region
from covering.placement import geometric as cover_search
from covering.placement import proving
from covering.placement import run as cover_run
from covering.placement import spg as cover_spg
from covering.placement.outcome import Placement

MODELS = Path(__file__).parents[2] / "models"
INTERVAL = "0 <= x <= 1"


def cover(*arguments, **settings):
    brief = {} if settings.keys() & {"time_limit", "method"} else {"starts": 2}
    return covering.cover(*arguments, jobs=1, **(brief | settings))


@pytest.mark.parametrize("method", ["auto", "newton", "spg"])
def test_every_method_ends_in_a_proof(method):
    result = cover(
        "(x - 100)^2 + y^2 <= 4", 3, method=method, sos_degree=None if method == "auto" else 2
    )
    assert result.proved and result.status == "solved"
    assert math.sqrt(3) <= result.radius <= math.sqrt(3) * (1 + 1e-5)
    assert result.centers.mean(axis=0) == pytest.approx([100, 0], abs=1e-2)
    assert bool(result.history) == bool(result.grams) == (method != "auto")


@pytest.mark.parametrize(("asked", "used"), [("auto", "search"), ("newton", "newton")])
def test_another_shape(asked, used):
    result = cover("x^2 + 4y^2 <= 1", 1, shape="(x - cx)^2 + 4(y - cy)^2 - r", method=asked)
    assert (result.method, result.proved) == (used, True)
    assert result.radius_squared == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(("radius", "balls"), [(0.13, 4), ("1/8", 4), (0.124, 5), (3, 1)])
def test_the_fewest_balls(radius, balls):
    result = cover(INTERVAL, radius=radius)
    assert result.proved and len(result.centers) == balls
    assert result.exact[1] <= Fraction(str(radius)) ** 2


def test_kept_centres_stay_exact_and_come_first():
    result = cover(INTERVAL, 2, keep=[["1/3"]])
    assert result.exact[0][0] == (Fraction(1, 3),) and result.kept == 1
    assert result.radius == pytest.approx(1 / 3)


def test_kept_centres_may_be_enough():
    result = cover("disk", radius=2, keep=[(0, 0)])
    assert result.proved and result.centers.tolist() == [[0, 0]]


def test_centres_inside():
    ring = "1/4 <= x^2 + y^2 <= 1"
    assert cover(ring, 1, centers_inside=True, starts=2).radius == pytest.approx(1.5, rel=1e-5)


def test_a_toml_file_gives_the_defaults(tmp_path):
    (tmp_path / "job.toml").write_text(f'region = "{INTERVAL}"\nballs = 5\nproof = false')
    result = cover(tmp_path / "job.toml")
    assert (result.radius, result.proved) == (pytest.approx(0.1), False)
    assert cover(tmp_path / "job.toml", radius=0.3, proof=True).radius == pytest.approx(0.25)


def test_an_island_is_covered_on_the_ground():
    path, towers = MODELS / "island.geojson", MODELS / "towers.csv"
    result = cover(path, 5, keep=towers, centers_inside=True, starts=3)
    island = shapely.from_geojson(path.read_text())
    grid = np.mgrid[-31:-29:150j, 44.5:45.7:150j].reshape(2, -1).T
    coast = shapely.get_coordinates(shapely.segmentize(island, 0.002))
    land = np.vstack([grid[shapely.contains_xy(island, grid)], coast])
    earth = pyproj.Geod(ellps="WGS84")
    metres = [earth.inv(*np.tile(c, (len(land), 1)).T, *land.T)[2] for c in result.centers]
    assert (
        result.proved
        and 0.99 * result.radius < np.min(metres, axis=0).max() / 1000 <= result.radius
    )
    assert result.centers[0].tolist() == [-30.62, 44.93]
    assert shapely.distance(island, shapely.points(result.centers[3:])).max() < 1e-9


def test_an_infeasible_run_gives_no_radius_but_a_proved_one(monkeypatch):
    lost = Placement(covering.Status.INFEASIBLE, "lost", np.array([[0.25]]), None)
    monkeypatch.setattr(cover_spg, "place", lambda *_, **__: lost)
    assert cover(INTERVAL, 1, method="spg", proof=False).radius is None
    result = cover(INTERVAL, 1, method="spg")
    assert (result.radius, result.unproved_radius) == (pytest.approx(0.75), None)


def test_a_proof_that_the_checker_refuses_does_not_count(monkeypatch):
    def boastful(*arguments, honest=proving.prove_covering, **options):
        attempt = honest(*arguments, **options)
        return replace(attempt, radius_squared=attempt.radius_squared * Fraction(999, 1000))

    monkeypatch.setattr(proving, "prove_covering", boastful)
    result = cover(INTERVAL, 2)
    assert (result.proved, result.status) == (False, "undecided")
    assert "checker refused" in result.message and result.radius >= 0.25


def test_points_that_the_prover_finds_go_back_into_the_search(monkeypatch):
    def blind(problem, effort, search=cover_search.place):
        if effort.extra_points is None:
            return Placement(covering.Status.SOLVED, "half of it", np.array([[0.25]]), 0.25**2)
        assert effort.extra_points.tolist() == [[1.0]]
        return search(problem, effort)

    def alert(*arguments, prove=proving.prove_covering, **options):
        return replace(prove(*arguments, **options), missed=np.array([[1.0]]))

    monkeypatch.setattr(cover_search, "place", blind)
    monkeypatch.setattr(proving, "prove_covering", alert)
    assert cover(INTERVAL, 1).radius == pytest.approx(0.5)


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_returns_the_best_so_far_which_is_saved_on_the_way(presses, tmp_path, monkeypatch):
    monkeypatch.setattr(cover_run, "SAVE_SECONDS", 0)
    path, seen, handler = tmp_path / "best.json", [], signal.getsignal(signal.SIGINT)

    def press(stage, figures):
        if path.exists() and not seen:
            seen.append(covering.load(path))
            for _ in range(presses):
                signal.raise_signal(signal.SIGINT)

    result = cover("square", 5, time_limit=30, save=path, progress=press)
    assert result.status == "interrupted" and not seen[0].proved
    assert result.proved == covering.load(path).proved == (presses == 1)
    assert cover("square", start=path, starts=1).radius <= seen[0].radius * (1 + 1e-8)
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(
    ("region", "settings", "cause"),
    [
        ("disk", {}, "give the number of balls"),
        ("disk", {"balls": 0}, "at least 1"),
        ("disk", {"balls": 2.5}, "whole number"),
        ("disk", {"balls": 10**9}, "limit"),
        ("disk", {"balls": 3, "add": 1}, "not both"),
        ("disk", {"radius": -1}, "positive"),
        ("disk", {"radius": 1e-9}, "limit"),
        ("disk", {"balls": 3, "sos_degree": 3}, "even"),
        ("disk", {"balls": 3, "method": "best"}, "one of auto"),
        ("disk", {"balls": 3, "method": "search", "paper": True}, "--paper needs --method spg"),
        ("disk", {"radius": 1, "sos_degree": 2}, "--radius needs --method search"),
        ("disk", {"balls": 20, "certificate": "stengle"}, "too large|limit"),
        ("disk", {"balls": 1, "keep": [(0, 0), (1, 1)]}, "includes the 2"),
        ("disk", {"balls": 1, "time_limit": -1}, "positive"),
        ("disk", {"balls": 1, "save": "no/such/folder.json"}, "does not exist"),
        ("x^2 + y^2 <= -1", {"balls": 1}, "empty"),
        ("1 <= 0", {"balls": 1}, "empty"),
        ("x y >= 1", {"balls": 1}, "unbounded"),
    ],
)
def test_refusals(region, settings, cause):
    with pytest.raises(InputError, match=cause):
        cover(region, **settings)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("bals = 5", "'bals': try balls"),
        ('balls = "5"', "whole"),
        ('scheduler = ""', "cannot name"),
    ],
)
def test_bad_settings_in_a_file(tmp_path, line, cause):
    (tmp_path / "job.toml").write_text(f'region = "disk"\n{line}')
    with pytest.raises(InputError, match=cause):
        cover(Region(tmp_path / "job.toml"))
