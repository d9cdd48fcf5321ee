"""Saving, loading, exporting and showing a result."""

import csv
import json
import random
from fractions import Fraction

import pytest
import shapely
import sympy as sp

import covering
from covering.proof.document import root_rounded_up, rounded_up


@pytest.fixture(scope="module")
def result():
    return covering.check("disk", [("1/3", 0), (-0.5, 0)], jobs=1)


def saved_with(result, path, **changes):
    result.save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    return path


def test_radii_are_rounded_up_and_barely():
    generator = random.Random(0)
    for _ in range(300):
        square = Fraction(generator.randint(1, 10**20), 7) * Fraction(10) ** generator.randint(
            -60, 30
        )
        assert square <= Fraction(repr(root_rounded_up(square))) ** 2 <= square * (1 + 3e-9)
        assert square <= Fraction(repr(rounded_up(square))) <= square * (1 + 2e-11)
    assert (root_rounded_up(Fraction(49, 100)), root_rounded_up(Fraction(0))) == (0.7, 0)


def test_a_saved_result_comes_back(result, tmp_path):
    result.save(tmp_path / "a.json")
    loaded = covering.load(tmp_path / "a.json")
    assert loaded.proved and (loaded.exact, loaded.radius) == (result.exact, result.radius)
    assert json.loads((tmp_path / "a.json").read_text())["centers"][0] == ["1/3", "0"]
    assert f"2 closed balls of radius {result.radius}" in covering.verify(tmp_path / "a.json")


@pytest.mark.parametrize(
    "changes",
    [{"radius_squared": "1"}, {"centers": [["0", "1"], ["0", "2"]]}, {"proof": {}}],
)
def test_a_changed_file_does_not_load(result, tmp_path, changes):
    with pytest.raises(covering.InvalidProof):
        covering.load(saved_with(result, tmp_path / "a.json", **changes))


def test_what_a_file_says_of_itself_is_not_trusted(result, tmp_path):
    loaded = covering.load(saved_with(result, tmp_path / "a.json", proof=None, proved=True))
    assert (loaded.proved, loaded.status) == (False, "undecided")
    assert (
        covering.load(saved_with(result, tmp_path / "a.json", radius=0.1)).radius == result.radius
    )


@pytest.mark.parametrize("name", ["a.csv", "a.geojson", "a.json"])
def test_saved_centres_read_back_in_degrees(tmp_path, name):
    outline, centers = shapely.box(8, 50, 9, 51), [[8.25, 50.5], [8.75, 50.123456]]
    covering.check(outline, centers, planar=False, jobs=1).save(tmp_path / name)
    wider = covering.check(outline.buffer(1, 1), tmp_path / name, planar=False, jobs=1)
    assert wider.centers.tolist() == centers


def test_a_name_stays_text_in_a_spreadsheet(tmp_path):
    x = sp.Symbol("=1+1")
    covering.check((x >= 0) & (x <= 1), [0.5], jobs=1).save(tmp_path / "a.csv")
    header, row = csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert (header[0], row[0]) == ("'=1+1", "0.5")


def test_the_display_shows_the_verdict_and_escapes_text(result):
    assert "proved" in repr(result) and str(result.radius) in result._repr_html_()
    page = covering.check("0 <= x <= 1", [0.5], 0.4, jobs=1)._repr_html_()
    assert r"\(0 \le x \le 1\)" in page and "not a covering" in page


def test_a_leaf_is_a_negative_polynomial(result):
    identity = result.leaves()[0].identity
    u, v = sorted(identity.free_symbols, key=str)
    assert all(identity.subs({u: a, v: b}) < 0 for a, b in [(0, 0), (1, -1), (-9, 4)])


def test_a_leaf_shows_only_the_members_that_the_checker_read(tmp_path):
    result = covering.check("disk", [(0, 0)], radius=1.1, jobs=1)
    result.save(path := tmp_path / "disk.json")
    text = path.read_text()
    path.write_text(text.replace('"axes":', '"scales": ["7", "7"], "basis": [], "axes":'))
    assert path.read_text() != text
    assert covering.load(path).leaves()[0].identity == result.leaves()[0].identity
