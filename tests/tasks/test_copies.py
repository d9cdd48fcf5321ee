"""Shapes, angles, sizes and radii reach `check` in every way, and come back in its result."""

import math
from fractions import Fraction

import numpy as np
import pytest
import shapely
import sympy as sp

import covering
from covering import InputError

QUARTERS = [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)]
MIDDLE, LINE, ENDS = [(0.5, 0.5)], "0 <= x <= 10", [(2,), (7,)]
X, Y, CX, R = sp.symbols("x y cx r")


def check(*arguments, **options):
    return covering.check(*arguments, jobs=1, **options)


@pytest.mark.parametrize(
    ("shape", "radius", "words"),
    [
        ("square", 1 / 2, "4 squares of side 0.5"),
        ("disk", math.sqrt(2) / 4, "4 balls of radius 0.35"),
        ("abs(x) + abs(y) <= 1", 1 / 2, "4 copies of abs(x) + abs(y) <= 1 of size 0.5"),
        (X**2 + 4 * Y**2 <= 1, math.sqrt(5) / 4, "of size 0.559"),
        (shapely.box(10, 10, 12, 11), 1 / 2, "4 polygons of size 0.5"),
        ([(-1, -1), (3, -1), (3, 3), (-1, 3)], 1 / 4, "4 polygons of size 0.25"),
        ("(x-cx)^2 + 4(y-cy)^2 <= r", math.sqrt(5) / 4, "with r = 0.3125"),
        ("abs(x-cx) <= r and abs(y-cy) <= 2r", 1 / 2, "with r = 0.25"),
        ((X - CX) ** 2 - R, 1 / 4, "with r = 0.0625"),
    ],
)
def test_every_way_to_give_a_shape(shape, radius, words):
    result = check("square", QUARTERS, shape=shape)
    assert result.proved and result.radius == pytest.approx(radius, rel=1e-6)
    assert words in repr(result) and result.angles is None


def test_a_file_does_not_make_its_shape_a_square(tmp_path):
    (tmp_path / "square.wkt").write_text(shapely.box(0, 0, 2, 2).wkt)
    assert "of size 0.25" in repr(check("square", QUARTERS, shape=tmp_path / "square.wkt"))


@pytest.mark.parametrize(
    "given",
    [
        {"centers": MIDDLE, "angles": [math.pi / 6]},
        {"centers": MIDDLE, "angles": "30°"},
        {"centers": {"x": [0.5], "y": [0.5], "angle": np.radians([30])}},
        {"centers": [{"x": 0.5, "y": 0.5, "angle_deg": 30}]},
    ],
)
def test_every_way_to_give_angles(given):
    result = check("square", shape="square", turn=True, **given)
    assert result.proved and result.angles == pytest.approx([math.pi / 6])
    assert result.radius == pytest.approx((1 + math.sqrt(3)) / 2)


def test_angles_run_anticlockwise():
    def length_needed(angle):
        options = {"shape": shapely.box(-0.1, -0.1, 1, 0.1), "turn": True, "angles": [angle]}
        return check("x = 0 and 0 <= y <= 1", [(0, 0)], **options).radius

    assert [length_needed(math.pi / 2), length_needed(-math.pi / 2)] == pytest.approx([1, 10])


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"turn": True}, "turning a disk changes nothing"),
        ({"shape": "square", "angles": [1]}, "not used without --turn"),
        ({"shape": "square", "centers": [{"x": 0.5, "y": 0.5, "angle": 1}]}, "without --turn"),
        ({"centers": [{"x": 0.5, "y": 0.5, "radius": 1}]}, "'radius' is not used: --radii"),
    ],
)
def test_what_is_not_used_gets_a_note(options, note):
    with pytest.warns(UserWarning, match=note):
        result = check("square", **{"centers": MIDDLE} | options)
    assert result.proved and result.angles is None


def test_sizes_multiply_the_least_radius():
    result = check(LINE, ENDS, sizes=[1, 1.2])
    assert result.proved and result.radius == pytest.approx(2.5)
    assert result.radii == pytest.approx([2.5, 3])


def test_exactly_the_given_radii_are_proved_or_refuted():
    proved, refuted = check(LINE, ENDS, radii=[2, 3]), check(LINE, ENDS, radii=[2.1, 2.99])
    assert proved.proved and proved.radii.tolist() == [2, 3]
    assert refuted.status == "refuted" and Fraction("9.99") < refuted.exact_witness[0] <= 10


@pytest.mark.parametrize(
    ("options", "covered"),
    [
        ({"radius": 0.4, "shape": "square"}, 4 * 0.4**2),
        ({"radius": 0.3, "shape": "square", "turn": True, "angles": [1, 2, 3, 4]}, 4 * 0.3**2),
        ({"radius": 0.2, "shape": "x^2 + 4y^2 <= 1"}, 4 * math.pi * 0.2 * 0.1),
        ({"radii": [0.1, 0.1, 0.2, 0.25]}, math.pi * (0.01 + 0.01 + 0.04 + 0.0625)),
    ],
)
def test_the_uncovered_share_is_that_of_the_true_copies(options, covered):
    result = check(shapely.box(0, 0, 1, 1), QUARTERS, **options)
    assert result.uncovered_share == pytest.approx(1 - covered, abs=1e-4)


@pytest.fixture(scope="module")
def tiles():
    copies = {"turn": True, "angles": [0.1, 0.2, -0.3, 2], "sizes": [1, 1.5, 2, 1]}
    return check("square", QUARTERS, shape="triangle", **copies)


def test_a_saved_result_opens_with_its_copies(tiles, tmp_path):
    tiles.save(tmp_path / "tiles.json")
    loaded = covering.load(tmp_path / "tiles.json")
    assert loaded.proved and repr(loaded) == repr(tiles) and "4 triangles of sides" in repr(loaded)
    assert (loaded.angles == tiles.angles).all() and (loaded.radii == tiles.radii).all()


@pytest.mark.parametrize("suffix", [None, "json", "csv", "geojson", "gpkg", "shp"])
def test_a_result_and_its_exports_are_checked_again(tiles, suffix, tmp_path):
    source = tmp_path / f"tiles.{suffix}" if suffix else tiles
    if suffix:
        tiles.save(source)
    radii = None if suffix in (None, "json") else "radius"
    again = check("square", source, shape="triangle", turn=True, radii=radii)
    assert again.proved and again.radii == pytest.approx(tiles.radii)
    assert again.angles == pytest.approx(tiles.angles)


@pytest.mark.filterwarnings("ignore:the centres have angles")
def test_a_result_checked_without_its_shape_gets_a_note(tiles):
    with pytest.warns(UserWarning, match="checked as those of balls"):
        assert "4 balls" in repr(check("square", tiles))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shape": "x <= 1"}, "the shape is unbounded"),
        ({"shape": "x^2 + y^2 <= -1"}, "the shape is empty"),
        ({"shape": "x^2 + y^2 = 1"}, "the shape has no inside"),
        ({"shape": "cube"}, "the shape has 3 dimensions, but the region has 2"),
        ({"shape": "hexagon"}, "the shape is wrong: hexagon is not a file"),
        ({"sizes": [1, 2]}, "the number of sizes is 2, but that of centres 4"),
        ({"sizes": "1,2,0,1"}, "size 3: it must be positive"),
        ({"sizes": []}, "a factor for each copy"),
        ({"sizes": {1, 2, 3, 4}}, "in their order"),
        ({"radii": [1, 2]}, "the number of radii is 2, but that of centres 4"),
        ({"radii": [1] * 4, "radius": 1}, "takes no --radius"),
        ({"radii": [1] * 4, "sizes": [1] * 4}, "takes no --sizes"),
        ({"radii": ["1km"] * 4}, "the region has no coordinate system"),
        ({"shape": "square", "turn": True, "angles": [1]}, "the number of angles is 1"),
        ({"shape": "square", "turn": True, "angles": [1, 2, math.nan, 4]}, "angle 3"),
        ({"shape": "square", "turn": "yes"}, "turn must be true or false"),
    ],
)
def test_bad_copies_are_refused_with_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        check("square", QUARTERS, **options)


def test_turns_need_the_plane_and_shapes_a_flat_one():
    with pytest.raises(InputError, match="--turn needs a region in 2 dimensions, not 3"):
        check("cube", [(0, 0, 0)], shape="cube", turn=True)
    with pytest.raises(InputError, match="a shape needs plane coordinates: add --planar"):
        check("bbox=10,50,11,51", [(10.5, 50.5)], shape="square")
