"""The bound by overlap against closed forms, shapely's buffers and coverings that are known."""

import math

import numpy as np
import pyproj
import pytest
import shapely
from scipy.optimize import brentq

import covering
from covering.bounds.radius import weights
from covering.bounds.radius.question import Question
from covering.bounds.radius.volume import fill
from covering.budget import Budget
from covering.problem import CoveringProblem
from covering.proof.document import Claim
from covering.regions.shapes.shape import Shape

EXCESS = 2 * math.pi / math.sqrt(27) - 1
FRAME = shapely.box(0, 0, 5, 4) - shapely.box(1, 1, 2, 2)


def cover(region, balls=None, **options):
    result = covering.cover(region, balls, **{"starts": 1, "jobs": 1, **options})
    assert "our fault" not in result.message
    return result


def disks_needed(outline, radius):
    inner = outline.buffer(-radius, quad_segs=64)
    return (outline.area + EXCESS * inner.area) / (math.pi * radius**2)


def radius_needed(outline, disks):
    return brentq(lambda r: disks_needed(outline, r) - disks, 1e-3, 10)


def checked(region, disks=None, radius=None):
    """The bound for so many disks, or for this radius, without a search for a covering."""
    problem, budget = CoveringProblem(covering.Region(region), Shape.ball(2)), Budget()
    question = Question(problem)
    boxes = fill(question, 16_000, budget)
    if disks:
        draft = boxes.for_disks(disks, budget)
    else:
        draft = boxes.for_disks_of(radius / float(question.extent.frame.scale), budget)
    return Claim(problem, (), None).bounded_by(draft.write()).bounds[0]


def disk(x, y, radius):
    return shapely.Point(x, y).buffer(radius, quad_segs=256)


@pytest.mark.parametrize(
    ("a", "b", "disks"), [(1, 1, 100), (1, 1, 1000), (3, 1, 40), (7, 5, 10**6)]
)
def test_a_rectangle_reaches_the_closed_form(a, b, disks):
    """The root of m π r² = a b + EXCESS (a − 2 r) (b − 2 r)."""
    terms = [disks * math.pi - 4 * EXCESS, 2 * EXCESS * (a + b), -(1 + EXCESS) * a * b]
    root = np.roots(terms).max()
    assert 0.9995 * root < checked(f"0 <= x <= {a} and 0 <= y <= {b}", disks).radius < root


@pytest.mark.parametrize(
    ("region", "outline"),
    [
        ("disk", disk(0, 0, 1)),
        ("1 <= x^2 + y^2 <= 9", disk(0, 0, 3) - disk(0, 0, 1)),
        ("x^2 + y^2 <= 1 or (x - 1)^2 + y^2 <= 1", disk(0, 0, 1) | disk(1, 0, 1)),
        (FRAME, FRAME),
    ],
)
def test_curves_holes_and_unions_come_near_the_buffer(region, outline):
    radius = radius_needed(outline, 80)
    assert 0.985 * radius < checked(region, 80).radius < radius
    count = disks_needed(outline, 0.05)
    assert 0.97 * count < checked(region, radius=0.05).balls < count


@pytest.mark.parametrize("seed", range(8))
def test_a_union_of_disks_is_not_said_to_need_more_of_them(seed):
    """The first are hexagonal coverings, which come nearest. Others are shaken and thinned."""
    random, side = np.random.default_rng(seed), (16, 5, 9, 12)[seed % 4]
    rows, columns = np.divmod(np.arange(side * side), side)
    centers = 0.995 * np.column_stack([math.sqrt(3) * (columns + rows % 2 / 2), 1.5 * rows])
    if seed > 1:
        centers += random.normal(0, random.choice([0.002, 0.05, 0.4]), centers.shape)
        centers = centers[random.random(len(centers)) > random.choice([0, 0.1])]
    union = shapely.union_all(shapely.buffer(shapely.points(centers.round(4)), 1, quad_segs=6))
    refuted = checked(union, radius=1).balls
    assert refuted < len(centers) and checked(union, len(centers)).radius < 1
    assert seed or refuted > 0.93 * len(centers)


def test_a_hundred_disks_on_the_square_need_no_weights(monkeypatch, tmp_path):
    monkeypatch.delattr(weights, "Weighing")
    result = cover("square", 100, starts=4, gap=0.075)
    assert result.lower_radius == pytest.approx(radius_needed(shapely.box(0, 0, 1, 1), 100), 1e-3)
    result.save(tmp_path / "square.json")
    assert covering.load(tmp_path / "square.json").lower_radius == result.lower_radius


def test_kept_centres_count_like_the_others():
    result = cover("square", 60, keep=[(0.5, 0.5), (0.2, 0.1)])
    assert result.lower_radius == pytest.approx(radius_needed(shapely.box(0, 0, 1, 1), 60), 1e-3)


def test_ellipses_are_bounded_as_disks():
    result = cover("0 <= x <= 2 and 0 <= y <= 1", 60, shape="x^2/4 + y^2 <= 1")
    assert result.lower_radius == pytest.approx(radius_needed(shapely.box(0, 0, 1, 1), 60), 1e-3)


def test_the_count_on_the_ground(tmp_path):
    outline = shapely.box(10, 50, 11, 51)
    (tmp_path / "land.geojson").write_text(shapely.to_geojson(outline))
    result = cover(tmp_path / "land.geojson", radius="3km")
    plane = pyproj.Proj(proj="laea", lon_0=10.5, lat_0=50.5, ellps="WGS84", units="km")
    mapped = shapely.transform(outline.segmentize(0.01), lambda p: np.column_stack(plane(*p.T)))
    count = disks_needed(mapped, 3)
    assert 0.97 * count < result.lower_balls <= math.ceil(count)
