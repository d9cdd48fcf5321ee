"""The search for shapes, from nothing to a proof, against known sizes and against shapely."""

import math
import os
import signal

import numpy as np
import pytest
import shapely
from scipy.optimize import brentq
from shapely import affinity

import covering
from covering.search.multistart import dispatch

ELLIPSE = "(x-cx)^2+4(y-cy)^2-r"
OCTANT = "0 <= x <= 1 and 0 <= y <= 1 and 0 <= z <= 1"


def cover(region, balls=None, **options):
    result = covering.cover(region, balls, **{"jobs": 1, **options})
    assert result.proved and result.method == "search", result.message
    return result


def norm(power):
    return f"(x-cx)^{power}+(y-cy)^{power}-r"


def union_of(body, result, sizes=None):
    copies = []
    for k, center in enumerate(result.centers):
        size = result.radius * (sizes[k] if sizes else 1)
        angle = 0 if result.angles is None else result.angles[k]
        cos, sin = size * math.cos(angle), size * math.sin(angle)
        copies.append(affinity.affine_transform(body, [cos, -sin, sin, cos, *center]))
    return shapely.union_all(copies)


# With y doubled they are disks over an ellipse, for which these are the best known radii.
@pytest.mark.parametrize(("count", "radius"), [(5, 0.8478118), (12, 0.5160708), (30, 0.3083785)])
def test_ellipses_over_the_disk(count, radius):
    result = cover("disk", count, shape=ELLIPSE)
    assert result.status == "solved" and result.radius == pytest.approx(radius, rel=1e-6)


def test_the_best_centres_of_seven_ellipses_are_checked():
    centers = cover("4x^2 + y^2 <= 4", 7).centers / (1, 2)
    result = covering.check("disk", centers, shape=ELLIPSE, jobs=1)
    assert result.proved and result.radius == pytest.approx(0.6899630, rel=1e-6)


@pytest.mark.parametrize("power", [4, 8, 16])
def test_four_balls_of_a_higher_norm_take_a_quarter_of_the_square_each(power):
    result = cover("square", 4, shape=norm(power), starts=3)
    assert result.radius_squared == pytest.approx(2 / 4**power, rel=1e-6)


@pytest.mark.parametrize(("power", "radius"), [(8, 0.272627), (16, 0.261068)])
def test_a_norm_ball_as_a_region_is_scaled_by_its_radius(power, radius):
    result = cover("square", 4, shape=f"x^{power} + y^{power} <= 1", starts=3)
    assert result.radius == pytest.approx(radius, rel=1e-5)


@pytest.mark.parametrize(
    ("region", "count", "options", "radius"),
    [
        ("square", 4, {"shape": "square"}, 1 / 2),
        ("0 <= x <= 40 and 0 <= y <= 1", 40, {"shape": "square"}, 1),
        ("square", 2, {"sizes": [1, 1.2]}, 0.5172069),
        ("square", 3, {"shape": "square", "turn": True}, ((1 + math.sqrt(5)) / 2) ** -0.5),
        ("square", 8, {"shape": "square", "turn": True}, math.sqrt(2) - 1),
        ("triangle", 4, {"shape": "triangle", "turn": True}, 1 / 2),
        ("disk", 3, {"shape": "square", "turn": True}, 1 + math.sin(math.pi / 12)),
        ("disk", 3, {"shape": "x^2 + 2y^2 <= 1", "turn": True}, math.sqrt(3) / 2),
        ("0 <= x <= 1", 4, {"sizes": [1, 2, 3, 4]}, 1 / 20),
        ("0 <= x <= 1", 3, {"shape": "(x - cx)^4 - r"}, 1 / 36),
        (OCTANT + " and 2z <= 1", 4, {"shape": "cube"}, 1 / 2),
        (
            "x^2 + y^2 = 1",
            3,
            {"sizes": [1, 1.1, 1.2]},
            brentq(lambda r: np.arcsin(r * np.array([1, 1.1, 1.2])).sum() - math.pi, 0.1, 1 / 1.2),
        ),
    ],
)
def test_known_sizes(region, count, options, radius):
    result = cover(region, count, starts=4, **options)
    assert result.status == "solved" and result.radius == pytest.approx(radius, rel=1e-6)


def random_polygon(random, is_convex):
    count = random.integers(4, 9)
    angles = 2 * np.pi * (np.arange(count) + random.uniform(0, 0.7, count)) / count
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(0.3, 1, (count, 1))
    polygon = shapely.Polygon(corners.round(3))
    return polygon.convex_hull if is_convex else polygon


@pytest.mark.parametrize("seed", range(16))
def test_random_polygons_leave_nothing_uncovered_and_nothing_to_spare(seed):
    random = np.random.default_rng(seed)
    area, body = (random_polygon(random, bool(seed & bit)) for bit in (1, 2))
    count = int(random.integers(2, 9))
    sizes = random.choice([1, 1.5], count).tolist() if seed & 8 else None
    options = {"shape": body.wkt, "turn": bool(seed & 4), "sizes": sizes}
    result = cover(area.wkt, count, planar=True, starts=2, **options)
    assert (area - union_of(body, result, sizes)).is_empty
    smaller = affinity.scale(body, 1 - 1e-5, 1 - 1e-5, origin=(0, 0))
    assert not (area - union_of(smaller, result, sizes)).is_empty
    by_area = math.sqrt(area.area / body.area / np.sum(np.square(sizes or [1] * count)))
    assert 0.98 * by_area < result.lower_radius < result.radius


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ({"radius": "1/3", "shape": "square"}, 9),
        ({"radius": 0.8, "shape": "square"}, 4),
        ({"radius": 0.8, "shape": "square", "turn": True}, 3),
    ],
)
def test_the_fewest_copies(options, count):
    result = cover("square", starts=3, **options)
    assert len(result.centers) == count


def test_a_kept_site_keeps_its_own_range():
    result = cover("0 <= x <= 10", 3, keep=[(1,)], radii=[3], starts=2)
    assert result.centers[0] == 1 and result.radius == pytest.approx(1.5, rel=1e-6)


def test_a_kept_square_stays():
    result = cover("square", 4, shape="square", keep=[(0.3, 0.3)], starts=2)
    assert result.centers[0].tolist() == [0.3, 0.3] and result.radius == pytest.approx(0.6)


def test_centres_stay_inside():
    frame = shapely.box(-2, -2, 2, 2) - shapely.box(-1, -1, 1, 1)
    options = {"shape": "square", "planar": True, "starts": 2}
    assert cover(frame, 1, **options).radius == pytest.approx(4)
    inside = cover(frame, 1, centers_inside=True, **options)
    assert inside.radius == pytest.approx(6, rel=1e-5)
    assert frame.intersects(shapely.Point(inside.centers[0]))


def test_workers_do_not_change_the_answer(monkeypatch):
    monkeypatch.setattr(dispatch, "WORTH_WORKERS", 0.0)
    options = {"shape": "triangle", "turn": True, "starts": 24}
    alone, shared = (cover("square", 4, jobs=jobs, **options) for jobs in (1, 2))
    assert (alone.centers == shared.centers).all() and (alone.angles == shared.angles).all()


def test_a_search_that_runs_out_of_time_says_so_and_is_proved():
    result = cover("disk", 60, shape="square", turn=True, time_limit=0.05)
    assert result.status == "time_limit"


def test_ctrl_c_keeps_the_best_covering_so_far():
    def interrupt(stage, figures):
        if stage == "search" and figures["starts"] == 1:
            os.kill(os.getpid(), signal.SIGINT)

    result = cover("square", 5, shape="square", turn=True, progress=interrupt)
    assert result.status == "interrupted" and result.radius <= 0.51


def grid_count(side):
    """The squares of a grid with a corner at the origin that meet the inside of the unit disk."""
    corners = np.arange(math.ceil(1 / side)) * side
    return 4 * np.count_nonzero(np.hypot(*np.meshgrid(corners, corners)) < 1)


def test_many_copies_are_about_as_few_as_a_plain_grid_whatever_the_time_limit():
    result = cover("disk", radius=0.1, shape="square", time_limit=0.01)
    laid_anywhere = (math.pi + 4 * 0.1 + 0.1**2) / 0.1**2  # The mean, by Steiner's formula
    assert len(result.centers) <= 1.05 * laid_anywhere


def test_many_copies_are_about_as_small_as_in_a_plain_grid_whatever_the_time_limit():
    result = cover("disk", grid_count(0.1), shape="square", turn=True, time_limit=0.01)
    assert result.radius <= 1.03 * 0.1


def cogwheel(teeth):
    points = [(5 + k % 2) * 1j ** (2 * k / teeth) for k in range(2 * teeth)]
    return [(round(z.real, 4), round(z.imag, 4)) for z in points]


def test_a_cogwheel_needs_its_hub_to_hold_the_disk():
    assert cover("disk", 1, shape=cogwheel(24), starts=1).radius == pytest.approx(1 / 5, rel=1e-4)


@pytest.mark.parametrize(
    ("region", "count", "options", "cause"),
    [
        ("disk", 2, {"shape": "x^2 <= 1"}, "the shape is unbounded"),
        ("disk", 2, {"shape": "(x - cx)^2 - r", "method": "search"}, "the shape is unbounded"),
        ("disk", 2, {"shape": "x^2 + y^2 <= -1"}, "the shape is empty"),
        ("disk", 2, {"shape": "(x - cx)^2 + (y - cy)^2 + 1 + r <= 0"}, "the shape is empty"),
        ("disk", 2, {"shape": "x^2 + y^2 = 1"}, "no inside"),
        ("disk", 2, {"shape": cogwheel(120)}, "too intricate"),
        ("disk", 2001, {"shape": "square"}, "limit of 2,000"),
        ("ball", 301, {"shape": "cube"}, "limit of 300"),
        ("disk", 3, {"shape": "square", "keep": [(0, 0)], "method": "newton"}, "--keep"),
    ],
)
def test_refusals_name_the_cause(region, count, options, cause):
    with pytest.raises(covering.InputError, match=cause):
        covering.cover(region, count, jobs=1, **options)
