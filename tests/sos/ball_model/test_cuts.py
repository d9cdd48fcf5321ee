import numpy as np
import pytest

from covering.budget import Budget
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, pieces_of
from covering.sos.ball_model.cuts import with_cuts

T = np.linspace(0, 2 * np.pi, 12001)
S = np.linspace(0, 1, 12001) ** 2


def cuts_of(formula):
    region = Region(formula)
    extent = extent_of(pieces_of(region), region.dimension)
    (piece,) = with_cuts(extent, Budget())
    return extent.frame, piece.inequalities[len(extent.pieces[0].inequalities) :]


@pytest.mark.parametrize(
    ("formula", "boundary", "count"),
    [
        ("(x^2 + y^2 - 1)^3 + 27 x^2 y^2 <= 0", [np.cos(T) ** 3, np.sin(T) ** 3], 8),
        ("x^2 + y^2 <= z^2 and 0 <= z <= 1", [S * np.cos(999 * T), S * np.sin(999 * T), S], 4),
        ("0 <= y <= x^2 and 0 <= x <= 1", [np.r_[S, S, S**0], np.r_[S**2, 0 * S, S]], 2),
    ],
)
def test_cuts_touch_the_tips_and_keep_the_region(formula, boundary, count):
    frame, cuts = cuts_of(formula)
    assert len(cuts) == count
    for cut in cuts:
        assert 0 <= cut.values(frame.to_unit(np.transpose(boundary))).min() < 1e-6


@pytest.mark.parametrize("formula", ["disk", "x^2 <= y <= 1", "(x^2 + y^2)^2 <= x^2 - y^2"])
def test_corners_and_nodes_get_none(formula):
    assert cuts_of(formula)[1] == ()
