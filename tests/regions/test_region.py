"""Regions from every kind of description, compared point by point with plain predicates."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import shapely
import sympy as sp

from covering import InputError, Region
from covering.regions.region import pieces_of, region_data, settings_of, stored_region

# The odd offsets keep these points off every border.
POINTS = [
    (Fraction(i, 5) + Fraction(1, 97), Fraction(j, 5) + Fraction(1, 89))
    for i in range(-12, 13)
    for j in range(-12, 13)
]


def winding(rings, point):
    angles = (
        np.angle(np.roll(z, -1) / z).sum()
        for z in ((np.array(ring, float) - np.array(point, float)) @ [1, 1j] for ring in rings)
    )
    return round(sum(angles) / (2 * np.pi))


def contains(region, point):
    return any(
        all(g(point) >= 0 for g in piece.inequalities)
        and not any(h(point) for h in piece.equalities)
        and (not piece.rings or winding(piece.rings, point) == 1)
        for piece in pieces_of(region)
    )


SETS = {
    "disk": (Region("disk"), lambda x, y: x * x + y * y <= 1),
    "strip": (Region("0 <= y <= 1/2"), lambda x, y: 0 <= y <= 0.5),
    "box": (
        Region(shapely.box(0, -0.5, 1.5, 0.7)),
        lambda x, y: 0 <= x <= 1.5 and -0.5 <= y <= 0.7,
    ),
    "wedge": (Region([(-1, -1), (-1, 1), (1, -1)]), lambda x, y: min(x, y) >= -1 and x + y <= 0),
}


@pytest.mark.parametrize("left", SETS)
@pytest.mark.parametrize("right", ["disk", "box", "wedge"])
def test_set_operations(left, right):
    (a, in_a), (b, in_b) = SETS[left], SETS[right]
    union, intersection, difference = a | b, a & b, a - b
    for p in POINTS[::3]:
        assert contains(union, p) == (in_a(*p) or in_b(*p))
        assert contains(intersection, p) == (in_a(*p) and in_b(*p))
        assert contains(difference, p) == (in_a(*p) and not in_b(*p))


def test_taking_away_a_mixed_region():
    (disk, in_disk), (box, _), (wedge, in_wedge) = SETS["disk"], SETS["box"], SETS["wedge"]
    region = (disk | box) - (wedge & "y >= -0.4") - (box - disk)
    for p in POINTS:
        assert contains(region, p) == (in_disk(*p) and not (in_wedge(*p) and p[1] >= -0.4))


def test_a_difference_keeps_its_border():
    assert contains(Region("disk") - "x^2 + y^2 <= 1/4", (Fraction(1, 2), 0))


def test_sympy_text_and_name_agree():
    x, y = sp.symbols("x y", real=True)
    heart = pieces_of(Region((x**2 + y**2 - 1) ** 3 <= x**2 * y**3))
    assert heart == pieces_of(Region("heart")) == pieces_of(Region("(x²+y²−1)³ ≤ x²y³"))


def test_variables_merge_by_name():
    region = Region("0 <= z <= 1") & "2 <= x <= 3"
    assert region.variables == ("x", "z")
    assert contains(region, (2, 1)) and not contains(region, (1, 2))
    assert contains(Region(region, variables="z y x"), (1, 7, 2))


def test_a_strict_inequality_is_closed_with_a_note():
    with pytest.warns(UserWarning, match="closure"):
        assert contains(Region("x^2 < 1"), (1,))


def test_a_stored_region_comes_back_exactly():
    region = (SETS["box"][0] & "x^2 + y^2/3 <= 1") | "x = y and 0 <= x <= 0.1"
    assert pieces_of(stored_region(region_data(region))) == pieces_of(region)


def test_a_stored_ring_that_runs_the_wrong_way_counts_as_for_the_checker():
    data = region_data(SETS["box"][0])
    data["pieces"][0]["rings"].append([["5", "5"], ["5", "6"], ["6", "5"]])
    with pytest.warns(UserWarning, match="redrawn"):
        assert contains(stored_region(data), (5.2, 5.2))


def test_toml_names_files_beside_it(tmp_path):
    (tmp_path / "field.csv").write_text("0,0\n2,0\n2,2\n0,2\n")
    text = 'region = "field.csv"\nwithout = "disk"\n[settings]\nballs = 3\ntime-limit = 2\n'
    (tmp_path / "job.toml").write_text(text)
    region = Region(tmp_path / "job.toml")
    assert contains(region, (1, 1)) and not contains(region, (Fraction(1, 2), Fraction(1, 2)))
    assert settings_of(region) == {"balls": 3, "time_limit": 2}


def test_the_display_escapes_a_name(tmp_path):
    (tmp_path / "job.toml").write_text('name = "<b>$x$"\nregion = "disk"')
    assert "&lt;b&gt;$x$" in Region(tmp_path / "job.toml")._repr_html_()
    assert "<img" in SETS["box"][0]._repr_html_()


@pytest.mark.parametrize(
    ("description", "cause"),
    [
        ("dsk", "one of the names disk"),
        ("nowhere.geojson", "no such file"),
        ("POLYGON ((0 0, 1 1, 2 2, 0 0))", "no area"),
        ("POLYGON ((0 0, 1 0, 1 1", "WKT is not valid"),
        ("POLYGON ((0 0, 1 0, 1 one, 0 0))", "WKT is not valid"),
        ("POLYGON ((0 0, 1 0, nan 1, 0 0))", "finite"),
        ("LINESTRING EMPTY", "only a feature without geometry"),
        ({"type": "Point", "coordinates": [0]}, "point 1: it has 1 coordinates"),
        ({"type": "Polygon", "coordinates": [[0, 0], [1, 0], [0, 1]]}, "list of rings"),
        ({"a": 1}, "not GeoJSON"),
        ([(0, 0), (1, 1)], "at least 3"),
        (np.zeros((200_001, 2)), "limit of 200,000"),
        ([shapely.box(0, 0, 1, 1), "z >= 0"], "cannot be used in x, y, z"),
        (None, "expected a formula"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(description, cause):
    with pytest.raises(InputError, match=cause):
        Region(description)


def test_two_symbols_of_one_name_are_refused_across_descriptions():
    with pytest.raises(InputError, match="x"):
        Region(sp.Dummy("x") >= 0, sp.Dummy("x") <= -1)


def test_the_region_of_a_sparse_proof_opens():
    path = Path(__file__).parents[1] / "proof/saved/sparse.json"
    assert Region(path).dimension == len(json.loads(path.read_text())["region"]["variables"])
