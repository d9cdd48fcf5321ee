"""What a loaded result shows is what was proved."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pyproj
import pytest
import sympy as sp

import covering
from covering import InputError, InvalidProof, Region
from covering.regions.region import points_of, region_data, stored_region
from covering.sos.program import Iteration

INPUTS, SAVED = Path(__file__).parents[1] / "inputs", Path(__file__).parents[1] / "proof/saved"
COVERINGS = [p for p in sorted(SAVED.glob("*.json")) if '"radius_squared"' in p.read_text()]


def changed(tmp_path, source, region=(), **members):
    if isinstance(source, covering.Result):
        source.save(tmp_path / "a.json")
        source = tmp_path / "a.json"
    document = json.loads(source.read_text()) | members
    document["region"] |= region
    (tmp_path / "a.json").write_text(json.dumps(document))
    return tmp_path / "a.json"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", COVERINGS, ids=lambda path: path.stem)
def test_honest_files_open_whole(path):
    result, document = covering.load(path), json.loads(path.read_text())
    assert (result.status, result.message) == (document["status"], document["message"])
    assert region_data(result.region) == document["region"]


@pytest.mark.parametrize("name", ["hidden_square", "doubled_area"])
def test_the_outline_is_the_checker_s(name, tmp_path):
    with pytest.warns(UserWarning, match="redrawn"):
        result = covering.load(INPUTS / f"{name}.json")
    outline = points_of(result.region).outline
    assert (outline.area, outline.bounds, result.region.name) == (1, (0, 0, 1, 1), "outline")
    result.save(tmp_path / "again.json")
    assert result.proved and covering.verify(tmp_path / "again.json")
    assert covering.check(result.region, [(0, 0)], jobs=1).radius == pytest.approx(2**0.5)


def test_the_map_must_hold_its_outline():
    with pytest.raises(InputError, match="proof holds in its plane.*map does not match"):
        covering.load(INPUTS / "antipode.json")


@pytest.mark.parametrize(
    "change",
    [
        {"outline": "POLYGON ((10 50, 10.01 50.01, 10.0100002 50, 10 50))"},
        {"outline": "POLYGON ((10.006 50.004, 10.007 50.005, 10.007 50.004, 10.006 50.004))"},
        {"outline": "POINT (10 50)"},
        {"origin": ["nan", "50"]},
        {"kind": "Mercator"},
    ],
    ids=lambda change: str(change)[:40],
)
def test_a_changed_map_is_refused(tmp_path, change):
    projection = json.loads((SAVED / "map.json").read_text())["region"]["projection"] | change
    with pytest.raises(InputError, match="map does not match"):
        covering.load(changed(tmp_path, SAVED / "map.json", {"projection": projection}))


@pytest.mark.parametrize(
    ("name", "said", "shown"),
    [
        ("square", "disk", "x >= 0 and"),
        ("square", "0 <= x <= 9 and 0 <= y <= 9", "x >= 0 and"),
        ("square", "square or disk", "x >= 0 and"),
        ("square", "square and z >= 0", "x >= 0 and"),
        ("outline", "Disk", "outline called Disk"),
        ("square", "my garden", "my garden"),
    ],
)
def test_a_name_cannot_claim_another_region(tmp_path, name, said, shown):
    result = covering.load(changed(tmp_path, SAVED / f"{name}.json", {"name": said}))
    assert result.region.name.startswith(shown)


def test_honest_names_stay():
    x, y = sp.symbols("x y")
    for region in (
        Region("heart"),
        Region("disk") - "x >= 1/2",
        Region("square") | Region("x^2 + y^2 <= 0.25") & "y >= 0",
        Region("disk") & "0 <= z <= 2",
        Region(x**2 + y**2 <= 1, y >= 0),
        Region((x**2 + 4 * y**2 <= 1) & (y >= x / 3)),
        Region(sp.Eq(x**2 + y**2, 1)),
        Region("0,0,2,2") - "disk",
    ):
        assert stored_region(region_data(region)).name == region.name


@pytest.mark.filterwarnings("ignore:the file's")
@pytest.mark.parametrize(
    "members",
    [
        {"status": "refuted", "witness": [9, 9], "exact_witness": ["9", "9"]},
        {"status": ["?"], "history": 3, "kept": 99, "seconds": "soon", "names": 1},
        {"radius_squared": "1e9"},
        {"radius_squared": 9},
        {"radius_squared": "1/100"},
        {"centers": []},
        {"shape": [["1", [0]]]},
        {"region": {"pieces": [{"inequalities": []}]}},
        {"region": {"variables": "xy"}},
    ],
    ids=lambda members: str(members)[:40],
)
def test_load_and_verify_agree(tmp_path, members):
    path = changed(tmp_path, SAVED / "square.json", **members)
    try:
        covering.verify(path)
    except InvalidProof:
        with pytest.raises(InvalidProof):
            covering.load(path)
    else:
        result = covering.load(path)
        assert (result.status, result.witness, result.kept) == ("proved", None, 0)


def test_a_witness_outside_the_outline_is_refused():
    with pytest.raises(InvalidProof, match="refutes nothing"):
        covering.load(INPUTS / "false_witness.json")


@pytest.mark.parametrize(
    ("region", "center", "radius", "false"),
    [
        ("POLYGON ((0 0, 9 0, 9 9, 0 9), (7 7, 8 7, 8 8, 7 8))", (0, 0), 3, ["15/2", "15/2"]),
        ("bbox=10,50,11,51", (10, 50), 30, ["12", "51"]),
        ("bbox=10,50,11,51", (10, 50), 30, ["10.1", "50.1"]),
        ("x^2 + y^2 = 3", (1, 0), 2, ["sqrt(3)", "0"]),
        ("x^2 + y^2 = 3", (1, 0), 2, ["-sqrt(5)", "0"]),
        ("x^4 + y^4 + x = 3", (1, 0), 2, ["CRootOf(t**4 + t - 4, 0)", "0"]),
        ("x^2 + y^2 = 3", (1, 0), 2, ["print(1)", "0"]),
    ],
)
def test_a_witness_is_checked(tmp_path, region, center, radius, false):
    result = covering.check(region, [center], radius, jobs=1)
    loaded = covering.load(changed(tmp_path, result, witness=[99, 99]))
    assert (loaded.status, loaded.exact_witness) == ("refuted", result.exact_witness)
    assert loaded.witness == pytest.approx(result.witness, abs=1e-6)
    with pytest.raises(InvalidProof):
        covering.load(changed(tmp_path, result, exact_witness=false))
    assert covering.load(changed(tmp_path, result, witness=None)).status == "undecided"


def test_a_history_comes_back_as_it_was_saved(tmp_path):
    history = (Iteration(0.0, math.inf, 3), Iteration(math.inf, 0.0, 0), Iteration(0.5, 1e-9, 7))
    figures = {"history": history, "infeasibility": math.inf, "stationarity": math.inf}
    replace(covering.check("square", [(0.5, 0.5)], jobs=1), **figures).save(tmp_path / "a.json")
    loaded = covering.load(tmp_path / "a.json")
    assert {name: getattr(loaded, name) for name in figures} == figures


def test_an_older_file_whose_map_lost_a_spike_opens_but_is_not_proved():
    path = Path(__file__).parents[1] / "inputs/map_without_spike.json"
    with pytest.warns(UserWarning) as notes:
        loaded = covering.load(path)
    assert "not for all of its outline" in str(notes[-1].message)
    assert not loaded.proved and loaded.lower_radius is None
    assert loaded.radius == json.loads(path.read_text())["radius"]
    to_the_tip = pyproj.Geod(ellps="WGS84").inv(*loaded.centers[0], 9, 49.5)[2] / 1000
    assert covering.check(loaded.region, loaded, jobs=1).radius == pytest.approx(to_the_tip, 1e-4)
