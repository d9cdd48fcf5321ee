"""Options given twice, kept centres, and radii that may not be meant as they are read."""

import json
import math
import shlex
from pathlib import Path

import numpy as np
import pytest

import covering
from covering.cli.main import main

HERE = Path(__file__).parent / "inputs"


@pytest.fixture
def run(monkeypatch, capsys):
    monkeypatch.chdir(HERE)

    def run(line):
        main([*shlex.split(line), "--json"])
        out, notes = capsys.readouterr()
        return json.loads(out) | {"notes": notes}

    return run


def test_files_of_centres_add_up(run):
    kept = run("solve town.geojson --keep horns.csv --keep horns_more.csv --radius 4km --jobs 1")
    assert (kept["kept"], kept["new"], kept["names"]) == (3, 0, ["Mill", "Dock", "Quay"])
    checked = run("check town.geojson --centers horns_more.csv --centres horns.csv --jobs 1")
    assert checked["names"] == ["Quay", "Mill", "Dock"]
    assert checked["radius"] == pytest.approx(kept["radius"])


@pytest.mark.parametrize(
    "line",
    [
        "solve disk -m 2 --balls 3",
        "solve disk --radius 1 --radius 2",
        "solve disk -m 1 --plot a.png --plot b.png",
        "solve disk -m 1 --shape x^2+y^2-r --shape x^4+y^4-r",
        "check town.geojson --centers horns.csv --crs EPSG:4326 --crs EPSG:4269",
        "distance disk --point 2,0 --point 3,0",
        "plot disk -o a.png -o b.png",
    ],
)
def test_any_other_option_is_refused_twice(run, line):
    answer = run(line)
    assert answer["status"] == "bad_input" and "given twice" in answer["message"]


def test_the_same_value_twice_is_no_conflict(run):
    assert run("solve square -m 1 -m 1 --jobs 1 --no-proof --no-proof")["balls"] == 1


@pytest.mark.filterwarnings("ignore:.* far from the region")
@pytest.mark.parametrize(
    ("region", "near", "far", "asked"),
    [
        ("0,0,18,13", [(1, 1), (19, 5)], [(20 + k, 3) for k in range(190)], {"radius": 1.6}),
        ("square", [], [(-1, -1), (3, 0.5)], {"balls": 5}),
        ("1/4 <= x^2 + y^2 <= 1", [(1, 0)], [(0, 0), (2, 2)], {"radius": 0.45}),
        ("0 <= x <= 1", [(0,)], [(5,)], {"radius": 0.11}),
    ],
)
def test_kept_centres_that_reach_nothing_change_nothing(region, near, far, asked):
    def cover(keep):
        size = {"balls": asked["balls"] + len(keep)} if "balls" in asked else asked
        return covering.cover(region, keep=keep or None, starts=1, jobs=1, proof=False, **size)

    plain, crowded = cover(near), cover(far + near)
    assert crowded.centers[: len(far)].tolist() == np.array(far).tolist()
    assert (crowded.centers[len(far) :] == plain.centers).all() and crowded.radius == plain.radius
    assert f"{len(far + near)} kept, {len(plain.centers) - len(near)} new" in repr(crowded)


@pytest.mark.filterwarnings("ignore:.* far from the region")
def test_they_leave_the_bound_by_trees_as_it_is():
    far = [(5 + k, 3) for k in range(20)]
    plain = covering.cover("triangle", 5, keep=[(0.3, 0.1)], starts=1, jobs=1)
    crowded = covering.cover("triangle", 25, keep=[(0.3, 0.1), *far], starts=1, jobs=1)
    assert (crowded.radius, crowded.lower_radius) == (plain.radius, plain.lower_radius)


def test_a_kept_centre_outside_the_region_still_serves():
    result = covering.cover("0 <= x <= 1", radius=0.4, keep=[(-0.15,)], starts=1, jobs=1)
    assert result.proved and len(result.centers) == 2


def test_a_bare_radius_far_beyond_the_place_gets_a_note(run):
    line = "check town.geojson --centers horns.csv --jobs 1 --radius"
    assert "500 km, 63 times the region's width" in run(f"{line} 500")["notes"]
    assert "times" not in run(f"{line} 5")["notes"] + run(f"{line} 500km")["notes"]


def test_a_drawing_is_in_the_unit_of_its_radius(run):
    lawn = run("solve 0,0,8,5 --radius 1.5m --jobs 1")
    assert (lawn["balls"], lawn["proved"]) == (10, True) and "to be in m" in lawn["notes"]
    assert run("solve 0,0,6,8 --radius 5ft --jobs 1")["radius"] == 5
    utm = run("solve 500000,5500000,508000,5505000 --radius 2km")
    assert utm["status"] == "bad_input" and "--crs" in utm["message"]


@pytest.mark.parametrize("line", ["solve disk", "check town.geojson --centers horns.csv"])
def test_a_radius_too_small_for_floats_is_refused(run, line):
    answer = run(f"{line} --radius 1e-400")
    assert answer["status"] == "bad_input" and "limit" in answer["message"]


@pytest.mark.filterwarnings("ignore:a site lies far")
@pytest.mark.parametrize(
    ("region", "centers", "radius", "width"),
    [
        (HERE / "town.geojson", HERE / "horns_far.csv", "2km", 7.9),
        ("0 <= x <= 1", [(0.5,), (90,)], 0.5, 1),
        ("disk", [(0, 0), (0.5, 0), (-70, 9)], 1.1, 2),
    ],
)
def test_a_picture_frames_the_region(region, centers, radius, width, tmp_path):
    result = covering.check(region, centers, radius, jobs=1)
    (axes,) = covering.plot(result, tmp_path / "a.png").axes
    assert width < math.dist(*np.array([axes.get_xlim()]).T) < 2 * width
    assert "1 centre outside the picture" in axes.get_title()
