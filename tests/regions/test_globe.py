"""The 180th meridian and the poles."""

import math

import pyproj
import pytest
import shapely

import covering
from covering import Region
from covering.regions.region import projection_of

pytestmark = pytest.mark.filterwarnings("ignore:.*(180th meridian|long way round)")


def outline(description, **options):
    return projection_of(Region(description, planar=False, **options)).outline


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def parallel(north, start=-175):
    return [((start + 10 * k + 180) % 360 - 180, north) for k in range(36)]


ROSS = [(160, -60), (175, -60), (-170, -60), (-150, -60), (-150, -90), (160, -90)]
SQUARE_DEGREES = {
    "a cap in all but a sliver": (box(-179.9, -90, 179.9, -60), 359.8 * 30),
    "a cap with a wedge cut out": (box(-170, 70, 170, 90), 340 * 20),
    "a band in all but a sliver": (box(-179.5, -85, 179.5, -60), 359 * 25),
    "a whole band": (box(-180, 60, 180, 70), 3600),
    "wider than a hemisphere": (box(-100, 60, 100, 70), 2000),
    "a wide triangle": ([(-170, 60), (0, 80), (170, 60)], 3400),
    "a step": (box(170, -20, -170, -10), 200),
    "a small step": (box(179.9, -17, -179.9, -16.5), 0.1),
    "a step at both names of the meridian": (
        [(179, 0), (180, 0), (-180, 0), (-179, 0), (-179, 1), (-180, 1), (180, 1), (179, 1)],
        2,
    ),
    "a step over Greenwich, from 0 to 360": (box(358, 50, 2, 52), 8),
    "past 180": (box(170, 0, 200, 10), 300),
    "a wedge to the pole": (ROSS, 50 * 30),
    "round the south pole": (parallel(-70), 360 * 20),
    "round the north pole, westwards": (parallel(80, 5)[::-1], 360 * 10),
}


@pytest.mark.parametrize(("ring", "area"), SQUARE_DEGREES.values(), ids=SQUARE_DEGREES)
def test_long_edges(ring, area):
    shape = outline({"type": "Polygon", "coordinates": [ring]})
    assert shape.area == pytest.approx(area) and -180 <= shape.bounds[0] < shape.bounds[2] <= 180


@pytest.mark.parametrize(
    ("rings", "area"),
    [
        ([box(170, 0, -170, 10), box(-175, 2, -172, 4)], 194),
        ([box(170, 0, -170, 10), box(179, 2, -179, 4)], 196),
        ([parallel(60), parallel(80, 5)], 7200),
        ([parallel(60), box(175, 70, -175, 72)], 10_780),
    ],
)
def test_holes(rings, area):
    assert outline({"type": "Polygon", "coordinates": rings}).area == pytest.approx(area)


def test_antarctica_is_no_sliver():
    result = covering.check(box(-179.9, -90, 179.9, -60), [(0, -90)], planar=False, jobs=1)
    assert result.radius == pytest.approx(3348, abs=1)


@pytest.mark.parametrize("inner", [box(-175, 2, -172, 4), box(185, 2, 188, 4)])
def test_longitudes_come_to_one_range_before_regions_combine(inner):
    wide, inner = (Region(ring, planar=False) for ring in (box(170, 0, -170, 10), inner))
    assert projection_of(wide & inner).outline.equals(shapely.box(-175, 2, -172, 4))
    assert projection_of(wide - inner).outline.area == 194
    assert projection_of(wide | inner).outline.area == 200


@pytest.mark.parametrize("corner", [-100e3, 0, 30e3], ids=["around", "at", "beside"])
def test_a_square_near_the_pole_keeps_its_area(corner):
    square = shapely.box(corner, corner, corner + 200e3, corner + 200e3)
    shape = shapely.segmentize(outline(square, crs="EPSG:6932"), 0.1)  # An equal-area system.
    # The ellipsoid near its pole is a sphere of radius 6399.594 km.
    flat = shapely.transform(
        shape,
        lambda x, y: ([*map(math.radians, x)], [math.sin(math.radians(b)) for b in y]),
        interleaved=False,
    )
    assert flat.area * 6399.594**2 == pytest.approx(200**2, rel=1e-3)


@pytest.mark.parametrize("wall", [1e-8, 1e-4, 1e-2])
def test_a_thin_wall_survives_a_change_of_system(wall):
    shell = shapely.box(500e3, 5500e3, 550e3, 5550e3)
    frame = shell - shapely.segmentize(shell.buffer(-wall, join_style="mitre"), 17e3)
    convert = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform
    along = shapely.get_coordinates(shapely.segmentize(shell, 500))
    gaps = shapely.distance(outline(frame, crs=32632), shapely.points(*convert(*along.T)))
    assert gaps.max() < 1e-6  # Degrees: about 10 cm.


def test_a_sliver_beyond_the_meridian_keeps_its_length():
    spike = [(181, 0), (182, 0), (182, 1), (181 + 1e-12, 1), (181, 5)]
    assert outline(spike).bounds == (-179, 0, -178, 5)
