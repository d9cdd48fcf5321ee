"""Picking the features of a region's file by their attributes."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely

import covering
from covering import InputError, Region
from covering.cli.main import main
from covering.regions.region import points_of

INPUTS = Path(__file__).parents[2] / "inputs"
DISTRICTS = INPUTS / "districts.geojson"
QUILLBY = shapely.box(-30, 45, -29.9, 45.05)
FIELDS = [("Åby", 7, shapely.box(1, 1, 2, 2)), ("Low Moor", 8, shapely.box(3, 1, 5, 2))]
FIELDS += [("High Moor", 8, shapely.box(6, 1, 10, 2))]


def area(source, where):
    """The fields have the areas 1, 2 and 4, so the sum tells which were picked."""
    return points_of(Region(source, where=where, planar=True)).outline.area


def as_geojson(fields=FIELDS):
    features = [
        {"id": k, "properties": {"name": name, "zone": zone}, "geometry": box.__geo_interface__}
        for k, (name, zone, box) in enumerate(fields)
    ]
    return {"type": "FeatureCollection", "features": features}


def as_esri():
    features = [
        {"attributes": {"name": n, "zone": z}, "geometry": {"rings": [box.exterior.coords[::-1]]}}
        for n, z, box in FIELDS
    ]
    return json.dumps({"features": features})


def as_topojson():
    shapes = [
        {"type": "Polygon", "arcs": [[k]], "properties": {"name": name, "zone": zone}}
        for k, (name, zone, _) in enumerate(FIELDS)
    ]
    objects = {"fields": {"type": "GeometryCollection", "geometries": shapes}}
    return json.dumps({"objects": objects, "arcs": [box.exterior.coords[:] for *_, box in FIELDS]})


def as_kml():
    placemarks = (
        f"<Placemark><name>{name}</name><ExtendedData><Data name='zone'><value>{zone}</value>"
        "</Data></ExtendedData><Polygon><outerBoundaryIs><LinearRing><coordinates>"
        + " ".join(f"{x},{y}" for x, y in box.exterior.coords)
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
        for name, zone, box in FIELDS
    )
    return f"<kml><Document>{''.join(placemarks)}</Document></kml>"


def as_vertices(named_rows):
    rows = (
        f"{name if k < named_rows else ''},{zone if k < named_rows else ''},{x},{y}"
        for name, zone, box in FIELDS
        for k, (x, y) in enumerate(box.exterior.coords[:4])
    )
    return "\n".join(["name,zone,x,y", *rows])


TEXTS = {
    "a.geojson": json.dumps(as_geojson()),
    "esri.json": as_esri(),
    "a.topojson": as_topojson(),
    "a.kml": as_kml(),
    "wkt.csv": "\n".join(["name,zone,WKT", *(f'{n},{z},"{box.wkt}"' for n, z, box in FIELDS)]),
    "vertices.csv": as_vertices(4),
    "named_once.csv": as_vertices(1),
}


@pytest.mark.filterwarnings("ignore:.*names of separate rings")
@pytest.mark.parametrize("name", [*TEXTS, "a.shp", "a.gpkg"])
def test_every_format_with_attributes(name, tmp_path):
    path = tmp_path / name
    if name in TEXTS:
        path.write_text(TEXTS[name], encoding="utf-8")
    else:
        names, zones, boxes = zip(*FIELDS)
        columns = [np.array(names, dtype=object), np.array(zones, dtype=float)]
        options = {"geometry_type": "Polygon", "crs": "EPSG:4326", "encoding": "UTF-8"}
        write = pytest.importorskip("pyogrio.raw").write
        write(str(path), shapely.to_wkb(boxes), columns, ["name", "zone"], **options)
    assert area(path, "name=Åby") == 1
    assert area(path, "ZONE=8") == 6
    assert area(path, ["name=Åby", "name=High Moor"]) == 5
    assert area(path, {"zone": 8, "name": ["Åby", "Low Moor"]}) == 2
    with pytest.raises(InputError, match="no attribute 'title', only .*'name', 'zone'"):
        area(path, "title=Åby")


@pytest.mark.parametrize(
    "where",
    [
        "name=åby",
        "name=A\u030aby",
        " \"name\" = 'Åby' ",
        "zone=7.0",
        "zone=07",
        "id=0",
        {"zone": 7},
    ],
)
def test_spellings(where):
    assert area(as_geojson(), where) == 1


def test_a_ring_whose_rows_spell_its_name_differently(tmp_path):
    text = as_vertices(4).replace("Low Moor,8,3", "LOW MOOR,8,3")
    (path := tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert area(path, "name=Low Moor") == 2


def test_a_variant_that_is_left_out_is_named():
    fields = [("ÅBY", 1, shapely.box(0, 5, 3, 6)), *FIELDS]
    with pytest.warns(UserWarning, match="leaves out the features with 'ÅBY'"):
        assert area(as_geojson(fields), "name=Åby") == 1


@pytest.mark.parametrize(
    ("source", "where", "cause"),
    [
        (DISTRICTS, "NAME=Quilby", "near values are 'Quillby'$"),
        (DISTRICTS, "NAME=__import__('os')", "the values are 'Marrow', 'Quillby'"),
        (as_geojson(), "name=moor", "near values are 'Low Moor', 'High Moor'"),
        (as_geojson(), ["name=Åby", "zone=8"], "no feature has all of name=Åby and zone=8"),
        (DISTRICTS, "Quillby", "takes NAME=VALUE"),
        (DISTRICTS, "NAME!=Quillby", "takes NAME=VALUE"),
        (DISTRICTS, {"NAME": []}, "picks nothing"),
        ("disk", "a=b", "a formula has none"),
        (QUILLBY, "a=b", "this outline has none"),
        (Region(QUILLBY), "a=b", "a Region that has been read has none"),
    ],
)
def test_refusals(source, where, cause):
    with pytest.raises(InputError, match=cause):
        Region(source, where=where)


def test_a_district_is_covered_as_its_own_file_is(tmp_path):
    options = {"radius": "3km", "starts": 2, "jobs": 1}
    picked = covering.cover(DISTRICTS, where="NAME=Quillby", **options)
    alone = covering.cover(QUILLBY.__geo_interface__, **options)
    assert picked.proved and picked.centers.tolist() == alone.centers.tolist()
    assert covering.check(DISTRICTS, picked, "3km", where="NAME=Quillby").proved
    assert not covering.check(DISTRICTS, picked, "3km").proved
    picked.save(tmp_path / "plan.json")
    assert covering.load(tmp_path / "plan.json").region.name == "districts (NAME=Quillby)"
    (swept,) = covering.sweep(DISTRICTS, [1], where="NAME=Quillby", jobs=1)
    assert swept.radius < 5


def test_a_toml_file_picks_from_its_region_only(tmp_path):
    (tmp_path / "a.geojson").write_text(TEXTS["a.geojson"])
    lines = ['region = "a.geojson"', "where = {zone = 8}", "without = [[3,1],[4,1],[4,2],[3,2]]"]
    (tmp_path / "job.toml").write_text("\n".join(lines))
    assert area(tmp_path / "job.toml", None) == 5


@pytest.mark.parametrize(
    "line",
    [
        "solve {} -m 1 --jobs 1",
        "solve {} -m 1..2 --starts 1 --jobs 1",
        "check {} --centers site.csv --radius 5km --jobs 1",
        "plot {} -o picture.png",
        "distance {} --point=-29,45",
        "prove x<=-29.9 --on {} --planar",
        "minimize x+y --on {} --planar",
    ],
)
def test_every_command(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("site.csv").write_text("lon,lat\n-29.95,45.025\n")
    words = [word.format(DISTRICTS) for word in line.split()]
    assert main([*words, "--where", "NAME=Quillby"]) == 0
    assert main([*words, "--where", "NAME=Nowhere"]) == 2
    assert "'Marrow', 'Quillby'" in capsys.readouterr().err
