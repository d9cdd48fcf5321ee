"""Points and lines on the ground, against geodesics."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

from covering import InputError, Region
from covering.regions.atlas import Atlas
from covering.regions.region import marks_of, points_of, projection_of, region_data, stored_region
from covering.tasks.ground import on_ground_if_asked
from covering.tasks.mapping import on_own_maps
from covering.tasks.settings import read_problem

INPUTS = Path(__file__).parents[1] / "inputs"
EARTH = pyproj.Geod(ellps="WGS84")
CITIES = [[2.35, 48.86], [151.21, -33.87], [-0.13, 51.51], [-74.0, 40.71], [174.76, -36.85]]
LINES = {
    "a lane": [[-30, 45], [-29.9, 45.02], [-29.8, 45]],
    "a parallel": [[-100, 49], [-60, 49]],
    "across the 180th meridian": [[179, -17], [181, -16]],
    "over a pole": [[10, 88], [10, 90], [-100, 90], [-100, 89]],
    "round a pole": [[-180, -85], [180, -85]],
}

pytestmark = pytest.mark.filterwarnings("ignore:a line is read as crossing")


def on_ground(*geometries, **options):
    return Region(shapely.GeometryCollection(geometries), planar=False, **options)


def kilometres(first, second):
    first, second = np.broadcast_arrays(np.atleast_2d(first), np.atleast_2d(second))
    return np.array(EARTH.inv(*first.T.tolist(), *second.T.tolist())[2]) / 1000


def reopened(region):
    return stored_region(json.loads(json.dumps(region_data(region))))


def along(line, count=500):
    line, shares = np.array(line, float), np.random.default_rng(0).random((count, 1, 1))
    return (line[:-1] + shares * np.diff(line, axis=0)).reshape(-1, 2)


@pytest.mark.parametrize(
    "places",
    [
        [[7, 50]],
        [[7, 50], [7, 50]],
        [[0, 90]],
        [[179.9, -17], [-179.9, -17.1]],
        [[0, -89.5], [120, -89.5], [-120, -89.5]],
        np.random.default_rng(1).uniform([0, 40], [20, 55], (12_000, 2)).round(6).tolist(),
    ],
)
def test_points_on_one_map(places):
    region = Region(places, geometry="points", planar=False)
    maps, km = projection_of(region), marks_of(region).points
    true = kilometres(places[0], places)
    on_map = np.linalg.norm(km - km[0], axis=1)
    assert (true <= on_map + 1e-8).all() and (on_map <= true * (1 + maps.distortion) + 1e-8).all()
    assert maps.reach == pytest.approx(kilometres(maps.origin, places).max(), abs=1e-6)
    assert maps.reach <= 1.01 * true.max() + 0.01
    again = projection_of(reopened(region))
    assert kilometres(again.ground.marks.points, places).max() < 1e-8
    assert again.has_place(np.array(places[-1])) and not again.has_place(np.array([7, 50.000001]))


@pytest.mark.parametrize("line", LINES.values(), ids=LINES)
def test_the_margin_holds_the_true_line(line):
    region = reopened(on_ground(shapely.LineString(line)))
    maps, marks, true = projection_of(region), marks_of(region), along(line)
    gaps = shapely.distance(
        shapely.MultiLineString(list(marks.lines)), shapely.points(maps.to_km(true))
    )
    assert gaps.max() <= marks.margin <= 1.1e-5 * maps.reach
    moved = maps.to_degrees(maps.nearest_place(along(marks.lines[0], 2)[:40] + marks.margin))
    assert all(map(maps.has_place, [*moved, *true[:5]]))
    assert not maps.has_place(true[0] + 1e-6 * np.array([50, 1]))


def test_a_line_without_length_is_a_point(tmp_path):
    parts = '<trkseg/><trkseg><trkpt lat="50" lon="7"/></trkseg>'
    (tmp_path / "walk.gpx").write_text(f"<gpx><trk>{parts}</trk></gpx>")
    with pytest.warns(match="a feature without geometry"):
        ground = projection_of(Region(tmp_path / "walk.gpx")).ground
    assert (ground.marks.points.tolist(), ground.marks.lines) == ([[7, 50]], ())
    short = on_ground(shapely.LineString([(7, 50), (7 + 1e-13, 50)]), shapely.Point(90, 0))
    assert projection_of(reopened(short)).has_place(np.array([7, 50]))


def test_a_line_goes_the_short_way():
    with pytest.warns(match="crossing the 180th"):
        region = on_ground(shapely.LineString([(179, 0), (-179, 0)]))
    assert projection_of(region).reach == pytest.approx(111.32, abs=0.01)
    east = region & Region("bbox=-180,-1,-179.5,1")
    assert projection_of(east).reach == pytest.approx(111.32 / 4, abs=0.01)


def test_a_line_is_straight_in_its_own_system():
    line = [[300_000, 5_500_000], [700_000, 5_500_000]]
    maps = projection_of(Region(shapely.LineString(line), crs="EPSG:32632"))
    to_degrees = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform
    km = maps.to_km(np.column_stack(to_degrees(*along(line).T)))
    assert np.linalg.norm(maps.nearest_place(km) - km, axis=1).max() < 1e-3


def test_a_stored_margin_must_pay_for_the_ground():
    for geometry, margin in (
        (shapely.LineString(LINES["a parallel"]), "1/1000"),
        (shapely.Point(1, 2), "0"),
    ):
        data = region_data(on_ground(geometry))
        with pytest.raises(InputError, match="map does not match"):
            stored_region(data | {"marks": data["marks"] | {"margin": margin}})


def test_far_points_keep_their_order_and_weights():
    region = Region(CITIES, planar=False, weight=[1, 2, 3, 4, 5])
    for own in (region, reopened(region)):
        atlas = projection_of(own)
        assert len(atlas.maps) == 4  # Paris and London share one.
        assert atlas.to_degrees(marks_of(own).points).tolist() == CITIES
        assert marks_of(own).weights.tolist() == [1, 2, 3, 4, 5]
        assert all(map(atlas.has_place, np.array(CITIES)))
    apart = kilometres(CITIES[1], CITIES[4])[0] / 2
    assert 0.98 * apart <= atlas.radius_apart(9000) <= apart
    from_sydney = atlas.radii_apart(marks_of(region).points[[1]], np.array([9000.0]))
    assert from_sydney == pytest.approx(2 * apart, rel=0.02) and from_sydney <= 2 * apart
    assert not atlas.keep_to_their_maps(marks_of(region).points[[1]], np.array([3000.0]))


def test_a_stored_mark_must_lie_in_a_frame():
    data = region_data(Region(CITIES, geometry="points", planar=False))
    points = [[10**14, 0], *data["marks"]["points"]]
    with pytest.raises(InputError, match="map does not match"):
        stored_region(data | {"marks": data["marks"] | {"points": points}})


@pytest.mark.parametrize(
    ("settings", "maps"),
    [({"radius": 10}, 4), ({"radius": 1200}, 3), ({"balls": 3}, 3), ({"balls": 5}, 4)],
)
def test_points_that_a_circle_may_join_share_a_map(settings, maps):
    region = Region(CITIES, planar=False, weight=[1, 2, 3, 4, 5])
    laid = on_own_maps(read_problem(region, settings), ())[0].region
    assert len(projection_of(laid).maps) == maps
    assert projection_of(laid).to_degrees(marks_of(laid).points).tolist() == CITIES
    assert marks_of(reopened(laid)).weights.tolist() == [1, 2, 3, 4, 5]


def test_an_area_with_far_marks():
    country, road = shapely.box(0, 30, 20, 50), shapely.LineString([(100, 0), (101, 1)])
    places = shapely.MultiPoint([(10, 40), (-70, -30)])  # The first is far from the border.
    region = reopened(on_ground(country, road, places, weight=[1, 1]))
    atlas = projection_of(region)
    assert isinstance(atlas, Atlas) and len(atlas.maps) == 3
    asked = np.array([[5, 45], [100.5, 0.5], [-70, -30], [100.5, 0.6]])
    assert list(map(atlas.has_place, asked)) == [True, True, True, False]
    assert all(map(atlas.has_place, atlas.to_degrees(atlas.nearest_place(atlas.to_km(asked)))))


def test_points_within_an_area_on_the_ground():
    shops = Region(INPUTS / "shops.csv", weight=[1, 2, 3, 4])
    south = Region("bbox=-30,45,-28,45.5")
    assert points_of(shops & south).in_degrees().marks.points.tolist() == [[-30, 45], [-29, 45.02]]
    assert marks_of(shops - south).weights.tolist() == [3, 4]
    assert marks_of(Region(shops, planar=True)).points[2].tolist() == [-28.98, 45.7]
    whole = shops | INPUTS / "estate.geojson"
    assert (len(marks_of(whole).points), len(marks_of(whole).lines)) == (5, 1)


def test_a_unit_puts_bare_points_on_the_ground():
    with pytest.warns(match="read as longitude and latitude"):
        region = on_ground_if_asked(Region([(7, 50), (7, 51)], geometry="points"), "5km")
    assert np.ptp(marks_of(region).points[:, 1]) == pytest.approx(kilometres([7, 50], [7, 51])[0])


def test_points_all_over_the_earth_are_refused():
    places = np.mgrid[-180:180:0.5, -1:1:0.5].reshape(2, -1).T
    with pytest.raises(InputError, match="too far for one map"):
        Region(places, geometry="points", planar=False)
