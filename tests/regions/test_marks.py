"""Points and lines as regions in a plane: reading, combining and storing them."""

import json
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import shapely

import covering
from covering import InputError, Region
from covering.cli.main import main
from covering.regions.formats import stored
from covering.regions.region import area_of, marks_of, points_of, region_data, stored_region

INPUTS = Path(__file__).parents[1] / "inputs"
BOX = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))"
RING = "LINESTRING (10 0, 14 0, 14 4, 10 0)"
GRID = np.mgrid[-3:4, -3:4].reshape(2, -1).T

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def points(region):
    return marks_of(region).points.tolist()


def lines(region):
    return [line.tolist() for line in marks_of(region).lines]


def written(folder, text, name="table.csv"):
    (folder / name).write_text(text)
    return folder / name


class Frame:
    """As much of a data frame as is used."""

    def __init__(self, **columns):
        self.columns, self.rows = list(columns), list(zip(*columns.values()))

    def __len__(self):
        return len(self.rows)

    def __array__(self, dtype=None, copy=None):
        return np.array(self.rows, dtype=dtype)


@pytest.mark.parametrize(
    "description",
    [
        "MULTIPOINT (1 2, 3 4.5)",
        "POINT (1 2)\nPOINT Z (3 4.5 9)",
        shapely.MultiPoint([(1, 2), (3, 4.5)]),
        [shapely.Point(1, 2), shapely.Point(3, 4.5)],
        shapely.points([(1, 2), (3, 4.5)]),
        {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4.5]], "crs": None},
    ],
)
def test_points_that_say_what_they_are(description):
    assert points(Region(description)) == [[1, 2], [3, 4.5]]


@pytest.mark.parametrize(
    "description",
    [
        [(1, 2), (3, 4.5)],
        np.array([(1, 2), (3, 4.5)]),
        [("1", "2"), (3, "9/2")],
        [(Fraction(1), 2), (3, Fraction(9, 2))],
        "[[1, 2], [3, 4.5]]",
        {"y": [2, 4.5], "x": [1, 3]},
        [{"x": 1, "y": 2, "kind": 7}, {"x": 3, "y": 4.5, "kind": 8}],
        Frame(name=["a", "b"], y=[2, 4.5], x=[1, 3]),
    ],
)
def test_rows_as_points(description):
    assert points(Region(description, geometry="points")) == [[1, 2], [3, 4.5]]


@pytest.mark.parametrize("dimension", [1, 2, 3, 4, 12])
def test_any_dimension(dimension, tmp_path):
    rows = np.random.default_rng(dimension).normal(size=(5, dimension))
    np.savetxt(tmp_path / "rows.txt", rows)
    for description in (rows, tmp_path / "rows.txt"):
        with warnings.catch_warnings(action="ignore"):
            region = Region(description, geometry="points")
        assert (region.dimension, points(region)) == (dimension, rows.tolist())
        assert points(stored_region(json.loads(json.dumps(region_data(region))))) == rows.tolist()


@pytest.mark.parametrize(
    ("text", "options", "expected", "said"),
    [
        ("x,y,pop\n1,2,7\n3,4,8", {}, [[1, 2], [3, 4]], None),
        ("x,y,z\n1,2,7\n3,4,8", {}, [[1, 2, 7], [3, 4, 8]], "read in space"),
        ("x,y,z\n1,2,7\n3,4,8", {"weight": "z"}, [[1, 2], [3, 4]], None),
        ("x,y,z\n1,2,7\n3,4,8", {"variables": "z x"}, [[7, 1], [8, 3]], None),
        ("x1,x2,x3,x4,age\n1,2,3,4,5", {}, [[1, 2, 3, 4]], None),
        ("id,a,b,c,kind\n7,1,2,3,u\n9,4,5,6,v", {}, [[1, 2, 3], [4, 5, 6]], "columns a, b, c"),
        ("a,pop,b\n1,9,2\n3,9,4", {"weight": "POP"}, [[1, 2], [3, 4]], "columns a, b,"),
        ("1 5 6\n2 7 8\n3 9 1", {}, [[5, 6], [7, 8], [9, 1]], "columns 2, 3"),
        ("km\n1.5\n4", {}, [[1.5], [4]], "columns km"),
        ("x,y,k\n1,2,a\n3,4,b\n5,6,", {"where": "k=b"}, [[3, 4]], None),
        ("wkt,k\nPOINT (1 2),5\nPOINT (3 4),6", {}, [[1, 2], [3, 4]], None),
    ],
)
def test_the_columns_of_a_table(text, options, expected, said, tmp_path):
    with warnings.catch_warnings(record=True, action="always") as notes:
        region = Region(written(tmp_path, text), geometry="points", **options)
    assert points(region) == expected
    assert [said in str(note.message) for note in notes] == ([True] if said else [])


def test_tables_and_arrays_as_lines(tmp_path):
    assert lines(Region([(0, 0, 1), (0, 0, 1), (1, 2, 3)], geometry="lines")) == [
        [[0, 0, 1], [1, 2, 3]]
    ]
    several = [[[0, 0], [1, 1]], [[2, 2], [3, 3], [4, 2]]]
    assert lines(Region(several, geometry="lines")) == several
    path = written(tmp_path, "road,x,y\nA,0,0\n,1,1\nB,2,2\nB,3,3\nB,4,2")
    with pytest.warns(match="separate lines"):
        assert lines(Region(path, geometry="lines")) == several
    assert lines(Region(path, geometry="lines", where="road=A")) == several[:1]


def test_a_file_is_all_of_its_features():
    estate = INPUTS / "estate.geojson"
    whole = Region(estate, planar=True)
    assert points(whole) == [[-29.8, 45]] and lines(whole) == [[[-29.98, 45], [-29.8, 45]]]
    assert points_of(whole).outline.area == pytest.approx(0.02 * 0.015)
    for source in (estate, whole):
        with pytest.warns(match="left out|without"):
            area, roads, pumps = (
                Region(source, planar=True, geometry=kind) for kind in ("area", "lines", "points")
            )
        assert marks_of(area) is None and points_of(area).pieces == points_of(whole).pieces
        assert (points(roads), lines(roads), points_of(roads).pieces) == ([], lines(whole), ())
        assert (points(pumps), lines(pumps), points_of(pumps).pieces) == (points(whole), [], ())
    assert points(Region(estate, planar=True, where="name=Pump house")) == points(whole)


def test_closed_lines():
    with pytest.warns(match="--geometry lines"):
        assert points_of(Region(RING)).outline.area == 8
    assert len(lines(Region(RING, geometry="lines"))) == 1
    assert len(lines(Region(f"{RING}\nLINESTRING (0 0, 10 0)"))) == 2
    beside = Region(f"{RING}\n{BOX}")
    assert (len(lines(beside)), points_of(beside).outline.area) == (1, 16)
    for polygon in (BOX, Region(BOX), "0,0,4,4"):
        assert shapely.MultiLineString(lines(Region(polygon, geometry="lines"))).length == 16


def test_what_the_area_holds_adds_nothing():
    assert marks_of(Region(f"{BOX}\nPOINT (1 1)\nPOINT (4 4)\nLINESTRING (0 0, 3 3)")) is None
    assert points(Region(f"{BOX}\nPOINT (1 1)", weight=[2])) == [[1, 1]]


def test_the_pin_of_a_polygon_is_no_place_to_cover(tmp_path):
    ring = "<LinearRing><coordinates>1,1 2,1 2,2 1,1</coordinates></LinearRing>"
    parts = f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"
    parts += "<Point><coordinates>1,2</coordinates></Point>"
    text = f"<kml><Placemark><MultiGeometry>{parts}</MultiGeometry></Placemark></kml>"
    with pytest.warns(match="left out: a Point"):
        assert marks_of(Region(written(tmp_path, text, "field.kml"))) is None


def test_other_questions_take_the_area_of_a_file():
    stray = f"{BOX}\nPOINT (9 9)"
    for source in (stray, Region(stray), Region(stray) - "x >= 7"):
        with warnings.catch_warnings(action="ignore"):
            assert points_of(area_of(source)).pieces
    with pytest.warns(match="left out: a Point"):
        assert covering.distance(stray, (9, 4)).lower == pytest.approx(5)
    assert covering.distance(Region(BOX) | "POINT (9 9)", (9, 8)).lower == pytest.approx(1)
    with pytest.raises(InputError, match="only a covering takes"):
        covering.distance(Region(np.arange(600).reshape(-1, 2), geometry="points"), (9, 4))


def test_weights(tmp_path):
    table = written(tmp_path, "x;y;Pop\n1;2;0\n3;4;2,5")
    assert marks_of(Region(table, weight="pop")).weights.tolist() == [0, 2.5]
    for text in ('x,y,w\n1.5,2,"1,500"\n3,4,2.5', "x;y;w\n1,5;2;1.500\n3;4;2,5"):
        thousands = Region(written(tmp_path, text, "thousands.csv"), weight="w")
        assert marks_of(thousands).weights.tolist() == [1500, 2.5]
    job = written(tmp_path, 'region = "table.csv"\ngeometry = "points"\nweight = "Pop"', "job.toml")
    assert marks_of(Region(job)).weights.tolist() == [0, 2.5]
    pair = {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}
    feature = {"geometry": pair, "properties": {"pop": 10}}
    assert marks_of(Region(feature, weight="pop")).weights.tolist() == [5, 5]
    both = (Region([(0, 0), (5, 5)], weight=[3, 4]) | "POINT (1 1)") & BOX
    assert marks_of(both).weights.tolist() == [3, 1]
    assert marks_of(stored_region(region_data(both))).weights.tolist() == [3, 1]


@pytest.mark.parametrize(
    ("description", "options", "cause"),
    [
        ("x,y,w\n1,2,3\n3,4,-1", {"weight": "w"}, "line 3, column 'w': a weight cannot be neg"),
        ("x,y,w\n1,2,\n3,4,1", {"weight": "w"}, "line 2, column 'w': it is blank"),
        ("x,y,w\n1,2,inf", {"weight": "w"}, "line 2, column 'w': 'inf' is not a number"),
        ('x,y,w\n1,2,"1,500"', {"weight": "w"}, "decimals or thousands"),
        ("x,y,w\n1,2,0", {"weight": "w"}, "all zero"),
        ("x,y,w\n1,2,0", {"weight": "pop"}, "no attribute 'pop'"),
        ([(1, 2), (3, 4)], {"weight": [1]}, "number of weights is 1"),
        ([(1, 2), (3, 4)], {"weight": [1, np.inf]}, "weight of point 2"),
        ([(1, 2), (3, 4)], {"weight": "w"}, "no named columns"),
        (BOX, {"weight": "w"}, "the region has none"),
        ([(1, 2), (3, np.nan)], {"geometry": "points"}, "row 2: coordinates must be finite"),
        ([(1, 2), (3, 4, 5)], {"geometry": "points"}, "row 2: it has 3 coordinates"),
        ([1, (3, 4)], {"geometry": "points"}, "row 2"),
        ({"type": "MultiLineString", "coordinates": [1]}, {}, "a line is a list"),
        ([], {"geometry": "points"}, "no points"),
        (np.zeros((2, 13)), {"geometry": "points"}, "at most 12 dimensions"),
        (np.zeros((1_000_001, 1)), {"geometry": "points"}, "limit of 1,000,000"),
        ([(1, 2)], {"geometry": "lines"}, "fewer than two vertices"),
        (BOX, {"geometry": "points"}, "no Point or MultiPoint, only a Polygon"),
        ("POINT (1 2)", {"geometry": "area"}, "no Polygon"),
        ("disk", {"geometry": "lines"}, "not for a formula"),
        (BOX, {"geometry": "dots"}, "points, lines or area"),
    ],
)
def test_refusals(description, options, cause, tmp_path):
    if isinstance(description, str) and "\n" in description:
        description = written(tmp_path, description)
    with pytest.raises(InputError, match=cause):
        Region(description, **options)


@pytest.mark.parametrize(
    ("area", "holds"),
    [
        (BOX, lambda x, y: x >= 0 and y >= 0),
        ("x^2 + y^2 <= 5", lambda x, y: x * x + y * y <= 5),
        ("y >= 1 or x == -2", lambda x, y: y >= 1 or x == -2),
        ("MULTIPOINT (1 1, 9 9)", lambda x, y: x == y == 1),
    ],
)
def test_points_within_and_without(area, holds):
    grid = Region(GRID, geometry="points")
    within = [point for point in GRID.tolist() if holds(*point)]
    assert points(grid & area) == points(Region(area) & grid) == within
    assert points(grid - area) == [point for point in GRID.tolist() if not holds(*point)]
    assert not points_of(grid & area).pieces


def test_a_formula_is_decided_at_the_decimals():
    region = Region([(0.1, 0.2), (0.1, 0.2000000001)], geometry="points")
    assert points(region & "x + y <= 0.3") == [[0.1, 0.2]]  # In floats, 0.1 + 0.2 > 0.3.


def test_lines_within_and_without():
    road = Region("LINESTRING (-2 1, 6 1)")
    assert lines(road & BOX) == [[[0, 1], [4, 1]]]
    assert lines(road - BOX) == [[[-2, 1], [0, 1]], [[4, 1], [6, 1]]]
    assert lines(Region("disk") | road) == lines(road)
    for other, cause in (("disk", "formula cannot cut"), (road, "lines only with an area")):
        with pytest.raises(InputError, match=cause):
            road & other


def test_variables_are_matched_by_name():
    mixed = Region([(1, 2)], geometry="points") | Region(
        [(3, 4)], geometry="points", variables="y x"
    )
    assert points(mixed) == [[1, 2], [4, 3]]
    with pytest.raises(InputError, match="cannot be used in x, y, z"):
        mixed | "ball"


def test_the_display_counts_them():
    region = Region("disk") | "MULTIPOINT (3 3, 4 4)" | "LINESTRING (0 0, 5 0)"
    assert "1 piece, 2 points, 1 line in x, y" in repr(region)
    assert "2 points" in str(covering.regions.region.typeset_region(region))


def test_a_stored_name_cannot_hide_marks():
    data = region_data(Region("disk") | "POINT (3 3)") | {"name": "disk"}
    assert stored_region(data).name.endswith("or 1 point")


@pytest.mark.parametrize(
    "damage",
    [
        {"unit": "0"},
        {"unit": "1e999999999"},
        {"unit": "1/0"},
        {"margin": "-1"},
        {"points": [[1, 2, 3]]},
        {"points": [[1, 2.5]]},
        {"points": [[1, "2"]]},
        {"points": [[1, 10**400]]},
        {"points": [], "lines": []},
        {"lines": [[[1, 2]]]},
        {"weights": [1, 2]},
        {"weights": [-1]},
        {"weights": None},
    ],
)
def test_damaged_marks(damage):
    data = region_data(Region("POINT (1 2)"))
    with pytest.raises(InputError, match="damaged"):
        stored.checked(data | {"marks": data["marks"] | damage})


def test_the_commands_take_a_geometry_and_a_weight(tmp_path, capsys):
    table = str(written(tmp_path, "x,y,pop\n0,0,1\n6,0,2\n6,8,3"))
    centers = str(written(tmp_path, "x,y\n0,0\n6,0\n6,8", "centers.csv"))
    for flags, radius in ((["--weight", "pop"], 0), (["--geometry", "lines"], 4), ([], 5)):
        assert main(["check", table, "--centers", centers, "--jobs", "1", "--json", *flags]) == 0
        assert json.loads(capsys.readouterr().out)["radius"] == pytest.approx(radius, abs=1e-6)
