"""Many balls get an identity for each small cell."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import covering
from covering import InputError
from covering.budget import Budget
from covering.placement import relay
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.regions.shapes.shape import Shape

L_SHAPE = "POLYGON((0 0, 4 0, 4 2, 2 2, 2 4, 0 4, 0 0))"
NINE = [(x / 6, y / 6) for x in (1, 3, 5) for y in (1, 3, 5)]


def on_circle(count, radius):
    angles = 2 * np.pi * np.arange(count) / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def flower(count):
    """The best covering of the disk by 8, 9 or 10, after Fejes Tóth: one in the middle."""
    half = math.pi / (count - 1)
    radius = 1 / (1 + 2 * math.cos(2 * half))
    return np.vstack([[0, 0], on_circle(count - 1, 2 * radius * math.cos(half))]), radius


def shaken(centers, radius):
    return centers + 0.02 * radius * np.random.default_rng(0).standard_normal(np.shape(centers))


@pytest.mark.parametrize(
    ("region", "centers", "radius"),
    [
        ("disk", *flower(8)),
        ("disk", *flower(10)),
        ("0 <= x <= 24", np.arange(1, 24, 2)[:, None], 1),
        ("x^2 + y^2 = 1", on_circle(12, math.cos(math.pi / 12)), math.sin(math.pi / 12)),
        ("0 <= x <= 20 and 0 <= y <= 1", [(x, 0.5) for x in range(1, 20, 2)], 1.25**0.5),
    ],
)
def test_newton_returns_to_a_known_optimum(region, centers, radius):
    start = shaken(centers, radius)
    result = covering.cover(region, method="newton", start=start, proof=False, jobs=1)
    assert result.status == "solved"
    assert result.radius == pytest.approx(radius, rel=1e-6)
    assert result.model.sizes.degree <= 8
    assert len(result.model.identities) >= len(centers)
    assert abs(result.model.residuals(result.y)).max() <= result.infeasibility + 1e-13


def test_spg_returns_to_a_known_optimum():
    centers, radius = flower(8)
    result = covering.cover("disk", method="spg", start=shaken(centers, radius), jobs=1)
    assert result.proved
    assert result.radius == pytest.approx(radius, rel=1e-5)


def test_newton_finds_the_best_covering_of_the_square_by_nine():
    """Tarnai and Gáspár's, which the 3 by 3 grid misses by 2%."""
    result = covering.cover("square", 9, method="newton", starts=8, proof=False, jobs=1)
    assert result.status == "solved"
    assert result.radius == pytest.approx(0.23063692781954, rel=1e-6)


@pytest.mark.parametrize(
    "region",
    ["heart", L_SHAPE, "1 <= x^2 + y^2 <= 4", "x^2 + y^2 <= 1 or (x - 3)^2 + y^2 <= 1/4", "ball"],
)
def test_every_point_of_the_region_lies_in_a_cell_that_lists_a_ball_for_it(region):
    region, random = covering.Region(region), np.random.default_rng(1)
    unit = UnitCovering(CoveringProblem(region, Shape.ball(region.dimension), 20), Budget())
    centers = random.choice(unit.extent.points, 20, replace=False)
    plan = unit.local_plan(unit.parts_for_cells(), 4, "balanced", centers)
    points = unit.extent.sample(20_000).points
    reached = np.full(len(points), np.inf)
    for case in plan.cases:
        own = case.coordinates.of(points)
        inside = np.all([g.values(own) >= -1e-9 for g in case.main.piece.inequalities], axis=0)
        distances = cdist(points[inside], centers[[ball for ball, _ in case.faces]])
        reached[inside] = np.minimum(reached[inside], distances.min(axis=1, initial=np.inf))
    assert reached.max() <= cdist(points, centers).min(axis=1).max()


def test_a_degree_that_is_asked_for_keeps_the_one_identity():
    result = covering.cover("square", method="newton", start=NINE, sos_degree=4, proof=False)
    assert len(result.model.identities) == 1


def test_far_too_many_balls_are_refused_before_any_work():
    with pytest.raises(InputError, match="2,000 balls on 1 basic pieces"):
        covering.cover("disk", 2000, method="newton")


@pytest.mark.parametrize(("method", "balls"), [("newton", 5), ("spg", 3), ("newton", 8)])
def test_runs_take_the_same_steps_on_the_workers(method, balls, monkeypatch):
    options = {"method": method, "starts": 5, "proof": False}
    alone = covering.cover("disk", balls, jobs=1, **options)
    rounds, on_workers = [], relay.Relay._on_workers

    def counted(self, legs, lanes):
        rounds.append(len(legs))
        return on_workers(self, legs, lanes)

    monkeypatch.setattr(relay.Relay, "_on_workers", counted)
    monkeypatch.setattr(relay.Relay, "_next_round", lambda self, legs: (min(2, len(legs)), 4))
    together = covering.cover("disk", balls, jobs=2, **options)
    assert rounds
    assert together.radius == pytest.approx(alone.radius, rel=1e-9)
    assert together.status == alone.status
    assert abs(together.model.residuals(together.y)).max() < 1e-8
