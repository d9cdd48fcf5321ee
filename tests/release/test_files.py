"""Files of every kind that a release wrote still open, whole.

The proofs are in tests/proof/saved, and all other kinds in `files`. `opened.json` holds what commit
34d580a showed of each. Never write these files again: add new ones.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import covering

TESTS = Path(__file__).parents[1]
FILES = TESTS / "release/files"
OPENED = json.loads((TESTS / "release/opened.json").read_text(encoding="utf-8"))
ATTRIBUTES = """status message method proved radius radius_squared unproved_radius lower_radius gap
lower_balls kept names witness exact_witness uncovered_share seconds times sos_degree infeasibility
stationarity""".split()  # noqa: SIM905

pytestmark = pytest.mark.filterwarnings("error")


def shown(result):
    """A result as JSON data."""
    facts = {name: getattr(result, name) for name in ATTRIBUTES}
    facts |= {name: getattr(result.region, name) for name in ("name", "variables", "distortion")}
    facts["times"] = dict(result.times)
    facts["centers"] = result.centers.tolist()
    facts["exact"] = result.exact
    facts["history"] = [[i.objective, i.infeasibility, i.inner_steps] for i in result.history]
    return json.loads(json.dumps(facts, default=str))


def assert_holds(now, then):
    """`now` has all of `then`. Floats may differ by rounding, and objects may gain members."""
    if type(then) is dict:
        for key, value in then.items():
            assert_holds(now[key], value)
    elif type(then) is list:
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-9) if type(then) is float else then)


@pytest.mark.parametrize("name", OPENED["statements"])
def test_a_proof_states_the_same(name):
    assert covering.verify(TESTS / name) == OPENED["statements"][name]


@pytest.mark.parametrize("name", OPENED["results"])
def test_a_result_shows_the_same(name):
    assert_holds(shown(covering.load(TESTS / name)), OPENED["results"][name])


@pytest.mark.parametrize("name", OPENED["results"])
def test_saving_it_again_loses_nothing(name, tmp_path):
    covering.load(TESTS / name).save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text(encoding="utf-8"))
    assert_holds(again, json.loads((TESTS / name).read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", OPENED["results"])
def test_a_result_names_its_region(name):
    assert list(covering.Region(TESTS / name).variables) == OPENED["results"][name]["variables"]


@pytest.mark.parametrize("suffix", ["csv", "geojson", "kml"])
def test_exported_centres_are_read_back(suffix):
    saved = covering.load(TESTS / "proof/saved/map_named.json")
    checked = covering.check(saved.region, FILES / f"centers.{suffix}", jobs=1)
    assert np.allclose(checked.centers, saved.centers, rtol=0, atol=1e-7)
    assert checked.names[0] == "Süd"


def test_a_toml_file_keeps_its_region_and_settings():
    result = covering.cover(FILES / "job.toml")
    assert (result.region.name, result.method, result.proved) == ("yard", "search", False)
    assert (len(result.centers), result.kept, result.names) == (3, 1, ("north mast",))
    assert (np.hypot(*result.centers.T) > 1 - 1e-6).all()


def test_settings_may_stand_in_a_table():
    result = covering.cover(FILES / "job_radius.toml")
    assert result.region.variables == ("v", "u")
    assert result.proved and result.radius <= 0.75 and len(result.centers) == 3
