"""Each site's radius and angle are read from every format that has attributes."""

import json
import math
import zipfile
from fractions import Fraction
from functools import partial

import numpy as np
import openpyxl
import pyogrio.raw
import pytest
import shapely

from covering import InputError, Region
from covering.tasks.copies import fixed_radii
from covering.tasks.sites import read_site_files

PLACES = [(10.02, 50.01), (10.07, 50.04), (10.04, 50.08)]
COLUMNS = {"name": ["Mill", "Dock", "Quay"], "reach": [1.1, 2, 0.35], "angle_deg": [90, -30, 12.5]}
RECORDS = [dict(zip(COLUMNS, row)) for row in zip(*COLUMNS.values())]
TABLE = [["lon", "lat", *COLUMNS], *([*at, *row.values()] for at, row in zip(PLACES, RECORDS))]
MILE = Fraction("1.609344")
TOWN, SQUARE = Region("bbox=10,50,10.1,50.1"), Region("square")
FIELD = Region(shapely.box(570_000, 5_540_000, 578_000, 5_552_000), crs=32632, planar=True)


def by_gdal(driver, path, **options):
    fields = [np.array(v, dtype=object if k == "name" else float) for k, v in COLUMNS.items()]
    options |= {"driver": driver, "geometry_type": "Point", "crs": "EPSG:4326"}
    points = shapely.to_wkb(shapely.points(PLACES))
    pyogrio.raw.write(str(path), points, fields, list(COLUMNS), **options)


def zipped(driver, inner, path):
    by_gdal(driver, path.with_name(inner))
    parts = list(path.parent.iterdir())
    with zipfile.ZipFile(path, "w") as archive:
        for part in parts:
            archive.write(part, part.name)


def delimited(separator, mark, path):
    lines = (separator.join(str(cell).replace(".", mark) for cell in row) for row in TABLE)
    path.write_text("\r\n".join(lines), encoding="utf-8-sig")


def by_openpyxl(path):
    book = openpyxl.Workbook()
    for row in TABLE:
        book.active.append(row)
    book.save(path)


def dumped(data):
    return lambda path: path.write_text(json.dumps(data))


ESRI = [{"attributes": r, "geometry": {"x": x, "y": y}} for (x, y), r in zip(PLACES, RECORDS)]
TOPO = [{"type": "Point", "coordinates": at, "properties": r} for at, r in zip(PLACES, RECORDS)]
WRITERS = {
    "csv": partial(delimited, ",", "."),
    "german.csv": partial(delimited, ";", ","),
    "tsv": partial(delimited, "\t", "."),
    "txt": partial(delimited, " ", "."),
    "wkt.csv": partial(by_gdal, "CSV", layer_options={"GEOMETRY": "AS_WKT"}),
    "xlsx": by_openpyxl,
    "geojson": partial(by_gdal, "GeoJSON"),
    "geojsonl": partial(by_gdal, "GeoJSONSeq"),
    "kml": partial(by_gdal, "KML"),
    "kmz": partial(zipped, "LIBKML", "doc.kml"),
    "gpx": partial(by_gdal, "GPX", dataset_options={"GPX_USE_EXTENSIONS": "YES"}),
    "gpkg": partial(by_gdal, "GPKG"),
    "shp": partial(by_gdal, "ESRI Shapefile"),
    "zip": partial(zipped, "ESRI Shapefile", "sites.shp"),
    "records.json": dumped([dict(zip(TABLE[0], row)) for row in TABLE[1:]]),
    "columns.json": dumped({column[0]: column[1:] for column in zip(*TABLE)}),
    "esri.json": dumped({"spatialReference": {"wkid": 4326}, "features": ESRI}),
    "topojson": dumped({"arcs": [], "objects": {"sites": {"geometries": TOPO}}}),
}


@pytest.fixture
def table(tmp_path):
    def table(text):
        (tmp_path / "sites.csv").write_text(text, encoding="utf-8")
        return tmp_path / "sites.csv"

    return table


def radii_of(source, region, radii):
    return list(fixed_radii(read_site_files(source, region, radii), region))


def angles_of(source, region=SQUARE):
    return [turn.angle for turn in read_site_files(source, region)[0].turns()]


@pytest.mark.filterwarnings("ignore:the column 'reach' is not used")
@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format_gives_exact_radii_and_angles(suffix, tmp_path):
    WRITERS[suffix](path := tmp_path / f"sites.{suffix}")
    assert radii_of(path, TOWN, "reach:mi") == [MILE * 11 / 10, MILE * 2, MILE * 35 / 100]
    assert angles_of(path, TOWN) == pytest.approx(np.radians(COLUMNS["angle_deg"]), abs=1e-11)
    with pytest.raises(InputError, match="there is no column 'power', only .*'reach'"):
        radii_of(path, TOWN, "power")


@pytest.mark.parametrize(
    ("text", "column", "kilometres"),
    [
        ("lon,lat,range\n10,50,2", "range", 2),
        ("lon,lat,range\n10,50,2000", "range:m", 2),
        ("lon,lat,Range (mi)\n10,50,2", "range", 2 * MILE),
        ("lon,lat,Range (mi)\n10,50,2", "Range (mi)", 2 * MILE),
        ("lon,lat,range_m\n10,50,2000", "RANGE_M", 2),
        ("lon,lat,range_m\n10,50,2", "range_m:km", 2),
        ("lon,lat,range\n10,50,500 m", "range:mi", Fraction(1, 2)),
        ("lon,lat,range,unit\n10,50,2,mi", "range", 2 * MILE),
        ("lon,lat,range\ndeg,deg,m\n10,50,2000", "range", 2),
        ("lon;lat;range\n10,0;50,0;1,500", "range", Fraction(3, 2)),
    ],
)
def test_the_unit_of_a_radius(table, text, column, kilometres):
    assert radii_of(table(text), TOWN, column) == [kilometres]


def test_a_projected_plane_has_its_own_unit(table):
    assert radii_of(table("x,y,range\n574000,5545000,900"), FIELD, "range") == [900]
    assert radii_of(table("x,y,range_km\n574000,5545000,2"), FIELD, "range_km") == [2000]


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("lon,lat,range\n10,50,2\n10,50.1,", "range", "line 3, column 'range': it is blank"),
        ("lon,lat,range\n10,50,far", "range", "line 2, column 'range': 'far' is not a number"),
        ("lon,lat,range\n10,50,-2", "range", "must be positive, not -2"),
        ("lon,lat,range\n10,50,2", "range:parsec", "'parsec' is not one of the units m, km"),
        ("lon,lat,range\n10,50,2km\n10,50.1,2", "range", "line 3: the radius has no unit"),
        ('lon,lat,range\n10.5,50.5,"1,500"', "range", "decimals or thousands"),
        ("lon;lat;range\n10,05;50,05;1.500", "range", "decimals or thousands"),
        ("lon,lat,range\n10.05,50.05,2,5", "range", "more cells than the header"),
        ("10,50", "range", "the centres have no named columns"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_a_bad_column_is_refused_with_its_place(table, text, column, cause):
    with pytest.raises(InputError, match=f"sites.csv: .*{cause}"):
        radii_of(table(text), TOWN, column)


@pytest.mark.parametrize("radii", [[0.1, "1/3"], "0.1,1/3", "0,1; 1/3", np.array(["0.1", "1/3"])])
def test_radii_may_be_a_list(radii):
    assert radii_of([(0, 0), (1, 1)], SQUARE, radii) == [Fraction(1, 10), Fraction(1, 3)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        f"x,y,angle\n0,0,{math.pi / 6}",
        "x,y,Angle (degrees)\n0,0,30",
        "x,y,angle [°]\n0,0,390",
        "x,y,angle\n0,0,30°",
        "x,y,angle\nm,m,deg\n0,0,30",
    ],
)
@pytest.mark.filterwarnings("ignore:.*skipped")
def test_the_unit_of_an_angle(table, text):
    assert angles_of(table(text)) == pytest.approx([math.pi / 6])


def test_angles_that_look_like_degrees_get_a_note(table):
    with pytest.warns(UserWarning, match="such as 45 are read as radians"):
        assert angles_of(table("x,y,angle\n0,0,45")) == pytest.approx([45 - 14 * math.pi])
