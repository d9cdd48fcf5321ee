"""Exports are read by GDAL, and held to copies that shapely and pyproj place."""

import math

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
from shapely import affinity

import covering

CENTERS = np.array([(0, 0), (600, 100), (200, 700)]) + (574_000, 5_545_000)
ANGLES, RADII = [0.3, -2, 0], [100, 150, 75]
FIELD = covering.Region(shapely.multipoints(CENTERS).envelope, crs=32632, planar=True)
HOOK = shapely.Polygon(
    [(-1, -1), (3, -1), (3, 1), (1, 1), (1, 2), (-1, 2)], [[(1.5, -0.5), (2.5, -0.5), (2, 0.5)]]
)
DISK = shapely.Point(0, 0).buffer(1, quad_segs=256)
SHAPES = {
    "square": ("square", shapely.box(-0.5, -0.5, 0.5, 0.5)),
    "hook": (HOOK, HOOK),
    "two parts": (HOOK | shapely.box(4, 0, 5, 1),) * 2,
    "ellipse": ("(x-cx)^2 + 4(y-cy)^2 <= r", affinity.scale(DISK, 1, 0.5)),
    "cut disk": ("x^2 + y^2 <= 1 and y >= -1/2", DISK & shapely.box(-2, -0.5, 2, 2)),
}


def polygons_in(path):
    """With their attributes."""
    layer = "circles" if path.suffix in (".gpkg", ".kml", ".kmz") else None
    facts, _, geometries, fields = pyogrio.raw.read(path, layer=layer, force_2d=True)
    geometries = shapely.from_wkb(geometries)
    is_area = shapely.get_dimensions(geometries) == 2
    return geometries[is_area], {name: f[is_area] for name, f in zip(facts["fields"], fields)}


def exported(name, path):
    shape, body = SHAPES[name]
    result = covering.check(
        FIELD, CENTERS, shape=shape, turn=True, angles=ANGLES, radii=RADII, jobs=1
    )
    result.save(path, circles=True)
    polygons, fields = polygons_in(path)
    if path.suffix in (".geojson", ".kml", ".kmz"):
        back = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
        polygons = shapely.transform(polygons, back, interleaved=False)
    scaled = (affinity.scale(body, radius, radius, origin=(0, 0)) for radius in RADII)
    turned = (affinity.rotate(g, a, (0, 0), use_radians=True) for g, a in zip(scaled, ANGLES))
    return polygons, [affinity.translate(g, *at) for g, at in zip(turned, CENTERS)], fields


@pytest.mark.parametrize("suffix", ["csv", "geojson", "kml", "kmz", "gpkg", "shp", "zip"])
def test_every_format_holds_the_copies_with_their_holes_and_parts(suffix, tmp_path):
    polygons, true, fields = exported("two parts", tmp_path / f"copies.{suffix}")
    assert shapely.area(shapely.symmetric_difference(polygons, true)).max() < 1e-4 * true[0].area
    assert fields["radius"].astype(float).tolist() == RADII
    assert fields["angle"].astype(float) == pytest.approx(ANGLES)


@pytest.mark.parametrize("name", ["square", "hook"])
def test_a_polygon_is_saved_as_itself(name, tmp_path):
    polygons, true, _ = exported(name, tmp_path / "copies.csv")
    assert shapely.hausdorff_distance(polygons, true).max() < 1e-6
    assert (shapely.get_num_coordinates(polygons) == shapely.get_num_coordinates(true)).all()


@pytest.mark.parametrize("name", ["ellipse", "cut disk"])
def test_a_curved_copy_is_held_closely(name, tmp_path):
    polygons, true, _ = exported(name, tmp_path / "copies.csv")
    assert shapely.contains(polygons, true).all()
    assert (shapely.hausdorff_distance(polygons, true) < 0.005 * np.array(RADII)).all()


def test_each_circle_on_the_ground_has_its_own_radius(tmp_path):
    sites = {"lon": [10.2, 10.8], "lat": [50.5, 50.4], "range": [10, 25]}
    result = covering.check("bbox=10,50,11,51", sites, radii="range:mi", jobs=1)
    result.save(tmp_path / "masts.geojson", circles=True)
    polygons, fields = polygons_in(tmp_path / "masts.geojson")
    assert fields["radius_km"].tolist() == [16.09344, 40.2336]
    for polygon, east, north, miles in zip(polygons, *sites.values(), strict=True):
        ring = shapely.get_coordinates(polygon)
        metres = pyproj.Geod(ellps="WGS84").inv(*ring.T, *np.full_like(ring, (east, north)).T)[2]
        assert 1 / math.cos(math.pi / 64) < metres.min() / (1609.344 * miles) < 1.003


def test_an_unbounded_copy_is_no_polygon(tmp_path):
    result = covering.check("square", [(0.5, 0.5)], shape="(x-cx)^2 - r", jobs=1)
    with pytest.raises(covering.InputError, match="unbounded"):
        result.save(tmp_path / "strip.csv", circles=True)
