"""The checker against false bounds by overlap, on grids that are small enough to do by hand."""

import math
from fractions import Fraction
from pathlib import Path

import pytest

from covering.proof import checker
from covering.proof.checker import InvalidProof

SIDE = 1024
"""The region is |x|, |y| <= SIDE, and the grid is that of the integers."""


def cube(n=2, balls=100, radius=124, inner=None, **members):
    """100 disks of reach 125 have the area 4,908,739. The square has 4,194,304, and its inner box
    of half side 899 adds 676,270. So the radius 123, of area 4,830,514, is the last to hold."""
    axes = [[int(k == axis) for k in range(n)] for axis in range(n)]
    sides = [[[str(SIDE), [0] * n], [sign, axis]] for axis in axes for sign in ("1", "-1")]
    region = {"variables": list("xyz"[:n]), "pieces": [{"inequalities": sides, "equalities": []}]}
    bound = {"format": checker.COPIES_BOUND_FORMAT, "balls": balls, "kept": 0}
    bound |= {"radius": str(radius), "origin": ["0"] * n, "unit": "1"}
    bound |= {"half_sides": [SIDE] * n, "boxes": 1}
    bound["inner"] = inner or {"half_sides": [SIDE - radius - 1] * n, "boxes": 1}
    claim = {"format": "covering/3", "claim": "covering", "region": region}
    return claim | {"centers": [["0"] * n] * balls, "lower_bounds": [bound | members]}


def assert_refused(document, why):
    with pytest.raises(InvalidProof, match=why):
        checker.check_bounds(document)


def test_the_constant_is_rounded_down():
    assert 0 < 2 * math.pi / math.sqrt(27) - 1 - checker.OVERLAP < 1e-5


def test_a_larger_radius_or_one_more_ball():
    assert checker.check_bounds(cube(radius=123))
    assert_refused(cube(radius=124), "too much volume")
    assert_refused(cube(radius=123, balls=101), "too much volume")


@pytest.mark.parametrize("kept", [1, 101])
def test_kept_balls_count(kept):
    assert_refused(cube(radius=123, balls=101, kept=kept), "too much volume")


@pytest.mark.parametrize("half_sides", [[901, 900], [900, 901]])
def test_an_inner_box_too_near_the_border(half_sides):
    assert_refused(cube(radius=123, inner={"half_sides": half_sides, "boxes": 1}), "too near")


def test_an_inner_box_too_near_a_corner_of_a_hole():
    """The hole is 512 <= x, y <= 1024. The inner box's corner is (30, 40) short of it."""
    boxes, inner = [1, [1, [1, [1, 0]]]], {"half_sides": [482, 472], "boxes": 1}
    assert checker.check_bounds(cube(radius=48, boxes=boxes, inner=inner))
    assert_refused(cube(radius=49, boxes=boxes, inner=inner), "too near")


@pytest.mark.parametrize("boxes", [1, [1, 1], [0, [0, 1]]])
def test_a_hole_within_an_inner_box(boxes):
    """The hole is 0 <= x, y <= 256."""
    holed, inner = [1, [1, [[[[0, 1], 1], 1], 1]]], {"half_sides": [896, 896]}
    beside = {"boxes": [[0, [[1, 0], 0]], 0]}
    assert checker.check_bounds(cube(radius=50, boxes=holed, inner=inner | beside))
    assert_refused(cube(radius=50, boxes=holed, inner=inner | {"boxes": boxes}), "too near")


@pytest.mark.parametrize("n", [1, 3])
def test_only_in_the_plane(n):
    assert_refused(cube(n, balls=2, radius=10), "equal copies in the plane")


@pytest.mark.parametrize("family", [{"sizes": ["1"] * 99 + ["9"]}, {"radii": ["1000"]}])
def test_only_for_one_radius(family):
    assert_refused(cube(radius=123) | family, "equal copies in the plane")


def test_the_first_format_ignores_inner_boxes():
    document = cube(radius=123, format=checker.BOUND_FORMAT)
    document["lower_bounds"][0]["radius"] = 123
    assert_refused(document, "too much volume")
    document["lower_bounds"][0] |= {"radius": 110, "inner": "anything"}
    assert checker.check_bounds(document)


@pytest.mark.parametrize(
    "inner",
    [
        {"half_sides": [-900, -900], "boxes": 1},
        {"half_sides": [900], "boxes": 1},
        {"half_sides": [899, 899], "boxes": [1, 1]},
        {"half_sides": [900, 900], "boxes": 2},
        {"half_sides": [900, 900], "boxes": True},
        {"half_sides": [900, 900], "boxes": [1, 1, 1]},
        {"half_sides": [900, 900]},
        [1],
    ],
)
def test_malformed_inner_boxes(inner):
    assert_refused(cube(radius=10, inner=inner), None)


def saved():
    document = checker.read(Path(__file__).parent / "saved/lower_overlap.json")
    return document, document["lower_bounds"][0]


def test_a_saved_bound_has_nothing_to_spare():
    document, bound = saved()
    assert "No 45 closed balls" in checker.check(document)
    for change in (
        {"balls": 46},
        {"radius": str(Fraction(bound["radius"]) * Fraction(1001, 1000))},
        {"inner": bound["inner"] | {"boxes": 0}},
        {"inner": bound["inner"] | {"boxes": 1}},
    ):
        assert_refused(document | {"lower_bounds": [bound | change]}, "too much|too near")


def test_the_distances_between_boxes_are_paid_for(monkeypatch):
    def chequered(depth):
        return [chequered(depth - 1)] * 2 if depth else [0, 1]

    def empty(depth):
        return [empty(depth - 1)] * 2 if depth else 0

    monkeypatch.setattr(checker, "WORK_PER_BYTE", 0)
    monkeypatch.setattr(checker, "BASE_WORK", 100_000)
    cheap, dear = ({"half_sides": [512, 512], "boxes": boxes} for boxes in (0, empty(10)))
    assert checker.check_bounds(cube(balls=1, radius=500, boxes=chequered(7), inner=cheap))
    assert_refused(cube(balls=1, radius=500, boxes=chequered(7), inner=dear), "operations")
