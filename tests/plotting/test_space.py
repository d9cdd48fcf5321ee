"""Solids are held to closed forms: their depths, their outlines, and what hides what."""

import math

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d import proj3d

import covering
from covering.plotting.scene import Scene
from covering.plotting.space.camera import Camera, corners_of
from covering.plotting.space.casting import cast
from covering.plotting.space.solids import solids_of_copies, solids_of_region
from covering.regions.numeric.extent import extent_of
from covering.regions.region import pieces_of

TORUS = "(x^2 + y^2 + z^2 + 0.84)^2 <= 4(x^2 + y^2)"
PURE = {"region": "#00ff00", "copies": ["#ff0000", "#0000ff"], "marks": "black"}
RED, GREEN, BLUE = range(3)


def heights_from_above(solids, frame):
    """The x and y of each ray, and the z at which it ends; NaN if it meets nothing."""
    matrix = np.array([[60, 0, 0, 100.3], [0, 60, 0, 100.3], [0, 0, -1, 0], [0, 0, 0, 1]])
    camera = Camera.seeing(corners_of(np.full(3, -5), np.full(3, 5)), matrix, (200, 200))
    depths = cast(solids, camera).depths
    rows, columns = np.indices(depths.shape)
    x, y, z = frame.from_unit(camera.points(columns, rows, np.nan_to_num(depths, posinf=0))).T
    return x, y, np.where(np.isfinite(depths.T), z, np.nan)


def assert_same(heights, expected):
    """But for a few rays that graze the outline."""
    both = np.isfinite(heights + expected)
    assert np.count_nonzero(np.isfinite(heights) != np.isfinite(expected)) < both.sum() / 500
    assert heights[both] == pytest.approx(expected[both], abs=1e-5)


@np.errstate(invalid="ignore")
def top(square):
    return np.sqrt(square)


@pytest.mark.parametrize(
    ("region", "height"),
    [
        ("ball", lambda x, y: top(1 - x**2 - y**2)),
        ("x^2 + y^2 + z^2 = 1 and z <= 0", lambda x, y: -top(1 - x**2 - y**2)),
        ("x^2 + y^2 + z^2 <= 1 and z <= 1/2", lambda x, y: top(1 - x**2 - y**2).clip(0, 0.5)),
        ("x^2 + y^2 <= z <= 1 and x >= 0", lambda x, y: 1 + 0 * top(1 - x**2 - y**2) * top(x)),
        ("x^2 + y^2 <= 1 and z = x", lambda x, y: x + 0 * top(1 - x**2 - y**2)),
        (TORUS, lambda x, y: top(0.16 - (np.hypot(x, y) - 1) ** 2)),
        ("(x-900)^6 + y^6 + z^6 <= 1", lambda x, y: top(1 - (x - 900) ** 6 - y**6) ** (1 / 3)),
    ],
)
def test_the_surface_of_a_region(region, height):
    extent = extent_of(pieces_of(covering.Region(region)), 3)
    x, y, z = heights_from_above(solids_of_region(extent), extent.frame)
    assert_same(z, height(x, y))


@pytest.mark.parametrize(
    ("shape", "height"),
    [
        (None, lambda x, y: top(1 - x**2 - y**2)),
        ("x^2 + 4y^2 + 2z^2 <= 1", lambda x, y: top((1 - x**2 - 4 * y**2) / 2)),
        ("cube", lambda x, y: 0.5 + 0 * top(0.25 - x**2) * top(0.25 - y**2)),
    ],
)
def test_the_nearest_copy_hides_the_others(shape, height):
    centers, radii = [(0.2, 0.1, 0.5), (-0.3, 0, 0), (0.2, 0.1, -0.6)], [0.5, 0.9, 0.4]
    result = covering.check("ball", centers, shape=shape, radii=radii, jobs=1)
    scene = Scene.of_result(result, "covering")
    frame = extent_of(scene.pieces, 3).frame
    x, y, z = heights_from_above(solids_of_copies(scene, frame), frame)
    tops = [c + r * height((x - a) / r, (y - b) / r) for (a, b, c), r in zip(centers, radii)]
    assert_same(z, np.fmax.reduce(tops))


def drawn(subject, **options):
    figure = Figure((4, 4))
    FigureCanvasAgg(figure)
    axes = figure.add_subplot(projection="3d")
    covering.plot(subject, ax=axes, colors=PURE, title="", **options)
    return axes


def pixels_of(axes):
    axes.figure.canvas.draw()
    return np.array(axes.figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)


def colors_at(axes, *points):
    """Where matplotlib itself would put these points."""
    pixels = pixels_of(axes)
    flat = np.column_stack(proj3d.proj_transform(*np.transpose(points), axes.get_proj())[:2])
    columns, rows = axes.transData.transform(flat).astype(int).T
    return pixels[rows, columns]


@pytest.mark.parametrize("projection", ["ortho", "persp"])
@pytest.mark.parametrize(("azimuth", "nearer"), [(180, RED), (0, BLUE)])
def test_the_view_can_be_turned_afterwards(azimuth, nearer, projection):
    result = covering.check("cube", [(0.25, 0.5, 0.5), (0.75, 0.5, 0.5)], jobs=1)
    axes = drawn(result, kind="cells")
    pixels_of(axes)
    axes.view_init(0, azimuth)
    axes.set_proj_type(projection)
    x = float(nearer == BLUE)
    inside, outside = colors_at(axes, (x, 0.3, 0.95), (x, 0.3, 1.06))
    assert inside.argmax() == nearer and np.ptp(inside) > 50 and np.ptp(outside) == 0


def test_a_view_that_was_set_before_is_kept():
    axes = Figure().add_subplot(projection="3d")
    axes.view_init(5, 70)
    covering.plot("cube", ax=axes)
    assert (axes.elev, axes.azim) == (5, 70)


def test_cells_meet_in_a_clean_line():
    result = covering.check("cube", [(0.3, 0.3, 0.5), (0.7, 0.7, 0.5)], jobs=1)
    axes, along = drawn(result, kind="cells"), np.linspace(0.1, 0.9, 60)
    axes.view_init(90, -90)
    for offset, color in ((-0.025, RED), (0.025, BLUE)):
        colors = colors_at(axes, *((t + offset, 1 - t, 1) for t in along))
        assert (colors.argmax(axis=1) == color).all()


def test_the_region_shows_through_a_ball_and_where_it_is_uncovered():
    axes = drawn(covering.check("cube", [(0.5, 0.5, 0.5)], 0.6, jobs=1))
    axes.view_init(90, -90)
    through, beside, missed = colors_at(axes, (0.6, 0.4, 1), (1.05, 0.5, 0.5), (0.96, 0.9, 1))
    assert through.argmax() == GREEN and through[RED] > through[BLUE]
    assert beside.argmax() == RED and missed.max() < 100


def test_the_limits_of_the_axes_cut_a_solid_open():
    axes = drawn("x^2 + y^2 + z^2 <= 1")
    axes.set_zlim(top=-0.6)
    axes.view_init(90, -90)
    inside, outside = colors_at(axes, (0.75, 0, -0.6), (0.85, 0, -0.6))
    assert np.ptp(inside) > 100 and np.ptp(outside) == 0


def test_a_curve_and_an_isolated_point_are_seen():
    axes = drawn("(x^2 + y^2 = 1 and z = 0) or x^2 + y^2 + z^2 <= 0")
    circle = [(math.cos(angle), math.sin(angle), 0) for angle in np.linspace(0, 6.28, 200)]
    assert (colors_at(axes, *circle, (0, 0, 0))[:, RED] < 160).all()
    assert (colors_at(axes, (0.5, 0.2, 0)) == 255).all()
