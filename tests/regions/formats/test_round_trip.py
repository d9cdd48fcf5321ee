"""Random outlines and sites, written by other programs with awkward text, are read back."""

import csv
import json
import random
import zipfile
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np
import openpyxl
import pyogrio.raw
import pytest
import shapely
from shapely.geometry import mapping

from covering import Region
from covering.regions.formats.centers import read_sites
from covering.regions.region import points_of

SEEDS = range(8)
ELSEWHERE = shapely.box(7, 7, 8, 8)
AWKWARD = [
    *("#1 west", "# a remark", "// a remark", "% 5", "Mast 1 # 2", "```", "sep=;", "#N/A"),
    *('"', '12" pipe', '"quoted", twice', "it's", "a,b", "a;b;c", "a|b", "a\tb", "(", "]", "\\"),
    *("<b>bold</b>", "]]>", "<!ENTITY a>", "&amp;", "x <= 1", '{"a": [1]}', '"arcs"', ' a:b="c"'),
    "<Placemark><Point><coordinates>7,7</coordinates></Point></Placemark>",
    *(ELSEWHERE.wkt, ELSEWHERE.centroid.wkt, ELSEWHERE.centroid.wkb_hex, "a;POINT (7 7);b"),
    *("7", "7.5", "7,7", "7.5, 7.5", "7 7", "a,7,7,b", "7°30'N 7°30'E", "lat", "lon", "x,y"),
    *("Łąka", "Широта", "行政区", "서울", "الرياض", "😀", ""),
]


class Item(NamedTuple):
    geometry: shapely.Geometry
    name: str
    description: str


def awkward(choice):
    lines = choice.choices(AWKWARD, k=choice.choice([1, 1, 1, 2, 3, 25]))
    return choice.choice(["\n", " "]).join(lines)


def star(choice, center, size):
    count = choice.randint(5, 9)
    angles = 2 * np.pi * (np.arange(count) + choice.random()) / count
    reach = size * np.array([[choice.uniform(0.6, 1)] for _ in angles])
    return (center + reach * np.column_stack([np.cos(angles), np.sin(angles)])).round(6)


def items_of(kind, choice):
    """Sites; one ring's vertices; or polygons, with holes and with several parts."""
    center = np.array([choice.uniform(-170, 160), choice.uniform(-70, 70)]).round(6)
    geometries = list(shapely.points(star(choice, center, 1)))
    if kind == "sites":
        geometries = geometries[: choice.randint(1, 9)]
    if kind == "polygons":
        parts = [
            shapely.Polygon(star(choice, at, 1), [star(choice, at, 0.2)][: choice.randint(0, 1)])
            for at in center + [[0, 0], [3, 0], [6, 0], [9, 0]]
        ]
        geometries = [shapely.MultiPolygon(parts[:2]), *parts[2:]][choice.randint(0, 2) :]
    return [Item(geometry, awkward(choice), awkward(choice)) for geometry in geometries]


def by_gdal(driver, path, items, choice):
    fields = [np.array(texts, dtype=object) for texts in list(zip(*items))[1:]]
    if driver == "LIBKML":  # It writes XML that is not valid, for a text that holds this.
        fields = [np.char.replace(field.astype(str), "]]>", "").astype(object) for field in fields]
    is_points = items[0].geometry.geom_type == "Point"
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb([item.geometry for item in items]),
        fields,
        ["name", "desc" if driver in ("GPX", "ESRI Shapefile") else "description"],
        driver=driver,
        geometry_type="Point" if is_points else "MultiPolygon",
        promote_to_multi=not is_points,
        crs="EPSG:4326",
        layer_options={"GEOMETRY": "AS_WKT"} if driver == "CSV" else None,
    )


def zipped_shapefile(path, items, choice):
    by_gdal("ESRI Shapefile", path.with_suffix(".shp"), items, choice)
    parts = [path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg")]
    with zipfile.ZipFile(path, "w") as archive:
        for part in parts:
            archive.write(part, part.name)


def table_of(items, choice, *, as_geometry=False):
    columns = {"name": [i.name for i in items], "description": [i.description for i in items]}
    if as_geometry or items[0].geometry.geom_type != "Point":
        form = choice.choice(["wkt", "wkb_hex"])
        columns["geometry"] = [getattr(item.geometry, form) for item in items]
    else:
        columns |= {"lon": [i.geometry.x for i in items], "lat": [i.geometry.y for i in items]}
    header = choice.sample(list(columns), len(columns))
    return [header, *zip(*(columns[heading] for heading in header))]


def delimited(separator, path, items, choice, **options):
    table = table_of(items, choice, **options)
    # Unless it is quoted, a line that starts with # is a comment.
    is_plain = not any(str(row[0]).lstrip().startswith(("#", "%", "//")) for row in table)
    quoting = csv.QUOTE_MINIMAL if is_plain else csv.QUOTE_NONNUMERIC
    encoding = choice.choice(["utf-8", "utf-8-sig", "utf-16"])
    with open(path, "w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator, quoting=quoting).writerows(table)


def fixed_width(path, items, choice):
    header, *rows = table_of(items, choice)
    rows = [[" ".join(str(cell).split())[:60] for cell in row] for row in rows]
    rows = [[f"{number}.", *row] for number, row in enumerate(rows)]
    widths = [max(4, *map(len, column)) for column in zip(["no", *header], *rows)]
    table = [["no", *header], ["-" * width for width in widths], *rows]
    lines = (" ".join(map(str.ljust, row, widths)) for row in table)
    path.write_text("\n".join(lines), encoding="utf-8")


def by_openpyxl(path, items, choice):
    book = openpyxl.Workbook()
    for row in table_of(items, choice):
        book.active.append(row)
    book.save(path)


def sheet_by_gdal(path, items, choice):
    header, *rows = table_of(items, choice)
    columns = [np.array(c, dtype=object if isinstance(c[0], str) else float) for c in zip(*rows)]
    pyogrio.raw.write(str(path), None, columns, header)


def kml(path, items, choice):
    """GDAL would not leave the lines of a description as they are."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    for geometry, name, description in items:
        placemark = SubElement(root, "Placemark")
        SubElement(placemark, "name").text = name
        SubElement(placemark, "description").text = description
        parts = SubElement(placemark, "MultiGeometry")
        for part in shapely.get_parts(geometry):
            element = SubElement(parts, part.geom_type)
            lines = [] if part.geom_type == "Polygon" else [(element, part)]
            for number, ring in enumerate(shapely.get_rings(part)):
                side = SubElement(element, "innerBoundaryIs" if number else "outerBoundaryIs")
                lines.append((SubElement(side, "LinearRing"), ring))
            for parent, line in lines:
                text = " ".join(f"{x!r},{y!r}" for x, y in line.coords)
                SubElement(parent, "coordinates").text = text
    ElementTree(root).write(path, encoding=choice.choice(["utf-8", "utf-16"]), xml_declaration=True)


def dump(path, data, choice):
    options = {"indent": choice.choice([None, 1]), "ensure_ascii": choice.random() < 0.5}
    path.write_text(json.dumps(data, **options), encoding="utf-8")


def esri(path, items, choice):
    def geometry_of(geometry):
        if geometry.geom_type == "Point":
            return {"x": geometry.x, "y": geometry.y}
        parts = shapely.orient_polygons(shapely.get_parts(geometry), exterior_cw=True)
        return {"rings": [list(ring.coords) for ring in shapely.get_rings(parts)]}

    features = [
        {"attributes": {"name": name, "remark": remark}, "geometry": geometry_of(geometry)}
        for geometry, name, remark in items
    ]
    dump(path, {"spatialReference": {"wkid": 4326}, "features": features}, choice)


def topojson(path, items, choice):
    arcs, geometries = [], []

    def arc_of(ring):
        arcs.append(list(ring.coords)[::-1])
        return [~(len(arcs) - 1)]

    for geometry, name, description in items:
        own = mapping(geometry)
        if geometry.geom_type != "Point":
            parts = map(shapely.get_rings, shapely.get_parts(geometry))
            own = {"type": "MultiPolygon", "arcs": [list(map(arc_of, rings)) for rings in parts]}
        geometries.append(own | {"properties": {"name": name, "description": description}})
    objects = {"all": {"type": "GeometryCollection", "geometries": geometries}}
    dump(path, {"type": "Topology", "objects": objects, "arcs": arcs}, choice)


def records(path, items, choice):
    header, *rows = table_of(items, choice)
    dump(path, [dict(zip(header, row)) for row in rows], choice)


def geometries_alone(form, path, items, choice):
    lines = (f"# {' '.join(name.split())}\n{getattr(shape, form)}" for shape, name, _ in items)
    path.write_text("\n".join(lines), encoding="utf-8")


FOR_ALL = {
    "geojson": partial(by_gdal, "GeoJSON"),
    "geojsonl": partial(by_gdal, "GeoJSONSeq"),
    "gdal.kml": partial(by_gdal, "KML"),
    "kmz": partial(by_gdal, "LIBKML"),
    "gpkg": partial(by_gdal, "GPKG"),
    "shp": partial(by_gdal, "ESRI Shapefile"),
    "gdal.csv": partial(by_gdal, "CSV"),
    "zip": zipped_shapefile,
    "kml": kml,
    "esri.json": esri,
    "topojson": topojson,
    "wkt": partial(geometries_alone, "wkt"),
    "wkb": partial(geometries_alone, "wkb_hex"),
    "geometry.csv": partial(delimited, ",", as_geometry=True),
}
TABLES = {
    "csv": partial(delimited, ","),
    "semicolons.csv": partial(delimited, ";"),
    "tsv": partial(delimited, "\t"),
    "bars.txt": partial(delimited, "|"),
    "xlsx": by_openpyxl,
    "gdal.xlsx": sheet_by_gdal,
    "ods": sheet_by_gdal,
}
WRITERS = {
    "polygons": FOR_ALL | TABLES,
    "vertices": TABLES | {"txt": fixed_width},
    "sites": FOR_ALL
    | TABLES
    | {"txt": fixed_width, "json": records, "gpx": partial(by_gdal, "GPX")},
}


@pytest.mark.filterwarnings("error::UserWarning", "ignore:.*(named sites|within a quote)")
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:'crs' was not provided")
@pytest.mark.parametrize(("kind", "suffix"), [(k, s) for k in WRITERS for s in WRITERS[k]])
def test_the_same_geometry(tmp_path, kind, suffix):
    for seed in SEEDS:
        choice = random.Random(f"{kind} {suffix} {seed}")
        items, path = items_of(kind, choice), tmp_path / f"seed{seed}.{suffix}"
        WRITERS[kind][suffix](path, items, choice)
        geometries = [item.geometry for item in items]
        vertices = shapely.get_coordinates(geometries)
        if kind == "sites":
            found = np.array(read_sites(path, Region("disk")).points, dtype=float)
            assert found == pytest.approx(vertices, abs=1e-12), path
        else:
            whole = (
                shapely.union_all(geometries) if kind == "polygons" else shapely.Polygon(vertices)
            )
            found = points_of(Region(path, planar=True)).outline
            assert (found ^ whole).area < 1e-12, path
