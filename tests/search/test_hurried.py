"""What the search gives when the time is up before it begins."""

import numpy as np
import pytest

import covering
from covering.budget import Budget
from covering.errors import InputError
from covering.regions.numeric.extent import extent_of
from covering.regions.region import pieces_of
from covering.search.multistart import fewest
from covering.search.radius import climbing
from covering.search.radius.covering_radius import covering_radius

HURRIED = {"time_limit": 1e-9, "proof": False, "jobs": 1}


def test_intervals_get_evenly_spaced_centres():
    result = covering.cover("0 <= x <= 1 or 2 <= x <= 5", 4000, **HURRIED)
    assert result.radius == pytest.approx(4 / (2 * 4000), rel=1e-6)


def test_a_radius_that_is_not_reached_in_time_says_so(monkeypatch):
    monkeypatch.setattr(fewest, "LATEST_SECONDS", 0)
    with pytest.raises(InputError, match="needs more time"):
        covering.cover("ball", radius=0.3, **HURRIED)


def test_the_farthest_points_climb_first(monkeypatch):
    monkeypatch.setattr(climbing, "WORK_PER_SLICE", 8)
    extent = extent_of(pieces_of(covering.Region("x^2 + y^2 + z^2 + w^2 <= 1")), 4)
    center = extent.frame.to_unit(np.array([[0.3, 0, 0.4, 0]]))
    found = covering_radius(extent, center, budget=Budget(1e-9))
    assert found.radius * float(extent.frame.scale) == pytest.approx(1.5)
