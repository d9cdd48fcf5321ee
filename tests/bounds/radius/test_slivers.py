"""Regions with parts that are too thin for the usual grid still get a useful lower bound."""

import json
import math

import pyproj
import pytest
import slivers

import covering


def cover(region, balls=None, **options):
    result = covering.cover(region, balls, starts=4, jobs=1, **options)
    assert "our fault" not in result.message
    return result


def spiked(width):
    """The unit square, with a spike from its origin to (-4, -3)."""
    return f"POLYGON ((0 0, 1 0, 1 1, 0 1, 0 {width}, -4 -3, 0 0))"


@pytest.mark.parametrize("seed", [0, 1, 5, 6, 8, 9, 10, 15, 31, 34, 43, 83])
def test_random_regions(seed, tmp_path):
    row = slivers.row(seed, tmp_path)
    assert not row.fault and row.gap < (0.01 if row.balls < 10 else 0.4)


@pytest.mark.parametrize("width", ["0.001", "1e-8", "1e-12"])
def test_a_spike_counts_to_its_tip(width):
    """One ball has the tip and the far corner as its diameter."""
    optimum = math.hypot(5, 4) / 2
    assert optimum * 0.999 < cover(spiked(width), 1).lower_radius <= optimum
    assert cover(spiked(width), 2).gap < 1e-3
    assert cover(spiked(width), radius=3.19).lower_balls == 2


def test_many_balls_on_a_needle():
    assert 0.75 < cover("POLYGON ((0 0, 10 0, 0 1e-9, 0 0))", 50).lower_radius / 0.1 <= 1


def test_a_thin_ring():
    assert 0.98 < cover("1 <= x^2 + y^2 <= 1 + 1e-8", 4).lower_radius / math.sqrt(0.5) <= 1 + 1e-8


def test_specks_alone():
    """Each takes a ball, with its hypotenuse as the diameter."""
    far = "1 1, 1.000000000001 1, 1 1.000000000001"
    result = cover(f"MULTIPOLYGON (((0 0, 1e-12 0, 0 1e-12)), (({far})))", 2)
    assert 0.9 < result.lower_radius / (math.sqrt(0.5) * 1e-12) < 1.001


@pytest.fixture(scope="module")
def on_the_ground():
    return cover(covering.Region("POLYGON ((10 50, 11 50.5, 10 50.00000001))", planar=False), 1)


def test_a_needle_on_the_ground(on_the_ground):
    half_its_length = pyproj.Geod(ellps="WGS84").inv(10, 50, 11, 50.5)[2] / 2000
    assert 0.999 * half_its_length < on_the_ground.lower_radius <= half_its_length


def test_a_spike_that_collapses_on_the_map_is_covered():
    spike = "POLYGON ((10 50, 10.1 50, 10.1 50.1, 10 50.1, 10 50.00000000000002, 9 49.5, 10 50))"
    result = cover(covering.Region(spike, planar=False), 1)
    half_its_length = pyproj.Geod(ellps="WGS84").inv(9, 49.5, 10.1, 50.1)[2] / 2000
    assert 0.999 * half_its_length < result.lower_radius <= half_its_length <= result.radius


def test_points_beyond_the_border_are_paid_for_or_refused(on_the_ground, tmp_path):
    def loaded():
        (tmp_path / "a.json").write_text(json.dumps(document))
        return covering.load(tmp_path / "a.json")

    on_the_ground.save(tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_text())
    (bound,) = document["lower_bounds"]
    assert loaded().lower_radius == on_the_ground.lower_radius
    # Stretching the grid moves the tips into the margin of the map, and raises the radius there.
    bound["points"] = [[x + x // 200_000 for x in point] for point in bound["points"]]
    bound["radius"] += bound["radius"] // 250_000
    assert loaded().lower_radius <= on_the_ground.lower_radius
    del bound["on_border"]
    with pytest.raises(ValueError, match="outside the outline"):
        loaded()
