"""A reader gives the features that the file holds, or says what it does otherwise."""

import io
import json
import shutil
import sqlite3
import struct
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio.raw
import pyproj
import pytest
import shapely

import covering
from covering import InputError, Region
from covering.regions.formats.centers import read_centers, read_sites
from covering.regions.region import points_of, projection_of, unit_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

INPUTS = Path(__file__).parents[2] / "inputs"
TOWN = Region("bbox=-30,45,-29.9,45.05")
HORNS = [[-29.975, 45.025], [-29.925, 45.025]]
SQUARE = {"type": "Polygon", "coordinates": [[[10, 50], [11, 50], [11, 51], [10, 51], [10, 50]]]}
BOX = shapely.box(10, 50, 11, 51)
KML_BOX = (
    "<Polygon><outerBoundaryIs><LinearRing><coordinates>10,50 11,50 11,51 10,51 10,50"
    "</coordinates></LinearRing></outerBoundaryIs></Polygon>"
)


def outline(description):
    return projection_of(Region(description)).outline


def points(source):
    return np.array(read_sites(source, TOWN).points, dtype=float).tolist()


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file"):
        if isinstance(content, dict):
            with zipfile.ZipFile(tmp_path / name, "w") as archive:
                for member, data in content.items():
                    archive.writestr(member, data)
        else:
            (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return save


def members_of(source):
    with zipfile.ZipFile(source) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(*rows, **cells):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, (value, style) in cells.items():
        book.active[place], book.active[place].number_format = value, style
    book.save(data)
    return members_of(data)


def test_a_line_of_a_description_is_no_comment():
    result = covering.check(INPUTS / "remark_with_hash.kml", INPUTS / "east.csv", jobs=1)
    farthest = pyproj.Geod(ellps="WGS84").inv(11.25, 50.5, 10, 50)[2] / 1000
    assert result.radius == pytest.approx(farthest, rel=1e-3)


def test_angles_that_excel_took_for_times():
    expected = shapely.box(10.05, 50.025, 10.55, 50.525)
    assert outline(INPUTS / "angles_as_times.xlsx").equals(expected)
    assert outline(INPUTS / "angles.csv").equals(expected)


@pytest.mark.parametrize(
    "style",
    ["[h]:mm:ss", "h:mm", "mm:ss.0", "[$-F400]h:mm:ss\\ AM/PM", "[h]°mm'ss\\\"", '[hh]"° "mm"′"'],
)
def test_times_in_any_format(saved, style):
    cells = {"A2": ((45 + 1 / 60 + 30.9 / 3600) / 24, style), "B2": (10.05, '0.00" deg"')}
    assert points(saved(workbook(["lat", "lon"], **cells))) == [[10.05, 45.02525]]


def test_times_readings_remarks_and_repeats_in_opendocument(saved):
    def row(cells, repeats=1):
        return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'

    def cell(attributes, inside=""):
        return f"<table:table-cell {attributes}>{inside}</table:table-cell>"

    ruby = "<text:ruby><text:ruby-base>緯度</text:ruby-base><text:ruby-text>イド</text:ruby-text>"
    remark = "<office:annotation><text:p>lat</text:p></office:annotation>"
    rows = [
        row(cell("", f"<text:p>{ruby}</text:ruby></text:p>") + cell("", f"{remark}<p>経度</p>")),
        row(cell('value-type="time" time-value="PT50H01M30S" number-columns-repeated="2"'), 2),
        row(cell('table:number-columns-repeated="16384"'), 1_048_000),
    ]
    content = f'<document><table:table table:name="a">{"".join(rows)}</table:table></document>'
    assert points(saved({"content.xml": content})) == [[50.025, 50.025]] * 2


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"A3": (45787, "d-mmm"), "B3": (10, "0")}, "row 3: 'date 45787' is not a number"),
        ({"A3": ("=A2", "0"), "B3": ("=B2", "0")}, "row 3: '=formula without a value'"),
    ],
)
def test_cells_that_have_lost_their_number(saved, cells, cause):
    with pytest.raises(InputError, match=cause):
        points(saved(workbook(["lat", "lon"], [45, 10], **cells)))


def test_phonetic_readings_are_not_part_of_a_heading():
    expected = shapely.box(139.6, 35.6, 139.9, 35.8)
    assert outline(INPUTS / "headings_with_furigana.xlsx").equals(expected)


def test_a_cell_far_to_the_right_costs_no_row(saved):
    assert len(points(INPUTS / "late_remark.xlsx")) == 6000
    assert points(saved(workbook(["x", "y"], [1, 2], XFD2=(7, "0")))) == [[1, 2]]


def test_a_strict_workbook(saved):
    usual, strict = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
    members = workbook(["lon", "lat"], *HORNS)
    assert points(saved({n: data.replace(usual, strict) for n, data in members.items()})) == HORNS


def test_arcs_are_refused_and_not_cut_off():
    with pytest.raises(InputError, match="curves are not read"):
        covering.check(Region(INPUTS / "round_pond.gpkg", planar=True), INPUTS / "rim.csv")


def test_a_curve_polygon_without_arcs_is_read(tmp_path):
    path = shutil.copyfile(INPUTS / "round_pond.gpkg", tmp_path / "a.gpkg")
    blob = b"GP\0\1" + struct.pack("<iBII", 32632, 1, 10, 1) + BOX.exterior.wkb
    with closing(sqlite3.connect(path)) as database, database:
        triggers = database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        for (name,) in triggers.fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        database.execute("UPDATE curve SET geom = ?", [blob])
    assert points_of(Region(path, planar=True)).outline.equals(BOX)


@pytest.mark.parametrize(
    "text",
    [
        "GEOMETRYCOLLECTION (POLYGON ((0 0, 1 0, 1 1, 0 0)), CIRCULARSTRING (0 0, 1 1, 2 0))",
        "CircularString (0 0, 1 1, 2 0)",
        struct.pack("<BIIBII6d", 1, 7, 1, 1, 8, 3, 0, 0, 1, 1, 2, 0).hex(),
        {"curveRings": [[[0, 0], {"c": [[0, 0], [1, 1]]}]]},
    ],
)
def test_curves(text):
    with pytest.raises(InputError, match="curves are not read"):
        Region(text)


def test_what_a_tour_or_a_remark_holds_is_no_feature(saved):
    assert points(INPUTS / "tour.kml") == [[10.2, 50.5]]
    point = "<Point><coordinates>1,2</coordinates></Point>"
    remark = f"<description>{point}<![CDATA[<!ENTITY a> b:c='d']]></description>"
    assert points(saved(f"# Mine\n<kml><Placemark>{remark}{point}</Placemark></kml>")) == [[1, 2]]


def test_links_within_a_kmz(saved):
    assert outline(INPUTS / "linked_layers.kmz").equals(BOX)
    link = "<NetworkLink><Link><href>{}</href></Link></NetworkLink>".format
    members = {
        "doc.kml": f"<kml>{link('a%20b/c.kml')}</kml>",
        "a b/c.kml": f"<kml>{link('../doc.kml')}{link('d.kml')}{link('d.kml')}</kml>",
        "a b/d.kml": "<Placemark><Point><coordinates>1,2</coordinates></Point></Placemark>",
    }
    assert points(saved(members)) == [[1, 2]]


def test_a_link_never_leaves_the_kmz(saved):
    beside = saved(f"<Placemark>{KML_BOX}</Placemark>", "beside.kml")
    for href in (beside, "../beside.kml", "beside.kml"):
        text = f"<kml><NetworkLink><Link><href>{href}</href></Link></NetworkLink></kml>"
        with pytest.warns(match="not opened"), pytest.raises(InputError, match="no Polygon"):
            Region(saved({"doc.kml": text}))


@pytest.mark.parametrize("form", ["EPSG:4720", pyproj.CRS(4720).to_wkt("WKT1_ESRI")])
def test_degrees_in_any_spelling(form):
    with pytest.warns(match="crossing the 180th"):
        region = Region([(179, -17), (-179, -17), (-179, -16), (179, -16)], crs=form)
    assert projection_of(region).outline.area == pytest.approx(2, rel=1e-3)
    assert unit_of(Region("0,0,1,1", crs=form, planar=True)) == "degree"


def saved_in(code, place, path):
    x, y = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(*place)
    field = Region(shapely.box(x - 9, y - 9, x + 9, y + 9), crs=code, planar=True)
    covering.check(field, [(x, y)], jobs=1).save(path)
    return field, (x, y)


def test_a_system_that_esri_s_wkt_would_move(tmp_path):
    _, center = saved_in(9311, (-100, 40), tmp_path / "a.shp")
    crs = pyogrio.read_info(tmp_path / "a.shp")["crs"]
    convert = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform
    assert convert(*center) == pytest.approx((-100, 40), abs=1e-6)


def test_a_system_that_esri_s_wkt_lacks(tmp_path):
    with pytest.warns(match="cannot state EPSG:5516"):
        field, center = saved_in(5516, (15, 50), tmp_path / "a.shp")
    assert pyproj.CRS((tmp_path / "a.prj").read_text(encoding="utf-8")).to_epsg() == 5516
    assert read_sites(tmp_path / "a.shp", field).are_on_earth
    assert np.array(read_centers(tmp_path / "a.shp", field), float)[0] == pytest.approx(center)


@pytest.mark.parametrize(
    "data",
    [
        [{"lon": 1, "lat": 2, "rings": 3, "paths": ["a"], "geometryType": "Point"}],
        {"spatialReference": {"wkid": 4326}, "sites": [{"lon": 1, "lat": 2}]},
        [{"attributes": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}],
        {"spatialReference": {}, "features": [{"type": "Point", "coordinates": [1, 2]}]},
    ],
)
def test_other_json_may_have_esri_s_keys(data):
    assert points(data) == [[1, 2]]


def test_an_esri_hole_that_leaves_its_shell_is_noted():
    shell, hole = [[0, 0], [0, 4], [4, 4], [4, 0]], [[-1, 1], [2, 1], [2, 2], [-1, 2]]
    with pytest.warns(match="runs as a hole"):
        assert points_of(Region({"rings": [shell, hole, []]})).outline.area == 17


def test_a_last_column_without_a_heading_may_name_the_rings(saved):
    text = "x,y\n0,0,A\n2,0,A\n2,2,A\n5,0,B\n7,0,B\n7,2,B"
    with pytest.warns(match="names of separate rings"):
        assert points_of(Region(saved(text))).outline.area == 4


def test_named_sites_as_an_outline():
    with pytest.warns(match="4 named sites are joined into a polygon"):
        Region(INPUTS / "shops.csv")


def test_text_that_is_cut_in_the_middle_of_a_letter():
    assert outline(INPUTS / "cut_field_name.zip").equals(BOX)


def test_a_checksum_is_no_geometry():
    rows = (INPUTS / "with_checksums.csv").read_text().split()[1:]
    expected = [[float(cell) for cell in row.split(",")[1::-1]] for row in rows]
    assert points(INPUTS / "with_checksums.csv") == expected


@pytest.mark.parametrize(
    ("name", "first"),
    [("esri_sites.json", "Mill"), ("horns.gpx", "Mill"), ("horns_fixed.txt", "OLD MILL")],
)
def test_ordinary_site_lists(name, first):
    sites = read_sites(INPUTS / name, TOWN)
    assert points(sites) == HORNS and sites.names[0] == first and sites.are_on_earth


def test_esri_s_outlines():
    assert outline(INPUTS / "esri.json").equals(shapely.box(-30, 45, -29.9, 45.05))
    envelope = {"xmin": 10, "ymin": 50, "xmax": 11, "ymax": 51, "spatialReference": {"wkid": 4326}}
    assert outline(envelope).equals(BOX)


def test_a_latitude_that_rounding_put_beyond_the_pole():
    pole = -90.00000000000001
    region = Region(
        {"type": "Polygon", "coordinates": [[[0, -80], [0, pole], [9, pole], [9, -80]]]}
    )
    assert projection_of(region).outline.equals(shapely.box(0, -90, 9, -80))
    assert read_centers([(0, pole)], region) == read_centers([(0, -90)], region)
    with pytest.raises(InputError, match="cannot be a longitude and a latitude"):
        Region("bbox=0,-90.001,9,-80")


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (json.dumps({"features": [{"geometry": None}, SQUARE]}), "a feature without geometry"),
        (json.dumps({"features": [SQUARE], "exceededTransferLimit": True}), "left features out"),
        (f'{{"features": [], "features": [{json.dumps(SQUARE)}]}}', "repeats the key 'features'"),
        (f"<kml><Placemark/><Placemark>{KML_BOX}</Placemark></kml>", "without geometry"),
        (f"<kml><Placemark><gx:Track/>{KML_BOX}</Placemark></kml>", "a Track"),
        (dict.fromkeys(("a.kml", "b.kml"), f"<Placemark>{KML_BOX}</Placemark>"), "read: 'b.kml'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_an_outline_leaves_out_is_noted(saved, content, note):
    with pytest.warns(match=note):
        assert outline(saved(content)).equals(BOX)


@pytest.mark.parametrize(
    ("text", "note", "expected"),
    [
        (f"POINT (1 2)\n{BOX}\n{BOX}", "left out: 2 Polygons", [[1, 2]]),
        ("name,x,y\n#Mill,3,4\nDock,1,2", "skipped as a comment.*line 2", [[1, 2]]),
        ("name,x,y\n#1 Mill,3,4\nDock,1,2", "line 2 .* read as points", [[3, 4], [1, 2]]),
        ("name,x,y\nMill,unknown,unknown\nDock,1,2", "line 2 has words", [[1, 2]]),
        ('x,y,owner\n1,2,"\n3,4,"', "line 3 .* within a quote", [[1, 2]]),
        ('"x" "y"\n"1" 1.5 2\n"2" 3.5 4', "one cell short", [[1.5, 2], [3.5, 4]]),
        ("x,y\n1,2,0", "beyond column 2, as on line 2", [[1, 2]]),
        ("x,y\n1,2,0\n2,4,0", "beyond column 2", [[1, 2], [2, 4]]),
        ("x y\n5 2 7\n3 4 9", "beyond column 2", [[5, 2], [3, 4]]),
        ("x;y\n5;2;7;8", "beyond column 2", [[5, 2]]),
        ("name,x,y\nMill,1,2,0\nDock,3,4,0", "beyond column 3", [[1, 2], [3, 4]]),
        ("name,x,y\nMill,1.5,2,30\nDock,3,4", "beyond column 3", [[1.5, 2], [3, 4]]),
        ("Survey,3,4\nname,x,y\nDock,1,2", "line 1 stands above", [[3, 4], [1, 2]]),
    ],
)
def test_doubtful_rows_are_noted(saved, text, note, expected):
    with pytest.warns(match=note):
        assert points(saved(text)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,x,y\nPlot 5, 7,1.5,2.5\nDock,1.5,2.5", "line 2: more cells"),
        ("name x y\nMast 7 1.5 2.5\nOld dock 8 1.5 2.5", "line 2: more cells"),
        ("name,x,y\nPlot, 7,1.5,2.5\nLane, 8,1.5,2.5", "line 2: more cells"),
        ("x,y\n1,2\n1,5,2", "line 3: .*is a comma a decimal mark"),
        ("x,y\n0,5,1,5\n2,5,1,5", "line 2: .*is a comma a decimal mark"),
        ("lat  lon\n50 01 30 10 03 00", "line 2: more numbers"),
        ('name,x,y\n"Mill,1,2\nDock,3,4\n"Pier",5,6', "line 2"),
        ("name,x,y\nMill,1\nDock,3,4", "line 2: a coordinate is missing"),
        ("name,x,y\nMill,-,-\nDock,3,4", "line 2: '-' is not a number"),
        ("x,y\n(1.5),(2.5)\n3,4", "line 2"),
        ("name,WKT\nMill,\nDock,POINT (3 4)", "line 2: the geometry is missing"),
        (shapely.Point(1, 2).wkb_hex * 2, "goes on after its geometry"),
        ("<Placemark><Point><coordinates>1,2 3,4</coordinates></Point></Placemark>", "several"),
        ('<gpx><wpt lat="45" lon="W29.9"/></gpx>', "'W29.9' is not a number"),
    ],
)
def test_rows_that_cannot_be_read_in_one_way(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        points(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "% x y z\n1.5 2.5 0\n3.5 4.5 0",
        "// x y z\n1.5 2.5 0\n3.5 4.5 0",
        "Survey of 12 May 2020\nx y\n1.5 2.5 new\n3.5 4.5 old",
        "x,y,name\n1.5,2.5,Mill, east\n3.5,4.5,Dock",
        "  x  |  y\n-----+-----\n 1.5 | 2.5\n 3.5 | 4.5\n(2 rows)",
        "Mast 1    1.5  2.5\nOld dock  3.5  4.5",
        "Sites\n\nname      x    y  remark\nMast 1  1.5  2.5  built in 1990\nDock    3.5  4.5",
        "       name    x    y\n0    Mast 1  1.5  2.5\n1  Old Dock  3.5  4.5",
        "name   height  x    y\nMill           1.5  2.5\nDock   12      3.5  4.5",
        "lon        lat\n---------  ---------\n1 30 00    2 30 00\n3 30 00    4 30 00",
    ],
)
def test_columns_of_fixed_width(saved, text):
    assert points(saved(text)) == [[1.5, 2.5], [3.5, 4.5]]


def test_a_measure_is_no_height(saved):
    with pytest.raises(InputError, match="2 coordinates"):
        read_sites(saved("POINT M (1 2 3)"), Region("cube"))


def test_the_files_of_a_shapefile_must_agree(tmp_path):
    geometries, names = shapely.to_wkb(shapely.points(HORNS)), [np.array(["a", "b"], dtype=object)]
    path = tmp_path / "a.shp"
    pyogrio.raw.write(
        str(path), geometries, names, ["name"], geometry_type="Point", crs="EPSG:4326"
    )
    table = path.with_suffix(".dbf").read_bytes()
    path.with_suffix(".dbf").write_bytes(table[:4] + b"\1" + table[5:])
    with pytest.raises(InputError, match="lists 2 shapes, but the .dbf file 1"):
        points(path)
    path.with_suffix(".dbf").write_bytes(table.replace(b" b ", b"*b "))
    with pytest.warns(match="1 of the shapes as deleted"):
        assert points(path) == HORNS[:1]


@pytest.mark.parametrize(
    "text", ['"570,000","5,540,000"', "570.000;5.540.000", "570.000 5.540.000,0"]
)
def test_a_mark_for_thousands_holds_for_the_whole_table(saved, text):
    assert points(saved(text)) == [[570_000, 5_540_000]]
    with pytest.raises(InputError, match="marks decimals in 1,5, but thousands"):
        points(saved("1,5;5,540,000"))


def test_the_system_of_ewkt_is_no_cell(saved):
    sites = read_sites(saved("Masts\nSRID=3857;POINT (1 2)\nSRID=3857;POINT (3 4)"), TOWN)
    assert sites.labels == ("EPSG:3857",) * 2


def test_a_sheet_of_angles_is_no_sheet_of_remarks(tmp_path):
    book = openpyxl.Workbook()
    for sheet, row in ((book.active, ["45 01 30", "10 03 00"]), (book.create_sheet(), [45, 10])):
        sheet.append(["lat", "lon"])
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="2 layers hold points"):
        points(tmp_path / "a.xlsx")


def test_a_geopackage_under_any_name(tmp_path):
    assert outline(shutil.copyfile(INPUTS / "town.gpkg", tmp_path / "a")).area == pytest.approx(
        0.01
    )


def test_crowded_outlines():
    at = np.arange(600)
    lattice = [*shapely.box(at, 0, at + 0.5, 600), *shapely.box(0, at, 600, at + 0.5)]
    with pytest.raises(InputError, match="edges cross more than"):
        Region(shapely.MultiPolygon(lattice))
    heap = shapely.buffer(
        shapely.points(np.random.default_rng(0).random((900, 2))), 0.5, quad_segs=2
    )
    united = points_of(Region(shapely.MultiPolygon(list(heap)))).outline
    assert (united ^ shapely.union_all(heap)).area < 1e-12


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: "1,2" + "\n" * 2_000_001 + "3,4", "more lines"),
        (lambda: "[" + "0," * 20_000_000 + "0]", "more JSON values"),
        (lambda: "<kml>" + "<a/>" * 20_000_000 + "</kml>", "more XML elements"),
        (lambda: "<kml>" + "<Placemark/>" * 1_000_001 + "</kml>", "more features"),
        (lambda: "<kml>" + "<Folder>" * 1000, "nests too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        points(saved(content()))


def test_sites_along_a_line_are_no_outline():
    with pytest.raises(InputError, match="not an outline|no area"):
        Region(INPUTS / "with_checksums.csv")
