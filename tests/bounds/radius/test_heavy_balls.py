"""The searches for heavy balls, against all the disks that two points hold up."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from covering.bounds.radius.packing.heavy import fullest_disks, heavy_balls
from covering.budget import Budget

RADIUS = 0.23


def held_sets(points, centers, radius):
    return {frozenset(np.flatnonzero(row).tolist()) for row in cdist(centers, points) <= radius}


def largest_sets(points):
    places, centers = points @ [1, 1j], [*points]
    for a, b in itertools.permutations(places, 2):
        if abs(b - a) < 2 * RADIUS:
            center = (a + b) / 2 + 1j * (b - a) * np.sqrt((RADIUS / abs(b - a)) ** 2 - 0.25)
            centers.append([center.real, center.imag])
    sets = held_sets(points, centers, RADIUS + 1e-12)
    return {own for own in sets if not any(own < other for other in sets)}


@pytest.mark.parametrize("count", [1, 2, 6, 40])
def test_the_fullest_disks_hold_the_largest_sets(count):
    points = np.random.default_rng(count).random((count, 2))
    centers, _ = fullest_disks(points, RADIUS)
    assert held_sets(points, centers, RADIUS) == largest_sets(points)
    assert len(centers) == len(largest_sets(points))


@pytest.mark.parametrize("seed", range(3))
def test_a_heavy_ball_is_found_if_there_is_one(seed):
    random = np.random.default_rng(seed)
    points, weights = random.random((40, 2)), random.integers(1, 100, 40)
    heaviest = max(weights[list(own)].sum() for own in largest_sets(points))
    too_few = (weights.sum() - 1) // heaviest
    radii = RADIUS, RADIUS * (1 + 1e-7)
    none = heavy_balls(points, weights, too_few, radii, None, Budget())
    assert none.is_complete and not len(none.heavy)
    found = heavy_balls(points, weights, too_few + 1, radii, None, Budget()).heavy
    loads = (cdist(found, points) <= radii[1]) @ weights
    assert len(found) and ((too_few + 1) * loads >= weights.sum()).all()
