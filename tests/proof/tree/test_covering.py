"""The prover against covering radii that are known in closed form or by brute force."""

import json
import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import covering
from covering.budget import Budget
from covering.parallel import Workers
from covering.problem import CoveringProblem
from covering.proof import checker
from covering.proof.checker import InvalidProof
from covering.proof.document import Claim
from covering.proof.tree import sharing
from covering.proof.tree.covering import Prover
from covering.regions.shapes.shape import Shape

TURNED_HEART = "(x^2 + y^2 - 1)^3 <= (0.6x + 0.8y)^2 (0.6y - 0.8x)^3"
FAR_HEART = "(1e6 (x-1000)^2 + 1e6 (y-1000)^2 - 1)^3 <= 1e15 (x-1000)^2 (y-1000)^3"
TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / math.sqrt(3)


def ring(count, radius):
    angles = 2 * np.pi * np.arange(count) / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def proof_of(result, tmp_path):
    result.save(tmp_path / "proof.json")
    return checker.read(tmp_path / "proof.json")


def disk_radius(centers):
    """By brute force: circumcentres, bisectors on the circle, and points opposite a centre."""
    points = [-c / np.linalg.norm(c) for c in centers]
    for a, b in combinations(centers, 2):
        normal = (b - a) / np.linalg.norm(b - a)
        if abs(offset := normal @ (a + b) / 2) <= 1:
            along = math.sqrt(1 - offset**2) * normal[::-1] * (1, -1)
            points += [offset * normal + along, offset * normal - along]
    for a, b, c in combinations(centers, 3):
        vertex = np.linalg.solve(2 * np.array([b - a, c - a]), [b @ b - a @ a, c @ c - a @ a])
        points += [vertex] if vertex @ vertex <= 1 else []
    return max(np.linalg.norm(centers - point, axis=1).min() for point in points)


@pytest.mark.parametrize(
    ("region", "centers", "radius"),
    [
        ("disk", ring(3, 0.5), math.sqrt(3) / 2),
        ("disk", [(0, 0), *ring(6, math.sqrt(3) / 2)], 0.5),
        ("ball", TETRAHEDRON / 3, math.sqrt(8) / 3),
        ("triangle", [(0.5, math.sqrt(3) / 6)], 1 / math.sqrt(3)),
        ("heart", [(0, 0.3)], 1.3),
        (TURNED_HEART, [(-0.24, 0.18)], 1.3),
        (FAR_HEART, [(1000, 1000.0003)], 0.0013),
        ("(1 - x^2 - y^2)^3 >= 27 x^2 y^2", [(0.1, 0)], 1.1),
        ("1 <= x^2 + y^2 <= 4", ring(6, 1.5), math.sqrt(6.25 - 3 * math.sqrt(3))),
        ("x^2 + y^2 <= 1 or (x - 1000)^2 + y^2 <= 1", [(0, 0), (1000, 0.1)], 1.1),
        ("x^2 + y^2 = 1", ring(5, math.cos(math.pi / 5)), math.sin(math.pi / 5)),
        ("y^2 <= x^2 (x - 1)(2 - x)", [(1.5, 0)], 1.5),
        ("x^4 + y^2 <= 1", [(0, 0)], math.sqrt(5) / 2),
        ("x y >= 1 and x + y <= 2.5 and x >= 0", [(0, 0)], math.sqrt(4.25)),
        ("x^2 + y^2 + z^2 + w^2 <= 1", [(0.5, 0, 0, 0), (-0.5, 0, 0, 0)], math.sqrt(1.25)),
        ("0 <= x <= 1 and 0 <= y <= 0", [(0.25, 0), (0.75, 0), (0.75, 0)], 0.25),
        ("x^2 <= 2", [(0,)], math.sqrt(2)),
        ("x^2 + y^2 <= 1 or (x >= 5 and y >= 0 and x + y <= 5)", [(0, 0), (3, 0)], 2),
        ("POLYGON((0 0, 4 0, 4 4, 0 4), (2 0, 1 1, 3 1))", [(2, 2)], math.sqrt(8)),
    ],
)
def test_the_least_radius_is_tight(region, centers, radius):
    result = covering.check(region, centers, jobs=1)
    assert result.proved
    assert radius * (1 - 1e-12) <= result.radius <= radius * (1 + 1e-6)


def test_another_shape():
    """The ellipse x² + 4y² <= r holds the square's corner (1, 1) from r = 5."""
    result = covering.check("square", [(0, 0)], shape="(x - cx)^2 + 4 (y - cy)^2 - r", jobs=1)
    assert result.proved
    assert 5 <= result.radius_squared <= 5 + 1e-5


@pytest.mark.parametrize(
    ("region", "centers", "radius"),
    [("disk", [(0, 0)], 1), ("0 <= x <= 6 and 0 <= y <= 8", [(3, 4)], 5)],
)
def test_a_radius_with_no_room_to_spare(region, centers, radius):
    assert covering.check(region, centers, radius, jobs=1).proved


@pytest.mark.parametrize("seed", range(6))
def test_no_proof_for_balls_that_miss_a_point(seed, tmp_path):
    random = np.random.default_rng(seed)
    centers = random.uniform(-0.7, 0.7, (3 + seed, 2))
    radius = disk_radius(centers)
    result = covering.check("disk", centers, jobs=1)
    assert radius <= result.radius <= radius * (1 + 1e-6)

    refuted = covering.check("disk", centers, radius - 1e-9, jobs=1)
    assert (refuted.proved, refuted.status) == (False, "refuted")
    (x, y), (exact_centers, square) = refuted.exact_witness, refuted.exact
    assert x * x + y * y <= 1
    assert all((x - a) ** 2 + (y - b) ** 2 > square for a, b in exact_centers)

    document = proof_of(result, tmp_path)
    forged = [{"radius_squared": str(Fraction(radius - 1e-9) ** 2)}]
    for k in range(len(centers)):
        moved, fewer = centers.copy(), np.delete(centers, k, axis=0)
        moved[k] += random.normal(size=2) * 10.0 ** -random.integers(1, 6)
        for changed in (moved, fewer):
            if disk_radius(changed) > result.radius:
                forged.append({"centers": [[str(Fraction(x)) for x in c] for c in changed]})
    wider = json.loads(json.dumps(document["region"]))
    wider["pieces"][0]["inequalities"][0].append(["1/100", [0, 0]])
    if disk_radius(centers / math.sqrt(1.01)) * math.sqrt(1.01) > result.radius:
        forged.append({"region": wider})
    assert len(forged) > 2
    for change in forged:
        with pytest.raises(InvalidProof):
            checker.check(document | change)


def prover_of(region, centers, workers):
    problem = CoveringProblem(covering.Region(region), Shape.ball(2))
    exact = tuple(tuple(map(Fraction, center)) for center in centers)
    return Prover(Claim(problem, exact, None), workers, Budget())


def test_the_prover_corrects_an_estimate_that_missed_a_part():
    prover = prover_of("x^2 + y^2 <= 1 or (x - 3)^2 + y^2 <= 0", [(0, 0)], Workers(1))

    def estimate(points):
        return max([1.0, *(prover.extent.frame.from_unit(points) ** 2).sum(axis=1)])

    attempt = prover.least_radius(estimate)
    assert 9 <= attempt.radius_squared <= 9.0001
    assert attempt.missed.tolist() == [[3, 0]]


def test_workers_build_the_same_proof(monkeypatch):
    monkeypatch.setattr(sharing, "_SECONDS_ALONE", 0.0)
    alone, shared = (
        prover_of("disk", ring(9, 0.6), Workers(jobs)).at_radius(Fraction(1, 2), 0.0).proof
        for jobs in (1, 2)
    )
    assert alone is not None
    assert alone == shared
