"""Lower bounds and uncovered points are about the set as typed, not about its closed pieces."""

import math
from pathlib import Path

import pytest

import covering
from covering import Region

pytestmark = pytest.mark.filterwarnings("ignore:regions are closed")

RELEASED = Path(__file__).parents[2] / "release/files"
STRIP = "-3 <= x <= 1 and 0 <= y <= 1"
# Each is the unit square less some of its border. Its closed pieces have a segment beside it.
SQUARES = {
    "strict": lambda: f"x*y > 0 and {STRIP}",
    "not": lambda: f"not x*y <= 0 and {STRIP}",
    "unequal": lambda: f"x*y != 0 and x*y >= 0 and {STRIP}",
    "less a formula": lambda: Region(STRIP) - "x*y <= 0",
    "less an outline": lambda: Region(STRIP) - "POLYGON ((-3 0, 0 0, 0 1, -3 1))",
}


def cover(region, balls=None, **options):
    result = covering.cover(region, balls, starts=4, jobs=1, **options)
    assert "our fault" not in result.message
    return result


@pytest.mark.parametrize("name", SQUARES)
def test_the_bound_is_that_of_the_square(name, tmp_path):
    result = cover(SQUARES[name](), 1, save=tmp_path / "a.json")
    assert 0.999 < result.lower_radius / math.sqrt(0.5) <= 1
    assert result.radius > 2 and "does without a part" in result.message
    loaded = covering.load(tmp_path / "a.json")
    assert (loaded.region.name, loaded.lower_radius) == (result.region.name, result.lower_radius)


@pytest.mark.parametrize(
    ("region", "balls", "optimum", "share"),
    [
        (f"x*y > 0 and {STRIP}", 4, math.sqrt(2) / 4, 0.95),
        ("x^2 (x - 1) > 0 and x <= 2", 1, 0.5, 0.999),
        ("x y = 0 and x^2 > 0 and -1 <= x <= 1 and -4 <= y <= 4", 2, 0.5, 0.95),
        ("0 < x < 1 and 0 < y < 1", 4, math.sqrt(2) / 4, 0.999999),
        ("x^2 + y^2 = 1 and y > 0", 2, math.sqrt(0.5), 0.999),
    ],
)
def test_known_optima(region, balls, optimum, share):
    assert share < cover(region, balls).lower_radius / optimum <= 1


def test_the_count():
    """Three balls need 0.504 on the square, and four 0.354."""
    assert cover(SQUARES["strict"](), radius=0.4).lower_balls == 4


def test_a_saved_region_stays_strict():
    path = RELEASED / "strict_bound.json"
    assert cover(path, 1).lower_radius <= math.sqrt(0.5)


@pytest.mark.parametrize("name", ["strict_bound", "strict_witness"])
def test_an_older_answer_about_the_closed_set_says_so(name, tmp_path):
    result = covering.load(RELEASED / f"{name}.json")
    assert result.region.name == f"x*y > 0 and {STRIP}, as a closed set"
    assert result.status == "refuted" or result.lower_radius > 2
    result.save(tmp_path / "again.json")
    assert covering.load(tmp_path / "again.json").region.name == result.region.name


@pytest.mark.parametrize("name", SQUARES)
def test_only_a_point_of_the_square_refutes(name):
    region = SQUARES[name]()
    covered = covering.check(region, [(0.5, 0.5)], 0.8, jobs=1)
    assert (covered.status, covered.witness) == ("undecided", None)
    x, y = covering.check(region, [(0.5, 0.5)], 0.7, jobs=1).exact_witness
    assert y > 0 or name == "less an outline"  # That one keeps its lower side.
    assert 0 < x <= 1 and 0 <= y <= 1 and math.hypot(x - 0.5, y - 0.5) > 0.7


def test_a_narrow_miss_is_still_refuted():
    x, y = covering.check("x^2 + y^2 < 1", [(0, 0)], 0.99999, jobs=1).exact_witness
    assert 0.99999**2 < x**2 + y**2 < 1
    lawn = Region("0,0,1,1") - "x^2 + y^2 <= 1/4"
    assert covering.check(lawn, [(0, 0)], 1.414, jobs=1).status == "refuted"
