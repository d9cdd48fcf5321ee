"""What a run reports once the prover has seen its method's centres."""

from itertools import product

import numpy as np
import pytest
import shapely

import covering
from covering.budget import Budget
from covering.parallel import Workers
from covering.placement.outcome import Placement
from covering.placement.proving import with_proof
from covering.placement.rounding import unproved_outcome
from covering.status import Status
from covering.tasks.settings import read_problem

QUARTERS = np.array(list(product((0.25, 0.75), repeat=2)))


def proved(region, shape, centers, radius):
    problem = read_problem(covering.Region(region), {"shape": shape, "balls": len(centers)})
    found = unproved_outcome(problem, Placement(Status.SOLVED, "found", centers, radius**2))
    outcome, _ = with_proof(found, Workers(1), Budget())
    assert outcome.proved
    return outcome


@pytest.mark.parametrize(("shape", "needed"), [(None, 8**-0.5), ("square", 0.5)])
def test_a_proved_size_well_above_the_one_found_is_not_solved(shape, needed):
    near = proved("square", shape, QUARTERS, needed / (1 + 0.9e-4))
    assert (near.status, near.message) == ("solved", "found")
    for excess, text in ((1.1e-4, "by 0.011%"), (0.1, "by 10%")):
        far = proved("square", shape, QUARTERS, needed / (1 + excess))
        assert far.status == "stalled"
        assert far.radius == pytest.approx(needed, rel=1e-9)
        assert "the proved radius is above" in far.message
        assert far.message.endswith(text)


def test_rounding_lets_copies_abut():
    noise = np.random.default_rng(0).normal(size=(4, 2)) * 1e-14
    outcome = proved("square", "square", QUARTERS + noise, 0.5 + 1e-14)
    assert outcome.radius == 0.5
    assert (outcome.centers == QUARTERS).all()


def test_a_shape_that_is_not_nested_keeps_the_size_found():
    """The ring holds the region at sizes from 1 to 1.2, and at no others."""
    ring, center = "1/4 <= x^2 + y^2 <= 1", np.zeros((1, 2))
    assert proved("0.36 <= x^2 + y^2 <= 1", ring, center, 1.125).radius == 1.125
    beyond = proved("0.36 <= x^2 + y^2 <= 1", ring, center, 0.99)
    assert beyond.radius == pytest.approx(1, rel=1e-7)
    assert beyond.status == "stalled"


def test_centres_that_leave_the_margin_of_a_map_are_still_solved():
    """Islets far apart on one map make its margin large beside the radius. They have lakes."""
    islets = [shapely.box(x, 0, x + 0.04, 0.04) for x in (0, 4)]
    lakes = [islet.buffer(-0.004) for islet in islets]
    region = covering.Region(shapely.union_all(islets) - shapely.union_all(lakes), planar=False)
    result = covering.cover(region, 2, centers_inside=True, starts=2, jobs=1)
    assert result.status == "solved" and "the map's margin" in result.message
