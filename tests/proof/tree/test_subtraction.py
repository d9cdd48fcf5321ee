"""Coverings by any shape, against shapely and against sizes that are known in closed form."""

import math
import signal
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import shapely
from scipy.cluster.vq import kmeans2
from shapely import affinity

import covering
from covering.proof.tree import sharing

ANGLES = np.linspace(0, 2 * np.pi, 4096, endpoint=False)
CHORD_ERROR = 2e-6
"""The polygons below that stand for curved sets lie inside them, by less than this."""
QUARTERS = list(product((0.25, 0.75), repeat=2))
CUBE = "abs(x) <= 1 and abs(y) <= 1 and abs(z) <= 1"
U = "POLYGON((-3 -1, 3 -1, 3 5, 1 5, 1 1, -1 1, -1 5, -3 5, -3 -1))"


def norm_ball(power, width=1.0, height=1.0, x=0.0):
    points = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
    points /= np.linalg.norm(points, power, axis=1, keepdims=True)
    return shapely.Polygon(points * (width, height) + (x, 0))


CURVED = {  # The origin is inside each, so it is the centre.
    "x^2 + y^2 <= 1": norm_ball(2),
    "x^2 + 4y^2 <= 1": norm_ball(2, height=0.5),
    "(x - 0.5)^2 + 4y^2 <= 1": norm_ball(2, height=0.5, x=0.5),
    "x^4 + y^4 <= 1": norm_ball(4),
    "x^2 + y^2 <= 1 and y >= -0.25": norm_ball(2) & shapely.box(-1, -0.25, 1, 1),
    "(x - 0.5)^2 + y^2 <= 1 and (x + 0.5)^2 + y^2 <= 1": norm_ball(2, x=0.5) & norm_ball(2, x=-0.5),
    "x^2 + 4y^2 <= 1 or 4x^2 + y^2 <= 1": norm_ball(2, height=0.5) | norm_ball(2, width=0.5),
    "x^2 + y^2 <= 1 and (x - 0.6)^2 + y^2 >= 0.04": norm_ball(2)
    - norm_ball(2, 0.2 + 1e-7, 0.2 + 1e-7, x=0.6),
}


def random_polygon(random, *, is_convex):
    """About the origin. A notch may hide some of it from there, so that it is not nested."""
    count = random.integers(4, 10)
    angles = 2 * np.pi * (np.arange(count) + random.uniform(0, 0.7, count)) / count
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(0.5, 1, (count, 1))
    polygon = shapely.Polygon(corners.round(3))
    if is_convex:
        return polygon.convex_hull
    notched = polygon - shapely.box(0.2, -0.1, 0.3, 1)
    return shapely.transform(notched, lambda corners: corners.round(3))


def spread_over(area, count, random):
    points = random.uniform(-1.5, 1.5, (3000, 2))
    return kmeans2(points[shapely.contains_xy(area, *points.T)], count, minit="++", seed=random)[0]


def random_poses(area, random, *, turn, is_unequal):
    count = int(random.integers(3, 10))
    return {
        "centers": spread_over(area, count, random),
        "turn": turn,
        "angles": random.uniform(-np.pi, np.pi, count) if turn else None,
        "sizes": random.choice([1, 1.25, 1.5], count).tolist() if is_unequal else None,
    }


def union_of(body, poses, radius):
    copies = []
    for k, center in enumerate(poses["centers"]):
        size = radius * (poses["sizes"][k] if poses["sizes"] else 1)
        angle = poses["angles"][k] if poses["turn"] else 0
        cos, sin = size * math.cos(angle), size * math.sin(angle)
        copies.append(affinity.affine_transform(body, [cos, -sin, sin, cos, *center]))
    return shapely.union_all(copies)


def assert_least_size(region, area, shape, body, poses, share):
    """The proved size covers. This share less does not, by shapely and by the prover's witness."""
    result = covering.check(region, shape=shape, **poses, planar=True, jobs=1)
    assert result.proved, result.message
    assert (area - union_of(body, poses, result.radius)).is_empty
    smaller = result.radius * (1 - share)
    assert not (area - union_of(body, poses, smaller)).is_empty
    refuted = covering.check(region, radius=smaller, shape=shape, **poses, planar=True, jobs=1)
    assert refuted.status == "refuted"
    return shapely.Point(refuted.witness), smaller


@pytest.mark.parametrize("seed", range(16))
def test_polygons_over_polygons(seed):
    random = np.random.default_rng(seed)
    area, body = (random_polygon(random, is_convex=bool(seed & bit)) for bit in (1, 2))
    poses = random_poses(area, random, turn=bool(seed & 4), is_unequal=bool(seed & 8))
    witness, size = assert_least_size(area.wkt, area, body.wkt, body, poses, 2e-9)
    assert area.distance(witness) < 1e-15
    assert not union_of(body, poses, size).intersects(witness)


@pytest.mark.parametrize("seed", range(16))
def test_curved_shapes_and_regions(seed):
    random, formulas = np.random.default_rng(seed), list(CURVED)
    shape, region = formulas[seed % len(formulas)], str(random.choice(formulas))
    area, body = CURVED[region].buffer(-CHORD_ERROR), CURVED[shape]
    if seed % 3 == 0:
        area = random_polygon(random, is_convex=False)
        region = area.wkt
    poses = random_poses(area, random, turn=seed > len(formulas), is_unequal=seed % 5 < 2)
    witness, size = assert_least_size(region, area, shape, body.buffer(CHORD_ERROR), poses, 1e-4)
    assert area.distance(witness) < 3 * CHORD_ERROR
    assert not union_of(body, poses, size).intersects(witness)


@pytest.mark.parametrize(
    ("region", "centers", "shape", "radius"),
    [
        *(("square", QUARTERS, f"x^{p} + y^{p} <= 1", 2 ** (1 / p) / 4) for p in (4, 8, 16)),
        ("square", QUARTERS, "(x-cx)^4 + (y-cy)^4 - r", math.sqrt(2) / 16),
        ("square", QUARTERS, "(x-cx)^2 <= r and (y-cy)^2 <= r", 0.25),
        ("square", QUARTERS, "(x-cx)^2 + (y-cy)^2 <= 4 r cx", math.sqrt(1 / 8)),
        ("disk", [(0, 0)], "triangle", 2 * math.sqrt(3)),
        ("x^2 + y^2 == 1", [(0, 0)], "abs(x) + abs(y) <= 1", math.sqrt(2)),
        ("x^2 + y^2 + z^2 <= 1", list(product((-0.5, 0.5), repeat=3)), CUBE, 0.5),
        ("x^2 + y^2 + z^2 <= 1", [(0, 0, 0)], "x^2 + 4y^2 + 9z^2 <= 1", 3),
        (CUBE, [(0, 0, 0.5), (0, 0, -0.5)], "x^2 + y^2 <= 1 and abs(z) <= 1", math.sqrt(2)),
        ("1/4 <= x^2 + y^2 <= 1", [(0, 0)], "1/2 <= x^2 + y^2 <= 4", 0.5),
    ],
)
def test_sizes_in_closed_form(region, centers, shape, radius):
    result = covering.check(region, centers, shape=shape, jobs=1)
    assert result.proved
    assert result.radius == pytest.approx(radius, rel=1e-7)


@pytest.mark.parametrize(
    ("region", "centers", "shape", "size"),
    [
        ("square", QUARTERS, "square", "1/2"),
        ("square", list(product(("1/6", "1/2", "5/6"), repeat=2)), "square", "1/3"),
        ("0 <= x <= 1", [[0.1], [0.5], [0.8]], "-1 <= x <= 2", "2/15"),
        (CUBE, list(product((-0.5, 0.5), repeat=3)), CUBE, "1/2"),
        (U, [(0, 0)], U, "1"),
    ],
)
def test_copies_that_abut_need_no_margin(region, centers, shape, size):
    size = Fraction(size)
    for radius in (None, size):
        result = covering.check(region, centers, radius, shape=shape, jobs=1)
        assert result.proved
        assert result.exact[1] == size**2
    smaller = size - Fraction(1, 10**30)
    assert covering.check(region, centers, smaller, shape=shape, jobs=1).status == "refuted"


def test_a_larger_copy_may_uncover_a_point():
    result = covering.check(U, [(0, 0)], "1.000001", shape=U, jobs=1)
    x, y = result.exact_witness
    assert result.status == "refuted"
    assert 1 <= abs(x) < Fraction("1.000001") < y <= 5


def test_a_ring_never_covers_its_own_centre():
    result = covering.check("disk", [(0, 0)], shape="1/4 <= x^2 + y^2 <= 1", jobs=1)
    assert result.status == "undecided"
    assert "no radius was found" in result.message


@pytest.mark.parametrize(("shape", "needed"), [(None, 0.3536), ("square", 0.5)])
def test_fixed_radii_are_proved_or_refuted(shape, needed):
    radii = [needed, needed, needed + 0.01, needed]
    assert covering.check("square", QUARTERS, shape=shape, radii=radii, jobs=1).proved
    radii[1] -= 1e-4
    refuted = covering.check("square", QUARTERS, shape=shape, radii=radii, jobs=1)
    witness = np.array(refuted.exact_witness, dtype=float)
    gaps = np.abs(witness - QUARTERS)
    assert ((witness >= 0) & (witness <= 1)).all()
    assert ((2 * gaps.max(axis=1) if shape else np.hypot(*gaps.T)) > radii).all()


def check_many_ellipses(**options):
    random = np.random.default_rng(0)
    centers, angles = spread_over(norm_ball(2), 30, random), random.uniform(0, 3, 30)
    return covering.check(
        "disk", centers, shape="x^2 + 4y^2 <= 1", turn=True, angles=angles, **options
    )


def test_workers_build_the_same_proof(monkeypatch):
    monkeypatch.setattr(sharing, "_SECONDS_ALONE", 0.0)
    alone, shared = (check_many_ellipses(jobs=jobs).claim.proof for jobs in (1, 2))
    assert alone is not None
    assert alone == shared


def test_ctrl_c_ends_a_proof_and_keeps_the_estimate():
    reports = []

    def interrupt(stage, figures):
        reports.append(figures)
        signal.raise_signal(signal.SIGINT)

    result = check_many_ellipses(jobs=1, progress=interrupt)
    assert (result.status, result.proved) == ("interrupted", False)
    assert [figures["cells"] < figures["of"] for figures in reports] == [True]
    assert result.unproved_radius == pytest.approx(check_many_ellipses(jobs=1).radius, rel=1e-7)


def test_the_time_limit_ends_a_proof(monkeypatch):
    def use_up_the_time(stage, figures):
        monkeypatch.setattr(covering.budget.clock, "paused_for", -1e9)

    result = check_many_ellipses(jobs=1, time_limit=1000, progress=use_up_the_time)
    assert (result.status, result.proved) == ("time_limit", False)
