"""Points, lines and sites in pictures: each is drawn where it is, and as what it is."""

import io
from pathlib import Path

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d import proj3d
from PIL import Image

import covering
from covering.cli.main import main
from covering.plotting.places import cut_to_box
from covering.plotting.plot import png_of

MODELS = Path(__file__).parents[2] / "models"
PURE = {"region": "#00ff00", "outline": "#00ff00", "copies": "white", "marks": "#ff0000"}
ROW = [(0, 0), (1, 0), (2, 0), (10, 0), (11, 0), (20, 0)]
pytestmark = pytest.mark.filterwarnings("error")


def points(rows, **options):
    return covering.Region(np.array(rows, dtype=float), geometry="points", **options)


def drawn(subject, dimension=2, **options):
    axes = Figure().add_subplot(projection="3d" if dimension == 3 else None)
    return covering.plot(subject, ax=axes, **options).axes[0]


def marked(axes, label):
    own = [line.get_xydata() for line in axes.lines if line.get_label() == label]
    return sorted(map(tuple, np.vstack([np.empty((0, 2)), *own]).tolist()))


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def colors_at(axes, places, around=0):
    """The name of the strongest channel at each place, or "none" where all are about equal.

    Between scattered points a pixel may be empty, so `around` takes the mean of its neighbours."""
    file = io.BytesIO()
    axes.figure.savefig(file, format="png", dpi=axes.figure.dpi)
    image = np.array(Image.open(file))[::-1, :, :3].astype(int)
    places = np.array(places, dtype=float)
    if axes.name == "3d":
        places = np.column_stack(proj3d.proj_transform(*places.T, axes.get_proj())[:2])
    columns, rows = axes.transData.transform(places).astype(int).T
    names = ("red", "green", "blue")
    steps = np.mgrid[-around : around + 1, -around : around + 1].reshape(2, -1, 1)
    means = image[rows + steps[0], columns + steps[1]].mean(axis=0)
    return [names[own.argmax()] if np.ptp(own) > 30 else "none" for own in means]


def test_the_area_of_a_dot_is_as_its_weight():
    axes = drawn(points([(0, 0), (1, 0), (0, 1)], weight=[1, 4, 0]))
    sizes = {tuple(line.get_xydata()[0]): line.get_markersize() for line in axes.lines}
    assert sizes[1, 0] / sizes[0, 0] == pytest.approx(2, rel=0.03)
    assert 1 < sizes[0, 1] < sizes[0, 0] and legend(axes) == ["point, by weight"]


def test_a_refuted_check_marks_the_points_and_stretches_that_it_misses():
    road = shapely.LineString([(-5, 3), (9, 3)])
    region = points([(0, 0), (3, 4), (6, 0)]) | road | shapely.box(-1, -1, 1, 1)
    axes = drawn(covering.check(region, [(0, 0)], 5, jobs=1))
    assert marked(axes, "point") == [(0, 0), (3, 4)] and marked(axes, "uncovered point") == [(6, 0)]
    (red,) = (own for own in axes.lines if own.get_color() == "#c21f30" and own.get_ls() == "-")
    xs = red.get_xdata()
    assert xs[np.isfinite(xs)] == pytest.approx([-5, -4, 4, 9])
    assert {"area", "line", "uncovered line", "not covered"} <= set(legend(axes))
    assert not any(label.startswith("uncovered:") for label in legend(axes))


def test_sites_that_were_not_chosen_and_a_far_one():
    sites = np.array([(1, 0), (10, 0), (20, 0), (5, 1), (22, 0), (9000, 0)])
    with pytest.warns(UserWarning, match="far from the region"):
        axes = drawn(covering.cover(points(ROW), radius=1, sites=sites, jobs=1))
    assert marked(axes, "centre") == [(1, 0), (10, 0), (20, 0)]
    assert marked(axes, "site not chosen") == [(5, 1), (22, 0)] and 22 < axes.get_xlim()[1] < 25
    assert axes.get_title().endswith("1 site outside the picture")


def test_an_unbounded_area_of_sites_is_drawn_within_the_frame():
    axes = drawn(covering.cover(points([(0, 0), (4, 4)]), 1, sites="x + y >= 6", starts=1, jobs=1))
    (hatched,) = (patch.get_path() for patch in axes.patches if patch.get_hatch())
    assert hatched.contains_points([(3.1, 3), (2.9, 3)]).tolist() == [True, False]
    assert "area of sites" in legend(axes) and axes.get_xlim()[1] < 7


def test_the_point_that_no_site_reaches():
    axes = drawn(covering.cover(points(ROW), radius=1, sites=np.array(ROW[:5]), jobs=1))
    assert marked(axes, "reached by no site") == [(20, 0)]


def test_a_packing_is_the_evidence_of_an_optimal_choice():
    result = covering.cover(points(ROW), 3, sites=np.array(ROW), gap=0, jobs=1)
    axes = drawn(result, kind="bound")
    evidence = marked(axes, "point of the lower bound")
    assert len(evidence) > 3 and set(evidence) <= set(ROW)
    assert axes.get_title().endswith("proved optimal") and "point and site" in legend(axes)
    assert drawn([result], kind="bound").get_title().endswith("\nthe least")


def test_cells_mark_the_farthest_of_points_and_lines():
    region = points([(-1, 0), (12, 0)]) | shapely.LineString([(1, 1), (7, 1)])
    axes = drawn(covering.check(region, [(0, 0), (10, 0)], jobs=1), kind="cells")
    assert marked(axes, "farthest of all") == [pytest.approx((5, 1))]


def test_a_share_is_never_called_proved():
    budget = covering.cover(points(ROW), 1, radius=1, jobs=1)
    for axes in (drawn(budget), drawn([budget])):
        title = " ".join(axes.get_title().split())
        assert "50%" in title and "in floating point" in title and "proved" not in title
        assert marked(axes, "uncovered point") == ROW[3:]


def test_shares_against_counts():
    budgets = covering.sweep(points(ROW), "1..3", radius=1, sites=np.array(ROW), jobs=1)
    axes = drawn(budgets, kind="radii")
    assert np.array(marked(axes, "covered")) == pytest.approx(np.c_[1:4, [50, 500 / 6, 100]])
    assert marked(axes, "all of it, proved") == [(3, 100)] and "floating" in axes.get_ylabel()
    with pytest.raises(covering.InputError, match="cannot be drawn with least radii"):
        drawn([*budgets, covering.check(points(ROW), [(0, 0)], jobs=1)], kind="radii")
    with pytest.raises(covering.InputError, match="one region"):
        drawn([*budgets, covering.cover(points(ROW[1:]), 1, radius=1, jobs=1)], kind="radii")


def test_on_a_line():
    region = points([[-3], [0.5]]) | "1 <= x <= 4"
    axes = drawn(covering.check(region, [(1,), (3.5,)], 1, jobs=1))
    assert marked(axes, "uncovered point") == [(-3, 0)] and marked(axes, "point") == [(0.5, 0)]
    assert np.ravel(axes.collections[1].get_segments()) == pytest.approx([2, 0, 2.5, 0])


def test_beads_and_tubes_in_space():
    tube = covering.Region([(0, 0, 3), (4, 0, 3)], geometry="lines")
    region = points([(0, 0, 0), (4, 4, 0), (-4, 0, -3)]) | tube
    axes = drawn(covering.cover(region, 1, radius=0.1, keep=[(0, 0, 0)], jobs=1), 3, colors=PURE)
    assert colors_at(axes, [(4, 4, 0), (2, 0, 3), (2, 0, 1)]) == ["red", "red", "none"]
    axes = drawn(region, 3, colors=PURE)
    assert colors_at(axes, [(4, 4, 0), (2, 0, 3), (2, 0, 1)]) == ["green", "green", "none"]


def test_a_crowd_is_an_image_that_follows_the_frame(tmp_path):
    rows = np.random.default_rng(0).random((150_000, 2)).round(5)
    rows = rows[(rows[:, 0] < 0.5) | (rows[:, 1] < 0.5)]
    result = covering.check(points(rows), [(0, 0)], 0.6, jobs=1)
    axes, places = drawn(result, colors=PURE), [(0.3, 0.2), (0.2, 0.8), (0.8, 0.8)]
    assert colors_at(axes, places, 3) == ["green", "red", "none"]
    axes.set(xlim=(1, 0.1), ylim=(0.1, 0.9))
    assert colors_at(axes, places, 3) == ["green", "red", "none"]
    for name in ("a.svg", "a.pdf"):
        covering.plot(result, tmp_path / name)
        assert (tmp_path / name).stat().st_size < 500_000


def test_a_crowd_of_segments():
    angles = np.linspace(0, np.pi, 30_000)
    axes = drawn(shapely.LineString(np.c_[np.cos(angles), np.sin(angles)]), colors=PURE)
    assert not axes.lines and colors_at(axes, [(0.6, 0.8), (0, 0.5)]) == ["green", "none"]


def test_segments_are_cut_as_shapely_cuts_them():
    segments = np.random.default_rng(0).integers(-3, 8, (300, 2, 2)).astype(float)
    parts = cut_to_box(segments, np.zeros(2), np.full(2, 4.0))
    expected = shapely.intersection(shapely.linestrings(segments), shapely.box(0, 0, 4, 4))
    assert shapely.length(shapely.linestrings(parts)).sum() == pytest.approx(
        shapely.length(expected).sum()
    )


@pytest.mark.parametrize(
    "rows", [[[7]], [(5_000_000.25, 3)], [(1, 2, 3)], [(0, 0), (0, 0), (0, 1)], [(1e20, 1e20)]]
)
@pytest.mark.parametrize("kind", ["covering", "cells"])
def test_a_radius_of_0(rows, kind):
    axes = drawn(covering.check(points(rows), rows, jobs=1), len(rows[0]), kind=kind)
    axes.figure.savefig(io.BytesIO(), dpi=40)
    assert "radius 0, proved" in axes.get_title()
    assert axes.get_xlim()[0] < rows[0][0] < axes.get_xlim()[1]


def test_far_places_each_have_a_map():
    places = points([(0, 0), (0.1, 0.1), (100, 40), (-70, -30)], planar=False)
    axes = drawn(covering.cover(places, radius="20km", starts=1, jobs=1))
    assert len(marked(axes, "point")) == 4 and np.ptp(axes.get_xlim()) < 500


def test_four_dimensions_have_a_display_and_no_picture():
    result = covering.check(points(np.eye(4)), [(0, 0, 0, 0)], jobs=1)
    for subject in (result, result.region):
        with pytest.raises(covering.InputError, match="1, 2 or 3 dimensions, and this .* has 4"):
            covering.plot(subject)
        assert "|" in (text := subject._repr_markdown_()) and "![picture]" not in text


def test_a_saved_budget_is_drawn_as_it_was(tmp_path):
    villages = covering.Region(MODELS / "villages.csv", geometry="points", weight="population")
    region, sites = villages | MODELS / "road.geojson", MODELS / "mast_sites.csv"
    budget = covering.cover(region, 2, radius="25km", sites=sites, jobs=1, save=tmp_path / "a.json")
    assert png_of(covering.load(tmp_path / "a.json")) == png_of(budget)
    assert "![picture]" in budget._repr_markdown_()


def test_the_command_weighs_the_points_of_a_region_only(tmp_path, capsys):
    options = ["--weight", "population", "-o", str(tmp_path / "a.svg")]
    assert main(["plot", str(MODELS / "villages.csv"), "--geometry", "points", *options]) == 0
    assert "point, by weight" in (tmp_path / "a.svg").read_text()
    assert main(["plot", str(MODELS.parent / "proofs" / "disk-3.json"), *options]) == 2
    assert "--weight is for one region's file" in capsys.readouterr().err
