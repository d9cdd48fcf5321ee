"""Coverings that nets prove optimal. The radii are closed forms, or are from the literature."""

import json
import math
import signal
from fractions import Fraction

import numpy as np
import pytest
import shapely
import sympy as sp

import covering
from covering.bounds.radius.nets import kind, search
from covering.kernels.nets import arcs, state
from covering.placement import geometric
from covering.placement.outcome import Placement
from covering.proof import checker
from covering.tasks.printing import rows_of

ROOT_3 = math.sqrt(3)
SQUARE_7 = 1 / (1 + math.sqrt(7))


def cover(region, balls=None, **options):
    return covering.cover(region, balls, **{"starts": 8, "jobs": 1, **options})


def form_of(result):
    return checker.kind_of_bound(result.claim.lower_bound().data)


def outline(points):
    return covering.Region(shapely.Polygon(points), planar=True)


def assert_settled(result, radius, gap=1e-8):
    assert result.proved and result.gap <= gap
    assert result.lower_radius <= radius * (1 + 1e-12) and radius <= result.radius * (1 + 1e-12)


@pytest.mark.parametrize(
    ("region", "balls", "radius"),
    [
        ("square", 1, 0.5**0.5),
        ("square", 2, 5**0.5 / 4),
        ("square", 3, 65**0.5 / 16),
        ("square", 4, 2**0.5 / 4),
        ("square", 5, 0.326160584004),  # Heppes and Melissen (1997)
        ("square", 7, SQUARE_7),
        ("square", 10, 0.218233512793),  # Tarnai and Gáspár (1995)
        ("triangle", 2, 1 / 2),
        ("triangle", 4, 2 - ROOT_3),
        ("triangle", 5, 1 / 4),
        ("triangle", 6, ROOT_3 / 9),
        ("triangle", 9, 1 / 6),
        ("triangle", 10, ROOT_3 / 12),
        ("0 <= x <= 40 and 0 <= y <= 1", 8, 26**0.5 / 2),
        ("0 <= x <= 1 and 0 <= y <= 1e-7", 5, 0.1),
    ],
)
def test_polygons(region, balls, radius):
    result = cover(region, balls)
    assert_settled(result, radius)
    assert form_of(result) == "polygon"


@pytest.mark.parametrize(
    ("balls", "radius"),
    [(1, 1), (2, 1), (3, ROOT_3 / 2), (4, 0.5**0.5), (5, 0.609382864081), (7, 0.5)]
    + [(m, 1 / (1 + 2 * math.cos(2 * math.pi / (m - 1)))) for m in (8, 9, 10)],
)
def test_the_disk(balls, radius):
    assert_settled(cover("disk", balls), radius, 1e-6)


@pytest.mark.parametrize(
    ("region", "size"),
    [
        ("(x - 1000)^2 + (y + 7)^2 <= 1e-4", 0.01),
        ("3 x^2 + 3 y^2 - 6 x < 3", 2**0.5),
        ("x^2 + y^2 <= 1e20 and x <= 2e10", 1e10),
    ],
)
def test_a_disk_of_any_place_and_size(region, size):
    assert_settled(cover(region, 5), 0.609382864081 * size, 1e-6)


@pytest.mark.parametrize(
    ("region", "side"),
    [
        ("abs(x) + abs(y) <= 1", 2**0.5),
        ("max(abs(x), abs(y)) < 3", 6),
        ("0 <= x <= 1 and 0 <= y <= 1 and x + y <= 2 and x <= 9", 1),
        ("0 <= y <= x <= 1 or 0 <= x <= y <= 1", 1),
        ("1e6 <= x <= 1e6 + 0.001 and 0 <= y <= 0.001", 0.001),
        (outline([(0, 0), (-4, 3), (-1, 7), (3, 4)][::-1]), 5),
        (outline([(0, 0), (0.1, 0), (0.7, 0), (1, 0), (1, 0.3), (1, 1), (0, 1)]), 1),
        (outline(shapely.affinity.rotate(shapely.box(0, 0, 1, 1).segmentize(0.1), 17).exterior), 1),
    ],
)
def test_a_square_however_it_is_given(region, side, tmp_path):
    result = cover(region, 7, save=tmp_path / "seven.json")
    assert_settled(result, SQUARE_7 * side)
    assert covering.load(tmp_path / "seven.json").lower_radius == result.lower_radius


@pytest.mark.parametrize(
    ("region", "side"),
    [("x^2 <= 1 and y^2 <= 1", 2), ("x (1 - x) >= 0 and y (1 - y) >= 0", 1)]
    + [("x^2 <= 2 and y^2 <= 2", 8**0.5), ("0 <= x <= 1 and 0 <= y <= 1 and x^2 + y^2 <= 9", 1)],
)
def test_a_square_by_curved_constraints(region, side):
    assert_settled(cover(region, 7), SQUARE_7 * side, 1e-7)


def test_ellipses_over_a_rectangle_are_balls_over_a_square():
    result = cover("0 <= x <= 2 and 0 <= y <= 1", 7, shape="x^2/4 + y^2 <= 1")
    assert_settled(result, SQUARE_7)


def test_a_box_on_the_ground_gets_a_polygon_within_it(tmp_path):
    box = covering.Region(shapely.box(10, 50, 10.3, 50.2), planar=False)
    result = cover(box, 9, save=tmp_path / "box.json")
    assert form_of(result) == "polygon" and result.gap < 0.003
    assert covering.load(tmp_path / "box.json").lower_radius == result.lower_radius


def test_a_polygon_in_the_margin_of_a_map_says_nothing_of_the_ground():
    box = covering.Region(shapely.box(10, 50, 10.001, 50.001), planar=False)
    claim = cover(box, 3).claim
    on_the_map = json.loads(claim.text({}))["region"]["pieces"][0]["rings"][0]
    flat = cover(outline([[float(Fraction(x)) for x in point] for point in on_the_map]), 3)
    with pytest.raises(checker.InvalidProof, match="outside the outline in degrees"):
        claim.bounded_by(flat.claim.lower_bound().data)


@pytest.mark.parametrize(
    ("region", "options"),
    [
        (outline([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]), {}),
        ("x^2 + y^2 <= 1 and y >= 0", {}),
        ("square", {"keep": [(0.1, 0.1)]}),
    ],
)
def test_other_questions_keep_their_trees(region, options):
    assert form_of(cover(region, 4, **options)) == "tree"


@pytest.mark.parametrize(
    ("region", "balls", "radius", "gap"), [("square", 7, SQUARE_7, 1e-8), ("disk", 7, 0.5, 1e-6)]
)
def test_a_slack_net_replaces_a_poor_covering(region, balls, radius, gap, monkeypatch):
    def poor(problem, effort, place=geometric.place):
        if effort.start is not None:
            return place(problem, effort)
        row = np.column_stack([np.linspace(0.1, 0.8, balls), np.full(balls, 0.1)])
        return Placement(covering.Status.SOLVED, "a row", row, None)

    monkeypatch.setattr(geometric, "place", poor)
    result = cover(region, balls)
    assert_settled(result, radius, gap)
    assert "better covering" in result.message


@pytest.mark.parametrize(
    ("region", "radius", "count"),
    [("square", 0.2183, 10), ("square", 0.2182, 11), ("disk", 0.395, 10), ("disk", 0.9999, 3)],
)
def test_the_fewest_balls_of_a_radius(region, radius, count):
    result = cover(region, radius=radius, starts=None)
    assert len(result.centers) == result.lower_balls == count


@pytest.mark.parametrize(
    ("balls", "exact"), [(3, sp.sqrt(65) / 16), (4, sp.sqrt(2) / 4), (7, 1 / (1 + sp.sqrt(7)))]
)
def test_thirty_digits(balls, exact, tmp_path):
    result = cover("square", balls, gap=1e-30, save=tmp_path / "digits.json")
    lower, square = result.claim.lower_bound().radius, result.exact[1]
    assert sp.Rational(lower) < exact < sp.sqrt(sp.Rational(square))
    assert 0 < covering.load(tmp_path / "digits.json").gap == result.gap < 1e-30
    assert str(sp.N(exact, 40))[:30] in dict(rows_of(result, 10))["least radius"]


@pytest.mark.parametrize("seed", range(6))
def test_no_search_beats_the_bound_on_a_random_polygon(seed):
    source = np.random.default_rng(seed)
    region = outline(shapely.multipoints(source.uniform(0, 1, (7, 2))).convex_hull.exterior)
    result = cover(region, 4 + seed, starts=1, gap=1e-8)
    assert result.gap <= 1e-8
    assert result.lower_radius <= cover(region, 4 + seed, seed=1, proof=False).radius


def test_a_time_limit_ends_early_once_the_covering_is_settled():
    result = covering.cover("square", 7, time_limit=1e6, jobs=1)
    assert_settled(result, SQUARE_7)
    assert result.status == "solved"


def test_the_search_goes_on_if_nets_leave_a_gap(monkeypatch):
    monkeypatch.setattr(kind, "MOST_INTEGERS", 0)
    stages = []
    result = covering.cover(
        "square", 9, time_limit=3, jobs=1, progress=lambda s, _: stages.append(s)
    )
    assert result.proved and 1e-6 < result.gap < 0.2
    assert "search" in stages[stages.index("checking the lower bound") :]


@pytest.mark.parametrize(("region", "balls", "gap"), [("square", 9, 1e-8), ("disk", 11, 1e-6)])
@pytest.mark.parametrize("jobs", [1, 2])
def test_slices_and_workers_join_into_one_proof(region, balls, gap, jobs, monkeypatch):
    monkeypatch.setattr(kind, "QUICK_WORK", 0)
    monkeypatch.setattr(search, "SLICE_WORK", 300_000)
    monkeypatch.setattr(search, "SHARED_FROM_WORK", 0)
    monkeypatch.setattr(search.Workers, "is_ready", True)
    result = cover(region, balls, gap=gap, jobs=jobs)
    assert result.gap <= gap and "fault" not in result.message


def test_ctrl_c_keeps_the_first_bound():
    def press(stage, figures):
        if "nets" in figures and figures["trying_gap"] < 0.01 and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    pressed = []
    result = cover("square", 15, gap=1e-8, progress=press)
    assert result.status == "interrupted" and form_of(result) == "polygon"
    assert result.gap == pytest.approx(kind.FIRST_GAP, abs=1e-6)


def test_the_picture_has_the_taut_strings(tmp_path):
    (axes,) = covering.plot(cover("square", 4), tmp_path / "four.png", kind="bound").axes
    (taut,) = (c for c in axes.collections if c.get_label() == "taut string")
    strings = {tuple(np.round(segment, 3).flat) for segment in taut.get_segments()}
    halves = [(at + step, at) for at in (0.25, 0.75) for step in (-0.25, 0.25)]
    assert strings == {(x, y, cx, cy) for x, cx in halves for y, cy in halves}


def test_the_kernels_have_the_checkers_constants():
    assert (arcs.TURN, state.DEEPEST) == (checker.TURN, checker.MAX_BOUND_DEPTH)


def test_a_polygon_beside_a_bound_of_the_first_format_vouches_for_nothing(monkeypatch):
    """That format ignores the member, so it is the tree's points that must lie on the ground."""
    box = covering.Region(shapely.box(10, 50, 10.001, 50.001), planar=False)
    claim = cover(box, 3).claim
    on_the_map = json.loads(claim.text({}))["region"]["pieces"][0]["rings"][0]
    flat = outline([[float(Fraction(x)) for x in point] for point in on_the_map])
    monkeypatch.setattr(kind, "QUICK_BALLS", 0)
    tree = cover(flat, 3).claim.lower_bound().data
    assert tree["format"] == checker.BOUND_FORMAT
    in_the_middle = {"corners": [["0", "0"], ["1/1000", "0"], ["0", "1/1000"]]}
    for bound in (tree, tree | {"polygon": in_the_middle}):
        with pytest.raises(checker.InvalidProof, match="points outside the outline in degrees"):
            claim.bounded_by(bound)
