"""The map must contain the true outline, and never shorten a distance on the ground."""

import numpy as np
import pyproj
import pytest
import shapely

from covering import InputError, Region
from covering.regions.formats.centers import read_centers
from covering.regions.outlines import geometry_of
from covering.regions.region import pieces_of, projection_of, region_data, stored_region

FIJI_CUT = shapely.MultiPolygon(
    [shapely.box(177, -19, 180, -16), shapely.box(-180, -19, -178, -16)]
)
OUTLINES = {
    "wide and northern": shapely.box(-20, 55, 50, 70) - shapely.box(0, 60, 30, 65),
    "across the equator": shapely.Polygon([(10, -30), (50, 35), (12, 20)]),
    "a garden": shapely.box(8.0001, 50.0001, 8.0005, 50.0003),
    "cut at the antimeridian": FIJI_CUT,
    "around the pole": shapely.box(-180, -90, 180, -75),
}


@pytest.mark.parametrize("outline", OUTLINES.values(), ids=OUTLINES)
def test_the_map_is_safe_and_tight(outline):
    region = Region(shapely.geometry.mapping(outline))
    projection, (piece,) = projection_of(region), pieces_of(region)
    degrees = shapely.get_coordinates(shapely.segmentize(outline, outline.length / 3001))
    km, mapped = projection.to_km(degrees), geometry_of(piece.rings)
    assert shapely.contains_xy(mapped, km).all()
    assert all(x.denominator <= 10**7 for ring in piece.rings for point in ring for x in point)

    earth = pyproj.Geod(ellps="WGS84")
    area = abs(
        earth.geometry_area_perimeter(shapely.orient_polygons(shapely.segmentize(outline, 0.1)))[0]
    )
    assert 1 <= mapped.area / (area / 1e6) <= 1.001 + region.distortion

    first, second = np.random.default_rng(0).integers(len(km), size=(2, 500))
    ground = earth.inv(*degrees[first].T, *degrees[second].T)[2] / 1000
    on_map = np.linalg.norm(km[first] - km[second], axis=1)
    assert (ground <= on_map + 1e-8).all()
    assert (on_map <= ground * (1 + region.distortion) + 1e-8).all()


def test_an_uncut_outline_crosses_the_antimeridian_the_short_way():
    with pytest.warns(UserWarning, match="180th meridian"):
        region = Region([(177, -19), (-178, -19), (-178, -16), (177, -16)], planar=False)
    areas = [
        geometry_of(pieces_of(r)[0].rings).area for r in (region, Region(FIJI_CUT, planar=False))
    ]
    assert areas[0] == pytest.approx(areas[1], rel=1e-5)


def test_a_header_says_which_column_is_the_latitude(tmp_path):
    (tmp_path / "a.csv").write_text("lat,lon\n50,8\n50,9\n51,9\n")
    region = Region(tmp_path / "a.csv")
    assert pieces_of(region) == pieces_of(Region("SRID=4326;POLYGON ((8 50, 9 50, 9 51))"))
    km = np.array(read_centers(tmp_path / "a.csv", region), dtype=float)
    assert projection_of(region).to_degrees(km).tolist() == [[8, 50], [9, 50], [9, 51]]


def test_outlines_in_degrees_combine_in_degrees():
    west, east, both = (
        Region(shapely.box(a, 0, b, 1), planar=False) for a, b in [(0, 2), (1, 3), (1, 2)]
    )
    assert pieces_of(west & east) == pieces_of(both)
    assert pieces_of(Region(both, planar=True)) == pieces_of(Region(shapely.box(1, 0, 2, 1)))
    with pytest.raises(InputError, match="planar=True"):
        west | "disk"


def test_a_stored_map_must_match_its_outline():
    data = region_data(Region(FIJI_CUT, planar=False))
    assert stored_region(data).distortion > 0
    data["projection"]["origin"][1] = "-17"
    with pytest.raises(InputError, match="does not match"):
        stored_region(data)


@pytest.mark.parametrize(
    ("bounds", "more", "cause"),
    [
        ((5e5, 5e6, 6e5, 6e6), {}, "cannot be a longitude and a latitude.*--planar"),
        ((30, 130, 40, 140), {}, "longitude first"),
        ((-180, -90, 180, 90), {}, "too far for one map"),
        ((0, 0, 50, 50), {"crs": {"properties": {"name": "our grid"}}}, "our grid.*not known"),
    ],
)
def test_what_cannot_be_degrees_can_be_planar(bounds, more, cause):
    data = shapely.geometry.mapping(shapely.box(*bounds)) | more
    with pytest.raises(InputError, match=cause):
        Region(data)
    assert geometry_of(pieces_of(Region(data, planar=True))[0].rings).bounds == bounds
