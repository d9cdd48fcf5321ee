"""Reading where new centres may stand."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely

from covering import InputError, Region
from covering.budget import Stopwatch
from covering.regions.formats import stored
from covering.regions.region import projection_of
from covering.tasks.cover import SETTINGS, read_task
from covering.tasks.mapping import on_own_maps
from covering.tasks.settings import read_problem
from covering.tasks.sites import permitted_of

INPUTS = Path(__file__).parents[1] / "inputs"
SQUARE = Region("0,0,4,4")
TOWN = Region(INPUTS / "town.geojson")


def task(region, **settings):
    given = dict.fromkeys(SETTINGS) | {"balls": 1, "jobs": 1} | settings
    return read_task(region, given, {}, Stopwatch(), None)


@pytest.mark.parametrize(
    "source",
    [
        [(0, 0), (1, 0), (1, 2.5)],
        np.array([(0, 0), (1, 0), (1, 2.5)]),
        {"x": [0, 1, 1], "y": [0, 0, 2.5]},
        "MULTIPOINT (0 0, 1 0, 1 2.5)",
        shapely.points([(0, 0), (1, 0), (1, 2.5)]),
        Region([(0, 0), (1, 0), (1, 2.5)], geometry="points"),
    ],
)
def test_lists(source):
    assert permitted_of(source, SQUARE).listed.tolist() == [[0, 0], [1, 0], [1, 2.5]]


def test_a_toml_file_names_its_sites(tmp_path):
    (tmp_path / "masts.csv").write_text("name,y,x\nMill,1,2\nInn,3,4")
    (tmp_path / "job.toml").write_text('region = "0,0,4,4"\nsites = "masts.csv"')
    sites = task(tmp_path / "job.toml").problem.sites
    assert (sites.listed.tolist(), sites.names) == ([[2, 1], [4, 3]], ("Mill", "Inn"))


@pytest.mark.parametrize("name", ["towers_ok.csv", "towers.kml", "towers.xlsx", "towers_dms.csv"])
def test_sites_are_placed_as_kept_centres_are(name):
    problem = task(TOWN, keep=INPUTS / name, sites=INPUTS / name, balls=9).problem
    assert problem.sites.listed == pytest.approx(np.array(problem.keep, dtype=float), abs=2e-8)


def test_the_longest_list_can_be_stored():
    rows = np.random.default_rng(0).random((100_001, 2)).round(5)
    data = stored.to_data(permitted_of(rows[1:], SQUARE).places)
    assert (stored.checked(json.loads(json.dumps(data))).points.marks.points == rows[1:]).all()
    with pytest.raises(InputError, match="more sites than the limit of 100,000"):
        permitted_of(rows, SQUARE)


def test_regions_in_a_plane(tmp_path):
    (tmp_path / "land.toml").write_text('region = "0,0,4,4"\nwithout = "1,1,2,2"')
    for source in (
        tmp_path / "land.toml",
        SQUARE - "1,1,2,2",
        shapely.box(0, 0, 3, 5),
        [0, 0, 3, 5],
    ):
        sites = permitted_of(source, SQUARE)
        assert sites.listed is None and sites.places.outline.area == 15
    (piece,) = permitted_of("y >= 0", SQUARE).places.pieces
    assert piece.inequalities[0]([-5, 2]) > 0 > piece.inequalities[0]([5, -2])
    assert len(permitted_of("LINESTRING (0 0, 1 1)", SQUARE).places.marks.lines) == 1


@pytest.mark.parametrize(
    ("source", "region", "cause"),
    [
        ("x^2 + y^2 == 1", SQUARE, "on an equation"),
        ("z >= 0", SQUARE, "sites are wrong"),
        ([(1, 2, 3)], SQUARE, "3 coordinates"),
        (SQUARE - SQUARE, SQUARE, "is empty"),
        ("y >= 0", TOWN, "no place on the ground"),
        (INPUTS / "towers.kml", Region("1000,1000,1100,1100"), "no coordinate system"),
        (INPUTS / "town.kml", Region("1000,1000,1100,1100"), "no coordinate system"),
    ],
)
def test_refusals(source, region, cause):
    with pytest.raises(InputError, match=cause):
        permitted_of(source, region)


@pytest.mark.parametrize("name", ["town.kml", "town_32632.geojson", "town_degrees.wkt"])
def test_a_region_on_the_ground_lies_between_its_two_polygons(name):
    sites, maps = permitted_of(INPUTS / name, TOWN), projection_of(TOWN)
    border = maps.to_km(shapely.get_coordinates(shapely.segmentize(maps.outline, 1e-3)))
    assert sites.places.outline.contains(sites.inner.outline)
    assert sites.inner.outline.area == pytest.approx(sites.places.outline.area, rel=1e-3)
    if name != "town_32632.geojson":  # Its edges are straight in another plane.
        assert shapely.contains_xy(sites.places.outline, border).all()
        assert not shapely.intersects_xy(sites.inner.outline, border).any()


@pytest.mark.filterwarnings("ignore:the sites name no coordinate system")
def test_a_region_in_a_projected_plane():
    town = Region(INPUTS / "town_32632.geojson", planar=True)
    area = permitted_of(INPUTS / "town_32632.geojson", town).places.outline
    for name in ("town.geojson", "town.kml"):
        assert (area ^ permitted_of(INPUTS / name, town).places.outline).area < 1e-3 * area.area


def test_far_parts_of_a_region_are_cut_off_but_never_the_nearest():
    village = Region("SRID=4326;POINT (10 50)")
    maps = projection_of(village)
    sites = permitted_of("bbox=12,20,60,70", village)
    assert shapely.contains_xy(sites.places.outline, maps.to_km(np.array([[12, 50.017]]))).all()
    assert 0 < sites.inner.outline.area < 1e4


@pytest.mark.filterwarnings("ignore:.*far from the region")
def test_sites_move_with_the_maps():
    places, masts = [[0, 0], [10, 0], [100, 0]], [[5, 0], [100, 1], [-170, 5]]
    region = Region(places, geometry="points", planar=False)
    problem = on_own_maps(read_problem(region, {"balls": 3, "sites": masts}), ())[0]
    atlas = projection_of(problem.region)
    assert len(atlas.maps) == 2  # One mast serves the first two.
    assert atlas.to_degrees(problem.sites.listed).tolist() == masts
    gaps = np.linalg.norm(atlas.marks.points - problem.sites.listed[[0, 0, 1]], axis=1)
    assert gaps == pytest.approx([556.6, 556.6, 110.6], abs=0.1)


def test_a_region_of_sites_on_an_atlas():
    region = Region([[0, 0], [60, 0]], geometry="points", planar=False)
    problem = read_problem(region, {"balls": 2, "sites": "bbox=-5,1,65,2"})
    assert problem.sites.listed is None
    problem = on_own_maps(problem, ())[0]
    atlas, inner = projection_of(problem.region), problem.sites.inner.outline
    assert shapely.distance(inner, shapely.points(atlas.marks.points)) == pytest.approx(
        110.57, abs=0.01
    )
    assert (atlas.to_degrees(shapely.get_coordinates(inner))[:, 1] > 1).all()


def test_sites_put_a_bare_outline_on_the_ground():
    for name in ("towers.kml", "town.kml"):
        with pytest.warns(match="the sites are places on the Earth"):
            problem = task(INPUTS / "town_degrees.wkt", sites=INPUTS / name).problem
        assert projection_of(problem.region)
