import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from covering.errors import InputError
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, pieces_of


def extent(description):
    region = Region(description)
    return extent_of(pieces_of(region), region.dimension)


def box(description):
    found = extent(description)
    return found.frame.from_unit(found.lower), found.frame.from_unit(found.upper)


def test_the_unit_disk_keeps_its_coordinates():
    frame = extent("disk").frame
    assert (frame.origin, frame.scale) == ((0, 0), 1)


@pytest.mark.parametrize(
    ("description", "lower", "upper"),
    [
        ("square", [0, 0], [1, 1]),
        ("x^2 = 2", [-(2**0.5)], [2**0.5]),
        ("x^2 + y^2 <= 1 or (x - 1e6)^2 + y^2 <= 1", [-1, -1], [1e6 + 1, 1]),
        ("(x^2 + y^2 - 1)((x - 1000)^2 + y^2 - 1) <= 0", [-1, -1], [1001, 1]),
        ("y^2 = x^2 (x - 1) and x <= 2", [0, -2], [2, 2]),  # A curve, and the origin alone.
        ("(x^2 - 1)^2 + (y^2 - 4)^2 <= 0", [-1, -2], [1, 2]),
        ("(x - 3)^2 + (y - 0.1)^2 <= 0", [3, 0.1], [3, 0.1]),
        ("x^2 + y^2 <= 1 and x >= 1", [1, 0], [1, 0]),
        ("x^2 + 1e12 y^2 <= 1", [-1, -1e-6], [1, 1e-6]),
        ("(x^2 + y^2 + z^2 + 3)^2 = 16 (x^2 + y^2)", [-3, -3, -1], [3, 3, 1]),
        ("a^2 + b^2 + c^2 + d^2 + e^2 + f^2 <= 4", [-2] * 6, [2] * 6),
    ],
)
def test_boxes(description, lower, upper):
    assert np.allclose(box(description), [lower, upper], rtol=0, atol=1e-8)
    assert extent(description).radius < 1.01


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_the_tip_of_a_far_heart(scale):
    x, y = (f"(({name} - 1000) / {scale})" for name in "xy")
    lower, _ = box(f"({x}^2 + {y}^2 - 1)^3 <= {x}^2 {y}^3")
    assert (lower[1] - 1000) / scale == pytest.approx(-1, abs=2e-9)


def test_an_outline_cut_by_a_polynomial():
    region = Region(shapely.box(0, 0, 4, 4), planar=True) & Region("x^2 + (y + 3)^2 <= 25")
    assert np.allclose(box(region), [[0, 0], [4, 2]], atol=1e-9)


@pytest.mark.parametrize(
    ("description", "cause"),
    [
        ("x^2 + y^2 <= -1e-30", "empty"),
        ("x^2 + y^2 <= 1 and x >= 1.000001", "empty"),
        ("x^2 + 1e400 y^2 <= 1", "range of floats"),
        ("x y = 1", "unbounded"),
        ("y >= x^2", "unbounded"),
        ("x^2 y^2 <= 1", "unbounded"),
        ("x^2 + y^2 <= 1 or y >= 1e6", "unbounded"),
    ],
)
def test_refusals(description, cause):
    with pytest.raises(InputError, match=cause):
        extent(description)


def test_samples_of_a_thin_ring_lie_in_it_and_go_all_round():
    found = extent("1 <= x^2 + y^2 <= 1.0001")
    points = found.frame.from_unit(found.points)
    squares = np.square(points).sum(axis=1)
    assert 1 - 1e-12 <= squares.min() <= squares.max() <= 1.0001 + 1e-12
    angles = np.linspace(0, 2 * np.pi, 500)
    assert KDTree(points).query(np.column_stack([np.cos(angles), np.sin(angles)]))[0].max() < 0.02
