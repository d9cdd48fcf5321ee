"""Several results in one picture: a panel, their radii against their counts, their histories."""

import io
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import covering
from covering.cli.main import main
from covering.plotting.plot import png_of

PROOFS = Path(__file__).parents[2] / "proofs"
FILES = [str(PROOFS / f"disk-{count}.json") for count in (3, 4, 7)]
LEAST = [math.sqrt(3) / 2, math.sqrt(2) / 2, 1 / 2]


@pytest.fixture(scope="module")
def disks():
    return list(map(covering.load, FILES))


@pytest.fixture(scope="module")
def mixed(disks):
    """With a result that has no bound, one that has no proof, and one that is refuted."""
    unproved = covering.cover("disk", 5, proof=False, starts=1, jobs=1)
    refuted = covering.check("disk", [(0.5, 0), (-0.5, 0)], 0.9, jobs=1)
    return [disks[2], unproved, covering.check("disk", [(0, 0)], 1.25, jobs=1), refuted, *disks[:2]]


def test_a_panel_has_short_titles_one_frame_and_one_legend(disks, tmp_path):
    figure = covering.plot(tuple(disks), tmp_path / "a.png", kind="bound", size="12cm")
    assert [axes.get_title().split("\n")[:2] for axes in figure.axes] == [
        ["3 balls", "radius 0.86603"],
        ["4 balls", "radius 0.70711"],
        ["7 balls", "radius 0.50001"],
    ]
    assert len({(axes.get_xlim(), axes.get_ylim()) for axes in figure.axes}) == 1
    assert figure.get_suptitle() == "disk" and not any(axes.get_legend() for axes in figure.axes)
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.get_texts()].count("taut string") == 1


def test_a_panel_says_what_is_not_proved(mixed, tmp_path):
    figure = covering.plot(mixed, tmp_path / "a.png", kind="bound")
    lasts = [axes.get_title().split("\n")[-1] for axes in figure.axes]
    assert lasts[:4] == ["least ≥ 0.49999", "not proved", "no bound", "not a covering"]


def test_a_panel_of_different_regions_names_each(disks, tmp_path):
    others = [covering.check(*own, jobs=1) for own in (("cube", [(0, 0, 0)]), ("x^2 <= 1", [(0,)]))]
    figure = covering.plot([disks[0], *others], tmp_path / "a.png", dpi=40)
    assert [axes.get_title().split("\n")[0] for axes in figure.axes] == ["disk", "cube", "x^2 <= 1"]


def test_a_panel_on_the_users_axes(disks):
    grid = Figure().subplots(2, 2)
    covering.plot(disks, ax=grid)
    assert [axes.get_title()[:1] for axes in grid.flat] == ["3", "4", "7", ""]
    with pytest.raises(covering.InputError, match="needs 3 axes, but ax holds 2"):
        covering.plot(disks, ax=grid[0])


def test_radii_show_only_the_proved_as_proved(mixed, tmp_path):
    (axes,) = covering.plot(mixed, tmp_path / "a.png", kind="radii").axes
    lines = {line.get_label(): line for line in axes.lines}
    known = np.column_stack([[3, 4, 7], LEAST])
    assert lines["proved lower bound"].get_xydata() == pytest.approx(known, abs=1e-5)
    assert lines["proved radius"].get_xydata() == pytest.approx(
        np.vstack([(1, 1.25), known]), abs=1e-5
    )
    assert lines["not a covering"].get_xydata().tolist() == [[2, 0.9]]
    unproved = lines["radius, not proved"]
    assert unproved.get_xdata().tolist() == [5] and unproved.get_markerfacecolor() == "white"
    joined = [line.get_xydata() for line in axes.lines if line.get_linestyle() != "None"]
    assert {x for points in joined for x, y in points if np.isfinite(y)} == {1, 3, 4, 7}


def test_histories_lie_over_each_other(tmp_path):
    runs = [covering.cover("0 <= x <= 1", count, method="newton", jobs=1) for count in (1, 2)]
    upper, _ = covering.plot(runs, tmp_path / "a.png", kind="history").axes
    ends = {line.get_label(): line.get_ydata()[-1] for line in upper.lines}
    assert (ends["1 ball"], ends["2 balls"]) == pytest.approx((1 / 4, 1 / 16), abs=1e-4)


def test_a_list_of_vertices_is_still_a_region(tmp_path):
    (axes,) = covering.plot([(0, 0), (4, 0), (0, 3)], tmp_path / "a.png").axes
    assert axes.patches[0].get_path().get_extents().bounds == (0, 0, 4, 3)


def test_refusals(disks, mixed):
    squares = covering.check("disk", [(0, 0)], shape="square", jobs=1)
    for subject, kind, cause in [
        ([], "covering", "the list is empty"),
        ([disks[0], "disk"], "covering", "only results"),
        (disks * 34, "covering", "limit of 100"),
        (disks, "history", "no result has a history"),
        (mixed[1:4], "bound", "no result has a lower bound"),
        ([disks[0], covering.load(PROOFS / "square-2.json")], "radii", "one region"),
        ([disks[0], squares], "radii", "one shape"),
        ("disk", "radii", "needs a result"),
    ]:
        with pytest.raises(covering.InputError, match=cause):
            covering.plot(subject, kind=kind)


@pytest.mark.parametrize(("kind", "words"), [("covering", "7 balls"), ("radii", "number of balls")])
def test_the_command_takes_several_files(kind, words, tmp_path):
    assert main(["plot", *FILES, "-o", str(tmp_path / "a.svg"), "--kind", kind]) == 0
    assert words in (tmp_path / "a.svg").read_text()


def test_the_command_draws_no_region_beside_results(tmp_path, capsys):
    assert main(["plot", FILES[0], "disk", "-o", str(tmp_path / "a.svg")]) == 2
    assert "disk is not a result file" in capsys.readouterr().err


def test_a_small_png_needs_no_pyplot(disks, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.delattr("matplotlib.pyplot", raising=False)
    for subject in (disks, disks[0], covering.Region("cube")):
        picture = Image.open(io.BytesIO(png_of(subject)))
        assert picture.format == "PNG" and 300 < picture.width < 600
    with pytest.raises(covering.InputError, match="has 4"):
        png_of(covering.Region("a^2 + b^2 + c^2 + d^2 <= 1"))
