"""Ids, what each centre serves, and the gaps, in results and in their exports."""

import csv
import json
import math

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from scipy.spatial.distance import cdist

import covering
from covering import InputError, Region
from covering.cli.main import main
from covering.tasks.printing import fields_of, rows_of

EARTH = pyproj.Geod(ellps="WGS84")
SUFFIXES = [".csv", ".geojson", ".kml", ".kmz", ".gpkg", ".shp", ".zip"]


def check(*arguments, **options):
    return covering.check(*arguments, jobs=1, **options)


def rows_in(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def served_by_sampling(samples, centers, radii):
    away = cdist(samples, centers)
    away[away > radii] = np.inf
    return np.bincount(away.argmin(axis=1), np.isfinite(away.min(axis=1)), len(centers))


@pytest.mark.parametrize("is_unequal", [False, True])
def test_each_place_is_served_by_the_nearest_centre_that_reaches_it(is_unequal):
    random = np.random.default_rng(0)
    centers = random.uniform(-0.1, 1.1, (20, 2)).round(3)
    centers[7] = centers[3]
    radii = random.uniform(0.03, 0.3, 20).round(3) if is_unequal else np.full(20, 0.17)
    area = shapely.box(0, 0, 1, 1) - shapely.Point(0.4, 0.5).buffer(0.2, quad_segs=200)
    grid = (np.mgrid[:600, :600].reshape(2, -1).T + 0.5) / 600
    expected = served_by_sampling(grid[shapely.contains_xy(area, *grid.T)], centers, radii)
    assert check(area, centers, radii=radii).served["area"] == pytest.approx(
        expected / 600**2, abs=1e-4
    )

    centers, radii = np.delete(centers, 7, axis=0), np.delete(radii, 7)
    line, dots = shapely.LineString(random.random((6, 2))), random.random((200, 2))
    along = shapely.get_coordinates(
        line.interpolate(np.arange(0.5, 20_000) / 20_000, normalized=True)
    )
    served = check(
        shapely.GeometryCollection([line, *shapely.points(dots)]), centers, radii=radii
    ).served
    expected = served_by_sampling(along, centers, radii) * line.length / 20_000
    assert served["length"] == pytest.approx(expected, abs=1e-3)
    assert served["points"].tolist() == served_by_sampling(dots, centers, radii).tolist()


def test_a_covering_shares_out_the_whole_area():
    centers = np.mgrid[0.5:6, 0.5:6].reshape(2, -1).T
    assert check("0,0,6,6", centers, 50).served["area"] == pytest.approx(np.ones(36), rel=1e-12)


def test_a_refuted_check_tells_the_share_of_the_weight():
    region = Region(np.array([(0, 0), (3, 4), (9, 9)]), geometry="points", weight=[1, 2, 5])
    result = check(region, [(0, 0)], 5)
    assert result.status == "refuted" and fields_of(result)["covered_share"] == 3 / 8
    assert {name: own.tolist() for name, own in result.served.items()} == {
        "weight": [3],
        "points": [2],
    }
    assert dict(rows_of(result, 1))["covered"].startswith("37.5% of the points' weight (3 of 8)")


def test_sites_keep_their_names_and_new_ids_clash_with_none(tmp_path):
    (tmp_path / "old.csv").write_text("name,x,y\nnew 1,1,1\n,8,8\n")
    (tmp_path / "sites.csv").write_text("name,x,y\nEdge,0,9\n=Hill,4,4\n,7,2\n")
    options = {"radius": 1, "keep": tmp_path / "old.csv", "jobs": 1, "starts": 1}
    free = covering.cover("0,0,9,9", add=2, **options)
    assert (free.ids, free.names) == (("new 1", "kept 2", "new 2", "new 3"), ("new 1", ""))
    listed = covering.cover("0,0,9,9", add=2, sites=tmp_path / "sites.csv", **options)
    assert listed.ids == ("new 1", "kept 2", "=Hill", "3")
    listed.save(tmp_path / "plan.csv")
    rows = rows_in(tmp_path / "plan.csv")
    assert list(rows[0]) == ["x", "y", "radius", "kept", "proved", "name", "id", "area"]
    assert rows[2]["id"] == "'=Hill" and float(rows[2]["area"]) == pytest.approx(math.pi)


@pytest.fixture(scope="module")
def estate(tmp_path_factory):
    """A field, a road and two pumps on the 180th meridian, and a mast in the field."""
    field = shapely.MultiPolygon(
        [shapely.box(179.9, 10, 180, 10.1), shapely.box(-180, 10, -179.9, 10.1)]
    )
    road = shapely.LineString([(179.95, 10.2), (-179.95, 10.2)])
    parts = [field, road, *shapely.points([(179.95, 10.3), (-179.95, 10.3)])]
    region = Region(shapely.GeometryCollection(parts), planar=False)
    return covering.cover(region, 1, radius="2km", sites=[(179.95, 10.05)], jobs=1)


def gaps_in(path):
    """Their kinds and geometries, as other programs read them."""
    if path.suffix == ".csv":
        rows = rows_in(path.with_name("plan-gaps.csv"))
        return [(row["gap"], shapely.from_wkt(row["WKT"])) for row in rows]
    files = sorted(path.parent.glob("plan-gap_*.shp")) if path.suffix == ".shp" else [path]
    if path.suffix == ".kmz":
        files = [f"/vsizip/{path}/doc.kml"]
    found = []
    for file in map(str, files):
        for layer, _ in pyogrio.list_layers(file):
            facts, _, shapes, columns = pyogrio.raw.read(file, layer=layer)
            kinds = dict(zip(facts["fields"], columns)).get("gap")
            if layer.endswith(("gap_areas", "gap_lines", "gap_points")):
                kinds = [layer.rpartition("_")[2][:-1]] * len(shapes)
            found += [
                pair
                for pair in zip(() if kinds is None else kinds, shapely.from_wkb(shapes))
                if pair[0]
            ]
    return found


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_gaps_are_exported_and_are_not_read_back_as_centres(estate, suffix, tmp_path):
    path = tmp_path / f"plan{suffix}"
    estate.save(path, gaps=True)
    gaps = gaps_in(path)
    areas, lines, dots = (
        [own for kind, own in gaps if kind == k] for k in ("area", "line", "point")
    )
    field = 2 * EARTH.geometry_area_perimeter(shapely.box(179.9, 10, 180, 10.1))[0]
    missed = sum(EARTH.geometry_area_perimeter(shapely.orient_polygons(own))[0] for own in areas)
    assert missed == pytest.approx(field - math.pi * 2000**2, rel=1e-4)
    road = EARTH.line_length([179.95, -179.95], [10.2, 10.2])
    assert sum(map(EARTH.geometry_length, lines)) == pytest.approx(road, rel=1e-4)
    assert max(own.length for own in lines) < 1
    assert sorted(round(own.x, 6) for own in dots) == [-179.95, 179.95]
    again = covering.cover(estate.region, add=0, keep=path, radius="2km", jobs=1)
    assert again.centers == pytest.approx(estate.centers) and again.ids == ("1",)


@pytest.mark.parametrize("suffix", [".json", *SUFFIXES])
def test_ids_outlast_an_export(suffix, tmp_path):
    region, options = Region("10,50,10.2,50.2", planar=False), {"radius": "1km", "starts": 1}
    first = covering.cover(region, 2, save=tmp_path / f"plan{suffix}", **options)
    assert first.served["area"] == pytest.approx([math.pi] * 2, rel=1e-6)
    second = covering.cover(region, add=1, keep=tmp_path / f"plan{suffix}", **options)
    assert second.ids == ("new 1", "new 2", "new 3")
    assert second.names == (("1", "2") if "km" in suffix else ())


def test_a_refuted_check_saves_its_gaps_and_a_proved_one_has_none(tmp_path):
    (tmp_path / "middle.csv").write_text("0.5,0.5\n")
    out = tmp_path / "out.geojson"
    words = f"check square --centers {tmp_path / 'middle.csv'} --jobs 1 --gaps -o {out}".split()
    assert main([*words, "--radius", "0.4"]) == 1
    center, gap = json.loads(out.read_text())["features"]
    assert center["properties"]["area"] == pytest.approx(0.16 * math.pi)
    assert gap["properties"]["area"] == pytest.approx(1 - 0.16 * math.pi)
    assert main(words) == 0
    assert len(json.loads(out.read_text())["features"]) == 1


def test_gaps_overwrite_no_input(tmp_path):
    (earlier := tmp_path / "plan-gaps.csv").write_text(text := "x,y\n0,0\n9,9\n")
    words = f"solve {earlier} --geometry points -m 1 --radius 1 --gaps -o {tmp_path / 'plan.csv'}"
    assert main(words.split()) == 2 and earlier.read_text() == text


def test_gaps_need_a_file_and_a_geometry(tmp_path):
    with pytest.raises(InputError, match="gaps are saved to"):
        check("square", [(0, 0)], 1).save(tmp_path / "result.json", gaps=True)
    with pytest.raises(InputError, match="two dimensions"):
        check("cube", [(0, 0, 0)], 1).save(tmp_path / "result.csv", gaps=True)
