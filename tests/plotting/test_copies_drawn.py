"""The copies in a picture are the true ones: placed, sized and turned."""

import math

import numpy as np
import pytest
import shapely
from matplotlib.collections import LineCollection, PathCollection
from shapely import affinity

import covering

PAIR = [(0.25, 0.5), (0.75, 0.5)]
TILE = shapely.Polygon([(-1, -1), (3, -1), (3, 1), (1, 1), (1, 2), (-1, 2)])
ELLIPSE = affinity.scale(shapely.Point(0, 0).buffer(1, quad_segs=256), 1, 0.5)


@pytest.fixture
def drawn(tmp_path):
    def drawn(*arguments, **options):
        result = covering.check(*arguments, jobs=1, **options)
        return covering.plot(result, tmp_path / "picture.png").axes[0]

    return drawn


def paths_of(axes, kind):
    return [own.get_paths() for own in axes.collections if type(own) is kind][-1]


@pytest.mark.parametrize(("shape", "body"), [(TILE, TILE), ("x^2 + 4y^2 <= 1", ELLIPSE)])
def test_copies_in_the_plane(drawn, shape, body):
    radii, angles = [0.1, 0.2], [0.5, -2]
    axes = drawn("square", PAIR, shape=shape, turn=True, angles=angles, radii=radii)
    for path, at, size, angle in zip(paths_of(axes, PathCollection), PAIR, radii, angles):
        true = affinity.rotate(affinity.scale(body, size, size, origin=(0, 0)), angle, (0, 0), True)
        assert (
            shapely.Polygon(path.vertices).hausdorff_distance(affinity.translate(true, *at)) < 1e-5
        )


def test_a_condition_that_changes_with_the_centre(drawn):
    axes = drawn("square", PAIR, 0.2, shape="(x-cx)^2 + (y-cy)^2 <= r (1 + 4cx)")
    areas = [shapely.Polygon(path.vertices).area for path in paths_of(axes, PathCollection)]
    assert areas == pytest.approx([math.pi * 0.04 * 2, math.pi * 0.04 * 4], rel=1e-4)


def test_an_unbounded_copy_crosses_the_picture(drawn):
    axes = drawn("square", PAIR, 0.3, shape="(x-cx)^2 - r")
    left, bottom, right, top = paths_of(axes, PathCollection)[0].get_extents().extents
    assert (left, right) == pytest.approx((-0.05, 0.55), abs=1e-6)
    assert bottom <= axes.get_ylim()[0] and top >= axes.get_ylim()[1]


def test_the_gaps_are_those_of_the_copies(drawn):
    axes = drawn("square", PAIR, 0.3, shape="square", turn=True, angles=[0.5, 1])
    assert "uncovered: 82% of the area" in [own.get_text() for own in axes.get_legend().get_texts()]


def test_unequal_circles_on_a_map(drawn):
    axes = drawn("bbox=10,50,11,51", [(10.2, 50.5), (10.8, 50.5)], radii=["20km", "30km"])
    widths = axes.collections[-1].get_widths()
    assert widths == pytest.approx([40, 60]) and "radii 20 to 30 km" in axes.get_title()


def test_copies_on_a_line(drawn):
    axes = drawn("0 <= x <= 9", [(1,), (5,)], shape="-1 <= x <= 1 or 2 <= x <= 3", radii=[1, 0.5])
    ends = np.array([path.vertices[:, 0] for path in paths_of(axes, LineCollection)])
    assert ends == pytest.approx(np.array([[0, 2], [3, 4], [4.5, 5.5], [6, 6.5]]), abs=1e-6)


def test_cells_need_equal_balls(tmp_path):
    result = covering.check("square", PAIR, sizes=[1, 2], jobs=1)
    with pytest.raises(covering.InputError, match="equal balls only"):
        covering.plot(result, tmp_path / "cells.png", kind="cells")
